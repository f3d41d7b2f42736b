/* From streams to one of some of their rows and columns. See gz-cut(1). */
#ifndef GZS_QUERY_CUT_H
#define GZS_QUERY_CUT_H

#include "scan/where.h"

/* Zeroed, these select everything. */
struct gzs_cut_options {
	struct gzs_time_bound from, to; /* from <= time < to */
	uint64_t first_row;             /* from 1 */
	uint64_t last_row;              /* 0 for no limit */
	const char *columns;            /* names, numbers and ranges of numbers between commas; NULL for all */
	struct gzs_where *where;        /* NULL for no conditions */
	struct gzs_meaning meaning;
	/* As in struct gzs_rows_options. */
	bool recover;
	size_t memory_limit;
	bool (*is_idle)(void *context);
};

struct gzs_cut;

/* Copies the options, but not what they point to. NULL without memory. */
struct gzs_cut *gzs_cut_new(const struct gzs_cut_options *options, gzs_write_fn *write, void *context);
void gzs_cut_free(struct gzs_cut *cut);

/* Inputs count as joined. `seek` may be NULL. */
void gzs_cut_set_input(struct gzs_cut *cut, gzs_read_fn *read, gzs_seek_fn *seek, void *context);
/*
 * Reads the input as far as it is needed. GZS_BAD_ARGUMENT is a selection that the data does not fit, or that takes
 * another option. After a failure, `resumable` says to call this again, as gzs_rows_can_resume does.
 */
enum gzs_status gzs_cut_run(struct gzs_cut *cut, bool *resumable);
/* Writes the rows selected so far, and no end mark. The read callback may call this. */
enum gzs_status gzs_cut_flush(struct gzs_cut *cut);
/* Writes what is left, and the end mark. */
enum gzs_status gzs_cut_end(struct gzs_cut *cut);

struct gzs_cut_report {
	const char *message;  /* on the last failure; empty if the status says it all */
	uint64_t stray_bytes; /* of this input, that were left out for being in no table */
	uint64_t rows;        /* selected so far */
	uint64_t unread_rows; /* left out for a time that is not empty and cannot be read */
	uint64_t first_unread;
	uint64_t notes;        /* lines that followed a selected row, and were no rows */
	uint64_t before_notes; /* the row that the first of them followed */
	bool has_only_notes;   /* there is text besides a header, and no row yet */
	uint64_t blocks_skipped;
	uint64_t blocks_copied;
};

struct gzs_cut_report gzs_cut_report(const struct gzs_cut *cut);

#endif
