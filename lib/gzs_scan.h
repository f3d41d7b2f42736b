/* Tables in and out of streams, as typed columns, through Arrow's C stream interface. See gzs_scan(3). */
#ifndef GZS_SCAN_H
#define GZS_SCAN_H

#include "gzs.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Arrow's specification fixes these structs and their guards, so that any number of libraries can declare them. */
#ifndef ARROW_C_DATA_INTERFACE
#define ARROW_C_DATA_INTERFACE

#define ARROW_FLAG_DICTIONARY_ORDERED 1
#define ARROW_FLAG_NULLABLE 2
#define ARROW_FLAG_MAP_KEYS_SORTED 4

struct ArrowSchema {
	const char *format;
	const char *name;
	const char *metadata;
	int64_t flags;
	int64_t n_children;
	struct ArrowSchema **children;
	struct ArrowSchema *dictionary;
	void (*release)(struct ArrowSchema *);
	void *private_data;
};

struct ArrowArray {
	int64_t length;
	int64_t null_count;
	int64_t offset;
	int64_t n_buffers;
	int64_t n_children;
	const void **buffers;
	struct ArrowArray **children;
	struct ArrowArray *dictionary;
	void (*release)(struct ArrowArray *);
	void *private_data;
};
#endif

#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE

struct ArrowArrayStream {
	int (*get_schema)(struct ArrowArrayStream *, struct ArrowSchema *out);
	int (*get_next)(struct ArrowArrayStream *, struct ArrowArray *out);
	const char *(*get_last_error)(struct ArrowArrayStream *);
	void (*release)(struct ArrowArrayStream *);
	void *private_data;
};
#endif

/* A status that only a scan gives: it cannot tell what the data means. Its message names the option that would. */
#define GZS_AMBIGUOUS ((enum gzs_status)10)

/* Gives up to `capacity` bytes, 0 at the end, or -1 on failure. */
typedef ptrdiff_t gzs_read_fn(void *context, void *data, size_t capacity);
/* Moves to `offset` from where reading began and returns 0, or returns -1 and stays. It must refuse to pass the end. */
typedef int gzs_seek_fn(void *context, uint64_t offset);
/* Hears one line on something that was assumed or left out. */
typedef void gzs_warn_fn(void *context, const char *message);
/* Returns 0 to go on, or any other value to stop. */
typedef int gzs_interrupt_fn(void *context);

/* What to read: some inputs, and which of their rows and columns. Strings are copied. */
struct gzs_scan;

/* NULL without memory. */
struct gzs_scan *gzs_scan_new(void);
/* Streams that are open stay usable. */
void gzs_scan_free(struct gzs_scan *scan);

/* Inputs are streams or raw tables, and are read as one table. Memory and contexts must outlive every open stream. */
enum gzs_status gzs_scan_add_file(struct gzs_scan *scan, const char *path);
enum gzs_status gzs_scan_add_memory(struct gzs_scan *scan, const void *data, size_t bytes);
/* Without `seek`, the scan can be opened only once. With it, each open stream seeks before it reads. */
enum gzs_status gzs_scan_add_reader(struct gzs_scan *scan, gzs_read_fn *read, gzs_seek_fn *seek, void *context);

/* By name, by number from 1, or by shell pattern, in the order of the calls. With none, all columns are read. */
enum gzs_status gzs_scan_add_column(struct gzs_scan *scan, const char *column);
/* Keeps rows with start <= time < end, written as for gz-cut(1). Either may be NULL. */
enum gzs_status gzs_scan_set_range(struct gzs_scan *scan, const char *start, const char *end);
/* "COLUMN OP VALUE", as for gz-cut(1). All must hold. */
enum gzs_status gzs_scan_add_condition(struct gzs_scan *scan, const char *condition);
/* Part `index`, from 1, of `count` parts that together have every row once. Every input must be able to seek. */
enum gzs_status gzs_scan_set_shard(struct gzs_scan *scan, uint32_t index, uint32_t count);
/* A reading option, such as "date-order" and "dmy"; or "layout", for raw records. */
enum gzs_status gzs_scan_set_option(struct gzs_scan *scan, const char *name, const char *value);
/* 0, the default, is one for each core. */
enum gzs_status gzs_scan_set_threads(struct gzs_scan *scan, unsigned threads);
/* As for a decoder. Batches that have been given out do not count. */
enum gzs_status gzs_scan_set_memory_limit(struct gzs_scan *scan, size_t bytes);
/*
 * If `recover` is not 0, streams go on past damage and give every row that is intact. Each loss is then a warning.
 * Where nothing hears warnings, get_next instead fails with the first loss after the last row.
 */
enum gzs_status gzs_scan_set_recover(struct gzs_scan *scan, int recover);
/* `warn` is called on the thread that opens or reads a stream. */
enum gzs_status gzs_scan_set_warnings(struct gzs_scan *scan, gzs_warn_fn *warn, void *context);
/* `interrupt` is asked on that thread before each read of input. Once it says to stop, calls give GZS_IO_FAILED. */
enum gzs_status gzs_scan_set_interrupt(struct gzs_scan *scan, gzs_interrupt_fn *interrupt, void *context);

/*
 * Settles the columns and their types, and sets `stream`, which the caller releases. Each call gives a new stream from
 * the first row. Batches are the caller's, and outlive it. From the first call on, the scan cannot be changed.
 */
enum gzs_status gzs_scan_open(struct gzs_scan *scan, struct ArrowArrayStream *stream);

/* One line on the last failure of a function above. */
const char *gzs_scan_message(const struct gzs_scan *scan);
/* Why get_next of a stream from gzs_scan_open has failed, or GZS_OK. Its get_last_error has the message. */
enum gzs_status gzs_scan_stream_status(const struct ArrowArrayStream *stream);
/* The name of the stream's column that a range applies to, or NULL if it has none. It lasts as long as the stream. */
const char *gzs_scan_stream_time_column(const struct ArrowArrayStream *stream);

/*
 * Writes all of `table` as one whole stream, which decodes to CSV and scans back to the same names, types and values.
 * The encoder must not be between begin and end, and has the message on a failure. The caller releases `table`.
 */
enum gzs_status gzs_encoder_write_table(struct gzs_encoder *encoder, struct ArrowArrayStream *table,
					gzs_write_fn *write, void *context);

#ifdef __cplusplus
}
#endif

#endif
