/* The series that a pivot keeps. */
#include "convert/pivot_state.h"

#include <stdlib.h>

enum gzs_status gzs_pivot_add_track(struct gzs_pivot *pivot, size_t *number)
{
	*number = pivot->tracks.size / sizeof(struct gzs_buffer);
	gzs_buffer_put(&pivot->tracks, &(struct gzs_buffer){0}, sizeof(struct gzs_buffer));
	return gzs_buffer_status(&pivot->tracks);
}

void gzs_pivot_series_free(struct gzs_pivot_series *series)
{
	gzs_buffer_free(&series->values);
	gzs_buffer_free(&series->odd);
}

bool gzs_times_are_alike(const struct gzs_schema *a, const struct gzs_schema *b)
{
	return a->clock == b->clock && (!a->time_unit || !b->time_unit || a->time_unit == b->time_unit);
}

/* A named series with times, and the first and the last of those. */
struct part {
	struct gzs_pivot_series *series;
	struct gzs_instant first, last;
};

static int compare_parts(const void *first, const void *second)
{
	const struct part *a = first;
	const struct part *b = second;
	int order = strcmp(a->series->column.name, b->series->column.name);
	if (!order)
		order = gzs_instant_before(b->first, a->first) - gzs_instant_before(a->first, b->first);
	return order ? order : (a->series->number > b->series->number) - (a->series->number < b->series->number);
}

/* Parts that overlap in time stay apart: as one series they would go backward, which most targets forbid. */
static bool goes_on(const struct part *head, const struct part *next)
{
	const struct gzs_pivot_series *a = head->series;
	const struct gzs_pivot_series *b = next->series;
	return a->input != b->input && !strcmp(a->column.name, b->column.name) &&
	       gzs_times_are_alike(a->schema, b->schema) &&
	       (!a->column.unit || !b->column.unit || !strcmp(a->column.unit, b->column.unit)) &&
	       gzs_instant_before(head->last, next->first);
}

/* Gives the series a copy of its times, which others may share, so that it can grow. */
static enum gzs_status own_track(struct gzs_pivot *pivot, struct gzs_pivot_series *series)
{
	size_t shared = series->track;
	GZS_TRY(gzs_pivot_add_track(pivot, &series->track));
	const struct gzs_buffer *from = gzs_pivot_track(pivot, shared);
	gzs_buffer_put(gzs_pivot_track(pivot, series->track), from->data, from->size);
	return GZS_OK;
}

static enum gzs_status append_series(struct gzs_pivot *pivot, struct gzs_pivot_series *head,
				     struct gzs_pivot_series *next)
{
	size_t count;
	const struct gzs_stamp *stamps = gzs_pivot_stamps(pivot, next, &count);
	struct gzs_buffer *track = gzs_pivot_track(pivot, head->track);
	gzs_buffer_put(track, stamps, count * sizeof *stamps);
	for (struct gzs_pivot_cursor cursor = {0}; cursor.point < count;) {
		uint64_t bits;
		enum gzs_type type = gzs_pivot_next_value(next, &cursor, &bits);
		GZS_TRY(gzs_pivot_put_value(head, type, bits));
	}
	if (next->schema->time_digits > head->schema->time_digits ||
	    next->schema->time_has_clock > head->schema->time_has_clock)
		head->schema = next->schema;
	head->origin.absolute |= next->origin.absolute;
	head->input = next->input;
	next->wanted = false;
	gzs_pivot_series_free(next);
	return gzs_buffer_status(track);
}

static enum gzs_status merge_parts(struct gzs_pivot *pivot, struct part *parts, size_t count)
{
	qsort(parts, count, sizeof *parts, compare_parts);
	for (size_t head = 0, next = 1; next < count; next++) {
		if (!goes_on(&parts[head], &parts[next])) {
			head = next;
			continue;
		}
		if (next == head + 1)
			GZS_TRY(own_track(pivot, parts[head].series));
		GZS_TRY(append_series(pivot, parts[head].series, parts[next].series));
		parts[head].last = parts[next].last;
	}
	return GZS_OK;
}

static enum gzs_status merge_by_name(struct gzs_convert *convert, struct gzs_pivot_series *all, size_t total)
{
	struct part *parts = gzs_arena_take(&convert->arena, total + 1, sizeof *parts);
	size_t count = 0;
	if (!parts)
		return GZS_NO_MEMORY;
	for (size_t i = 0, points; i < total; i++) {
		const struct gzs_stamp *stamps = gzs_pivot_stamps(convert->pivot, &all[i], &points);
		if (all[i].wanted && all[i].column.name && gzs_is_timed(all[i].schema) && points)
			parts[count++] =
				(struct part){&all[i], gzs_stamp_time(stamps[0]), gzs_stamp_time(stamps[points - 1])};
	}
	return merge_parts(convert->pivot, parts, count);
}

enum gzs_status gzs_pivot_settle(struct gzs_convert *convert)
{
	size_t total;
	size_t count = 0;
	struct gzs_pivot_series *all = gzs_pivot_series(convert->pivot, &total);
	if (convert->options.many_inputs)
		GZS_TRY(merge_by_name(convert, all, total));
	/* Those that are not wanted have no values to free. */
	for (size_t i = 0; i < total; i++)
		if (all[i].wanted)
			all[count++] = all[i];
	convert->pivot->series.size = count * sizeof *all;
	if (count || !convert->parameters->series)
		return GZS_OK;
	return gzs_convert_fail(convert, GZS_BAD_ARGUMENT, "-p series=%s names none of the %zu series",
				convert->parameters->series, total);
}
