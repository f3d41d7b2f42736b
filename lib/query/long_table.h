/*
 * Finds out whether a table is long: whether its rows belong to several series, which some column's tags name.
 *
 * A row is a revisit if its time lies within the times before it. A long table has many, and next to none once the rows
 * are grouped by the right column. Series that are read in turn, each with a time of its own, have none either way;
 * they show by a tag that changes in nearly every row.
 */
#ifndef GZS_QUERY_LONG_TABLE_H
#define GZS_QUERY_LONG_TABLE_H

#include "query/groups.h"

/* Some columns of text, all of them together, and some columns of integers. */
#define GZS_MAX_GROUPINGS 8

/* One way to group the rows. */
struct gzs_grouping {
	bool is_open;     /* it may still be the answer */
	bool by_integers; /* such a column is more likely a measurement, so it is held to stricter rules */
	struct gzs_groups groups;
	const uint32_t *numbers; /* the groups of the latest batch */
	struct gzs_buffer spans; /* for each group, the least and the greatest time */
	uint64_t revisits, changes;
	uint32_t last;
};

/* A zeroed struct is empty. */
struct gzs_long_table {
	struct gzs_grouping whole; /* all rows as one group */
	struct gzs_grouping groupings[GZS_MAX_GROUPINGS];
	size_t grouping_count;
	bool is_bound;
	bool keeps_assigning;             /* set by the caller: the answer goes on giving each row its group */
	const struct gzs_grouping *found; /* the answer, once there is one */
	uint64_t rows;
	double unit_seconds; /* 0 if unknown */
};

/* Call this for each table. The first one's columns are tried, and the plan is made to read them. */
enum gzs_status gzs_long_table_bind(struct gzs_long_table *table, const struct gzs_schema *schema,
				    struct gzs_scan_plan *plan);
/* The rows are judged each time that their count has doubled, so the answer does not depend on the batches. */
enum gzs_status gzs_long_table_add(struct gzs_long_table *table, const struct gzs_batch *batch);
/* After the last batch: the grouping that gives the series, or NULL. */
const struct gzs_grouping *gzs_long_table_end(struct gzs_long_table *table);
void gzs_long_table_free(struct gzs_long_table *table);

/* Writes a warning that names the columns to give to --group. */
void gzs_long_table_advise(const struct gzs_grouping *found, char message[GZS_SCHEMA_MESSAGE_BYTES]);

#endif
