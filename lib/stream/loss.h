/* Works out what damage cost, from the good frames on either side of it. */
#ifndef GZS_STREAM_LOSS_H
#define GZS_STREAM_LOSS_H

#include "stream/fault.h"
#include "stream/frame.h"

/* A zeroed struct stands before any input. */
struct gzs_loss {
	struct gzs_frame good; /* the last good frame */
	bool pending;          /* there has been damage since */
	bool is_real; /* the last account is of data that is or may be lost, and not just of a missing end mark */
	struct gzs_frame damaged;      /* the first damaged block, if its head was intact */
	struct gzs_fault_record fault; /* the first of it */
};

/* `block` is the damaged block if its head is intact, or else NULL. */
void gzs_loss_add_damage(struct gzs_loss *loss, const struct gzs_fault_record *fault, const struct gzs_frame *block);
/* Takes the next good frame, or the end of the input, at `offset`. Returns the account of any damage before it. */
const struct gzs_fault_record *gzs_loss_add_good(struct gzs_loss *loss, const struct gzs_frame *frame, uint64_t offset);

#endif
