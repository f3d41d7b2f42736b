#include "codec/tripack/tripack.h"

#include "codec/tripack/vector.h"

/*
 * Tries the values as they are and as steps from `last`, with those at `big_places` listed apart and their sums
 * repeating the one before. Returns the last sum.
 */
static uint64_t try_forms(const uint64_t *values, size_t count, uint64_t big_places, uint64_t last, uint8_t *best,
			  size_t *best_bytes)
{
	struct gzs_tripack_vector plain = {.count = count, .big_places = big_places, .big = values};
	struct gzs_tripack_vector running = plain;
	running.running = true;
	for (size_t i = 0; i < count; i++) {
		uint64_t sum = big_places >> i & 1 ? last : values[i];
		plain.terms[i] = (int64_t)sum;
		running.terms[i] = (int64_t)(sum - last);
		last = sum;
	}
	gzs_tripack_search(&running, best, best_bytes);
	gzs_tripack_search(&plain, best, best_bytes);
	return last;
}

enum gzs_status gzs_tripack_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				   struct gzs_buffer *out)
{
	(void)work;
	unsigned width = gzs_type_width(type);
	uint64_t last = 0;
	for (size_t start = 0; start < count; start += GZS_TRIPACK_VALUES) {
		size_t length = GZS_MIN(GZS_TRIPACK_VALUES, count - start);
		uint64_t wide[GZS_TRIPACK_VALUES];
		uint64_t big_places = 0;
		for (size_t i = 0; i < length; i++) {
			wide[i] = gzs_word_get(values, width, start + i);
			if (gzs_type_is_signed(type))
				wide[i] = (uint64_t)gzs_word_signed(wide[i], width);
			else
				big_places |= wide[i] >> 63 << i;
		}
		uint8_t best[GZS_TRIPACK_MAX_BYTES];
		size_t bytes = sizeof best;
		uint64_t before = last;
		last = try_forms(wide, length, 0, before, best, &bytes);
		/* Sums wrap, so they can reach big integers too: the list is used only where it is shorter. */
		if (big_places) {
			size_t unlisted_bytes = bytes;
			uint64_t listed_last = try_forms(wide, length, big_places, before, best, &bytes);
			last = bytes < unlisted_bytes ? listed_last : last;
		}
		gzs_buffer_put(out, best, bytes);
	}
	return gzs_buffer_status(out);
}

enum gzs_status gzs_tripack_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				   size_t count)
{
	(void)work;
	uint64_t last = 0;
	for (size_t start = 0; start < count; start += GZS_TRIPACK_VALUES) {
		size_t length = GZS_MIN(GZS_TRIPACK_VALUES, count - start);
		uint64_t wide[GZS_TRIPACK_VALUES];
		GZS_TRY(gzs_tripack_vector_read(in, &last, wide, length));
		for (size_t i = 0; i < length; i++)
			gzs_word_set(values, width, start + i, wide[i]);
	}
	return GZS_OK;
}
