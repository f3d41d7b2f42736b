/* Batches of one table that must wait for its end. Past a limit they wait in a temporary file, not in memory. */
#ifndef GZS_CONVERT_SPOOL_H
#define GZS_CONVERT_SPOOL_H

#include "convert/model.h"

/* Adds a copy of the batch. `*spool` is NULL at first. */
enum gzs_status gzs_spool_put(struct gzs_convert *convert, struct gzs_spool **spool, const struct gzs_batch *batch);
/* Once all are in, gives them back in turn under `schema`, and then NULL. Each lasts until the next call. */
enum gzs_status gzs_spool_next(struct gzs_spool *spool, const struct gzs_schema *schema, struct gzs_batch **batch);
void gzs_spool_free(struct gzs_spool *spool);

#endif
