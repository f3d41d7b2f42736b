/*
 * Cuts each stream on standard input at every byte, and flips each of its bits. A decoder and a scan must notice all of
 * that, and the decoder may give only right bytes first. Prints how many streams there were.
 */
#include "../unit/streams.h"
#include "read_all.h"
#include "scan/scan.h"

#define MAX_FRAMES 4096

static ptrdiff_t read_span(void *context, void *data, size_t bytes)
{
	struct gzs_span *rest = context;
	bytes = GZS_MIN(bytes, rest->bytes);
	memcpy(data, rest->at, bytes);
	*rest = gzs_span_after(*rest, bytes);
	return (ptrdiff_t)bytes;
}

static enum gzs_status scan(const struct gzs_buffer *stream)
{
	struct gzs_span rest = {stream->data, stream->size};
	struct gzs_scanner *scanner =
		gzs_scanner_new(&(struct gzs_scan_options){.reading.input = GZS_ROWS_STREAM, .threads = 1});
	struct gzs_batch *batch;
	enum gzs_status status;
	CHECK(scanner);
	gzs_scanner_set_input(scanner, read_span, NULL, &rest);
	while ((status = gzs_scanner_next(scanner, &batch)) == GZS_OK && batch)
		continue;
	gzs_scanner_free(scanner);
	return status;
}

static void check_noticed(const struct gzs_buffer *stream, const struct gzs_buffer *data, bool scans)
{
	struct gzs_buffer out = {0};
	CHECK(gzs_status_is_damage(decode_onto(stream, &out)) && starts_with(data, &out));
	CHECK(!scans || scan(stream) != GZS_OK);
	gzs_buffer_free(&out);
}

/* A cut past `whole_bytes` may lose only skippable frames, after the end mark. A scan is tried on one bit of each byte.
 */
static void damage(struct gzs_buffer stream, size_t whole_bytes)
{
	struct gzs_buffer data = {0};
	CHECK(decode_onto(&stream, &data) == GZS_OK);
	for (size_t bytes = 1; bytes < whole_bytes; bytes++)
		check_noticed(&(struct gzs_buffer){.data = stream.data, .size = bytes}, &data, true);
	for (size_t bit = 0; bit < 8 * stream.size; bit++) {
		stream.data[bit / 8] ^= (uint8_t)(1U << bit % 8);
		check_noticed(&stream, &data, bit % 8 == bit / 8 % 8);
		stream.data[bit / 8] ^= (uint8_t)(1U << bit % 8);
	}
	gzs_buffer_free(&data);
}

int main(void)
{
	static size_t at[MAX_FRAMES];
	struct gzs_buffer all = read_all(stdin);
	CHECK(all.data);
	const size_t frames = find_frames(&all, at, MAX_FRAMES);
	size_t streams = 0;
	for (size_t i = 1, start = 0; i <= frames; i++) {
		struct gzs_frame frame;
		CHECK(gzs_frame_load(&frame, all.data + at[i - 1], at[i] - at[i - 1]) == GZS_OK);
		if (i < frames && gzs_frame_kind_claimed(all.data + at[i], at[i + 1] - at[i]) != GZS_FRAME_HEADER)
			continue;
		damage((struct gzs_buffer){.data = all.data + start, .size = at[i] - start},
		       at[i - 1] + frame.head_bytes - start);
		start = at[i];
		streams++;
	}
	gzs_buffer_free(&all);
	printf("%zu\n", streams);
	return 0;
}
