/*
 * Adds numbers to the sums of their slots. In a long table the series mostly take turns, so for a while the slots of
 * the rows repeat. Such a stretch is a matrix with a column for each slot, and its columns are summed side by side in
 * vectors. Each slot still gets its numbers in the order of the rows, so the sums are the same either way.
 */
#include "cpu/cpu.h"
#include "query/totals_parts.h"

#define LANES 4
/* A shorter stretch does not repay loading and storing its sums. */
#define MIN_TURNS 4
/* Where no stretch begins, this many rows are added one by one before the next look. */
#define SINGLE_ROWS 64

struct stretch {
	size_t rows;
	size_t width, turns; /* of the matrix in its first rows, which may have no turn */
};

/*
 * The distance to the next row of the first row's slot, or 0. Slots are numbered as they are met, so in one turn their
 * numbers rise, but for one fall back to the first series. That also shows that no slot comes twice in it.
 */
GZS_INLINE size_t find_width(const uint32_t *slots, size_t count)
{
	for (size_t i = 1, falls = 0; i <= count / MIN_TURNS; i++) {
		falls += slots[i] <= slots[i - 1];
		if (falls > 1 || slots[i] == slots[0])
			return falls == 1 ? i : 0;
	}
	return 0;
}

GZS_INLINE struct stretch find_stretch(const uint32_t *slots, size_t count)
{
	const size_t width = find_width(slots, count);
	size_t rows = width;
	for (uint32_t differs = 0; width && rows + 32 <= count; rows += 32) {
		_Pragma("GCC unroll 1") for (size_t i = 0; i < 32; i++) differs |=
			slots[rows + i] ^ slots[rows - width + i];
		if (differs)
			break;
	}
	while (width && rows < count && slots[rows] == slots[rows - width])
		rows++;
	if (!width || rows < MIN_TURNS * width)
		return (struct stretch){.rows = GZS_MIN(count, GZS_MAX(rows, SINGLE_ROWS))};
	return (struct stretch){rows, width, rows / width};
}

/* Sums `lanes` neighbouring columns of the matrix. The first `done` of them have been summed before. */
GZS_INLINE void add_real_columns(size_t lanes, size_t done, struct gzs_sums sums, const double *values,
				 const uint32_t *slots, struct stretch stretch)
{
	double real[LANES], error[LANES];
	for (size_t i = 0; i < lanes; i++) {
		real[i] = sums.real[slots[i]];
		error[i] = sums.error[slots[i]];
	}
	for (size_t turn = 0; turn < stretch.turns; turn++, values += stretch.width)
		_Pragma("GCC unroll 1") for (size_t i = 0; i < lanes; i++) gzs_sum_add(&real[i], &error[i], values[i]);
	for (size_t i = done; i < lanes; i++) {
		sums.real[slots[i]] = real[i];
		sums.error[slots[i]] = error[i];
		sums.finite[slots[i]] += stretch.turns;
	}
}

/* The halves of the values are summed apart. Each value is raised by 2^63 first, since unsigned shifts vectorise. */
GZS_INLINE void add_integer_columns(size_t lanes, size_t done, struct gzs_sums sums, const uint64_t *values,
				    const uint32_t *slots, struct stretch stretch)
{
	uint64_t low[LANES] = {0}, high[LANES] = {0};
	for (size_t turn = 0; turn < stretch.turns; turn++, values += stretch.width) {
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
			    const uint32_t *slots, struct stretch stretch)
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
		const struct stretch stretch = find_stretch(slots, count);
		for (size_t column = 0; stretch.width < LANES && column < stretch.width; column++)
			add_columns(are_reals, 1, 0, sums, values + column, slots + column, stretch);
		for (size_t column = 0; stretch.width >= LANES && column < stretch.width; column += LANES) {
			const size_t first = GZS_MIN(column, stretch.width - LANES);
			add_columns(are_reals, LANES, column - first, sums, values + first, slots + first, stretch);
		}
		for (size_t row = stretch.width * stretch.turns; row < stretch.rows; row++) {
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
