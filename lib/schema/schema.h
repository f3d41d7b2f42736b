/*
 * What a table means: its columns, their types, and which of them hold the time. A schema is settled once, from the
 * top of the table (schema/survey.h), and any thread may then read cells by it (schema/cell.h).
 */
#ifndef GZS_SCHEMA_SCHEMA_H
#define GZS_SCHEMA_SCHEMA_H

#include "base/arena.h"
#include "base/layout.h"
#include "container/npy.h"
#include "text/line_time.h"
#include "text/scan.h"
#include "text/time_options.h"

#define GZS_NO_COLUMN SIZE_MAX
#define GZS_SCHEMA_MESSAGE_BYTES 400
/* Year, month, day, hour, minute, second, and AM or PM. */
#define GZS_TIME_MAX_COLUMNS 7
#define GZS_MAX_DOUBTS 16

enum gzs_cell_kind {
	GZS_CELL_MISSING, /* empty, NA, null and the like, a NaN, or beyond the end of a short row */
	GZS_CELL_INTEGER,
	GZS_CELL_UNSIGNED, /* of a cell: above INT64_MAX */
	GZS_CELL_REAL,
	GZS_CELL_TIME, /* a date, a clock or both; an epoch is an integer or a real */
	GZS_CELL_TEXT
};

/* How the cells of a column of times are read. */
enum gzs_time_spelling {
	GZS_SPELLED_BY_PATTERN,
	GZS_SPELLED_BY_FORMAT, /* the one in the options */
	GZS_SPELLED_AS_SERIAL,
	GZS_SPELLED_AS_TICKS,
	GZS_SPELLED_AS_EPOCH /* numbers that --type calls times */
};

struct gzs_column {
	const char *name; /* in UTF-8 (what is not is read as Windows-1252), or NULL if it has none */
	const char *unit; /* or NULL */
	size_t id;        /* set by a scan: from 0, and the same for this name in every table that it reads */
	/* In text, what most cells near the top are; one real among integers makes it real. Any cell may differ. */
	enum gzs_cell_kind kind;
	enum gzs_type type; /* of a binary field; in text GZS_I64, GZS_U64 or GZS_F64 */
	bool is_labelled;   /* its name is not in the data, but from the metadata of its stream */
	bool has_date;      /* of times: whether they are more than a time of day */
	bool has_zone;
	bool is_blank;     /* every cell near the top is missing, and the kind is real for want of a better one */
	bool is_empty;     /* and none of them even says so, as NA does */
	bool counts_rows;  /* near the top it rises by one in each row */
	bool has_booleans; /* in a line format, near the top: true or false without quotes */
	bool has_boolean_strings; /* likewise, in quotes */
	bool is_verbatim; /* set by a conversion: an apostrophe that starts a string is no guard against formulas */

	/* How its cells are read. */
	struct gzs_field field;                  /* in a record */
	const struct gzs_npy_field *array_field; /* what a .npy header says of it, or NULL */
	const char *unreadable;                  /* NULL, or what that field holds in place of a number, as "text" */
	bool is_datetime;                        /* a datetime64 of a .npy file */
	struct gzs_span declaration; /* if it was written with a type, which it is then read as; else empty */
	enum gzs_type declared_type; /* of its numbers, if so */
	bool is_declared_boolean;
	struct gzs_span key;     /* in a line format */
	enum gzs_pair_role role; /* likewise */
	enum gzs_stated_type stated;
	bool is_all_text;   /* a cell is text even if it looks like a number */
	bool refuses_codes; /* 00417 is text in this column of integers */
	uint8_t decimal;    /* if it is not the table's */
	uint8_t unit_bytes;
	uint8_t unit_text[GZS_UNIT_MAX_BYTES + 1]; /* that its numbers may have, as written */
	bool is_time;
	enum gzs_time_spelling spelling;
	enum gzs_time_unit epoch_unit;
	bool ends_in_clock; /* its cells are periods such as "2024-03-11 06:00-07:00", whose end is no offset */
	bool is_respelled;  /* the pattern is that of the plain spelling; see text/time_plain.h */
	struct gzs_time_pattern pattern;
	enum gzs_date_order order;
	unsigned open_orders; /* while the order is ambiguous, a bit for each one that has fitted every row */

	/* What else the rows near the top showed. */
	bool is_sampled;
	bool may_be_date; /* 20200131, which `pattern` reads if the column is taken for a time */
	bool is_number;
	bool has_fractions; /* some number is not whole */
	bool has_integers;  /* some number has neither a mark nor an exponent */
	bool is_ordered;    /* never rising, or never falling */
	bool same_width;
	unsigned width; /* the most digits before the mark */
	unsigned decimals;
	int64_t least, most;
};

enum gzs_time_kind {
	GZS_TIMES_NONE,
	GZS_TIMES_NUMBERS, /* epoch or elapsed numbers, in time_unit if that is known */
	GZS_TIMES_DATES,   /* dates, with or without a clock */
	GZS_TIMES_CLOCKS   /* times of day alone */
};

/* What a column gives to the time of its row. */
enum gzs_time_role {
	GZS_ROLE_COUNT,  /* an epoch or elapsed number, which stands alone */
	GZS_ROLE_FORMAT, /* text for --time-format, which is given the fields of all parts */
	GZS_ROLE_TIME,   /* a date, a clock or both */
	GZS_ROLE_YEAR,
	GZS_ROLE_MONTH,
	GZS_ROLE_DAY,
	GZS_ROLE_YEAR_DAY,
	GZS_ROLE_HOUR,
	GZS_ROLE_MINUTE,
	GZS_ROLE_SECOND,
	GZS_ROLE_CLOCK, /* a time of day, perhaps as bare digits */
	GZS_ROLE_MERIDIEM
};

/* From the coarsest part to the finest. */
struct gzs_time_parts {
	size_t columns[GZS_TIME_MAX_COLUMNS];
	enum gzs_time_role roles[GZS_TIME_MAX_COLUMNS];
	size_t count;
};

/* Something that was assumed, in a line for the user. */
struct gzs_doubt {
	size_t column; /* that it is about, or GZS_NO_COLUMN for the whole table */
	const char *text;
};

struct gzs_schema {
	unsigned serial;          /* from 1; it rises when a joined stream brings other columns */
	struct gzs_layout layout; /* of kind text or records */
	struct gzs_column *columns;
	size_t column_count;
	struct gzs_meaning meaning; /* the reading options that it was settled under */

	enum gzs_time_kind clock;
	struct gzs_time_parts time_parts;
	size_t time_column;           /* the first of them, or GZS_NO_COLUMN */
	size_t clock_column;          /* the time of day, where that is a second column; or GZS_NO_COLUMN */
	enum gzs_time_unit time_unit; /* of numbers: from the option, the column's name or their size; may be unknown */
	unsigned time_digits;         /* the longest fraction, of a second or of a number, near the top */
	int64_t time_tick;   /* how many of that unit one counts for in a datetime64 such as [D] or [15m]; else 0 */
	bool time_has_clock; /* false for dates alone */
	bool time_has_zone;
	bool time_is_in_doubt;                  /* there is none, but an option would give one */
	char no_time[GZS_SCHEMA_MESSAGE_BYTES]; /* why there is none, or empty */

	struct gzs_doubt doubts[GZS_MAX_DOUBTS];
	size_t doubt_count;

	/* Of text. */
	struct gzs_dialect dialect;  /* once it is in UTF-8 */
	enum gzs_encoding encoding;  /* that it had */
	struct gzs_span preamble;    /* titles and header */
	struct gzs_span declaration; /* of the table, as of a column */
	struct gzs_span *names;      /* the fields of the header, as written */
	uint64_t first_line;         /* after the preamble */
	uint8_t decimal;             /* 0 until a number shows it */
	bool decimal_doubted;        /* a number has been seen that it would change */
	bool has_header;
	bool is_aligned; /* blanks part the cells, so a short row does not show which it lacks */
	bool has_plan;   /* its blocks name a dialect that finds the same rows */
	/* Every number that may stand for a missing cell, as -9999 does. A scan reads such cells one by one. */
	const double *sentinels;
	size_t sentinel_count;

	/* Of text in a line format, which has no header. A key that comes late makes a new schema with more columns. */
	struct gzs_line_syntax syntax; /* its format is none for any other input */
	struct gzs_keys *keys;         /* see schema/keys.h */
	bool has_indexed_key;          /* the ranges of its blocks are those of its time column */

	const struct gzs_res_csv *results; /* the preamble, if that is the header of a .res.csv; else NULL */

	/* Of arrays. */
	uint64_t array_bytes;    /* that the header of a .npy file promises; UINT64_MAX without one */
	bool is_regrouped;       /* its records are the rows of a .npy file, which blocks do not count */
	bool differs_from_array; /* the records as stored are not the rows that a .npy header describes */

	struct gzs_arena arena; /* owns all of the above */
};

GZS_INLINE bool gzs_schema_is_text(const struct gzs_schema *schema)
{
	return schema->layout.kind == GZS_LAYOUT_TEXT;
}

/* Whether the bits of a binary field are NumPy's "not a time", which is a missing value. */
GZS_INLINE bool gzs_column_is_nat(const struct gzs_column *column, uint64_t bits)
{
	return bits == GZS_NPY_NAT && column->array_field && column->array_field->has_nat;
}

/* Whether two dialects find the same rows and fields. */
GZS_INLINE bool gzs_dialects_split_alike(const struct gzs_dialect *a, const struct gzs_dialect *b)
{
	return a->separator == b->separator && a->columns == b->columns && gzs_line_byte(a) == gzs_line_byte(b);
}

/* Whether they have the same columns under the same names, in the same order. */
bool gzs_schemas_alike(const struct gzs_schema *a, const struct gzs_schema *b);
/* The same, but for the names. */
bool gzs_schemas_split_alike(const struct gzs_schema *a, const struct gzs_schema *b);

/* Lists the columns that a row's time is read from, with time_column first, and returns how many there are. */
size_t gzs_schema_time_columns(const struct gzs_schema *schema, size_t columns[GZS_TIME_MAX_COLUMNS]);
bool gzs_schema_is_time_part(const struct gzs_schema *schema, size_t column);

/*
 * Whether rows with these least and greatest times, in whole seconds or counts, call for a warning: epochs have changed
 * their unit, or two-digit years their century. For most schemas no times do, which the first function tells.
 */
bool gzs_schema_may_doubt_times(const struct gzs_schema *schema);
bool gzs_schema_doubt_times(const struct gzs_schema *schema, int64_t least, int64_t most,
			    char message[GZS_SCHEMA_MESSAGE_BYTES]);

/* The column that these bytes name, or else number from 1; GZS_NO_COLUMN if there is none. */
size_t gzs_schema_find_column(const struct gzs_schema *schema, const char *name, size_t bytes);
/*
 * Reads a list of names, numbers and ranges between commas. Replaces the contents of `indexes` by a uint32_t for each
 * column, from 0. GZS_BAD_ARGUMENT comes with a message.
 */
enum gzs_status gzs_schema_find_columns(const struct gzs_schema *schema, const char *list, struct gzs_buffer *indexes,
					char message[GZS_SCHEMA_MESSAGE_BYTES]);
/*
 * The same, but an item may stand for no column, and "time" stands for the time. `found` has a byte for each of the
 * list's and for its NUL. Those of an item that stands for some column, and the one after them, are set.
 */
enum gzs_status gzs_schema_find_some_columns(const struct gzs_schema *schema, const char *list,
					     struct gzs_buffer *indexes, uint8_t *found,
					     char message[GZS_SCHEMA_MESSAGE_BYTES]);
/* Whether a column is only the nothing outside the bars of a table that is drawn in text, as in Markdown. */
bool gzs_schema_is_border(const struct gzs_schema *schema, size_t index);

size_t gzs_schema_count_lines(const struct gzs_schema *schema, struct gzs_span text);
/* Whether a line is more than separators or a comment. */
bool gzs_schema_has_words(const struct gzs_schema *schema, struct gzs_span line);
bool gzs_schema_repeats_preamble(const struct gzs_schema *schema, struct gzs_span line);
/*
 * Whether this field, in the first column or the dialect's key, leaves no doubt that its row is data. A scan takes a
 * block's stored columns only if that holds for all their strings, and otherwise reads the block line by line.
 */
bool gzs_schema_field_shows_data(const struct gzs_schema *schema, size_t column, struct gzs_span field);

#endif
