/* Kernels that map words to words. Each does whole vectors only, and returns how many words that came to. */
#ifndef GZS_CPU_X86_WORDS_AVX2_H
#define GZS_CPU_X86_WORDS_AVX2_H

#include <stddef.h>
#include <stdint.h>

/* n / power as floats of `width` bytes. */
size_t gzs_divide_avx2(unsigned width, unsigned n_width, const void *n, void *words, size_t count, double power);
/* entries[rank]. It stops before a rank that is out of range. The ranks may lie in the end of `words`. */
size_t gzs_look_up_avx2(unsigned width, const void *entries, size_t entry_count, const uint32_t *ranks, void *words,
			size_t count);
size_t gzs_running_sum_avx2(unsigned width, void *words, size_t count);
/* See gzs_mask_differences. It does whole words of the mask. */
size_t gzs_differences_avx2(unsigned width, const void *words, const void *others, size_t others_stride, size_t count,
			    uint64_t *mask);
size_t gzs_scale_up_avx2(const int32_t *n, uint64_t *words, size_t count, uint64_t base, int32_t factor);

#endif
