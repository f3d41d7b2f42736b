/*
 * Filling and copying many short spans. Where `room`, the words that may be written, allows it, whole strides are
 * moved, so that the length of a span costs no branch. The next span overwrites the excess.
 */
#ifndef GZS_CODEC_TRANSFORM_SPAN_H
#define GZS_CODEC_TRANSFORM_SPAN_H

#include "base/arena.h"
#include "base/bytes.h"

#define GZS_STRIDE_BYTES GZS_ARENA_SLACK
/* A stride is moved as 64-bit words, which the compiler joins into the widest vectors that it has. */
#define GZS_STRIDE_WORDS (GZS_STRIDE_BYTES / 8)

GZS_INLINE void gzs_span_fill(unsigned width, void *to, uint64_t word, size_t count, size_t room)
{
	if ((room - count) * width < GZS_STRIDE_BYTES) {
		for (size_t i = 0; i < count; i++)
			gzs_word_set(to, width, i, word);
		return;
	}
	uint64_t pattern = width == 8 ? word : word << 32 | word;
	uint8_t *at = to;
	const uint8_t *end = (uint8_t *)to + count * width;
	do {
		for (size_t i = 0; i < GZS_STRIDE_WORDS; i++)
			memcpy(at + 8 * i, &pattern, 8);
		/* Otherwise the compiler vectorises the outer loop, whose setup outlasts most spans. */
		__asm__("" : "+r"(at));
	} while ((at += GZS_STRIDE_BYTES) < end);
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
	const uint8_t *source = from;
	uint8_t *at = to;
	const uint8_t *end = (uint8_t *)to + count * width;
	do {
		uint64_t words[GZS_STRIDE_WORDS];
		for (size_t i = 0; i < GZS_STRIDE_WORDS; i++)
			words[i] = gzs_load_le64(source + 8 * i);
		for (size_t i = 0; i < GZS_STRIDE_WORDS; i++)
			gzs_store_le64(at + 8 * i, words[i]);
		__asm__("" : "+r"(source));
		source += GZS_STRIDE_BYTES;
	} while ((at += GZS_STRIDE_BYTES) < end);
}

GZS_INLINE uint64_t gzs_span_total(const uint32_t *lengths, size_t count)
{
	uint64_t total = 0;
	for (size_t i = 0; i < count; i++)
		total += lengths[i];
	return total;
}

#endif
