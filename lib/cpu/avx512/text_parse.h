/* Reading decimal numbers from fields of text. */
#ifndef GZS_CPU_AVX512_TEXT_PARSE_H
#define GZS_CPU_AVX512_TEXT_PARSE_H

#include "cpu/avx512/text_lanes.h"
#include "cpu/parse_model.h"

/* 8 bytes from each of 8 places. This takes half the time of the gather instruction. */
V_INLINE vec load_eight_fields(const uint8_t *text, const uint32_t *starts)
{
	vec fields = v_all64(gzs_load_le64(text + starts[0]));
	V_UNROLL(7)
	for (unsigned i = 1; i < 8; i++)
		fields =
			_mm512_mask_set1_epi64(fields, (__mmask8)(1U << i), (long long)gzs_load_le64(text + starts[i]));
	return fields;
}

/* The eight digits of each 64-bit lane to their value. */
V_INLINE vec eight_digit_values(vec digits)
{
	const vec fours = _mm512_madd_epi16(_mm512_maddubs_epi16(digits, v_all16(1 << 8 | 10)), v_all32(1 << 16 | 100));
	return _mm512_add_epi64(_mm512_mul_epu32(fours, v_all64(10000)), _mm512_srli_epi64(fours, 32));
}

/* No digit is as great as this. */
#define NO_DIGIT_FITS 0x80

/*
 * The form as tables of 16 lanes. Each lane of the two `least` tables has what the eight digits of the scaled value
 * must be at least: a zero at either end of the text is right only where the form asks for that many digits.
 */
struct short_form_tables {
	uint64_t least_by_whole[16]; /* by the count of whole digits */
	uint64_t least_by_after[16]; /* by the bytes after the mark, which are 8 without one; so are the next two */
	uint64_t shifts[16];         /* of the digits to their scaled places, in bits */
	uint64_t tails[16];          /* the bytes from the mark to the end */
};

static void make_short_form_tables(const struct gzs_short_form *form, struct short_form_tables *tables)
{
	for (unsigned count = 0; count < 16; count++) {
		const unsigned decimals = count % 8;
		const bool whole_fits = count >= form->whole && count + form->scale <= 8;
		const bool decimals_fit = count && decimals >= form->decimals && decimals <= form->scale;
		tables->least_by_whole[count] = whole_fits ? (uint64_t)(count > form->whole)
								     << (8 - form->scale - count) % 8 * 8
							   : NO_DIGIT_FITS;
		tables->least_by_after[count] = decimals_fit ? (uint64_t)(decimals > form->decimals)
								       << (7 - form->scale + decimals) * 8
							     : NO_DIGIT_FITS;
		tables->shifts[count] = 8 * (form->scale - decimals);
		tables->tails[count] = decimals + (count < 8);
	}
}

V_INLINE vec short_form_entries(const uint64_t table[16], vec indices)
{
	return _mm512_permutex2var_epi64(v_load(table), indices, v_load(table + 8));
}

/* Reads the field at the start of each lane. Returns a bit for each that has the form. */
V_INLINE __mmask8 parse_eight_fields(const struct short_form_tables *form, vec mark, vec text, vec length, vec *values)
{
	const __mmask8 negative = _mm512_testn_epi64_mask(text ^ v_all8('-'), v_all64(0xff));
	const vec spare = _mm512_sub_epi64(v_all64(8), length);
	/* The field moves to the end of its lane, with zeros before it and in place of its minus. */
	const vec x =
		_mm512_sllv_epi64(text ^ _mm512_mask_mov_epi64(v_all8('0'), negative, v_all8('0') ^ v_all64('0' ^ '-')),
				  _mm512_slli_epi64(spare, 3));

	/* The digits before the last mark move up over it. Any other mark stays, as a digit that is too great. */
	const vec after_bits = _mm512_lzcnt_epi64(_mm512_movm_epi8(_mm512_cmpeq_epi8_mask(x, mark)));
	const vec after = _mm512_srli_epi64(after_bits, 3);
	const vec digits = x ^ ((x ^ _mm512_slli_epi64(x, 8)) & _mm512_srlv_epi64(~V_ZERO, after_bits));
	const vec scaled = _mm512_srlv_epi64(digits, short_form_entries(form->shifts, after));

	const vec whole = _mm512_sub_epi64(_mm512_mask_sub_epi64(length, negative, length, v_all64(1)),
					   short_form_entries(form->tails, after));
	const vec least =
		short_form_entries(form->least_by_whole, whole) | short_form_entries(form->least_by_after, after);
	const vec flaws =
		_mm512_subs_epu8(least, scaled) | _mm512_subs_epu8(scaled, v_all8(9)) | _mm512_srli_epi64(spare, 63);
	const vec value = eight_digit_values(scaled);
	*values = _mm512_mask_sub_epi64(value, negative, V_ZERO, value);
	return _mm512_testn_epi64_mask(flaws, flaws) &
	       (__mmask8)~_mm512_mask_testn_epi64_mask(negative, digits, digits);
}

V_KERNEL size_t parse_short(const struct gzs_short_form *form, const uint8_t *text, const uint32_t *starts,
			    const uint32_t *lengths, size_t count, int64_t *values, uint32_t *left)
{
	struct short_form_tables tables;
	make_short_form_tables(form, &tables);
	const vec mark = v_all8(form->mark ^ '0');
	size_t left_count = 0;
	size_t row = 0;
	/* As one loop, the chain of steps is too long for the processor to overlap its loads. */
	for (; count - row >= 8; row += 8)
		v_store(values + row, load_eight_fields(text, starts + row));
	for (row = 0; count - row >= 8; row += 8) {
		const vec length = _mm512_cvtepu32_epi64(_mm256_loadu_si256((const void *)(lengths + row)));
		vec numbers;
		const __mmask8 bad =
			(__mmask8)~parse_eight_fields(&tables, mark, v_load(values + row), length, &numbers);
		v_store(values + row, numbers);
		if (bad) {
			const __m256i rows = _mm256_add_epi32(_mm256_set1_epi32((int)row),
							      _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
			_mm256_storeu_si256((void *)(left + left_count), _mm256_mask_compress_epi32(rows, bad, rows));
			left_count += (size_t)__builtin_popcount(bad);
		}
	}
	for (; row < count; row++)
		left[left_count++] = (uint32_t)row;
	return left_count;
}

#endif
