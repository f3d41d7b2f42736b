/* FROM and TO in the terms of one table's time column. */
#ifndef GZS_SCAN_RANGE_H
#define GZS_SCAN_RANGE_H

#include "scan/rows_state.h"

/* Of instants, or of counts where the column holds numbers. */
struct gzs_range {
	bool has_from, has_to;
	struct gzs_instant from, to;
	/* The least and the greatest time met so far, in or out of the range, over all tables. */
	bool has_met;
	struct gzs_instant least, most;
};

GZS_INLINE bool gzs_range_is_open(const struct gzs_range *range)
{
	return !range->has_from && !range->has_to;
}

GZS_INLINE bool gzs_range_holds(const struct gzs_range *range, struct gzs_instant at)
{
	return !(range->has_from && gzs_instant_before(at, range->from)) &&
	       !(range->has_to && !gzs_instant_before(at, range->to));
}

void gzs_range_meet(struct gzs_range *range, struct gzs_instant least, struct gzs_instant most);
/* After the last input: warns if all times lay before the range, or all after it. */
void gzs_range_warn_if_missed(const struct gzs_range *range, const struct gzs_rows *rows);

enum gzs_overlap { GZS_OUTSIDE, GZS_PARTLY, GZS_INSIDE };

/* For the reader's present table. A failure sets the reader's message. */
enum gzs_status gzs_range_resolve(struct gzs_range *range, struct gzs_time_bound from, struct gzs_time_bound to,
				  struct gzs_rows *rows);

/*
 * Whether the reader's present row lies in the range. A row without a time lies only in a range without ends, and is
 * `unread` if it has something else in that place.
 */
enum gzs_status gzs_range_holds_row(struct gzs_range *range, struct gzs_rows *rows, bool *holds, bool *unread);

/* A block's times are those of the columns that its encoder took for the time, which the user need not mean. */
bool gzs_range_suits_plan(const struct gzs_schema *schema, const struct gzs_table_plan *plan);
bool gzs_range_trusts(const struct gzs_rows *rows, const struct gzs_block_head *head);

/* Where a block of the reader's present section lies, as far as its head can be trusted to say. */
enum gzs_overlap gzs_range_overlap(struct gzs_range *range, struct gzs_rows *rows, const struct gzs_block_head *head);

#endif
