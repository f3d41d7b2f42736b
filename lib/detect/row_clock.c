#include "detect/row_clock.h"

#include "schema/cell.h"

void gzs_row_clock_set(struct gzs_row_clock *clock, const struct gzs_schema *schema)
{
	const size_t count = gzs_schema_time_columns(schema, clock->places);
	clock->schema = (struct gzs_schema){.column_count = count,
					    .meaning = schema->meaning,
					    .time_parts = schema->time_parts,
					    .time_unit = schema->time_unit,
					    .decimal = schema->dialect.decimal};
	for (size_t i = 0; i < count; i++) {
		struct gzs_column *column = &clock->columns[i];
		*column = schema->columns[clock->places[i]];
		column->name = NULL;
		/* Where nothing settles the order of day and month, a wrong one only ends blocks in other places. */
		column->order = column->order ? column->order : column->pattern.order;
		clock->schema.time_parts.columns[i] = i;
	}
}

static bool read_time(struct gzs_row_clock *clock, const struct gzs_dialect *dialect, const struct gzs_row *row,
		      struct gzs_instant *at)
{
	struct gzs_span fields[GZS_TIME_MAX_COLUMNS];
	struct gzs_row_time time;
	struct gzs_column *date = clock->columns;
	for (size_t i = 0; i < clock->schema.column_count; i++)
		fields[i] = gzs_row_field(dialect, row, clock->places[i]);
	gzs_schema_read_time(&clock->schema, fields, &time);
	const unsigned orders = time.ambiguity ? date->open_orders & gzs_date_orders(time.unread) : 0;
	if (orders) {
		date->order = (enum gzs_date_order)__builtin_ctz(orders);
		date->open_orders = 0;
		gzs_schema_read_time(&clock->schema, fields, &time);
	}
	*at = time.at;
	return !time.missing;
}

size_t gzs_row_clock_window_bytes(struct gzs_row_clock *clock, const struct gzs_dialect *dialect, struct gzs_span text,
				  uint64_t window_nanos)
{
	bool found = false;
	int64_t window = 0;
	clock->schema.columns = clock->columns;
	for (size_t at = 0; at < text.bytes && clock->schema.column_count;) {
		const struct gzs_row row = gzs_row_read(dialect, gzs_span_after(text, at), NULL, 0);
		struct gzs_instant time;
		if (row.bytes > row.text.bytes && gzs_row_is_data(dialect, &row) &&
		    read_time(clock, dialect, &row, &time)) {
			if (found && gzs_instant_window(time, window_nanos) != window)
				return at;
			window = gzs_instant_window(time, window_nanos);
			found = true;
		}
		at += row.bytes;
	}
	return text.bytes;
}
