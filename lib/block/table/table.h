/*
 * The block codec for tables in text. A block is a head of free text, then rows whose fields are coded by column, with
 * an edit after each row that is short, long, ends in another way or is followed by lines that are not data. Where
 * that is smaller, a wide table is stacked into one column instead.
 */
#ifndef GZS_BLOCK_TABLE_TABLE_H
#define GZS_BLOCK_TABLE_TABLE_H

#include "cells/cells.h"
#include "text/scan.h"
#include "text/time_options.h"

/* What a block says about its text. Offsets count bytes after UTF-16 has become UTF-8. It holds no pointer. */
struct gzs_table_plan {
	struct gzs_dialect dialect;
	uint32_t time_column;  /* from 1; 0 for none */
	uint32_t clock_column; /* from 1: the time of day that belongs to a time column of dates; 0 for none */
	size_t preamble_bytes; /* no data is in these: titles and the header, or the rest of a row that began earlier */
	bool begins_in_row;
	bool completes_row; /* the preamble ends a data row */
	bool ends_in_row;   /* the last row goes on in the next block */
	bool odd_start;     /* the first byte is the second half of a UTF-16 unit */
	/*
	 * For the encoder alone: gzs_line_check of the stream's first header, and whether this block's preamble has it.
	 */
	uint32_t header_check;
	bool has_first_header;
};

struct gzs_table_options {
	int level;
	enum gzs_codec codec; /* for the values of numbers and times */
	enum gzs_date_order date_order;
};

/* The same numbers as a block's flags have. */
enum gzs_table_range { GZS_RANGE_NONE, GZS_RANGE_NUMBER, GZS_RANGE_SECONDS, GZS_RANGE_GUESSED };

struct gzs_table_summary {
	size_t rows; /* the data rows that end in the block */
	enum gzs_table_range range;
	int64_t time_min; /* of the rows that are in it whole, rounded down */
	int64_t time_max;
};

/* Appends a payload. Where columns do not pay it holds the text through zstd, or as it is, with some 20 bytes more. */
enum gzs_status gzs_table_encode(struct gzs_work *work, const struct gzs_table_options *options,
				 const struct gzs_table_plan *plan, struct gzs_span raw,
				 struct gzs_table_summary *summary, struct gzs_buffer *out);

/* Writes exactly `raw_bytes`. The payload is untrusted. */
enum gzs_status gzs_table_decode(struct gzs_work *work, struct gzs_span payload, uint8_t *raw, size_t raw_bytes);

/* After row `row`, whose last `missing` fields are not there, comes `text` in place of the usual line end. */
struct gzs_table_edit {
	uint32_t row;
	uint32_t missing;
	struct gzs_span text; /* any further fields, the row's own line end, then whole lines, which are seldom data */
};

#define GZS_TABLE_MAX_KEYS 4

/* An opened block. It points into the payload and the work's arena. Text is UTF-8 where the block is UTF-16. */
struct gzs_table {
	struct gzs_table_plan plan;
	struct gzs_span head; /* the preamble and all else before the first coded row; without one, the whole text */
	size_t rows;          /* that are coded by column */
	const struct gzs_table_edit *edits;
	size_t edit_count;
	const struct gzs_span *columns; /* the stored bytes of each; NULL if `rows` is 0 */
	bool is_stacked;                /* as in block/table/stack.h; it then has no coded rows, and an empty head */
	struct gzs_span stack;          /* its stored bytes */
	bool is_respelled;              /* of a stacked table: what is stored is as in block/table/respell.h instead */

	size_t text_bytes;
	struct gzs_span odd_bytes; /* halves of UTF-16 units: the first byte if plan.odd_start, then the last */
	uint32_t keys[GZS_TABLE_MAX_KEYS];
	size_t key_count;

	/* In a lines block, the first columns are not stored: they are numbers that the block gives to each row. */
	uint32_t *const *implied;
	size_t implied_count;

	/* If the caller sets this to all columns, loaded without `by_row`, they are not decoded again. */
	const struct gzs_loaded *loaded;
};

/* Decodes no column. For names, give the head's first plan.preamble_bytes to gzs_header_names. */
enum gzs_status gzs_table_open(struct gzs_work *work, struct gzs_span payload, size_t raw_bytes,
			       struct gzs_table *table);

/* "int", "float", "time" or "text", for a column of a block with coded rows. */
const char *gzs_table_column_type(const struct gzs_table *table, size_t column);

/* Decodes the values of one column and no other, so that work->trace gets their recipe. */
enum gzs_status gzs_table_trace_column(struct gzs_work *work, const struct gzs_table *table, size_t column);

/* Appends the text of some coded rows, with their edits. The caller releases the arena. */
enum gzs_status gzs_table_slice(struct gzs_work *work, const struct gzs_table *table, struct gzs_row_run run,
				struct gzs_buffer *out);

/*
 * Decodes only these columns (from 0, in any order), with those that they are coded against, of a table that has coded
 * rows and no edits. Appends one line for each row, and not the head. The caller releases the arena.
 */
enum gzs_status gzs_table_select(struct gzs_work *work, const struct gzs_table *table, const uint32_t *columns,
				 size_t count, struct gzs_buffer *out);

#endif
