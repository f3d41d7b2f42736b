/* One way to read a table's time, while the survey compares several. */
#ifndef GZS_SCHEMA_TIME_CHOICE_H
#define GZS_SCHEMA_TIME_CHOICE_H

#include "schema/sample.h"

struct gzs_time_chooser {
	struct gzs_schema *schema;
	const struct gzs_row_sample *sample;
};

/* How the times of the sample run. */
struct gzs_time_course {
	size_t read; /* rows that have one */
	size_t rises, falls;
	bool has_clock;      /* one is not at midnight */
	int64_t least, most; /* in seconds */
	unsigned digits;     /* that their fractions need: 0, 3, 6 or 9 */
};

GZS_INLINE size_t gzs_course_changes(struct gzs_time_course course)
{
	return course.rises + course.falls;
}

/* Steps against the direction of most. */
GZS_INLINE size_t gzs_course_setbacks(struct gzs_time_course course)
{
	return GZS_MIN(course.rises, course.falls);
}

GZS_INLINE void gzs_time_parts_add(struct gzs_time_parts *parts, size_t column, enum gzs_time_role role)
{
	if (parts->count < GZS_TIME_MAX_COLUMNS) {
		parts->columns[parts->count] = column;
		parts->roles[parts->count++] = role;
	}
}

/* A column, sampled now if it was not before. */
GZS_INLINE struct gzs_column *gzs_chooser_column(const struct gzs_time_chooser *chooser, size_t index)
{
	gzs_schema_sample_column(chooser->schema, chooser->sample, index);
	return &chooser->schema->columns[index];
}

/*
 * Whether a column is worth sampling for times, by its first cell. The encoder asks for the time of every table, and
 * has no use for the types of the other columns.
 */
bool gzs_chooser_may_hold_times(const struct gzs_time_chooser *chooser, size_t index);

struct gzs_time_course gzs_time_course(const struct gzs_time_chooser *chooser, const struct gzs_time_parts *parts);

/* Adds to a date or a clock the columns that belong to it: its time of day or its hour, and AM or PM. */
void gzs_time_join(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts);
/* Finds a year, a month and so on by their names. False if there are none. */
bool gzs_time_find_parts(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts);
/* Gives a role to each column of --time-column. False if they make no time together. */
bool gzs_time_assign_roles(const struct gzs_time_chooser *chooser, struct gzs_time_parts *parts);

/* For a time that is a date alone: refuses it, or warns, if another column may be its time of day. */
void gzs_time_doubt_clock(const struct gzs_time_chooser *chooser, size_t date);
/* Warns where epoch numbers may be something else, and reads .NET's ticks as such. */
void gzs_time_doubt_epoch(const struct gzs_time_chooser *chooser, size_t index);

#endif
