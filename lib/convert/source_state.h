/* What the three parts of the reader in source.h share: the streams, the tables, and the rows. */
#ifndef GZS_CONVERT_SOURCE_STATE_H
#define GZS_CONVERT_SOURCE_STATE_H

#include "convert/source.h"

/* A stream that begins another series. */
struct gzs_opening {
	uint64_t rows_before;
	const char *name, *unit, *series;
	const char *extras[GZS_EXTRA_COUNT];
	enum gzs_time_unit time_unit;
	struct gzs_setting step;
	enum gzs_type type;
};

struct gzs_source_state {
	struct gzs_convert *convert;
	struct gzs_source_header header;
	struct gzs_rows *rows;
	struct gzs_arena scratch; /* the texts of one row */

	/* Frames are seen ahead of their rows. */
	struct gzs_buffer openings;
	size_t opened;
	uint64_t rows_seen;
	struct gzs_opening stream;

	unsigned serial; /* of the table of rows; 0 if a new one is due */
	struct gzs_point_table table;
	size_t integer_times; /* a column taken as the time though it does not look like one, or GZS_NO_COLUMN */
	size_t width;         /* the columns of the rows, less those that only separators at the line ends make */
	size_t *places;       /* of the table's columns among the rows' */
	struct gzs_value *values;
};

/* The on_frame of the rows, with the state as its context. */
enum gzs_status gzs_source_see_frame(void *context, struct gzs_reader *reader);
/* Moves on to the stream that holds row `number`. A numbered series that it passes has no rows, but is kept. */
enum gzs_status gzs_source_open_streams(struct gzs_source_state *source, uint64_t number);
struct gzs_point_table gzs_opening_table(const struct gzs_opening *stream);
struct gzs_point_column gzs_opening_column(const struct gzs_opening *stream, enum gzs_type type);

/* Describes a table and begins it. `first` is its first row, or NULL. */
enum gzs_status gzs_source_open_table(struct gzs_source_state *source, const struct gzs_schema *from,
				      const struct gzs_data_row *first);
/* Cells past the table's columns have no place, unless they are empty. */
enum gzs_status gzs_source_check_width(struct gzs_source_state *source, const struct gzs_data_row *row);

#endif
