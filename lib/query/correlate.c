/* Ranks series by Pearson's r with one of them. A series is one column of one group, with a value in each window. */
#include "convert/csv_text.h"
#include "query/aggregate.h"

#include <math.h>
#include <stdlib.h>

#define SHOWN_BYTES 80

/* Welford's running means, and sums of products of distances from them. x is the chosen series, and y this one. */
struct series {
	size_t group, column;
	size_t place; /* in the order of tags and then columns */
	double count, mean_x, mean_y, xx, yy, xy;
	double r;
};

/* The column alone without groups, the tags alone with one column unless `in_full`, and else "tags:column". */
static struct gzs_span name_of(const struct gzs_aggregate *aggregate, const struct series *series, bool in_full,
			       struct gzs_buffer *name)
{
	const struct gzs_groups *groups = &aggregate->slots.groups;
	name->size = 0;
	for (size_t i = 0; i < groups->column_count; i++) {
		const struct gzs_span tag = gzs_groups_tag(groups, series->group, i);
		gzs_buffer_put(name, ",", i > 0);
		gzs_buffer_put(name, tag.at, tag.bytes);
	}
	if (!groups->column_count || aggregate->column_count > 1 || in_full)
		gzs_print(name, "%s%s", groups->column_count ? ":" : "", aggregate->columns[series->column].name);
	return (struct gzs_span){name->data, name->size};
}

static enum gzs_status find_series(const struct gzs_aggregate *aggregate, const struct series *all, size_t count,
				   struct gzs_buffer *name, size_t *found)
{
	const struct gzs_span wanted = gzs_span_of(aggregate->options.correlate);
	for (*found = 0; *found < count; ++*found)
		if (gzs_span_equal(wanted, name_of(aggregate, &all[*found], false, name)) ||
		    gzs_span_equal(wanted, name_of(aggregate, &all[*found], true, name)))
			return gzs_buffer_status(name);
	const struct gzs_span first = count ? name_of(aggregate, all, false, name) : gzs_span_of("");
	GZS_TRY(gzs_buffer_status(name));
	return gzs_job_fail(aggregate->job, GZS_BAD_ARGUMENT,
			    "--correlate: '%.*s' is none of the %zu series, whose names are like '%.*s'", SHOWN_BYTES,
			    aggregate->options.correlate, count, (int)GZS_MIN(first.bytes, SHOWN_BYTES),
			    first.bytes ? (const char *)first.at : "");
}

static void add_pair(struct series *series, double x, double y)
{
	const double distance_x = x - series->mean_x;
	const double distance_y = y - series->mean_y;
	series->count++;
	series->mean_x += distance_x / series->count;
	series->mean_y += distance_y / series->count;
	series->xx += distance_x * (x - series->mean_x);
	series->yy += distance_y * (y - series->mean_y);
	series->xy += distance_x * (y - series->mean_y);
}

/* Takes the slots of one window. */
static void add_window(const struct gzs_aggregate *aggregate, const struct gzs_listed_slot *slots, size_t count,
		       struct series *all, const struct series *chosen)
{
	double x = NAN;
	for (size_t i = 0; i < count; i++)
		if (slots[i].group == chosen->group)
			x = gzs_aggregate_value(aggregate, chosen->column, slots[i].number);
	for (size_t i = 0; isfinite(x) && i < count; i++) {
		for (size_t column = 0; column < aggregate->column_count; column++) {
			struct series *series = &all[slots[i].group * aggregate->column_count + column];
			const double y = gzs_aggregate_value(aggregate, column, slots[i].number);
			if (isfinite(y))
				add_pair(series, x, y);
		}
	}
}

/* A series without an r, as a constant one is, comes last. */
static int compare_series(const void *first, const void *second)
{
	const struct series *a = first;
	const struct series *b = second;
	const double x = isnan(a->r) ? -2 : a->r;
	const double y = isnan(b->r) ? -2 : b->r;
	return x != y ? (x < y) - (x > y) : (a->place > b->place) - (a->place < b->place);
}

static void print_ranking(const struct gzs_aggregate *aggregate, struct series *all, size_t count,
			  struct gzs_buffer *name, struct gzs_buffer *out)
{
	for (struct series *series = all; series < all + count; series++) {
		const double r = series->xy / (sqrt(series->xx) * sqrt(series->yy));
		const bool exists = isfinite(r) && isfinite(series->xx) && isfinite(series->yy);
		series->r = exists ? GZS_MAX(GZS_MIN(r, 1), -1) : NAN;
	}
	qsort(all, count, sizeof *all, compare_series);
	gzs_print(out, "series,r,windows\n");
	for (const struct series *series = all; series < all + count; series++) {
		gzs_csv_put(out, name_of(aggregate, series, false, name));
		gzs_buffer_put_byte(out, ',');
		if (!isnan(series->r))
			gzs_print_scalar(out, GZS_FOR_TERMINAL, gzs_scalar_of_real(series->r),
					 (struct gzs_number_style){.type = GZS_F64});
		gzs_buffer_put_byte(out, ',');
		gzs_print_count(out, (uint64_t)series->count);
		gzs_buffer_put_byte(out, '\n');
	}
	out->failed |= name->failed;
}

enum gzs_status gzs_aggregate_correlate(struct gzs_aggregate *aggregate, const struct gzs_listed_slot *slots,
					size_t count, struct gzs_buffer *out)
{
	const size_t columns = aggregate->column_count;
	const size_t groups = gzs_groups_count(&aggregate->slots.groups);
	uint32_t *order = gzs_groups_sort(&aggregate->slots.groups);
	struct series *all = order ? calloc(groups + 1, (columns + 1) * sizeof *all) : NULL;
	struct gzs_buffer name = {0};
	size_t chosen = 0;
	for (size_t place = 0; all && place < groups * columns; place++) {
		const size_t group = order[place / columns];
		all[group * columns + place % columns] = (struct series){group, place % columns, .place = place};
	}
	const enum gzs_status status =
		all ? find_series(aggregate, all, groups * columns, &name, &chosen) : GZS_NO_MEMORY;
	for (size_t first = 0, end = 0; status == GZS_OK && first < count; first = end) {
		while (end < count && !gzs_instant_before(slots[first].start, slots[end].start))
			end++;
		add_window(aggregate, slots + first, end - first, all, &all[chosen]);
	}
	if (status == GZS_OK) {
		all[chosen] = all[groups * columns - 1];
		print_ranking(aggregate, all, groups * columns - 1, &name, out);
	}
	gzs_buffer_free(&name);
	free(all);
	free(order);
	return status;
}
