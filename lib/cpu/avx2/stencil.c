#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

/* Each 16-bit lane, below 100, to two digits. */
GZS_AVX2 GZS_INLINE __m256i two_digits(__m256i x)
{
	const __m256i tens = _mm256_mulhi_epu16(x, _mm256_set1_epi16(6554));
	return _mm256_sub_epi16(_mm256_slli_epi16(x, 8), _mm256_mullo_epi16(tens, _mm256_set1_epi16(10 * 256 - 1)));
}

GZS_AVX2 GZS_INLINE uint32_t not_zero(__m256i digits)
{
	return (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(digits, _mm256_setzero_si256()));
}

/* Eight numbers below 10^8 to eight digits each. Returns a bit for each digit that is not 0. */
GZS_AVX2 GZS_INLINE uint64_t spell_eight(const uint32_t *parts, uint8_t *digits)
{
	const __m256i x = _mm256_permute4x64_epi64(gzs_vector_load(parts), 0xd8);
	const __m256i reciprocal = _mm256_set1_epi64x(3518437209);
	const __m256i even = _mm256_srli_epi64(_mm256_mul_epu32(x, reciprocal), 32);
	const __m256i odd = _mm256_mul_epu32(_mm256_shuffle_epi32(x, 0xf5), reciprocal);
	const __m256i high = _mm256_srli_epi32(_mm256_blend_epi32(even, odd, 0xaa), 13);
	const __m256i low = _mm256_sub_epi16(x, _mm256_mullo_epi16(high, _mm256_set1_epi16(10000)));
	const __m256i fours = _mm256_or_si256(high, _mm256_slli_epi32(low, 16));
	const __m256i hundreds = _mm256_srli_epi16(_mm256_mulhi_epu16(fours, _mm256_set1_epi16(5243)), 3);
	const __m256i units = _mm256_sub_epi16(fours, _mm256_mullo_epi16(hundreds, _mm256_set1_epi16(100)));
	const __m256i first = two_digits(_mm256_unpacklo_epi16(hundreds, units));
	const __m256i second = two_digits(_mm256_unpackhi_epi16(hundreds, units));
	gzs_vector_store(digits, first);
	gzs_vector_store(digits + 32, second);
	return not_zero(first) | (uint64_t)not_zero(second) << 32;
}

/* 127 more than the index of each lane's highest bit, or 0. */
GZS_AVX2 GZS_INLINE __m256i highest_bits(__m256i x)
{
	return _mm256_srli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(x)), 23);
}

/* A stencil's place follows from the power and count of the digits, so that those in use seldom collide. */
GZS_AVX2 GZS_INLINE void finish_keys(uint32_t *keys, __m256i used)
{
	const __m256i key = gzs_vector_load(keys);
	const __m256i exponent = _mm256_srli_epi32(key, 1);
	const __m256i first = highest_bits(_mm256_and_si256(used, _mm256_sub_epi32(_mm256_setzero_si256(), used)));
	const __m256i last = highest_bits(used);
	__m256i place = _mm256_mullo_epi16(_mm256_sub_epi32(exponent, first), _mm256_set1_epi16(40));
	place = _mm256_add_epi32(_mm256_add_epi32(place, key), _mm256_add_epi32(last, last));
	const __m256i tag = _mm256_or_si256(_mm256_slli_epi32(exponent, GZS_STENCIL_EXPONENT_SHIFT),
					    _mm256_slli_epi32(first, GZS_STENCIL_PLACE_BITS));
	gzs_vector_store(keys, _mm256_or_si256(tag, _mm256_and_si256(place, _mm256_set1_epi32(GZS_STENCILS - 1))));
}

GZS_AVX2 void gzs_stencil_spell_avx2(struct gzs_stencil_batch *batch)
{
	const size_t count = batch->count;
	uint64_t used[2 * GZS_STENCIL_BATCH / 8];
	if (!batch->is_long) {
		for (size_t i = 0; i < count; i += 8)
			used[i / 8] = spell_eight(batch->parts + i, batch->digits + 8 * i);
		for (size_t i = 0; i < count; i += 8)
			finish_keys(batch->keys + i, gzs_vector_load_bytes(&used[i / 8]));
		return;
	}
	for (size_t i = 0; i < (count + 7) / 8 * 16; i += 8)
		used[i / 8] = spell_eight(batch->parts + i, batch->digits + 8 * i);
	for (size_t i = 0; i < count; i += 8) {
		const __m256i tops = _mm256_castps_si256(
			_mm256_shuffle_ps(_mm256_loadu_ps((const void *)(batch->tops + i)),
					  _mm256_loadu_ps((const void *)(batch->tops + i + 4)), 0x88));
		const __m256i set = _mm256_min_epu8(_mm256_permute4x64_epi64(tops, 0xd8), _mm256_set1_epi8(1));
		const __m256i top_bits = _mm256_madd_epi16(_mm256_maddubs_epi16(set, _mm256_set1_epi32(0x08040201)),
							   _mm256_set1_epi16(1));
		const __m256i low_bits = _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)&used[i / 4]));
		finish_keys(batch->keys + i, _mm256_or_si256(top_bits, _mm256_slli_epi32(low_bits, 4)));
	}
}

GZS_AVX2 GZS_INLINE void print_narrow(const struct gzs_stencil *stencil, const uint8_t *digits, uint8_t *out)
{
	const __m128i picked =
		_mm_shuffle_epi8(_mm_loadl_epi64((const void *)digits), _mm_loadu_si128((const void *)stencil->picks));
	_mm_storeu_si128((void *)out, _mm_or_si128(picked, _mm_loadu_si128((const void *)stencil->text)));
}

GZS_AVX2 GZS_INLINE void print_wide(const struct gzs_stencil *stencil, const uint8_t *digits, uint64_t tops,
				    uint8_t *out)
{
	const __m256i picks = gzs_vector_load(stencil->picks);
	const __m256i low =
		_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)digits)), picks);
	const __m256i top = _mm256_shuffle_epi8(_mm256_set1_epi64x((long long)tops),
						_mm256_xor_si256(picks, _mm256_set1_epi8((char)GZS_STENCIL_TOP)));
	gzs_vector_store(out, _mm256_or_si256(_mm256_or_si256(low, top), gzs_vector_load(stencil->text)));
}

GZS_AVX2 GZS_INLINE size_t print(const struct gzs_stencil_set *set, const struct gzs_stencil_batch *batch, bool is_long,
				 bool wide, size_t first, uint8_t *out)
{
	const size_t count = batch->count;
#pragma GCC unroll 2
	for (size_t i = first; i < count; i++) {
		const uint32_t key = batch->keys[i];
		if (set->keys[key % GZS_STENCILS] != key)
			return i;
		const struct gzs_stencil *stencil = &set->at[key % GZS_STENCILS];
		const uint8_t *digits = batch->digits + (is_long ? 16 : 8) * i;
		if (wide)
			print_wide(stencil, digits, is_long ? batch->tops[i] : 0, out + GZS_STENCIL_BYTES * i);
		else
			print_narrow(stencil, digits, out + GZS_STENCIL_BYTES * i);
	}
	return count;
}

GZS_AVX2 size_t gzs_stencil_print_avx2(const struct gzs_stencil_set *set, const struct gzs_stencil_batch *batch,
				       size_t first, uint8_t *out)
{
	if (batch->is_long)
		return print(set, batch, true, true, first, out);
	return set->wide ? print(set, batch, false, true, first, out) : print(set, batch, false, false, first, out);
}
#endif
