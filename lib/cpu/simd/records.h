/* Records to columns and back, and the comparison that finds a record's length. */
#ifndef GZS_CPU_SIMD_RECORDS_H
#define GZS_CPU_SIMD_RECORDS_H

#include "cpu/records_model.h"
#include "cpu/simd/zip.h"

/* The fields that fill GZS_TILE_GROUP_BYTES from `field` on, for the rows up to `end`. */
V_INLINE void move_group(const struct gzs_tile *tile, size_t field, size_t end, unsigned width, bool join)
{
	size_t side = GZS_TILE_GROUP_BYTES / width, stride = tile->stride;
	uint8_t *columns[GZS_TILE_GROUP_BYTES];
	for (size_t i = 0; i < side; i++)
		columns[i] = tile->columns[field + i];
	uint8_t *records = tile->records + field * width;
	for (size_t row = tile->first; row < end; row += V_HALVES * side, records += V_HALVES * side * stride) {
		vec square[GZS_TILE_GROUP_BYTES];
		for (size_t i = 0; i < side; i++)
			square[i] = join ? v_load(columns[i] + row * width)
					 : v_load_halves(records + i * stride, records + (side + i) * stride);
		zip_rounds(square, side, (size_t)__builtin_ctzll(side), width);
		for (size_t i = 0; i < side; i++)
			if (join)
				v_store_halves(records + i * stride, records + (side + i) * stride, square[i]);
			else
				v_store(columns[i] + row * width, square[i]);
	}
}

/* Records of two 8-byte fields, such as a time and a value, are stored whole vectors at a time. */
V_INLINE void join_pairs(const struct gzs_tile *tile, size_t end)
{
	const uint8_t *first = tile->columns[0], *second = tile->columns[1];
	uint8_t *records = tile->records;
	V_UNROLL(2)
	for (size_t at = 8 * tile->first; at < 8 * end; at += V_BYTES, records += 2 * (size_t)V_BYTES) {
		vec pair[2] = {v_load(first + at), v_load(second + at)};
		zip_rounds(pair, 2, 1, 8);
		v_swap_halves(pair);
		v_store(records, pair[0]);
		v_store(records + V_BYTES, pair[1]);
	}
}

V_INLINE size_t move_tile(const struct gzs_tile *tile, unsigned width)
{
	size_t side = GZS_TILE_GROUP_BYTES / width;
	size_t end = tile->end - (tile->end - tile->first) % (V_HALVES * side);
	for (size_t next = 0; next < tile->fields; next += side) {
		/* The last group overlaps the one before it. */
		size_t field = GZS_MIN(next, tile->fields - side);
		if (tile->join && width == 8 && tile->stride == 16)
			join_pairs(tile, end);
		else if (tile->join)
			move_group(tile, field, end, width, true);
		else
			move_group(tile, field, end, width, false);
	}
	return end;
}

V_KERNEL size_t transpose_tile(const struct gzs_tile *tile)
{
	if (tile->width >= 4)
		return tile->width == 8 ? move_tile(tile, 8) : move_tile(tile, 4);
	return tile->width == 2 ? move_tile(tile, 2) : move_tile(tile, 1);
}

V_KERNEL uint32_t period_distance(const uint8_t *const *pieces, size_t count, size_t lag, const uint8_t *costs)
{
	const vec table = v_load_each_half(costs);
	vec totals = V_ZERO;
	/* A byte holds the sum of eight costs. */
	for (size_t first = 0; first < count; first += 8) {
		for (size_t at = 0; at < GZS_PIECE_BYTES; at += V_BYTES) {
			vec sum = V_ZERO;
			for (size_t i = first; i < first + 8; i++) {
				vec step = v_sub8(v_load(pieces[i] + at), v_load(pieces[i] + at + lag));
				sum = v_add8(sum, v_shuffle(table, v_min_u8(v_abs8(step), v_all8(GZS_DISTANCE_MAX))));
			}
			totals = v_add64(totals, v_sum_bytes(sum));
		}
	}
	return (uint32_t)v_total64(totals);
}

#endif
