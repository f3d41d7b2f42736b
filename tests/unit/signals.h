/* Signals as instruments record them, and what a whole stream of them takes. */
#ifndef GZS_TESTS_SIGNALS_H
#define GZS_TESTS_SIGNALS_H

#include "blocks.h"
#include "stream/encoder.h"

/* A resonator that noise keeps ringing. Its `pitch` is twice the cosine of its angle for each sample. */
struct tone {
	double pitch;
	double now, before;
};

static inline int64_t small_noise(uint64_t *seed, int64_t most)
{
	return (int64_t)random_below(seed, 2 * (size_t)most + 1) - most;
}

static inline int64_t tone_next(struct tone *tone, int64_t push)
{
	double next = 0.99 * tone->pitch * tone->now - 0.98 * tone->before + (double)push;
	tone->before = tone->now;
	tone->now = next;
	return (int64_t)next;
}

static inline void put_number(struct gzs_buffer *out, uint64_t bits, unsigned bytes, bool big_endian)
{
	for (unsigned i = 0; i < bytes; i++)
		gzs_buffer_put_byte(out, (uint8_t)(bits >> 8 * (big_endian ? bytes - 1 - i : i)));
}

struct settings {
	const char *layout; /* NULL to have it found */
	int level;          /* 0 for the default */
	bool compatible;
};

/* The size of the input's stream, which must come back, and be the same on both CPU paths. */
static inline size_t stream_bytes(const struct gzs_buffer *input, struct settings settings)
{
	uint8_t *raw = exact_copy(input->data, input->size), *streams[2];
	size_t sizes[2], decoded;
	for (int portable = 0; portable < 2; portable++) {
		struct gzs_encoder *encoder = gzs_encoder_new();
		CHECK(encoder && gzs_encoder_set_layout(encoder, settings.layout ? settings.layout : "auto") == GZS_OK);
		CHECK(gzs_encoder_set_level(encoder, settings.level ? settings.level : GZS_LEVEL_DEFAULT) == GZS_OK);
		encoder->options.compatible = settings.compatible;
		encoder->pool.work.kernels = work_for(portable)->kernels;
		size_t bound = gzs_encode_bound(encoder, input->size);
		streams[portable] = must_allocate(bound);
		CHECK(gzs_encode(encoder, raw, input->size, streams[portable], bound, &sizes[portable]) == GZS_OK);
		gzs_encoder_free(encoder);
	}
	CHECK(sizes[0] == sizes[1] && memcmp(streams[0], streams[1], sizes[0]) == 0);
	struct gzs_decoder *decoder = gzs_decoder_new();
	CHECK(decoder &&
	      gzs_decode(decoder, streams[0], sizes[0], memset(raw, 0, input->size), input->size, &decoded) == GZS_OK);
	CHECK(decoded == input->size && memcmp(raw, input->data, decoded) == 0);
	gzs_decoder_free(decoder);
	free(streams[0]);
	free(streams[1]);
	free(raw);
	return sizes[0];
}

#endif
