/*
 * Between doubles and their decimal digits, for the sizes that measurements have. A double times a power of ten up to
 * 10^22 is exactly the sum of two doubles, which a fused multiply-add gives. Whatever comes near a tie is left to the
 * caller, so the results are those of text/double.h.
 */
#ifndef GZS_CPU_SIMD_DOUBLES_H
#define GZS_CPU_SIMD_DOUBLES_H

#include "cpu/parse_model.h"
#include "cpu/stencil_model.h"

/* A set that has only the operations that these kernels need says so, and supplies tens_of and tens_at as well. */
#ifndef V_DOUBLES_ONLY
#include "cpu/simd/vector.h"
#endif

#if V_HAS_FMA

/* A distance counts as near a tie within this. Those here are right to 2^-20 or better. */
#define TIE_MARGIN 0x1p-12
/* Added to a number below 2^51, this rounds it to an integer, whose low bits are then the sum's. */
#define ROUNDER 0x1.8p52

/* The rest is 0, which makes the checks below fail. */
static const double exact_tens[GZS_LONG_MAX_BYTES + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
							  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
							  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* The entries of exact_tens for lanes up to GZS_LONG_MAX_BYTES, and for the low five bits of bytes. */
V_INLINE vec_f64 tens_of(vec places);
V_INLINE vec_f64 tens_at(const uint8_t *places);

#ifndef V_DOUBLES_ONLY
V_INLINE vec_f64 tens_of(vec places)
{
	vec spilled;
	const void *entries[V_LANES64];
	v_spill(&spilled, places);
	for (size_t i = 0; i < V_LANES64; i++)
		entries[i] = exact_tens + spilled[i];
	return (vec_f64)v_load_each64(entries);
}

V_INLINE vec_f64 tens_at(const uint8_t *places)
{
	const void *entries[V_LANES64];
	for (size_t i = 0; i < V_LANES64; i++)
		entries[i] = exact_tens + (places[i] & GZS_LONG_MAX_BYTES);
	return (vec_f64)v_load_each64(entries);
}
#endif

V_INLINE vec_f64 size_f64(vec_f64 x)
{
	return (vec_f64)((vec)x & v_all64(INT64_MAX));
}

V_INLINE vec_f64 choose_f64(vec mask, vec_f64 if_set, vec_f64 otherwise)
{
	return (vec_f64)v_select(mask, (vec)if_set, (vec)otherwise);
}

/* How many times `unit` comes nearest to x. */
V_INLINE vec_f64 nearest_count(vec_f64 x, double unit)
{
	return v_fma(x, v_all_f64(1 / unit), v_all_f64(ROUNDER)) - ROUNDER;
}

/* Half the gap from a positive x to the next double, times `power`. A number nearer than that reads back as x. */
V_INLINE vec_f64 reach_of(vec_f64 x, vec_f64 power)
{
	return (vec_f64)((vec)x & v_all64(UINT64_C(0x7ff) << 52)) * (power * 0x1p-53);
}

/* Below a power of two the doubles lie twice as close. */
V_INLINE vec is_power_of_two(vec_f64 x)
{
	return v_eq64(v_shl64((vec)x, 12), V_ZERO);
}

/* The power that gives x 17 whole digits, and in `places` its exponent. It is wrong unless 10^-5 <= x < 10^16. */
V_INLINE vec_f64 power_for_17_digits(vec_f64 x, vec *places)
{
	/* 1233 / 4096 is about log10(2). The guess is the exponent that is wanted, or one less. */
	const vec guess = v_shr64(v_sub64(v_all64(1023 * 1233 + 16 * 4096 - 1),
					  v_mul_wide_u32(v_shr64((vec)x, 52), v_all64(1233))),
				  12) &
			  v_all64(GZS_LONG_MAX_BYTES);
	const vec_f64 power = tens_of(guess);
	const vec is_short = (vec)(x * power < 1e16);
	*places = v_sub64(guess, is_short);
	return choose_f64(is_short, power * 10, power);
}

/* The roundest integer that reads back as x, where `rest` is x less a multiple of 10^8, and both have 17 digits. */
V_INLINE vec_f64 roundest(vec_f64 rest, vec_f64 nearest, vec_f64 x, vec_f64 power, vec *sure)
{
	const vec_f64 reach = reach_of(x, power);
	const vec_f64 tens = nearest_count(rest, 10) * 10, hundreds = nearest_count(rest, 100) * 100;
	const vec_f64 to_tens = size_f64(rest - tens), to_hundreds = size_f64(rest - hundreds);
	/* The reach is from 0.55 to 11.2, so it holds an integer, and at most one multiple of 100. */
	*sure &= (vec)(size_f64(to_tens - reach) > TIE_MARGIN) & (vec)(to_tens < 5 - TIE_MARGIN) &
		 (vec)(size_f64(to_hundreds - reach) > TIE_MARGIN) & ~is_power_of_two(x);
	*sure |= (vec)(to_hundreds < 0.25);
	return choose_f64((vec)(to_hundreds < reach), hundreds, choose_f64((vec)(to_tens < reach), tens, nearest));
}

/*
 * What each of the passes over a vector of doubles leaves for the next. As one loop, the chain of steps is too
 * long for the processor to overlap its rounds.
 */
struct scaled {
	vec_f64 power;
	vec_f64 upper, lower; /* the double times the power is upper * 10^8 + lower */
	vec keys;             /* 0 where it is left to the caller */
};

V_INLINE void choose_power(vec bits, struct scaled *scaled)
{
	const vec_f64 x = size_f64((vec_f64)bits);
	const vec is_zero = v_eq64((vec)x, V_ZERO);
	vec places;
	scaled->power = power_for_17_digits(x, &places);
	const vec exponents = v_sub64(v_all64(GZS_STENCIL_LONG_BIAS), places & ~is_zero);
	scaled->keys =
		(v_add64(exponents, exponents) | v_shr64(bits, 63)) & (((vec)(x >= 1e-5) & (vec)(x < 1e16)) | is_zero);
}

V_INLINE void scale_exactly(vec_f64 x, struct scaled *scaled)
{
	const vec_f64 high = x * scaled->power, low = v_fma(x, scaled->power, -high);
	scaled->upper = nearest_count(high, 1e8);
	scaled->lower = v_fma(scaled->upper, v_all_f64(-1e8), high) + low;
	scaled->keys &= (vec)(high - 1e16 + low >= 0) | v_eq64((vec)x, V_ZERO);
}

V_INLINE void round_lower(bool shortest, vec_f64 x, struct scaled *scaled)
{
	const vec_f64 rest = scaled->lower, nearest = rest + ROUNDER - ROUNDER;
	vec sure = (vec)(size_f64(rest - nearest) < 0.5 - TIE_MARGIN);
	scaled->lower = shortest ? roundest(rest, nearest, x, scaled->power, &sure) : nearest;
	scaled->keys &= sure;
}

/* Returns the keys. */
V_INLINE vec put_scaled(const struct scaled *scaled, struct gzs_stencil_batch *batch, size_t i)
{
	const vec borrows = (vec)(scaled->lower < 0);
	const vec_f64 lower = scaled->lower + (vec_f64)(borrows & (vec)v_all_f64(1e8));
	const vec_f64 upper = scaled->upper - (vec_f64)(borrows & (vec)v_all_f64(1));
	const vec_f64 top = nearest_count(upper - 49999999.5, 1e8);
	const vec middle = (vec)(v_fma(top, v_all_f64(-1e8), upper) + ROUNDER) & v_all64(UINT32_MAX);
	v_store(batch->parts + 2 * i, middle | v_shl64((vec)(lower + ROUNDER), 32));
	v_store(batch->tops + i, v_shl64((vec)(top + ROUNDER), 24));
	const vec keys = scaled->keys & (vec)(upper < 1e9);
	const vec narrow = v_narrow64(0, keys, keys);
	memcpy(batch->keys + i, &narrow, V_BYTES / 2);
	return keys;
}

V_INLINE bool split_some(bool shortest, const uint64_t *values, size_t count, struct gzs_stencil_batch *batch)
{
	struct scaled scaled[GZS_STENCIL_BATCH / V_LANES64];
	vec left = V_ZERO;
	for (size_t i = 0; i < count / V_LANES64; i++)
		choose_power(v_load(values + V_LANES64 * i), &scaled[i]);
	for (size_t i = 0; i < count / V_LANES64; i++)
		scale_exactly(size_f64((vec_f64)v_load(values + V_LANES64 * i)), &scaled[i]);
	for (size_t i = 0; i < count / V_LANES64; i++)
		round_lower(shortest, size_f64((vec_f64)v_load(values + V_LANES64 * i)), &scaled[i]);
	for (size_t i = 0; i < count / V_LANES64; i++)
		left |= v_eq64(put_scaled(&scaled[i], batch, V_LANES64 * i), V_ZERO);
	return v_is_zero(left);
}

V_KERNEL size_t doubles_split(bool shortest, const uint64_t *values, struct gzs_stencil_batch *batch)
{
	const size_t count = batch->count / V_LANES64 * V_LANES64;
	const bool all = shortest ? split_some(true, values, count, batch) : split_some(false, values, count, batch);
	memset(batch->keys + count, 0, (V_LANES64 - 1) * sizeof *batch->keys * (count < batch->count));
	return all ? count : 0;
}

/* Integers below 2^32. */
V_INLINE vec_f64 small_to_f64(vec integers)
{
	return (vec_f64)(integers | (vec)v_all_f64(0x1p52)) - 0x1p52;
}

V_INLINE void join_some(bool shortest, double limit, const uint64_t *digits, const uint8_t *places, size_t count,
			uint64_t *values)
{
	for (size_t i = 0; i < count; i += V_LANES64) {
		const vec_f64 power = tens_at(places + i), inverse = 1 / power;
		const vec integers = v_load(digits + i);
		const vec_f64 upper = small_to_f64(v_shr64(integers, 32));
		const vec_f64 lower = small_to_f64(integers & v_all64(UINT32_MAX));
		const vec_f64 about = v_fma(upper, v_all_f64(0x1p32), lower);
		const vec_f64 lost = v_fma(upper, v_all_f64(0x1p32), -about) + lower;
		const vec_f64 guess = about * inverse;
		const vec_f64 x = v_fma(v_fma(-guess, power, about) + lost, inverse, guess);

		/* All that follows proves x, in units of the last digit. */
		const vec_f64 error = v_fma(x, power, -about) - lost;
		const vec_f64 reach = reach_of(x, power);
		vec_f64 allowed = choose_f64(is_power_of_two(x), reach * 0.5, reach);
		vec sure = (vec)(size_f64(error) < allowed * (1 - TIE_MARGIN));
		if (shortest) {
			/* 2^32 ends in 6. No other number of up to 15 digits has the same double. */
			const vec_f64 units = v_fma(upper, v_all_f64(6), lower) + error;
			const vec_f64 to_tens = size_f64(v_fma(nearest_count(units, 10), v_all_f64(-10), units));
			sure &= (vec)(about < 1e15) | (vec)(to_tens > reach + TIE_MARGIN);
			allowed = v_all_f64(0.5);
		} else {
			/* With fewer digits than the precision, there are zeros after the last. */
			allowed = choose_f64((vec)(about > limit / 10), v_all_f64(0.5), about * (0.5 / limit));
			sure &= (vec)(about < limit);
		}
		sure &= (vec)(size_f64(error) < allowed * (1 - TIE_MARGIN));
		v_store(values + i, ((vec)x | ~sure) & ~v_eq64(integers, V_ZERO));
	}
}

V_KERNEL void doubles_join(unsigned precision, const uint64_t *digits, const uint8_t *places, size_t count,
			   uint64_t *values)
{
	if (precision)
		join_some(false, exact_tens[precision], digits, places, count, values);
	else
		join_some(true, 0, digits, places, count, values);
}

#define V_DOUBLES_KERNELS .doubles_join = doubles_join, .doubles_split = doubles_split
#else
#define V_DOUBLES_KERNELS .doubles_join = NULL
#endif

#endif
