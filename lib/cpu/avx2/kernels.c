#include "cpu/avx2/kernels.h"

#if GZS_HAVE_AVX2

const struct gzs_kernels gzs_kernels_avx2 = {
	.set = GZS_SET_AVX2,
	.name = "avx2",
	.hash = gzs_hash_avx2,
	.ans_encode = gzs_ans_encode_avx2,
	.ans_decode = gzs_ans_decode_avx2,
	.transpose_bytes = gzs_transpose_bytes_avx2,
	.lanes_cells = gzs_lanes_cells_avx2,
	.offsets_put = gzs_offsets_put_avx2,
	.offsets_take = gzs_offsets_take_avx2,
	.linear_subtract = gzs_linear_subtract_avx2,
	.linear_add = gzs_linear_add_avx2,
	.divide = gzs_divide_avx2,
	.scale_up = gzs_scale_up_avx2,
	.look_up = gzs_look_up_avx2,
	.running_sum = gzs_running_sum_avx2,
	.differences = gzs_differences_avx2,
	.unpack = gzs_unpack_avx2,
	.patch = gzs_patch_avx2,
	.places_above = gzs_places_above_avx2,
	.count_above = gzs_count_above_avx2,
	.least_difference = gzs_least_difference_avx2,
	.subtract = gzs_subtract_avx2,
	.add_up = gzs_add_up_avx2,
	.form_round = gzs_form_round_avx2,
	.add_up_decimals = gzs_add_up_decimals_avx2,
	.transpose_tile = gzs_transpose_tile_avx2,
	.period_distance = gzs_period_distance_avx2,
	.marks_init = gzs_marks_init_avx2,
	.marks_find = gzs_marks_find_avx2,
	.parse_short = gzs_parse_short_avx2,
	.parse_long = gzs_parse_long_avx2,
	.stencil_spell = gzs_stencil_spell_avx2,
	.stencil_print = gzs_stencil_print_avx2,
	.time_parse = gzs_time_parse_avx2,
	.time_print = gzs_time_print_avx2,
};

#endif
