/*
 * Two columns that take turns: the words kept, and those set aside, such as NaNs, a dominant value, outliers or a
 * stretch of another precision. Each turn is a span of kept words and then a span of the others; the kept words that
 * are left over come last.
 */
#ifndef GZS_CODEC_TRANSFORM_MERGE_H
#define GZS_CODEC_TRANSFORM_MERGE_H

#include "base/step.h"

struct gzs_turns {
	uint32_t *kept;
	uint32_t *aside;
	size_t count;
	size_t aside_total;
};

/* Copies out the kept words, or the others, of `count` words. `to` may be `words`. */
void gzs_merge_take_kept(const struct gzs_turns *turns, unsigned width, const void *words, size_t count, void *to);
void gzs_merge_take_aside(const struct gzs_turns *turns, unsigned width, const void *words, void *to);
/* The kept lengths, the other lengths, the words set aside and the kept words must follow. */
void gzs_merge_write(struct gzs_buffer *out, const struct gzs_turns *turns);
gzs_step_read gzs_merge_read;

#endif
