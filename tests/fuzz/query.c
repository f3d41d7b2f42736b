/*
 * Conditions, windows and lists of columns in any spelling, on any text or on bare blocks behind any ranges frame. The
 * input is an option byte, five lines of options, and the data. A cut and an aggregate must take the same rows.
 */
#include "fuzz.h"

#include "query/aggregate.h"
#include "query/cut.h"

enum { CONDITION, WINDOW, GROUP, COLUMNS, RANGES, LINE_COUNT };
#define LINE_BYTES 64

static int discard(void *context, const void *data, size_t bytes)
{
	(void)context;
	gzs_check(&gzs_kernels_portable, data, bytes);
	return 0;
}

static size_t read_line(struct gzs_cursor *in, char line[LINE_BYTES])
{
	size_t bytes = 0;
	for (unsigned byte; in->left && (byte = gzs_cursor_byte(in)) != '\n' && bytes < LINE_BYTES - 1;)
		line[bytes++] = (char)byte;
	line[bytes] = '\0';
	return bytes;
}

/* Copies a stream, with these ranges before each block. */
static struct gzs_buffer add_ranges(struct gzs_buffer plain, struct gzs_span ranges)
{
	struct gzs_buffer stream = {0};
	struct gzs_writer writer = {0};
	struct gzs_reader reader;
	gzs_reader_init_memory(&reader, plain.data, plain.size);
	CHECK(gzs_writer_begin(&writer, append, &stream, NULL) == GZS_OK);
	while (gzs_reader_next(&reader) == GZS_OK && reader.frame.kind != GZS_FRAME_NONE) {
		if (reader.frame.kind != GZS_FRAME_BLOCK || gzs_reader_payload(&reader) != GZS_OK)
			continue;
		CHECK(gzs_writer_put_ranges(&writer, &reader.frame, ranges) == GZS_OK);
		CHECK(gzs_writer_copy(&writer, &reader.frame, reader.payload) == GZS_OK);
	}
	CHECK(gzs_writer_end(&writer) == GZS_OK);
	gzs_writer_free(&writer);
	gzs_reader_free(&reader);
	gzs_buffer_free(&plain);
	return stream;
}

static struct gzs_buffer encode(const struct gzs_cursor *in)
{
	static struct gzs_encoder *encoder;
	struct gzs_buffer stream = {0};
	CHECK(encoder || (encoder = gzs_encoder_new()));
	CHECK(gzs_encoder_set_level(encoder, GZS_LEVEL_MIN) == GZS_OK);
	CHECK(gzs_encoder_set_block_bytes(encoder, 900) == GZS_OK);
	gzs_encoder_begin(encoder, append, &stream);
	gzs_encoder_write(encoder, in->at, in->left);
	CHECK(gzs_encoder_end(encoder) == GZS_OK);
	return stream;
}

/* These two return the count of rows taken, or -1 after a failure. */
static int64_t run_cut(const struct gzs_buffer *stream, struct gzs_where *where)
{
	struct gzs_cut *cut = gzs_cut_new(&(struct gzs_cut_options){.where = where}, discard, NULL);
	struct gzs_cursor in = {.at = stream->data, .left = stream->size};
	bool resumable;
	CHECK(cut);
	gzs_cut_set_input(cut, read_cursor, NULL, &in);
	const int64_t rows = gzs_cut_run(cut, &resumable) == GZS_OK ? (int64_t)gzs_cut_report(cut).rows : -1;
	gzs_cut_free(cut);
	return rows;
}

static int64_t run_aggregate(const struct gzs_buffer *stream, struct gzs_selection *selection,
			     char lines[LINE_COUNT][LINE_BYTES], bool correlates)
{
	struct gzs_cursor in = {.at = stream->data, .left = stream->size};
	struct gzs_job job = {
		.read = read_cursor, .input = &in, .write = discard, .selection = selection, .threads = 1};
	struct gzs_aggregate aggregate = {&job, .options.correlate = correlates ? "temperature" : NULL};
	job.group = *lines[GROUP] ? lines[GROUP] : NULL;
	aggregate.options.columns = *lines[COLUMNS] ? lines[COLUMNS] : NULL;
	CHECK(gzs_aggregate_set_functions(&aggregate.options, "mean,count,sum,min,max,first,last,stddev"));
	if (!gzs_window_parse(lines[WINDOW], &aggregate.options.window))
		aggregate.options.window = (struct gzs_window){0};
	const enum gzs_status status = gzs_aggregate_read(&aggregate);
	const int64_t rows = status == GZS_OK ? (int64_t)aggregate.rows : -1;
	if (status == GZS_OK || gzs_status_is_damage(status))
		gzs_aggregate_write(&aggregate);
	gzs_aggregate_free(&aggregate);
	return rows;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	struct gzs_cursor in = {.at = data, .left = bytes};
	const unsigned choice = gzs_cursor_byte(&in);
	const bool bare = choice & 1;
	char lines[LINE_COUNT][LINE_BYTES];
	struct gzs_span ranges = {(const uint8_t *)lines[RANGES], 0};
	for (size_t i = 0; i < LINE_COUNT; i++)
		ranges.bytes = read_line(&in, lines[i]);
	struct gzs_buffer stream = bare ? add_ranges(seal_blocks(&in), ranges) : encode(&in);
	struct gzs_selection selection = {0};
	gzs_where_add(&selection.where, lines[CONDITION]);
	const int64_t aggregated = run_aggregate(&stream, &selection, lines, choice & 2);
	const int64_t kept = run_cut(&stream, &selection.where);
	CHECK(bare || aggregated < 0 || kept < 0 || aggregated == kept);
	gzs_where_free(&selection.where);
	gzs_buffer_free(&stream);
	return 0;
}
