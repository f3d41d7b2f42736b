/* What the fuzzers share. Each one's first bytes choose its options; ./seeds writes inputs in those forms. */
#ifndef GZS_TESTS_FUZZ_H
#define GZS_TESTS_FUZZ_H

#include "../unit/streams.h"
#include "stream/writer.h"

/* A few bytes may rightly decode to 64 MiB, which would slow the search and show nothing new. */
#define FUZZ_MAX_RAW_BYTES ((size_t)1 << 16)

#define PICK(array, in) ((array)[gzs_cursor_byte(in) % GZS_COUNT_OF(array)])

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes);

/* The portable code's work, or with `vector` the fastest that this CPU has. */
static inline struct gzs_work *shared_work(bool vector)
{
	static struct gzs_work works[2];
	static bool ready;
	if (!ready) {
		gzs_work_init(&works[0]);
		gzs_work_init(&works[1]);
		works[0].kernels = &gzs_kernels_portable;
		ready = true;
	}
	return &works[vector];
}

/*
 * Reads a bare block: the fields of its head, then its payload, with no check on either. tests/support/seed.c writes
 * these. Returns the payload in memory of exactly its size, for the caller to free, or NULL at the end.
 */
static inline uint8_t *read_bare_block(struct gzs_cursor *in, struct gzs_frame *frame)
{
	*frame = (struct gzs_frame){.kind = GZS_FRAME_BLOCK};
	frame->block.kind = gzs_cursor_byte(in) & 15;
	frame->block.flags = gzs_cursor_byte(in) & 15;
	frame->block.raw_bytes = gzs_cursor_count(in, FUZZ_MAX_RAW_BYTES);
	frame->block.rows = gzs_cursor_count(in, FUZZ_MAX_RAW_BYTES);
	frame->block.time_min = gzs_cursor_signed(in);
	frame->block.time_max = gzs_cursor_signed(in);
	uint64_t claimed = gzs_cursor_varint(in);
	frame->payload_bytes = (size_t)GZS_MIN(claimed, in->left);
	const uint8_t *payload = gzs_cursor_take(in, frame->payload_bytes);
	return payload ? memcpy(must_allocate(frame->payload_bytes), payload, frame->payload_bytes) : NULL;
}

/* Makes a stream of up to eight bare blocks, in which every check holds however wrong the blocks are. */
static inline struct gzs_buffer seal_blocks(struct gzs_cursor *in)
{
	struct gzs_buffer stream = {0};
	struct gzs_writer writer = {0};
	struct gzs_frame frame;
	uint8_t *payload;
	CHECK(gzs_writer_begin(&writer, append, &stream, NULL) == GZS_OK);
	for (int count = 0; count < 8 && (payload = read_bare_block(in, &frame)); count++) {
		uint8_t *raw = must_allocate(frame.block.raw_bytes);
		if (gzs_block_decode(shared_work(true), &frame.block, payload, frame.payload_bytes, raw) == GZS_OK)
			frame.raw_check = gzs_check(&gzs_kernels_portable, raw, frame.block.raw_bytes);
		CHECK(gzs_writer_copy(&writer, &frame, payload) == GZS_OK);
		free(raw);
		free(payload);
	}
	CHECK(gzs_writer_end(&writer) == GZS_OK);
	gzs_writer_free(&writer);
	return stream;
}

static inline struct gzs_meaning read_meaning(struct gzs_cursor *in)
{
	static const struct gzs_meaning meanings[] = {
		{.decimal = 0},
		{.time_column = "1", .time_unit = GZS_UNIT_S, .decimal = '.'},
		{.time_column = "2", .time_unit = GZS_UNIT_NS, .decimal = ','},
		{.time_column = "1,2"},
		{.time_column = "none"},
		{.time_column = "1,2,3,4"},
		{.time_origin = GZS_ORIGIN_SERIAL, .missing = "0\nx", .types = "2=time\n3=text"},
		{.time_format = "%F %T", .separator = ',', .header_line = 2},
		{.header_line = GZS_HEADER_NONE, .types = "1=int\n2=float"},
		{.needs_time = true},
	};
	struct gzs_meaning meaning = PICK(meanings, in);
	/* The last choice takes any option's value from the input. */
	static const char *const names[] = {"time-format", "time-column", "type", "missing", "separator", "header"};
	for (unsigned i = 0; meaning.needs_time && i < 2; i++) {
		const char *name = PICK(names, in);
		char value[32] = "";
		for (size_t k = 0; k + 1 < sizeof value && (value[k] = (char)gzs_cursor_byte(in)); k++)
			continue;
		gzs_meaning_set(&meaning, name, value);
	}
	static const char *const orders[] = {NULL, "dmy", "mdy", "ymd"};
	const char *order = PICK(orders, in);
	CHECK(!order || !gzs_meaning_set(&meaning, "date-order", order));
	return meaning;
}

#endif
