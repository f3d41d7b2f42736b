/* One field, in text or in a record, as a value. */
#ifndef GZS_SCHEMA_VALUE_H
#define GZS_SCHEMA_VALUE_H

#include "schema/cell.h"
#include "text/number.h"

/* These set a cell's kind, value and number. */
void gzs_cell_from_number(const struct gzs_number *number, struct gzs_cell *cell);
void gzs_cell_from_bits(enum gzs_type type, uint64_t bits, struct gzs_cell *cell);

/* As gzs_count_from_number. A float counts as its shortest digits. */
bool gzs_count_from_bits(enum gzs_type type, uint64_t bits, struct gzs_instant *count);

/* A time of day written as HH, HHMM or HHMMSS and a fraction, in `width` digits but for leading zeros. */
bool gzs_clock_from_digits(struct gzs_span digits, unsigned width, struct gzs_instant *clock);

/* Reads the character at `*at` and moves past it. A byte that starts none in UTF-8 is returned as it is. */
uint32_t gzs_utf8_next(const uint8_t *text, size_t bytes, size_t *at);

/* Appends a field without padding and quotes, in UTF-8. One that is not UTF-8 already is read as Windows-1252. */
void gzs_field_to_utf8(struct gzs_span field, struct gzs_buffer *out);

#endif
