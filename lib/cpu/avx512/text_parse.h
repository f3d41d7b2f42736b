/* Reading decimal numbers from fields of text. */
#ifndef GZS_CPU_AVX512_TEXT_PARSE_H
#define GZS_CPU_AVX512_TEXT_PARSE_H

#include "cpu/avx512/vector.h"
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

/* The 16 bytes from `text` + places[i] in lane i, the last eight in words[0]. */
V_INLINE void load_eight_pairs(const uint8_t *text, const uint32_t *places, vec words[2])
{
	vec fours[2];
	for (size_t odd = 0; odd < 2; odd++) {
		fours[odd] = _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)(text + places[odd])));
		for (size_t i = 1; i < 4; i++)
			fours[odd] = _mm512_mask_broadcast_i32x4(
				fours[odd], (__mmask16)(15U << 4 * i),
				_mm_loadu_si128((const void *)(text + places[2 * i + odd])));
	}
	words[0] = _mm512_unpackhi_epi64(fours[0], fours[1]);
	words[1] = _mm512_unpacklo_epi64(fours[0], fours[1]);
}

/* Reads the eight runs from the one numbered i, which fit `count` words of 8 bytes. Words count from a run's end. */
V_INLINE void parse_eight_runs(size_t count, vec mark, const uint8_t *text, struct gzs_long_batch *batch, size_t i)
{
	const vec length_bits =
		_mm512_slli_epi64(_mm512_cvtepu8_epi64(_mm_loadl_epi64((const void *)(batch->lengths + i))), 3);
	vec words[4], after_bits = V_ZERO;
	for (size_t k = 0; k < count; k += 2)
		load_eight_pairs(text - 8 * k - 16, batch->ends + i, words + k);
	V_UNROLL(4)
	for (size_t k = count; k--;) {
		words[k] = (words[k] ^ v_all8('0')) &
			   _mm512_sllv_epi64(~V_ZERO, _mm512_subs_epu16(v_all64(64 * k + 64), length_bits));
		const vec marks = _mm512_movm_epi8(_mm512_cmpeq_epi8_mask(words[k], mark));
		const vec own = _mm512_lzcnt_epi64(marks);
		after_bits = _mm512_mask_add_epi64(own, _mm512_testn_epi64_mask(marks, marks), own, after_bits);
	}
	vec value = V_ZERO, over = V_ZERO;
	V_UNROLL(4)
	for (size_t k = count; k--;) {
		/* The bytes before the mark move up over it. Only the last 19 digits may be other than 0. */
		const vec moved = _mm512_shldi_epi64(words[k], k + 1 < count ? words[k + 1] : V_ZERO, 8);
		const vec before = _mm512_srlv_epi64(~V_ZERO, _mm512_subs_epu16(after_bits, v_all64(64 * k)));
		const vec digits = words[k] ^ ((words[k] ^ moved) & before);
		over |= _mm512_subs_epu8(digits, k < 2 ? v_all8(9) : v_all64(k == 2 ? 0x0909090000000000 : 0));
		if (k < 3)
			value = _mm512_add_epi64(_mm512_mullo_epi64(value, v_all64(100000000)),
						 eight_digit_values(digits));
	}
	const vec after_marks = _mm512_maskz_add_epi64(_mm512_cmplt_epu64_mask(after_bits, length_bits),
						       _mm512_srli_epi64(after_bits, 3), v_all64(1));
	v_store(batch->digits + i, value);
	_mm_storel_epi64((void *)(batch->after_marks + i), _mm512_cvtepi64_epi8(after_marks));
	_mm_storel_epi64((void *)(batch->valid + i), _mm_maskz_set1_epi8(_mm512_testn_epi64_mask(over, over), 1));
}

V_KERNEL void parse_long(uint8_t mark, const uint8_t *text, struct gzs_long_batch *batch)
{
	const size_t count = batch->count;
	uint8_t longest = 0;
	for (size_t i = 0; i < count; i++)
		longest = GZS_MAX(longest, batch->lengths[i]);
	for (size_t i = count; i % 8; i++) {
		batch->ends[i] = batch->ends[0];
		batch->lengths[i] = 0;
	}
	for (size_t i = 0; longest <= 16 && i < count; i += 8)
		parse_eight_runs(2, v_all8(mark ^ '0'), text, batch, i);
	for (size_t i = 0; longest > 16 && i < count; i += 8)
		parse_eight_runs(4, v_all8(mark ^ '0'), text, batch, i);
}

#endif
