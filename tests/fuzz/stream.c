/* Any bytes as joined streams, with each head's check made right, through the public decoder. */
#include "fuzz.h"

#define MEMORY_LIMIT ((size_t)32 << 20)

static void sign_heads(uint8_t *stream, size_t bytes)
{
	for (size_t at = 0; at < bytes; at++) {
		struct gzs_frame frame;
		if (gzs_frame_load(&frame, stream + at, bytes - at) != GZS_CORRUPT || frame.kind != GZS_FRAME_NONE ||
		    frame.head_bytes <= sizeof(uint32_t) || frame.head_bytes > bytes - at)
			continue;
		size_t checked = frame.head_bytes - sizeof(uint32_t);
		gzs_store_le32(stream + at + checked, gzs_check(&gzs_kernels_portable, stream + at, checked));
	}
}

static int append_some(void *buffer, const void *data, size_t bytes)
{
	return ((struct gzs_buffer *)buffer)->size + bytes > FUZZ_MAX_RAW_BYTES || append(buffer, data, bytes);
}

static void read_fault(void *context, const struct gzs_fault *fault)
{
	(void)context;
	CHECK(fault->status != GZS_OK && fault->message[0] && !strchr(fault->message, '\n'));
}

/* A limit either changes nothing, or stops the decoder after a part of the same bytes. */
static void decode_within(size_t limit, uint8_t *stream, size_t bytes, const struct gzs_buffer *whole)
{
	struct gzs_decoder *decoder = gzs_decoder_new();
	struct gzs_buffer out = {0};
	CHECK(gzs_decoder_set_memory_limit(decoder, limit) == GZS_OK);
	enum gzs_status status =
		decode_in_pieces(decoder, &(struct gzs_buffer){.data = stream, .size = bytes}, 500, &out);
	CHECK(status == GZS_OK ? same(whole, &out) : status == GZS_NO_MEMORY && starts_with(whole, &out));
	CHECK(status == GZS_OK || strstr(gzs_decoder_fault(decoder)->message, "needs at least"));
	gzs_decoder_free(decoder);
	gzs_buffer_free(&out);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	struct gzs_cursor in = {.at = data, .left = bytes};
	unsigned options = gzs_cursor_byte(&in);
	size_t piece_bytes = 1 + (options >> 3) * 7, total = in.left;
	if (in.failed)
		return 0;
	uint8_t *stream = memcpy(must_allocate(total), in.at, total);
	if (options & 1)
		sign_heads(stream, total);

	static struct gzs_decoder *decoder;
	static uint8_t out[FUZZ_MAX_RAW_BYTES];
	CHECK(decoder || (decoder = gzs_decoder_new()));
	CHECK(gzs_decoder_set_recover(decoder, (options & 2) != 0) == GZS_OK);
	CHECK(gzs_decoder_set_memory_limit(decoder, MEMORY_LIMIT) == GZS_OK);
	gzs_decoder_set_report(decoder, read_fault, NULL);
	struct gzs_buffer whole = {.data = out}, pieces = {0};
	enum gzs_status at_once = gzs_decode(decoder, stream, total, whole.data, FUZZ_MAX_RAW_BYTES, &whole.size);
	uint64_t promised;
	enum gzs_status sized = gzs_decoded_bytes(stream, total, &promised);
	CHECK(at_once != GZS_OK || (sized == GZS_OK && promised == whole.size));

	if (at_once != GZS_NO_ROOM && at_once != GZS_NO_MEMORY) {
		enum gzs_status status = gzs_decoder_begin(decoder, append_some, &pieces);
		for (size_t at = 0; at < total && status == GZS_OK; at += piece_bytes) {
			status = gzs_decoder_write(decoder, stream + at, GZS_MIN(piece_bytes, total - at));
			if (options & 4)
				gzs_decoder_flush(decoder);
		}
		status = gzs_decoder_end(decoder);
		CHECK((status == GZS_OK) == (at_once == GZS_OK) || status == GZS_NO_MEMORY);
		CHECK(status != GZS_OK || same(&whole, &pieces));
	}
	if (at_once == GZS_OK)
		decode_within((size_t)128 << 10 << options % 5, stream, total, &whole);
	gzs_buffer_free(&pieces);
	free(stream);
	return 0;
}
