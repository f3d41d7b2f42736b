/* The entropy step: each word as a bin, through ANS, and a raw offset in that bin. */
#ifndef GZS_CODEC_CODER_BINS_H
#define GZS_CODEC_CODER_BINS_H

#include "base/step.h"
#include "codec/coder/ans.h"

/* A column sorted into bins. With one bin, only `bins` and `symbols` matter. */
struct gzs_binned {
	struct gzs_bins bins;
	struct gzs_symbol_code code;
	uint8_t *symbols;     /* in the order of the column */
	uint8_t *interleaved; /* the same, padded to whole steps and dealt to lanes */
	uint8_t *cells;       /* of the interleaved symbols */
};

/* Lack of memory fails `out`. */
void gzs_bins_write(struct gzs_buffer *out, struct gzs_work *work, const struct gzs_binned *binned, unsigned width,
		    const void *words, size_t count);
gzs_step_read gzs_bins_read;

#endif
