/*
 * Groups of rows that have the same cells, their tags, in some columns. In a long table these are its series. Groups
 * are numbered from 0 in the order in which they first come.
 */
#ifndef GZS_QUERY_GROUPS_H
#define GZS_QUERY_GROUPS_H

#include "scan/scan.h"

#define GZS_GROUP_MAX_COLUMNS 32

/* A zeroed struct has no columns. */
struct gzs_groups {
	size_t column_count;
	bool as_spelled; /* a tag such as NA is text like any other, as it is when the user has named the columns */
	struct gzs_group_column {
		size_t id;
		char *name;   /* "column N" if it has none */
		size_t place; /* in the present table, or GZS_NO_COLUMN if that lacks it */
	} columns[GZS_GROUP_MAX_COLUMNS];
	struct gzs_dictionary keys; /* of each group: for each tag, its length in a uint32_t and its bytes */
	struct gzs_buffer numbers, key, cache;
};

/* A name for a column in any output, to be freed. NULL without memory. */
char *gzs_column_title(const struct gzs_schema *schema, size_t column);

enum gzs_status gzs_groups_add_column(struct gzs_groups *groups, const struct gzs_schema *schema, size_t column);
/* Adds the columns of the reader's present table that a list names. A failure sets the reader's message. */
enum gzs_status gzs_groups_add_columns(struct gzs_groups *groups, struct gzs_rows *rows, const char *list);
/* Call this for each table, to find the columns by their ids and have the plan read them. */
void gzs_groups_bind(struct gzs_groups *groups, const struct gzs_schema *schema, struct gzs_scan_plan *plan);
bool gzs_groups_have_column(const struct gzs_groups *groups, size_t id);
void gzs_groups_free(struct gzs_groups *groups);

/* Sets `numbers` to the group of each row, valid until the next call; to NULL if there are no columns. */
enum gzs_status gzs_groups_assign(struct gzs_groups *groups, const struct gzs_batch *batch, const uint32_t **numbers);

/* Drops columns without which the groups so far still differ. They keep their numbers. No batch may follow. */
enum gzs_status gzs_groups_reduce(struct gzs_groups *groups);

/* Without columns, all rows are one group. */
GZS_INLINE size_t gzs_groups_count(const struct gzs_groups *groups)
{
	return groups->column_count ? groups->keys.count : 1;
}

/* Empty if the cell is missing. A number or time has its plainest spelling, but for zeros that end a fraction. */
struct gzs_span gzs_groups_tag(const struct gzs_groups *groups, size_t group, size_t column);
/*
 * The numbers of all groups, to be freed, in the order of their tags: missing first, then numbers by their value, then
 * text by its bytes. NULL without memory.
 */
uint32_t *gzs_groups_sort(const struct gzs_groups *groups);

#endif
