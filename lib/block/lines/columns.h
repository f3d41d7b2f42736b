/* The encoder's way from records to columns, and on to an outline. */
#ifndef GZS_BLOCK_LINES_COLUMNS_H
#define GZS_BLOCK_LINES_COLUMNS_H

#include "block/lines/records.h"
#include "block/table/table.h"
#include "cells/field.h"

/* For a token whose value, if it has one, stays in the template. */
#define GZS_IN_TEMPLATE UINT32_MAX

enum gzs_column_use {
	GZS_COLUMN_STORED,
	GZS_COLUMN_CONSTANT, /* its template says what it is */
	GZS_COLUMN_TAG       /* the same, and it tells one series from another */
};

struct gzs_lines_column {
	size_t rows;
	uint32_t *records; /* of each row */
	uint64_t users;    /* a hash of the skeletons that have it */
	enum gzs_column_use use;
	uint32_t number;                /* among those that are stored */
	struct gzs_lines_column *other; /* the next of its group */
	struct gzs_table_column cells;
};

/* All of it is in the arena. */
struct gzs_lines_columns {
	struct gzs_lines_column *at;
	size_t count;
	uint32_t *of_listed; /* the column of each node of each skeleton */
};

/* Gives each value to a column, and parses the columns. */
enum gzs_status gzs_lines_find_columns(struct gzs_work *work, const struct gzs_table_options *options,
				       const struct gzs_lines_records *records, struct gzs_lines_columns *columns);

/*
 * Moves constants and tags from columns into the templates, and makes the outline, in the arena. Its `record_count`
 * is 0 if a block cannot hold it.
 */
enum gzs_status gzs_lines_make_outline(struct gzs_arena *arena, const struct gzs_lines_records *records,
				       struct gzs_lines_columns *columns, struct gzs_lines_outline *outline);

#endif
