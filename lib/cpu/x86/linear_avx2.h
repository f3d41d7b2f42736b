/* Kernels of linear prediction. Each does whole vectors only, and returns how many words of a lane that came to. */
#ifndef GZS_CPU_X86_LINEAR_AVX2_H
#define GZS_CPU_X86_LINEAR_AVX2_H

#include "cpu/linear_model.h"

/* One lane's residuals, from its words and their memories. */
size_t gzs_linear_subtract_avx2(const struct gzs_linear *model, const int16_t *memories, const uint32_t *words,
				size_t count, uint32_t *residuals);
/* Residuals to words in all lanes at once. `ring` is zeros for 8 more than `ring_steps`, a power of two at least 8
 * above the model's reach. */
size_t gzs_linear_add_avx2(const struct gzs_linear *model, uint32_t *words, size_t lane_count, uint32_t *ring,
			   size_t ring_steps);

#endif
