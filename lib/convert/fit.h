/* The last stage: fits a table to the writer, and gives it to that. Batches are changed in place. */
#ifndef GZS_CONVERT_FIT_H
#define GZS_CONVERT_FIT_H

#include "convert/model.h"

/* Ends the table before, if there is one, and begins this. */
enum gzs_status gzs_fit_table(struct gzs_convert *convert, const struct gzs_schema *schema,
			      const struct gzs_origin *origin);
enum gzs_status gzs_fit_batch(struct gzs_convert *convert, struct gzs_batch *batch);
/* Ends the last table. */
enum gzs_status gzs_fit_end(struct gzs_convert *convert);

/* Drops the rows that have no time. Each is a loss. With `only_unread`, those whose time is just empty stay. */
enum gzs_status gzs_drop_untimed(struct gzs_convert *convert, struct gzs_batch *batch, bool only_unread);

#endif
