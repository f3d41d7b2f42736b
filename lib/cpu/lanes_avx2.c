#include "cpu/lanes_avx2.h"

#include "cpu/vector.h"

#if GZS_HAVE_AVX2

GZS_AVX2 GZS_INLINE void transpose_tile(const uint8_t *from, size_t from_stride, uint8_t *to, size_t to_stride)
{
	__m128i pairs[4];
	for (size_t i = 0; i < 4; i++)
		pairs[i] = _mm_unpacklo_epi8(_mm_loadl_epi64((const void *)(from + 2 * i * from_stride)),
					     _mm_loadl_epi64((const void *)(from + (2 * i + 1) * from_stride)));
	__m128i fours[4] = {_mm_unpacklo_epi16(pairs[0], pairs[1]), _mm_unpackhi_epi16(pairs[0], pairs[1]),
			    _mm_unpacklo_epi16(pairs[2], pairs[3]), _mm_unpackhi_epi16(pairs[2], pairs[3])};
	for (size_t i = 0; i < 4; i++) {
		__m128i two_rows = i % 2 ? _mm_unpackhi_epi32(fours[i / 2], fours[i / 2 + 2])
					 : _mm_unpacklo_epi32(fours[i / 2], fours[i / 2 + 2]);
		uint64_t halves[2];
		_mm_storeu_si128((void *)halves, two_rows);
		memcpy(to + 2 * i * to_stride, &halves[0], 8);
		memcpy(to + (2 * i + 1) * to_stride, &halves[1], 8);
	}
}

/* The last tile of a side overlaps the one before it. */
GZS_AVX2 bool gzs_transpose_bytes_avx2(const uint8_t *from, size_t rows, size_t columns, uint8_t *to)
{
	if (rows < 8 || columns < 8)
		return false;
	/* The long side is the inner loop: eight streams fit the cache even if they share a set. */
	bool tall = rows > columns;
	size_t long_side = tall ? rows : columns;
	size_t short_side = tall ? columns : rows;
	for (size_t across = 0; across < short_side; across += 8) {
		for (size_t along = 0; along < long_side; along += 8) {
			size_t row = GZS_MIN(tall ? along : across, rows - 8);
			size_t column = GZS_MIN(tall ? across : along, columns - 8);
			transpose_tile(from + row * columns + column, columns, to + column * rows + row, rows);
		}
	}
	return true;
}

GZS_AVX2 bool gzs_lanes_cells_avx2(const struct gzs_contexts *contexts, const uint8_t *symbols, size_t steps,
				   unsigned lanes, uint8_t *cells)
{
	if (lanes < 8)
		return false;
	__m128i pivot = _mm_set1_epi16((short)contexts->pivot);
	__m128i rate = _mm_cvtsi32_si128((int)contexts->rate);
	__m128i gain = _mm_set1_epi16((short)(256 >> contexts->rate));
	__m128i cell_shift = _mm_cvtsi32_si128((int)contexts->cell_shift);
	for (unsigned lane = 0; lane < lanes; lane += 8) {
		__m128i activity = _mm_setzero_si128();
		for (size_t i = lane; i < steps * lanes; i += lanes) {
			__m128i cell =
				_mm_min_epu16(_mm_srl_epi16(activity, cell_shift), _mm_set1_epi16(GZS_CELLS - 1));
			_mm_storel_epi64((void *)(cells + i), _mm_packus_epi16(cell, cell));
			__m128i symbol = _mm_cvtepu8_epi16(_mm_loadl_epi64((const void *)(symbols + i)));
			__m128i rise = _mm_mullo_epi16(_mm_abs_epi16(_mm_sub_epi16(symbol, pivot)), gain);
			activity = _mm_sub_epi16(_mm_add_epi16(activity, rise), _mm_srl_epi16(activity, rate));
		}
	}
	return true;
}

#endif
