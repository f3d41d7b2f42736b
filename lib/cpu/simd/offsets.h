/* The offsets of 32-bit words in their bins, as codec/coder/offsets.c defines them. */
#ifndef GZS_CPU_SIMD_OFFSETS_H
#define GZS_CPU_SIMD_OFFSETS_H

#include "base/follower.h"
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
			    const uint8_t *symbols, uint32_t *words, size_t count, struct gzs_follower *follower)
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
		if ((start + 64) % GZS_TILE_WORDS == 0)
			gzs_follow(follower, start + 64);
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

struct offset_reader {
	const struct gzs_bins *bins;
	struct planes planes;
	bool short_range; /* all words are within 16 bits of the base, and no offset has over NARROW_BITS */
};

/* Reads up to BATCH_WORDS words, a multiple of V_BYTES. False if the input is too short for them. */
V_INLINE bool take_batch(size_t rows, const struct offset_reader *reader, struct gzs_bit_source *source,
			 const uint8_t *symbols, uint32_t *words, size_t count)
{
	struct offset_batch batch;
	locate_offsets(rows, &reader->planes, symbols, count, source->position % 8, &batch);
	const size_t first = (size_t)(source->position / 8), bytes = (size_t)(batch.positions[count / 8] + 7) / 8;
	if (bytes > source->size - first)
		return false;
	const uint8_t *data = source->data + first;
	uint8_t padded[4 * BATCH_WORDS + 1 + OFFSETS_REACH];
	if (source->size - first - bytes < OFFSETS_REACH) {
		memset(padded + bytes, 0, OFFSETS_REACH);
		data = memcpy(padded, data, bytes);
	}
	for (size_t i = 0; i < count; i += V_BYTES) {
		i = reader->short_range
			    ? take_groups(rows, true, &reader->planes, &batch, data, symbols, words, i, count)
			    : take_groups(rows, false, &reader->planes, &batch, data, symbols, words, i, count);
		if (i == count)
			break;
		struct gzs_bit_source from = {data, bytes + OFFSETS_REACH, batch.positions[i / 8]};
		gzs_offsets_take_each(4, false, &from, reader->bins, symbols, words, i, i + V_BYTES);
	}
	source->position = 8 * (uint64_t)first + batch.positions[count / 8];
	return true;
}

V_KERNEL size_t offsets_take(struct gzs_bit_source *source, const struct gzs_bins *bins, const uint8_t *symbols,
			     uint32_t *words, size_t count, struct gzs_follower *follower)
{
	struct plain_bins plain;
	if (is_sparse(bins, symbols, count, &plain))
		return take_sparse(source, bins, plain, symbols, words, count, follower);
	if (bins->count > GZS_FEW_BINS)
		return 0;
	struct offset_reader reader;
	uint64_t all_ends = 0;
	for (unsigned bin = 0; bin < bins->count; bin++) {
		const uint64_t mask = gzs_low_mask(bins->bits[bin]);
		all_ends |= ((uint32_t)(bins->lower[bin] - bins->lower[0]) + mask) | mask << 1;
	}
	reader.bins = bins;
	reader.short_range = all_ends <= UINT16_MAX;
	planes_of(bins, reader.short_range ? (uint32_t)bins->lower[0] : 0, &reader.planes);
	size_t done = 0;
	for (size_t some; (some = GZS_MIN(count - done, BATCH_WORDS) / V_BYTES * V_BYTES) != 0; done += some) {
		const bool taken =
			bins->count <= 32   ? take_batch(2, &reader, source, symbols + done, words + done, some)
			: bins->count <= 48 ? take_batch(3, &reader, source, symbols + done, words + done, some)
					    : take_batch(4, &reader, source, symbols + done, words + done, some);
		if (!taken)
			break;
		if ((done + some) % GZS_TILE_WORDS == 0)
			gzs_follow(follower, done + some);
	}
	return done;
}

#endif
