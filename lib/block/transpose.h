/* Records to one array for each field, and back. Arrays are aligned and in the machine's byte order. */
#ifndef GZS_BLOCK_TRANSPOSE_H
#define GZS_BLOCK_TRANSPOSE_H

#include "base/layout.h"
#include "base/work.h"

/* An array of `count` values for each field, in the work's arena, or NULL. */
uint8_t **gzs_transpose_room(struct gzs_work *work, const struct gzs_layout *layout, size_t count);

void gzs_transpose_split(const struct gzs_kernels *kernels, const struct gzs_layout *layout, const uint8_t *records,
			 size_t count, uint8_t *const *columns);
/* Leaves `columns` in the records' byte order. */
void gzs_transpose_join(const struct gzs_kernels *kernels, const struct gzs_layout *layout, uint8_t *const *columns,
			size_t count, uint8_t *records);

/* Splits or joins as those do, but of `planes`: all values of the first field, then all of the second, and so on. */
void gzs_transpose_planes(const struct gzs_kernels *kernels, const struct gzs_layout *layout, uint8_t *planes,
			  size_t count, uint8_t *const *columns, bool join);

/* Whether the records at `records` are already such an array. */
bool gzs_transpose_is_needless(const struct gzs_layout *layout, const uint8_t *records);

#endif
