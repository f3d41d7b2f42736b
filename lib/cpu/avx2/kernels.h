/* The kernels for x86-64 with AVX2, BMI2 and FMA. cpu/kernels.h says what each does. */
#ifndef GZS_CPU_AVX2_KERNELS_H
#define GZS_CPU_AVX2_KERNELS_H

#include "base/bitstream.h"
#include "cpu/bins_model.h"
#include "cpu/cpu.h"
#include "cpu/linear_model.h"
#include "cpu/pack_model.h"
#include "cpu/parse_model.h"
#include "cpu/records_model.h"
#include "cpu/stencil_model.h"
#include "cpu/time_model.h"

extern const struct gzs_kernels gzs_kernels_avx2;

GZS_KERNEL_TYPE(hash) gzs_hash_avx2;
GZS_KERNEL_TYPE(ans_encode) gzs_ans_encode_avx2;
GZS_KERNEL_TYPE(ans_decode) gzs_ans_decode_avx2;
GZS_KERNEL_TYPE(transpose_bytes) gzs_transpose_bytes_avx2;
GZS_KERNEL_TYPE(lanes_cells) gzs_lanes_cells_avx2;
GZS_KERNEL_TYPE(offsets_put) gzs_offsets_put_avx2;
GZS_KERNEL_TYPE(offsets_take) gzs_offsets_take_avx2;
GZS_KERNEL_TYPE(linear_subtract) gzs_linear_subtract_avx2;
GZS_KERNEL_TYPE(linear_add) gzs_linear_add_avx2;
GZS_KERNEL_TYPE(divide) gzs_divide_avx2;
GZS_KERNEL_TYPE(scale_up) gzs_scale_up_avx2;
GZS_KERNEL_TYPE(look_up) gzs_look_up_avx2;
GZS_KERNEL_TYPE(running_sum) gzs_running_sum_avx2;
GZS_KERNEL_TYPE(differences) gzs_differences_avx2;
GZS_KERNEL_TYPE(unpack) gzs_unpack_avx2;
GZS_KERNEL_TYPE(patch) gzs_patch_avx2;
GZS_KERNEL_TYPE(places_above) gzs_places_above_avx2;
GZS_KERNEL_TYPE(count_above) gzs_count_above_avx2;
GZS_KERNEL_TYPE(least_difference) gzs_least_difference_avx2;
GZS_KERNEL_TYPE(subtract) gzs_subtract_avx2;
GZS_KERNEL_TYPE(add_up) gzs_add_up_avx2;
GZS_KERNEL_TYPE(form_round) gzs_form_round_avx2;
GZS_KERNEL_TYPE(add_up_decimals) gzs_add_up_decimals_avx2;
GZS_KERNEL_TYPE(transpose_tile) gzs_transpose_tile_avx2;
GZS_KERNEL_TYPE(period_distance) gzs_period_distance_avx2;
GZS_KERNEL_TYPE(marks_init) gzs_marks_init_avx2;
GZS_KERNEL_TYPE(marks_find) gzs_marks_find_avx2;
GZS_KERNEL_TYPE(parse_short) gzs_parse_short_avx2;
GZS_KERNEL_TYPE(parse_long) gzs_parse_long_avx2;
GZS_KERNEL_TYPE(stencil_spell) gzs_stencil_spell_avx2;
GZS_KERNEL_TYPE(stencil_print) gzs_stencil_print_avx2;
GZS_KERNEL_TYPE(time_parse) gzs_time_parse_avx2;
GZS_KERNEL_TYPE(time_print) gzs_time_print_avx2;

#endif
