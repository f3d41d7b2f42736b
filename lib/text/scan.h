/*
 * The rows and fields of a table. Text is bytes (see text/encoding.h) and needs no slack.
 *
 * A field is quoted if, spaces aside, it starts with '"' and the next '"' that is not doubled ends it, within
 * GZS_QUOTE_MAX_BYTES. Only then may it hold separators and line ends: a stray quote is a character like any other.
 */
#ifndef GZS_TEXT_SCAN_H
#define GZS_TEXT_SCAN_H

#include "base/buffer.h"
#include "text/encoding.h"
#include "text/number.h"

#define GZS_QUOTE_MAX_BYTES 65536
#define GZS_TABLE_MAX_COLUMNS 65536

/* Fields stand between runs of spaces and tabs. Each includes the run before it, and the last the run after it too. */
#define GZS_SEPARATOR_BLANKS ' '
/* A row is one field. */
#define GZS_SEPARATOR_NONE 0

/* The numbers are stored in streams. Where the usual end is LF or CRLF, the other ends a row too. */
enum gzs_line_end { GZS_LINE_LF = 0, GZS_LINE_CRLF = 1, GZS_LINE_CR = 2 };

struct gzs_dialect {
	enum gzs_encoding encoding;
	enum gzs_line_end line_end;
	uint8_t separator;
	uint8_t decimal;       /* '.' or ',' */
	bool decimal_is_guess; /* numbers such as 1,234 were seen, and none that settles what they mean */
	bool key_is_time;
	uint32_t key; /* the column that best tells data from other rows */
	uint32_t columns;
};

struct gzs_row {
	struct gzs_span text; /* without the line end, which follows it */
	size_t bytes;         /* with the line end; equal to text.bytes if the row has none */
	size_t fields;        /* at least 1 */
};

/* The byte that ends a row. */
GZS_INLINE uint8_t gzs_line_byte(const struct gzs_dialect *dialect)
{
	return dialect->line_end == GZS_LINE_CR ? '\r' : '\n';
}

/* The usual line end. */
GZS_INLINE struct gzs_span gzs_line_text(const struct gzs_dialect *dialect)
{
	return (struct gzs_span){(const uint8_t *)"\r\n" + (dialect->line_end == GZS_LINE_LF),
				 dialect->line_end == GZS_LINE_CRLF ? 2 : 1};
}

/* The bytes between two fields: 0 or 1. */
GZS_INLINE unsigned gzs_separator_bytes(const struct gzs_dialect *dialect)
{
	return dialect->separator != GZS_SEPARATOR_BLANKS && dialect->separator != GZS_SEPARATOR_NONE;
}

GZS_INLINE bool gzs_is_blank(unsigned byte)
{
	return byte == ' ' || byte == '\t';
}

GZS_INLINE bool gzs_is_digit(unsigned byte)
{
	return byte - '0' < 10;
}

GZS_INLINE struct gzs_span gzs_span_after(struct gzs_span text, size_t bytes)
{
	return (struct gzs_span){text.at + bytes, text.bytes - bytes};
}

/* Reads the row at the start of `text`, and puts its first `most` fields, quotes and padding included, in `fields`. */
struct gzs_row gzs_row_read(const struct gzs_dialect *dialect, struct gzs_span text, struct gzs_span *fields,
			    size_t most);

/* Field `index` of a row; empty if the row is too short. It takes time in proportion to `index`. */
struct gzs_span gzs_row_field(const struct gzs_dialect *dialect, const struct gzs_row *row, size_t index);

/*
 * Whether a row that is past the preamble (see text/dialect.h) is data, and not blank, a comment, a note or a header
 * once more. Short and long rows can be data.
 */
bool gzs_row_is_data(const struct gzs_dialect *dialect, const struct gzs_row *row);

/*
 * The bytes up to the last row end in `data`, or 0. The data starts a row, and is in the dialect's own encoding. A line
 * end that may be inside quotes is passed over while there is another.
 */
size_t gzs_rows_whole_bytes(const struct gzs_dialect *dialect, const uint8_t *data, size_t bytes);

/* The field without the byte-order mark, padding and quotes around it. Doubled quotes inside stay doubled. */
struct gzs_span gzs_text_trim(struct gzs_span field);
/* Appends the trimmed field, with its doubled quotes made single. */
void gzs_text_unquote(struct gzs_span field, struct gzs_buffer *out);

/* What a field looks like. Only text/time.h can say that a time is one, and 20200131 looks like a number. */
enum gzs_look { GZS_LOOK_EMPTY, GZS_LOOK_MISSING, GZS_LOOK_TEXT, GZS_LOOK_NUMBER, GZS_LOOK_TIME };

enum gzs_look gzs_text_look(struct gzs_span field, uint8_t decimal);

#endif
