#ifndef GZS_TESTS_READ_ALL_H
#define GZS_TESTS_READ_ALL_H

#include "../unit/check.h"
#include "base/buffer.h"

static inline struct gzs_buffer read_all(FILE *file)
{
	struct gzs_buffer all = {0};
	char piece[4096];
	for (size_t got; (got = fread(piece, 1, sizeof piece, file)) > 0;)
		gzs_buffer_put(&all, piece, got);
	CHECK(!ferror(file) && !all.failed);
	return all;
}

#endif
