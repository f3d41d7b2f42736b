/* Numbers the pairs of a window and a group that rows fall in, from 0 and in the order in which they first come. */
#ifndef GZS_QUERY_SLOTS_H
#define GZS_QUERY_SLOTS_H

#include "query/groups.h"
#include "query/window.h"

struct gzs_listed_slot {
	struct gzs_instant start; /* of its window: an instant, or a count for a window that is one */
	uint32_t group;
	uint32_t rank;   /* of the group, by its tags */
	uint32_t number; /* its own */
};

/* Zero it, and set the window and the groups' columns. */
struct gzs_slots {
	struct gzs_window window;
	struct gzs_groups groups;
	uint64_t untimed_rows, first_untimed; /* that are in no window, and so in a slot that is never listed */
	struct gzs_buffer keys;               /* of each slot: its window and group */
	struct gzs_dictionary index; /* of the first keys: only rows that go back in time need to look one up */
	struct gzs_buffer latest;    /* for each group, its last slot and the times that lie in it */
	struct gzs_buffer numbers;
};

/* Call this for each table. With a window, it must have a time, and a unit for it unless the window is a count. */
void gzs_slots_bind(struct gzs_slots *slots, const struct gzs_schema *schema, struct gzs_scan_plan *plan);
/* Sets `numbers` to the slot of each row, valid until the next call; to NULL if all rows are in slot 0. */
enum gzs_status gzs_slots_assign(struct gzs_slots *slots, const struct gzs_batch *batch, const uint32_t **numbers);
size_t gzs_slots_count(const struct gzs_slots *slots);
/* The slots by time and then by group, to be freed. NULL without memory. */
struct gzs_listed_slot *gzs_slots_list(const struct gzs_slots *slots, size_t *count);
void gzs_slots_free(struct gzs_slots *slots);

#endif
