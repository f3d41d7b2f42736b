/* The kernels that read and print text. */
#ifndef GZS_CPU_AVX512_TEXT_H
#define GZS_CPU_AVX512_TEXT_H

#include "cpu/avx512/text_digits.h"
#include "cpu/avx512/text_doubles.h"
#include "cpu/avx512/text_join.h"
#include "cpu/avx512/text_marks.h"
#include "cpu/avx512/text_parse.h"

static void add_text_kernels(struct gzs_kernels *table)
{
	table->marks_find = marks_find;
	table->parse_short = parse_short;
	table->parse_long = parse_long;
	table->integers_split = integers_split;
	table->stencil_spell = stencil_spell;
	gzs_kernels_add_avx512_doubles(table);
	table->join_padded = join_padded;
	table->point_at_chosen = point_at_chosen;
}

#endif
