#include "codec/search/search.h"

#include "codec/search/effort.h"
#include "codec/search/estimate.h"
#include "codec/transform/floats.h"
#include "codec/transform/plain.h"
#include "codec/transform/scale.h"
#include "codec/transform/split.h"

/* A move nests up to three steps, and the deepest must still hold a column. */
#define LAST_DEPTH_FOR_MOVES (GZS_RECIPE_MAX_DEPTH - 5)

void *gzs_search_take(struct gzs_search *search, size_t count, size_t size)
{
	void *memory = search->out->failed ? NULL : gzs_arena_take(&search->work->arena, count, size);
	search->out->failed = !memory;
	return memory;
}

struct gzs_sequence gzs_sequence_below(struct gzs_search *search, const struct gzs_sequence *parent, const void *words,
				       size_t count)
{
	struct gzs_sequence child = *parent;
	child.words = words;
	child.count = count;
	child.depth++;
	child.period = 0;
	search->work_done += count;
	return child;
}

void gzs_search_counts(struct gzs_search *search, const struct gzs_sequence *parent, const uint32_t *counts,
		       size_t count)
{
	struct gzs_sequence child = gzs_sequence_below(search, parent, counts, count);
	child.width = 4;
	child.floats = false;
	child.differences = 0;
	child.moves = GZS_MOVE_BIT(PREDICT);
	/* Lengths have lengths of their own only where that shrinks them, so the nesting ends. */
	if (count <= parent->count / 2)
		child.moves |= GZS_MOVE_BIT(DOMINANT) | GZS_MOVE_BIT(REPEATS) | GZS_MOVE_BIT(SCALE);
	gzs_search_sequence(search, &child);
}

static const struct {
	gzs_move_write *write;
	unsigned variants;
} moves[GZS_MOVE_COUNT] = {
	[GZS_MOVE_PARTS] = {gzs_move_parts, 1},     [GZS_MOVE_DOMINANT] = {gzs_move_dominant, 1},
	[GZS_MOVE_RUNS] = {gzs_move_runs, 1},       [GZS_MOVE_REPEATS] = {gzs_move_repeats, 3},
	[GZS_MOVE_SCALE] = {gzs_move_scale, 1},     [GZS_MOVE_DICTIONARY] = {gzs_move_dictionary, 2},
	[GZS_MOVE_FLOATS] = {gzs_move_floats, 2},   [GZS_MOVE_SENTINEL] = {gzs_move_sentinel, 1},
	[GZS_MOVE_PREDICT] = {gzs_move_predict, 3}, [GZS_MOVE_QUANTUM] = {gzs_move_quantum, 1},
	[GZS_MOVE_ADAPT] = {gzs_move_adapt, 1},
};

/* A move closes itself and those before it to the sequence below, unless it opens them again. */
static bool play(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned move, unsigned variant)
{
	struct gzs_sequence rest = *sequence;
	rest.moves &= ~0U << (move + 1);
	struct gzs_arena_mark mark = search->work->arena.top;
	bool written = true;
	if (move < GZS_MOVE_COUNT)
		written = moves[move].write(search, &rest, variant);
	else if (!gzs_search_siblings(search, &rest) && !gzs_search_echo(search, &rest))
		gzs_search_leaf(search, &rest);
	gzs_arena_release(&search->work->arena, mark);
	return written;
}

static bool is_open(const struct gzs_search *search, const struct gzs_sequence *sequence, unsigned move)
{
	return move == GZS_MOVE_COUNT || (sequence->moves & search->effort->moves) >> move & 1;
}

/*
 * Candidate columns for one sequence. The best so far lies in the output from `start`, and the next is written after
 * it.
 */
struct contest {
	size_t start;
	size_t best_bytes;
	uint64_t work_before;
	uint64_t best_work;
};

/* Keeps the column just written if it is the smaller. */
static bool settle(struct gzs_search *search, struct contest *contest)
{
	struct gzs_buffer *out = search->out;
	size_t bytes = out->size - contest->start - contest->best_bytes;
	bool better = !out->failed && bytes && (!contest->best_bytes || bytes < contest->best_bytes);
	if (better) {
		memmove(out->data + contest->start, out->data + out->size - bytes, bytes);
		contest->best_bytes = bytes;
		contest->best_work = search->work_done;
	}
	out->size = contest->start + contest->best_bytes;
	search->work_done = contest->work_before;
	return better;
}

static unsigned play_first(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned move)
{
	while (!is_open(search, sequence, move) || !play(search, sequence, move, 0))
		move++;
	return move;
}

/* Plays the first move that is judged to pay, and returns it. One that is in doubt must beat the next. */
static unsigned play_by_judgement(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	struct contest contest = {.start = search->out->size, .work_before = search->work_done};
	unsigned move = play_first(search, sequence, 0);
	if (!search->in_doubt)
		return move;
	search->in_doubt = false;
	settle(search, &contest);
	unsigned next = play_first(search, sequence, move + 1);
	search->in_doubt = false;
	move = settle(search, &contest) ? next : move;
	search->work_done = contest.best_work;
	return move;
}

/*
 * Each candidate is finished at the default effort, and only the winner at the full one, so the costs add and do not
 * multiply.
 */
static void play_by_trial(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	const struct gzs_effort *effort = search->effort;
	struct contest contest = {.start = search->out->size, .work_before = search->work_done};
	search->effort = gzs_effort_of(GZS_LEVEL_DEFAULT);
	unsigned best_move = play_by_judgement(search, sequence);
	unsigned best_variant = 0;
	settle(search, &contest);
	for (unsigned move = 0; move <= GZS_MOVE_COUNT; move++) {
		bool tried = move == GZS_MOVE_COUNT || (sequence->moves & effort->trial_moves) >> move & 1;
		unsigned variants = move < GZS_MOVE_COUNT ? moves[move].variants : 1;
		for (unsigned variant = 1; tried && variant <= variants; variant++) {
			if (play(search, sequence, move, variant) && settle(search, &contest)) {
				best_move = move;
				best_variant = variant;
			}
		}
	}
	search->effort = effort;
	if (!play(search, sequence, best_move, best_variant))
		play_by_judgement(search, sequence);
	search->in_doubt = false;
	settle(search, &contest);
	search->work_done = contest.best_work;
}

void gzs_search_sequence(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	if (!sequence->count || search->out->failed)
		return;
	if (sequence->count > 2 &&
	    gzs_ramp_write(search->out, search->work->kernels, sequence->width, sequence->words, sequence->count))
		return;
	if (sequence->depth > LAST_DEPTH_FOR_MOVES)
		play(search, sequence, GZS_MOVE_COUNT, 0);
	else if (sequence->moves & search->effort->trial_moves)
		play_by_trial(search, sequence);
	else
		play_by_judgement(search, sequence);
}

/* Narrow words become 32-bit integers in the same order. */
static bool widen_narrow(struct gzs_search *search, enum gzs_type type, struct gzs_sequence *sequence)
{
	unsigned width = gzs_type_width(type);
	uint32_t *wide = gzs_search_take(search, sequence->count, sizeof *wide);
	uint16_t *ordered = type == GZS_F16 ? gzs_search_take(search, sequence->count, width) : NULL;
	if (search->out->failed)
		return false;
	if (ordered) {
		struct gzs_map order = gzs_order_map(width);
		order.apply(&order, search->work->kernels, sequence->words, ordered, sequence->count);
		gzs_order_write(search->out, &order);
		*sequence = gzs_sequence_below(search, sequence, ordered, sequence->count);
	}
	bool has_sign = gzs_type_is_signed(type) || ordered;
	struct gzs_map scale = gzs_scale_map(width, 4, has_sign ? 0 : UINT64_C(1) << (8 * width - 1), 1);
	gzs_scale_forward(&scale, search->work->kernels, sequence->words, wide, sequence->count);
	gzs_scale_write(search->out, &scale);
	*sequence = gzs_sequence_below(search, sequence, wide, sequence->count);
	sequence->width = 4;
	sequence->floats = false;
	return true;
}

/* For a patient caller, the default level has an effort of its own, which is tried before the usual one. */
static const struct gzs_effort *lower_effort(const struct gzs_search *search)
{
	int level = search->effort->lower_level;
	bool is_due = search->patient && level == GZS_LEVEL_DEFAULT && search->effort != &gzs_effort_patient;
	return is_due ? &gzs_effort_patient : gzs_effort_of(level);
}

/* More effort can judge worse, so the lower efforts that this one names have their turn too. */
static void search_by_efforts(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	const struct gzs_effort *effort = search->effort;
	struct contest contest = {.start = search->out->size, .work_before = search->work_done};
	for (;; search->effort = lower_effort(search)) {
		search->has_no_echo = false;
		gzs_search_sequence(search, sequence);
		if (!effort->lower_level || (search->effort == effort && search->is_settled))
			return;
		settle(search, &contest);
		if (!search->effort->lower_level)
			break;
	}
	search->effort = effort;
	search->work_done = contest.best_work;
}

static void search_segment(struct gzs_search *search, enum gzs_type type, const void *values, size_t count)
{
	struct gzs_buffer *out = search->out;
	size_t start = out->size;
	unsigned width = gzs_type_width(type);
	struct gzs_arena_mark mark = search->work->arena.top;
	struct gzs_sequence sequence = {.words = values,
					.count = count,
					.width = width,
					.floats = gzs_type_is_float(type),
					.moves = GZS_EVERY_MOVE,
					.depth = 2};
	/* Parts would no longer line up with the rows of other columns. */
	sequence.moves &= search->siblings ? ~GZS_MOVE_BIT(PARTS) : GZS_EVERY_MOVE;
	search->is_settled = search->is_sound = false;
	search->segment_count = count;
	search->segment_end += count;
	search->work_done = 2 * (uint64_t)count; /* this step, and a split above it */
	if (width >= 4 || widen_narrow(search, type, &sequence))
		search_by_efforts(search, &sequence);
	gzs_arena_release(&search->work->arena, mark);
	if (out->size - start > count * width || search->work_done > GZS_RECIPE_MAX_WORK * (uint64_t)count) {
		out->size = start;
		gzs_store_write(out, width, values, count);
	}
}

static void search_segments(struct gzs_search *search, enum gzs_type type, const void *values, size_t count)
{
	unsigned width = gzs_type_width(type);
	search->segment_end = 0;
	size_t segments = (count - 1) / search->effort->segment_count + 1;
	size_t length = (count - 1) / segments + 1;
	if (segments > 1)
		gzs_split_write(search->out, length);
	for (size_t start = 0; start < count; start += length)
		search_segment(search, type, (const uint8_t *)values + start * width, GZS_MIN(length, count - start));
}

void gzs_search_column(struct gzs_work *work, const struct gzs_column_options *options, enum gzs_type type,
		       const void *values, size_t count, struct gzs_buffer *out)
{
	unsigned width = gzs_type_width(type);
	struct gzs_search search = {.work = work, .out = out, .value_width = width, .siblings = options->siblings};
	search.patient = options->patient && !work->compatible;
	search.effort = search.patient && options->level == GZS_LEVEL_DEFAULT ? &gzs_effort_patient
									      : gzs_effort_of(options->level);
	if (count > 2 && gzs_ramp_write(out, work->kernels, width, values, count))
		return;
	struct contest contest = {.start = out->size};
	search_segments(&search, type, values, count);
	/* Long segments save tables, and short ones follow a series that changes, so the highest levels try both. */
	const struct gzs_effort *shorter = gzs_effort_of(GZS_LEVEL_DEFAULT + 1);
	if (search.effort->segment_count == shorter->segment_count || count <= shorter->segment_count)
		return;
	settle(&search, &contest);
	search.effort = shorter;
	search_segments(&search, type, values, count);
	settle(&search, &contest);
}

uint64_t gzs_search_estimate_bits(struct gzs_work *work, enum gzs_type type, const void *values, size_t count)
{
	struct gzs_sequence sequence = {
		.words = values, .count = count, .width = gzs_type_width(type), .floats = gzs_type_is_float(type)};
	struct gzs_windows sample = gzs_windows_of(count, 6);
	return gzs_estimate_sequence(work, &sequence, &sample) * count / GZS_BIT;
}
