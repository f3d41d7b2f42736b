/*
 * From a vector's terms to its integers in one pass: unpacking, patches, the zigzag and the running sum. Decimals
 * take a second pass, since conversion is quicker from memory than from a register.
 */
#ifndef GZS_CPU_SIMD_PACK_SUM_H
#define GZS_CPU_SIMD_PACK_SUM_H

#include "cpu/simd/pack_bits.h"
#include "cpu/simd/pack_form.h"
#include "cpu/simd/pack_short.h"
#include "cpu/simd/running.h"

/* The arguments that are constants in each copy of the loop. */
struct sum_shape {
	unsigned width; /* of the integers */
	bool runs;
	enum gzs_term_source source;
	bool zigzag;
	bool is_near; /* see are_near */
};

#define GROUP_VECTORS (8 / V_LANES32)

/*
 * The way from packed bits to a sum is longer than a CPU looks ahead. So the loop has three stages, each a group of 8
 * terms ahead of the next: the terms, their sums within a few lanes, and the whole sums.
 */
struct term_reader {
	struct picker pickers[GROUP_VECTORS];
	vec mask;
	const uint8_t *packed;
	size_t bits;
	uint32_t *lanes;
	vec terms[GROUP_VECTORS];
	vec last, last_twos;
	vec parts[GROUP_VECTORS];
};

V_INLINE void read_terms(struct sum_shape shape, struct term_reader *reader)
{
	for (size_t part = 0; part < GROUP_VECTORS; part++, reader->lanes += V_LANES32) {
		const struct picker *picker = &reader->pickers[part];
		vec terms = shape.source == GZS_TERMS_LANES ? v_load(reader->lanes) : V_ZERO;
		/* Overlapping loads give a window of four more cheaply than moves across halves. */
		for (size_t back = 1; shape.source == GZS_TERMS_LANES && shape.width == 8 && shape.runs && back < 4;
		     back++)
			terms = v_add32(terms, v_load(reader->lanes - back));
		if (shape.is_near)
			terms = pick_near(reader->packed, picker, 4) & reader->mask;
		else if (shape.source >= GZS_TERMS_PACKED)
			terms = pick(reader->packed, picker, 4, false) & reader->mask;
		if (shape.source == GZS_TERMS_PATCHED) {
			terms |= v_load(reader->lanes);
			v_store(reader->lanes, V_ZERO);
		}
		reader->terms[part] = shape.zigzag ? v_shr32(terms, 1) ^ v_sub32(V_ZERO, terms & v_all32(1)) : terms;
	}
	if (shape.source >= GZS_TERMS_PACKED)
		reader->packed += reader->bits;
}

/* Each term plus the three before it. */
V_INLINE vec window_of_terms(struct term_reader *reader, vec terms)
{
	const vec twos = v_add32(terms, v_shift_in(reader->last, terms, 4));
	const vec fours = v_add32(twos, v_shift_in(reader->last_twos, twos, 8));
	reader->last = terms;
	reader->last_twos = twos;
	return fours;
}

/* Moves the first two stages on by a group. A narrow sum has its bases added here, and a wide one later. */
V_INLINE void advance(struct sum_shape shape, struct term_reader *reader, vec bases)
{
	for (size_t part = 0; part < GROUP_VECTORS; part++) {
		vec terms = reader->terms[part];
		if (shape.width == 4)
			terms = shape.runs ? v_sum_within_halves(4, v_add32(terms, bases)) : v_add32(terms, bases);
		else if (shape.runs && shape.source >= GZS_TERMS_PACKED)
			terms = window_of_terms(reader, terms);
		reader->parts[part] = shape.source == GZS_TERMS_NONE ? terms : v_barrier(terms);
	}
	read_terms(shape, reader);
}

V_INLINE struct term_reader start_terms(struct sum_shape shape, const struct gzs_sum *sum, struct gzs_terms *terms)
{
	struct term_reader reader = {.lanes = terms->lanes.narrow};
	if (shape.source >= GZS_TERMS_PACKED) {
		reader.packed = sum->packed;
		reader.bits = sum->bits;
		reader.mask = v_all32((1U << sum->bits) - 1);
		for (unsigned part = 0; part < GROUP_VECTORS; part++)
			reader.pickers[part] = picker_for(part * V_LANES32, sum->bits, 4);
	}
	if (shape.is_near)
		reader.pickers[0] = near_picker(reader.pickers[0]);
	read_terms(shape, &reader);
	advance(shape, &reader, v_all32(sum->base));
	return reader;
}

V_INLINE struct gzs_carry narrow_carry(const uint32_t *end)
{
	return (struct gzs_carry){end[-1], (uint64_t)end[-1] - end[-2]};
}

V_INLINE void sum_to_narrow(struct sum_shape shape, struct gzs_sum *sum, struct gzs_terms *terms, size_t count,
			    uint32_t *integers)
{
	struct term_reader reader = start_terms(shape, sum, terms);
	const vec bases = v_all32(sum->base);
	struct v_running running = v_running_from(4, sum->carry.last);
	for (uint32_t *to = integers; to < integers + count; to += 16) {
		V_UNROLL(4)
		for (size_t i = 0; i < 16 / V_LANES32; i++) {
			const vec part = reader.parts[i % GROUP_VECTORS];
			v_store(to + i * V_LANES32, shape.runs ? v_running_next(4, &running, part) : part);
			if ((i + 1) % GROUP_VECTORS == 0)
				advance(shape, &reader, bases);
		}
	}
	sum->carry = narrow_carry(integers + count);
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

/* Each sum is the one four lanes back plus a window of four terms and their bases. */
V_INLINE void sum_to_wide(struct sum_shape shape, struct gzs_sum *sum, struct gzs_terms *terms, size_t count,
			  uint64_t *integers)
{
	struct term_reader reader = start_terms(shape, sum, terms);
	const vec bases = v_all64(sum->base * (shape.runs ? 4 : 1));
	vec sums[4 / V_LANES64];
	for (size_t i = 0; i < 4 / V_LANES64; i++)
		sums[i] = wide_sums_before(sum, 4 - i * V_LANES64);
	for (uint64_t *to = integers; to < integers + count; to += 16) {
		GZS_PREFETCH_NEXT_VECTOR(to, 8);
		GZS_PREFETCH_NEXT_VECTOR(to + 8, 8);
		V_UNROLL(8)
		for (size_t at = 0; at < 16; at += V_LANES64) {
			const half four = v_half(reader.parts[at % 8 / V_LANES32], at / 4 % V_HALVES);
			const vec gain = shape.source == GZS_TERMS_NONE
						 ? bases
						 : v_barrier(v_add64(v_i32_to_i64(four, at % 4), bases));
			vec *last = &sums[at % 4 / V_LANES64];
			*last = shape.runs ? v_add64(*last, gain) : gain;
			v_store(to + at, *last);
			if ((at + V_LANES64) % 8 == 0)
				advance(shape, &reader, V_ZERO);
		}
	}
	sum->carry = wide_carry(sums[4 / V_LANES64 - 1]);
}

#define SUM_FROM(source, zigzag, is_near)                                                                              \
	(width == 4 ? sum_to_narrow((struct sum_shape){4, runs, source, zigzag, is_near}, sum, terms, count, integers) \
		    : sum_to_wide((struct sum_shape){8, runs, source, zigzag, is_near}, sum, terms, count, integers))

V_INLINE void sum_packed(unsigned width, bool runs, enum gzs_term_source source, struct gzs_sum *sum,
			 struct gzs_terms *terms, size_t count, void *integers)
{
	if (are_near(sum->bits, 4))
		sum->zigzag ? SUM_FROM(source, true, true) : SUM_FROM(source, false, true);
	else
		sum->zigzag ? SUM_FROM(source, true, false) : SUM_FROM(source, false, false);
}

V_INLINE void sum_any_source(unsigned width, bool runs, struct gzs_sum *sum, struct gzs_terms *terms, size_t count,
			     void *integers)
{
	if (sum->source == GZS_TERMS_PACKED)
		sum_packed(width, runs, GZS_TERMS_PACKED, sum, terms, count, integers);
	else if (sum->source == GZS_TERMS_PATCHED)
		sum_packed(width, runs, GZS_TERMS_PATCHED, sum, terms, count, integers);
	else
		sum->source == GZS_TERMS_NONE ? SUM_FROM(GZS_TERMS_NONE, false, false)
					      : SUM_FROM(GZS_TERMS_LANES, false, false);
}

V_INLINE void sum_narrow(unsigned width, struct gzs_sum *sum, struct gzs_terms *terms, size_t count, void *integers)
{
	if (sum->runs)
		sum_any_source(width, true, sum, terms, count, integers);
	else
		sum_any_source(width, false, sum, terms, count, integers);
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
		sum_narrow(8, sum, terms, count, integers);
	else if (width == 4)
		sum_narrow(4, sum, terms, count, integers);
	else
		sum_short(sum, terms, count, integers);
}

V_INLINE void make_floats(unsigned width, bool single, struct reciprocal reciprocal, const uint32_t *integers,
			  size_t count, void *values)
{
	for (size_t first = 0; first < count; first += 32) {
		V_UNROLL(8)
		for (size_t i = 0; i < 32; i += 4) {
			if (i * width % 64 == 0)
				GZS_PREFETCH_NEXT_VECTOR((uint8_t *)values + (first + i) * width, width);
			store_four_quotients(values, first + i, half_load(integers + first + i), reciprocal, width,
					     single);
		}
	}
}

V_KERNEL void add_up_decimals(struct gzs_sum *sum, struct gzs_terms *terms, const struct gzs_form *form, size_t count,
			      void *values)
{
	if (form->kind == GZS_FORM_LONG_DECIMAL) {
		sum_wide(true, sum, terms, form_reciprocal(*form, 8), count, values);
		return;
	}
	_Alignas(V_BYTES) uint32_t sums[GZS_VECTOR_VALUES];
	const struct reciprocal reciprocal = form_reciprocal(*form, 4);
	const uint32_t *integers = terms->lanes.narrow;
	if (sum->source != GZS_TERMS_LANES || sum->runs || sum->base) {
		sum_narrow(4, sum, terms, count, sums);
		integers = sums;
	} else {
		sum->carry = narrow_carry(integers + count);
	}
	if (form->width == 4)
		make_floats(4, true, reciprocal, integers, count, values);
	else if (form->narrow)
		make_floats(8, true, reciprocal, integers, count, values);
	else
		make_floats(8, false, reciprocal, integers, count, values);
}

#endif
