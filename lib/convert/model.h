/* What a format is, the state of a conversion, and the calls that every part of one may make. */
#ifndef GZS_CONVERT_MODEL_H
#define GZS_CONVERT_MODEL_H

#include "convert/input.h"
#include "convert/names.h"
#include "convert/table.h"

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

typedef enum gzs_status gzs_row_fn(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row);

/*
 * For each table a writer is called with begin, then write for each batch, then end; and at last with finish. A writer
 * that goes row by row has `row` in place of `write`. Any call may be NULL.
 */
struct gzs_format {
	const char *name;
	const char *suffixes; /* parted by spaces; a dot and its name serve too */
	const char *summary;
	enum gzs_format_holds holds;
	enum gzs_format_times times;
	enum gzs_time_unit unit; /* of its integer times, if it has one */
	bool only_times;
	bool text;
	bool keeps_spelling; /* it writes 5 and 5.0 as they came */
	bool counts_first;   /* its header has the number of rows and the types, so it can use foresight */
	bool has_index;
	bool is_folder;
	bool has_layout; /* it is binary records, whose fields the user lists */
	const void *dialect;
	size_t state_bytes;
	enum gzs_status (*read)(struct gzs_convert *convert);
	enum gzs_status (*begin)(struct gzs_convert *convert);
	enum gzs_status (*write)(struct gzs_convert *convert, const struct gzs_batch *batch);
	gzs_row_fn *row;
	enum gzs_status (*end)(struct gzs_convert *convert);
	enum gzs_status (*finish)(struct gzs_convert *convert);
	void (*release)(struct gzs_convert *convert); /* frees what `state` owns, whether all went well or not */
};

extern const struct gzs_format gzs_format_gzs, gzs_format_csv, gzs_format_npy, gzs_format_records, gzs_format_res_csv,
	gzs_format_pixie, gzs_format_pixie_old, gzs_format_prom_block, gzs_format_go_tsz, gzs_format_tsz_rs,
	gzs_format_beringei, gzs_format_gibbon, gzs_format_py_values, gzs_format_py_times, gzs_format_py_pairs,
	gzs_format_prom_chunk, gzs_format_prom_segment, gzs_format_openmetrics, gzs_format_jsonl, gzs_format_influx,
	gzs_format_prom, gzs_format_netdata, gzs_format_arrow;

/* What happens to the times of the table being written. */
struct gzs_time_plan {
	bool generate;
	bool whole;
	bool may_be_null;
	enum gzs_time_unit from, to; /* equal if they pass through */
	int64_t rows;
};

/* What the one table will turn out to be, if that is known before its first row. It need not wait for its end then. */
struct gzs_foresight {
	uint64_t rows;
	size_t columns;
	enum gzs_type *types; /* for each column, the one that holds all its values; NULL if nothing is known */
};

struct gzs_convert {
	struct gzs_convert_options options;
	const struct gzs_parameters *parameters;
	struct gzs_arena arena; /* names and columns, which last as long as the conversion */
	struct gzs_buffer text; /* for a name that is being composed */

	/* The reader's. */
	const struct gzs_convert_input *input;
	uint64_t inputs; /* begun so far, this one included */
	struct gzs_input in;

	/* The stages between reader and writer. */
	struct gzs_points *points;
	struct gzs_join *join;
	struct gzs_pivot *pivot;
	struct gzs_time_plan plan;
	struct gzs_foresight foresight;
	bool is_rehearsal; /* the writer only fills in the foresight, and writes nothing */

	/* The table as the writer gets it. */
	struct gzs_schema schema;
	struct gzs_origin origin;
	uint64_t tables; /* begun so far, this one included */

	/* The writer's. The conversion frees them. */
	void *state; /* zeroed at first */
	struct gzs_buffer out;
	struct gzs_bit_writer bits; /* into `out` */
	struct gzs_buffer kept;     /* bytes that must wait for the table's end */
	struct gzs_spool *spool;    /* batches that must */
	struct gzs_buffer index;
	struct gzs_buffer codecs; /* a byte for each series */
	struct gzs_dictionary names;
	struct gzs_encoder *encoder; /* if set, `out` goes through it */
	uint64_t written;
	bool is_complete; /* a reader has written the whole output itself */

	uint64_t row; /* the number that a loss is reported at */
	uint64_t losses;
	char message[512];
	enum gzs_status damage; /* the last that reading went on past; it fails the conversion once that is complete */
	char damage_message[512];
};

/* Sets the message and returns `status`, or GZS_IO_FAILED or GZS_NO_MEMORY if one of those cut the input short. */
enum gzs_status gzs_convert_fail(struct gzs_convert *convert, enum gzs_status status, const char *format, ...)
	GZS_PRINTF(3);
/* Notes damage that reading can go on past, as where a log was cut off and begun again. */
void gzs_convert_survive(struct gzs_convert *convert, enum gzs_status status, const char *message);
/* Why the current row cannot be kept exactly. GZS_OK if the user allows that, and the caller then does its best. */
enum gzs_status gzs_convert_loss(struct gzs_convert *convert, const char *format, ...) GZS_PRINTF(2);
void gzs_convert_tell(const struct gzs_convert *convert, bool warning, const char *format, ...) GZS_PRINTF(3);
/* A name with any of the bytes `barred` is a loss. If that is allowed, they are replaced. */
enum gzs_status gzs_convert_fit_name(struct gzs_convert *convert, char *name, const char *barred, char replacement);
/* The usage error for a parameter that reading this input takes. */
enum gzs_status gzs_convert_missing(struct gzs_convert *convert, const char *key, const char *what);

/* Sets `copy` to a copy of the string in the arena, or to NULL if the string is. False without memory. */
bool gzs_convert_keep(struct gzs_convert *convert, const char *text, const char **copy);
/* Moves what is in `text` to a string in the arena, with a ? for each NUL. NULL without memory. */
const char *gzs_convert_take_text(struct gzs_convert *convert);

/* Calls `put` for each row of the batch, with convert->row set to its number, and passes on what that writes. */
enum gzs_status gzs_convert_rows(struct gzs_convert *convert, const struct gzs_batch *batch, gzs_row_fn *put);
/* Passes on and empties `out`. A byte that the bit writer has begun stays. */
enum gzs_status gzs_convert_flush(struct gzs_convert *convert);

/* Flushes once enough has gathered. */
GZS_INLINE enum gzs_status gzs_convert_drain(struct gzs_convert *convert)
{
	return convert->out.size < 65536 ? gzs_buffer_status(&convert->out) : gzs_convert_flush(convert);
}

#endif
