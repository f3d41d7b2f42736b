#include "base/work.h"

#include "cpu/cpu.h"

#include <zstd.h>

void gzs_work_init(struct gzs_work *work)
{
	*work = (struct gzs_work){.kernels = gzs_kernels_select()};
}

void gzs_work_free(struct gzs_work *work)
{
	gzs_arena_free(&work->arena);
	ZSTD_freeCCtx(work->zstd_encoder);
	ZSTD_freeDCtx(work->zstd_decoder);
	work->zstd_encoder = NULL;
	work->zstd_decoder = NULL;
}
