/* Windows of time. They follow one another from 1970, but weeks start on Mondays. */
#ifndef GZS_QUERY_WINDOW_H
#define GZS_QUERY_WINDOW_H

#include "text/time.h"

/* A zeroed struct is no window: all rows are in one. */
struct gzs_window {
	enum {
		GZS_WINDOW_NONE,
		GZS_WINDOW_DURATION,
		GZS_WINDOW_MONTHS, /* of the calendar, counted in `length.seconds` */
		GZS_WINDOW_COUNT   /* a bare number, in the unit of a time column of numbers */
	} kind;
	struct gzs_instant length;
};

/* "15m", "1h30m", "3mo", "1y" or "1000". */
bool gzs_window_parse(const char *text, struct gzs_window *window);

/*
 * Sets the start of the window that a time lies in, and that of the next, which stops at the end of int64_t. False if
 * there is no such start: before the least int64_t, or for months outside the years 0 to 9999.
 */
bool gzs_window_find(const struct gzs_window *window, struct gzs_instant time, struct gzs_instant *start,
		     struct gzs_instant *next);

GZS_INLINE bool gzs_window_is_whole_days(const struct gzs_window *window)
{
	return window->kind == GZS_WINDOW_MONTHS || (window->kind == GZS_WINDOW_DURATION && !window->length.nanos &&
						     window->length.seconds % GZS_DAY_SECONDS == 0);
}

#endif
