/* What the name of a column says about time. Every function takes NULL for a column without a name. */
#ifndef GZS_SCHEMA_TIME_NAMES_H
#define GZS_SCHEMA_TIME_NAMES_H

#include "schema/schema.h"

/* "created_time" has a word for time, "time_zone" does not count, and "_time" or "Date (UTC)" say nothing else. */
bool gzs_name_is_time(const char *name);
bool gzs_name_is_only_time(const char *name);

/* A duration, a sunrise, the time of a maximum: written as a time, but not the row's own. */
bool gzs_name_is_other_time(const char *name);

enum gzs_clock_name {
	GZS_CLOCK_UNSAID,
	GZS_CLOCK_PERIOD, /* "Interval", "From": a time of day if it looks like one */
	GZS_CLOCK_SAID    /* "Time", "Hora (UTC)", or "Sample Time" beside "Sample Date" */
};

enum gzs_clock_name gzs_name_of_clock(const char *name, const char *date_name);

/* Whether the name is that of this part of a time, from GZS_ROLE_YEAR to GZS_ROLE_SECOND. */
bool gzs_name_is_part(const char *name, enum gzs_time_role role);
bool gzs_name_is_meridiem(const char *name);

/* The unit that a name such as "time_ms" gives. */
enum gzs_time_unit gzs_name_time_unit(const char *name);

#endif
