/* Reading and printing runs of times, one to a 64-bit lane. */
#ifndef GZS_CPU_SIMD_TIME_H
#define GZS_CPU_SIMD_TIME_H

#include "cpu/simd/stencil.h"
#include "cpu/time_model.h"

/* The vectors that the 32 bytes of a time take. */
#define TIME_PARTS (32 / V_BYTES)
#define TIME_BATCH 128

static const uint8_t byte_places[32] = {V_SIXTEEN(, 0), V_SIXTEEN(, 16)};

/* Not zero in the lanes where the 32-bit words at `words` are not `word`. */
V_INLINE vec differs(const uint32_t *words, uint32_t word)
{
	return v_load_u32_as64(words) ^ v_all64(word);
}

V_INLINE vec out_of_range(vec numbers, const struct gzs_time_lanes *run)
{
	return v_sub_saturating_u16(v_sub16(numbers, v_all64(run->least)), v_all64(run->span));
}

/* How many lanes, from the first, are zero. */
V_INLINE unsigned good_lanes(vec bad)
{
	return (unsigned)__builtin_ctz(~v_bits64(v_eq64(bad, V_ZERO)));
}

struct time_reader {
	vec text[TIME_PARTS], limit[TIME_PARTS], gather[TIME_PARTS];
};

/* For each half, from every other field: its eight digits, and then eight bytes that are zero if it fits the text. */
V_INLINE vec take_digits(const struct time_reader *reader, const uint8_t *text, const uint32_t *starts)
{
	vec taken[2];
	for (size_t i = 0; i < 2; i++) {
		const size_t part = i % TIME_PARTS;
		const vec above =
			v_sub8(v_load(text + starts[i / TIME_PARTS * 2] + V_BYTES * part), reader->text[part]);
		const vec over = v_sub_saturating_u8(above, reader->limit[part]);
		taken[i] = v_zip(8, 0, v_shuffle(above, reader->gather[part]), over | v_zip(8, 1, over, over));
	}
	v_swap_halves(taken);
	return taken[0] | taken[1];
}

V_KERNEL size_t time_parse(const struct gzs_time_lanes *lanes, const struct gzs_time_fields *fields, size_t at,
			   int64_t *values, uint32_t *forms)
{
	const struct gzs_time_lanes run = *lanes;
	const struct gzs_time_fields in = *fields;
	struct time_reader reader;
	for (size_t part = 0; part < TIME_PARTS; part++) {
		reader.text[part] = v_load(run.text + V_BYTES * part);
		reader.limit[part] = v_load(run.limit + V_BYTES * part);
		/* A place outside a half ends up with its top bit set, which makes the shuffle give zero. */
		const vec in_half = v_sub8(v_all64(run.places), v_load(byte_places + V_BYTES * part) & v_all8(16));
		reader.gather[part] = v_add_saturating_u8(in_half, v_all8(0x70)) ^ v_all8(0x70);
	}
	for (; at + V_LANES64 < in.count; at += V_LANES64) {
		const uint32_t *starts = in.starts + at;
		uint32_t latest = 0;
		for (size_t i = 0; i < V_LANES64; i++)
			latest = GZS_MAX(latest, starts[i]);
		if ((size_t)latest + 32 > in.text_bytes)
			break;
		const vec even = take_digits(&reader, in.text, starts), odd = take_digits(&reader, in.text, starts + 1);
		const vec numbers = v_dot_u8(v_zip(8, 0, even, odd), v_all16(0x010a));
		const vec bad =
			v_zip(8, 1, even, odd) | differs(in.lengths + at, run.length) | out_of_range(numbers, &run);
		/* Hours in the low half of a lane, and seconds in the high. */
		const vec pairs = v_dot_i16(numbers, v_all64(UINT64_C(0x0001003c00010018)));
		const vec seconds = v_add64(v_mul_wide_u32(pairs, v_all64(3600)), v_shr64(pairs, 32));
		const vec form = v_all32(run.form);
		v_store(values + at, v_add64(seconds, v_all64(run.base)));
		memcpy(forms + at, &form, V_BYTES / 2);
		if (!v_is_zero(bad))
			return at + good_lanes(bad);
	}
	return at;
}

/* Day, hour, minute and second of counts below 2^22, for which these reciprocals are exact. */
V_INLINE vec split_seconds(vec seconds)
{
	vec hours = v_shr64(v_mul_wide_u32(seconds, v_all64(19088744)), 36);
	vec pairs = hours | v_shl64(v_sub64(seconds, v_mul_wide_u32(hours, v_all64(3600))), 32);
	vec high = v_shr16(v_mul_high_u16(pairs, v_all64(UINT64_C(17477) << 32 | 43691)), 4);
	return high | v_shl32(v_sub16(pairs, v_mul16(high, v_all64(UINT64_C(60) << 32 | 24))), 16);
}

/* For each byte of a part of the text, which of the eight digits goes there. */
V_INLINE vec scatter_of(uint64_t places, size_t part)
{
	vec scatter = v_all8(128);
	for (unsigned i = 0; i < 8; i++)
		scatter = v_select(v_eq8(v_load(byte_places + V_BYTES * part), v_shuffle(v_all64(places), v_all8(i))),
				   v_all8(i), scatter);
	return scatter;
}

/* The day, hour, minute and second of times from `at` on, for up to TIME_BATCH. Returns how many are in the run. */
V_INLINE size_t split_times(const struct gzs_time_lanes *run, const int64_t *values, const uint32_t *forms, size_t at,
			    size_t count, uint64_t *numbers)
{
	size_t i = 0;
	for (; i < TIME_BATCH && at + i + V_LANES64 < count; i += V_LANES64) {
		const vec seconds = v_sub64(v_load(values + at + i), v_all64(run->base));
		const vec some = split_seconds(seconds);
		const vec bad = v_shr64(seconds, 22) | out_of_range(some, run) |
				(forms ? differs(forms + at + i, run->form) : v_all64(run->form));
		v_store(numbers + i, some);
		if (!v_is_zero(bad))
			return i + good_lanes(bad);
	}
	return i;
}

V_INLINE size_t print_times(size_t bytes, const struct gzs_time_lanes *lanes, const int64_t *values,
			    const uint32_t *forms, size_t at, size_t count, uint8_t *cells, size_t stride)
{
	const struct gzs_time_lanes run = *lanes;
	vec text[TIME_PARTS], scatters[TIME_PARTS][2];
	for (size_t part = 0; V_BYTES * part < bytes; part++) {
		text[part] = v_load(run.text + V_BYTES * part);
		scatters[part][0] = scatter_of(run.places, part);
		scatters[part][1] = scatters[part][0] | v_all8(8);
	}
	for (size_t some = TIME_BATCH; some == TIME_BATCH; at += some) {
		uint64_t numbers[TIME_BATCH];
		some = split_times(&run, values, forms, at, count, numbers);
		uint8_t *cell = cells + at * stride;
		for (size_t first = 0; first < some; first += V_LANES64) {
			const vec digits = two_digits(v_load(numbers + first));
			V_UNROLL(4)
			for (size_t i = 0; i < V_LANES64; i++, cell += stride) {
				const vec two = v_of_each_half(v_half(digits, i / 2));
				for (size_t part = 0; V_BYTES * part < bytes; part++) {
					const vec printed = text[part] | v_shuffle(two, scatters[part][i % 2]);
					memcpy(cell + V_BYTES * part, &printed, GZS_MIN(bytes, V_BYTES));
				}
			}
		}
	}
	return at;
}

V_KERNEL size_t time_print(const struct gzs_time_lanes *lanes, const int64_t *values, const uint32_t *forms, size_t at,
			   size_t count, uint8_t *cells, size_t stride)
{
	return lanes->length <= 16 ? print_times(16, lanes, values, forms, at, count, cells, stride)
				   : print_times(32, lanes, values, forms, at, count, cells, stride);
}

#endif
