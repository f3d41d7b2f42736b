/* The inside of the pivot: pivot.c splits tables, and the other pivot_*.c name, keep and write the series. */
#ifndef GZS_CONVERT_PIVOT_STATE_H
#define GZS_CONVERT_PIVOT_STATE_H

#include "convert/model.h"

struct gzs_stamp {
	int64_t seconds;
	uint32_t nanos;
	uint32_t row; /* in its input, for messages */
};

/* A value that is not of its series' type, such as a NaN among integers. */
struct gzs_odd_value {
	size_t index;
	enum gzs_type type;
};

struct gzs_pivot_series {
	const struct gzs_schema *schema; /* of its table, for how that counts time */
	struct gzs_origin origin;
	struct gzs_column column;
	uint64_t input;
	size_t group;  /* the column that it came from, counted over all tables */
	size_t number; /* from 1, in order of appearance */
	bool wanted;
	size_t track;             /* the number of its times, which all series with the same tags share */
	struct gzs_buffer values; /* a uint64_t for each point */
	struct gzs_buffer odd;    /* of struct gzs_odd_value, in order */
};

/* A place in a series. A zeroed struct is at its start. */
struct gzs_pivot_cursor {
	size_t point, odd;
};

struct gzs_pivot {
	struct gzs_buffer series; /* of struct gzs_pivot_series */
	struct gzs_buffer tracks; /* of struct gzs_buffer, each of struct gzs_stamp */

	/* The table being split. */
	struct gzs_schema table;
	struct gzs_origin origin;
	const struct gzs_schema *shared; /* the `schema` of its series */
	uint64_t input;
	size_t first;               /* of its series */
	size_t groups;              /* before it */
	size_t value_count;         /* its columns that are not tags */
	struct gzs_dictionary keys; /* the rows of tags seen in it */

	/* The table being written. */
	struct gzs_schema out_schema;
	struct gzs_batch out;
	struct gzs_dictionary taken; /* the names of its series */
	bool passing;                /* it is long, so points go straight into it and are not kept */
};

GZS_INLINE struct gzs_pivot_series *gzs_pivot_series(const struct gzs_pivot *pivot, size_t *count)
{
	*count = pivot->series.size / sizeof(struct gzs_pivot_series);
	return (struct gzs_pivot_series *)(void *)pivot->series.data;
}

GZS_INLINE struct gzs_buffer *gzs_pivot_track(const struct gzs_pivot *pivot, size_t number)
{
	return (struct gzs_buffer *)(void *)pivot->tracks.data + number;
}

GZS_INLINE const struct gzs_stamp *gzs_pivot_stamps(const struct gzs_pivot *pivot,
						    const struct gzs_pivot_series *series, size_t *count)
{
	const struct gzs_buffer *track = gzs_pivot_track(pivot, series->track);
	*count = track->size / sizeof(struct gzs_stamp);
	return (const struct gzs_stamp *)(const void *)track->data;
}

GZS_INLINE struct gzs_instant gzs_stamp_time(struct gzs_stamp stamp)
{
	return (struct gzs_instant){stamp.seconds, stamp.nanos};
}

/* gzs_buffer_put without a call, where there is room. */
GZS_INLINE void gzs_pivot_append(struct gzs_buffer *buffer, const void *item, size_t bytes)
{
	if (buffer->capacity - buffer->size >= bytes || gzs_buffer_reserve(buffer, bytes)) {
		memcpy(buffer->data + buffer->size, item, bytes);
		buffer->size += bytes;
	}
}

GZS_INLINE enum gzs_status gzs_pivot_put_value(struct gzs_pivot_series *series, enum gzs_type type, uint64_t bits)
{
	if (type != series->column.type)
		gzs_pivot_append(&series->odd, &(struct gzs_odd_value){series->values.size / sizeof bits, type},
				 sizeof(struct gzs_odd_value));
	gzs_pivot_append(&series->values, &bits, sizeof bits);
	return series->values.failed || series->odd.failed ? GZS_NO_MEMORY : GZS_OK;
}

/* Moves the cursor on, and returns the type of the value that it passes. */
GZS_INLINE enum gzs_type gzs_pivot_next_value(const struct gzs_pivot_series *series, struct gzs_pivot_cursor *cursor,
					      uint64_t *bits)
{
	const struct gzs_odd_value *odd = (const struct gzs_odd_value *)(const void *)series->odd.data;
	bool is_odd = cursor->odd < series->odd.size / sizeof *odd && odd[cursor->odd].index == cursor->point;
	*bits = ((const uint64_t *)(const void *)series->values.data)[cursor->point++];
	return is_odd ? odd[cursor->odd++].type : series->column.type;
}

/* Adds an empty track, and sets its number. */
enum gzs_status gzs_pivot_add_track(struct gzs_pivot *pivot, size_t *number);
void gzs_pivot_series_free(struct gzs_pivot_series *series);
/* Whether times of these two tables can stand in one column. */
bool gzs_times_are_alike(const struct gzs_schema *a, const struct gzs_schema *b);
/* Drops the series that are not wanted, and makes one of those that go on under one name from input to input. */
enum gzs_status gzs_pivot_settle(struct gzs_convert *convert);

/* Begins a long table for the table being split, or checks that this can join the one begun. */
enum gzs_status gzs_pivot_pass_table(struct gzs_convert *convert);
/* Adds a point to the long table. */
enum gzs_status gzs_pivot_pass_point(struct gzs_convert *convert, const struct gzs_pivot_series *series,
				     struct gzs_stamp stamp, enum gzs_type type, uint64_t bits);

/* A row of a batch, for its tags. */
struct gzs_pivot_row {
	const struct gzs_batch *batch;
	size_t row;
};

struct gzs_span gzs_pivot_tag_at(struct gzs_pivot_row tags, size_t column);
/* Sets the name and the selector of a new series. */
enum gzs_status gzs_pivot_name_by_tags(struct gzs_convert *convert, struct gzs_pivot_row tags,
				       struct gzs_pivot_series *series);
/* In one table only its name tells a series apart, so each gets one of its own. */
enum gzs_status gzs_pivot_name_apart(struct gzs_convert *convert, struct gzs_pivot_series *series);

#endif
