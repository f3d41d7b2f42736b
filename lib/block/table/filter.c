#include "block/table/filter.h"

/* The rows of one word of a bitmap. */
#define WORD_ROWS 32

/* Each row's bit is masked out of a table, since that vectorises and a shift may not. */
static const uint32_t row_bits[WORD_ROWS] = {
	1U << 0,  1U << 1,  1U << 2,  1U << 3,  1U << 4,  1U << 5,  1U << 6,  1U << 7,  1U << 8,  1U << 9,  1U << 10,
	1U << 11, 1U << 12, 1U << 13, 1U << 14, 1U << 15, 1U << 16, 1U << 17, 1U << 18, 1U << 19, 1U << 20, 1U << 21,
	1U << 22, 1U << 23, 1U << 24, 1U << 25, 1U << 26, 1U << 27, 1U << 28, 1U << 29, 1U << 30, 1U << 31};

/* Clears the bits of the rows that have another string than `number`, in whole words. */
GZS_INLINE void keep_equal_loop(const uint32_t *numbers, size_t words, uint32_t number, uint32_t *restrict bitmap)
{
	for (size_t word = 0; word < words; word++, numbers += WORD_ROWS) {
		uint32_t bits = 0;
		_Pragma("GCC unroll 4") for (size_t i = 0; i < WORD_ROWS; i++) bits |=
			row_bits[i] & (0 - (uint32_t)(numbers[i] == number));
		bitmap[word] &= bits;
	}
}
GZS_WIDE_KERNEL_VOID(keep_equal, (const uint32_t *numbers, size_t words, uint32_t number, uint32_t *bitmap),
		     (numbers, words, number, bitmap))

GZS_INLINE uint32_t find_greatest_loop(const uint32_t *numbers, size_t rows)
{
	uint32_t most = 0;
	for (size_t row = 0; row < rows; row++)
		most = GZS_MAX(most, numbers[row]);
	return most;
}
GZS_WIDE_KERNEL(uint32_t, find_greatest, (const uint32_t *numbers, size_t rows), (numbers, rows))

static enum gzs_status run_test(const struct gzs_kernels *kernels, const struct gzs_table_column *column,
				const uint8_t *passes, size_t rows, uint32_t *bitmap)
{
	const uint32_t *numbers = column->values;
	if (find_greatest(kernels, numbers, rows) >= column->word_count)
		return GZS_CORRUPT;
	const uint8_t *first = memchr(passes, 1, column->word_count);
	const size_t number = first ? (size_t)(first - passes) : 0;
	const bool is_alone = first && !memchr(first + 1, 1, column->word_count - number - 1);
	const size_t done = is_alone ? rows / WORD_ROWS : 0;
	keep_equal(kernels, numbers, done, (uint32_t)number, bitmap);
	for (size_t word = done; word * WORD_ROWS < rows; word++) {
		uint32_t bits = 0;
		for (size_t row = GZS_MIN(rows, (word + 1) * WORD_ROWS); row > word * WORD_ROWS; row--)
			bits = 2 * bits + passes[numbers[row - 1]];
		bitmap[word] &= bits;
	}
	return GZS_OK;
}

GZS_INLINE size_t list_rows_loop(const uint32_t *bitmap, size_t words, uint32_t *restrict rows)
{
	size_t count = 0;
	for (uint32_t word = 0; word < words; word++)
		for (uint32_t bits = bitmap[word]; bits; bits &= bits - 1)
			rows[count++] = word * WORD_ROWS + (uint32_t)__builtin_ctz(bits);
	return count;
}
GZS_KERNEL(size_t, list_rows, (const uint32_t *bitmap, size_t words, uint32_t *rows), (bitmap, words, rows))

enum gzs_status gzs_row_filter_run(struct gzs_work *work, const struct gzs_table_column *columns, size_t rows,
				   struct gzs_row_filter *filter)
{
	const size_t words = (rows + WORD_ROWS - 1) / WORD_ROWS;
	uint32_t *bitmap = gzs_arena_take(&work->arena, words, sizeof *bitmap);
	filter->rows = gzs_arena_take(&work->arena, rows, sizeof *filter->rows);
	if (!bitmap || !filter->rows)
		return GZS_NO_MEMORY;
	/* Each test clears the bits past the last row. */
	memset(bitmap, 0xff, words * sizeof *bitmap);
	for (const struct gzs_string_test *test = filter->tests; test < filter->tests + filter->test_count; test++)
		GZS_TRY(run_test(work->kernels, &columns[test->column], test->passes, rows, bitmap));
	filter->count = list_rows(work->kernels, bitmap, words, filter->rows);
	return GZS_OK;
}

struct ranking {
	uint32_t below, equal;
};

/* As in gzs_table_order, only the low 16 bits of a key count, and the later key counts more. */
GZS_INLINE uint32_t join_keys(const uint32_t *first, const uint32_t *last, size_t row)
{
	return (first[row] & UINT16_MAX) | last[row] << 16;
}

GZS_INLINE struct ranking rank_keys_loop(const uint32_t *first, const uint32_t *last, size_t rows, uint32_t keys)
{
	struct ranking ranking = {0, 0};
	for (size_t row = 0; row < rows; row++) {
		ranking.below += join_keys(first, last, row) < keys;
		ranking.equal += join_keys(first, last, row) == keys;
	}
	return ranking;
}
GZS_WIDE_KERNEL(struct ranking, rank_keys, (const uint32_t *first, const uint32_t *last, size_t rows, uint32_t keys),
		(first, last, rows, keys))

bool gzs_row_filter_is_group(const struct gzs_kernels *kernels, const struct gzs_row_filter *filter,
			     const struct gzs_table *table, const struct gzs_table_column *columns, uint32_t *place)
{
	if (table->key_count < 1 || table->key_count > 2 || !filter->count)
		return false;
	const struct gzs_table_column *first = &columns[table->keys[0]];
	const struct gzs_table_column *last = &columns[table->keys[table->key_count - 1]];
	if (first->width != sizeof(uint32_t) || last->width != sizeof(uint32_t))
		return false;
	const uint32_t keys = join_keys(first->values, last->values, filter->rows[0]);
	for (size_t i = 1; i < filter->count; i++)
		if (join_keys(first->values, last->values, filter->rows[i]) != keys)
			return false;
	const struct ranking ranking = rank_keys(kernels, first->values, last->values, table->rows, keys);
	*place = ranking.below;
	return ranking.equal == filter->count;
}

GZS_INLINE void gather(unsigned width, void *restrict to, const void *words, const uint32_t *places, size_t count)
{
#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++)
		gzs_word_set(to, width, i, gzs_word_get(words, width, places[i]));
}

void *gzs_words_pick(struct gzs_arena *arena, const void *words, unsigned width, const uint32_t *places, size_t count)
{
	void *to = words ? gzs_arena_take(arena, count, width) : NULL;
	if (to)
		GZS_BY_WIDTH(width, gather, to, words, places, count);
	return to;
}

/* From the places of `*count` rows to those of their items. Rows that chose a string have none, and are left out. */
static const uint32_t *find_item_places(struct gzs_arena *arena, const struct gzs_table_column *column, size_t rows,
					const uint32_t *places, size_t *count)
{
	uint32_t *before = gzs_arena_take(arena, rows, sizeof *before);
	uint32_t *found = before ? gzs_arena_take(arena, *count, sizeof *found) : NULL;
	size_t items = 0;
	for (uint32_t row = 0, item = 0; found && row < rows; row++) {
		before[row] = item;
		item += column->choices[row] < column->shape_count;
	}
	for (size_t i = 0; found && i < *count; i++)
		if (column->choices[places[i]] < column->shape_count)
			found[items++] = before[places[i]];
	*count = items;
	return found;
}

enum gzs_status gzs_table_column_narrow(struct gzs_arena *arena, struct gzs_table_column *column,
					struct gzs_items *items, size_t rows, const uint32_t *places, size_t count)
{
	struct gzs_indexed *values = &items->values;
	const bool has_strings = items->count < rows;
	items->count = count;
	const uint32_t *at = has_strings ? find_item_places(arena, column, rows, places, &items->count) : places;
	if (!at || (column->choices && !(column->choices = gzs_words_pick(arena, column->choices, 4, places, count))) ||
	    (column->forms && !(column->forms = gzs_words_pick(arena, column->forms, 4, at, items->count))))
		return GZS_NO_MEMORY;
	if (values->ranks)
		return (values->ranks = gzs_words_pick(arena, values->ranks, 4, at, items->count)) ? GZS_OK
												   : GZS_NO_MEMORY;
	if (values->count > 1)
		*values = (struct gzs_indexed){gzs_words_pick(arena, values->values, column->width, at, items->count),
					       items->count, NULL};
	return values->values ? GZS_OK : GZS_NO_MEMORY;
}
