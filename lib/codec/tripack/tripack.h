/* Tripack columns: vectors of 64 integers, each the sum of a scaled delta, a dictionary entry and a patch. */
#ifndef GZS_CODEC_TRIPACK_TRIPACK_H
#define GZS_CODEC_TRIPACK_TRIPACK_H

#include "base/cursor.h"
#include "base/type.h"
#include "base/work.h"

/* Floats are taken as unsigned integers. */
enum gzs_status gzs_tripack_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				   struct gzs_buffer *out);
enum gzs_status gzs_tripack_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				   size_t count);

#endif
