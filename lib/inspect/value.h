/* Cells and times of scan/rows.h, as reports show them. */
#ifndef GZS_INSPECT_VALUE_H
#define GZS_INSPECT_VALUE_H

#include "inspect/print.h"
#include "scan/rows.h"

/* The number giga * 10^9 + nano / 10^9, with 0 <= nano < 10^18: room for any difference of differences of times. */
struct gzs_exact {
	int64_t giga;
	int64_t nano;
};

struct gzs_exact gzs_exact_from_instant(struct gzs_instant instant);
struct gzs_exact gzs_exact_minus(struct gzs_exact a, struct gzs_exact b);
/* -1, 0 or 1. */
int gzs_exact_compare(struct gzs_exact a, struct gzs_exact b);
double gzs_exact_to_double(struct gzs_exact number);
void gzs_print_exact(struct gzs_buffer *out, struct gzs_exact number);

/* Dates are as in ISO 8601. Those that had a zone are shown in UTC, and marked so. */
enum gzs_time_format { GZS_AS_NUMBER, GZS_AS_CLOCK, GZS_AS_DATE, GZS_AS_UTC };

/* That of the time column. */
enum gzs_time_format gzs_time_format_of(const struct gzs_schema *table);
/* All but numbers are strings in JSON. */
void gzs_print_time(struct gzs_buffer *out, enum gzs_medium medium, enum gzs_time_format style,
		    struct gzs_instant time);

/* A number of a binary field of `type`, or else of text; any other cell as missing. JSON has infinities as strings. */
void gzs_print_cell(struct gzs_buffer *out, enum gzs_medium medium, const struct gzs_cell *cell, enum gzs_type type);

GZS_INLINE bool gzs_kind_is_number(enum gzs_cell_kind kind)
{
	return kind == GZS_CELL_INTEGER || kind == GZS_CELL_UNSIGNED || kind == GZS_CELL_REAL;
}

/* Whether a column holds measurements: numbers that are not the time, nor a leading count of rows beside others. */
bool gzs_column_has_values(const struct gzs_schema *table, size_t column);
/* Whether a time is a date. A number within three years of 1970 more likely counts from the start of a run. */
bool gzs_time_is_date(const struct gzs_schema *table, const struct gzs_row_time *time);

#endif
