/* From cells to rows of text. */
#ifndef GZS_CPU_AVX512_TEXT_JOIN_H
#define GZS_CPU_AVX512_TEXT_JOIN_H

#include "cpu/avx512/text_lanes.h"
#include "cpu/join_model.h"

/* The output is seldom in the first cache, so it is fetched this far ahead. */
#define JOIN_AHEAD_BYTES 1024
#define JOIN_GROUP_ROWS 4
/* A row of up to this many parts keeps their tables in registers. */
#define JOIN_FEW_PARTS 3

struct squeezed {
	vec text;
	size_t bytes;
};

V_INLINE struct squeezed squeeze_part(vec owners, vec places, const uint8_t *cells)
{
	const vec padded = v_load(cells);
	const __mmask64 kept = _mm512_cmplt_epu8_mask(places, _mm512_permutexvar_epi8(owners, padded));
	/* Merging into its own source, the instruction does not wait for what its target held before. */
	return (struct squeezed){_mm512_mask_compress_epi8(padded, kept, padded), (size_t)__builtin_popcountll(kept)};
}

V_INLINE uint8_t *put_squeezed(struct squeezed part, uint8_t *to)
{
	__builtin_prefetch(to + JOIN_AHEAD_BYTES, 1);
	v_store(to, part.text);
	return to + part.bytes;
}

/* Joins whole groups of rows. A load may wait for the places of the stores before it, so a group's loads come first. */
V_INLINE uint8_t *join_few_parts(size_t parts, const struct gzs_padded_rows *rows, const uint8_t *row, size_t groups,
				 uint8_t *to)
{
	vec owners[JOIN_FEW_PARTS], places[JOIN_FEW_PARTS];
	size_t starts[JOIN_FEW_PARTS];
	for (size_t i = 0; i < parts; i++) {
		owners[i] = v_load(rows->parts[i].owners);
		places[i] = v_load(rows->parts[i].places);
		starts[i] = rows->part_starts[i];
	}
	for (; groups; groups--, row += JOIN_GROUP_ROWS * rows->stride) {
		struct squeezed group[JOIN_GROUP_ROWS * JOIN_FEW_PARTS];
		V_UNROLL(12)
		for (size_t i = 0; i < JOIN_GROUP_ROWS * parts; i++)
			group[i] = squeeze_part(owners[i % parts], places[i % parts],
						row + i / parts * rows->stride + starts[i % parts]);
		V_UNROLL(12)
		for (size_t i = 0; i < JOIN_GROUP_ROWS * parts; i++)
			to = put_squeezed(group[i], to);
	}
	return to;
}

V_KERNEL uint8_t *join_padded(const struct gzs_padded_rows *padded, size_t first, size_t count, uint8_t *to)
{
	const struct gzs_padded_rows rows = *padded;
	const uint8_t *cells = rows.cells + first * rows.stride;
	const size_t groups = rows.part_count <= JOIN_FEW_PARTS ? count / JOIN_GROUP_ROWS : 0;
	if (groups)
		to = rows.part_count == 1   ? join_few_parts(1, &rows, cells, groups, to)
		     : rows.part_count == 2 ? join_few_parts(2, &rows, cells, groups, to)
					    : join_few_parts(3, &rows, cells, groups, to);
	for (size_t row = groups * JOIN_GROUP_ROWS; row < count; row++)
		for (size_t i = 0; i < rows.part_count; i++)
			to = put_squeezed(squeeze_part(v_load(rows.parts[i].owners), v_load(rows.parts[i].places),
						       cells + row * rows.stride + rows.part_starts[i]),
					  to);
	return to;
}

V_KERNEL void point_at_chosen(const uint32_t *choices, size_t rows, uint32_t shapes, uintptr_t words,
			      const uint8_t *const *items, const uint8_t **cells)
{
	for (size_t row = 0; row < rows; row += 8) {
		const __mmask8 live = first_of_eight(rows - row);
		const vec some = _mm512_cvtepu32_epi64(_mm256_maskz_loadu_epi32(live, choices + row));
		const __mmask8 is_item = _mm512_cmplt_epu64_mask(some, v_all64(shapes));
		const vec word = _mm512_add_epi64(v_all64(words), _mm512_slli_epi64(some, 5));
		v_store(cells + row, _mm512_mask_expand_epi64(word, is_item, v_load(items)));
		items += __builtin_popcount(is_item);
	}
}

#endif
