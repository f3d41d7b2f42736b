/* Little-endian loads and stores at any alignment, and bit arithmetic. */
#ifndef GZS_BASE_BYTES_H
#define GZS_BASE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The vector kernels in use. See cpu/cpu.h. */
struct gzs_kernels;

#define GZS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)
#define GZS_INLINE static inline __attribute__((always_inline, unused))
#define GZS_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define GZS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define GZS_MAX(a, b) ((a) > (b) ? (a) : (b))

#define GZS_DEFINE_ACCESS(bits)                                                \
	GZS_INLINE uint##bits##_t gzs_load_le##bits(const void *from)          \
	{                                                                      \
		uint##bits##_t value;                                          \
		memcpy(&value, from, sizeof value);                            \
		return GZS_BIG_ENDIAN ? __builtin_bswap##bits(value) : value;  \
	}                                                                      \
	GZS_INLINE void gzs_store_le##bits(void *to, uint##bits##_t value)     \
	{                                                                      \
		value = GZS_BIG_ENDIAN ? __builtin_bswap##bits(value) : value; \
		memcpy(to, &value, sizeof value);                              \
	}
GZS_DEFINE_ACCESS(16)
GZS_DEFINE_ACCESS(32)
GZS_DEFINE_ACCESS(64)

/* The bits that `value` needs: 0 for 0. */
GZS_INLINE unsigned gzs_bit_length(uint64_t value)
{
	return value ? 64 - (unsigned)__builtin_clzll(value) : 0;
}

/* The low `bits` bits set, for 0 to 64. */
GZS_INLINE uint64_t gzs_low_mask(unsigned bits)
{
	return bits < 64 ? (UINT64_C(1) << bits) - 1 : UINT64_MAX;
}

/* 0, -1, 1, -2 ... to 0, 1, 2, 3 ... */
GZS_INLINE uint64_t gzs_zigzag(uint64_t value)
{
	return (value << 1) ^ (0 - (value >> 63));
}

GZS_INLINE uint64_t gzs_unzigzag(uint64_t value)
{
	return (value >> 1) ^ (0 - (value & 1));
}

#define GZS_DEFINE_PUN(name, to_type, from_type) \
	GZS_INLINE to_type name(from_type from)  \
	{                                        \
		to_type to;                      \
		memcpy(&to, &from, sizeof to);   \
		return to;                       \
	}
GZS_DEFINE_PUN(gzs_f64_bits, uint64_t, double)
GZS_DEFINE_PUN(gzs_f64_from_bits, double, uint64_t)
GZS_DEFINE_PUN(gzs_f32_bits, uint32_t, float)
GZS_DEFINE_PUN(gzs_f32_from_bits, float, uint32_t)

/* A word is 1, 2, 4 or 8 bytes in the machine's order. With a constant `width` these are single moves. */
GZS_INLINE uint64_t gzs_word_get(const void *words, unsigned width, size_t index)
{
	if (width == 8)
		return ((const uint64_t *)words)[index];
	if (width == 4)
		return ((const uint32_t *)words)[index];
	return width == 2 ? ((const uint16_t *)words)[index] : ((const uint8_t *)words)[index];
}

GZS_INLINE void gzs_word_set(void *words, unsigned width, size_t index, uint64_t value)
{
	if (width == 8)
		((uint64_t *)words)[index] = value;
	else if (width == 4)
		((uint32_t *)words)[index] = (uint32_t)value;
	else if (width == 2)
		((uint16_t *)words)[index] = (uint16_t)value;
	else
		((uint8_t *)words)[index] = (uint8_t)value;
}

/* The low `width` bytes of `value` as a two's complement number. */
GZS_INLINE int64_t gzs_word_signed(uint64_t value, unsigned width)
{
	if (width == 8)
		return (int64_t)value;
	if (width == 4)
		return (int32_t)value;
	return width == 2 ? (int16_t)value : (int8_t)value;
}

#endif
