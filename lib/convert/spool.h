/* Batches of one table that must wait for its end. Past a limit they wait in a temporary file, not in memory. */
#ifndef GZS_CONVERT_SPOOL_H
#define GZS_CONVERT_SPOOL_H

#include "convert/model.h"

/* Adds a copy of the batch. `*spool` is NULL at first. */
enum gzs_status gzs_spool_put(struct gzs_convert *convert, struct gzs_spool **spool, const struct gzs_batch *batch);
/*
 * Once all are in, gives them back in turn under `schema`, and then NULL. Columns that the schema has gained at its end
 * are null. Each batch lasts until the next call.
 */
enum gzs_status gzs_spool_next(struct gzs_spool *spool, const struct gzs_schema *schema, struct gzs_batch **batch);

/* A spool may hold pieces of bytes in place of batches. The second appends the next to `out`, or returns false. */
enum gzs_status gzs_spool_put_bytes(struct gzs_convert *convert, struct gzs_spool **spool,
				    const struct gzs_buffer *piece);
bool gzs_spool_next_bytes(struct gzs_spool *spool, struct gzs_buffer *out);

void gzs_spool_free(struct gzs_spool *spool);

#endif
