/* One field, in text or in a record, as a value. */
#ifndef GZS_SCHEMA_VALUE_H
#define GZS_SCHEMA_VALUE_H

#include "schema/cell.h"
#include "text/number.h"

/* These set a cell's kind, value and number. */
void gzs_cell_from_number(const struct gzs_number *number, struct gzs_cell *cell);
void gzs_cell_from_bits(enum gzs_type type, uint64_t bits, struct gzs_cell *cell);

/*
 * Whether a number is a code: digits alone with leading zeros, too many digits for 64 bits, or a telephone number such
 * as +4915112345678. `text` is all of its field.
 */
GZS_INLINE bool gzs_number_is_code(const struct gzs_number *number, struct gzs_span text)
{
	if (number->whole_digits == text.bytes)
		return number->too_long || (*text.at == '0' && text.bytes > 1);
	return number->whole_digits + 1 == text.bytes &&
	       (number->plus ? number->whole_digits > 10 : number->negative && number->too_long);
}

/* The mark that a column's numbers are read with, or a point while none is known. */
uint8_t gzs_schema_decimal(const struct gzs_schema *schema, size_t index);

/* These read a trimmed field. A number may have the column's unit. `ambiguity` is set as in a cell, or left alone. */
bool gzs_column_read_number(const struct gzs_column *column, struct gzs_span text, uint8_t decimal,
			    struct gzs_number *number);
bool gzs_schema_read_number(const struct gzs_schema *schema, size_t index, struct gzs_span text,
			    struct gzs_number *number, const char **ambiguity);
bool gzs_schema_read_instant(const struct gzs_schema *schema, size_t index, struct gzs_span text,
			     struct gzs_instant *time, const char **ambiguity);
/* -1 for AM, 1 for PM, else 0. */
int gzs_meridiem_of(struct gzs_span text);
/* From 1, or 0 if the text is no month's name. */
unsigned gzs_month_of_name(struct gzs_span text);

/* As gzs_schema_read_time, for other parts than the schema's own. */
void gzs_schema_read_parts(const struct gzs_schema *schema, const struct gzs_time_parts *parts,
			   const struct gzs_span *fields, struct gzs_row_time *time);

/* The seconds in a count of days, hours or minutes that was written with this many decimals. */
struct gzs_instant gzs_instant_from_fraction(struct gzs_instant count, unsigned decimals, uint32_t unit_seconds);
/* For a column of times that are spelled as numbers. False if the count is out of range. */
bool gzs_column_time_of_count(const struct gzs_column *column, struct gzs_instant count, unsigned decimals,
			      struct gzs_instant *time);

/* Makes a column one of times that no pattern reads. `scale` is the digits that their fractions may need. */
GZS_INLINE void gzs_column_set_time(struct gzs_column *column, enum gzs_time_spelling spelling, unsigned scale)
{
	column->kind = GZS_CELL_TIME;
	column->is_time = column->has_date = true;
	column->has_zone = spelling == GZS_SPELLED_AS_EPOCH;
	column->spelling = spelling;
	column->order = GZS_ORDER_UNKNOWN;
	column->open_orders = 0;
	column->pattern =
		(struct gzs_time_pattern){.has_date = true,
					  .has_clock = spelling != GZS_SPELLED_AS_SERIAL || column->has_fractions,
					  .scale = (uint8_t)GZS_MIN(scale, GZS_TIME_MAX_SCALE)};
}

#define GZS_PERIOD_END_BYTES (sizeof "-07:00" - 1)

/* A trimmed field of a column of times, without the end of its period if that would pass for an offset. */
GZS_INLINE struct gzs_span gzs_column_period_start(const struct gzs_column *column, struct gzs_span text)
{
	if (column->ends_in_clock && text.bytes > GZS_PERIOD_END_BYTES &&
	    text.at[text.bytes - GZS_PERIOD_END_BYTES] == '-')
		text.bytes -= GZS_PERIOD_END_BYTES;
	return text;
}

/* The first of two hours, as in "00 - 01"; or else all of the trimmed field. */
struct gzs_span gzs_first_hour(struct gzs_span text);

/* .NET's ticks are ten millionths of a second. */
#define GZS_TICKS_SCALE 7

/* As gzs_count_from_number. A float counts as its shortest digits. */
bool gzs_count_from_bits(enum gzs_type type, uint64_t bits, struct gzs_instant *count);

/* A time of day written as HH, HHMM or HHMMSS and a fraction, in `width` digits but for leading zeros. */
bool gzs_clock_from_digits(struct gzs_span digits, unsigned width, struct gzs_instant *clock);

/* Reads the character at `*at` and moves past it. A byte that starts none in UTF-8 is returned as it is. */
uint32_t gzs_utf8_next(const uint8_t *text, size_t bytes, size_t *at);

/* Appends a field without padding and quotes, in UTF-8. One that is not UTF-8 already is read as Windows-1252. */
void gzs_field_to_utf8(struct gzs_span field, struct gzs_buffer *out);
/* The same, but with any spaces that stand inside its quotes. */
void gzs_cell_to_utf8(struct gzs_span field, struct gzs_buffer *out);
/* The same, but blanks are part of the string. */
void gzs_field_to_exact_utf8(struct gzs_span field, struct gzs_buffer *out);
/* The same for text in which quotes mean nothing either. */
void gzs_string_to_utf8(struct gzs_span string, struct gzs_buffer *out);

#endif
