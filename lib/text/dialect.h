/* Finding how a table is written, from its data rows. */
#ifndef GZS_TEXT_DIALECT_H
#define GZS_TEXT_DIALECT_H

#include "text/meaning.h"
#include "text/scan.h"

/*
 * Looks at some dozens of rows, spread over the text. False if it is no table with a column of numbers or times, and
 * the options do not say that it is one; the dialect is then still the best one for reading it. The encoding is left
 * as bytes. Unless `whole`, the last row may be cut short.
 */
bool gzs_dialect_detect(struct gzs_span text, bool whole, const struct gzs_meaning *meaning,
			struct gzs_dialect *dialect);

/* For text without a data row: takes any separator that finds more columns in the last line, its likely header. */
void gzs_dialect_from_header(struct gzs_span text, struct gzs_dialect *dialect);

/* Whether most rows of more text, which starts a row, are data in this dialect. */
bool gzs_dialect_fits(const struct gzs_dialect *dialect, struct gzs_span text);

/* The length of the preamble: the byte-order mark, titles and header before the first data row of a table. */
size_t gzs_preamble_bytes(const struct gzs_dialect *dialect, struct gzs_span text);

/*
 * Finds the row of a preamble that names the columns. It may have a field more or fewer than the data. If it is a
 * comment, the row starts after the '#'.
 */
bool gzs_header_find(const struct gzs_dialect *dialect, struct gzs_span preamble, struct gzs_row *header);

/* The last line of a preamble that has names in it, without its '#'. False if there is none. */
bool gzs_preamble_last_names(const struct gzs_dialect *dialect, struct gzs_span preamble, struct gzs_row *row);

/* The bytes before the line that the options give as the header; 0 if they give none, or the text is too short. */
size_t gzs_header_stated_start(const struct gzs_dialect *dialect, struct gzs_span text);
/* Finds that header. False if there is none. */
bool gzs_header_find_stated(const struct gzs_dialect *dialect, struct gzs_span text, struct gzs_row *header);

/* Sets one name for each column, as a field for gzs_text_unquote. All are empty if there is no header. */
bool gzs_header_names(const struct gzs_dialect *dialect, struct gzs_span preamble, struct gzs_span *names);

/* Sets the fields of the line of units under the header, without brackets, if there is such a line. */
void gzs_header_units(const struct gzs_dialect *dialect, struct gzs_span preamble, struct gzs_span *units);

/*
 * Whether a line that is no data could be a header: two names or more, and no value. `own` gets the separator that
 * parts them, which is the table's if that does, and their number.
 */
bool gzs_row_may_be_header(const struct gzs_dialect *dialect, const struct gzs_row *row, struct gzs_dialect *own);

/* A hash of a line, by which the encoder tells a repeated header from another. It is never 0. */
uint32_t gzs_line_check(struct gzs_span line);

#endif
