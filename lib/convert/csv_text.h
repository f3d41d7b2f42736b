/* The fixed lines of foreign text formats, and the cells of the CSV that gz-conv composes. */
#ifndef GZS_CONVERT_CSV_TEXT_H
#define GZS_CONVERT_CSV_TEXT_H

#include "base/arena.h"
#include "base/buffer.h"
#include "schema/schema.h"
#include "text/look.h"
#include "text/time.h"

/* Whether the field is this text, but for padding and quotes. */
GZS_INLINE bool gzs_span_is(struct gzs_span field, const char *text)
{
	return gzs_span_equal(gzs_text_trim(field), gzs_span_of(text));
}

/* Takes what is before the next separator outside quotes, and that separator, off `line`. */
struct gzs_span gzs_csv_field(struct gzs_span *line, uint8_t separator);
/* The text of a field in UTF-8 with a NUL and without the guard of a formula, in the arena, or NULL. */
const char *gzs_csv_copy_unguarded(struct gzs_arena *arena, struct gzs_span field);
bool gzs_csv_integer(struct gzs_span field, int64_t *value);
bool gzs_csv_double(struct gzs_span field, double *value);

/* Appends a CSV field, in quotes if need be. One that a spreadsheet would run as a formula gets a ' before it. */
void gzs_csv_put(struct gzs_buffer *out, struct gzs_span text);
/* The same for a stream, whose tags are queried as they stand: only text that looks guarded already gets the '. */
void gzs_csv_put_stored(struct gzs_buffer *out, struct gzs_span text);
bool gzs_csv_is_formula(struct gzs_span text);
/* Only CSV has such guards. The line formats, and tables that were written with their types, have exact strings. */
GZS_INLINE bool gzs_column_may_be_guarded(const struct gzs_schema *schema, size_t column)
{
	return gzs_schema_is_text(schema) && !schema->syntax.format && !schema->columns[column].declaration.bytes;
}

/* The reverse of that apostrophe. */
struct gzs_span gzs_csv_unguard(struct gzs_span text);

/* Whether these seconds from 1970 are in the years 1 to 9999. */
GZS_INLINE bool gzs_is_date(int64_t seconds)
{
	return seconds >= INT64_C(-62135596800) && seconds < INT64_C(253402300800);
}

/* Appends an ISO time. Midnight is a bare date unless `clock` is set. False if it is no date. */
bool gzs_csv_put_time(struct gzs_buffer *out, struct gzs_instant time, bool clock, char separator);
/* Appends only the date. */
void gzs_csv_put_day(struct gzs_buffer *out, int64_t seconds);

#endif
