/* The codes of a Pixie payload. They resemble the paper's but share no row with it: there is no window, for one. */
#ifndef GZS_CONVERT_PIXIE_CODES_H
#define GZS_CONVERT_PIXIE_CODES_H

#include "codec/gorilla/bits.h"

/* More than the head of a block with its first point, and than any later point. */
#define GZS_PIXIE_POINT_BYTES 48

struct gzs_pixie_state {
	unsigned value_bits; /* 64 or 32 */
	uint64_t step;
	uint64_t odd_step; /* the last that was not `step` */
	uint64_t time;
	uint64_t value;
};

/* False, with nothing written, if the time is too far from the last. */
bool gzs_pixie_put(struct gzs_bit_writer *out, struct gzs_pixie_state *state, uint64_t time, uint64_t value);
/* Leaves the next point in the state. False if its code is impossible. */
bool gzs_pixie_get(struct gzs_bit_reader *in, struct gzs_pixie_state *state);

#endif
