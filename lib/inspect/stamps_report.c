/* The differences of timestamps: printed one by one, or searched for gaps. */
#include "inspect/stamps.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* The step is found from this many stamps, so that gaps can be listed in one pass. */
#define STEP_STAMPS 16384
/* A difference of this many steps is a gap. Jitter and the lengths of months stay below it. */
#define GAP_STEPS 1.5

static const struct gzs_exact zero;

static struct gzs_exact difference(const struct gzs_stamp *later, const struct gzs_stamp *earlier)
{
	return gzs_exact_minus(gzs_exact_from_instant(later->time), gzs_exact_from_instant(earlier->time));
}

static void print_stamp(struct gzs_buffer *out, const struct gzs_stamp *stamp, char after)
{
	gzs_print_time(out, GZS_FOR_TERMINAL, stamp->style, stamp->time);
	gzs_buffer_put_byte(out, (unsigned char)after);
}

struct listing {
	struct gzs_job *job;
	struct gzs_buffer out;
	uint64_t count;
	struct gzs_stamp last;
	struct gzs_exact last_delta;
};

static void print_difference(struct gzs_buffer *out, bool exists, struct gzs_exact value, char after)
{
	if (exists)
		gzs_print_exact(out, value);
	else
		gzs_buffer_put_byte(out, '-');
	gzs_buffer_put_byte(out, (unsigned char)after);
}

static enum gzs_status list_stamp(void *context, const struct gzs_stamp *stamp)
{
	struct listing *listing = context;
	struct gzs_exact delta = difference(stamp, &listing->last);
	print_stamp(&listing->out, stamp, '\t');
	print_difference(&listing->out, listing->count > 0, delta, '\t');
	print_difference(&listing->out, listing->count > 1, gzs_exact_minus(delta, listing->last_delta), '\n');
	listing->count++;
	listing->last = *stamp;
	listing->last_delta = delta;
	return gzs_print_flush(&listing->out, listing->job->write, listing->job->output);
}

enum gzs_status gzs_stamps_print(struct gzs_job *job, const struct gzs_layout *layout)
{
	struct listing listing = {.job = job};
	enum gzs_status status = gzs_stamps_read(job, layout, list_stamp, &listing);
	gzs_buffer_free(&listing.out);
	return status;
}

struct search {
	struct gzs_job *job;
	struct gzs_buffer out;
	uint64_t count, gaps, duplicates, backward, irregular;
	double missing;
	struct gzs_exact step; /* zero if no two stamps differ */
	struct gzs_stamp last;
	struct gzs_stamp early[STEP_STAMPS];
	struct gzs_exact deltas[STEP_STAMPS];
};

static int compare_deltas(const void *a, const void *b)
{
	return gzs_exact_compare(*(const struct gzs_exact *)a, *(const struct gzs_exact *)b);
}

/* Of the differences in the usual direction: the commonest if it is a quarter of them, or else the median. */
static struct gzs_exact find_step(struct search *search)
{
	size_t all = 0, falling = 0;
	for (size_t i = 1; i < search->count; i++) {
		search->deltas[all] = difference(&search->early[i], &search->early[i - 1]);
		falling += search->deltas[all].giga < 0;
		all += gzs_exact_compare(search->deltas[all], zero) != 0;
	}
	if (all == 0)
		return zero;
	qsort(search->deltas, all, sizeof search->deltas[0], compare_deltas);
	/* From the smallest in size outwards, so that the smaller wins a tie. */
	bool descending = 2 * falling > all;
	const struct gzs_exact *smallest = search->deltas + falling - descending;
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

/* Counts a difference, and returns the word for it if it is to be listed. */
static const char *classify(struct search *search, struct gzs_exact delta)
{
	if (gzs_exact_compare(delta, zero) == 0) {
		search->duplicates++;
		return "duplicate";
	}
	if (gzs_exact_compare(search->step, zero) == 0)
		search->step = delta;
	if (gzs_exact_compare(delta, search->step) == 0)
		return NULL;
	double steps = gzs_exact_to_double(delta) / gzs_exact_to_double(search->step);
	if (steps < 0) {
		search->backward++;
		return "backward";
	}
	if (steps < GAP_STEPS) {
		search->irregular++;
		return NULL;
	}
	search->gaps++;
	search->missing += floor(steps - 0.5);
	return "gap";
}

static enum gzs_status examine(struct search *search, const struct gzs_stamp *before, const struct gzs_stamp *stamp)
{
	struct gzs_exact delta = difference(stamp, before);
	const char *word = classify(search, delta);
	if (!word)
		return GZS_OK;
	gzs_print(&search->out, "%s\t%" PRIu64 "\t", word, stamp->row);
	print_stamp(&search->out, before, '\t');
	print_stamp(&search->out, stamp, '\t');
	print_difference(&search->out, true, delta, '\n');
	return gzs_print_flush(&search->out, search->job->write, search->job->output);
}

static enum gzs_status examine_early(struct search *search)
{
	search->step = find_step(search);
	for (size_t i = 1; i < search->count; i++)
		GZS_TRY(examine(search, &search->early[i - 1], &search->early[i]));
	return GZS_OK;
}

static enum gzs_status search_stamp(void *context, const struct gzs_stamp *stamp)
{
	struct search *search = context;
	struct gzs_stamp before = search->last;
	search->last = *stamp;
	if (++search->count > STEP_STAMPS)
		return examine(search, &before, stamp);
	search->early[search->count - 1] = *stamp;
	return search->count == STEP_STAMPS ? examine_early(search) : GZS_OK;
}

static enum gzs_status print_totals(struct search *search)
{
	struct gzs_buffer *out = &search->out;
	if (search->count < STEP_STAMPS)
		GZS_TRY(examine_early(search));
	gzs_print(out, "stamps: %" PRIu64 "\n", search->count);
	if (search->count) {
		gzs_print(out, "first: ");
		print_stamp(out, &search->early[0], '\n');
		gzs_print(out, "last: ");
		print_stamp(out, &search->last, '\n');
	}
	bool has_step = gzs_exact_compare(search->step, zero) != 0;
	const char *unit = has_step ? gzs_time_unit_name(search->last.unit) : NULL;
	gzs_print(out, "step: ");
	print_difference(out, has_step, search->step, unit ? ' ' : '\n');
	if (unit)
		gzs_print(out, "%s\n", unit);
	gzs_print(out, "gaps: %" PRIu64 "\nmissing: ", search->gaps);
	gzs_print_fixed(out, search->missing, 0);
	gzs_print(out, "\nduplicates: %" PRIu64 "\nbackward steps: %" PRIu64 "\nirregular steps: %" PRIu64 "\n",
		  search->duplicates, search->backward, search->irregular);
	return gzs_print_flush(out, search->job->write, search->job->output);
}

enum gzs_status gzs_stamps_report_gaps(struct gzs_job *job, const struct gzs_layout *layout)
{
	struct search *search = calloc(1, sizeof *search);
	if (!search)
		return GZS_NO_MEMORY;
	search->job = job;
	enum gzs_status status = gzs_stamps_read(job, layout, search_stamp, search);
	if (status == GZS_OK || (gzs_status_is_damage(status) && search->count)) {
		enum gzs_status printed = print_totals(search);
		status = status == GZS_OK ? printed : status;
	}
	gzs_buffer_free(&search->out);
	free(search);
	return status;
}
