#include "cpu/sets.h"

#if defined(__x86_64__)

#include "cpu/avx512/adaptive.h"
#include "cpu/avx512/ans_decode.h"
#include "cpu/avx512/ans_encode.h"
#include "cpu/avx512/hash.h"
#include "cpu/avx512/offsets.h"
#include "cpu/avx512/text.h"
#include "cpu/avx512/words.h"

void gzs_kernels_make_avx512(struct gzs_kernels *table)
{
	*table = gzs_kernels_avx2;
	table->set = GZS_SET_AVX512;
	table->name = "avx512";
	table->hash = hash;
	table->ans_encode = ans_encode;
	table->ans_decode = ans_decode;
	table->offsets_take = offsets_take;
	table->long_offsets_take = long_offsets_take;
	table->adaptive_tile = adaptive_tile;
	table->running_sum = running_sum;
	table->look_up = look_up;
	table->divide = divide;
	table->scale_up = scale_up;
	table->differences = differences;
	add_text_kernels(table);
}

#endif
