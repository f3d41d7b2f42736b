/* Each 32-bit word as its difference from a weighted sum of earlier ones, near or a season back. */
#ifndef GZS_CODEC_PREDICT_LINEAR_H
#define GZS_CODEC_PREDICT_LINEAR_H

#include "base/step.h"
#include "cpu/linear_model.h"

/* Writes the step and fills `residuals`, which must follow. Lack of memory fails `out`. */
void gzs_linear_write(struct gzs_buffer *out, struct gzs_work *work, const struct gzs_linear *model,
		      const uint32_t *words, size_t count, uint32_t *residuals);
gzs_step_read gzs_linear_read;

#endif
