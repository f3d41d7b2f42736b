/* Adds the cells of a column to its totals. */
#include "query/totals_parts.h"

#include <math.h>
#include <stdlib.h>

static const size_t part_bytes[GZS_PART_COUNT] = {[GZS_PART_FINITE] = sizeof(uint64_t),
						  [GZS_PART_REAL] = sizeof(double),
						  [GZS_PART_ERROR] = sizeof(double),
						  [GZS_PART_LOW] = sizeof(uint64_t),
						  [GZS_PART_HIGH] = sizeof(int64_t),
						  [GZS_PART_OTHERS] = sizeof(struct gzs_others),
						  [GZS_PART_EXTREMES] = sizeof(struct gzs_scalar[2]),
						  [GZS_PART_ENDS] = sizeof(struct gzs_end[2]),
						  [GZS_PART_SPREAD] = sizeof(struct gzs_spread)};

enum gzs_status gzs_totals_need(struct gzs_totals *totals, enum gzs_totals_part part)
{
	if (!totals->parts[part])
		totals->parts[part] = calloc(totals->capacity, part_bytes[part]);
	return totals->parts[part] ? GZS_OK : GZS_NO_MEMORY;
}

enum gzs_status gzs_totals_need_sums(struct gzs_totals *totals, bool of_reals)
{
	totals->has_reals |= of_reals;
	GZS_TRY(gzs_totals_need(totals, of_reals ? GZS_PART_REAL : GZS_PART_LOW));
	return gzs_totals_need(totals, of_reals ? GZS_PART_ERROR : GZS_PART_HIGH);
}

/* Spare room is left untouched, so the system gives it no memory. There is much of it, since moving a part costs more.
 */
static enum gzs_status grow(struct gzs_totals *totals, size_t slot_count)
{
	if (slot_count <= totals->slot_count)
		return GZS_OK;
	const bool fits = slot_count <= totals->capacity;
	const size_t capacity = fits ? totals->capacity : GZS_MAX(slot_count, 4 * totals->capacity);
	for (size_t part = 0; part < GZS_PART_COUNT; part++) {
		const size_t bytes = part_bytes[part];
		uint8_t *items = totals->parts[part];
		if (!items)
			continue;
		if (!fits && (capacity > SIZE_MAX / bytes || !(items = realloc(items, capacity * bytes))))
			return GZS_NO_MEMORY;
		memset(items + totals->slot_count * bytes, 0, (slot_count - totals->slot_count) * bytes);
		totals->parts[part] = items;
	}
	totals->slot_count = slot_count;
	totals->capacity = capacity;
	return GZS_OK;
}

void gzs_totals_free(struct gzs_totals *totals)
{
	for (size_t part = 0; part < GZS_PART_COUNT; part++)
		free(totals->parts[part]);
	free(totals->lanes);
}

void gzs_totals_widen(struct gzs_totals *totals, size_t slot, struct gzs_scalar value)
{
	struct gzs_scalar *extremes = (struct gzs_scalar *)totals->parts[GZS_PART_EXTREMES] + 2 * slot;
	if (!extremes[0].kind || gzs_scalar_compare(value, extremes[0]) < 0)
		extremes[0] = value;
	if (!extremes[1].kind || gzs_scalar_compare(value, extremes[1]) > 0)
		extremes[1] = value;
}

enum gzs_status gzs_totals_count_others(struct gzs_totals *totals, size_t slot, uint64_t count)
{
	GZS_TRY(gzs_totals_need(totals, GZS_PART_OTHERS));
	((struct gzs_others *)totals->parts[GZS_PART_OTHERS])[slot].count += count;
	return GZS_OK;
}

enum gzs_status gzs_totals_add_value(struct gzs_totals *totals, size_t slot, struct gzs_scalar value)
{
	if (!value.kind || (value.kind == GZS_CELL_TIME) != totals->of_times)
		return GZS_OK;
	if (totals->kept & GZS_KEEP_EXTREMES)
		gzs_totals_widen(totals, slot, value);
	if (value.kind == GZS_CELL_TIME)
		return gzs_totals_count_others(totals, slot, 1);
	GZS_TRY(gzs_totals_need_sums(totals, value.kind == GZS_CELL_REAL));
	const struct gzs_sums sums = gzs_totals_sums(totals);
	if (value.kind != GZS_CELL_REAL) {
		gzs_integer_sum_add(&sums.low[slot], &sums.high[slot], value.as.large,
				    -(value.kind == GZS_CELL_INTEGER && value.as.integer < 0));
		sums.finite[slot]++;
		return GZS_OK;
	}
	const double number = value.as.real;
	sums.finite[slot] += !isinf(number);
	if (fabs(number) < GZS_HUGE_NUMBER) {
		gzs_sum_add(&sums.real[slot], &sums.error[slot], number);
		return GZS_OK;
	}
	GZS_TRY(gzs_totals_count_others(totals, slot, isinf(number) != 0));
	struct gzs_others *others = (struct gzs_others *)totals->parts[GZS_PART_OTHERS] + slot;
	*(isinf(number) ? &others->infinities : &others->huge) += number * GZS_HUGE_SCALE;
	return GZS_OK;
}

struct gzs_scalar gzs_array_scalar(const struct gzs_array *array, size_t row)
{
	struct gzs_cell cell;
	if (array->as.kind == GZS_CELL_REAL && array->as.type == GZS_F64 && gzs_array_is_valid(array, row))
		return gzs_scalar_of_real(((const double *)array->values)[row]);
	gzs_array_cell(array, row, &cell);
	return gzs_scalar_of_cell(&cell);
}

/* Integers are subtracted before they are rounded. Those too far apart for that lose nothing that matters. */
static double subtract(struct gzs_scalar a, struct gzs_scalar b)
{
	const double rounded = gzs_scalar_to_double(a) - gzs_scalar_to_double(b);
	if (a.kind == GZS_CELL_REAL || b.kind == GZS_CELL_REAL || fabs(rounded) > 0x1p62)
		return rounded;
	return (double)(int64_t)(a.as.large - b.as.large);
}

static void add_to_spread(struct gzs_spread *spread, struct gzs_scalar value)
{
	if (!spread->origin.kind)
		spread->origin = value;
	const double number = subtract(value, spread->origin);
	const double distance = number - spread->mean;
	spread->mean += distance / ++spread->count;
	spread->squares += distance * (number - spread->mean);
}

/* These two depend on the order of rows, so misfits are taken in their places. */
static void add_in_order(struct gzs_totals *totals, const struct gzs_batch *batch, const struct gzs_array *array,
			 const uint32_t *slots)
{
	const bool has_time = batch->time.as.kind != GZS_CELL_MISSING;
	const bool counts = batch->schema->clock == GZS_TIMES_NUMBERS && batch->schema->time_unit;
	for (size_t row = 0; row < batch->rows; row++) {
		const struct gzs_scalar value = gzs_array_scalar(array, row);
		if (!gzs_kind_is_number(value.kind))
			continue;
		if (totals->kept & GZS_KEEP_SPREAD)
			add_to_spread((struct gzs_spread *)totals->parts[GZS_PART_SPREAD] + gzs_slot_of(slots, row),
				      value);
		if (!(totals->kept & GZS_KEEP_ENDS) || (has_time && !gzs_array_is_valid(&batch->time, row)))
			continue;
		struct gzs_end *ends = (struct gzs_end *)totals->parts[GZS_PART_ENDS] + 2 * gzs_slot_of(slots, row);
		struct gzs_end end = {has_time ? gzs_batch_time(batch, row) : (struct gzs_instant){0}, value};
		if (counts)
			end.time = gzs_instant_from_count(end.time, batch->schema->time_unit);
		if (!ends[0].value.kind || gzs_instant_before(end.time, ends[0].time))
			ends[0] = end;
		if (!ends[1].value.kind || !gzs_instant_before(end.time, ends[1].time))
			ends[1] = end;
	}
}

enum gzs_status gzs_totals_add(struct gzs_totals *totals, const struct gzs_batch *batch, const struct gzs_array *array,
			       const uint32_t *slots, size_t slot_count)
{
	const enum gzs_cell_kind kind = array->as.kind;
	GZS_TRY(grow(totals, slot_count));
	GZS_TRY(gzs_totals_need(totals, GZS_PART_FINITE));
	for (enum gzs_totals_part part = GZS_PART_EXTREMES; part < GZS_PART_COUNT; part++)
		if (totals->kept >> part & 1)
			GZS_TRY(gzs_totals_need(totals, part));
	if (kind == GZS_CELL_TEXT ? totals->counts_text : kind && (kind == GZS_CELL_TIME) == totals->of_times)
		GZS_TRY(gzs_totals_add_array(totals, array, batch->rows, slots));
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	for (size_t i = 0; i < count; i++) {
		const size_t slot = gzs_slot_of(slots, misfits[i].row);
		GZS_TRY(misfits[i].cell.kind == GZS_CELL_TEXT
				? gzs_totals_count_others(totals, slot, totals->counts_text)
				: gzs_totals_add_value(totals, slot, gzs_scalar_of_cell(&misfits[i].cell)));
	}
	if (totals->kept & (GZS_KEEP_ENDS | GZS_KEEP_SPREAD))
		add_in_order(totals, batch, array, slots);
	return GZS_OK;
}
