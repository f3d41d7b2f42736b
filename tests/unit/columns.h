/* What the tests of columns share. */
#ifndef GZS_TESTS_COLUMNS_H
#define GZS_TESTS_COLUMNS_H

#include "check.h"
#include "codec/column/column.h"
#include "cpu/cpu.h"

/* From and to arrays of the exact size, so that the sanitizers see any access outside them. */
static inline enum gzs_status decode_exactly(struct gzs_work *work, bool vector, const struct gzs_buffer *column,
					     unsigned width, void *words, size_t count)
{
	uint8_t *copy = must_allocate(column->size);
	if (column->size)
		memcpy(copy, column->data, column->size);
	struct gzs_cursor in = {.at = copy, .left = column->size};
	work->kernels = vector ? gzs_kernels_select() : &gzs_kernels_portable;
	enum gzs_status status = gzs_column_decode(work, &in, width, words, count);
	free(copy);
	return status == GZS_OK && in.left ? GZS_CORRUPT : status;
}

static inline void check_decodes_to(struct gzs_work *work, const struct gzs_buffer *column, unsigned width,
				    const void *words, size_t count)
{
	for (int vector = 0; vector < 2; vector++) {
		void *decoded = must_allocate(count * width);
		CHECK(decode_exactly(work, vector, column, width, decoded, count) == GZS_OK);
		CHECK(memcmp(decoded, words, count * width) == 0);
		free(decoded);
	}
}

/* Whatever a damaged column means, both paths must agree on it. A column that is cut short is never whole. */
static inline void check_damage(struct gzs_work *work, uint64_t *seed, struct gzs_buffer *column, unsigned width,
				size_t count)
{
	void *words[2] = {must_allocate(count * width), must_allocate(count * width)};
	size_t at = random_below(seed, random_below(seed, 2) ? column->size : GZS_MIN(column->size, 40));
	uint8_t flip = (uint8_t)(1U << random_below(seed, 8));
	column->data[at] ^= flip;
	enum gzs_status status = decode_exactly(work, false, column, width, words[0], count);
	CHECK((decode_exactly(work, true, column, width, words[1], count) == GZS_OK) == (status == GZS_OK));
	CHECK(status != GZS_OK || memcmp(words[0], words[1], count * width) == 0);
	column->data[at] ^= flip;
	struct gzs_buffer head = {.data = column->data, .size = at};
	for (int vector = 0; vector < 2; vector++) {
		CHECK(decode_exactly(work, vector, &head, width, words[vector], count) == GZS_CORRUPT);
		free(words[vector]);
	}
}

#endif
