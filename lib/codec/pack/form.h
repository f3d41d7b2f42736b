/* How a vector's values become integers, and come back. */
#ifndef GZS_CODEC_PACK_FORM_H
#define GZS_CODEC_PACK_FORM_H

#include "base/type.h"
#include "codec/pack/bits.h"

/* Up to here a quotient is far enough from a tie for the vector kernels to get it without dividing. */
#define GZS_FORM_MAX_EXPONENT 20

/* The numbers are stored in streams. */
enum gzs_form_kind {
	GZS_FORM_PLAIN = 0,
	GZS_FORM_ROTATED = 1,      /* the top bit moves to the bottom: for floats whose sign keeps changing */
	GZS_FORM_DECIMAL = 2,      /* 32-bit integers over a power of ten */
	GZS_FORM_LONG_DECIMAL = 3, /* 52-bit integers */
};

struct gzs_form {
	unsigned width; /* of the values */
	enum gzs_form_kind kind;
	bool narrow; /* f64 values that are f32 */
	unsigned exponent;
	bool product; /* an f64 decimal is its integer times 0.1, 0.01 ..., as scale factors make it */
};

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

/* The size from which a decimal's integer is out of range. */
GZS_INLINE double gzs_form_limit(struct gzs_form form)
{
	return form.kind == GZS_FORM_DECIMAL ? 0x1p31 - 1 : 0x1p51 - 1;
}

/* Adding this rounds a number within the limits to an integer, which the low 52 bits then hold, plus 2^51. */
#define GZS_FORM_ROUNDER 0x1.8p52
#define GZS_FORM_LOOSE_BITS 3

#endif
