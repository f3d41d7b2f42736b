/* A cut under way, shared by its work on rows and its work on whole blocks. */
#ifndef GZS_CUT_STATE_H
#define GZS_CUT_STATE_H

#include "cut/columns.h"
#include "cut/range.h"
#include "cut/sink.h"

struct gzs_cut {
	struct gzs_cut_options options;
	struct gzs_rows *rows;
	struct gzs_range range;
	struct gzs_choice choice;
	struct gzs_sink sink;
	struct gzs_buffer made;     /* bytes on their way to the sink */
	struct gzs_buffer payload;  /* likewise */
	struct gzs_buffer metadata; /* of the input that the sink's stream began with */
	unsigned serial;            /* of the table that the sink has */
	struct gzs_cut_report report;
};

/* The reader's `pick`. It skips, copies or reads by column any block where that gives what its rows would. */
enum gzs_status gzs_cut_pick(void *context, struct gzs_reader *reader, struct gzs_row_run *wanted);

#endif
