/*
 * How often each symbol comes in a context. A table stores roots, whose squares are the weights: the chance spread of a
 * count grows as its root, so equal steps of the root waste the same few bits on rare symbols as on common ones.
 */
#ifndef GZS_CODEC_CODER_WEIGHTS_H
#define GZS_CODEC_CODER_WEIGHTS_H

#include "base/bitstream.h"
#include "cpu/cpu.h"

#define GZS_MAX_ROOT 1023
/* The most that gzs_roots_write takes for one symbol. */
#define GZS_ROOT_MAX_BYTES 3

void gzs_roots_from_counts(const uint32_t *counts, unsigned symbol_count, uint16_t *roots);
void gzs_roots_write(struct gzs_bit_sink *sink, const uint16_t *roots, unsigned symbol_count);
/* False if a root is out of range, or all are 0. */
bool gzs_roots_read(const struct gzs_kernels *kernels, struct gzs_bit_source *source, uint16_t *roots,
		    unsigned symbol_count);
/* Frequencies that add up to 2^precision, at least 1 for each root above 0. */
void gzs_roots_to_frequencies(const uint16_t *roots, unsigned symbol_count, unsigned precision, uint16_t *frequencies);

#endif
