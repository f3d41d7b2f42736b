/* The settings and the state of the adaptive filter, as codec/predict/adaptive.c and its kernel share them. */
#ifndef GZS_CPU_ADAPTIVE_MODEL_H
#define GZS_CPU_ADAPTIVE_MODEL_H

#include "base/bytes.h"

/*
 * The long filter is the one for size. The short one is for speed: it has twice the lanes, which hides the time that a
 * word waits for the one before it, and it learns from every second word only.
 */
#define GZS_ADAPTIVE_SHORT 8
#define GZS_ADAPTIVE_LONG 16
/* The stages of all lanes together. */
#define GZS_ADAPTIVE_STAGES 128
#define GZS_ADAPTIVE_MAX_LANES (GZS_ADAPTIVE_STAGES / GZS_ADAPTIVE_SHORT)
/* The words of each lane that are filtered at once. */
#define GZS_ADAPTIVE_TILE 32
#define GZS_ADAPTIVE_MAX_SHIFT 16
/* The filter sees words clamped to this many bits and a sign, so that a float holds them and can round to them. */
#define GZS_ADAPTIVE_INPUT_BITS 22

struct gzs_adaptive {
	uint32_t centre;
	unsigned shift;  /* the filter sees (word - centre) >> shift */
	unsigned order;  /* GZS_ADAPTIVE_SHORT or GZS_ADAPTIVE_LONG */
	unsigned memory; /* it forgets over 2^memory words: 6 to 12 */
};

/* Stage by stage, and each stage lane by lane. */
struct gzs_lattice {
	_Alignas(64) float reflection[GZS_ADAPTIVE_STAGES];
	float backward[GZS_ADAPTIVE_STAGES]; /* the error of predicting backwards, one word ago */
	float correlation[GZS_ADAPTIVE_STAGES];
	float energy[GZS_ADAPTIVE_STAGES];
	float loudness[GZS_ADAPTIVE_MAX_LANES];
};

/* The words between two updates of the coefficients, which take a division each. */
GZS_INLINE unsigned gzs_adaptive_period(unsigned order)
{
	return order == GZS_ADAPTIVE_SHORT ? GZS_ADAPTIVE_TILE : 8;
}

/* The 16 keeps a young filter near zero. The tiny addends keep silence from ending in subnormals, which are slow. */
GZS_INLINE void gzs_lattice_update(struct gzs_lattice *lattice, unsigned order, unsigned memory)
{
	const float kept = 1 - (float)gzs_adaptive_period(order) / (float)(1 << memory);
	for (size_t i = 0; i < GZS_ADAPTIVE_STAGES; i++) {
		lattice->reflection[i] = lattice->correlation[i] / (lattice->energy[i] * 0.5F + 16);
		lattice->correlation[i] = lattice->correlation[i] * kept + 0x1p-20F;
		lattice->energy[i] = lattice->energy[i] * kept + 0x1p-19F;
	}
}

#endif
