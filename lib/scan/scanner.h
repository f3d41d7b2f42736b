/* The inside of a scanner, shared by its steps (scan.c) and the making of one batch (job.c). */
#ifndef GZS_SCAN_SCANNER_H
#define GZS_SCAN_SCANNER_H

#include "scan/range.h"
#include "scan/scan.h"
#include "stream/pool.h"

/* A block that is read by column. */
struct gzs_scan_block {
	struct gzs_frame frame;
	const uint8_t *payload;
	uint64_t number, offset; /* for a message */
	uint64_t first_row;
	const struct gzs_table *opened; /* if the survey has decoded its columns already; else NULL */
};

/* One batch in the making. */
struct gzs_scan_job {
	const struct gzs_scanner *scanner;
	struct gzs_scan_block block;
	struct gzs_buffer payload; /* a copy, for another thread */
	struct gzs_schema schema;  /* likewise, since the reader of rows may yet learn the decimal mark */
	struct gzs_batch batch;
	enum gzs_status status;
	uint64_t unread_times, first_unread;
	int64_t least_time, most_time; /* before any row was dropped; the least is the greater if they were not found */
	char message[GZS_SCHEMA_MESSAGE_BYTES]; /* empty if the block is to blame */
};

/* What the reader of rows has stopped at. It is dealt with after all rows before it. */
enum gzs_scan_stop { GZS_STOP_NONE, GZS_STOP_BLOCK, GZS_STOP_TABLE, GZS_STOP_END };

struct gzs_scanner {
	struct gzs_scan_options options;
	struct gzs_rows *rows;
	struct gzs_pool pool;
	struct gzs_scan_plan plan; /* of the present table; jobs read it and the range */
	struct gzs_range range;
	struct gzs_buffer types;
	struct gzs_dictionary names; /* a column's id is its name's code */
	struct gzs_buffer id_tables; /* for each id, the number of the last table that had it */
	uint64_t tables;

	enum gzs_scan_stop stop;
	struct gzs_scan_block block; /* that it stopped at */
	enum gzs_status ending;      /* at the end; it waits for the batches before it, which may fail too */
	bool ending_resumes;
	char ending_message[GZS_SCHEMA_MESSAGE_BYTES];
	struct gzs_scan_job own; /* what this thread makes itself */
	bool own_is_open;        /* rows are being added to its batch */
	bool own_is_due;         /* no more may be */
	struct gzs_buffer scratch;
	struct gzs_scan_report report;
};

/* Whether the reader's block can be read by column. Sets the scanner's `block` if so. */
enum gzs_status gzs_scan_block_suits(struct gzs_scanner *scanner, bool *suits);

/* A gzs_job_fn: makes the batch of the job's block, and finishes it. */
void gzs_scan_job_run(void *context, struct gzs_work *work);

/* Adds the reader's present row to the scanner's own batch, and of records all that follow it at once. */
enum gzs_status gzs_scan_add_rows(struct gzs_scanner *scanner);

/* Drops the rows that are not wanted, and fails at a cell that is ambiguous. */
enum gzs_status gzs_scan_job_finish(struct gzs_scan_job *job, struct gzs_work *work);

#endif
