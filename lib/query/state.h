/* A cut under way, shared by its work on rows and its work on whole blocks. */
#ifndef GZS_QUERY_STATE_H
#define GZS_QUERY_STATE_H

#include "query/columns.h"
#include "query/cut.h"
#include "query/sink.h"
#include "scan/range.h"

struct gzs_cut {
	struct gzs_cut_options options;
	struct gzs_rows *rows;
	struct gzs_range range;
	struct gzs_choice choice;
	struct gzs_sink sink;
	struct gzs_buffer made;     /* bytes on their way to the sink */
	struct gzs_buffer payload;  /* likewise */
	struct gzs_buffer metadata; /* of the input that the sink's stream began with */
	struct gzs_buffer header;   /* of the chosen columns, as last written */
	struct gzs_batch batch;     /* the columns of one block that conditions test */
	unsigned serial;            /* of the table that the sink has */
	uint64_t last_kept;         /* the number of the latest row, or 0 if that was not selected */
	uint64_t notes_passed;
	struct gzs_cut_report report;
};

/* Reports the notes since the latest row, and moves on to a row or to the end of a block. */
GZS_INLINE void gzs_cut_pass(struct gzs_cut *cut, uint64_t last_kept)
{
	if (cut->last_kept) {
		cut->report.before_notes = cut->report.notes ? cut->report.before_notes : cut->last_kept;
		cut->report.notes += cut->rows->notes - cut->notes_passed;
	}
	cut->notes_passed = cut->rows->notes;
	cut->last_kept = last_kept;
}

/* Whether the present table is a series that was not chosen. */
GZS_INLINE bool gzs_cut_omits_table(const struct gzs_cut *cut)
{
	return cut->options.columns && !cut->choice.count;
}

/* The reader's `pick`. It skips, copies or reads by column any block where that gives what its rows would. */
enum gzs_status gzs_cut_pick(void *context, struct gzs_reader *reader, struct gzs_row_run *wanted);

/*
 * Sets `keep` to a byte for each row of the reader's table, in the work's arena, that is 1 if it meets the conditions.
 * Sets it to NULL if the rows must be read one by one.
 */
enum gzs_status gzs_cut_test_table(struct gzs_cut *cut, const struct gzs_table *table, const uint8_t **keep);
/* Drops the lines whose byte in `keep` is 0. False, with the text spoilt, unless it is exactly `rows` whole lines. */
bool gzs_cut_keep_lines(struct gzs_buffer *text, uint8_t line_byte, const uint8_t *keep, size_t rows, size_t *kept);

#endif
