/*
 * Inside a conversion, a table is a schema and its batches, with the time set apart. The schema's columns are the
 * values and the tags only. Its `clock` is none, numbers or dates, and each batch has the times in `time` and `nanos`.
 * A tag is a column of text, which tells interleaved series apart.
 */
#ifndef GZS_CONVERT_TABLE_H
#define GZS_CONVERT_TABLE_H

#include "convert/convert.h"
#include "scan/batch.h"

#define GZS_PLAIN_NAN UINT64_C(0x7ff8000000000000)
/* The NaN with which Prometheus ends a run of samples, when their target has gone. */
#define GZS_STALE_NAN UINT64_C(0x7ff0000000000002)

/* What the older Pixie says of a series beyond its name and unit. A stream keeps these as metadata. */
enum gzs_extra { GZS_EXTRA_UID, GZS_EXTRA_CODEC, GZS_EXTRA_STEP, GZS_EXTRA_COUNT };

/* What a reader knows of a table that a schema has no place for. Any string may be NULL. */
struct gzs_origin {
	const char *time_name;
	bool one_of_many;    /* it is a series of its own among others, and is never joined to them by name */
	bool absolute;       /* the times are not bare integers, so they are always brought to the target's unit */
	bool unit_is_guess;  /* the schema's time_unit was neither stored nor given */
	bool is_local;       /* its numbers count from 1970 in no zone, as a datetime64 does */
	bool may_grow;       /* its columns are the keys of lines, so a later part of it may have others */
	bool null_is_absent; /* a null is no NaN, but a time at which a joined series has no point */
	struct gzs_setting step;

	/* Of a table of one series. */
	const char *selector; /* its name in OpenMetrics, if it was made from tags */
	const char *extras[GZS_EXTRA_COUNT];
};

/* The NaNs that only say "no value": those of arithmetic, of either sign, and the two of Prometheus. */
GZS_INLINE bool gzs_is_plain_nan(uint64_t bits)
{
	return bits << 1 == GZS_PLAIN_NAN << 1 || bits == GZS_PLAIN_NAN + 1 || bits == GZS_STALE_NAN;
}

/* For 16 and 32 bits; anything else is a double. */
GZS_INLINE enum gzs_type gzs_float_of_width(unsigned bits)
{
	if (bits == 16)
		return GZS_F16;
	return bits == 32 ? GZS_F32 : GZS_F64;
}

GZS_INLINE enum gzs_cell_kind gzs_kind_of_type(enum gzs_type type)
{
	if (type == GZS_U64)
		return GZS_CELL_UNSIGNED;
	return gzs_type_is_float(type) ? GZS_CELL_REAL : GZS_CELL_INTEGER;
}

GZS_INLINE struct gzs_column gzs_value_column(const char *name, const char *unit, enum gzs_type type)
{
	return (struct gzs_column){.name = name, .unit = unit, .kind = gzs_kind_of_type(type), .type = type};
}

/* A second column of times counts as one too, and is read as text. */
GZS_INLINE bool gzs_is_tag(const struct gzs_column *column)
{
	return column->kind == GZS_CELL_TEXT || column->kind == GZS_CELL_TIME;
}

GZS_INLINE size_t gzs_count_tags(const struct gzs_schema *schema)
{
	size_t tags = 0;
	for (size_t i = 0; i < schema->column_count; i++)
		tags += gzs_is_tag(&schema->columns[i]);
	return tags;
}

GZS_INLINE bool gzs_is_timed(const struct gzs_schema *schema)
{
	return schema->clock != GZS_TIMES_NONE;
}

/* Whether gzs holds the table as CSV. Records have no place for tags, or for the names of several columns. */
GZS_INLINE bool gzs_is_stored_as_text(const struct gzs_schema *schema)
{
	return gzs_schema_is_text(schema) || (schema->column_count > 1 && schema->columns->name);
}

/* A long table has the name of a series in each row, and then its value. */
#define GZS_LONG_COLUMNS 2

GZS_INLINE void gzs_set_long_columns(struct gzs_column columns[GZS_LONG_COLUMNS], enum gzs_type type)
{
	columns[0] = (struct gzs_column){.name = "series", .kind = GZS_CELL_TEXT, .type = GZS_F64};
	columns[1] = gzs_value_column("value", NULL, type);
}

/* Sets the time of a row, if the batch has times. */
GZS_INLINE enum gzs_status gzs_put_instant(struct gzs_batch *batch, size_t row, struct gzs_instant time)
{
	if (!batch->time.values)
		return GZS_OK;
	((int64_t *)batch->time.values)[row] = time.seconds;
	if (time.nanos)
		GZS_TRY(gzs_batch_need_nanos(batch));
	if (batch->nanos)
		batch->nanos[row] = time.nanos;
	return GZS_OK;
}

/* Makes an array for the column in which all of the batch's rows are null. */
GZS_INLINE enum gzs_status gzs_make_null_array(struct gzs_batch *batch, const struct gzs_column *column,
					       struct gzs_array *array)
{
	*array = (struct gzs_array){{gzs_is_tag(column) ? GZS_CELL_TEXT : column->kind, .type = column->type},
				    .null_count = batch->rows};
	array->values = gzs_arena_take_zeroed(&batch->arena, batch->rows + 1, sizeof(uint64_t));
	array->validity = gzs_arena_take_zeroed(&batch->arena, batch->rows / 8 + 1, 1);
	return array->values && array->validity ? GZS_OK : GZS_NO_MEMORY;
}

/* The time of a row, or 0 in a table without times. */
GZS_INLINE struct gzs_instant gzs_get_instant(const struct gzs_batch *batch, size_t row)
{
	return batch->time.values ? gzs_batch_time(batch, row) : (struct gzs_instant){0};
}

#endif
