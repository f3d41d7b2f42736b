/* Samples and helpers for the tests of whole streams. */
#ifndef GZS_TESTS_STREAMS_H
#define GZS_TESTS_STREAMS_H

#include "check.h"

#include "stream/reader.h"

enum sample { POINTS, WALK, NOISE, PROSE, TABLE, SAMPLES };

/* A gzs_write_fn on a gzs_buffer. */
static inline int append(void *buffer, const void *data, size_t bytes)
{
	gzs_buffer_put(buffer, data, bytes);
	return ((struct gzs_buffer *)buffer)->failed;
}

static inline size_t sample_row(enum sample sample, uint64_t *seed, unsigned row, char text[64])
{
	static const char *const words[] = {"river ", "gauge ", "rose\n", "and ", "fell, ", "the "};
	unsigned step = (unsigned)random_below(seed, 50);
	switch (sample) {
	case POINTS:
		gzs_store_le64(text, UINT64_C(1700000000000) + UINT64_C(1000) * row);
		gzs_store_le64(text + 8, gzs_f64_bits((2000 + step) / 100.0));
		return 16;
	case WALK:
		gzs_store_le32(text, 3 * row + step);
		return 4;
	case NOISE:
		gzs_store_le64(text, random_next(seed));
		return 8;
	case PROSE:
		return (size_t)snprintf(text, 64, "%s", words[step % GZS_COUNT_OF(words)]);
	default:
		return (size_t)snprintf(text, 64, "%s2024-01-%02uT%02u:%02u:00,%u.%02u\n", row ? "" : "time,flow\n",
					1 + row / 1440 % 28, row / 60 % 24, row % 60, 7 + step % 3, step);
	}
}

static inline struct gzs_buffer make_sample(enum sample sample, size_t bytes)
{
	struct gzs_buffer data = {0};
	uint64_t seed = sample;
	char text[64];
	CHECK(gzs_buffer_reserve(&data, bytes));
	for (unsigned row = 0; data.size < bytes; row++)
		CHECK(append(&data, text, sample_row(sample, &seed, row, text)) == 0);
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
