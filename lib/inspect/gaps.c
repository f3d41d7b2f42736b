/* Searches the times of each series for gaps, duplicates and backward steps. */
#include "inspect/stamps.h"

#include "cpu/cpu.h"
#include "text/digits.h"
#include "text/double.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* The step is found from the first stamps, so that gaps can be listed in one pass. Each series keeps that many. */
#define STEP_STAMPS 16384
#define GROUP_STEP_STAMPS 1024
/* A difference of this many steps is a gap. Jitter and the lengths of months stay below it. */
#define GAP_STEPS 1.5
/* Below this, a step in billionths is far from overflowing, and a double compares it as an integer does. */
#define QUICK_MAX_STEP (INT64_C(1) << 50)
#define QUICK_MAX_WHOLE (INT64_C(1) << 32)
/* Regular times are compared this many at once. */
#define RUN_ROWS 64

struct series {
	struct gzs_stamp last;
	/*
	 * The size of the step, as an integer; 0 unless the step is known and fits. Then most rows need nothing else.
	 */
	int64_t quick_step;
	bool quick_in_nanos, is_falling;
	uint64_t count, gaps, duplicates, backward, irregular;
	double missing;
	struct gzs_exact step; /* zero if no two stamps differ */
	struct gzs_stamp first;
	bool is_settled;
	struct gzs_buffer early; /* its stamps, until the step is settled */
};

/* What a line of the list starts with. All have one size, which is quick to copy. */
struct name {
	char text[15];
	uint8_t bytes;
};
#define NAME(text)                      \
	{                               \
		text "\t", sizeof(text) \
	}
static const struct name duplicate = NAME("duplicate"), backward = NAME("backward"), gap = NAME("gap");

static const struct gzs_exact zero;

static struct series *series_at(const struct gzs_stamps *stamps, size_t number)
{
	return (struct series *)(void *)stamps->states.data + number;
}

static int compare_deltas(const void *a, const void *b)
{
	return gzs_exact_compare(*(const struct gzs_exact *)a, *(const struct gzs_exact *)b);
}

/* Of the differences in the usual direction: the commonest if it is a quarter of them, or else the median. */
static struct gzs_exact choose_step(struct gzs_exact *deltas, size_t all)
{
	size_t falling = 0;
	size_t like_middle = 0;
	for (size_t i = 0; i < all; i++) {
		falling += deltas[i].giga < 0;
		like_middle += gzs_exact_compare(deltas[i], deltas[all / 2]) == 0;
	}
	if (2 * like_middle > all)
		return deltas[all / 2];
	qsort(deltas, all, sizeof *deltas, compare_deltas);
	/* From the smallest in size outwards, so that the smaller wins a tie. */
	bool descending = 2 * falling > all;
	const struct gzs_exact *smallest = deltas + falling - descending;
	ptrdiff_t way = descending ? -1 : 1, count = (ptrdiff_t)(descending ? falling : all - falling);
	ptrdiff_t best = 0, best_run = 0;
	for (ptrdiff_t i = 0, run = 0; i < count; i++) {
		run = i > 0 && gzs_exact_compare(smallest[i * way], smallest[(i - 1) * way]) == 0 ? run + 1 : 1;
		if (run > best_run) {
			best = i;
			best_run = run;
		}
	}
	return smallest[way * (best_run > 1 && 4 * best_run >= count ? best : (count - 1) / 2)];
}

static void set_step(struct series *series, struct gzs_exact step)
{
	const struct gzs_exact size = step.giga < 0 ? gzs_exact_minus(zero, step) : step;
	series->step = step;
	series->is_falling = step.giga < 0;
	series->quick_in_nanos = !size.giga && size.nano < QUICK_MAX_STEP;
	if (series->quick_in_nanos)
		series->quick_step = size.nano;
	else if (size.nano % GZS_SECOND_NANOS == 0 && size.giga < QUICK_MAX_STEP / GZS_SECOND_NANOS)
		series->quick_step = size.giga * GZS_SECOND_NANOS + size.nano / GZS_SECOND_NANOS;
}

/* Counts a difference that is not to be listed, in integers. False if it takes `classify`. */
GZS_INLINE bool classify_quickly(struct series *series, struct gzs_instant before, struct gzs_instant at)
{
	int64_t delta;
	if (__builtin_sub_overflow(at.seconds, before.seconds, &delta))
		return false;
	if (series->quick_in_nanos ? delta >= QUICK_MAX_WHOLE || delta <= -QUICK_MAX_WHOLE
				   : at.nanos != before.nanos || delta == INT64_MIN)
		return false;
	if (series->quick_in_nanos)
		delta = delta * GZS_SECOND_NANOS + ((int64_t)at.nanos - before.nanos);
	delta = series->is_falling ? -delta : delta;
	if (delta <= 0 || delta >= series->quick_step + series->quick_step / 2)
		return false;
	series->irregular += delta != series->quick_step;
	return true;
}

/* Counts a difference, and returns its name if it is to be listed. */
static const struct name *classify(struct series *series, struct gzs_exact delta)
{
	if (gzs_exact_compare(delta, zero) == 0) {
		series->duplicates++;
		return &duplicate;
	}
	if (gzs_exact_compare(series->step, zero) == 0)
		set_step(series, delta);
	if (gzs_exact_compare(delta, series->step) == 0)
		return NULL;
	double steps = gzs_exact_to_double(delta) / gzs_exact_to_double(series->step);
	if (steps < 0) {
		series->backward++;
		return &backward;
	}
	if (steps < GAP_STEPS) {
		series->irregular++;
		return NULL;
	}
	series->gaps++;
	series->missing += floor(steps - 0.5);
	return &gap;
}

static void print_stamp(struct gzs_buffer *out, const struct gzs_stamp *stamp)
{
	gzs_print_time(out, GZS_FOR_TERMINAL, stamp->style, stamp->time);
	gzs_buffer_put_byte(out, '\n');
}

static enum gzs_status examine(struct gzs_stamps *stamps, size_t number, const struct gzs_stamp *before,
			       const struct gzs_stamp *stamp)
{
	const struct gzs_exact delta = gzs_stamp_difference(stamp->time, before->time);
	const struct name *name = classify(series_at(stamps, number), delta);
	struct gzs_buffer *out = &stamps->out;
	if (!name)
		return GZS_OK;
	char *const line = (char *)gzs_buffer_reserve(out, sizeof *name + GZS_NUMBER_TEXT_BYTES);
	if (!line)
		return GZS_NO_MEMORY;
	memcpy(line, name->text, sizeof name->text);
	char *end = gzs_put_unsigned(line + name->bytes, stamp->row);
	*end++ = '\t';
	out->size += (size_t)(end - line);
	gzs_stamps_print_time(stamps, before);
	gzs_stamps_print_time(stamps, stamp);
	gzs_print_exact(out, delta);
	gzs_stamps_end_line(stamps, number);
	return gzs_print_flush_if_full(out, stamps->job->write, stamps->job->output);
}

static enum gzs_status settle(struct gzs_stamps *stamps, size_t number)
{
	struct series *series = series_at(stamps, number);
	const struct gzs_stamp *early = (const void *)series->early.data;
	const size_t count = series->early.size / sizeof *early;
	struct gzs_exact *deltas = calloc(count + 1, sizeof *deltas);
	size_t all = 0;
	if (!deltas)
		return GZS_NO_MEMORY;
	for (size_t i = 1; i < count; i++) {
		deltas[all] = gzs_stamp_difference(early[i].time, early[i - 1].time);
		all += deltas[all].giga || deltas[all].nano;
	}
	if (all)
		set_step(series, choose_step(deltas, all));
	free(deltas);
	for (size_t i = 1; i < count; i++)
		if (!classify_quickly(series, early[i - 1].time, early[i].time))
			GZS_TRY(examine(stamps, number, &early[i - 1], &early[i]));
	series->is_settled = true;
	gzs_buffer_free(&series->early);
	return GZS_OK;
}

static enum gzs_status add_slowly(struct gzs_stamps *stamps, size_t number, struct gzs_stamp stamp)
{
	struct series *series = series_at(stamps, number);
	const struct gzs_stamp before = series->last;
	series->last = stamp;
	if (!series->count++)
		series->first = stamp;
	if (series->is_settled)
		return examine(stamps, number, &before, &stamp);
	gzs_buffer_put(&series->early, &stamp, sizeof stamp);
	GZS_TRY(gzs_buffer_status(&series->early));
	const size_t enough = stamps->groups.column_count ? GROUP_STEP_STAMPS : STEP_STAMPS;
	return series->count == enough ? settle(stamps, number) : GZS_OK;
}

/* Whether each of RUN_ROWS times is one step after the one before it. */
GZS_INLINE bool is_regular_loop(const int64_t *times, int64_t step)
{
	uint64_t wrong = 0;
	for (size_t i = 0; i < RUN_ROWS; i++)
		wrong |= (uint64_t)times[i + 1] - (uint64_t)times[i] - (uint64_t)step;
	return !wrong && (times[RUN_ROWS] > times[0]) == (step > 0);
}
GZS_KERNEL(bool, is_regular, (const int64_t *times, int64_t step), (times, step))

/* For a table that is one series: passes over regular times after `row`, which has been added, and returns how many. */
static size_t pass_regular(struct series *series, const struct gzs_batch *batch, size_t row)
{
	const struct gzs_kernels *kernels = gzs_kernels_select();
	const int64_t *times = (const int64_t *)batch->time.values + row;
	const int64_t unit = series->quick_in_nanos ? GZS_SECOND_NANOS : 1;
	const int64_t step = series->quick_step / (series->is_falling ? -unit : unit);
	size_t count = 0;
	if (!step || series->quick_step % unit || batch->nanos || batch->time.null_count)
		return 0;
	while (row + count + RUN_ROWS < batch->rows && is_regular(kernels, times + count, step))
		count += RUN_ROWS;
	series->count += count;
	series->last.time.seconds = times[count];
	return count;
}

static enum gzs_status search(struct gzs_stamps *stamps, const struct gzs_batch *batch, const uint32_t *numbers)
{
	struct gzs_stamp stamp = gzs_stamp_at(batch, 0);
	for (size_t row = 0; row < batch->rows; row++) {
		if (!gzs_array_is_valid(&batch->time, row))
			continue;
		const size_t number = numbers ? numbers[row] : 0;
		struct series *series = series_at(stamps, number);
		stamp.time = gzs_batch_time(batch, row);
		if (classify_quickly(series, series->last.time, stamp.time)) {
			series->last = stamp;
			series->count++;
		} else {
			stamp.row = gzs_batch_row_number(batch, row);
			GZS_TRY(add_slowly(stamps, number, stamp));
		}
		if (!numbers && row % RUN_ROWS == 0)
			row += pass_regular(series, batch, row);
	}
	return GZS_OK;
}

static void print_totals(const struct series *series, struct gzs_buffer *out)
{
	gzs_print(out, "stamps: %" PRIu64 "\n", series->count);
	if (series->count) {
		gzs_print(out, "first: ");
		print_stamp(out, &series->first);
		gzs_print(out, "last: ");
		print_stamp(out, &series->last);
	}
	const bool has_step = gzs_exact_compare(series->step, zero) != 0;
	const char *unit = has_step ? gzs_time_unit_name(series->last.unit) : NULL;
	gzs_print(out, has_step ? "step: " : "step: -");
	if (has_step)
		gzs_print_exact(out, series->step);
	gzs_print(out, "%s%s\ngaps: %" PRIu64 "\nmissing: ", unit ? " " : "", unit ? unit : "", series->gaps);
	gzs_print_fixed(out, series->missing, 0);
	gzs_print(out, "\nduplicates: %" PRIu64 "\nbackward steps: %" PRIu64 "\nirregular steps: %" PRIu64 "\n",
		  series->duplicates, series->backward, series->irregular);
}

/* `order` has all groups, but a failure may have left the last ones without a series. */
static enum gzs_status finish(struct gzs_stamps *stamps, const uint32_t *order, size_t count)
{
	struct gzs_buffer *out = &stamps->out;
	const size_t groups = gzs_groups_count(&stamps->groups);
	for (size_t i = 0; i < groups; i++)
		if (order[i] < count && !series_at(stamps, order[i])->is_settled)
			GZS_TRY(settle(stamps, order[i]));
	if (!count)
		print_totals(&(struct series){0}, out);
	for (size_t i = 0; i < groups; i++) {
		if (order[i] >= count)
			continue;
		if (stamps->groups.column_count) {
			gzs_print(out, "%sseries: ", i ? "\n" : "");
			gzs_print_series(out, GZS_FOR_TERMINAL, &stamps->groups, order[i]);
			gzs_print(out, "\n");
		}
		print_totals(series_at(stamps, order[i]), out);
	}
	return gzs_print_flush(out, stamps->job->write, stamps->job->output);
}

enum gzs_status gzs_stamps_report_gaps(struct gzs_job *job, const struct gzs_layout *layout)
{
	struct gzs_stamps stamps = {job, search, .state_bytes = sizeof(struct series)};
	enum gzs_status status = gzs_stamps_scan(&stamps, layout);
	const size_t count = stamps.states.size / sizeof(struct series);
	if (status == GZS_OK || (gzs_status_is_damage(status) && stamps.rows > stamps.skipped)) {
		uint32_t *order = gzs_groups_sort(&stamps.groups);
		const enum gzs_status printed = order ? finish(&stamps, order, count) : GZS_NO_MEMORY;
		status = status == GZS_OK ? printed : status;
		free(order);
	}
	for (size_t i = 0; i < count; i++)
		gzs_buffer_free(&series_at(&stamps, i)->early);
	gzs_stamps_free(&stamps);
	return status;
}
