/*
 * Adds numbers to the sums of their slots. Where series take turns, as in base/stretch.h, they are summed side by side
 * in vectors. Each slot still gets its numbers in the order of the rows, so the sums are the same either way.
 */
#include "base/stretch.h"
#include "cpu/cpu.h"
#include "query/totals_parts.h"

#define LANES 4

/* Sums `lanes` neighbouring columns of the matrix. The first `done` of them have been summed before. */
GZS_INLINE void add_real_columns(size_t lanes, size_t done, struct gzs_sums sums, const double *values,
				 const uint32_t *slots, struct gzs_stretch stretch)
{
	double real[LANES], error[LANES];
	for (size_t i = 0; i < lanes; i++) {
		real[i] = sums.real[slots[i]];
		error[i] = sums.error[slots[i]];
	}
	for (size_t turn = 0; turn < stretch.turns; turn++, values += stretch.series)
		_Pragma("GCC unroll 1") for (size_t i = 0; i < lanes; i++) gzs_sum_add(&real[i], &error[i], values[i]);
	for (size_t i = done; i < lanes; i++) {
		sums.real[slots[i]] = real[i];
		sums.error[slots[i]] = error[i];
		sums.finite[slots[i]] += stretch.turns;
	}
}

/* The halves of the values are summed apart. Each value is raised by 2^63 first, since unsigned shifts vectorise. */
GZS_INLINE void add_integer_columns(size_t lanes, size_t done, struct gzs_sums sums, const uint64_t *values,
				    const uint32_t *slots, struct gzs_stretch stretch)
{
	uint64_t low[LANES] = {0}, high[LANES] = {0};
	for (size_t turn = 0; turn < stretch.turns; turn++, values += stretch.series) {
		_Pragma("GCC unroll 1") for (size_t i = 0; i < lanes; i++)
		{
			low[i] += (uint32_t)values[i];
			high[i] += (values[i] ^ UINT64_C(1) << 63) >> 32;
		}
	}
	for (size_t i = done; i < lanes; i++)
		gzs_sums_add_halves(sums, slots[i], low[i], (int64_t)high[i] - ((int64_t)stretch.turns << 31),
				    stretch.turns);
}

GZS_INLINE void add_columns(bool are_reals, size_t lanes, size_t done, struct gzs_sums sums, const void *values,
			    const uint32_t *slots, struct gzs_stretch stretch)
{
	if (are_reals)
		add_real_columns(lanes, done, sums, values, slots, stretch);
	else
		add_integer_columns(lanes, done, sums, values, slots, stretch);
}

GZS_INLINE void add_stretches(bool are_reals, struct gzs_sums sums, const uint64_t *values, size_t count,
			      const uint32_t *slots)
{
	while (count) {
		const struct gzs_stretch stretch = gzs_stretch_find(sizeof *slots, slots, count);
		for (size_t column = 0; stretch.series < LANES && column < stretch.series; column++)
			add_columns(are_reals, 1, 0, sums, values + column, slots + column, stretch);
		for (size_t column = 0; stretch.series >= LANES && column < stretch.series; column += LANES) {
			const size_t first = GZS_MIN(column, stretch.series - LANES);
			add_columns(are_reals, LANES, column - first, sums, values + first, slots + first, stretch);
		}
		for (size_t row = stretch.series * stretch.turns; row < stretch.rows; row++) {
			if (are_reals)
				gzs_sums_add_real(sums, slots[row], ((const double *)values)[row]);
			else
				gzs_sums_add_integer(sums, slots[row], (int64_t)values[row]);
		}
		values += stretch.rows;
		slots += stretch.rows;
		count -= stretch.rows;
	}
}

GZS_INLINE void add_all_loop(bool are_reals, struct gzs_sums sums, const void *values, size_t count,
			     const uint32_t *slots)
{
	if (are_reals)
		add_stretches(true, sums, values, count, slots);
	else
		add_stretches(false, sums, values, count, slots);
}
GZS_KERNEL_VOID(add_all,
		(bool are_reals, struct gzs_sums sums, const void *values, size_t count, const uint32_t *slots),
		(are_reals, sums, values, count, slots))

void gzs_sums_add_reals(struct gzs_sums sums, const double *values, size_t count, const uint32_t *slots)
{
	add_all(gzs_kernels_select(), true, sums, values, count, slots);
}

void gzs_sums_add_integers(struct gzs_sums sums, const int64_t *values, size_t count, const uint32_t *slots)
{
	add_all(gzs_kernels_select(), false, sums, values, count, slots);
}
