/* All kernels. An instruction set includes its vector.h and then this, once, and lists V_KERNELS in its table. */
#ifndef GZS_CPU_SIMD_KERNELS_H
#define GZS_CPU_SIMD_KERNELS_H

#include "cpu/simd/adaptive.h"
#include "cpu/simd/ans.h"
#include "cpu/simd/doubles.h"
#include "cpu/simd/hash.h"
#include "cpu/simd/lanes.h"
#include "cpu/simd/linear.h"
#include "cpu/simd/marks.h"
#include "cpu/simd/offsets.h"
#include "cpu/simd/pack_bits.h"
#include "cpu/simd/pack_form.h"
#include "cpu/simd/pack_residual.h"
#include "cpu/simd/pack_sum.h"
#include "cpu/simd/parse.h"
#include "cpu/simd/records.h"
#include "cpu/simd/stencil.h"
#include "cpu/simd/time.h"
#include "cpu/simd/words.h"

#define V_KERNELS                                                                                                     \
	.hash = hash, .ans_encode = ans_encode, .ans_decode = ans_decode, .transpose_bytes = transpose_bytes,         \
	.lanes_cells = lanes_cells, .context_keys = context_keys, .offsets_put = offsets_put,                         \
	.offsets_take = offsets_take, .linear_subtract = linear_subtract, .linear_add = linear_add,                   \
	.adaptive_tile = adaptive_tile, .divide = divide, .scale_up = scale_up, .look_up = look_up,                   \
	.running_sum = running_sum, .differences = differences, .unpack = unpack, .patch = patch,                     \
	.places_above = places_above, .count_above = count_above, .least_difference = least_difference,               \
	.subtract = subtract, .add_up = add_up, .form_round = form_round, .add_up_decimals = add_up_decimals,         \
	.transpose_tile = transpose_tile, .period_distance = period_distance, .marks_init = marks_init,               \
	.marks_find = marks_find, .marks_spread = marks_spread, .parse_short = parse_short, .parse_long = parse_long, \
	.stencil_spell = stencil_spell, .stencil_print = stencil_print, .time_parse = time_parse,                     \
	.time_print = time_print, V_DOUBLES_KERNELS

#endif
