/* Reads cells and times by a schema. These change nothing, so any thread may call them. */
#ifndef GZS_SCHEMA_CELL_H
#define GZS_SCHEMA_CELL_H

#include "schema/schema.h"

struct gzs_cell {
	enum gzs_cell_kind kind;
	union {
		int64_t integer;
		uint64_t large; /* of GZS_CELL_UNSIGNED */
		double real;
		struct gzs_instant time;
	} as;
	double number; /* the nearest double, in seconds for a time; NaN if missing or text */
	uint64_t bits; /* of a binary field, as stored in the column's type */
	/* Of a field in text: without padding and quotes, and with no NUL after it. */
	const char *text;
	size_t text_bytes;
	/* NULL, or why only an option can say what the text means, in words that follow it. The kind is then text. */
	const char *ambiguity;
};

struct gzs_row_time {
	bool missing;             /* the cell is empty or no time, and the next three are not set */
	bool has_instant;         /* false for numbers in an unknown unit */
	struct gzs_instant at;    /* from 1970, or from midnight for clocks */
	struct gzs_instant count; /* for numbers, the exact number: `seconds` is its whole part, rounded down */
	struct gzs_span unread;   /* what stands in place of a missing time; empty if that is a missing cell */
	const char *ambiguity;    /* as of a cell, about `unread` */
};

/* The value of a field in text. The cell's text points into the field, and any doubled quotes are still doubled. */
void gzs_schema_read_cell(const struct gzs_schema *schema, size_t index, struct gzs_span field, struct gzs_cell *cell);

/* Whether a trimmed field stands for no value. */
bool gzs_schema_is_missing(const struct gzs_schema *schema, size_t index, struct gzs_span text);

/* Appends a field as a string in UTF-8, whatever it looks like. False, with nothing appended, if it is missing. */
bool gzs_schema_read_string(const struct gzs_schema *schema, size_t column, struct gzs_span field,
			    struct gzs_buffer *out);

/* The time of a row in text, from the fields of the columns that gzs_schema_time_columns lists, in that order. */
void gzs_schema_read_time(const struct gzs_schema *schema, const struct gzs_span *fields, struct gzs_row_time *time);

/* The time of a record, from the bits of its time field. */
void gzs_schema_record_time(const struct gzs_schema *schema, uint64_t bits, struct gzs_row_time *time);

/* "row 7: '01/02/2024' may have ..." */
void gzs_ambiguity_print(char message[GZS_SCHEMA_MESSAGE_BYTES], uint64_t row, struct gzs_span text,
			 const char *ambiguity);

/* Sets `decimal` if this trimmed field shows the mark. Returns false if the field's value hangs on an unknown one. */
bool gzs_decimal_infer(const struct gzs_dialect *dialect, struct gzs_span text, uint8_t *decimal);
/* A bit for each order in which this trimmed field is a date. */
unsigned gzs_date_orders(struct gzs_span text);

#endif
