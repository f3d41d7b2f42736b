/* Dealing symbols to the lanes of rANS and back, as codec/coder/lanes.c defines it. */
#ifndef GZS_CPU_SIMD_LANES_H
#define GZS_CPU_SIMD_LANES_H

#include "cpu/bins_model.h"
#include "cpu/simd/zip.h"

/* The same symbols in two orders. */
struct dealing {
	uint8_t *by_step;
	size_t step_stride;
	uint8_t *by_lane;
	size_t lane_stride;
};

/* Moves V_BYTES steps of 16 lanes, or of 8 if that is all there are. */
V_INLINE void deal_tile(size_t lanes, bool to_lanes, struct dealing tile)
{
	vec rows[16];
	const size_t stride = lanes == 8 ? 16 : tile.step_stride;
	V_UNROLL(16)
	for (size_t i = 0; i < lanes; i++)
		rows[i] = to_lanes ? v_load_halves(tile.by_step + i * stride, tile.by_step + (lanes + i) * stride)
				   : v_load(tile.by_lane + i * tile.lane_stride);
	zip_rounds(rows, lanes, lanes == 8 && !to_lanes ? 3 : 4, 1);
	V_UNROLL(16)
	for (size_t i = 0; i < lanes; i++)
		if (to_lanes)
			v_store(tile.by_lane + i * tile.lane_stride, rows[i]);
		else
			v_store_halves(tile.by_step + i * stride, tile.by_step + (lanes + i) * stride, rows[i]);
}

V_INLINE struct dealing dealing_at(struct dealing all, size_t step, size_t lane)
{
	all.by_step += step * all.step_stride + lane;
	all.by_lane += lane * all.lane_stride + step;
	return all;
}

/*
 * Lanes that lie a multiple of this apart fall in a few sets of the cache, and evict each other before a line is done.
 * They are therefore moved a whole line at a time, through a strip.
 */
#define CLASHING_BYTES 1024
#define LINE_BYTES 64

V_INLINE void deal_line(bool to_lanes, struct dealing line)
{
	_Alignas(LINE_BYTES) uint8_t strip[16][LINE_BYTES];
	const struct dealing through = {line.by_step, line.step_stride, (uint8_t *)strip, LINE_BYTES};
	for (size_t i = 0; i < 16 && !to_lanes; i++)
		memcpy(strip[i], line.by_lane + i * line.lane_stride, LINE_BYTES);
	V_UNROLL(1)
	for (size_t step = 0; step < LINE_BYTES; step += V_BYTES)
		deal_tile(16, to_lanes, dealing_at(through, step, 0));
	for (size_t i = 0; i < 16 && to_lanes; i++)
		memcpy(line.by_lane + i * line.lane_stride, strip[i], LINE_BYTES);
}

/* So many steps of all lanes stay in the first-level cache while each 16 lanes pass over them. */
#define BLOCK_STEPS 256

/* It goes along the steps first, so that few lanes compete for the cache. The last tile overlaps the one before. */
V_INLINE void deal(size_t lanes, bool to_lanes, struct dealing all)
{
	const size_t steps = all.lane_stride;
	all.step_stride = lanes;
	for (size_t first = 0; first < steps; first += BLOCK_STEPS) {
		const size_t end = GZS_MIN(first + BLOCK_STEPS, steps);
		V_UNROLL(1)
		for (size_t lane = 0; lane < lanes; lane += 16) {
			if (lanes > 8 && steps % CLASHING_BYTES == 0)
				for (size_t step = first; step < end; step += LINE_BYTES)
					deal_line(to_lanes, dealing_at(all, step, lane));
			else
				for (size_t step = first; step < end; step += V_BYTES)
					deal_tile(GZS_MIN(lanes, 16), to_lanes,
						  dealing_at(all, GZS_MIN(step, steps - V_BYTES), lane));
		}
	}
}

V_INLINE void deal_any(bool to_lanes, struct dealing all)
{
	if (all.step_stride == 8)
		deal(8, to_lanes, all);
	else if (all.step_stride == GZS_MAX_LANES)
		deal(GZS_MAX_LANES, to_lanes, all);
	else
		deal(GZS_MAX(all.step_stride, 16), to_lanes, all);
}

V_KERNEL bool transpose_bytes(const uint8_t *from, size_t rows, size_t columns, uint8_t *to)
{
	const size_t lanes = GZS_MIN(rows, columns);
	if ((lanes != 8 && lanes % 16) || GZS_MAX(rows, columns) < V_BYTES)
		return false;
	if (rows > columns)
		deal_any(true, (struct dealing){(uint8_t *)from, columns, to, rows});
	else
		deal_any(false, (struct dealing){to, rows, (uint8_t *)from, columns});
	return true;
}

/* With fewer lanes than a vector has bytes, this reads and writes past the step, at the worst into the slack. */
V_KERNEL bool lanes_cells(const struct gzs_contexts *contexts, const uint8_t *symbols, size_t steps, unsigned lanes,
			  uint8_t *cells)
{
	if (lanes < 4)
		return false;
	const vec pivot = v_all8(contexts->pivot);
	const unsigned rate = contexts->rate;
	const unsigned cell_shift = contexts->cell_shift;
	for (size_t lane = 0; lane < lanes; lane += V_BYTES) {
		vec activities[2] = {V_ZERO, V_ZERO};
		for (size_t i = lane; i < steps * lanes; i += lanes) {
			vec cell = v_pack16_unsigned(v_shr16(activities[0], cell_shift),
						     v_shr16(activities[1], cell_shift));
			v_store(cells + i, v_min_u8(cell, v_all8(GZS_CELLS - 1)));
			vec symbol = v_load(symbols + i);
			vec distance = v_sub8(v_max_u8(symbol, pivot), v_min_u8(symbol, pivot));
			for (size_t part = 0; part < 2; part++) {
				vec raised = v_barrier(
					v_add16(activities[part], v_shr16(v_zip(1, part, V_ZERO, distance), rate)));
				activities[part] = v_sub16(raised, v_shr16(activities[part], rate));
			}
		}
	}
	return true;
}

V_KERNEL size_t context_keys(const uint8_t *of_cell, const uint8_t *cells, const uint8_t *symbols, size_t count,
			     size_t stride, uint16_t *keys)
{
	const struct v_table table = v_table_of(of_cell);
	const size_t end = count - count % V_BYTES;
	for (size_t i = 0; i < end; i += V_BYTES) {
		const vec contexts = v_table_find(&table, GZS_CELLS / 16, v_load(cells + i));
		for (size_t part = 0; part < 2; part++) {
			const vec rows = v_mul16(v_zip(1, part, contexts, V_ZERO), v_all16(stride));
			v_store_halves(keys + i + 8 * part, keys + i + 8 * part + 16 * (V_HALVES - 1),
				       v_add16(rows, v_zip(1, part, v_load(symbols + i), V_ZERO)));
		}
	}
	return end;
}

#endif
