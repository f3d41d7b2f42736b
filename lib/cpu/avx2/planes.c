#include "cpu/avx2/planes.h"

#if GZS_HAVE_AVX2

/* Eight narrow offsets fit one 16-byte load, and so do four wide ones. */
#define NARROW_BITS 15
#define WIDE_BITS 25
#define REACH (GZS_PLANES_GROUP * WIDE_BITS / 8 + 17)

#define BYTES(...) _mm256_setr_epi8(__VA_ARGS__, __VA_ARGS__)
#define FOUR_OF(byte) byte, byte, byte, byte

GZS_AVX2 bool gzs_planes_of(const struct gzs_bins *bins, struct gzs_planes *planes)
{
	if (bins->count > GZS_FEW_BINS)
		return false;
	uint32_t base = (uint32_t)bins->lower[0];
	uint64_t all_ends = 0;
	for (unsigned bin = 0; bin < bins->count; bin++)
		all_ends |= (uint32_t)(bins->lower[bin] - base) + gzs_low_mask(bins->bits[bin]);
	planes->short_range = all_ends <= UINT16_MAX;
	planes->base = planes->short_range ? base : 0;
	planes->two_rows = bins->count <= 32;
	uint8_t bytes[5][GZS_FEW_BINS] = {{0}};
	for (unsigned bin = 0; bin < bins->count; bin++) {
		for (unsigned i = 0; i < 4; i++)
			bytes[i][bin] = (uint8_t)((bins->lower[bin] - planes->base) >> 8 * i);
		bytes[4][bin] = bins->bits[bin];
	}
	for (size_t i = 0; i < 4; i++)
		planes->lower[i] = gzs_byte_table_of(bytes[i]);
	planes->bits = gzs_byte_table_of(bytes[4]);
	return true;
}

/* Where the offsets of a group lie. Each half of a vector serves 16 of them. */
struct group {
	__m256i bits;
	__m256i starts;         /* in bits, from the first byte of their eight */
	const uint8_t *data[4]; /* that byte */
};

/* Returns the position after the group. */
GZS_AVX2 GZS_INLINE size_t locate(struct group *group, const uint8_t *data, size_t position)
{
	__m256i ends = _mm256_add_epi8(group->bits, _mm256_slli_epi64(group->bits, 8));
	ends = _mm256_add_epi8(ends, _mm256_slli_epi64(ends, 16));
	ends = _mm256_add_epi8(ends, _mm256_slli_epi64(ends, 32));
	/* The bits before each eight matter only modulo 8 here, so bytes hold them. */
	__m256i before = _mm256_shuffle_epi8(ends, BYTES(FOUR_OF(-1), FOUR_OF(-1), FOUR_OF(7), FOUR_OF(7)));
	__m128i first_half = _mm_shuffle_epi8(_mm256_castsi256_si128(_mm256_add_epi8(ends, before)), _mm_set1_epi8(15));
	before = _mm256_add_epi8(before, _mm256_set_m128i(first_half, _mm_setzero_si128()));
	before = _mm256_and_si256(_mm256_add_epi8(before, _mm256_set1_epi8((char)position)), _mm256_set1_epi8(7));
	group->starts = _mm256_add_epi8(_mm256_sub_epi8(ends, group->bits), before);
	__m256i totals;
	gzs_vector_spill(&totals, ends);
	for (size_t i = 0; i < 4; i++) {
		group->data[i] = data + position / 8;
		position += gzs_word_get(&totals, 1, 8 * i + 7);
	}
	return position;
}

GZS_AVX2 GZS_INLINE __m256i interleave(size_t part, __m256i low, __m256i high)
{
	return part ? _mm256_unpackhi_epi8(low, high) : _mm256_unpacklo_epi8(low, high);
}

GZS_AVX2 GZS_INLINE __m256i interleave_pairs(size_t part, __m256i low, __m256i high)
{
	return part ? _mm256_unpackhi_epi16(low, high) : _mm256_unpacklo_epi16(low, high);
}

GZS_AVX2 GZS_INLINE __m256i first_bytes(const struct group *group)
{
	return _mm256_and_si256(_mm256_srli_epi16(group->starts, 3), _mm256_set1_epi8(31));
}

/* Eight number `part` of each half, as 16-bit numbers. Products by 2^(8 - phase) stand in for shifts. */
GZS_AVX2 GZS_INLINE __m256i narrow_offsets(const struct group *group, size_t part)
{
	__m256i powers = BYTES(-128, 64, 32, 16, 8, 4, 2, 1, -128, 64, 32, 16, 8, 4, 2, 1);
	__m256i low_masks = BYTES(0, 1, 3, 7, 15, 31, 63, 127, FOUR_OF(-1), FOUR_OF(-1));
	__m256i high_masks = BYTES(FOUR_OF(0), FOUR_OF(0), 0, 1, 3, 7, 15, 31, 63, 127);
	__m256i data = gzs_vector_load_halves(group->data[part], group->data[part + 2]);
	__m256i first = interleave(part, first_bytes(group), first_bytes(group));
	__m256i factor = interleave(part, _mm256_shuffle_epi8(powers, group->starts), _mm256_setzero_si256());
	factor = _mm256_add_epi16(factor, factor);
	__m256i head = _mm256_mulhi_epu16(_mm256_shuffle_epi8(data, first), factor);
	__m256i tail = _mm256_shuffle_epi8(data, _mm256_add_epi16(first, _mm256_set1_epi16(0x0201)));
	return _mm256_and_si256(_mm256_or_si256(head, _mm256_mullo_epi16(tail, factor)),
				interleave(part, _mm256_shuffle_epi8(low_masks, group->bits),
					   _mm256_shuffle_epi8(high_masks, group->bits)));
}

/* Four number `part` of each half, as 32-bit numbers. `bytes` is first_bytes, in memory. */
GZS_AVX2 GZS_INLINE __m256i wide_offsets(const struct group *group, const uint8_t *bytes, size_t part)
{
	__m256i data = gzs_vector_load_halves(group->data[part / 2] + bytes[4 * part],
					      group->data[part / 2 + 2] + bytes[4 * part + 16]);
	__m256i first = first_bytes(group);
	first = _mm256_sub_epi8(first,
				_mm256_shuffle_epi8(first, BYTES(FOUR_OF(0), FOUR_OF(4), FOUR_OF(8), FOUR_OF(12))));
	__m256i spread = _mm256_add_epi8(BYTES(FOUR_OF(0), FOUR_OF(1), FOUR_OF(2), FOUR_OF(3)),
					 _mm256_set1_epi8((char)(4 * part)));
	__m256i widen = _mm256_or_si256(spread, _mm256_set1_epi32(-256));
	data = _mm256_shuffle_epi8(data,
				   _mm256_add_epi8(_mm256_shuffle_epi8(first, spread), _mm256_set1_epi32(0x03020100)));
	__m256i phases = _mm256_shuffle_epi8(_mm256_and_si256(group->starts, _mm256_set1_epi8(7)), widen);
	__m256i unwanted = _mm256_sllv_epi32(_mm256_set1_epi32(-1), _mm256_shuffle_epi8(group->bits, widen));
	return _mm256_andnot_si256(unwanted, _mm256_srlv_epi32(data, phases));
}

GZS_AVX2 GZS_INLINE bool any_over(__m256i bits, char most)
{
	return _mm256_movemask_epi8(_mm256_cmpgt_epi8(bits, _mm256_set1_epi8(most))) != 0;
}

/* Stores four number `part` of each half. */
GZS_AVX2 GZS_INLINE void store_sum(uint32_t *words, size_t part, __m256i a, __m256i b)
{
	gzs_vector_store_halves(words + 4 * part, words + 4 * part + 16, _mm256_add_epi32(a, b));
}

GZS_AVX2 GZS_INLINE __m256i lowers_of(const __m256i lower[4], size_t part)
{
	return interleave_pairs(part % 2, interleave(part / 2, lower[0], lower[1]),
				interleave(part / 2, lower[2], lower[3]));
}

GZS_AVX2 GZS_INLINE size_t take(size_t rows, bool short_range, const struct gzs_planes *planes,
				struct gzs_bit_source *source, const uint8_t *symbols, uint32_t *words, size_t count)
{
	const uint8_t *data = source->data;
	size_t size = source->size;
	size_t position = (size_t)source->position;
	__m256i zero = _mm256_setzero_si256();
	__m256i base = _mm256_set1_epi32((int)planes->base);
	size_t i = 0;
	for (; i + GZS_PLANES_GROUP <= count && position / 8 + REACH <= size; i += GZS_PLANES_GROUP) {
		__m256i symbol = gzs_vector_load(symbols + i);
		struct group group = {.bits = gzs_byte_table_find(&planes->bits, rows, symbol)};
		bool wide = any_over(group.bits, NARROW_BITS);
		if (wide && (short_range || any_over(group.bits, WIDE_BITS)))
			break;
		position = locate(&group, data, position);
		__m256i lower[4];
		for (size_t byte = 0; byte < (short_range ? 2 : 4); byte++)
			lower[byte] = gzs_byte_table_find(&planes->lower[byte], rows, symbol);
		if (wide) {
			__m256i bytes;
			gzs_vector_spill(&bytes, first_bytes(&group));
#pragma GCC unroll 4
			for (size_t part = 0; part < 4; part++)
				store_sum(words + i, part, lowers_of(lower, part),
					  wide_offsets(&group, (const uint8_t *)&bytes, part));
			continue;
		}
#pragma GCC unroll 2
		for (size_t eight = 0; eight < 2; eight++) {
			__m256i offsets = narrow_offsets(&group, eight);
			if (short_range)
				offsets = _mm256_add_epi16(offsets, interleave(eight, lower[0], lower[1]));
			for (size_t part = 2 * eight; part < 2 * eight + 2; part++)
				store_sum(words + i, part, short_range ? base : lowers_of(lower, part),
					  interleave_pairs(part % 2, offsets, zero));
		}
	}
	source->position = position;
	return i;
}

GZS_AVX2 size_t gzs_planes_take(const struct gzs_planes *planes, struct gzs_bit_source *source, const uint8_t *symbols,
				uint32_t *words, size_t count)
{
	if (planes->two_rows)
		return planes->short_range ? take(2, true, planes, source, symbols, words, count)
					   : take(2, false, planes, source, symbols, words, count);
	return planes->short_range ? take(4, true, planes, source, symbols, words, count)
				   : take(4, false, planes, source, symbols, words, count);
}

#endif
