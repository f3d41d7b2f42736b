#include "cpu/offsets_avx2.h"

#include "cpu/vector.h"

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

/* A few bins as byte tables: their bits, and each byte of their lower bounds above the first one. */
struct planes {
	struct gzs_byte_table bits;
	struct gzs_byte_table lower[4];
	__m256i base;
};

/* Lower bounds for 32 symbols. Widening deals out groups of four by turns, so they are first put in the opposite order.
 */
GZS_AVX2 GZS_INLINE void find_lowers(const struct planes *planes, size_t rows, size_t bytes, __m256i symbols,
				     __m256i lowers[4])
{
	__m256i found[4] = {0};
	symbols = _mm256_permutevar8x32_epi32(symbols, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
	for (size_t i = 0; i < bytes; i++)
		found[i] = gzs_byte_table_find(&planes->lower[i], rows, symbols);
	__m256i low[2] = {_mm256_unpacklo_epi8(found[0], found[1]), _mm256_unpackhi_epi8(found[0], found[1])};
	__m256i high[2] = {_mm256_unpacklo_epi8(found[2], found[3]), _mm256_unpackhi_epi8(found[2], found[3])};
	for (size_t i = 0; i < 2; i++) {
		lowers[2 * i] = _mm256_add_epi32(_mm256_unpacklo_epi16(low[i], high[i]), planes->base);
		lowers[2 * i + 1] = _mm256_add_epi32(_mm256_unpackhi_epi16(low[i], high[i]), planes->base);
	}
}

/* As `take`, 32 words at a time. No bin has 32 bits, so the starts of eight offsets fit a byte each. */
GZS_AVX2 GZS_INLINE size_t take_by_planes(const struct planes *planes, size_t rows, size_t bytes,
					  struct gzs_bit_source *source, const uint8_t *symbols, uint32_t *words,
					  size_t count)
{
	const uint8_t *data = source->data;
	size_t last = source->size - 4 * REACH;
	size_t at = 0;
	size_t i = 0;
	for (; i + 32 <= count && at / 8 <= last; i += 32) {
		__m256i symbol = gzs_vector_load(symbols + i);
		__m256i lowers[4];
		find_lowers(planes, rows, bytes, symbol, lowers);
		__m256i bits = gzs_byte_table_find(&planes->bits, rows, symbol);
		__m256i ends = _mm256_add_epi8(bits, _mm256_slli_epi64(bits, 8));
		ends = _mm256_add_epi8(ends, _mm256_slli_epi64(ends, 16));
		ends = _mm256_add_epi8(ends, _mm256_slli_epi64(ends, 32));
		/* Where each eight begin, within their first byte, is added to their starts. */
		__m256i totals = _mm256_srli_epi64(ends, 56);
		__m256i firsts = _mm256_add_epi64(_mm256_slli_si256(totals, 8), _mm256_set1_epi64x((long long)at));
		__m256i low_half = _mm256_permute2x128_si256(totals, totals, 0x08);
		firsts = _mm256_add_epi64(firsts, _mm256_add_epi64(low_half, _mm256_shuffle_epi32(low_half, 0x4e)));
		__m256i phases = _mm256_shuffle_epi8(_mm256_and_si256(firsts, _mm256_set1_epi64x(7)),
						     _mm256_setr_epi64x(0, 0x0808080808080808, 0, 0x0808080808080808));
		__m256i parts[3];
		gzs_vector_spill(&parts[0], bits);
		gzs_vector_spill(&parts[1], _mm256_add_epi8(_mm256_sub_epi8(ends, bits), phases));
		gzs_vector_spill(&parts[2], _mm256_srli_epi64(firsts, 3));
#pragma GCC unroll 4
		for (size_t v = 0; v < 4; v++) {
			__m256i offsets = offsets_at(data + gzs_word_get(&parts[2], 8, v),
						     gzs_vector_load_bytes((uint64_t *)&parts[1] + v),
						     gzs_vector_load_bytes((uint64_t *)&parts[0] + v));
			gzs_vector_store(words + i + 8 * v, _mm256_add_epi32(lowers[v], offsets));
		}
		at = (size_t)_mm256_extract_epi64(_mm256_add_epi64(firsts, totals), 3);
	}
	source->position = at;
	return i;
}

GZS_AVX2 static size_t take_from_few_bins(struct gzs_bit_source *source, const struct gzs_bins *bins,
					  const uint8_t *symbols, uint32_t *words, size_t count)
{
	uint8_t bytes[5][GZS_FEW_BINS] = {{0}};
	uint32_t all_lowers = 0;
	unsigned all_bits = 0;
	if (bins->count > GZS_FEW_BINS || source->size < 4 * REACH)
		return 0;
	for (unsigned bin = 0; bin < bins->count; bin++) {
		uint32_t lower = (uint32_t)(bins->lower[bin] - bins->lower[0]);
		for (unsigned i = 0; i < 4; i++)
			bytes[i][bin] = (uint8_t)(lower >> 8 * i);
		all_lowers |= lower;
		all_bits |= bytes[4][bin] = bins->bits[bin];
	}
	if (all_bits >= 32)
		return 0;
	struct planes planes = {.bits = gzs_byte_table_of(bytes[4]), .base = _mm256_set1_epi32((int)bins->lower[0])};
	for (size_t i = 0; i < 4; i++)
		planes.lower[i] = gzs_byte_table_of(bytes[i]);
	if (bins->count <= 32)
		return all_lowers >> 16 ? take_by_planes(&planes, 2, 4, source, symbols, words, count)
					: take_by_planes(&planes, 2, 2, source, symbols, words, count);
	return all_lowers >> 16 ? take_by_planes(&planes, 4, 4, source, symbols, words, count)
				: take_by_planes(&planes, 4, 2, source, symbols, words, count);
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
	size_t done = take_from_few_bins(source, bins, symbols, words, count);
	if (source->size >= REACH)
		done = take(table, source->data, source->size - REACH, &source->position, symbols, words, done, end);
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
