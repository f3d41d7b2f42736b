/* The kernels of lib/pack. Each gives what the portable function of the like name there gives. */
#ifndef GZS_CPU_X86_PACK_AVX2_H
#define GZS_CPU_X86_PACK_AVX2_H

#include "codec/pack/form.h"
#include "cpu/cpu.h"

/* The low (0x88) or high (0xdd) halves of 8 wide lanes in two registers, in order. */
#define GZS_HALVES(pair, which)                                                                                 \
	_mm256_permute4x64_epi64(_mm256_castps_si256(_mm256_shuffle_ps(_mm256_castsi256_ps((pair)[0]),          \
								       _mm256_castsi256_ps((pair)[1]), which)), \
				 0xd8)

/* In pack_bits_avx2.c. */
void gzs_unpack_avx2(const uint8_t *from, size_t count, unsigned bits, unsigned lane, union gzs_lanes *numbers);
/* For a dense list. It passes over a full vector, which need not be set if it has no `bits`. */
void gzs_patch_avx2(const struct gzs_places *marks, const union gzs_lanes *patches, unsigned patch_lane, unsigned bits,
		    union gzs_lanes *numbers, unsigned lane);
void gzs_places_above_avx2(const uint8_t *bytes, size_t count, unsigned limit, struct gzs_places *marks);
size_t gzs_count_above_avx2(const uint8_t *lengths, unsigned limit);

/* In pack_residual_avx2.c. */
uint64_t gzs_least_difference_avx2(const void *integers, unsigned lane, unsigned order, size_t count);
unsigned gzs_subtract_avx2(struct gzs_prediction prediction, const void *integers, unsigned lane, size_t count,
			   union gzs_lanes *numbers, uint8_t *lengths);
void gzs_add_up_avx2(const struct gzs_sum *sum, struct gzs_terms *terms, unsigned lane, size_t count, void *integers);

/* In pack_form_avx2.c, for the decimal forms. */
void gzs_form_round_avx2(struct gzs_form form, bool loosely, const void *values, size_t count, void *integers,
			 struct gzs_places *misses);
/* Adds up and joins in one pass. Returns the last integer. */
uint64_t gzs_add_up_decimals_avx2(const struct gzs_sum *sum, struct gzs_terms *terms, const struct gzs_form *form,
				  size_t count, void *values);

#endif
