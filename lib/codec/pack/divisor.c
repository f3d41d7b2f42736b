#include "codec/pack/divisor.h"

#include "cpu/cpu.h"

/* With fewer changes of step than this, patches cost less than a restart. */
#define MIN_CHANGES 8

/* Stein's algorithm, for odd numbers. */
static uint64_t odd_gcd(uint64_t a, uint64_t b)
{
	while (a != b && a > 1) {
		uint64_t difference = a > b ? a - b : b - a;
		b = GZS_MIN(a, b);
		a = difference >> __builtin_ctzll(difference);
	}
	return a;
}

/* Modulo 2^64. An odd number is its own inverse in three bits, and each of Newton's steps doubles that. */
static uint64_t inverse_of(uint64_t odd)
{
	uint64_t inverse = odd;
	for (unsigned bits = 3; bits < 64; bits *= 2)
		inverse *= 2 - odd * inverse;
	return inverse;
}

uint64_t gzs_divisor_find(const void *integers, unsigned lane, size_t count)
{
	/* A number is a multiple of `odd` just if its product with the inverse is at most `most`. */
	uint64_t odd = 0, inverse = 1, most = 0, any = 0, last = 0;
	size_t changes = 0;
	for (size_t i = 1; i < count && !(odd == 1 && any % 2); i++) {
		int64_t step =
			gzs_word_signed(gzs_word_get(integers, lane, i) - gzs_word_get(integers, lane, i - 1), lane);
		uint64_t size = step < 0 ? 0 - (uint64_t)step : (uint64_t)step;
		any |= size;
		changes += size != last;
		last = size;
		if (size * inverse <= most)
			continue;
		size >>= __builtin_ctzll(size);
		odd = odd ? odd_gcd(size, odd) : size;
		inverse = inverse_of(odd);
		most = UINT64_MAX / odd;
	}
	return changes < MIN_CHANGES ? 1 : odd << __builtin_ctzll(any);
}

GZS_INLINE bool divide_loop(struct gzs_scale scale, void *integers, unsigned lane, size_t count)
{
	unsigned twos = (unsigned)__builtin_ctzll(scale.divisor);
	uint64_t inverse = inverse_of(scale.divisor >> twos), wide_any = 0;
	uint32_t narrow_any = 0;
	for (size_t i = 0; lane == 4 && i < count; i++) {
		uint32_t *integer = (uint32_t *)integers + i, distance = *integer - (uint32_t)scale.start;
		narrow_any |= distance;
		*integer = (uint32_t)((int32_t)distance >> twos) * (uint32_t)inverse;
	}
	for (size_t i = 0; lane == 8 && i < count; i++) {
		uint64_t *integer = (uint64_t *)integers + i, distance = *integer - scale.start;
		wide_any |= distance;
		*integer = (uint64_t)((int64_t)distance >> twos) * inverse;
	}
	return ((wide_any | narrow_any) & gzs_low_mask(twos)) == 0;
}
GZS_WIDE_KERNEL(bool, divide, (struct gzs_scale scale, void *integers, unsigned lane, size_t count),
		(scale, integers, lane, count))

bool gzs_divisor_divide(const struct gzs_kernels *kernels, struct gzs_scale scale, void *integers, unsigned lane,
			size_t count)
{
	return divide(kernels, scale, integers, lane, count);
}

GZS_INLINE void multiply_loop(struct gzs_scale scale, void *quotients, unsigned lane, size_t count)
{
	for (size_t i = 0; lane == 4 && i < count; i++)
		((uint32_t *)quotients)[i] =
			((uint32_t *)quotients)[i] * (uint32_t)scale.divisor + (uint32_t)scale.start;
	for (size_t i = 0; lane == 8 && i < count; i++)
		((uint64_t *)quotients)[i] = ((uint64_t *)quotients)[i] * scale.divisor + scale.start;
}
GZS_WIDE_KERNEL_VOID(multiply, (struct gzs_scale scale, void *quotients, unsigned lane, size_t count),
		     (scale, quotients, lane, count))

void gzs_divisor_multiply(const struct gzs_kernels *kernels, struct gzs_scale scale, void *quotients, unsigned lane,
			  size_t count)
{
	multiply(kernels, scale, quotients, lane, count);
}
