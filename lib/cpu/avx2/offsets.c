#include "cpu/avx2/planes.h"

#if GZS_HAVE_AVX2

/* What eight offsets may touch: 32 bytes, and the same again from 4 bytes on. */
#define REACH ((size_t)36)

/* Each bin's bits are in the low half of its entry, and its lower bound in the high half. */
static void fill_table(uint64_t *table, const struct gzs_bins *bins)
{
	for (unsigned i = 0; i < bins->count; i++)
		table[i] = bins->lower[i] << 32 | bins->bits[i];
}

/* The lower bounds of eight symbols. */
GZS_AVX2 GZS_INLINE __m256i look_up(const uint64_t *table, const uint8_t *symbols, __m256i *bits)
{
	__m256 first = _mm256_castsi256_ps(gzs_vector_gather_wide(table, symbols, 1, 0, 4));
	__m256 second = _mm256_castsi256_ps(gzs_vector_gather_wide(table, symbols, 1, 2, 6));
	*bits = _mm256_castps_si256(_mm256_shuffle_ps(first, second, 0x88));
	return _mm256_castps_si256(_mm256_shuffle_ps(first, second, 0xdd));
}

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
	size_t others = 0;
	for (size_t i = 0; i < 64; i++)
		others += symbols[i * count / 64] - plain->first >= plain->count;
	return others < 16;
}

/* Marks those of 64 symbols that lie outside the plain bins. */
GZS_AVX2 GZS_INLINE uint64_t mark_others(const uint8_t *symbols, struct plain_bins plain)
{
	uint64_t inside = 0;
	for (unsigned half = 0; half < 64; half += 32) {
		__m256i place = _mm256_sub_epi8(gzs_vector_load(symbols + half), _mm256_set1_epi8((char)plain.first));
		__m256i bounded = _mm256_min_epu8(place, _mm256_set1_epi8((char)(plain.count - 1)));
		inside |= (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(place, bounded)) << half;
	}
	return ~inside;
}

GZS_AVX2 static size_t put_sparse(struct gzs_bit_sink *sink, const struct gzs_bins *bins, struct plain_bins plain,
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

GZS_AVX2 static size_t take_sparse(struct gzs_bit_source *source, const struct gzs_bins *bins, struct plain_bins plain,
				   const uint8_t *symbols, uint32_t *words, size_t count)
{
	struct gzs_bit_source from = *source;
	__m256i base = _mm256_set1_epi32((int)(bins->lower[plain.first] - plain.first));
	size_t end = count / 64 * 64;
	for (size_t start = 0; start < end; start += 64) {
#pragma GCC unroll 8
		for (size_t i = start; i < start + 64; i += 8)
			gzs_vector_store(words + i, _mm256_add_epi32(gzs_vector_load_bytes(symbols + i), base));
		for (uint64_t others = mark_others(symbols + start, plain); others; others &= others - 1) {
			size_t i = start + (size_t)__builtin_ctzll(others);
			words[i] = (uint32_t)(bins->lower[symbols[i]] + gzs_source_take(&from, bins->bits[symbols[i]]));
		}
	}
	*source = from;
	return end;
}

GZS_AVX2 size_t gzs_offsets_put_avx2(struct gzs_bit_sink *sink, const struct gzs_bins *bins, unsigned most_bits,
				     const uint8_t *symbols, const uint32_t *words, size_t count)
{
	struct plain_bins plain;
	if (is_sparse(bins, symbols, count, &plain))
		return put_sparse(sink, bins, plain, symbols, words, count);
	uint64_t table[GZS_MAX_BINS];
	fill_table(table, bins);
	struct gzs_bit_sink to = *sink;
	__m256i low_half = _mm256_set1_epi64x(UINT32_MAX);
	size_t end = count / 8 * 8;
	for (size_t i = 0; i < end; i += 8) {
		__m256i bits;
		__m256i offsets = _mm256_sub_epi32(gzs_vector_load(words + i), look_up(table, symbols + i, &bits));
		/* Neighbours are joined in twos, and in fours if they fit, so the serial part runs less often. */
		__m256i first_bits = _mm256_and_si256(bits, low_half);
		__m256i joined = _mm256_or_si256(_mm256_and_si256(offsets, low_half),
						 _mm256_sllv_epi64(_mm256_srli_epi64(offsets, 32), first_bits));
		bits = _mm256_add_epi64(first_bits, _mm256_srli_epi64(bits, 32));
		__m256i four_bits = _mm256_add_epi64(bits, _mm256_srli_si256(bits, 8));
		uint64_t values[4];
		uint64_t lengths[4];
		if (4 * most_bits <= GZS_BITS_AT_ONCE ||
		    !_mm256_movemask_epi8(_mm256_cmpgt_epi32(four_bits, _mm256_set1_epi32(GZS_BITS_AT_ONCE)))) {
			gzs_vector_store(
				values, _mm256_or_si256(joined, _mm256_sllv_epi64(_mm256_srli_si256(joined, 8), bits)));
			gzs_vector_store(lengths, four_bits);
			gzs_sink_put(&to, values[0], (unsigned)lengths[0]);
			gzs_sink_put(&to, values[2], (unsigned)lengths[2]);
			continue;
		}
		gzs_vector_store(values, joined);
		gzs_vector_store(lengths, bits);
		for (int pair = 0; pair < 4; pair++)
			gzs_sink_put_wide(&to, values[pair], (unsigned)lengths[pair]);
	}
	*sink = to;
	return end;
}

/* Each element plus all before it. */
GZS_AVX2 GZS_INLINE __m256i running_sum(__m256i x)
{
	x = _mm256_add_epi32(x, _mm256_slli_si256(x, 4));
	x = _mm256_add_epi32(x, _mm256_slli_si256(x, 8));
	return _mm256_add_epi32(x, _mm256_shuffle_epi32(_mm256_permute2x128_si256(x, x, 0x08), 0xff));
}

/* Eight offsets that start within one vector of input, so that permutations stand in for a gather. */
GZS_AVX2 GZS_INLINE __m256i offsets_at(const uint8_t *data, __m256i starts, __m256i bits)
{
	__m256i index = _mm256_srli_epi32(starts, 5);
	__m256i shift = _mm256_and_si256(starts, _mm256_set1_epi32(31));
	__m256i low = _mm256_srlv_epi32(_mm256_permutevar8x32_epi32(gzs_vector_load(data), index), shift);
	__m256i high = _mm256_sllv_epi32(_mm256_permutevar8x32_epi32(gzs_vector_load(data + 4), index),
					 _mm256_sub_epi32(_mm256_set1_epi32(32), shift));
	return _mm256_andnot_si256(_mm256_sllv_epi32(_mm256_set1_epi32(-1), bits), _mm256_or_si256(low, high));
}

/* Decodes vectors from word `i` while their bits start at or before byte `last`. */
GZS_AVX2 static size_t take(const uint64_t *table, const uint8_t *data, size_t last, uint64_t *position,
			    const uint8_t *symbols, uint32_t *words, size_t i, size_t end)
{
	/* A step has too few words for a position to outgrow 32 bits. */
	size_t at = (size_t)*position;
	__m256i first = _mm256_set1_epi32((int)at);
	for (; i < end && at / 8 <= last; i += 8) {
		__m256i bits;
		__m256i lower = look_up(table, symbols + i, &bits);
		__m256i ends = running_sum(bits);
		__m256i starts =
			_mm256_add_epi32(_mm256_sub_epi32(ends, bits), _mm256_and_si256(first, _mm256_set1_epi32(7)));
		gzs_vector_store(words + i, _mm256_add_epi32(lower, offsets_at(data + at / 8, starts, bits)));
		first = _mm256_add_epi32(first, _mm256_permutevar8x32_epi32(ends, _mm256_set1_epi32(7)));
		at = (uint32_t)_mm256_cvtsi256_si32(first);
	}
	*position = at;
	return i;
}

GZS_AVX2 size_t gzs_offsets_take_avx2(struct gzs_bit_source *source, const struct gzs_bins *bins,
				      const uint8_t *symbols, uint32_t *words, size_t count)
{
	struct plain_bins plain;
	if (is_sparse(bins, symbols, count, &plain))
		return take_sparse(source, bins, plain, symbols, words, count);
	uint64_t table[GZS_MAX_BINS];
	fill_table(table, bins);
	size_t end = count / 8 * 8;
	size_t done = 0;
	struct gzs_planes planes;
	bool few = gzs_planes_of(bins, &planes);
	/* A group that is too wide for the planes comes back here, and after several in a row, longer stretches do. */
	for (size_t stretch = GZS_PLANES_GROUP; done < end && source->position / 8 + REACH <= source->size;) {
		size_t taken = few ? gzs_planes_take(&planes, source, symbols + done, words + done, end - done) : 0;
		stretch = taken ? GZS_PLANES_GROUP : 2 * stretch;
		done = take(table, source->data, source->size - REACH, &source->position, symbols, words, done + taken,
			    GZS_MIN(done + taken + stretch, end));
	}
	if (done == end)
		return end;
	/* The last bytes may serve any number of words, and are read from a padded copy. */
	uint8_t padded[2 * REACH] = {0};
	size_t passed = (size_t)(source->position / 8);
	uint64_t position = source->position % 8;
	memcpy(padded, source->data + passed, source->size - passed);
	done = take(table, padded, REACH, &position, symbols, words, done, end);
	source->position = 8 * (uint64_t)passed + position;
	return done;
}

#endif
