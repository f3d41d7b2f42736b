#include "detect/structure.h"

#include "detect/division.h"
#include "detect/split.h"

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
	plan->doubtful = !plan->planar && bytes < 65536;
	if (part->layout)
		plan->layout = *part->layout;
	if (part->coding == GZS_PART_MESSAGES)
		find_fields(encoder.work, raw, part->stride, plan);
	if (part->coding == GZS_PART_ARRAY)
		find_layout(encoder.work, raw, plan);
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

/* Appends a payload of spans, or nothing if the finder finds none. */
static enum gzs_status offer(struct encoder encoder, gzs_structure_find *find, const struct gzs_block_plan *plan,
			     const uint8_t *raw)
{
	struct gzs_arena_mark mark = encoder.work->arena.top;
	struct gzs_structure structure = {0};
	enum gzs_status status = find(encoder.work, plan, raw, &structure);
	const struct gzs_span_map *map = &structure.map;
	bool fits = map->count <= GZS_SPANS_MAX_SPANS && map->track_count <= GZS_MIN(plan->bytes, GZS_SPANS_MAX_TRACKS);
	if (status == GZS_OK && structure.part_count && fits)
		status = encode_spans(encoder, &structure, raw);
	gzs_arena_release(&encoder.work->arena, mark);
	return status;
}

/*
 * What content suggests may be chance, so those spans must beat the plain block, and by enough to make up for having no
 * rows. What a header says is taken as it is.
 */
static enum gzs_status encode_block(struct encoder encoder, const struct gzs_block_plan *plan, const uint8_t *raw,
				    struct gzs_block_head *head)
{
	static const struct {
		gzs_structure_find *find;
		enum gzs_suspicion own;
	} finders[] = {{gzs_find_signals, GZS_SUSPECT_SIGNALS},
		       {gzs_find_members, GZS_SUSPECT_MEMBERS},
		       {gzs_find_messages, GZS_SUSPECT_MESSAGES},
		       {gzs_find_regions, GZS_SUSPECT_ANYTHING},
		       {gzs_find_bursts, GZS_SUSPECT_BURSTS}};
	struct gzs_buffer *out = encoder.out;
	size_t start = out->size, best = 0;
	bool is_known = plan->suspicion > GZS_SUSPECT_ANYTHING;
	if (!is_known) {
		GZS_TRY(gzs_block_encode(encoder.work, encoder.options, plan, raw, head, out));
		best = out->size - start;
	}
	for (size_t i = 0; i < GZS_COUNT_OF(finders) && encoder.depth < GZS_SPANS_MAX_DEPTH; i++) {
		if (plan->suspicion != finders[i].own &&
		    (plan->suspicion != GZS_SUSPECT_ANYTHING || finders[i].own > GZS_SUSPECT_ANYTHING))
			continue;
		GZS_TRY(offer(encoder, finders[i].find, plan, raw));
		size_t bytes = out->size - start - best, to_beat = best ? best - best / 128 : plan->bytes;
		bool wins = bytes && bytes < to_beat;
		if (wins) {
			memmove(out->data + start, out->data + start + best, bytes);
			*head = (struct gzs_block_head){.kind = GZS_BLOCK_SPANS, .raw_bytes = plan->bytes};
		}
		best = wins ? bytes : best;
		out->size = start + best;
		if (wins && bytes < to_beat - to_beat / 8)
			break;
	}
	return best ? GZS_OK : gzs_block_encode(encoder.work, encoder.options, plan, raw, head, out);
}

enum gzs_status gzs_structure_encode(struct gzs_work *work, const struct gzs_block_options *options,
				     const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				     struct gzs_buffer *out)
{
	work->compatible = options->compatible;
	return encode_block((struct encoder){work, options, 0, out}, plan, raw, head);
}
