/* The offsets of 32-bit words in their bins, as codec/coder/offsets.c defines them. */
#ifndef GZS_CPU_SIMD_OFFSETS_H
#define GZS_CPU_SIMD_OFFSETS_H

#include "cpu/offsets_model.h"
#include "cpu/simd/planes.h"

/* A run of bins that hold one value each, one after another, so that a word is its symbol plus a constant. */
struct plain_bins {
	unsigned first;
	unsigned count;
};

/* The longest run of plain bins, if it holds most of a few of the symbols. */
static bool is_sparse(const struct gzs_bins *bins, const uint8_t *symbols, size_t count, struct plain_bins *plain)
{
	*plain = (struct plain_bins){0};
	for (unsigned bin = 0, run = 0; bin < bins->count; bin++) {
		bool follows = run && (uint32_t)(bins->lower[bin] - bins->lower[bin - 1]) == 1;
		run = bins->bits[bin] ? 0 : follows ? run + 1 : 1;
		if (run > plain->count)
			*plain = (struct plain_bins){bin + 1 - run, run};
	}
	/*
	 * Steps of the golden ratio fall in with no period. A few bins have a fast way of their own, so the bar is
	 * higher.
	 */
	size_t others = 0;
	for (uint32_t i = 0; i < 64; i++)
		others += symbols[(uint64_t)(i * 0x9e3779b9U) * count >> 32] - plain->first >= plain->count;
	return others < (bins->count > GZS_FEW_BINS ? 16 : 6);
}

/* Marks those of 64 symbols that lie outside the plain bins. */
V_INLINE uint64_t mark_others(const uint8_t *symbols, struct plain_bins plain)
{
	vec inside[64 / V_BYTES];
	for (size_t i = 0; i < 64 / V_BYTES; i++) {
		vec place = v_sub8(v_load(symbols + V_BYTES * i), v_all8(plain.first));
		inside[i] = v_eq8(place, v_min_u8(place, v_all8(plain.count - 1)));
	}
	return ~v_bits_of_64_bytes(inside);
}

V_KERNEL size_t put_sparse(struct gzs_bit_sink *sink, const struct gzs_bins *bins, struct plain_bins plain,
			   const uint8_t *symbols, const uint32_t *words, size_t count)
{
	struct gzs_bit_sink to = *sink;
	size_t end = count / 64 * 64;
	for (size_t start = 0; start < end; start += 64) {
		for (uint64_t others = mark_others(symbols + start, plain); others; others &= others - 1) {
			size_t i = start + (size_t)__builtin_ctzll(others);
			gzs_sink_put(&to, words[i] - (uint32_t)bins->lower[symbols[i]], bins->bits[symbols[i]]);
		}
	}
	*sink = to;
	return end;
}

V_KERNEL size_t take_sparse(struct gzs_bit_source *source, const struct gzs_bins *bins, struct plain_bins plain,
			    const uint8_t *symbols, uint32_t *words, size_t count)
{
	struct gzs_bit_source from = *source;
	vec base = v_all32(bins->lower[plain.first] - plain.first);
	size_t end = count / 64 * 64;
	for (size_t start = 0; start < end; start += 64) {
		V_UNROLL(16)
		for (size_t i = start; i < start + 64; i += V_LANES32)
			v_store(words + i, v_add32(v_load_u8_as32(symbols + i), base));
		for (uint64_t others = mark_others(symbols + start, plain); others; others &= others - 1) {
			size_t i = start + (size_t)__builtin_ctzll(others);
			words[i] = (uint32_t)(bins->lower[symbols[i]] + gzs_source_take(&from, bins->bits[symbols[i]]));
		}
	}
	*source = from;
	return end;
}

V_KERNEL size_t offsets_put(struct gzs_bit_sink *sink, const struct gzs_bins *bins, const uint8_t *symbols,
			    const uint32_t *words, size_t count)
{
	struct plain_bins plain;
	if (is_sparse(bins, symbols, count, &plain))
		return put_sparse(sink, bins, plain, symbols, words, count);
	if (bins->count > GZS_FEW_BINS)
		return 0;
	struct planes planes;
	planes_of(bins, 0, &planes);
	size_t done = 0;
	/* A group that is too wide goes word by word, and after several in a row, longer stretches do. */
	for (size_t stretch = V_BYTES; done < count;) {
		size_t put = bins->count <= 32
				     ? put_groups(2, &planes, sink, symbols + done, words + done, count - done)
				     : put_groups(4, &planes, sink, symbols + done, words + done, count - done);
		stretch = put ? V_BYTES : 2 * stretch;
		size_t end = GZS_MIN(done + put + stretch, count);
		gzs_offsets_put_each(4, sink, bins, symbols, words, done + put, end);
		done = end;
	}
	return count;
}

V_KERNEL size_t take_planes(unsigned bin_count, bool short_range, const struct planes *planes,
			    struct gzs_bit_source *source, const uint8_t *symbols, uint32_t *words, size_t count)
{
	if (bin_count <= 32)
		return short_range ? take_groups(2, true, planes, source, symbols, words, count)
				   : take_groups(2, false, planes, source, symbols, words, count);
	return short_range ? take_groups(4, true, planes, source, symbols, words, count)
			   : take_groups(4, false, planes, source, symbols, words, count);
}

V_KERNEL size_t offsets_take(struct gzs_bit_source *source, const struct gzs_bins *bins, const uint8_t *symbols,
			     uint32_t *words, size_t count)
{
	struct plain_bins plain;
	if (is_sparse(bins, symbols, count, &plain))
		return take_sparse(source, bins, plain, symbols, words, count);
	if (bins->count > GZS_FEW_BINS)
		return 0;
	uint64_t all_ends = 0;
	uint64_t masks[GZS_FEW_BINS];
	for (unsigned bin = 0; bin < bins->count; bin++) {
		masks[bin] = gzs_low_mask(bins->bits[bin]);
		all_ends |= (uint32_t)(bins->lower[bin] - bins->lower[0]) + masks[bin];
	}
	const bool short_range = all_ends <= UINT16_MAX;
	struct planes planes;
	planes_of(bins, short_range ? (uint32_t)bins->lower[0] : 0, &planes);
	uint8_t padded[2 * GROUP_REACH + 1];
	struct gzs_bit_source from = *source;
	size_t passed = 0;
	for (size_t done = 0, stretch = V_BYTES; done < count;) {
		/* The last bytes may serve any number of words, and are read from a padded copy. */
		if (from.data != padded && from.size - GZS_MIN(from.size, from.position / 8) < GROUP_REACH) {
			passed = (size_t)GZS_MIN(from.size, from.position / 8);
			memcpy(memset(padded, 0, sizeof padded), from.data + passed, from.size - passed);
			from = (struct gzs_bit_source){padded, sizeof padded, from.position - 8 * (uint64_t)passed};
		}
		size_t taken = take_planes(bins->count, short_range, &planes, &from, symbols + done, words + done,
					   count - done);
		stretch = taken ? V_BYTES : 2 * stretch;
		size_t end = GZS_MIN(done + taken + stretch, count);
		gzs_offsets_take_each(4, false, &from, bins, masks, symbols, words, done + taken, end);
		done = end;
	}
	source->position = from.position + 8 * (uint64_t)passed;
	return count;
}

#endif
