/* The fast column step: numbers bit-packed in short vectors, without entropy coding. */
#ifndef GZS_CODEC_PACK_PACK_H
#define GZS_CODEC_PACK_PACK_H

#include "base/cursor.h"
#include "base/type.h"
#include "base/work.h"

/* As gzs_column_encode, without the step's number. Noise comes out a little larger than it went in. */
enum gzs_status gzs_pack_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				struct gzs_buffer *out);

/* As gzs_column_decode. The trace gets the choices made inside the step, as "(decimal delta)". */
enum gzs_status gzs_pack_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				size_t count);

#endif
