/* Element types. The numbers are stored in streams: the low two bits are log2 of the width in bytes. */
#ifndef GZS_BASE_TYPE_H
#define GZS_BASE_TYPE_H

#include "base/bytes.h"

enum gzs_type {
	GZS_U8 = 0,
	GZS_U16 = 1,
	GZS_U32 = 2,
	GZS_U64 = 3,
	GZS_I8 = 4,
	GZS_I16 = 5,
	GZS_I32 = 6,
	GZS_I64 = 7,
	GZS_F16 = 9,
	GZS_F32 = 10,
	GZS_F64 = 11
};

GZS_INLINE unsigned gzs_type_width(enum gzs_type type)
{
	return 1U << ((unsigned)type & 3);
}

GZS_INLINE bool gzs_type_is_float(enum gzs_type type)
{
	return type >= GZS_F16;
}

GZS_INLINE bool gzs_type_is_signed(enum gzs_type type)
{
	return type >= GZS_I8 && type <= GZS_I64;
}

#endif
