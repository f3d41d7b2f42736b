#include "detect/structure.h"

#include "detect/division.h"
#include "detect/split.h"

#define DRAFT_LEVEL 4
/* In a shorter part, libzstd is always tried. */
#define SHORT_PART_BYTES 65536

enum gzs_status gzs_structure_init(struct gzs_work *work, size_t spans, size_t parts, struct gzs_structure *structure)
{
	*structure = (struct gzs_structure){.parts = gzs_arena_take(&work->arena, parts, sizeof *structure->parts)};
	structure->map.tracks = gzs_arena_take(&work->arena, spans, sizeof(uint32_t));
	structure->map.lengths = gzs_arena_take(&work->arena, spans, sizeof(uint32_t));
	return structure->parts && structure->map.tracks && structure->map.lengths ? GZS_OK : GZS_NO_MEMORY;
}

void gzs_structure_add_span(struct gzs_structure *structure, size_t track, size_t bytes)
{
	struct gzs_span_map *map = &structure->map;
	if (bytes) {
		map->tracks[map->count] = (uint32_t)track;
		map->lengths[map->count++] = (uint32_t)bytes;
	}
}

size_t gzs_structure_add_part(struct gzs_structure *structure, struct gzs_part part)
{
	structure->parts[structure->part_count++] = part;
	structure->map.track_count += part.track_count;
	return structure->map.track_count - part.track_count;
}

struct encoder {
	struct gzs_work *work;
	const struct gzs_block_options *options;
	unsigned depth; /* of the blocks of spans around the block in hand */
	bool is_draft;  /* only its size is wanted, to compare ways of coding a block */
	struct gzs_buffer *out;
};

static enum gzs_status encode_block(struct encoder encoder, const struct gzs_block_plan *plan, const uint8_t *raw,
				    struct gzs_block_head *head);

static enum gzs_status encode_inner(struct encoder encoder, const struct gzs_block_plan *plan, const uint8_t *raw)
{
	struct gzs_block_head head;
	size_t start = encoder.out->size;
	GZS_TRY(encode_block(encoder, plan, raw, &head));
	return gzs_spans_wrap(&head, plan->planar && head.kind == GZS_BLOCK_RECORDS, start, encoder.out);
}

static enum gzs_status encode_file(struct encoder encoder, struct gzs_block_plan *plan, const uint8_t *raw,
				   size_t bytes)
{
	struct gzs_splitter *splitter = gzs_arena_take(&encoder.work->arena, 1, sizeof *splitter);
	struct gzs_block_options *options = gzs_arena_take(&encoder.work->arena, 1, sizeof *options);
	if (!splitter || !options)
		return GZS_NO_MEMORY;
	*options = *encoder.options;
	options->window_nanos = 0;
	options->block_bytes = bytes;
	gzs_splitter_init(splitter, options);
	splitter->in_file = true;
	for (size_t at = 0; at < bytes; at += plan->bytes) {
		GZS_TRY(gzs_split(splitter, encoder.work, raw + at, bytes - at, GZS_SPLIT_END, plan));
		GZS_TRY(encode_inner(encoder, plan, raw + at));
	}
	return GZS_OK;
}

static void find_fields(const struct gzs_work *work, const uint8_t *raw, size_t stride, struct gzs_block_plan *plan)
{
	struct gzs_spots spots;
	struct gzs_division division;
	if (stride > GZS_DIVISION_MAX_STRIDE)
		return;
	gzs_spots_init(&spots, raw, plan->bytes, work->kernels, true);
	gzs_division_find(&spots, stride, &division);
	if (division.layout.kind == GZS_LAYOUT_RECORDS) {
		plan->layout = division.layout;
		plan->lead_bytes = division.lead_bytes;
	}
}

static void find_layout(struct gzs_work *work, const uint8_t *raw, struct gzs_block_plan *plan)
{
	struct gzs_guess guess;
	gzs_detect_records(work, raw, plan->bytes, true, true, &guess);
	plan->layout = guess.layout;
	plan->lead_bytes = GZS_MIN(guess.lead_bytes, plan->bytes);
	plan->doubtful |= guess.doubtful;
	plan->suspicion = GZS_SUSPECT_BURSTS;
}

/* For a draft. A long block is then given to libzstd only if a sample says that it will win. */
static void make_hasty(struct gzs_block_plan *plan)
{
	plan->patient = false;
	plan->doubtful &= plan->bytes < SHORT_PART_BYTES;
}

static enum gzs_status encode_part(struct encoder encoder, const struct gzs_part *part, const uint8_t *raw,
				   size_t bytes)
{
	struct gzs_block_plan *plan = gzs_arena_take_zeroed(&encoder.work->arena, 1, sizeof *plan);
	if (!plan)
		return GZS_NO_MEMORY;
	if (part->coding == GZS_PART_FILE)
		return encode_file(encoder, plan, raw, bytes);
	plan->bytes = bytes;
	plan->layout.kind = GZS_LAYOUT_BYTES;
	plan->patient = true;
	plan->planar = part->coding == GZS_PART_PLANES;
	plan->doubtful = !plan->planar && bytes < SHORT_PART_BYTES;
	if (part->layout)
		plan->layout = *part->layout;
	if (part->coding == GZS_PART_MESSAGES)
		find_fields(encoder.work, raw, part->stride, plan);
	if (part->coding == GZS_PART_ARRAY)
		find_layout(encoder.work, raw, plan);
	if (encoder.is_draft)
		make_hasty(plan);
	return encode_inner(encoder, plan, raw);
}

static enum gzs_status encode_spans(struct encoder encoder, const struct gzs_structure *structure, const uint8_t *raw)
{
	struct gzs_arena *arena = &encoder.work->arena;
	const size_t *starts = gzs_spans_starts(arena, &structure->map);
	const uint8_t *joined = gzs_spans_gather(arena, &structure->map, raw);
	if (!starts || !joined)
		return GZS_NO_MEMORY;
	struct gzs_arena_mark mark = arena->top;
	GZS_TRY(gzs_spans_write_map(encoder.work, encoder.options->level, &structure->map, encoder.out));
	encoder.depth++;
	for (const struct gzs_part *part = structure->parts; part < structure->parts + structure->part_count; part++) {
		gzs_arena_release(arena, mark);
		if (starts[part->track_count] > *starts)
			GZS_TRY(encode_part(encoder, part, joined + *starts, starts[part->track_count] - *starts));
		starts += part->track_count;
	}
	return GZS_OK;
}

/* Appends the block as those spans, or as a plain one if there are none. */
static enum gzs_status encode_as(struct encoder encoder, const struct gzs_structure *structure,
				 const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head)
{
	if (!structure->part_count)
		return gzs_block_encode(encoder.work, encoder.options, plan, raw, head, encoder.out);
	struct gzs_arena_mark mark = encoder.work->arena.top;
	*head = (struct gzs_block_head){.kind = GZS_BLOCK_SPANS, .raw_bytes = plan->bytes};
	/* The inner blocks must not overwrite the ranges of the plain block, which may yet win. */
	struct gzs_buffer *ranges = encoder.work->ranges;
	encoder.work->ranges = NULL;
	enum gzs_status status = encode_spans(encoder, structure, raw);
	encoder.work->ranges = ranges;
	gzs_arena_release(&encoder.work->arena, mark);
	return status;
}

/* The structure stays in the arena. It has no parts if the finder finds none, or more than a block can hold. */
static enum gzs_status find_structure(struct gzs_work *work, gzs_structure_find *find,
				      const struct gzs_block_plan *plan, const uint8_t *raw,
				      struct gzs_structure *structure)
{
	struct gzs_arena_mark mark = work->arena.top;
	*structure = (struct gzs_structure){0};
	GZS_TRY(find(work, plan, raw, structure));
	const struct gzs_span_map *map = &structure->map;
	if (map->count > GZS_SPANS_MAX_SPANS || map->track_count > GZS_MIN(plan->bytes, GZS_SPANS_MAX_TRACKS))
		structure->part_count = 0;
	if (!structure->part_count)
		gzs_arena_release(&work->arena, mark);
	return GZS_OK;
}

/* Ways to code one block. The best so far lies in the output from `start`. */
struct contest {
	struct encoder encoder;
	const struct gzs_block_plan *plan;
	const uint8_t *raw;
	size_t start;
	size_t best_bytes; /* 0 before the first */
	struct gzs_structure best;
	struct gzs_block_head *head;
};

/*
 * The plain block enters first. What content suggests may be chance, so spans must beat it by enough to make up for
 * having no rows. Of two close drafts the later wins: its finder places boundaries more exactly, which tells in full.
 */
static enum gzs_status enter(struct contest *contest, const struct gzs_structure *structure)
{
	struct gzs_buffer *out = contest->encoder.out;
	struct gzs_block_head head;
	GZS_TRY(encode_as(contest->encoder, structure, contest->plan, contest->raw, &head));
	const size_t best = contest->best_bytes, bytes = out->size - contest->start - best;
	const size_t to_beat =
		!contest->best.part_count ? best - best / 128 : best + (contest->encoder.is_draft ? best / 64 : 0);
	if (!best || bytes < to_beat) {
		memmove(out->data + contest->start, out->data + contest->start + best, bytes);
		contest->best_bytes = bytes;
		contest->best = *structure;
		*contest->head = head;
	}
	out->size = contest->start + contest->best_bytes;
	return GZS_OK;
}

static enum gzs_status hold_contest(struct contest *contest)
{
	static gzs_structure_find *const finders[] = {gzs_find_messages, gzs_find_regions, gzs_find_bursts};
	const enum gzs_suspicion suspicion = contest->plan->suspicion;
	const size_t end = suspicion == GZS_SUSPECT_MESSAGES ? 1 : GZS_COUNT_OF(finders);
	for (size_t i = suspicion == GZS_SUSPECT_BURSTS ? end - 1 : 0; i < end; i++) {
		struct gzs_structure structure;
		GZS_TRY(find_structure(contest->encoder.work, finders[i], contest->plan, contest->raw, &structure));
		if (!structure.part_count)
			continue;
		if (!contest->best_bytes)
			GZS_TRY(enter(contest, &(struct gzs_structure){0}));
		const size_t before = contest->best_bytes;
		GZS_TRY(enter(contest, &structure));
		/* One that saves this much has found what the block is made of. */
		if (contest->best_bytes < before - before / 8)
			break;
	}
	return GZS_OK;
}

/* Up to the default level the contest is among drafts, which take a fraction of the time, and only the winner is coded
 * in full. */
static enum gzs_status encode_best(struct encoder encoder, const struct gzs_block_plan *plan, const uint8_t *raw,
				   struct gzs_block_head *head)
{
	struct contest contest = {
		.encoder = encoder, .plan = plan, .raw = raw, .start = encoder.out->size, .head = head};
	if (encoder.options->level <= GZS_LEVEL_DEFAULT) {
		struct gzs_block_options *options = gzs_arena_take(&encoder.work->arena, 1, sizeof *options);
		struct gzs_block_plan *hasty = gzs_arena_take(&encoder.work->arena, 1, sizeof *hasty);
		if (!options || !hasty)
			return GZS_NO_MEMORY;
		*options = *encoder.options;
		options->level = DRAFT_LEVEL;
		*hasty = *plan;
		make_hasty(hasty);
		contest.encoder.options = options;
		contest.encoder.is_draft = true;
		contest.plan = hasty;
	}
	GZS_TRY(hold_contest(&contest));
	if (contest.best_bytes && !contest.encoder.is_draft)
		return GZS_OK;
	encoder.out->size = contest.start;
	return encode_as(encoder, &contest.best, plan, raw, head);
}

static enum gzs_status encode_block(struct encoder encoder, const struct gzs_block_plan *plan, const uint8_t *raw,
				    struct gzs_block_head *head)
{
	struct gzs_work *work = encoder.work;
	const size_t start = encoder.out->size;
	if (plan->suspicion == GZS_SUSPECT_NOTHING || encoder.is_draft || encoder.depth == GZS_SPANS_MAX_DEPTH)
		return gzs_block_encode(work, encoder.options, plan, raw, head, encoder.out);
	struct gzs_arena_mark mark = work->arena.top;
	if (plan->suspicion > GZS_SUSPECT_ANYTHING) {
		/* What a header says is taken as it is. */
		struct gzs_structure structure;
		GZS_TRY(find_structure(work,
				       plan->suspicion == GZS_SUSPECT_SIGNALS ? gzs_find_signals : gzs_find_members,
				       plan, raw, &structure));
		GZS_TRY(encode_as(encoder, &structure, plan, raw, head));
	} else {
		GZS_TRY(encode_best(encoder, plan, raw, head));
	}
	gzs_arena_release(&work->arena, mark);
	if (head->kind != GZS_BLOCK_SPANS || encoder.out->size - start < plan->bytes)
		return GZS_OK;
	encoder.out->size = start;
	return gzs_block_encode(work, encoder.options, plan, raw, head, encoder.out);
}

enum gzs_status gzs_structure_encode(struct gzs_work *work, const struct gzs_block_options *options,
				     const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				     struct gzs_buffer *out)
{
	work->compatible = options->compatible;
	return encode_block((struct encoder){work, options, 0, false, out}, plan, raw, head);
}
