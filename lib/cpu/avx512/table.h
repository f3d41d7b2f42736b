/* Looking up tables of up to 256 entries by permutations, which is several times as fast as gathering. */
#ifndef GZS_CPU_AVX512_TABLE_H
#define GZS_CPU_AVX512_TABLE_H

#include "cpu/avx512/vector.h"

/* Calls an inline function with `count` rounded up to a constant 32, 64, 128 or 256 as its first argument. */
#define V_BY_ENTRIES(count, function, ...)             \
	((count) <= 32    ? function(32, __VA_ARGS__)  \
	 : (count) <= 64  ? function(64, __VA_ARGS__)  \
	 : (count) <= 128 ? function(128, __VA_ARGS__) \
			  : function(256, __VA_ARGS__))

/* The table has at least 64 entries. */
V_INLINE vec v_find8(const uint8_t *table, size_t entries, vec indices)
{
	if (entries <= 64)
		return _mm512_permutexvar_epi8(indices, v_load(table));
	const vec low = _mm512_permutex2var_epi8(v_load(table), indices, v_load(table + 64));
	if (entries <= 128)
		return low;
	return _mm512_mask_mov_epi8(low, _mm512_movepi8_mask(indices),
				    _mm512_permutex2var_epi8(v_load(table + 128), indices, v_load(table + 192)));
}

#define V_TABLE16_ENTRIES 64

union v_table16 {
	vec parts[2];
	uint16_t entries[V_TABLE16_ENTRIES];
};

/* The other lanes get 0. */
V_INLINE vec v_find16(const union v_table16 *table, __mmask32 lanes, vec indices)
{
	return _mm512_maskz_permutex2var_epi16(lanes, table->parts[0], indices, table->parts[1]);
}

V_INLINE vec v_find32(const uint32_t *table, size_t entries, vec indices)
{
	vec found[256 / 32];
	V_UNROLL(8)
	for (size_t i = 0; i < entries / 32; i++)
		found[i] = _mm512_permutex2var_epi32(v_load(table + 32 * i), indices, v_load(table + 32 * i + 16));
	V_UNROLL(3)
	for (size_t bit = 32; bit < entries; bit *= 2) {
		const __mmask16 upper = _mm512_test_epi32_mask(indices, v_all32(bit));
		V_UNROLL(4)
		for (size_t i = 0; i < entries / bit / 2; i++)
			found[i] = _mm512_mask_mov_epi32(found[2 * i], upper, found[2 * i + 1]);
	}
	return found[0];
}

/* Sixteen entries of 64 bits, from a table for each half of them. */
V_INLINE void v_find64(const uint32_t *lows, const uint32_t *highs, size_t entries, vec indices, vec found[2])
{
	v_zip32(v_find32(lows, entries, indices), v_find32(highs, entries, indices), found);
}

#endif
