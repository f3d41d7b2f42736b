/*
 * From a vector's terms to its values in one pass: unpacking, patches, the zigzag, the running sum and the form.
 * Each sum is the one four lanes back plus a window of four terms, so that few additions wait for one another.
 */
#ifndef GZS_CPU_SIMD_PACK_SUM_H
#define GZS_CPU_SIMD_PACK_SUM_H

#include "cpu/simd/pack_bits.h"
#include "cpu/simd/pack_form.h"
#include "cpu/simd/pack_short.h"

/* What the sums are stored as. */
enum sum_sink { TO_32, TO_64, TO_F32, TO_WIDENED_F32, TO_F64 };

/* The arguments that are constants in each copy of the loop. */
struct sum_shape {
	enum sum_sink sink;
	enum gzs_term_source source;
	bool zigzag, runs;
};

/*
 * The way from packed bits to a float is some 50 cycles long, more than a CPU looks ahead. So the loop has three
 * stages, each a group of 8 terms ahead of the next.
 */
#define GROUP_VECTORS (8 / V_LANES32)

struct term_reader {
	struct picker pickers[GROUP_VECTORS];
	vec mask;
	const uint8_t *packed;
	size_t bits;
	uint32_t *lanes;
	vec terms[GROUP_VECTORS];
	vec last, last_twos;
	vec windows[GROUP_VECTORS]; /* or just the terms, unless the sum runs */
};

V_INLINE void unpack_terms(struct sum_shape shape, struct term_reader *reader)
{
	for (size_t part = 0; part < GROUP_VECTORS; part++, reader->lanes += V_LANES32) {
		vec terms = pick(reader->packed, &reader->pickers[part], 4, false) & reader->mask;
		if (shape.source == GZS_TERMS_PATCHED) {
			terms |= v_load(reader->lanes);
			v_store(reader->lanes, V_ZERO);
		}
		reader->terms[part] = shape.zigzag ? v_shr32(terms, 1) ^ v_sub32(V_ZERO, terms & v_all32(1)) : terms;
	}
	reader->packed += reader->bits;
}

V_INLINE vec window_of_lanes(bool runs, const uint32_t *at)
{
	return runs ? v_add32(v_add32(v_load(at), v_load(at - 1)), v_add32(v_load(at - 2), v_load(at - 3)))
		    : v_load(at);
}

V_INLINE vec window_of_terms(struct term_reader *reader, vec terms)
{
	const vec twos = v_add32(terms, v_shift_in(reader->last, terms, 4));
	const vec fours = v_add32(twos, v_shift_in(reader->last_twos, twos, 8));
	reader->last = terms;
	reader->last_twos = twos;
	return fours;
}

/*
 * Windows of packed terms need moves across the halves of a vector, which are slow. Unless the sums are wide, each
 * half is therefore summed by itself, and added to the last sum.
 */
V_INLINE bool sums_halves(struct sum_shape shape)
{
	return V_HALVES > 1 && shape.runs && shape.source >= GZS_TERMS_PACKED && shape.sink != TO_64;
}

/* Moves the windows on to the next group. */
V_INLINE void advance(struct sum_shape shape, struct term_reader *reader, vec bases)
{
	for (size_t part = 0; part < GROUP_VECTORS; part++) {
		vec window = V_ZERO;
		if (shape.source == GZS_TERMS_LANES) {
			window = window_of_lanes(shape.runs, reader->lanes);
			reader->lanes += V_LANES32;
		} else if (sums_halves(shape)) {
			reader->windows[part] = v_barrier(v_sum_within_halves(4, v_add32(reader->terms[part], bases)));
			continue;
		} else if (shape.source != GZS_TERMS_NONE) {
			window = shape.runs ? window_of_terms(reader, reader->terms[part]) : reader->terms[part];
		}
		reader->windows[part] = shape.source == GZS_TERMS_NONE ? bases : v_barrier(v_add32(window, bases));
	}
	if (shape.source >= GZS_TERMS_PACKED)
		unpack_terms(shape, reader);
}

V_INLINE void store_four(enum sum_sink sink, void *values, size_t at, half integers, struct reciprocal reciprocal)
{
	if (sink == TO_32)
		half_store((uint32_t *)values + at, integers);
	else
		store_four_quotients(values, at, integers, reciprocal, sink == TO_F32 ? 4 : 8, sink != TO_F64);
}

/* The sums that come before the first, as if their terms had been 0. */
V_INLINE vec wide_sums_before(const struct gzs_sum *sum, size_t lanes_back)
{
	vec_u64 sums;
	for (size_t i = 0; i < V_LANES64; i++)
		sums[i] = sum->carry.last - (lanes_back - 1 - i) * sum->base;
	return (vec)sums;
}

V_INLINE struct gzs_carry wide_carry(vec sums)
{
	const half_u64 last = (half_u64)v_half(sums, V_HALVES - 1);
	return (struct gzs_carry){last[1], last[1] - last[0]};
}

/* The last four sums. */
struct sums {
	half_u32 narrow;
	vec wide[4 / V_LANES64];
	vec wide_bases;
};

V_INLINE void add_four(struct sum_shape shape, struct sums *sums, half windows, struct reciprocal reciprocal,
		       void *values, size_t at)
{
	if (sums_halves(shape))
		sums->narrow = (half_u32){0} + sums->narrow[3];
	if (shape.sink != TO_64) {
		sums->narrow = shape.runs ? sums->narrow + (half_u32)windows : (half_u32)windows;
		store_four(shape.sink, values, at, (half)sums->narrow, reciprocal);
		return;
	}
	for (size_t i = 0; i < 4 / V_LANES64; i++) {
		vec wide = sums->wide_bases;
		if (shape.source != GZS_TERMS_NONE)
			wide = v_barrier(v_add64(v_i32_to_i64(windows, i * V_LANES64), wide));
		sums->wide[i] = shape.runs ? v_add64(sums->wide[i], wide) : wide;
		v_store((uint64_t *)values + at + i * V_LANES64, sums->wide[i]);
	}
}

V_INLINE void sum_narrow_terms(struct sum_shape shape, struct gzs_sum *sum, struct gzs_terms *terms,
			       struct reciprocal reciprocal, size_t count, void *values)
{
	const size_t width = shape.sink == TO_32 || shape.sink == TO_F32 ? 4 : 8;
	const uint64_t base = sum->base * (shape.runs && !sums_halves(shape) ? 4 : 1);
	const vec bases = shape.sink == TO_64 ? V_ZERO : v_all32(base);
	struct sums sums = {.narrow = (uint32_t)sum->carry.last - (uint32_t)sum->base * (half_u32){3, 2, 1, 0},
			    .wide_bases = v_all64(base)};
	for (size_t i = 0; i < 4 / V_LANES64; i++)
		sums.wide[i] = wide_sums_before(sum, 4 - i * V_LANES64);
	struct term_reader reader = {.packed = sum->packed, .bits = sum->bits, .lanes = terms->lanes.narrow};
	if (shape.source >= GZS_TERMS_PACKED) {
		reader.mask = v_all32((1U << sum->bits) - 1);
		for (unsigned part = 0; part < GROUP_VECTORS; part++)
			reader.pickers[part] = picker_for(part * V_LANES32, sum->bits, 4);
		unpack_terms(shape, &reader);
	}
	advance(shape, &reader, bases);
	for (uint8_t *to = values, *end = to + count * width; to < end; to += 16 * width) {
		for (size_t line = 0; line < width / 4; line++)
			GZS_PREFETCH_NEXT_VECTOR(to + 64 * line, width);
		V_UNROLL(4)
		for (size_t four = 0; four < 4; four++) {
			add_four(shape, &sums, v_half(reader.windows[four % 2 / V_HALVES], four % V_HALVES), reciprocal,
				 to, 4 * four);
			if (four % 2)
				advance(shape, &reader, bases);
		}
	}
	sum->carry = shape.sink == TO_64 ? wide_carry(sums.wide[4 / V_LANES64 - 1])
					 : (struct gzs_carry){sums.narrow[3], sums.narrow[3] - sums.narrow[2]};
}

#define SUM_FROM(source, zigzag) \
	sum_narrow_terms((struct sum_shape){sink, source, zigzag, runs}, sum, terms, reciprocal, count, values)

V_INLINE void sum_any_source(enum sum_sink sink, bool runs, struct gzs_sum *sum, struct gzs_terms *terms,
			     struct reciprocal reciprocal, size_t count, void *values)
{
	if (sum->source == GZS_TERMS_PACKED)
		sum->zigzag ? SUM_FROM(GZS_TERMS_PACKED, true) : SUM_FROM(GZS_TERMS_PACKED, false);
	else if (sum->source == GZS_TERMS_PATCHED)
		sum->zigzag ? SUM_FROM(GZS_TERMS_PATCHED, true) : SUM_FROM(GZS_TERMS_PATCHED, false);
	else
		sum->source == GZS_TERMS_NONE ? SUM_FROM(GZS_TERMS_NONE, false) : SUM_FROM(GZS_TERMS_LANES, false);
}

V_INLINE void sum_narrow(enum sum_sink sink, struct gzs_sum *sum, struct gzs_terms *terms, struct reciprocal reciprocal,
			 size_t count, void *values)
{
	if (sum->runs)
		sum_any_source(sink, true, sum, terms, reciprocal, count, values);
	else
		sum_any_source(sink, false, sum, terms, reciprocal, count, values);
}

/* Terms of 8 bytes are always in lanes. The window is as long as a vector. */
V_INLINE struct gzs_carry sum_wide_terms(bool decimals, bool runs, const struct gzs_sum *sum,
					 const struct gzs_terms *terms, struct reciprocal reciprocal, size_t count,
					 uint64_t *values)
{
	const vec_f64 rounder = v_all_f64(GZS_FORM_ROUNDER);
	const vec bases = v_all64(sum->base * (runs ? V_LANES64 : 1));
	vec sums = wide_sums_before(sum, V_LANES64);
	V_UNROLL(2)
	for (size_t first = 0; first < count; first += 8) {
		GZS_PREFETCH_NEXT_VECTOR(values + first, 8);
		for (size_t i = first; i < first + 8; i += V_LANES64) {
			vec window = v_add64(v_load(terms->lanes.wide + i), bases);
			for (size_t back = 1; runs && back < V_LANES64; back++)
				window = v_add64(window, v_load(terms->lanes.wide + i - back));
			sums = runs ? v_add64(sums, v_barrier(window)) : window;
			/* A decimal's integer is the low 52 bits of its lane, with their sign. */
			const vec_f64 integers = (vec_f64)((sums & v_all64(gzs_low_mask(52))) ^ (vec)rounder) - rounder;
			v_store(values + i, decimals ? (vec)quotients(integers, reciprocal) : sums);
		}
	}
	return wide_carry(sums);
}

V_INLINE void sum_wide(bool decimals, struct gzs_sum *sum, const struct gzs_terms *terms, struct reciprocal reciprocal,
		       size_t count, void *values)
{
	sum->carry = sum->runs ? sum_wide_terms(decimals, true, sum, terms, reciprocal, count, values)
			       : sum_wide_terms(decimals, false, sum, terms, reciprocal, count, values);
}

V_KERNEL void add_up(struct gzs_sum *sum, struct gzs_terms *terms, unsigned width, size_t count, void *integers)
{
	const struct reciprocal none = {0};
	if (sum->lane == 8)
		sum_wide(false, sum, terms, none, count, integers);
	else if (width == 8)
		sum_narrow(TO_64, sum, terms, none, count, integers);
	else if (width == 4)
		sum_narrow(TO_32, sum, terms, none, count, integers);
	else
		sum_short(sum, terms, count, integers);
}

V_KERNEL void add_up_decimals(struct gzs_sum *sum, struct gzs_terms *terms, const struct gzs_form *form, size_t count,
			      void *values)
{
	if (form->kind == GZS_FORM_LONG_DECIMAL)
		sum_wide(true, sum, terms, form_reciprocal(*form, 8), count, values);
	else if (form->width == 4)
		sum_narrow(TO_F32, sum, terms, form_reciprocal(*form, 4), count, values);
	else if (form->narrow)
		sum_narrow(TO_WIDENED_F32, sum, terms, form_reciprocal(*form, 4), count, values);
	else
		sum_narrow(TO_F64, sum, terms, form_reciprocal(*form, 4), count, values);
}

#endif
