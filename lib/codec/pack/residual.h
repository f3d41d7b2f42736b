/* A vector's integers as small unsigned residuals, most of one bit length. */
#ifndef GZS_CODEC_PACK_RESIDUAL_H
#define GZS_CODEC_PACK_RESIDUAL_H

#include "codec/pack/bits.h"

struct gzs_residuals {
	struct gzs_prediction prediction;
	unsigned bits;      /* that every residual gets */
	unsigned most_bits; /* of the longest; the numbers are in the narrowest lane for it */
	size_t patch_count;
	struct gzs_places patched; /* those longer than `bits` */
	size_t cost;               /* in bits, with a charge for the time that patches take */
	union gzs_lanes numbers;
};

/*
 * Finds the base, the residuals and their best length for the order and zigzag that `residuals` has. The two lanes
 * before `integers` hold the integers that came before; those after `count` are overwritten, to the end of the group.
 */
void gzs_residuals_make(const struct gzs_kernels *kernels, void *integers, unsigned lane, size_t count,
			struct gzs_residuals *residuals);

/* The patches as a list: what each residual has above its `bits`. */
void gzs_residuals_list_patches(const struct gzs_residuals *residuals, struct gzs_list *patches);

/* Marks the bytes, in whole groups and all below 128, that exceed `limit`. */
void gzs_places_above(const struct gzs_kernels *kernels, const uint8_t *bytes, size_t count, unsigned limit,
		      struct gzs_places *marks);

#endif
