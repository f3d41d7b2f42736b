#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

/* Turns a square of 8 or 16 bytes a side, by interleaving the two halves of its rows over and over. */
GZS_AVX2 GZS_INLINE void transpose_tile(size_t side, const uint8_t *from, size_t from_stride, uint8_t *to,
					size_t to_stride)
{
	__m128i rows[16];
	size_t count = side == 16 ? 16 : 4;
#pragma GCC unroll 16
	for (size_t i = 0; i < count; i++) {
		const void *row = from + i * from_stride;
		rows[i] = side == 16 ? _mm_loadu_si128(row)
				     : _mm_unpacklo_epi8(_mm_loadl_epi64(row),
							 _mm_loadl_epi64((const void *)(from + (i + 4) * from_stride)));
	}
	size_t rounds = side == 16 ? 4 : 2;
#pragma GCC unroll 4
	for (size_t round = 0; round < rounds; round++) {
		__m128i next[16];
#pragma GCC unroll 8
		for (size_t i = 0; i < count / 2; i++) {
			next[2 * i] = _mm_unpacklo_epi8(rows[i], rows[i + count / 2]);
			next[2 * i + 1] = _mm_unpackhi_epi8(rows[i], rows[i + count / 2]);
		}
#pragma GCC unroll 16
		for (size_t i = 0; i < count; i++)
			rows[i] = next[i];
	}
#pragma GCC unroll 16
	for (size_t i = 0; i < side; i++)
		memcpy(to + i * to_stride, (const uint8_t *)rows + i * side, side);
}

/* The last tile of a side overlaps the one before it. */
GZS_AVX2 GZS_INLINE void transpose(size_t side, const uint8_t *from, size_t rows, size_t columns, uint8_t *to)
{
	/* Along the long side first, so that few lanes compete for the cache at a time. */
	bool tall = rows > columns;
	for (size_t across = 0; across < GZS_MIN(rows, columns); across += side) {
		for (size_t along = 0; along < GZS_MAX(rows, columns); along += side) {
			size_t row = GZS_MIN(tall ? along : across, rows - side);
			size_t column = GZS_MIN(tall ? across : along, columns - side);
			transpose_tile(side, from + row * columns + column, columns, to + column * rows + row, rows);
		}
	}
}

/*
 * Lanes that lie a multiple of this apart fall in a few sets of the cache, and evict each other before a line is done.
 * They are therefore moved a whole line at a time, through a strip.
 */
#define CLASHING 1024
#define LINE 64

GZS_AVX2 static void transpose_by_lines(const uint8_t *from, size_t rows, size_t columns, uint8_t *to)
{
	bool tall = rows > columns;
	size_t lanes = GZS_MIN(rows, columns);
	size_t steps = GZS_MAX(rows, columns);
	_Alignas(LINE) uint8_t strip[16][LINE];
	for (size_t lane = 0; lane < lanes; lane += 16) {
		for (size_t step = 0; step < steps; step += LINE) {
			for (size_t i = 0; i < 16 && !tall; i++)
				memcpy(strip[i], from + (lane + i) * steps + step, LINE);
			for (size_t i = 0; i < LINE; i += 16) {
				size_t at = (step + i) * lanes + lane;
				if (tall)
					transpose_tile(16, from + at, lanes, (uint8_t *)strip + i, LINE);
				else
					transpose_tile(16, (uint8_t *)strip + i, LINE, to + at, lanes);
			}
			for (size_t i = 0; i < 16 && tall; i++)
				memcpy(to + (lane + i) * steps + step, strip[i], LINE);
		}
	}
}

GZS_AVX2 bool gzs_transpose_bytes_avx2(const uint8_t *from, size_t rows, size_t columns, uint8_t *to)
{
	size_t short_side = GZS_MIN(rows, columns);
	if (short_side % 16 == 0 && GZS_MAX(rows, columns) % CLASHING == 0)
		transpose_by_lines(from, rows, columns, to);
	else if (short_side >= 16)
		transpose(16, from, rows, columns, to);
	else if (short_side >= 8)
		transpose(8, from, rows, columns, to);
	return short_side >= 8;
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
