/* Any bytes under any options come back, and the stream depends on neither the CPU nor the sizes of the writes. */
#include "fuzz.h"

static const char *const layouts[] = {"auto", "text", "bytes", "f64", "f32",   "f16",    "i64",          "i32",
				      "i16",  "u8",   "u64",   "tv",  "f64be", "i16*12", "u32be,i8,f32", "u32"};
static const size_t block_sizes[] = {0, 0, 100, 1000, 4096};
static const uint64_t windows[] = {0, 0, 0, UINT64_C(3600000000000)};

/* NULL if the options do not go together. */
static struct gzs_encoder *read_encoder(struct gzs_cursor *in, const char *cpu)
{
	CHECK(setenv("GZS_CPU", cpu, 1) == 0);
	struct gzs_encoder *encoder = gzs_encoder_new();
	CHECK(encoder);
	CHECK(gzs_encoder_set_level(encoder, 1 + (int)(gzs_cursor_byte(in) % GZS_LEVEL_MAX)) == GZS_OK);
	CHECK(gzs_encoder_set_layout(encoder, PICK(layouts, in)) == GZS_OK);
	CHECK(gzs_encoder_set_block_bytes(encoder, PICK(block_sizes, in)) == GZS_OK);
	CHECK(gzs_encoder_set_window(encoder, PICK(windows, in)) == GZS_OK);
	unsigned codec = gzs_cursor_byte(in);
	if (codec > GZS_CODEC_TRIPACK || gzs_encoder_set_codec(encoder, (enum gzs_codec)codec) == GZS_OK)
		return encoder;
	gzs_encoder_free(encoder);
	return NULL;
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
	struct gzs_decoder *decoder = gzs_decoder_new();
	uint8_t *raw = must_allocate(in.left);
	size_t bytes;
	CHECK(decoder && gzs_decode(decoder, stream->data, stream->size, raw, in.left, &bytes) == GZS_OK);
	CHECK(bytes == in.left && memcmp(raw, in.at, bytes) == 0);
	gzs_decoder_free(decoder);
	free(raw);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	struct gzs_cursor in = {.at = data, .left = bytes}, again = in;
	struct gzs_encoder *portable = read_encoder(&again, "portable"), *vector = read_encoder(&in, "");
	unsigned pieces = gzs_cursor_byte(&in);
	bool flush = pieces & 1;
	if (vector && !in.failed) {
		size_t bound = gzs_encode_bound(vector, in.left);
		struct gzs_buffer whole = {.data = must_allocate(bound)};
		enum gzs_status status = gzs_encode(vector, in.at, in.left, whole.data, bound, &whole.size);
		/* Only a named codec may refuse input. */
		CHECK(status == GZS_OK || (status == GZS_BAD_ARGUMENT && data[4] && data[4] <= GZS_CODEC_TRIPACK));
		if (status == GZS_OK) {
			check_decodes_to(&whole, in);
			struct gzs_buffer other = encode_pieces(portable, in, 1 + in.left / 16 + pieces, flush);
			if (flush)
				check_decodes_to(&other, in);
			else
				CHECK(same(&whole, &other));
			gzs_buffer_free(&other);
		}
		free(whole.data);
	}
	gzs_encoder_free(portable);
	gzs_encoder_free(vector);
	return 0;
}
