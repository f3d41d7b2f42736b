/* What one thread needs to code blocks, reused from block to block. */
#ifndef GZS_BASE_WORK_H
#define GZS_BASE_WORK_H

#include "base/arena.h"
#include "base/buffer.h"

struct ZSTD_CCtx_s;
struct ZSTD_DCtx_s;

struct gzs_work {
	struct gzs_arena arena;
	const struct gzs_kernels *kernels; /* a test may choose others */
	bool compatible;                   /* encode only what release 1.0 can decode */
	struct gzs_buffer *trace;          /* if set, decoding a column appends its recipe, as "decimal(delta(bins))" */
	struct gzs_buffer *ranges;         /* if set, encoding a block may fill it as block/ranges.h says */
	struct ZSTD_CCtx_s *zstd_encoder;  /* made on first use */
	struct ZSTD_DCtx_s *zstd_decoder;
};

/* Allocates nothing, so it cannot fail. It is defined in cpu/cpu.c, since it chooses the kernels. */
void gzs_work_init(struct gzs_work *work);
void gzs_work_free(struct gzs_work *work);

#endif
