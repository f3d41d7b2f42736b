#include "cpu/avx2/vector.h"

#if GZS_HAVE_AVX2

#define INTERLEAVE(half, a, b, width)                       \
	((width) == 1   ? _mm256_unpack##half##_epi8(a, b)  \
	 : (width) == 2 ? _mm256_unpack##half##_epi16(a, b) \
	 : (width) == 4 ? _mm256_unpack##half##_epi32(a, b) \
			: _mm256_unpack##half##_epi64(a, b))

/* Each half of the `side` registers is a square of words. A perfect shuffle, log2(side) times, transposes it. */
GZS_AVX2 GZS_INLINE void transpose_squares(__m256i *square, size_t side, unsigned width)
{
#pragma GCC unroll 4
	for (size_t round = 1; round < side; round *= 2) {
		__m256i next[GZS_TILE_GROUP_BYTES];
		for (size_t i = 0; i < side / 2; i++) {
			next[2 * i] = INTERLEAVE(lo, square[i], square[i + side / 2], width);
			next[2 * i + 1] = INTERLEAVE(hi, square[i], square[i + side / 2], width);
		}
		for (size_t i = 0; i < side; i++)
			square[i] = next[i];
	}
}

/* The `side` fields from `field` on, for the rows up to `end`. */
GZS_AVX2 GZS_INLINE void move_group(const struct gzs_tile *tile, size_t field, size_t end, unsigned width, bool join)
{
	size_t side = GZS_TILE_GROUP_BYTES / width, stride = tile->stride;
	uint8_t *columns[GZS_TILE_GROUP_BYTES];
	for (size_t i = 0; i < side; i++)
		columns[i] = tile->columns[field + i];
	uint8_t *records = tile->records + field * width;
	for (size_t row = tile->first; row < end; row += 2 * side, records += 2 * side * stride) {
		__m256i square[GZS_TILE_GROUP_BYTES];
		for (size_t i = 0; i < side; i++)
			square[i] = join ? _mm256_loadu_si256((void *)(columns[i] + row * width))
					 : _mm256_loadu2_m128i((void *)(records + (side + i) * stride),
							       (void *)(records + i * stride));
		transpose_squares(square, side, width);
		for (size_t i = 0; i < side; i++)
			if (join)
				_mm256_storeu2_m128i((void *)(records + (side + i) * stride),
						     (void *)(records + i * stride), square[i]);
			else
				_mm256_storeu_si256((void *)(columns[i] + row * width), square[i]);
	}
}

GZS_AVX2 GZS_INLINE size_t move_tile(const struct gzs_tile *tile, unsigned width)
{
	size_t side = GZS_TILE_GROUP_BYTES / width;
	size_t end = tile->end - (tile->end - tile->first) % (2 * side);
	for (size_t next = 0; next < tile->fields; next += side) {
		/* The last group overlaps the one before it. */
		size_t field = GZS_MIN(next, tile->fields - side);
		if (tile->join)
			move_group(tile, field, end, width, true);
		else
			move_group(tile, field, end, width, false);
	}
	return end;
}

GZS_AVX2 size_t gzs_transpose_tile_avx2(const struct gzs_tile *tile)
{
	if (tile->width >= 4)
		return tile->width == 8 ? move_tile(tile, 8) : move_tile(tile, 4);
	return tile->width == 2 ? move_tile(tile, 2) : move_tile(tile, 1);
}

#endif
