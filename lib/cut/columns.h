/* The columns that a cut keeps. */
#ifndef GZS_CUT_COLUMNS_H
#define GZS_CUT_COLUMNS_H

#include "layout/records.h"
#include "rows/reading.h"

struct gzs_choice {
	struct gzs_buffer indexes; /* of uint32_t, from 0, in the order of the output */
	struct gzs_layout layout;  /* of the output */
};

/* Reads the list for the reader's present table. A failure sets the reader's message. */
enum gzs_status gzs_choice_parse(struct gzs_choice *choice, const char *list, struct gzs_rows *rows);

/* These append to `out`, whose status the caller checks. */
void gzs_choice_put_header(const struct gzs_choice *choice, const struct gzs_sheet *sheet, struct gzs_buffer *out);
void gzs_choice_put_row(const struct gzs_choice *choice, const struct gzs_rows *rows, struct gzs_buffer *out);
/* These decode the chosen columns only, into the work's arena. A table must have neither head nor edits. */
enum gzs_status gzs_choice_put_records(const struct gzs_choice *choice, struct gzs_work *work,
				       struct gzs_records *records, struct gzs_buffer *out);
enum gzs_status gzs_choice_put_table(const struct gzs_choice *choice, struct gzs_work *work,
				     const struct gzs_table *table, struct gzs_buffer *out);

/* False if fields between blanks may need one more between them, which only a row at a time can be given. */
bool gzs_choice_suits_blocks(const struct gzs_choice *choice, const struct gzs_dialect *dialect);

#endif
