/* Symbols through range ANS, in lanes that share one run of 16-bit words. */
#ifndef GZS_CODEC_CODER_ANS_H
#define GZS_CODEC_CODER_ANS_H

#include "base/cursor.h"
#include "base/work.h"
#include "cpu/bins_model.h"

struct gzs_symbol_code {
	unsigned lanes; /* a power of two */
	unsigned precision;
	struct gzs_contexts contexts;
	uint16_t roots[GZS_MAX_CONTEXTS][GZS_MAX_BINS];
};

/* `symbols` and their `cells` are interleaved, in scratch memory. Lack of memory fails `out`. */
void gzs_ans_write(struct gzs_buffer *out, struct gzs_work *work, const struct gzs_symbol_code *code,
		   unsigned symbol_count, const uint8_t *symbols, const uint8_t *cells, size_t steps);
enum gzs_status gzs_ans_read(struct gzs_cursor *in, struct gzs_work *work, const struct gzs_symbol_code *code,
			     unsigned symbol_count, uint8_t *symbols, size_t steps);

#endif
