/* The public encoder and decoder on good input. */
#include "streams.h"

static struct gzs_encoder *encoder;
static struct gzs_decoder *decoder;

static void encode_in_pieces(const struct gzs_buffer *data, uint64_t seed, size_t flush_odds, struct gzs_buffer *stream)
{
	gzs_buffer_clear(stream);
	CHECK(gzs_encoder_begin(encoder, append, stream) == GZS_OK);
	for (size_t at = 0, bytes; at < data->size; at += bytes) {
		const void *from = data->data + at;
		bytes = 1 + random_below(&seed, (size_t)1 << random_below(&seed, 15));
		bytes = GZS_MIN(bytes, data->size - at);
		if (bytes % 2) {
			size_t capacity;
			void *room = gzs_encoder_room(encoder, &capacity);
			CHECK(room && capacity > 0);
			bytes = GZS_MIN(bytes, capacity);
			from = memcpy(room, from, bytes);
		}
		CHECK(gzs_encoder_write(encoder, from, bytes) == GZS_OK);
		if (flush_odds && random_below(&seed, flush_odds) == 0) {
			uint64_t flushed;
			CHECK(gzs_encoder_flush(encoder) == GZS_OK);
			CHECK(gzs_decoded_bytes(stream->data, stream->size, &flushed) == GZS_TRUNCATED);
			CHECK(flushed == at + bytes);
		}
	}
	CHECK(gzs_encoder_end(encoder) == GZS_OK);
}

static void check_decodes(const struct gzs_buffer *stream, const struct gzs_buffer *data)
{
	struct gzs_buffer out = {.data = must_allocate(data->size)};
	uint64_t bytes;
	CHECK(gzs_decoded_bytes(stream->data, stream->size, &bytes) == GZS_OK && bytes == data->size);
	CHECK(gzs_decode(decoder, stream->data, stream->size, out.data, data->size, &out.size) == GZS_OK);
	CHECK(same(&out, data));
	if (data->size) {
		CHECK(gzs_decode(decoder, stream->data, stream->size, out.data, data->size - 1, &out.size) ==
		      GZS_NO_ROOM);
		CHECK(starts_with(data, &out));
	}
	gzs_buffer_free(&out);
	for (size_t piece = 1; piece < 100000; piece *= 41)
		CHECK(decode_in_pieces(decoder, stream, piece, &out) == GZS_OK && same(&out, data));
	gzs_buffer_free(&out);
}

static void test_same_for_any_threads_and_pieces(enum sample sample, size_t bytes, size_t block_bytes)
{
	struct gzs_buffer data = make_sample(sample, bytes);
	struct gzs_buffer first = encode_as("auto", block_bytes, &data);
	struct gzs_buffer stream = {0};
	CHECK(gzs_encoder_set_block_bytes(encoder, block_bytes) == GZS_OK);
	for (unsigned threads = 1; threads <= 3; threads += 2) {
		CHECK(gzs_encoder_set_threads(encoder, threads) == GZS_OK);
		CHECK(gzs_decoder_set_threads(decoder, threads) == GZS_OK);
		gzs_buffer_clear(&stream);
		encode_onto(encoder, &data, &stream);
		CHECK(same(&stream, &first));
		encode_in_pieces(&data, threads, 0, &stream);
		CHECK(same(&stream, &first));
		check_decodes(&stream, &data);
		encode_in_pieces(&data, threads, 3, &stream);
		check_decodes(&stream, &data);
	}
	gzs_buffer_free(&data);
	gzs_buffer_free(&first);
	gzs_buffer_free(&stream);
}

static int refuse(void *context, const void *data, size_t bytes)
{
	(void)context, (void)data, (void)bytes;
	return -1;
}

static void test_failed_output(void)
{
	struct gzs_buffer data = make_sample(WALK, 20000);
	struct gzs_buffer stream = encode_as("auto", 1000, &data);
	size_t bytes;
	CHECK(gzs_encoder_set_block_bytes(encoder, 1000) == GZS_OK);
	for (size_t capacity = stream.size - 1; capacity > 0; capacity /= 2) {
		void *out = must_allocate(capacity);
		CHECK(gzs_encode(encoder, data.data, data.size, out, capacity, &bytes) == GZS_NO_ROOM && bytes == 0);
		free(out);
	}
	CHECK(gzs_encoder_begin(encoder, refuse, NULL) == GZS_IO_FAILED);
	CHECK(gzs_encoder_write(encoder, "x", 1) == GZS_IO_FAILED && gzs_encoder_end(encoder) == GZS_IO_FAILED);
	CHECK(gzs_decoder_begin(decoder, refuse, NULL) == GZS_OK);
	gzs_decoder_write(decoder, stream.data, stream.size);
	CHECK(gzs_decoder_end(decoder) == GZS_IO_FAILED && gzs_decoder_fault(decoder)->status == GZS_IO_FAILED);
	CHECK(gzs_decoder_begin(decoder, NULL, NULL) == GZS_OK);
	CHECK(gzs_decoder_write(decoder, stream.data, stream.size) == GZS_OK && gzs_decoder_end(decoder) == GZS_OK);
	gzs_buffer_free(&data);
	gzs_buffer_free(&stream);
}

static void test_misuse(void)
{
	struct gzs_buffer stream = {0};
	CHECK(gzs_encoder_set_level(encoder, 0) == GZS_BAD_ARGUMENT);
	CHECK(gzs_encoder_set_level(encoder, 10) == GZS_BAD_ARGUMENT && strstr(gzs_encoder_message(encoder), "level"));
	CHECK(gzs_encoder_set_layout(encoder, "f65") == GZS_BAD_ARGUMENT);
	CHECK(gzs_encoder_set_threads(encoder, GZS_THREADS_MAX + 1) == GZS_BAD_ARGUMENT);
	CHECK(gzs_encoder_set_block_bytes(encoder, GZS_BLOCK_MAX_BYTES + 1) == GZS_BAD_ARGUMENT);
	CHECK(gzs_encoder_set_window(encoder, UINT64_MAX) == GZS_BAD_ARGUMENT);
	CHECK(gzs_encoder_set_hint(encoder, "colour", "red") == GZS_BAD_ARGUMENT);
	CHECK(gzs_encoder_set_hint(encoder, "time-unit", "years") == GZS_BAD_ARGUMENT);
	CHECK(gzs_encoder_begin(encoder, NULL, NULL) == GZS_BAD_ARGUMENT);
	CHECK(gzs_encoder_begin(encoder, append, &stream) == GZS_OK);
	CHECK(gzs_encoder_set_level(encoder, 1) == GZS_BAD_ARGUMENT);
	CHECK(gzs_encoder_end(encoder) == GZS_OK && gzs_encoder_write(encoder, "x", 1) == GZS_BAD_ARGUMENT);
	CHECK(gzs_decoder_begin(decoder, NULL, NULL) == GZS_OK);
	CHECK(gzs_decoder_set_threads(decoder, 1) == GZS_BAD_ARGUMENT);
	CHECK(gzs_decoder_set_recover(decoder, 1) == GZS_BAD_ARGUMENT);
	CHECK(gzs_decoder_write(decoder, stream.data, stream.size) == GZS_OK && gzs_decoder_end(decoder) == GZS_OK);
	CHECK(gzs_decoder_write(decoder, "x", 1) == GZS_BAD_ARGUMENT);
	CHECK(strcmp(gzs_version(), GZS_VERSION) == 0 && strcmp(gzs_status_text(GZS_OK), "success") == 0);
	gzs_buffer_free(&stream);
}

static bool has_entry(size_t index, const char *key, const char *value)
{
	const char *found_key;
	const char *found_value;
	return gzs_decoder_metadata(decoder, index, &found_key, &found_value) && strcmp(found_key, key) == 0 &&
	       strcmp(found_value, value) == 0;
}

static void test_metadata(void)
{
	struct gzs_buffer nothing = {0};
	struct gzs_buffer stream = {0};
	const char *text;
	char *large = must_allocate(GZS_METADATA_MAX_BYTES);
	memset(large, 'x', GZS_METADATA_MAX_BYTES - 3);
	CHECK(gzs_encoder_set_metadata(encoder, "ab", large) == GZS_OVER_LIMIT);
	CHECK(gzs_encoder_set_metadata(encoder, "a", large) == GZS_OK);
	encode_onto(encoder, &nothing, &stream);
	check_decodes(&stream, &nothing);
	CHECK(has_entry(0, "a", large));

	CHECK(gzs_encoder_set_metadata(encoder, "", "x") == GZS_BAD_ARGUMENT);
	CHECK(gzs_encoder_set_metadata(encoder, "a", "short") == GZS_OK);
	CHECK(gzs_encoder_set_metadata(encoder, "name", "flow") == GZS_OK);
	CHECK(gzs_encoder_set_metadata(encoder, "unit", "") == GZS_OK);
	CHECK(gzs_encoder_set_metadata(encoder, "name", "river flow") == GZS_OK);
	CHECK(gzs_encoder_set_metadata(encoder, "a", NULL) == GZS_OK);
	CHECK(gzs_encoder_set_hint(encoder, "time-column", "1") == GZS_OK);
	encode_onto(encoder, &nothing, &stream);
	check_decodes(&stream, &nothing);
	CHECK(has_entry(0, "name", "river flow") && has_entry(1, "unit", "") && has_entry(2, "time-column", "1"));
	CHECK(!gzs_decoder_metadata(decoder, 3, &text, &text));
	free(large);
	gzs_buffer_free(&stream);
}

static void test_hash_paths_agree(void)
{
	struct gzs_buffer data = make_sample(NOISE, 7000);
	for (size_t set = 0; gzs_kernels_usable(set); set++)
		for (size_t bytes = 0; bytes < 6990; bytes++)
			CHECK(gzs_check(gzs_kernels_usable(set), data.data + bytes % 7, bytes) ==
			      gzs_check(&gzs_kernels_portable, data.data + bytes % 7, bytes));
	gzs_buffer_free(&data);
}

int main(void)
{
	static const size_t sizes[] = {0, 1, 8, 16, 32, 4095, 4096, 4097};
	encoder = gzs_encoder_new();
	decoder = gzs_decoder_new();
	CHECK(encoder && decoder);
	for (enum sample sample = 0; sample < SAMPLES; sample++) {
		test_same_for_any_threads_and_pieces(sample, 30000, 4096);
		for (size_t i = 0; i < GZS_COUNT_OF(sizes) && sample <= TABLE; i++)
			test_same_for_any_threads_and_pieces(sample, sizes[i], 4096);
		test_same_for_any_threads_and_pieces(sample, 100, 1);
	}
	/* Blocks that outlast a read, and input that outlasts a look at its layout. */
	test_same_for_any_threads_and_pieces(NOISE, 300000, 70000);
	if (!getenv("GZS_TEST_THREADS_ONLY"))
		test_same_for_any_threads_and_pieces(POINTS, 1200000, 200000);
	test_failed_output();
	test_misuse();
	test_metadata();
	test_hash_paths_agree();
	gzs_encoder_free(encoder);
	gzs_decoder_free(decoder);
	return 0;
}
