/* A table is rows of a time and some values. Tags among its columns tell interleaved series apart. */
#ifndef GZS_CONVERT_TABLE_H
#define GZS_CONVERT_TABLE_H

#include "base/type.h"
#include "text/time_options.h"

#define GZS_PLAIN_NAN UINT64_C(0x7ff8000000000000)

/* The NaN with which Prometheus ends a run of samples, when their target has gone. */
#define GZS_STALE_NAN UINT64_C(0x7ff0000000000002)

/* The NaNs that only say "no value": those of arithmetic, of either sign, and the two of Prometheus. */
GZS_INLINE bool gzs_is_plain_nan(uint64_t bits)
{
	return bits << 1 == GZS_PLAIN_NAN << 1 || bits == GZS_PLAIN_NAN + 1 || bits == GZS_STALE_NAN;
}

/* What the older Pixie says of a series beyond its name and unit. A stream keeps these as metadata. */
enum gzs_extra { GZS_EXTRA_UID, GZS_EXTRA_CODEC, GZS_EXTRA_STEP, GZS_EXTRA_COUNT };

enum gzs_value_kind {
	GZS_VALUE_NUMBER,
	GZS_VALUE_TEXT,
	GZS_VALUE_ABSENT /* a joined series has no point at this time */
};

struct gzs_value {
	enum gzs_value_kind kind;
	enum gzs_type type; /* with `bits`; a NaN unless this is a number */
	uint64_t bits;
	const char *text; /* of text, and of any tag; valid during the row */
	size_t text_bytes;
};

/* Any string may be NULL. */
struct gzs_point_column {
	const char *name;
	const char *unit;
	const char *selector; /* its name in OpenMetrics, if it was made from tags */
	enum gzs_type type;   /* of most of its values */
	bool tag;
	const char *extras[GZS_EXTRA_COUNT];
	bool of_times; /* a tag that is a second column of times */
};

/* Those of a long table: the name of a series, and its value. */
extern const struct gzs_point_column gzs_long_columns[2];

struct gzs_point_table {
	const struct gzs_point_column *columns;
	size_t column_count;
	bool from_text;
	bool one_of_many;

	bool timed;
	const char *time_name;
	enum gzs_time_unit unit; /* may be unknown */
	bool unit_is_guess;
	bool absolute;        /* the times are not bare integers, so they are always brought to the target's unit */
	bool dates;           /* they are written as dates; then they are absolute, and in seconds */
	bool has_clock;       /* of dates */
	bool has_zone;        /* likewise */
	unsigned time_digits; /* of the longest fraction expected */
	struct gzs_setting step;
};

struct gzs_point_row {
	uint64_t number;         /* in its input, from 1 */
	struct gzs_instant time; /* a count of the table's unit: `seconds` is its whole part */
	const struct gzs_value *values;
};

/* For 16 and 32 bits; anything else is a double. */
GZS_INLINE enum gzs_type gzs_float_of_width(unsigned bits)
{
	if (bits == 16)
		return GZS_F16;
	return bits == 32 ? GZS_F32 : GZS_F64;
}

GZS_INLINE size_t gzs_point_table_tags(const struct gzs_point_table *table)
{
	size_t tags = 0;
	for (size_t i = 0; i < table->column_count; i++)
		tags += table->columns[i].tag;
	return tags;
}

#endif
