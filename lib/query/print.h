/* Text for reports, appended to a buffer without a NUL. Nothing here depends on the locale. */
#ifndef GZS_QUERY_PRINT_H
#define GZS_QUERY_PRINT_H

#include "base/buffer.h"
#include "base/type.h"

enum gzs_medium { GZS_FOR_TERMINAL, GZS_FOR_JSON, GZS_FOR_SVG };

/* Not for floats, whose point would be the locale's. */
void gzs_print(struct gzs_buffer *out, const char *format, ...) __attribute__((format(printf, 2, 3)));
void gzs_print_count(struct gzs_buffer *out, uint64_t count);
/* `value` is not negative and has fewer than 18 digits; `decimals` is at most 3. */
void gzs_print_fixed(struct gzs_buffer *out, double value, unsigned decimals);
/* A quotient to two decimals. If `divisor` is 0, it is null in JSON and a dash elsewhere. */
void gzs_print_ratio(struct gzs_buffer *out, enum gzs_medium medium, double dividend, double divisor);

/*
 * Untrusted bytes as UTF-8 that `medium` takes for text and nothing else; for JSON, with quotes. A byte that is not
 * UTF-8 is read as Latin-1.
 */
void gzs_print_text(struct gzs_buffer *out, enum gzs_medium medium, const void *text, size_t bytes);
/* The same for a string. NULL is null in JSON and a dash elsewhere. */
void gzs_print_string(struct gzs_buffer *out, enum gzs_medium medium, const char *text);

/*
 * Lines up the lines of `out` from `start` on, whose cells are parted by tabs. `sides` has an 'l' or 'r' for each of up
 * to GZS_ALIGN_MAX_CELLS cells.
 */
#define GZS_ALIGN_MAX_CELLS 12
void gzs_print_align(struct gzs_buffer *out, size_t start, const char *sides);

/* Passes on and empties the buffer. */
enum gzs_status gzs_print_flush(struct gzs_buffer *out, gzs_write_fn *write, void *context);

/* The same, once there is enough for a write of a good size. */
GZS_INLINE enum gzs_status gzs_print_flush_if_full(struct gzs_buffer *out, gzs_write_fn *write, void *context)
{
	return out->size < (size_t)1 << 16 ? GZS_OK : gzs_print_flush(out, write, context);
}

#endif
