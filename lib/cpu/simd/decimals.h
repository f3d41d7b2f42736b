/* Integers over a power of ten, rounded as a division would round them, but by multiplying. */
#ifndef GZS_CPU_SIMD_DECIMALS_H
#define GZS_CPU_SIMD_DECIMALS_H

#include "cpu/simd/vector.h"

/*
 * 10^-k is held as the sum of two doubles, and the quotient is n * high + n * low. For |n| < 2^53, n / 10^k is at
 * least 2^-54 / 5^k from any tie, relatively, so a result that is closer to it than that rounds the same way.
 *
 * With a fused multiply-add the error is under 2^-104, which will do up to k = 21. Without one, `high` has only 22
 * bits, so that its product with an n of 32 bits is exact. The error is then under 2^-73, which will do up to k = 8.
 */
struct reciprocal {
	vec_f64 high, low, power;
	bool must_divide;
};

#define MOST_POWER_TO_MULTIPLY (V_HAS_FMA ? 1e21 : 1e8)

/* For integers of `n_width` bytes. With FMA the caller sees to it that the power is not too great. */
V_INLINE struct reciprocal reciprocal_of(double power, unsigned n_width)
{
	vec_f64 powers = v_all_f64(power);
#if V_HAS_FMA
	(void)n_width;
	vec_f64 high = 1 / powers;
	return (struct reciprocal){high, v_fma(-high, powers, v_all_f64(1)) * high, powers, false};
#else
	vec_f64 high = (vec_f64)((vec)(1 / powers) & v_all64(~gzs_low_mask(31)));
	return (struct reciprocal){high, (1 - high * powers) / powers, powers,
				   n_width == 8 || power > MOST_POWER_TO_MULTIPLY};
#endif
}

V_INLINE vec_f64 quotients(vec_f64 integers, struct reciprocal reciprocal)
{
#if V_HAS_FMA
	return v_fma(integers, reciprocal.high, integers * reciprocal.low);
#else
	if (__builtin_expect(reciprocal.must_divide, 0))
		return integers / reciprocal.power;
	return integers * reciprocal.high + integers * reciprocal.low;
#endif
}

/* As floats of `width` bytes, from number `at` on. If `single`, doubles are rounded as f32 would be. */
V_INLINE void store_floats(void *values, size_t at, vec_f64 floats, unsigned width, bool single)
{
	if (width == 4)
		v_store_f64_as_f32((float *)values + at, floats);
	else
		v_store((double *)values + at, (vec)(single ? v_round_to_f32(floats) : floats));
}

V_INLINE void store_four_quotients(void *values, size_t at, half integers, struct reciprocal reciprocal, unsigned width,
				   bool single)
{
	for (size_t i = 0; i < 4; i += V_LANES64)
		store_floats(values, at + i, quotients(v_i32_to_f64(integers, i), reciprocal), width, single);
}

#endif
