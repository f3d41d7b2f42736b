/* The table model that all formats share, and what their readers and writers may call. */
#ifndef GZS_CONVERT_MODEL_H
#define GZS_CONVERT_MODEL_H

#include "codec/gorilla/bits.h"
#include "convert/convert.h"
#include "convert/input.h"
#include "convert/pivot.h"

#define GZS_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* How a writer takes series. */
enum gzs_format_holds {
	GZS_HOLDS_ONE,    /* one table of one column */
	GZS_HOLDS_SERIES, /* any number of those */
	GZS_HOLDS_GRID,   /* one table of numbers */
	GZS_HOLDS_TABLE,  /* one table, with tags */
	GZS_HOLDS_ALL     /* any number of those */
};

enum gzs_format_times {
	GZS_FORMAT_INTEGERS, /* it needs times, as whole numbers */
	GZS_FORMAT_DATES,    /* it needs times in a known unit */
	GZS_FORMAT_UNTIMED,
	GZS_FORMAT_OPTIONAL /* it takes a table with times or without */
};

/* A writer's calls are begin, row ..., end for each table, and at last finish. Any may be NULL. */
struct gzs_format {
	const char *name;
	const char *suffixes; /* parted by spaces; a dot and its name serve too */
	const char *summary;
	enum gzs_format_holds holds;
	enum gzs_format_times times;
	enum gzs_time_unit unit; /* of its integer times, if it has one */
	bool only_times;
	bool text;
	bool has_index;
	bool is_folder;
	const void *dialect;
	size_t state_bytes;
	enum gzs_status (*read)(struct gzs_convert *convert);
	enum gzs_status (*begin)(struct gzs_convert *convert);
	enum gzs_status (*row)(struct gzs_convert *convert, const struct gzs_point_row *row);
	enum gzs_status (*end)(struct gzs_convert *convert);
	enum gzs_status (*finish)(struct gzs_convert *convert);
};

extern const struct gzs_format gzs_format_gzs, gzs_format_csv, gzs_format_npy, gzs_format_records, gzs_format_res_csv,
	gzs_format_pixie, gzs_format_pixie_old, gzs_format_prom_block, gzs_format_go_tsz, gzs_format_tsz_rs,
	gzs_format_beringei, gzs_format_gibbon, gzs_format_py_values, gzs_format_py_times, gzs_format_py_pairs,
	gzs_format_prom_chunk, gzs_format_prom_segment, gzs_format_openmetrics, gzs_format_netdata;

/* What happens to the times of the table being written. */
struct gzs_time_plan {
	bool generate;
	bool whole;
	enum gzs_time_unit from, to; /* equal if they pass through */
	int64_t rows;
};

struct gzs_convert {
	struct gzs_convert_options options;
	const struct gzs_parameters *parameters;
	struct gzs_arena arena; /* names and tables, which last as long as the conversion */

	const struct gzs_convert_input *input;
	struct gzs_input in;    /* of its data */
	struct gzs_buffer text; /* for a name that is being composed */
	struct gzs_pivot hold;
	bool holding;

	struct gzs_point_table table; /* as the writer gets it */
	uint64_t tables;              /* begun so far, this one included */
	struct gzs_time_plan plan;
	uint64_t row; /* the number that a loss is reported at */

	/* The writer's. */
	void *state; /* zeroed at first */
	struct gzs_buffer out;
	struct gzs_bit_writer bits; /* into `out` */
	struct gzs_buffer kept;     /* what must wait for the table's end */
	struct gzs_buffer index;
	struct gzs_buffer codecs; /* a byte for each series */
	struct gzs_names names;
	struct gzs_encoder *encoder; /* if set, `out` goes through it */
	uint64_t written;

	uint64_t losses;
	char message[512];
};

/* A reader starts each table with the first, and gives its rows to the second. */
enum gzs_status gzs_convert_table(struct gzs_convert *convert, const struct gzs_point_table *table);
enum gzs_status gzs_convert_row(struct gzs_convert *convert, const struct gzs_point_row *row);
/* The same for a table of one column, or of none if `column` is NULL. It is copied, and its strings are not. */
enum gzs_status gzs_convert_series(struct gzs_convert *convert, struct gzs_point_table table,
				   const struct gzs_point_column *column);
enum gzs_status gzs_convert_point(struct gzs_convert *convert, uint64_t number, int64_t time, enum gzs_type type,
				  uint64_t bits);

/* The same two past the hold, and the end of the last table. */
enum gzs_status gzs_shape_table(struct gzs_convert *convert, const struct gzs_point_table *table);
enum gzs_status gzs_shape_row(struct gzs_convert *convert, const struct gzs_point_row *row);
enum gzs_status gzs_shape_end(struct gzs_convert *convert);

/* Sets the message and returns `status`, or GZS_IO_FAILED or GZS_NO_MEMORY if one of those cut the input short. */
enum gzs_status gzs_convert_fail(struct gzs_convert *convert, enum gzs_status status, const char *format, ...)
	GZS_PRINTF(3);
/* Why the current row cannot be kept exactly. GZS_OK if the user allows that, and the caller then does its best. */
enum gzs_status gzs_convert_loss(struct gzs_convert *convert, const char *format, ...) GZS_PRINTF(2);
void gzs_convert_tell(const struct gzs_convert *convert, bool warning, const char *format, ...) GZS_PRINTF(3);
/* A name with any of the bytes `barred` is a loss. If that is allowed, they are replaced. */
enum gzs_status gzs_convert_fit_name(struct gzs_convert *convert, char *name, const char *barred, char replacement);
/* The usage error for a parameter that reading this input takes. */
enum gzs_status gzs_convert_missing(struct gzs_convert *convert, const char *key, const char *what);

/* A copy with a NUL, in the arena, or NULL. */
const char *gzs_convert_copy(struct gzs_convert *convert, const void *text, size_t bytes);
/* The same for what is in `text`, with a ? for each NUL. Empties `text`. */
const char *gzs_convert_take_text(struct gzs_convert *convert);
/* The same for a string, which may be NULL. False without memory. */
bool gzs_convert_keep(struct gzs_convert *convert, const char *text, const char **copy);
/* Passes on and empties `out`. A byte that the bit writer has begun stays. */
enum gzs_status gzs_convert_flush(struct gzs_convert *convert);

/* The same, once enough has gathered. */
GZS_INLINE enum gzs_status gzs_convert_drain(struct gzs_convert *convert)
{
	return convert->out.size < 65536 ? gzs_buffer_status(&convert->out) : gzs_convert_flush(convert);
}

/* Records have no place for tags, or for the names of several columns. */
GZS_INLINE bool gzs_stream_holds_text(const struct gzs_point_table *table)
{
	return table->from_text || (table->column_count > 1 && table->columns->name);
}

/* The value as a word of `type`. Anything but an exact match is a loss, and gives the nearest. */
enum gzs_status gzs_value_as(struct gzs_convert *convert, const struct gzs_value *value, enum gzs_type type,
			     uint64_t *bits);
/* Appends a number so that it reads back the same as a double or an integer. */
enum gzs_status gzs_value_print(struct gzs_convert *convert, const struct gzs_value *value, struct gzs_buffer *out);
double gzs_value_double(const struct gzs_value *value);
/* The width asked for, or else that of the table's column, as a float of at least `least_bits`. */
enum gzs_type gzs_value_float_type(const struct gzs_convert *convert, unsigned least_bits);

#endif
