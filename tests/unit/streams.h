/* Samples and helpers for the tests of whole streams. */
#ifndef GZS_TESTS_STREAMS_H
#define GZS_TESTS_STREAMS_H

#include "check.h"

#include "stream/reader.h"

enum sample { POINTS, WALK, NOISE, PROSE, TABLE, GAPS, WAVE, FEW, ECHO, TAGGED, UNTIDY, UTF16, SAMPLES };

#define ROW_MAX_BYTES 200

/* A gzs_write_fn on a gzs_buffer. */
static inline int append(void *buffer, const void *data, size_t bytes)
{
	gzs_buffer_put(buffer, data, bytes);
	return ((struct gzs_buffer *)buffer)->failed;
}

/* A gzs_read_fn on a gzs_cursor. */
static inline ptrdiff_t read_cursor(void *context, void *data, size_t capacity)
{
	struct gzs_cursor *in = context;
	size_t bytes = GZS_MIN(capacity, in->left);
	if (bytes)
		memcpy(data, gzs_cursor_take(in, bytes), bytes);
	return (ptrdiff_t)bytes;
}

static inline size_t text_row(enum sample sample, unsigned row, unsigned step, char text[ROW_MAX_BYTES])
{
	static const char *const sites[] = {"north", "south", "\"east, upper\""};
	static const char *const headers[] = {[TABLE] = "time,flow\n",
					      [TAGGED] = "time,flow,site,level,copy\n",
					      [UNTIDY] = "Gauge report\n\ntime,flow,ratio,note\n",
					      [UTF16] = "time,flow\n"};
	unsigned minute = sample == TAGGED ? row / 3 : row;
	int bytes = snprintf(text, ROW_MAX_BYTES, "%s2024-01-%02uT%02u:%02u:00,%u.%02u", row ? "" : headers[sample],
			     1 + minute / 1440 % 28, minute / 60 % 24, minute % 60, 7 + step % 3, step);
	char *end = text + bytes;
	if (sample == TAGGED)
		end += snprintf(end, 64, ",%s,%u,%u", sites[row % 3], row % 3 * 9000 + row + step, step);
	else if (sample == UNTIDY && step)
		end += snprintf(end, 64, step < 5 ? ",NA,%.0f%u" : ",%.17g,id-%x", row / 7.0, row * 2654435761U);
	*end++ = '\n';
	return (size_t)(end - text);
}

static inline size_t widen_text(bool first, char text[ROW_MAX_BYTES], size_t bytes)
{
	for (size_t i = bytes; i-- > 0;)
		gzs_store_le16(text + 2 * (i + first), (uint16_t)text[i]);
	if (first)
		gzs_store_le16(text, 0xfeff);
	return 2 * (bytes + first);
}

static inline size_t sample_row(enum sample sample, uint64_t *seed, unsigned row, char text[ROW_MAX_BYTES])
{
	static const char *const words[] = {"river ", "gauge ", "rose\n", "and ", "fell, ", "the "};
	unsigned step = (unsigned)random_below(seed, 50);
	uint64_t key = sample == FEW ? step % 9 + row / 40 % 2 * (9 - step % 9) : row % 500;
	switch (sample) {
	case POINTS:
		gzs_store_le64(text, UINT64_C(1704067200000) + UINT64_C(10000) * row);
		gzs_store_le64(text + 8, gzs_f64_bits((2000 + step) / 100.0));
		return 16;
	case WALK:
		gzs_store_le32(text, 3 * row + step);
		return 4;
	case NOISE:
		gzs_store_le64(text, random_next(seed));
		return 8;
	case PROSE:
		return (size_t)snprintf(text, ROW_MAX_BYTES, "%s", words[step % GZS_COUNT_OF(words)]);
	case GAPS:
		gzs_store_le64(text, step < 9 ? UINT64_C(0x7ff8) << 48
					      : gzs_f64_bits((row + step) / (row % 97 ? 10.0 : 7.0)));
		return 8;
	case WAVE:
		gzs_store_le64(text, gzs_f64_bits((float)(row % 48 * (48 - row % 48) * 900 + row + step) / 7.0F));
		return 8;
	case FEW:
	case ECHO:
		gzs_store_le64(text, gzs_f64_bits((double)(random_next(&key) >> 11) / 3e9));
		return 8;
	case UTF16:
		return widen_text(row == 0, text, text_row(sample, row, step, text));
	default:
		return text_row(sample, row, step, text);
	}
}

/* Whole rows, until there are that many or they take that many bytes. */
static inline struct gzs_buffer make_rows_within(enum sample sample, unsigned rows, size_t bytes)
{
	struct gzs_buffer data = {0};
	uint64_t seed = sample;
	char text[ROW_MAX_BYTES];
	CHECK(gzs_buffer_reserve(&data, 1));
	for (unsigned row = 0; row < rows && data.size < bytes; row++)
		CHECK(append(&data, text, sample_row(sample, &seed, row, text)) == 0);
	return data;
}

static inline struct gzs_buffer make_rows(enum sample sample, unsigned rows)
{
	return make_rows_within(sample, rows, SIZE_MAX);
}

static inline struct gzs_buffer make_sample(enum sample sample, size_t bytes)
{
	struct gzs_buffer data = make_rows_within(sample, UINT32_MAX, bytes);
	data.size = bytes;
	return data;
}

static inline bool starts_with(const struct gzs_buffer *whole, const struct gzs_buffer *part)
{
	return part->size <= whole->size && (part->size == 0 || memcmp(whole->data, part->data, part->size) == 0);
}

static inline bool same(const struct gzs_buffer *a, const struct gzs_buffer *b)
{
	return a->size == b->size && starts_with(a, b);
}

/* Appends the stream of `data`. */
static inline void encode_onto(struct gzs_encoder *encoder, const struct gzs_buffer *data, struct gzs_buffer *stream)
{
	size_t bound = gzs_encode_bound(encoder, data->size);
	size_t bytes;
	uint8_t *to = gzs_buffer_reserve(stream, bound);
	CHECK(to && gzs_encode(encoder, data->data, data->size, to, bound, &bytes) == GZS_OK);
	stream->size += bytes;
}

static inline struct gzs_buffer encode_as(const char *layout, size_t block_bytes, const struct gzs_buffer *data)
{
	struct gzs_buffer stream = {0};
	struct gzs_encoder *encoder = gzs_encoder_new();
	CHECK(encoder && gzs_encoder_set_layout(encoder, layout) == GZS_OK);
	CHECK(gzs_encoder_set_block_bytes(encoder, block_bytes) == GZS_OK);
	encode_onto(encoder, data, &stream);
	gzs_encoder_free(encoder);
	return stream;
}

/* Replaces `out` by what the stream gives when it arrives in pieces of `piece` bytes. */
static inline enum gzs_status decode_in_pieces(struct gzs_decoder *decoder, const struct gzs_buffer *stream,
					       size_t piece, struct gzs_buffer *out)
{
	gzs_buffer_clear(out);
	gzs_decoder_begin(decoder, append, out);
	for (size_t at = 0; at < stream->size; at += GZS_MIN(piece, stream->size - at))
		gzs_decoder_write(decoder, stream->data + at, GZS_MIN(piece, stream->size - at));
	return gzs_decoder_end(decoder);
}

/* What a stream decodes to, added to `out`. */
static inline enum gzs_status decode_onto(const struct gzs_buffer *stream, struct gzs_buffer *out)
{
	static struct gzs_decoder *decoder;
	CHECK(decoder || (decoder = gzs_decoder_new()));
	gzs_decoder_begin(decoder, append, out);
	gzs_decoder_write(decoder, stream->data, stream->size);
	return gzs_decoder_end(decoder);
}

/* Fills `offsets` with where each frame starts, and then the stream's size. Returns the count of frames. */
static inline size_t find_frames(const struct gzs_buffer *stream, size_t *offsets, size_t most)
{
	struct gzs_reader reader;
	size_t count = 0;
	gzs_reader_init_memory(&reader, stream->data, stream->size);
	do {
		CHECK(gzs_reader_next(&reader) == GZS_OK && count < most);
		offsets[count++] = (size_t)reader.offset;
	} while (reader.frame.kind != GZS_FRAME_NONE);
	gzs_reader_free(&reader);
	return count - 1;
}

#endif
