/* Finding the first whole row after blocks that were lost. */
#ifndef GZS_STREAM_GAP_H
#define GZS_STREAM_GAP_H

#include "stream/reader.h"

/*
 * Of the reader's block, which decodes to `raw` and follows a gap: sets `bytes` to how much at its start is the rest of
 * a row that began in the gap. `goes_on` says that this is all of it, so the next block must be asked too.
 */
enum gzs_status gzs_gap_row_rest(struct gzs_reader *reader, struct gzs_work *work, struct gzs_span raw, size_t *bytes,
				 bool *goes_on);

#endif
