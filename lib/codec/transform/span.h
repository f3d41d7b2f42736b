/*
 * Filling and copying many short spans. Where `room`, the words that may be written, allows it, whole strides are
 * moved, so that the length of a span costs no branch. The next span overwrites the excess.
 */
#ifndef GZS_CODEC_TRANSFORM_SPAN_H
#define GZS_CODEC_TRANSFORM_SPAN_H

#include "base/arena.h"
#include "base/bytes.h"

#define GZS_STRIDE_BYTES GZS_ARENA_SLACK

typedef uint64_t gzs_half_stride __attribute__((vector_size(GZS_STRIDE_BYTES / 2), aligned(1), may_alias));

GZS_INLINE void gzs_span_fill(unsigned width, void *to, uint64_t word, size_t count, size_t room)
{
	if ((room - count) * width < GZS_STRIDE_BYTES) {
		for (size_t i = 0; i < count; i++)
			gzs_word_set(to, width, i, word);
		return;
	}
	uint64_t pattern = width == 8 ? word : word << 32 | word;
	gzs_half_stride half = {pattern, pattern, pattern, pattern};
	gzs_half_stride *at = to;
	const uint8_t *end = (uint8_t *)to + count * width;
	do {
		*at++ = half;
		*at++ = half;
	} while ((uint8_t *)at < end);
}

/*
 * `from` has as much room as `to`, or is scratch memory. It may lie after `to` and overlap it, if the room ends short
 * of its unread words.
 */
GZS_INLINE void gzs_span_copy(unsigned width, void *to, const void *from, size_t count, size_t room)
{
	if ((room - count) * width < GZS_STRIDE_BYTES) {
		memmove(to, from, count * width);
		return;
	}
	const gzs_half_stride *source = from;
	gzs_half_stride *at = to;
	const uint8_t *end = (uint8_t *)to + count * width;
	do {
		*at++ = *source++;
		*at++ = *source++;
	} while ((uint8_t *)at < end);
}

GZS_INLINE uint64_t gzs_span_total(const uint32_t *lengths, size_t count)
{
	uint64_t total = 0;
	for (size_t i = 0; i < count; i++)
		total += lengths[i];
	return total;
}

#endif
