/* Kernels of codec/coder/offsets.c for 32-bit words. Each does whole vectors only, and returns how many words. */
#ifndef GZS_CPU_X86_OFFSETS_AVX2_H
#define GZS_CPU_X86_OFFSETS_AVX2_H

#include "base/bitstream.h"
#include "cpu/bins_model.h"

size_t gzs_offsets_put_avx2(struct gzs_bit_sink *sink, const struct gzs_bins *bins, unsigned most_bits,
			    const uint8_t *symbols, const uint32_t *words, size_t count);
size_t gzs_offsets_take_avx2(struct gzs_bit_source *source, const struct gzs_bins *bins, const uint8_t *symbols,
			     uint32_t *words, size_t count);

#endif
