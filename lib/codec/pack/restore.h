/* From a vector's residuals back to its values. */
#ifndef GZS_CODEC_PACK_RESTORE_H
#define GZS_CODEC_PACK_RESTORE_H

#include "codec/pack/divisor.h"
#include "codec/pack/form.h"
#include "codec/pack/unpack.h"

struct gzs_restorer {
	const struct gzs_kernels *kernels;
	struct gzs_form form;
	struct gzs_scale scale;
	struct gzs_prediction prediction;
	struct gzs_sum sum; /* its carry lasts from vector to vector */
	struct gzs_terms residuals;
	struct gzs_terms spare;
	struct gzs_terms patches; /* zeros between vectors */
};

/* Starts a column of values of `width` bytes. */
void gzs_restorer_init(struct gzs_restorer *restorer, const struct gzs_kernels *kernels, unsigned width);

/* Writes whole groups of values. `patches` may be NULL. After a full vector, the carry is that out of it. */
void gzs_restore(struct gzs_restorer *restorer, const struct gzs_packed *residuals,
		 const struct gzs_stored_list *patches, void *values);

#endif
