/*
 * The rows and fields of a table. Text is bytes (see text/encoding.h) and needs no slack.
 *
 * A field is quoted if, spaces aside, it starts with '"' and the next '"' that is not doubled ends it, within
 * GZS_QUOTE_MAX_BYTES. Only then may it hold separators and line ends: a stray quote is a character like any other.
 */
#ifndef GZS_TEXT_SCAN_H
#define GZS_TEXT_SCAN_H

#include "text/encoding.h"
#include "text/look.h"

#define GZS_QUOTE_MAX_BYTES 65536
#define GZS_TABLE_MAX_COLUMNS 65536

/* Fields stand between runs of spaces and tabs. Each includes the run before it, and the last the run after it too. */
#define GZS_SEPARATOR_BLANKS ' '
/* A row is one field. */
#define GZS_SEPARATOR_NONE 0

/* The numbers are stored in streams. Where the usual end is LF or CRLF, the other ends a row too. */
enum gzs_line_end { GZS_LINE_LF = 0, GZS_LINE_CRLF = 1, GZS_LINE_CR = 2 };

/* Which lines that start with '#' are rows, if they have all their fields and a value in the key column. */
enum gzs_hash_rows {
	GZS_HASH_NONE,
	GZS_HASH_NUMBERED, /* those such as "#3 pump", as the first column holds text */
	GZS_HASH_ALL       /* every row of the sample starts so */
};

struct gzs_dialect {
	enum gzs_encoding encoding;
	enum gzs_line_end line_end;
	uint8_t separator;
	uint8_t decimal;       /* '.' or ',' */
	bool decimal_is_guess; /* numbers such as 1,234 were seen, and none that settles what they mean */
	bool key_is_time;
	bool is_exact; /* written by gz: every line is a row, and every quote is one of a pair. No block stores this. */
	uint32_t key;  /* the column that best tells data from other rows */
	uint32_t columns;
	/* Blocks do not store the rest, since readers find it again from the text and the options. */
	enum gzs_hash_rows hash_rows;
	bool is_keyless;      /* no column holds values, so any line with all its fields is a row */
	uint32_t header_line; /* as in struct gzs_meaning */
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

/* Reads the row at the start of `text`, and puts its first `most` fields, quotes and padding included, in `fields`. */
struct gzs_row gzs_row_read(const struct gzs_dialect *dialect, struct gzs_span text, struct gzs_span *fields,
			    size_t most);

/* Field `index` of a row; empty if the row is too short. It takes time in proportion to `index`. */
struct gzs_span gzs_row_field(const struct gzs_dialect *dialect, const struct gzs_row *row, size_t index);

/* A quick test that most keys pass. A row with all its fields and such a key is data, unless it starts with '#'. */
GZS_INLINE bool gzs_key_is_plain(struct gzs_span key)
{
	if (__builtin_expect(key.bytes && gzs_is_digit(*key.at) && gzs_is_digit(key.at[key.bytes - 1]), 1))
		return true;
	while (key.bytes && (*key.at == ' ' || *key.at == '"'))
		key = gzs_span_after(key, 1);
	while (key.bytes && (key.at[key.bytes - 1] == ' ' || key.at[key.bytes - 1] == '"'))
		key.bytes--;
	if (!key.bytes || !(gzs_is_digit(*key.at) || *key.at == '-'))
		return false;
	unsigned last = key.at[key.bytes - 1];
	return gzs_is_digit(last) || (key.bytes > 6 && (last == 'Z' || last == 'M'));
}

/*
 * Whether a row that is past the preamble (see text/dialect.h) is data, and not blank, a comment, a note, a total or a
 * header once more. Short and long rows can be data.
 */
bool gzs_row_is_data(const struct gzs_dialect *dialect, const struct gzs_row *row);

/* Whether a row that starts with '#' would be data without that. */
bool gzs_row_is_commented_out(const struct gzs_dialect *dialect, const struct gzs_row *row);

/* Whether the first field that has anything in it is a word such as Total. */
bool gzs_row_says_total(const struct gzs_dialect *dialect, const struct gzs_row *row);

/*
 * The bytes up to the last row end in `data`, or 0. The data starts a row, and is in the dialect's own encoding. A line
 * end that may be inside quotes is passed over while there is another.
 */
size_t gzs_rows_whole_bytes(const struct gzs_dialect *dialect, const uint8_t *data, size_t bytes);

#endif
