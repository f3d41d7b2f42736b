#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

/* How to get the numbers of one register out of two runs of 16 bytes, which start at `low` and `high`. */
struct picker {
	size_t low, high;
	__m256i bytes; /* to shuffle into each lane */
	__m256i shift;
};

/* For the numbers from `first` on, of a group of 8. A group takes whole bytes, so all groups are alike. */
GZS_AVX2 GZS_INLINE struct picker picker_for(unsigned first, unsigned bits, unsigned lane)
{
	unsigned low = first * bits, high = (first + 16 / lane) * bits;
	__m256i index =
		lane == 4 ? _mm256_setr_epi32(0, 1, 2, 3, 0, 1, 2, 3) : _mm256_setr_epi32(0, 0, 1, 1, 0, 0, 1, 1);
	__m256i start = _mm256_add_epi32(_mm256_mullo_epi16(index, _mm256_set1_epi32((int)bits)),
					 _mm256_setr_m128i(_mm_set1_epi32(low % 8), _mm_set1_epi32(high % 8)));
	__m256i spread = _mm256_broadcastsi128_si256(_mm_setr_epi32(0, 0x04040404, 0x08080808, 0x0c0c0c0c));
	__m256i within = lane == 4 ? _mm256_set1_epi32(0x03020100) : _mm256_set1_epi64x(0x0706050403020100);
	__m256i bytes = _mm256_add_epi8(_mm256_shuffle_epi8(_mm256_srli_epi32(start, 3), spread), within);
	__m256i shift = _mm256_and_si256(start, lane == 4 ? _mm256_set1_epi32(7) : _mm256_set1_epi64x(7));
	return (struct picker){low / 8, high / 8, bytes, shift};
}

/* A number that `straddles` may end in the byte after its lane's, which a second shuffle brings in. */
GZS_AVX2 GZS_INLINE __m256i pick(const uint8_t *group, struct picker picker, unsigned lane, bool straddles)
{
	__m256i source = _mm256_loadu2_m128i((const void *)(group + picker.high), (const void *)(group + picker.low));
	__m256i words = _mm256_shuffle_epi8(source, picker.bytes);
	words = lane == 4 ? _mm256_srlv_epi32(words, picker.shift) : _mm256_srlv_epi64(words, picker.shift);
	if (!straddles)
		return words;
	__m256i later = _mm256_shuffle_epi8(source, _mm256_add_epi8(picker.bytes, _mm256_set1_epi8(1)));
	later = lane == 4 ? _mm256_sllv_epi32(later, _mm256_sub_epi32(_mm256_set1_epi32(8), picker.shift))
			  : _mm256_sllv_epi64(later, _mm256_sub_epi64(_mm256_set1_epi64x(8), picker.shift));
	return _mm256_or_si256(words, later);
}

GZS_AVX2 GZS_INLINE void unpack(const uint8_t *from, size_t count, unsigned bits, unsigned lane, bool straddles,
				__m256i *to)
{
	struct picker first = picker_for(0, bits, lane), second = picker_for(4, bits, 8);
	uint64_t ones = gzs_low_mask(bits);
	__m256i mask = lane == 4 ? _mm256_set1_epi32((int)ones) : _mm256_set1_epi64x((long long)ones);
#pragma GCC unroll 4
	for (size_t group = 0; group < (count + 7) / 8; group++) {
		*to++ = _mm256_and_si256(pick(from, first, lane, straddles), mask);
		if (lane == 8)
			*to++ = _mm256_and_si256(pick(from, second, lane, straddles), mask);
		from += bits;
	}
}

GZS_AVX2 void gzs_unpack_avx2(const uint8_t *from, size_t count, unsigned bits, unsigned lane, union gzs_lanes *numbers)
{
	__m256i *to = (__m256i *)numbers;
	if (bits == 0)
		memset(to, 0, gzs_whole_groups(count) * lane);
	else if (lane == 4 && bits <= 25)
		unpack(from, count, bits, 4, false, to);
	else if (lane == 4)
		unpack(from, count, bits, 4, true, to);
	else if (bits <= 57)
		unpack(from, count, bits, 8, false, to);
	else
		unpack(from, count, bits, 8, true, to);
}

/* For each byte of a bitmap: which of the next patches each lane takes, or a negative number for none. */
#define RANK(marks, lane) \
	((uint64_t)((marks) >> (lane)&1 ? __builtin_popcount((marks) & ((1 << (lane)) - 1)) : 0x80) << 8 * (lane))
#define RANKS_1(m) \
	(RANK(m, 0) | RANK(m, 1) | RANK(m, 2) | RANK(m, 3) | RANK(m, 4) | RANK(m, 5) | RANK(m, 6) | RANK(m, 7))
#define RANKS_4(m) RANKS_1(m), RANKS_1((m) + 1), RANKS_1((m) + 2), RANKS_1((m) + 3)
#define RANKS_16(m) RANKS_4(m), RANKS_4((m) + 4), RANKS_4((m) + 8), RANKS_4((m) + 12)
#define RANKS_64(m) RANKS_16(m), RANKS_16((m) + 16), RANKS_16((m) + 32), RANKS_16((m) + 48)
static const uint64_t ranks[256] = {RANKS_64(0), RANKS_64(64), RANKS_64(128), RANKS_64(192)};

/* Without `bits` there is nothing to keep. */
GZS_AVX2 GZS_INLINE void merge(__m256i *to, __m256i patches, unsigned bits, unsigned lane)
{
	__m128i shift = _mm_cvtsi32_si128((int)bits);
	*to = bits ? _mm256_or_si256(*to,
				     lane == 4 ? _mm256_sll_epi32(patches, shift) : _mm256_sll_epi64(patches, shift))
		   : patches;
}

GZS_AVX2 GZS_INLINE void patch_narrow(const uint8_t *marks, const uint32_t *next, unsigned bits, __m256i *to,
				      unsigned lane)
{
#pragma GCC unroll 2
	for (size_t i = 0; i < GZS_VECTOR_VALUES / 8; i++) {
		unsigned byte = marks[i];
		__m256i rank = _mm256_cvtepi8_epi32(_mm_loadl_epi64((const void *)&ranks[byte]));
		__m256i spread = _mm256_permutevar8x32_epi32(_mm256_loadu_si256((const void *)next), rank);
		next += __builtin_popcount(byte);
		spread = _mm256_andnot_si256(_mm256_srai_epi32(rank, 31), spread);
		if (lane == 4) {
			merge(to + i, spread, bits, 4);
			continue;
		}
		merge(to + 2 * i, _mm256_cvtepu32_epi64(_mm256_castsi256_si128(spread)), bits, 8);
		merge(to + 2 * i + 1, _mm256_cvtepu32_epi64(_mm256_extracti128_si256(spread, 1)), bits, 8);
	}
}

/* Two lanes at a time, which a byte shuffle can fill or clear by two bits of the bitmap. */
GZS_AVX2 GZS_INLINE void patch_wide(const uint64_t *words, const uint64_t *next, unsigned bits, __m128i *to)
{
	static const _Alignas(16) uint64_t orders[4][2] = {{UINT64_MAX, UINT64_MAX},
							   {0x0706050403020100, UINT64_MAX},
							   {UINT64_MAX, 0x0706050403020100},
							   {0x0706050403020100, 0x0f0e0d0c0b0a0908}};
	for (size_t word = 0; word < GZS_VECTOR_VALUES / 64; word++) {
		uint64_t marks = words[word];
#pragma GCC unroll 8
		for (size_t i = 0; i < 32; i++, marks >>= 2, to++) {
			__m128i spread = _mm_shuffle_epi8(_mm_loadu_si128((const void *)next),
							  _mm_load_si128((const void *)orders[marks % 4]));
			*to = bits ? _mm_or_si128(*to, _mm_sll_epi64(spread, _mm_cvtsi32_si128((int)bits))) : spread;
			next += __builtin_popcountll(marks % 4);
		}
	}
}

GZS_AVX2 GZS_INLINE void patch(const struct gzs_places *marks, const union gzs_lanes *patches, unsigned patch_lane,
			       unsigned bits, union gzs_lanes *numbers, unsigned lane)
{
	if (patch_lane == 8)
		patch_wide(marks->words, patches->wide, bits, (__m128i *)numbers);
	else if (lane == 4)
		patch_narrow((const uint8_t *)marks, patches->narrow, bits, (__m256i *)numbers, 4);
	else
		patch_narrow((const uint8_t *)marks, patches->narrow, bits, (__m256i *)numbers, 8);
}

GZS_AVX2 void gzs_patch_avx2(const struct gzs_places *marks, const union gzs_lanes *patches, unsigned patch_lane,
			     unsigned bits, union gzs_lanes *numbers, unsigned lane)
{
	if (bits == 0)
		patch(marks, patches, patch_lane, 0, numbers, lane);
	else
		patch(marks, patches, patch_lane, bits, numbers, lane);
}

GZS_AVX2 void gzs_places_above_avx2(const uint8_t *bytes, size_t count, unsigned limit, struct gzs_places *marks)
{
	for (size_t i = 0; i < count; i += GZS_GROUP_VALUES) {
		__m256i above =
			_mm256_cmpgt_epi8(_mm256_load_si256((const void *)(bytes + i)), _mm256_set1_epi8((char)limit));
		gzs_store_le32((uint8_t *)marks->words + i / 8, (uint32_t)_mm256_movemask_epi8(above));
	}
}

GZS_AVX2 size_t gzs_count_above_avx2(const uint8_t *lengths, unsigned limit)
{
	__m256i counts = _mm256_setzero_si256(), bound = _mm256_set1_epi8((char)limit);
	for (size_t i = 0; i < GZS_VECTOR_VALUES; i += GZS_GROUP_VALUES)
		counts = _mm256_sub_epi8(counts,
					 _mm256_cmpgt_epi8(_mm256_load_si256((const void *)(lengths + i)), bound));
	__m128i half = _mm_add_epi8(_mm256_castsi256_si128(counts), _mm256_extracti128_si256(counts, 1));
	half = _mm_add_epi8(half, _mm_unpackhi_epi64(half, half));
	return (size_t)_mm_cvtsi128_si32(_mm_sad_epu8(half, _mm_setzero_si128()));
}

#endif
