/* The padding, prefix and suffix around the numbers of a column. */
#ifndef GZS_CELLS_AFFIX_H
#define GZS_CELLS_AFFIX_H

#include "cells/cells.h"
#include "cells/shape.h"

/* Narrows each field to its number, or to nothing if its padding, prefix or suffix is not the shape's. */
void gzs_affixes_strip(const struct gzs_kernels *kernels, const struct gzs_shape *shape,
		       const struct gzs_fields *fields, uint32_t *starts, uint32_t *lengths);

#endif
