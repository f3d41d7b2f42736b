/* What can still be read after damage, and what is said to be lost. */
#include "streams.h"

#include "stream/writer.h"

#define BLOCK_BYTES ((size_t)4096)
#define BLOCKS 20

static struct gzs_decoder *decoder;
static struct gzs_buffer out;
static struct gzs_fault_record last;
static unsigned reports;

static void keep_report(void *context, const struct gzs_fault *fault)
{
	(void)context;
	last.detail = *fault;
	snprintf(last.message, sizeof last.message, "%s", fault->message);
	reports++;
}

/* Decodes in pieces and in one call, which must agree. */
static enum gzs_status salvage(const struct gzs_buffer *stream, size_t piece)
{
	enum gzs_status status = decode_in_pieces(decoder, stream, piece, &out);
	struct gzs_buffer again = {.data = must_allocate(out.size + BLOCK_BYTES)};
	reports = 0;
	CHECK(gzs_decode(decoder, stream->data, stream->size, again.data, out.size + BLOCK_BYTES, &again.size) ==
	      status);
	CHECK(same(&again, &out));
	gzs_buffer_free(&again);
	return status;
}

/* The output must be the data less the one range that was reported. */
static void check_loss(const struct gzs_buffer *data, size_t most)
{
	size_t from = (size_t)last.detail.lost_offset;
	size_t lost = data->size - out.size;
	CHECK(reports == 1 && lost <= most && from <= out.size);
	CHECK(last.detail.lost_bytes == GZS_UNKNOWN ? lost == 0 || from == out.size : last.detail.lost_bytes == lost);
	CHECK(last.detail.lost_bytes == GZS_UNKNOWN || last.detail.lost_rows == lost / 16);
	CHECK(last.detail.lost_row == from / 16);
	CHECK(memcmp(out.data, data->data, from) == 0);
	CHECK(memcmp(out.data + from, data->data + from + lost, out.size - from) == 0);
}

/* Replaces `removed` bytes at `at` by `added` zeros. */
static void splice(const struct gzs_buffer *stream, size_t at, size_t removed, size_t added, struct gzs_buffer *into)
{
	static const uint8_t zeros[100];
	gzs_buffer_clear(into);
	append(into, stream->data, at);
	append(into, zeros, added);
	append(into, stream->data + at + removed, stream->size - at - removed);
}

static void test_sweep(uint64_t seed)
{
	struct gzs_buffer data = make_sample(POINTS, BLOCKS * BLOCK_BYTES);
	struct gzs_buffer stream = encode_as("tv", BLOCK_BYTES, &data);
	struct gzs_buffer hurt = {0};
	size_t frames[BLOCKS + 3];
	CHECK(find_frames(&stream, frames, BLOCKS + 3) == BLOCKS + 2 && frames[2] - frames[1] > 100);
	CHECK(salvage(&stream, 1000) == GZS_OK && reports == 0 && same(&out, &data));
	for (unsigned round = 0; round < 300; round++) {
		size_t at = round < 6 ? round / 3 * (stream.size - 100) : random_below(&seed, stream.size - 99);
		splice(&stream, at, round % 3 == 1 ? 0 : 100, round % 3 == 2 ? 0 : 100, &hurt);
		CHECK(gzs_status_is_damage(salvage(&hurt, 1 + random_below(&seed, 500))));
		check_loss(&data, 2 * BLOCK_BYTES);
	}

	splice(&stream, frames[3] + 60, 1, 0, &hurt);
	CHECK(salvage(&hurt, 7) == GZS_CORRUPT && last.detail.block == 3 && last.detail.offset == frames[3]);
	CHECK(strstr(last.message, "; lost bytes 8192-12287, rows 513-768, times 1704072320000 to 1704074870000"));
	splice(&stream, frames[3], frames[5] - frames[3], 0, &hurt);
	CHECK(salvage(&hurt, 7) == GZS_CORRUPT);
	CHECK(strstr(last.message, "rows 513-1024, times between 1704072310000 and 1704077440000"));

	splice(&stream, frames[3], stream.size - frames[3], 0, &hurt);
	append(&hurt, stream.data + frames[2], stream.size - frames[2]);
	CHECK(salvage(&hurt, 7) == GZS_CORRUPT && out.size == data.size + BLOCK_BYTES);
	CHECK(strstr(last.message, "the data goes back from byte 8192 to 4096"));

	/* Two streams joined, with the end of one and the start of the other gone. */
	splice(&stream, frames[BLOCKS], stream.size - frames[BLOCKS], 9, &hurt);
	append(&hurt, stream.data + frames[2], stream.size - frames[2]);
	CHECK(salvage(&hurt, 7) == GZS_CORRUPT && out.size == 2 * (data.size - BLOCK_BYTES));
	CHECK(strstr(last.message, "lost any bytes from 77824") && strstr(last.message, "next stream bytes 0-4095"));
	gzs_buffer_free(&data);
	gzs_buffer_free(&stream);
	gzs_buffer_free(&hurt);
}

/* With every outer head damaged, nothing of the streams inside may come out. */
static void test_nested(void)
{
	struct gzs_buffer data = make_sample(NOISE, 6000);
	for (int depth = 0; depth < 4; depth++) {
		struct gzs_buffer stream = encode_as("bytes", depth ? 4000 : 500, &data);
		size_t frames[20];
		CHECK(salvage(&stream, 100) == GZS_OK && same(&out, &data));
		size_t count = find_frames(&stream, frames, 20);
		for (size_t i = 0; i < count; i++)
			stream.data[frames[i] + 4] ^= 1;
		CHECK(salvage(&stream, 100) == GZS_CORRUPT && out.size == 0 && strstr(last.message, "skipped"));
		for (size_t i = 0; i < count; i++)
			stream.data[frames[i] + 4] ^= 1;
		gzs_buffer_free(&data);
		data = stream;
	}
	gzs_buffer_free(&data);
}

/* A block that passes the stored check and fails the decoded one, between two good ones. */
static void test_wrong_contents(void)
{
	struct gzs_buffer stream = {0};
	struct gzs_writer writer = {0};
	CHECK(gzs_writer_begin(&writer, append, &stream, NULL) == GZS_OK);
	for (const char *text = "abc"; *text; text++) {
		struct gzs_frame frame = {
			.block = {.kind = GZS_BLOCK_STORED, .raw_bytes = 1},
			.payload_bytes = 1,
			.raw_check = gzs_check(&gzs_kernels_portable, *text == 'b' ? "x" : text, 1),
		};
		CHECK(gzs_writer_copy(&writer, &frame, (const uint8_t *)text) == GZS_OK);
	}
	CHECK(gzs_writer_end(&writer) == GZS_OK && salvage(&stream, 3) == GZS_CORRUPT);
	CHECK(out.size == 2 && memcmp(out.data, "ac", 2) == 0 && strstr(last.message, "lost bytes 1-1"));
	gzs_writer_free(&writer);
	gzs_buffer_free(&stream);
}

/* A writer is killed at every byte in turn, and a new one appends. */
static void test_killed_writer(void)
{
	struct gzs_buffer data = make_sample(NOISE, 1200);
	struct gzs_buffer stream = encode_as("bytes", 400, &data);
	struct gzs_buffer word = make_sample(PROSE, 5);
	struct gzs_buffer next = encode_as("bytes", 0, &word);
	struct gzs_buffer log = {0};
	size_t frames[6];
	CHECK(find_frames(&stream, frames, 6) == 5);
	for (size_t cut = 1; cut < stream.size; cut++) {
		size_t kept = 400 * (size_t)((cut >= frames[2]) + (cut >= frames[3]) + (cut >= frames[4]));
		splice(&stream, cut, stream.size - cut, 0, &log);
		append(&log, next.data, next.size);
		CHECK(salvage(&log, 1 + cut % 9) == GZS_TRUNCATED && reports == 1 &&
		      strstr(last.message, "unfinished"));
		CHECK(out.size == kept + 5 && memcmp(out.data, data.data, kept) == 0);
		CHECK(memcmp(out.data + kept, word.data, 5) == 0);

		/* A live reader does not wait for the rest of a torn payload. */
		if (cut < frames[1] + 40 || cut >= frames[2])
			continue;
		gzs_buffer_clear(&out);
		CHECK(gzs_decoder_begin(decoder, append, &out) == GZS_OK);
		CHECK(gzs_decoder_write(decoder, log.data, log.size) == GZS_OK && gzs_decoder_flush(decoder) == GZS_OK);
		CHECK(out.size == kept + 5);
	}
	gzs_buffer_free(&data);
	gzs_buffer_free(&stream);
	gzs_buffer_free(&word);
	gzs_buffer_free(&next);
	gzs_buffer_free(&log);
}

int main(void)
{
	for (unsigned threads = 1; threads <= 2; threads++) {
		decoder = gzs_decoder_new();
		CHECK(decoder && gzs_decoder_set_threads(decoder, threads) == GZS_OK);
		gzs_decoder_set_report(decoder, keep_report, NULL);
		test_killed_writer();
		gzs_decoder_end(decoder);
		CHECK(gzs_decoder_set_recover(decoder, 1) == GZS_OK);
		test_sweep(threads);
		test_nested();
		test_wrong_contents();
		test_killed_writer();
		gzs_decoder_free(decoder);
	}
	gzs_buffer_free(&out);
	return 0;
}
