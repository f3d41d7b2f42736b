/*
 * A schema and batches, from streams or from raw input, in bounded memory:
 *
 *	struct gzs_scanner *scanner = gzs_scanner_new(&options);
 *	for (each input) {
 *		gzs_scanner_set_input(scanner, read, seek, context);
 *		while ((status = gzs_scanner_next(scanner, &batch)) == GZS_OK && batch)
 *			... batch->schema, batch->arrays, batch->time ...
 *	}
 *	gzs_scanner_free(scanner);
 *
 * Where it can, a scanner takes a block's stored columns straight to a batch, on the thread pool, and decodes only the
 * columns that are asked for. All else goes through the reader of rows, in scan/rows.h. Both give the same cells.
 */
#ifndef GZS_SCAN_SCAN_H
#define GZS_SCAN_SCAN_H

#include "scan/batch.h"
#include "scan/rows.h"

struct gzs_where;

/* What is read of one table. */
struct gzs_scan_plan {
	struct gzs_array_type *types; /* for each column; at first its own, and kind missing leaves it unread */
	bool with_time;               /* at first true; a range of time reads the time in any case */
	/*
	 * Asks only for the misfits: a stored column whose description shows that it has none, but for integers that a
	 * double would round, is then left unread, and its array has the kind missing.
	 */
	bool misfits_only;
	/* Set by gzs_where_bind. Rows with a tag that fails these may be dropped before their other cells are read. */
	const struct gzs_where *where;
};

/* Zeroed, these read every cell of every row, on all cores. */
struct gzs_scan_options {
	struct gzs_rows_options reading; /* but for `pick`, which is the scanner's own */
	struct gzs_time_bound from, to;  /* from <= time < to; a row without a time is in no range */
	/* If the second is not 0, only rows of the blocks whose middle lies in this part of the decoded bytes. */
	uint64_t from_byte, to_byte;
	unsigned threads;
	size_t memory_limit;  /* 0 for that of `reading`. Under a limit, `filter` may be called twice on the same rows.
			       */
	bool by_rows_only;    /* take no stored column directly: slow, and what the direct way is tested against */
	bool live;            /* give rows as soon as they are there, and not in batches of a good size */
	bool allow_ambiguity; /* a cell that takes an option to read is only a misfit, and no failure */

	/*
	 * If set, this hears of each table, also of one without rows, after all batches of the tables before it. It may
	 * change the plan. A failure ends the scan; gzs_rows_fail gives it a message.
	 */
	enum gzs_status (*on_table)(void *context, struct gzs_rows *rows, const struct gzs_schema *schema,
				    struct gzs_scan_plan *plan);
	/* If set, this may say that no row of the reader's block is wanted. Its payload has not been fetched. */
	bool (*skips_block)(void *context, struct gzs_reader *reader);
	/* If set, this may clear the bytes of `keep` for rows that are not wanted. It is called on any thread. */
	enum gzs_status (*filter)(void *context, const struct gzs_batch *batch, struct gzs_work *work, uint8_t *keep);
	void *context;
};

struct gzs_scanner;

/* Copies the options and reads nothing yet. NULL without memory. */
struct gzs_scanner *gzs_scanner_new(const struct gzs_scan_options *options);
void gzs_scanner_free(struct gzs_scanner *scanner);

/* Inputs count as joined: rows are numbered on, and a column keeps the `id` of its name. `seek` may be NULL. */
void gzs_scanner_set_input(struct gzs_scanner *scanner, gzs_read_fn *read, gzs_seek_fn *seek, void *context);

/*
 * `*batch` has at least one row and lasts until the next call, or is NULL at the end of the input. A failure comes
 * after all batches before it. The caller may take the batch's memory, by moving the struct and zeroing it.
 */
enum gzs_status gzs_scanner_next(struct gzs_scanner *scanner, struct gzs_batch **batch);

/* After the last input: warns if a range of time lay before all rows, or after them. */
void gzs_scanner_warn_if_missed(const struct gzs_scanner *scanner);

/* Its reader of rows, for the message on a failure, gzs_rows_can_resume, the last table, notes and stray bytes. */
struct gzs_rows *gzs_scanner_rows(struct gzs_scanner *scanner);

struct gzs_scan_report {
	uint64_t rows;         /* passed so far, wanted or not */
	uint64_t bytes;        /* decoded, or passed over */
	uint64_t unread_times; /* rows left out of a range for a time that is not empty and cannot be read */
	uint64_t first_unread;
	bool was_ambiguous; /* the failure was a cell that takes an option to read */
	uint64_t blocks_skipped;
	uint64_t blocks_direct; /* taken straight from their stored columns */
};

struct gzs_scan_report gzs_scanner_report(const struct gzs_scanner *scanner);

#endif
