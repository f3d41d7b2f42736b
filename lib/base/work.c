#include "base/work.h"

#include <zstd.h>

void gzs_work_free(struct gzs_work *work)
{
	gzs_arena_free(&work->arena);
	ZSTD_freeCCtx(work->zstd_encoder);
	ZSTD_freeDCtx(work->zstd_decoder);
	work->zstd_encoder = NULL;
	work->zstd_decoder = NULL;
}
