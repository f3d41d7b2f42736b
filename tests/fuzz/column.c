/* Any bytes as a column: portable and vector code must agree on whether it is one, and on its values. */
#include "column/column.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	struct gzs_cursor in = {.at = data, .left = bytes};
	unsigned width = 1U << (gzs_cursor_byte(&in) & 3);
	size_t count = gzs_cursor_count(&in, FUZZ_MAX_RAW_BYTES / 8);
	if (in.failed)
		return 0;

	struct gzs_cursor portable_in = in, vector_in = in;
	void *portable = must_allocate(count * width), *vector = must_allocate(count * width);
	bool good = gzs_column_decode(shared_work(false), &portable_in, width, portable, count) == GZS_OK;
	CHECK(good == (gzs_column_decode(shared_work(true), &vector_in, width, vector, count) == GZS_OK));
	CHECK(!good || (portable_in.left == vector_in.left && memcmp(portable, vector, count * width) == 0));

	struct gzs_indexed indexed;
	bool indexed_good = gzs_column_decode_indexed(shared_work(true), &in, width, count, &indexed) == GZS_OK;
	CHECK(indexed_good == good);
	for (size_t row = 0; good && row < count; row++) {
		size_t at = indexed.ranks ? indexed.ranks[row] : indexed.count == 1 ? 0 : row;
		CHECK(at < indexed.count &&
		      gzs_word_get(indexed.values, width, at) == gzs_word_get(vector, width, row));
	}
	free(portable);
	free(vector);
	return 0;
}
