/*
 * The header of a results file of eWater Source, .res.csv. A spreadsheet may have saved it with another separator, and
 * padded its lines with that.
 *
 *	File version,3
 *	Missing data value,-9999
 *	EOM
 *	...
 *	Field,Units,RunName,...,Name,...    the names of the attributes
 *	EOC
 *	2                                   the number of series
 *	1,ML,...                            the attributes of each
 *	2,mm,...
 *	Date,1>Weir>Flow,2>Weir>Rain        the headings, which start with the Field of their series
 *	EOH
 */
#ifndef GZS_CONTAINER_RES_CSV_H
#define GZS_CONTAINER_RES_CSV_H

#include "base/arena.h"
#include "text/scan.h"

/* Whether a file is one shows within this many bytes. */
#define GZS_RES_CSV_SIGN_BYTES 1024
#define GZS_RES_CSV_MAX_BYTES ((size_t)64 << 20)
#define GZS_RES_CSV_MAX_SERIES (GZS_TABLE_MAX_COLUMNS - 1)

/* All point into the text. Names and units are fields for gzs_text_unquote. */
struct gzs_res_csv_series {
	struct gzs_span attributes; /* its line, with the line end; empty if it has none */
	struct gzs_span heading;    /* trimmed, from its first '>' on */
	struct gzs_span name;       /* from its attributes, or else its heading */
	struct gzs_span unit;
};

struct gzs_res_csv {
	struct gzs_dialect dialect; /* with the separator and the line end */
	size_t bytes;               /* through the line EOH */
	size_t count_start;         /* of the line with the number of series */
	size_t heading_start;
	uint32_t heading_line; /* from 1 */
	size_t field_place;    /* of the attribute Field */
	bool has_missing;
	double missing;
	size_t count;
	struct gzs_res_csv_series *series; /* in the order of the columns */

	/* After GZS_CORRUPT. */
	uint32_t line;
	const char *expected;
};

/* Whether the text, in UTF-8, has a line EOM or EOC near its start. */
bool gzs_res_csv_begins(struct gzs_span text);

/* GZS_TRUNCATED if the text ends inside the header. Unless `whole`, a last line without its end is not used. */
enum gzs_status gzs_res_csv_read(struct gzs_arena *arena, struct gzs_span text, bool whole, struct gzs_res_csv *header);

/* Appends the header of a file with only these series, counted from 1, in this order. */
void gzs_res_csv_put_header(const struct gzs_res_csv *header, struct gzs_span text, const uint32_t *chosen,
			    size_t count, struct gzs_buffer *out);

#endif
