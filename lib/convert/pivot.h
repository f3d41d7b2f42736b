/* Series held in memory, for a target that wants them in another order than they are read in. */
#ifndef GZS_CONVERT_PIVOT_H
#define GZS_CONVERT_PIVOT_H

#include "convert/convert.h"
#include "convert/names.h"
#include "convert/table.h"

struct gzs_pivot_point {
	int64_t time;
	uint32_t time_nanos;
	enum gzs_type type;
	uint64_t bits;
	uint64_t row;
};

struct gzs_pivot_series {
	const struct gzs_point_table *table;
	struct gzs_point_column column;
	size_t group;  /* the column that it came from, counted over all tables */
	size_t number; /* from 1, in order of appearance */
	bool wanted;
	struct gzs_buffer points;
};

/* A zeroed struct holds nothing. */
struct gzs_pivot {
	struct gzs_buffer series; /* of struct gzs_pivot_series */
	const struct gzs_point_table *table;
	const struct gzs_point_table *first_table;
	size_t first;           /* series of this table */
	size_t groups;          /* before this table */
	size_t value_count;     /* its columns that are not tags */
	struct gzs_names keys;  /* the rows of tags seen in it */
	struct gzs_names taken; /* the names of series that share a table */
	bool passing;           /* points are not held, but go straight into a long table */
};

enum gzs_status gzs_pivot_table(struct gzs_convert *convert, const struct gzs_point_table *table);
enum gzs_status gzs_pivot_row(struct gzs_convert *convert, const struct gzs_point_row *row);
/* Gives the wanted series to the writer, one by one or joined. */
enum gzs_status gzs_pivot_write(struct gzs_convert *convert);
/* Begins a long table for the current table, or checks that this can join the one begun. */
enum gzs_status gzs_pass_table(struct gzs_convert *convert);
/* Gives a point to the writer; with `tagged`, after the name of its series. */
enum gzs_status gzs_pass_point(struct gzs_convert *convert, const struct gzs_pivot_series *series,
			       const struct gzs_pivot_point *point, bool tagged);
/* In one table only its name tells a series apart, so each gets one of its own. */
enum gzs_status gzs_name_apart(struct gzs_convert *convert, struct gzs_pivot_series *series);
void gzs_pivot_free(struct gzs_pivot *hold);

GZS_INLINE struct gzs_pivot_series *gzs_pivot_series(const struct gzs_pivot *hold, size_t *count)
{
	*count = hold->series.size / sizeof(struct gzs_pivot_series);
	return (struct gzs_pivot_series *)(void *)hold->series.data;
}

#endif
