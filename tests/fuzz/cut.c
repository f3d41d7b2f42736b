/* Any selection from the stream of any bytes, or from bare blocks. What is cut from a good stream must decode. */
#include "fuzz.h"

#include "query/compact.h"
#include "query/cut.h"

static const char *const columns[] = {NULL, "1", "2", "1,3-4", "temperature,time", "2-"};
static const char *const starts[] = {NULL, "2024-01-01T00:10", "1704067800", "0", "-5.5", "00:10", "1999-01-05"};
static const char *const ends[] = {NULL, "2024-01-01T00:30+00:00", "1704069000", "100", "12:00"};
static const size_t block_sizes[] = {700, 0, 400};

static struct gzs_cut_options read_selection(struct gzs_cursor *in)
{
	struct gzs_cut_options options = {.meaning = read_meaning(in)};
	const char *from = PICK(starts, in);
	const char *to = PICK(ends, in);
	CHECK(!from || gzs_time_bound_parse(from, &options.from));
	CHECK(!to || gzs_time_bound_parse(to, &options.to));
	options.columns = PICK(columns, in);
	options.first_row = gzs_cursor_byte(in);
	options.last_row = options.first_row ? options.first_row + gzs_cursor_byte(in) : gzs_cursor_byte(in);
	return options;
}

static struct gzs_buffer encode(const struct gzs_cursor *in, size_t block_bytes)
{
	static struct gzs_encoder *encoder;
	struct gzs_buffer stream = {0};
	CHECK(encoder || (encoder = gzs_encoder_new()));
	CHECK(gzs_encoder_set_level(encoder, GZS_LEVEL_MIN) == GZS_OK);
	CHECK(gzs_encoder_set_block_bytes(encoder, block_bytes) == GZS_OK);
	gzs_encoder_begin(encoder, append, &stream);
	gzs_encoder_write(encoder, in->at, in->left);
	CHECK(gzs_encoder_end(encoder) == GZS_OK);
	return stream;
}

/* Whatever the input, a compaction that succeeds is whole. Without recovery it has the same bytes. */
static void check_compaction(const struct gzs_buffer *stream, bool recover)
{
	struct gzs_buffer out = {0}, before = {0}, after = {0};
	struct gzs_compact *compact =
		gzs_compact_new(&(struct gzs_compact_options){.threads = 1, .recover = recover}, append, &out);
	CHECK(compact);
	if (gzs_compact_run(compact, read_cursor, &(struct gzs_cursor){.at = stream->data, .left = stream->size}) ==
	    GZS_OK) {
		CHECK(gzs_compact_end(compact) == GZS_OK && decode_onto(&out, &after) == GZS_OK);
		decode_onto(stream, &before);
		CHECK(recover || same(&before, &after));
	}
	gzs_compact_free(compact);
	gzs_buffer_free(&out);
	gzs_buffer_free(&before);
	gzs_buffer_free(&after);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	struct gzs_cursor in = {.at = data, .left = bytes};
	struct gzs_cut_options options = read_selection(&in);
	size_t block_bytes = PICK(block_sizes, &in);
	const unsigned how = gzs_cursor_byte(&in);
	const bool bare = how & 1, compacts = how & 2;
	options.recover = how & 4;
	struct gzs_buffer stream = bare ? seal_blocks(&in) : encode(&in, block_bytes);
	struct gzs_buffer part = {0};
	struct gzs_buffer raw = {0};

	if (options.recover && stream.size)
		stream.data[stream.size * (how >> 3) / 32] ^= 1;
	if (compacts)
		check_compaction(&stream, options.recover);

	bool resumable;
	struct gzs_cut *cut = gzs_cut_new(&options, append, &part);
	CHECK(cut);
	gzs_cut_set_input(cut, read_cursor, NULL, &(struct gzs_cursor){.at = stream.data, .left = stream.size});
	enum gzs_status status = gzs_cut_run(cut, &resumable);
	while (status != GZS_OK && resumable)
		status = gzs_cut_run(cut, &resumable);
	if (status == GZS_OK)
		status = gzs_cut_end(cut);
	if (!bare && status == GZS_OK)
		CHECK(decode_onto(&part, &raw) == GZS_OK);
	else if (!bare)
		CHECK(status == GZS_BAD_ARGUMENT && gzs_cut_report(cut).message[0]);
	gzs_cut_free(cut);
	gzs_buffer_free(&stream);
	gzs_buffer_free(&part);
	gzs_buffer_free(&raw);
	return 0;
}
