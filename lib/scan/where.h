/*
 * Conditions on rows, such as "site = roof" and "level >= 2.5". A row must meet them all, and a missing cell meets
 * none. A scan takes them like this:
 *
 *	gzs_where_add(&where, text)                  for each condition
 *	gzs_where_bind(&where, rows, plan)           last in its `on_table`
 *	gzs_where_skips_block(&where, reader)        in its `skips_block`
 *	gzs_where_filter(&where, batch, work, keep)  in its `filter`
 *
 * A cell that takes an option to read meets every condition, so that the scan stops at it and names the option.
 */
#ifndef GZS_SCAN_WHERE_H
#define GZS_SCAN_WHERE_H

#include "scan/scalar.h"
#include "scan/scan.h"

/* Where a cell lies from a condition's value. An operator is the set of these that it accepts. */
enum { GZS_BELOW = 1, GZS_EQUAL = 2, GZS_ABOVE = 4 };

struct gzs_condition {
	char *text;
	/* Set by the first table. */
	char *name;      /* of its column, by which later tables are searched; NULL to go by position */
	size_t position; /* of that column */
	unsigned accepts;
	bool is_pattern;
	bool is_quoted;
	struct gzs_span written; /* the value, within `text` */
	/* For the present table. */
	size_t column;           /* GZS_NO_COLUMN if the table lacks it, so that no row passes */
	struct gzs_scalar value; /* missing if cells are compared as text */
	struct gzs_span string;  /* with which they then are */
	enum gzs_type type;      /* numbers on both sides are first rounded to it, if it is f32 or f16 */
};

/* A zeroed struct has no conditions. */
struct gzs_where {
	struct gzs_condition *conditions;
	size_t count;
	struct gzs_rows *rows;     /* that it is bound to; NULL before the first table */
	struct gzs_scan_plan plan; /* reads its own columns and no others */
};

/* The rows that a user asks for. Zeroed, that is all. */
struct gzs_selection {
	struct gzs_time_bound from, to; /* from <= time < to */
	struct gzs_where where;
};

GZS_INLINE bool gzs_selection_is_all(const struct gzs_selection *selection)
{
	return !selection->from.kind && !selection->to.kind && !selection->where.count;
}

/*
 * Copies "COLUMN OP VALUE", with OP one of = != < <= > >= and ~ for a shell pattern. Either side may be in single or
 * double quotes. GZS_BAD_ARGUMENT if there is no operator or nothing on one side of it.
 */
enum gzs_status gzs_where_add(struct gzs_where *where, const char *text);
void gzs_where_free(struct gzs_where *where);

/*
 * Finds the columns in the reader's present table, and makes `plan`, which may be NULL, read them. A condition that
 * does not suit the table gives GZS_BAD_ARGUMENT and sets the reader's message.
 */
enum gzs_status gzs_where_bind(struct gzs_where *where, struct gzs_rows *rows, struct gzs_scan_plan *plan);

/* Clears the bytes of `keep` for rows that fail. Any thread may call it. */
enum gzs_status gzs_where_filter(const struct gzs_where *where, const struct gzs_batch *batch, struct gzs_work *work,
				 uint8_t *keep);
/* Whether no row of the reader's block can pass, by the strings and the ranges of its columns. None is decoded. */
bool gzs_where_skips_block(const struct gzs_where *where, struct gzs_reader *reader);
/* For one who reads row by row: tests the present row of the reader that the conditions are bound to. */
enum gzs_status gzs_where_holds_row(const struct gzs_where *where, bool *holds);

/* The rest is shared by the files that test conditions. */

GZS_INLINE bool gzs_condition_is_textual(const struct gzs_condition *condition)
{
	return condition->value.kind == GZS_CELL_MISSING;
}

GZS_INLINE bool gzs_condition_rounds(const struct gzs_condition *condition)
{
	return condition->type == GZS_F32 || condition->type == GZS_F16;
}

double gzs_condition_round(const struct gzs_condition *condition, double number);
/* -1, 0 or 1, for a number or a time beside a value of the same sort. */
int gzs_condition_compare(const struct gzs_condition *condition, struct gzs_scalar scalar);
bool gzs_condition_holds(const struct gzs_condition *condition, const struct gzs_cell *cell);
/* For a field of the schema's text, as written. `scratch` is any buffer; if that fails, the field passes. */
bool gzs_condition_holds_field(const struct gzs_condition *condition, const struct gzs_schema *schema,
			       struct gzs_span field, struct gzs_buffer *scratch);

#endif
