/* Each word's offset in its bin, as raw bits in the order of the column. */
#ifndef GZS_CODEC_CODER_OFFSETS_H
#define GZS_CODEC_CODER_OFFSETS_H

#include "base/buffer.h"
#include "base/step.h"
#include "cpu/bins_model.h"

void gzs_offsets_write(struct gzs_buffer *out, const struct gzs_kernels *kernels, const struct gzs_bins *bins,
		       const uint8_t *symbols, unsigned width, const void *words, size_t count);
enum gzs_status gzs_offsets_read(struct gzs_recipe_reader *reader, const struct gzs_bins *bins, const uint8_t *symbols,
				 unsigned width, void *words, size_t count);

#endif
