/* How a vector's values become integers, and come back. */
#ifndef GZS_CODEC_PACK_FORM_H
#define GZS_CODEC_PACK_FORM_H

#include "base/type.h"
#include "codec/pack/bits.h"

/* The low bits of a form's byte are its kind and `narrow`, or this. */
#define GZS_FORM_PRODUCT 7

GZS_INLINE unsigned gzs_form_byte(struct gzs_form form)
{
	return (form.product ? GZS_FORM_PRODUCT : (unsigned)form.kind | (unsigned)form.narrow << 2) | form.exponent
													      << 3;
}

enum gzs_status gzs_form_from_byte(unsigned byte, unsigned width, struct gzs_form *form);

GZS_INLINE unsigned gzs_form_lane(struct gzs_form form)
{
	return form.width == 8 && !form.narrow && form.kind != GZS_FORM_DECIMAL ? 8 : 4;
}

/* Whether the integers are the values themselves. */
GZS_INLINE bool gzs_form_is_identity(struct gzs_form form)
{
	return form.kind == GZS_FORM_PLAIN && form.width == gzs_form_lane(form);
}

/* Where the form does not give a value back. */
struct gzs_exceptions {
	struct gzs_list nudges;       /* zigzags of what to add to the bits */
	struct gzs_list replacements; /* the bits, as their XOR with `first_replacement` */
	uint64_t first_replacement;
};

/* `values` holds whole groups, of which the first `count` matter. `is_signed` is for values narrower than a lane. */
void gzs_form_split(const struct gzs_kernels *kernels, struct gzs_form form, bool is_signed, const void *values,
		    size_t count, void *integers, struct gzs_exceptions *exceptions);

/* For whole groups. */
void gzs_form_join(const struct gzs_kernels *kernels, struct gzs_form form, struct gzs_terms *integers, size_t count,
		   void *values);

/*
 * For a decimal form and a `count` that is a multiple of 8: sets the nearest integers, and marks the values that they
 * miss. If `loosely`, which is for f64, a miss by a few last places is none. The integer of a marked value is
 * unspecified.
 */
void gzs_form_round(const struct gzs_kernels *kernels, struct gzs_form form, bool loosely, const void *values,
		    size_t count, void *integers, struct gzs_places *misses);

/* The best form for a vector, from a sample of it. */
struct gzs_form gzs_form_choose(const struct gzs_kernels *kernels, enum gzs_type type, const void *values,
				size_t count);

#endif
