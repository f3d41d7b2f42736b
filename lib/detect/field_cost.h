/* What sampled words would cost to code as one field, and how much they look like one. */
#ifndef GZS_DETECT_FIELD_COST_H
#define GZS_DETECT_FIELD_COST_H

#include "base/type.h"
#include "detect/sample.h"

/* Costs count sixteenths of a bit. */
#define GZS_BIT_COST 16

struct gzs_field_cost {
	enum gzs_type type; /* integers come out signed */
	int32_t cost;       /* of all the words */
	int32_t suspicion;  /* adds to the cost when fields compete for the same bytes; negative for a likely field */
	bool certain;       /* 8 bytes that chance does not make: decimals, or a clock */
	bool likely;        /* a clock of 8 bytes, or floats with more than their exponents to show for it */
	bool clock;         /* integers that run one way in small steps */
	bool idle;          /* all zero */
};

/* Of the first `width` bytes of the words. */
struct gzs_field_cost gzs_field_cost_of(const struct gzs_kernels *kernels, const struct gzs_words *words,
					unsigned width);
/* Whether integers of `width` bytes lie closer together without a sign than with one. */
bool gzs_words_are_unsigned(const struct gzs_words *words, unsigned width);

#endif
