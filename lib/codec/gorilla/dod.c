#include "codec/gorilla/dod.h"

#include "codec/gorilla/gorilla.h"
#include "codec/gorilla/run.h"

/* The step that ends at values[i]. It wraps at the width, so that no step of a narrow type is wider than the type. */
GZS_INLINE uint64_t step_to(const void *values, unsigned width, size_t i)
{
	return (uint64_t)gzs_word_signed(gzs_word_get(values, width, i) - gzs_word_get(values, width, i - 1), width);
}

GZS_INLINE enum gzs_status encode_changes(unsigned width, bool rle, const void *values, size_t count,
					  struct gzs_buffer *out)
{
	const struct gzs_dod_dialect dialect = gzs_dod_dialect_wide();
	struct gzs_bit_writer bits = {0};
	uint64_t step = step_to(values, width, 1);
	for (size_t i = 2; i < count;) {
		size_t end = GZS_MIN(count, i + GZS_RUN_BATCH);
		if (!gzs_bits_reserve(&bits, out, (end - i) * GZS_DOD_MAX_BYTES + GZS_RUN_MAX_BYTES))
			return GZS_NO_MEMORY;
		while (i < end) {
			size_t start = i;
			while (rle && i < count && step_to(values, width, i) == step)
				i++;
			if (i > start) {
				gzs_run_put(&bits, i - start);
				continue;
			}
			uint64_t next = step_to(values, width, i++);
			gzs_dod_put(&bits, &dialect, (uint64_t)gzs_word_signed(next - step, width));
			step = next;
		}
	}
	gzs_bits_finish(&bits, out);
	return GZS_OK;
}

static enum gzs_status encode(unsigned width, bool rle, const void *values, size_t count, struct gzs_buffer *out)
{
	if (count > 0)
		gzs_buffer_put_signed(out, gzs_word_signed(gzs_word_get(values, width, 0), width));
	if (count > 1)
		gzs_buffer_put_signed(out, (int64_t)step_to(values, width, 1));
	if (count <= 2)
		return gzs_buffer_status(out);
	return width == 8 ? encode_changes(8, rle, values, count, out) : encode_changes(width, rle, values, count, out);
}

GZS_INLINE enum gzs_status decode_changes(unsigned width, bool rle, struct gzs_cursor *in, void *values, size_t count)
{
	const struct gzs_dod_dialect dialect = gzs_dod_dialect_wide();
	struct gzs_bit_reader bits = {in->at, in->left, 0};
	uint64_t value = gzs_word_get(values, width, 1);
	uint64_t step = step_to(values, width, 1);
	for (size_t i = 2; i < count;) {
		size_t points = gzs_run_get(&bits, rle, count - i);
		if (points == SIZE_MAX)
			return GZS_CORRUPT;
		if (!points) {
			step += gzs_dod_get(&bits, &dialect);
			gzs_word_set(values, width, i++, value += step);
		}
		for (size_t end = i + points; i < end; i++)
			gzs_word_set(values, width, i, value += step);
	}
	return gzs_run_leave(&bits, in);
}

static enum gzs_status decode(bool rle, struct gzs_cursor *in, unsigned width, void *values, size_t count)
{
	uint64_t value = 0;
	for (size_t i = 0; i < GZS_MIN(count, 2); i++)
		gzs_word_set(values, width, i, value += (uint64_t)gzs_cursor_signed(in));
	if (count <= 2)
		return gzs_cursor_status(in);
	return width == 8 ? decode_changes(8, rle, in, values, count) : decode_changes(width, rle, in, values, count);
}

enum gzs_status gzs_gorilla_dod_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				       struct gzs_buffer *out)
{
	(void)work;
	return encode(gzs_type_width(type), false, values, count, out);
}

enum gzs_status gzs_gorilla_dod_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				       size_t count)
{
	(void)work;
	return decode(false, in, width, values, count);
}

enum gzs_status gzs_gorilla_dod_rle_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
					   struct gzs_buffer *out)
{
	(void)work;
	return encode(gzs_type_width(type), true, values, count, out);
}

enum gzs_status gzs_gorilla_dod_rle_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
					   size_t count)
{
	(void)work;
	return decode(true, in, width, values, count);
}
