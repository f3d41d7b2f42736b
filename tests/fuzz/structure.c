/* Any bytes as an instrument's file: every finder's spans cover them, they come back, and a recording's rows end. */
#include "fuzz.h"

#include "container/recording.h"
#include "detect/detect.h"
#include "detect/structure.h"

#define MOST_ROWS 64

static void check_finder(gzs_structure_find *find, const struct gzs_block_plan *plan, const uint8_t *raw)
{
	struct gzs_work *work = shared_work(true);
	struct gzs_arena_mark mark = work->arena.top;
	struct gzs_structure structure = {0};
	CHECK(find(work, plan, raw, &structure) == GZS_OK);
	size_t bytes = 0;
	for (size_t i = 0; i < structure.map.count; i++) {
		CHECK(structure.map.tracks[i] < structure.map.track_count && structure.map.lengths[i]);
		bytes += structure.map.lengths[i];
	}
	CHECK(!structure.part_count || bytes == plan->bytes);
	gzs_arena_release(&work->arena, mark);
}

static void check_recording(const uint8_t *raw, size_t bytes)
{
	static struct gzs_recording recording;
	struct gzs_container container;
	if (!gzs_container_read(raw, bytes, &container) || !container.format->name_channel ||
	    !gzs_recording_init(&recording, &container))
		return;
	CHECK(container.header_bytes <= bytes);
	for (size_t field = 0; field < recording.row.field_count; field++) {
		char name[GZS_CHANNEL_NAME_BYTES];
		gzs_recording_name(&container, raw, field, name);
		CHECK(field + 1 < recording.row.field_count || strcmp(name, "time") == 0);
	}
	uint8_t *rows = must_allocate(MOST_ROWS * recording.row.record_bytes);
	size_t at = container.header_bytes, total = 0;
	for (size_t count = 1, used; count; at += used, total += count)
		count = gzs_recording_rows(&recording, raw + at, bytes - at, &used, rows, MOST_ROWS);
	CHECK(at <= bytes && total <= bytes);
	free(rows);
}

static void check_round_trip(const uint8_t *raw, size_t bytes)
{
	static struct gzs_encoder *encoder;
	struct gzs_buffer stream = {0}, back = {0};
	CHECK(encoder || (encoder = gzs_encoder_new()));
	CHECK(gzs_encoder_begin(encoder, append, &stream) == GZS_OK &&
	      gzs_encoder_write(encoder, raw, bytes) == GZS_OK);
	CHECK(gzs_encoder_end(encoder) == GZS_OK && stream.size <= gzs_encode_bound(encoder, bytes));
	CHECK(decode_onto(&stream, &back) == GZS_OK && back.size == bytes && memcmp(back.data, raw, bytes) == 0);
	gzs_buffer_free(&stream);
	gzs_buffer_free(&back);
}

/* The finders pass over short blocks, so the first byte says how often the rest is repeated. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	if (bytes < 2)
		return 0;
	size_t copies = 1 + data[0] % 4U, each = bytes - 1;
	uint8_t *raw = must_allocate(copies * each);
	for (size_t i = 0; i < copies; i++)
		memcpy(raw + i * each, data + 1, each);
	struct gzs_guess guess;
	gzs_detect_records(shared_work(true), raw, copies * each, false, true, &guess);
	struct gzs_block_plan plan = {.bytes = copies * each, .layout = guess.layout, .lead_bytes = guess.lead_bytes};
	check_finder(gzs_find_members, &plan, raw);
	check_finder(gzs_find_messages, &plan, raw);
	check_finder(gzs_find_regions, &plan, raw);
	check_finder(gzs_find_bursts, &plan, raw);
	check_recording(raw, plan.bytes);
	/* Coding takes far longer than finding, so only some inputs get it. */
	if (bytes % 8 == 1)
		check_round_trip(raw, plan.bytes);
	free(raw);
	return 0;
}
