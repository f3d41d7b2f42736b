/*
 * The first stage, to which readers give their tables. It makes one table of those that have the same names, and
 * sends each on to the pivot if the target needs that, or else to the writer.
 */
#ifndef GZS_CONVERT_JOIN_H
#define GZS_CONVERT_JOIN_H

#include "convert/model.h"

/* Both are copied. The columns and all strings must last as long as the conversion. */
enum gzs_status gzs_join_table(struct gzs_convert *convert, const struct gzs_schema *schema,
			       const struct gzs_origin *origin);
/* Some rows of the last table. The batch may be changed, and is not needed after the call. */
enum gzs_status gzs_join_batch(struct gzs_convert *convert, struct gzs_batch *batch);
/* After the last input: sends on all that has waited. */
enum gzs_status gzs_join_finish(struct gzs_convert *convert);
void gzs_join_free(struct gzs_join *join);

#endif
