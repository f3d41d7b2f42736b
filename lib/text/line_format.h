/*
 * Formats in which each line is a row that names its own columns: JSON Lines, InfluxDB's line protocol, Prometheus
 * text and logfmt. A line is read as a series of pairs, each a key and a value. Text needs no slack.
 */
#ifndef GZS_TEXT_LINE_FORMAT_H
#define GZS_TEXT_LINE_FORMAT_H

#include "text/ascii.h"

/* The numbers are stored in streams. */
enum gzs_line_format {
	GZS_FORMAT_NONE = 0,
	GZS_FORMAT_JSON = 1,
	GZS_FORMAT_INFLUX = 2,
	GZS_FORMAT_PROMETHEUS = 3,
	GZS_FORMAT_LOGFMT = 4
};

/* Of a key, or of a dotted path of JSON keys. A line with a longer one is not valid. */
#define GZS_KEY_MAX_BYTES 1024
/* JSON objects that lie deeper are values, as arrays are. */
#define GZS_KEY_MAX_DEPTH 32

enum gzs_pair_role {
	GZS_PAIR_SERIES, /* "measurement" or "metric" */
	GZS_PAIR_TAG,    /* or a label */
	GZS_PAIR_FIELD,  /* all of JSON and logfmt, and the "value" of Prometheus */
	GZS_PAIR_TIME    /* "time", at the end of a line */
};

enum gzs_pair_type {
	GZS_PAIR_NULL,
	GZS_PAIR_STRING,  /* without its quotes */
	GZS_PAIR_LITERAL, /* "true", "false", or a JSON array as it is written */
	GZS_PAIR_NUMBER,  /* an integer if it is written as one; without Influx's i or u */
	GZS_PAIR_FLOAT,   /* a float however it is written, which may be NaN or infinite */
	GZS_PAIR_UNTYPED  /* a value of logfmt without quotes, which means what it would in a table */
};

/* Which backslashes in a text start escapes. */
enum gzs_escapes {
	GZS_ESCAPES_NONE,
	GZS_ESCAPES_JSON,
	GZS_ESCAPES_GO, /* as strconv.Quote writes them, which covers Prometheus and logfmt */
	GZS_ESCAPES_INFLUX_MEASUREMENT,
	GZS_ESCAPES_INFLUX_NAME,
	GZS_ESCAPES_INFLUX_STRING
};

struct gzs_pair {
	enum gzs_pair_role role;
	enum gzs_pair_type type;
	enum gzs_escapes escapes; /* of the value; none if it has no backslash */
	struct gzs_span key;      /* without escapes; it lasts only for the call */
	struct gzs_span value;
	struct gzs_span source;         /* the whole pair as the line has it */
	const struct gzs_span *parents; /* in JSON, the keys of the objects around it as they are written, in quotes */
	size_t depth;                   /* how many of those there are */
};

/* Returns whether to go on. */
typedef bool gzs_pair_fn(void *context, const struct gzs_pair *pair);

/*
 * Gives each pair of a line, which has no line end, in order. False if the line is not valid, which may show only
 * after some pairs, or if `take` stopped.
 */
bool gzs_line_read(enum gzs_line_format format, struct gzs_span line, gzs_pair_fn *take, void *context);

/* Writes the text that `text` stands for, which is never longer, and returns its length. */
size_t gzs_unescape(enum gzs_escapes escapes, struct gzs_span text, uint8_t *to);

/* The length of the decimal number that `text` starts with, or 0. It may have a sign, a fraction and an exponent. */
size_t gzs_line_number_bytes(struct gzs_span text);

/* Cuts the first line off `text`, and returns it without its LF or CRLF. */
GZS_INLINE struct gzs_span gzs_line_take(struct gzs_span *text)
{
	const uint8_t *end = memchr(text->at, '\n', text->bytes);
	struct gzs_span line = {text->at, end ? (size_t)(end - text->at) : text->bytes};
	*text = gzs_span_after(*text, line.bytes + (end != NULL));
	line.bytes -= line.bytes && line.at[line.bytes - 1] == '\r';
	return line;
}

/* The bytes of `text` up to its last LF. */
GZS_INLINE size_t gzs_lines_whole_bytes(struct gzs_span text)
{
	while (text.bytes && text.at[text.bytes - 1] != '\n')
		text.bytes--;
	return text.bytes;
}

/* The line without a byte-order mark and blanks at its start. */
GZS_INLINE struct gzs_span gzs_line_start(struct gzs_span line)
{
	if (line.bytes >= 3 && *line.at == 0xef && line.at[1] == 0xbb && line.at[2] == 0xbf)
		line = gzs_span_after(line, 3);
	while (line.bytes && gzs_is_blank(*line.at))
		line = gzs_span_after(line, 1);
	return line;
}

/* Whether a line is a row, valid or not. Blank lines and comments are not, nor in JSON Lines what opens no object. */
GZS_INLINE bool gzs_line_is_row(enum gzs_line_format format, struct gzs_span line)
{
	line = gzs_line_start(line);
	return line.bytes && (format == GZS_FORMAT_JSON ? *line.at == '{' : *line.at != '#');
}

/*
 * The format of most lines near the top of `text`, or none. Lines that a table could have too, such as "up 1", count
 * for Prometheus only beside labels or its comments, or if `expected` is that format. Unless `whole`, the last line may
 * be cut short.
 */
enum gzs_line_format gzs_line_format_detect(struct gzs_span text, bool whole, enum gzs_line_format expected);

/*
 * Whether `text` starts with a very long line of JSON, XML, SQL or FIX, which could pass for one row of a wide table.
 */
bool gzs_text_is_one_line_document(struct gzs_span text);
/* Whether the lines after the first are elements of XML, or the members and brackets of JSON. */
bool gzs_text_is_indented_document(struct gzs_span text);

/* "jsonl", "influx", "prom" or "logfmt"; NULL for none. */
const char *gzs_line_format_name(enum gzs_line_format format);

#endif
