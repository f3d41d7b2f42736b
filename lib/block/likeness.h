/* A quick look at which columns of a records block resemble earlier ones. */
#ifndef GZS_BLOCK_LIKENESS_H
#define GZS_BLOCK_LIKENESS_H

#include "block/links.h"

/*
 * Fills in the links that are worth a try; `is_needed` marks the columns whose residuals others may use. Sets
 * `siblings` to one for each column, in the arena, or to NULL. Links slow both directions, so a slight likeness counts
 * only for a `patient` caller.
 */
enum gzs_status gzs_likeness_find(struct gzs_work *work, bool patient, uint8_t *const *columns, struct gzs_links *links,
				  struct gzs_siblings **siblings);

#endif
