/* The times of rows in a line format: which key has them, and a quick way to each. */
#ifndef GZS_TEXT_LINE_TIME_H
#define GZS_TEXT_LINE_TIME_H

#include "text/line_format.h"
#include "text/time_options.h"

#define GZS_TIME_KEY_MAX_BYTES 255

/* How the lines of some text are read. It holds no pointer. */
struct gzs_line_syntax {
	enum gzs_line_format format;
	uint8_t key_bytes; /* 0 if rows have no time */
	uint8_t key[GZS_TIME_KEY_MAX_BYTES];
};

GZS_INLINE struct gzs_span gzs_time_key(const struct gzs_line_syntax *syntax)
{
	return (struct gzs_span){syntax->key, syntax->key_bytes};
}

/* Whether the format puts a time at the end of each line, as the key "time". */
GZS_INLINE bool gzs_format_ends_in_time(enum gzs_line_format format)
{
	return format == GZS_FORMAT_INFLUX || format == GZS_FORMAT_PROMETHEUS;
}

/* The unit of a time that is this number: the one that makes it a date of these years, or else the format's own. */
GZS_INLINE enum gzs_time_unit gzs_line_time_unit(enum gzs_line_format format, int64_t count)
{
	const enum gzs_time_unit unit = gzs_time_unit_of_epoch(count, count);
	return unit || !gzs_format_ends_in_time(format) ? unit
	       : format == GZS_FORMAT_INFLUX            ? GZS_UNIT_NS
							: GZS_UNIT_MS;
}

/*
 * Sets the key of the times: the one that `meaning` names, or the format's own, or else the one near the top of `text`
 * that holds dates or epoch numbers and has the most telling name.
 */
void gzs_line_find_time_key(struct gzs_line_syntax *syntax, struct gzs_span text, const struct gzs_meaning *meaning);

#define GZS_CLOCK_STARTS 64

/* Remembers where earlier rows had their time, and how it was spelled. Zero all but `syntax`. */
struct gzs_line_clock {
	const struct gzs_line_syntax *syntax;
	struct gzs_span starts[GZS_CLOCK_STARTS]; /* of rows, up to a time in quotes, by a hash of their first bytes */
	struct gzs_span last_text;
	struct gzs_instant last_date;
	struct gzs_time_pattern pattern;
};

enum gzs_line_time {
	GZS_LINE_NO_TIME,
	GZS_LINE_NUMBER, /* as if it counted seconds */
	GZS_LINE_DATE,
	GZS_LINE_UNREAD /* there is something, which is neither or takes an option to read */
};

/*
 * Reads the time of a row, and as little else as it can: the result for a line that is not valid may be anything. If
 * the key comes twice the first counts. Earlier rows must still be in memory.
 */
enum gzs_line_time gzs_line_read_time(struct gzs_line_clock *clock, struct gzs_span line, enum gzs_date_order order,
				      struct gzs_instant *time);

#endif
