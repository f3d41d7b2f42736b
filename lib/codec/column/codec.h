/* Which element types each named codec takes. */
#ifndef GZS_CODEC_COLUMN_CODEC_H
#define GZS_CODEC_COLUMN_CODEC_H

#include "base/status.h"
#include "base/type.h"

GZS_INLINE bool gzs_codec_takes(enum gzs_codec codec, enum gzs_type type)
{
	if (codec == GZS_CODEC_GORILLA32)
		return gzs_type_width(type) == 4;
	return codec != GZS_CODEC_TRIPACK || !gzs_type_is_float(type);
}

#endif
