/* Any bytes under any options come back, and the stream depends on neither the CPU nor the sizes of the writes. */
#include "fuzz.h"

#include "stream/encoder.h"

static const char *const layouts[] = {"auto", "text", "bytes", "f64", "f32",   "f16",    "i64",          "i32",
				      "i16",  "u8",   "u64",   "tv",  "f64be", "i16*12", "u32be,i8,f32", "u32"};
static const size_t block_sizes[] = {0, 0, 0, 300, 1000, 4096};
static const uint64_t windows[] = {0, 0, 0, UINT64_C(3600000000000)};

/* The encoders last from run to run, so nothing that an earlier stream left in them may matter. */
static struct gzs_encoder *read_encoder(struct gzs_cursor *in, bool vector)
{
	static struct gzs_encoder *encoders[2];
	CHECK(encoders[vector] || (encoders[vector] = gzs_encoder_new()));
	struct gzs_encoder *encoder = encoders[vector];
	encoder->pool.work.kernels = vector ? gzs_kernels_select() : &gzs_kernels_portable;
	CHECK(gzs_encoder_set_level(encoder, 1 + (int)(gzs_cursor_byte(in) % GZS_LEVEL_MAX)) == GZS_OK);
	CHECK(gzs_encoder_set_layout(encoder, PICK(layouts, in)) == GZS_OK);
	CHECK(gzs_encoder_set_block_bytes(encoder, PICK(block_sizes, in)) == GZS_OK);
	CHECK(gzs_encoder_set_window(encoder, PICK(windows, in)) == GZS_OK);
	enum gzs_codec codec = (enum gzs_codec)(gzs_cursor_byte(in) % 16);
	CHECK(gzs_encoder_set_codec(encoder, gzs_codec_name(codec) ? codec : GZS_CODEC_AUTO) == GZS_OK);
	return encoder;
}

static struct gzs_buffer encode_pieces(struct gzs_encoder *encoder, struct gzs_cursor in, size_t piece, bool flush)
{
	struct gzs_buffer stream = {0};
	CHECK(gzs_encoder_begin(encoder, append, &stream) == GZS_OK);
	while (in.left) {
		size_t bytes = GZS_MIN(piece, in.left);
		CHECK(gzs_encoder_write(encoder, gzs_cursor_take(&in, bytes), bytes) == GZS_OK);
		CHECK(!flush || gzs_encoder_flush(encoder) == GZS_OK);
	}
	CHECK(gzs_encoder_end(encoder) == GZS_OK);
	return stream;
}

static void check_decodes_to(const struct gzs_buffer *stream, struct gzs_cursor in)
{
	struct gzs_buffer raw = {0};
	CHECK(in.at);
	CHECK(decode_onto(stream, &raw) == GZS_OK);
	CHECK(same(&raw, &(struct gzs_buffer){.data = (uint8_t *)in.at, .size = in.left}));
	gzs_buffer_free(&raw);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	struct gzs_cursor in = {.at = data, .left = bytes}, again = in;
	struct gzs_encoder *portable = read_encoder(&again, false), *vector = read_encoder(&in, true);
	unsigned pieces = gzs_cursor_byte(&in);
	bool flush = pieces & 1;
	if (in.failed || gzs_block_options_check(&vector->options))
		return 0;

	struct gzs_buffer whole = {0};
	size_t bound = gzs_encode_bound(vector, in.left);
	size_t room = GZS_MIN(bound, 100 * in.left + 1000);
	CHECK(gzs_buffer_reserve(&whole, room));
	CHECK(gzs_encode(vector, in.at, in.left, whole.data, room, &whole.size) == GZS_OK);
	check_decodes_to(&whole, in);
	if (pieces) {
		struct gzs_buffer other = encode_pieces(portable, in, in.left / 8 + pieces, flush);
		if (flush)
			check_decodes_to(&other, in);
		else
			CHECK(same(&whole, &other));
		gzs_buffer_free(&other);
	}
	gzs_buffer_free(&whole);
	return 0;
}
