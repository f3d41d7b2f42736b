/* The reading options: what a user says about a table, so that it need not be guessed. See gzs-tables(7). */
#ifndef GZS_TEXT_MEANING_H
#define GZS_TEXT_MEANING_H

#include "text/ascii.h"
#include "text/time.h"

enum gzs_time_unit { GZS_UNIT_UNKNOWN, GZS_UNIT_S, GZS_UNIT_MS, GZS_UNIT_US, GZS_UNIT_NS };

/* What a number in the time column counts from. */
enum gzs_time_origin {
	GZS_ORIGIN_UNIX,   /* 1970, in a gzs_time_unit */
	GZS_ORIGIN_SERIAL, /* 1899-12-30, in days, as spreadsheets do */
	GZS_ORIGIN_TICKS   /* the year 1, in 100 ns, as .NET does */
};

enum gzs_stated_type { GZS_STATED_NOTHING, GZS_STATED_INT, GZS_STATED_FLOAT, GZS_STATED_TIME, GZS_STATED_TEXT };

#define GZS_HEADER_NONE UINT32_MAX

/* A zeroed struct leaves everything to be found from the data. It owns no memory, so it can be copied. */
struct gzs_meaning {
	char time_column[256]; /* names or numbers from 1 with commas between, "none", or empty */
	enum gzs_time_unit time_unit;
	enum gzs_date_order date_order;
	char decimal; /* '.' or ',' */
	enum gzs_time_origin time_origin;
	char time_format[64];
	char separator;       /* a space stands for runs of blanks */
	uint32_t header_line; /* from 1, or GZS_HEADER_NONE */
	/* These options repeat. Their values are kept with line feeds between them. */
	char missing[256];
	char types[2048];
	/* Those of a table that was written with its types, or NULL; see schema/declaration.h. They are borrowed. */
	const char *declarations;

	/* No option sets the rest. */
	bool lone_column_is_time; /* if it has numbers, however small */
	bool needs_time;          /* failing all else, a first column of integers is the time */
	/* If set, a reader tells this what it has had to assume, in one line, on the thread that called it. */
	void (*warn)(void *context, const char *message);
	void *warn_context;
};

/* `name` is that of a reading option, such as "time-column". Returns NULL, or a message for a usage error. */
const char *gzs_meaning_set(struct gzs_meaning *meaning, const char *name, const char *value);
/* What to store for an option that has just been set to `value`: for one that repeats, all of its values so far. */
const char *gzs_meaning_stored(const struct gzs_meaning *meaning, const char *name, const char *value);
/* Takes from the options stored in a stream all that `meaning` leaves open. */
void gzs_meaning_complete(struct gzs_meaning *meaning, const struct gzs_meaning *stored);

/* Takes the first value off those of an option that repeats. False if there is none. */
bool gzs_meaning_next(const char **values, struct gzs_span *value);
/* Takes "=TYPE" off one value of --type, which leaves its column. */
enum gzs_stated_type gzs_meaning_split_type(struct gzs_span *value);
const char *gzs_stated_type_name(enum gzs_stated_type type);

/* "dmy", "mdy" or "ymd"; NULL if unknown. */
const char *gzs_date_order_name(enum gzs_date_order order);

/* "s", "ms", "us" or "ns"; anything else is unknown, whose name is NULL. */
enum gzs_time_unit gzs_time_unit_parse(const char *name);
const char *gzs_time_unit_name(enum gzs_time_unit unit);
/* "serial" or "ticks"; NULL for 1970. */
const char *gzs_time_origin_name(enum gzs_time_origin origin);

#endif
