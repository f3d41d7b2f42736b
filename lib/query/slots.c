#include "query/slots.h"

#include <stdlib.h>

/* In place of the nanos of a window's start, for the slot of rows without a time. */
#define NO_WINDOW UINT32_MAX

/* It has no padding, so its bytes can be hashed. */
struct key {
	int64_t seconds;
	uint32_t nanos;
	uint32_t group;
};

/* Most rows lie in the same window as the last of their group. A zeroed struct matches no row. */
struct latest {
	/* The times whose whole part is one of the `span` numbers from `first` on, whatever their fraction. */
	uint64_t first, span;
	uint32_t slot;
	bool is_set;
	struct key key;
	struct gzs_instant newest; /* the start of the group's latest window so far */
};

void gzs_slots_bind(struct gzs_slots *slots, const struct gzs_schema *schema, struct gzs_scan_plan *plan)
{
	gzs_groups_bind(&slots->groups, schema, plan);
	/* The new table's times may be in another unit. */
	for (size_t i = 0; i < slots->latest.size / sizeof(struct latest); i++)
		((struct latest *)(void *)slots->latest.data)[i].span = 0;
}

static enum gzs_status add_slot(struct gzs_slots *slots, struct key key, uint32_t *slot)
{
	*slot = (uint32_t)gzs_slots_count(slots);
	gzs_buffer_put(&slots->keys, &key, sizeof key);
	return *slot == UINT32_MAX ? GZS_OVER_LIMIT : gzs_buffer_status(&slots->keys);
}

static enum gzs_status find_slot(struct gzs_slots *slots, struct key key, uint32_t *slot)
{
	for (size_t at = slots->index.count * sizeof key; at < slots->keys.size; at += sizeof key)
		GZS_TRY(gzs_dictionary_add(&slots->index, (struct gzs_span){slots->keys.data + at, sizeof key}, slot));
	GZS_TRY(gzs_dictionary_add(&slots->index, (struct gzs_span){(const uint8_t *)&key, sizeof key}, slot));
	return *slot == gzs_slots_count(slots) ? add_slot(slots, key, slot) : GZS_OK;
}

/* `unit` is that of the row's time if it must be turned into an instant, and else unknown. */
static enum gzs_status enter_window(struct gzs_slots *slots, struct gzs_instant time, enum gzs_time_unit unit,
				    uint32_t group, bool *found)
{
	struct latest *latest = (struct latest *)(void *)slots->latest.data + group;
	struct gzs_instant start;
	struct gzs_instant next;
	*found = gzs_window_find(&slots->window, unit ? gzs_instant_from_count(time, unit) : time, &start, &next);
	const struct key key = {*found ? start.seconds : 0, *found ? start.nanos : 0, group};
	if (!*found)
		return GZS_OK;
	const bool is_same = latest->is_set && !memcmp(&key, &latest->key, sizeof key);
	const bool is_new = !latest->is_set || gzs_instant_before(latest->newest, start);
	*latest = (struct latest){
		.slot = latest->slot, .key = key, .is_set = true, .newest = is_new ? start : latest->newest};
	if (!unit || (gzs_instant_to_count(start, unit, &start) && gzs_instant_to_count(next, unit, &next))) {
		latest->first = (uint64_t)start.seconds + (start.nanos > 0);
		latest->span = next.seconds > start.seconds ? (uint64_t)next.seconds - latest->first : 0;
	}
	return is_same ? GZS_OK : (is_new ? add_slot : find_slot)(slots, key, &latest->slot);
}

/* Gives rows the latest slot of their group, up to the first that does not surely lie in it, which it returns. */
static size_t pass_known(const struct latest *all, const uint64_t *times, const uint32_t *groups, size_t row,
			 size_t end, uint32_t *restrict numbers)
{
	for (; row < end; row++) {
		const struct latest *latest = &all[groups ? groups[row] : 0];
		if (times[row] - latest->first >= latest->span)
			break;
		numbers[row] = latest->slot;
	}
	return row;
}

static enum gzs_status assign_windows(struct gzs_slots *slots, const struct gzs_batch *batch, const uint32_t *groups,
				      uint32_t *restrict numbers)
{
	const struct gzs_schema *schema = batch->schema;
	const bool converts = schema->clock == GZS_TIMES_NUMBERS && slots->window.kind != GZS_WINDOW_COUNT;
	const struct latest *all = (const void *)slots->latest.data;
	const uint64_t *times = batch->time.values;
	const bool has_nulls = batch->time.null_count;
	for (size_t row = 0, rows = batch->rows; row < rows; row++) {
		if (!has_nulls && (row = pass_known(all, times, groups, row, rows, numbers)) == rows)
			break;
		const uint32_t group = groups ? groups[row] : 0;
		bool found = !has_nulls || gzs_array_is_valid(&batch->time, row);
		if (found && times[row] - all[group].first >= all[group].span)
			GZS_TRY(enter_window(slots, gzs_batch_time(batch, row),
					     converts ? schema->time_unit : GZS_UNIT_UNKNOWN, group, &found));
		numbers[row] = all[group].slot;
		if (found)
			continue;
		if (!slots->untimed_rows++)
			slots->first_untimed = gzs_batch_row_number(batch, row);
		GZS_TRY(find_slot(slots, (struct key){.nanos = NO_WINDOW}, &numbers[row]));
	}
	return GZS_OK;
}

enum gzs_status gzs_slots_assign(struct gzs_slots *slots, const struct gzs_batch *batch, const uint32_t **numbers)
{
	GZS_TRY(gzs_groups_assign(&slots->groups, batch, numbers));
	if (!slots->window.kind)
		return GZS_OK;
	const uint32_t *groups = *numbers;
	while (slots->latest.size < gzs_groups_count(&slots->groups) * sizeof(struct latest) && !slots->latest.failed)
		gzs_buffer_put(&slots->latest, &(struct latest){0}, sizeof(struct latest));
	GZS_TRY(gzs_buffer_status(&slots->latest));
	void *room = gzs_buffer_reserve(&slots->numbers, batch->rows * sizeof **numbers);
	*numbers = room;
	return room ? assign_windows(slots, batch, groups, room) : GZS_NO_MEMORY;
}

size_t gzs_slots_count(const struct gzs_slots *slots)
{
	return slots->window.kind ? slots->keys.size / sizeof(struct key) : gzs_groups_count(&slots->groups);
}

static int compare_slots(const void *first, const void *second)
{
	const struct gzs_listed_slot *a = first;
	const struct gzs_listed_slot *b = second;
	const int order = gzs_instant_before(b->start, a->start) - gzs_instant_before(a->start, b->start);
	return order ? order : (a->rank > b->rank) - (a->rank < b->rank);
}

/* Where the windows came in order, as they mostly do, only the slots of each window are left to sort. */
static void sort_slots(struct gzs_listed_slot *list, size_t count)
{
	bool in_order = true;
	for (size_t i = 1; i < count; i++)
		in_order &= !gzs_instant_before(list[i].start, list[i - 1].start);
	for (size_t first = 0, end = 0; first < count; first = end) {
		while (end < count && !(in_order && gzs_instant_before(list[first].start, list[end].start)))
			end++;
		size_t sorted = first + 1;
		while (sorted < end && compare_slots(&list[sorted - 1], &list[sorted]) < 0)
			sorted++;
		if (sorted < end)
			qsort(list + first, end - first, sizeof *list, compare_slots);
	}
}

struct gzs_listed_slot *gzs_slots_list(const struct gzs_slots *slots, size_t *count)
{
	uint32_t *order = gzs_groups_sort(&slots->groups);
	uint32_t *ranks = order ? calloc(gzs_groups_count(&slots->groups) + 1, sizeof *ranks) : NULL;
	struct gzs_listed_slot *list = ranks ? calloc(gzs_slots_count(slots) + 1, sizeof *list) : NULL;
	for (uint32_t rank = 0; list && rank < gzs_groups_count(&slots->groups); rank++)
		ranks[order[rank]] = rank;
	*count = 0;
	for (uint32_t number = 0; list && number < gzs_slots_count(slots); number++) {
		struct key key = {.group = number};
		if (slots->window.kind)
			memcpy(&key, slots->keys.data + number * sizeof key, sizeof key);
		if (key.nanos != NO_WINDOW)
			list[(*count)++] =
				(struct gzs_listed_slot){{key.seconds, key.nanos}, key.group, ranks[key.group], number};
	}
	sort_slots(list, *count);
	free(order);
	free(ranks);
	return list;
}

void gzs_slots_free(struct gzs_slots *slots)
{
	gzs_groups_free(&slots->groups);
	gzs_buffer_free(&slots->keys);
	gzs_dictionary_free(&slots->index);
	gzs_buffer_free(&slots->latest);
	gzs_buffer_free(&slots->numbers);
}
