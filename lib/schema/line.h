/* What a line below the header of a table is. */
#ifndef GZS_SCHEMA_LINE_H
#define GZS_SCHEMA_LINE_H

#include "schema/schema.h"

enum gzs_line_kind {
	GZS_LINE_IS_ROW,
	GZS_LINE_IS_NOTHING,     /* blank, a comment, or a line of the preamble once more */
	GZS_LINE_IS_NOTE,        /* other text, which may have been meant as a row */
	GZS_LINE_IS_TOTAL,       /* a sum or a mean of the rows */
	GZS_LINE_IS_COMMENTED,   /* a comment that would be a row without its '#' */
	GZS_LINE_IS_OTHER_HEADER /* the start of another table */
};

/* `after` is the whole rows that follow the line, of which there may be none. */
enum gzs_line_kind gzs_schema_line_kind(const struct gzs_schema *schema, const struct gzs_row *line,
					struct gzs_span after);

/*
 * A short table above a longer one of another width looks like part of that one's preamble. Returns the bytes before
 * the preamble's header if they hold such a table, with a name of that header; else 0.
 */
size_t gzs_earlier_table_bytes(const struct gzs_dialect *dialect, struct gzs_span preamble);

#endif
