/*
 * The fields of an Arrow stream. Arrow needs one list of them, with one type each, before the first batch. They begin
 * as the columns of the first table. Where the inputs can be read twice, a look ahead then adds the columns of later
 * tables and widens any type that a later cell does not fit: integers to doubles, seconds to fractions, all to text.
 */
#ifndef GZS_SCAN_ARROW_FIELDS_H
#define GZS_SCAN_ARROW_FIELDS_H

#include "scan/arrow/request.h"
#include "schema/declaration.h"

struct gzs_arrow_field {
	const char *name;
	const char *unit; /* or NULL */
	size_t id;        /* of its column */
	size_t item;      /* the place, in the caller's list of columns, of the one that chose it */
	struct gzs_array_type as;
	bool has_date, has_zone; /* of times */
	bool is_row_time;        /* it is each row's time: joined from several columns, or an epoch number */
	bool is_time;            /* it is what a range applies to, in every table that has it */
	bool is_stated;          /* an option gave its type, so that is not widened */
	bool checks_time;        /* the look ahead must read the time itself to know how fine it is */
	bool is_blank;           /* near the top, so that its type was only a default */
	bool has_warned;
	struct gzs_declaration declared; /* its format is NULL unless the table was written with types */
	size_t place;                    /* among the columns of the present table, or GZS_NO_COLUMN */
};

/* Zeroed but for `scan`, there are none. */
struct gzs_arrow_fields {
	const struct gzs_scan *scan;
	struct gzs_buffer list;          /* of struct gzs_arrow_field */
	struct gzs_declaration declared; /* of the table */
	struct gzs_buffer found;         /* a byte for each of the caller's columns: whether some table has it */
	size_t tables;                   /* in this pass */
	bool is_settled;                 /* nothing may change any more */
	bool is_provisional; /* they come from a header without rows, and the first table with rows replaces them */
	bool has_changed;    /* set by any change after the first table */
	bool needs_another_look;
	uint64_t bytes; /* of all inputs, decoded, once they have been looked through */
	struct gzs_arena arena;
};

GZS_INLINE struct gzs_arrow_field *gzs_arrow_fields_of(const struct gzs_arrow_fields *fields, size_t *count)
{
	*count = fields->list.size / sizeof(struct gzs_arrow_field);
	return (struct gzs_arrow_field *)(void *)fields->list.data;
}

void gzs_arrow_fields_free(struct gzs_arrow_fields *fields);

/* Matches a table's columns with the fields, and plans to read just those. Once settled, it fails on a mismatch. */
enum gzs_status gzs_arrow_fields_match(struct gzs_arrow_fields *fields, struct gzs_rows *rows,
				       const struct gzs_schema *schema, struct gzs_scan_plan *plan);

/* Looks through all inputs, and settles the fields. Faults in the inputs are left for the pass that reads them. */
enum gzs_status gzs_arrow_fields_look_ahead(struct gzs_arrow_fields *fields, struct gzs_caller *caller);

/* Widens the fields for one batch, and its arrays with them. False if the batch must be read again for that. */
bool gzs_arrow_fields_widen_for(struct gzs_arrow_fields *fields, struct gzs_pass *pass, struct gzs_batch *batch);

/* The first of the caller's columns that no table has, or NULL. */
const char *gzs_arrow_fields_missing(const struct gzs_arrow_fields *fields);

/* The first cell that a field cannot hold, or NULL. */
const struct gzs_misfit *gzs_arrow_field_misfit(const struct gzs_arrow_field *field, const struct gzs_batch *batch);

/* A row's time in ticks of the field. False if it is too fine or too far off for them. */
bool gzs_arrow_field_ticks(const struct gzs_arrow_field *field, const struct gzs_batch *batch, size_t row,
			   int64_t *ticks);

/* The caller releases these. The second takes the batch's memory, and a failure sets the pass's message. */
enum gzs_status gzs_arrow_export_schema(const struct gzs_arrow_fields *fields, struct ArrowSchema *out);
enum gzs_status gzs_arrow_export_batch(struct gzs_arrow_fields *fields, struct gzs_pass *pass, struct gzs_batch *batch,
				       struct ArrowArray *out);

/* Its type, as Arrow's C interface writes them. That of a dictionary's values, for one that has a dictionary. */
const char *gzs_arrow_field_format(const struct gzs_arrow_field *field);

#endif
