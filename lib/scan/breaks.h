/* Where a stream breaks off or is damaged: what that tears, and how reading goes on. This is part of the feed. */
#ifndef GZS_SCAN_BREAKS_H
#define GZS_SCAN_BREAKS_H

#include "stream/loss.h"
#include "text/ascii.h"

struct gzs_feed;

/* A zeroed struct stands before any input. */
struct gzs_breaks {
	struct gzs_loss loss;
	bool fetched;   /* the reader is at the next frame already, which nobody has seen yet */
	bool after_gap; /* the next block may begin with the rest of a row whose start is lost */
	bool passing;   /* damage was excused, and so blocks outside the wanted times are not read either */
};

/* At an end mark: finds whether the section's last row is torn. */
enum gzs_status gzs_breaks_see_end(struct gzs_feed *feed);
/* The window without a last line that is or may turn out torn, lest half a row pass for a table of another shape. */
size_t gzs_breaks_sure_bytes(const struct gzs_feed *feed);

/*
 * After the section's rows have been read, deals with the failure that ended it. Returns GZS_OK if nothing wanted was
 * lost, and otherwise the failure. Reading can go on unless the feed has `ended`.
 */
enum gzs_status gzs_breaks_pass(struct gzs_feed *feed);
/* For a block after a break: says whether to pass over it, and sets `rest_bytes` to what at its start is in no row. */
enum gzs_status gzs_breaks_see_block(struct gzs_feed *feed, bool *skips, size_t *rest_bytes);

#endif
