/* Numbers, times and series, as reports show them. */
#ifndef GZS_QUERY_VALUE_H
#define GZS_QUERY_VALUE_H

#include "query/groups.h"
#include "query/print.h"
#include "scan/scalar.h"

/* The number giga * 10^9 + nano / 10^9, with 0 <= nano < 10^18: room for any difference of differences of times. */
struct gzs_exact {
	int64_t giga;
	int64_t nano;
};

#define GZS_GIGA INT64_C(1000000000)

GZS_INLINE struct gzs_exact gzs_exact_of(int64_t giga, int64_t nano)
{
	return nano < 0 ? (struct gzs_exact){giga - 1, nano + GZS_GIGA * GZS_GIGA} : (struct gzs_exact){giga, nano};
}

GZS_INLINE struct gzs_exact gzs_exact_from_instant(struct gzs_instant instant)
{
	return gzs_exact_of(instant.seconds / GZS_GIGA, instant.seconds % GZS_GIGA * GZS_GIGA + instant.nanos);
}

GZS_INLINE struct gzs_exact gzs_exact_minus(struct gzs_exact a, struct gzs_exact b)
{
	return gzs_exact_of(a.giga - b.giga, a.nano - b.nano);
}

/* -1, 0 or 1. */
GZS_INLINE int gzs_exact_compare(struct gzs_exact a, struct gzs_exact b)
{
	if (a.giga != b.giga)
		return a.giga > b.giga ? 1 : -1;
	return (a.nano > b.nano) - (a.nano < b.nano);
}

double gzs_exact_to_double(struct gzs_exact number);
void gzs_print_exact(struct gzs_buffer *out, struct gzs_exact number);

/* Dates are as in ISO 8601. Those that had a zone are shown in UTC, and marked so. */
enum gzs_time_format { GZS_AS_NUMBER, GZS_AS_CLOCK, GZS_AS_DATE, GZS_AS_UTC };

/* That of the time column. */
enum gzs_time_format gzs_time_format_of(const struct gzs_schema *table);
/* All but numbers are strings in JSON. */
void gzs_print_time(struct gzs_buffer *out, enum gzs_medium medium, enum gzs_time_format style,
		    struct gzs_instant time);

/* How the values of a column are spelled. */
struct gzs_number_style {
	enum gzs_type type;        /* an f16 or f32 has the fewest digits that tell it from others of its type */
	bool has_integers;         /* the column itself has 6 among its reals, so that is not shown as 6.0 */
	enum gzs_time_format time; /* of times */
};

/* Takes in the column of one more table, or with `is_first` of that table alone. */
void gzs_number_style_add(struct gzs_number_style *style, const struct gzs_column *column, bool is_first);
/* What is missing is null in JSON, and a dash elsewhere. JSON has infinities as strings. */
void gzs_print_scalar(struct gzs_buffer *out, enum gzs_medium medium, struct gzs_scalar value,
		      struct gzs_number_style style);
/* A group's tags between commas, with a dash for one that is missing. Not for JSON. */
void gzs_print_series(struct gzs_buffer *out, enum gzs_medium medium, const struct gzs_groups *groups, size_t group);

/* Whether a column holds measurements: numbers that are not the time, nor a leading count of rows beside others. */
bool gzs_column_has_values(const struct gzs_schema *table, size_t column);
/* Whether a batch's time is a date. A number within three years of 1970 more likely counts from the start of a run. */
bool gzs_time_is_date(const struct gzs_schema *table, struct gzs_instant time);

#endif
