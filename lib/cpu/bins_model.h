/* The tables of the bins step, as its portable code and its kernels share them. */
#ifndef GZS_CPU_BINS_MODEL_H
#define GZS_CPU_BINS_MODEL_H

#include "base/bytes.h"

#define GZS_MAX_BINS 256
/* Up to this many bins are looked up by shuffles, at twice the speed. It is no limit of the format. */
#define GZS_FEW_BINS 64
#define GZS_MAX_CONTEXTS 16
#define GZS_CELLS 64
#define GZS_MAX_CELL_SHIFT 10
#define GZS_MAX_RATE 7
#define GZS_MAX_LANES 64
#define GZS_ANS_MIN_PRECISION 10
#define GZS_ANS_MAX_PRECISION 12
/* The bytes of words that one step of rANS may touch: a load of 16 bytes may serve only four lanes. */
#define GZS_ANS_REACH ((size_t)2 * GZS_MAX_LANES + 8)
/* A state lies between this and 2^32, and moves by 16-bit words. */
#define GZS_STATE_FLOOR (UINT32_C(1) << 16)

/* A word in bin s is lower[s] plus an offset of bits[s] bits. s is its symbol. */
struct gzs_bins {
	unsigned count;
	uint64_t lower[GZS_MAX_BINS];
	uint8_t bits[GZS_MAX_BINS];
};

/*
 * How the past picks a symbol's table. A lane's activity is 256 times a moving mean of the distance of its symbols
 * from the pivot. With a rate and pivot of 0 that is the last symbol; with the pivot at the middle, the recent spread.
 */
struct gzs_contexts {
	unsigned count;
	unsigned rate;
	unsigned pivot;
	unsigned cell_shift;
	uint8_t of_cell[GZS_CELLS];
};

GZS_INLINE uint16_t gzs_activity_after(uint16_t activity, uint8_t symbol, uint8_t pivot, unsigned rate)
{
	uint8_t distance = (uint8_t)(GZS_MAX(symbol, pivot) - GZS_MIN(symbol, pivot));
	return (uint16_t)(activity - (activity >> rate) + (distance << (8 - rate)));
}

GZS_INLINE uint8_t gzs_activity_cell(uint16_t activity, unsigned cell_shift)
{
	uint16_t cell = (uint16_t)(activity >> cell_shift);
	return (uint8_t)GZS_MIN(cell, GZS_CELLS - 1);
}

/* A run of rANS over `lanes` interleaved states. Symbols lie step by step, each step lane by lane. */
struct gzs_ans {
	const struct gzs_contexts *contexts;
	/*
	 * To encode: for each context and each of GZS_MAX_BINS symbols, frequency << 16 | first slot.
	 * To decode: for each context and slot, from the lowest bit up: the slots since the symbol's first, in
	 * `precision` bits; the next context, in `link_bits`; the symbol; and in the top `precision` bits, the
	 * frequency less one.
	 */
	const uint32_t *table;
	unsigned precision;
	unsigned symbol_count;
	uint16_t (*frequencies)[GZS_MAX_BINS]; /* to decode: what the table was made from, by context and symbol */
	/*
	 * Where the next context follows from the symbol alone and has room in its entry, the table is `linked`, and
	 * the decoder keeps no activities. Otherwise `link_bits` is 0.
	 */
	bool linked;
	unsigned link_bits;
	unsigned lanes;
	uint32_t states[GZS_MAX_LANES];
	/* These two are in an order of the decoding loop's own. */
	uint16_t links[GZS_MAX_LANES]; /* the first slot of each lane's next context */
	uint16_t activities[GZS_MAX_LANES];
};

/* Where the parts of an entry for decoding lie. */
struct gzs_ans_fields {
	unsigned precision;
	unsigned symbol_shift;
	uint32_t slot_mask;
	uint32_t link_mask; /* in place, where it is the first slot of the context */
	uint32_t symbol_mask;
};

GZS_INLINE struct gzs_ans_fields gzs_ans_fields_of(const struct gzs_ans *ans)
{
	const unsigned precision = ans->precision, shift = precision + ans->link_bits;
	return (struct gzs_ans_fields){precision, shift, (1U << precision) - 1, (1U << shift) - (1U << precision),
				       (1U << GZS_MIN(32 - precision - shift, 8)) - 1};
}

#endif
