/*
 * One column of a table in memory, and as it is stored. Each row chooses a shape, in which its value is printed, or a
 * word, which is printed as it is. In a column of words alone, the value is the number of the word.
 */
#ifndef GZS_CELLS_FIELD_H
#define GZS_CELLS_FIELD_H

#include "cells/cells.h"
#include "cells/shape.h"
#include "codec/column/column.h"
#include "text/time.h"

#define GZS_MAX_SHAPES 32
#define GZS_MAX_TERMS 3
#define GZS_MAX_SCALE 1000
#define GZS_MAX_PRECISION 17

/* What the values of a column of numbers stand for. */
struct gzs_notation {
	enum gzs_table_kind kind;
	int scale;          /* scaled: the decimals. Digits: the power of ten that the value 1 stands for. */
	unsigned precision; /* of digits */
};

/* Values are stored less a prediction from earlier columns: a sum of multiples of their values, or a product. */
struct gzs_relation {
	unsigned count;
	bool product; /* of their numbers, each to the power of its factor: 1 or -1 */
	uint32_t columns[GZS_MAX_TERMS];
	int64_t factors[GZS_MAX_TERMS];
};

struct gzs_table_column {
	struct gzs_notation notation;
	unsigned width; /* of a value: 4 or 8 bytes, signed */
	bool grouped;   /* stored in the order of the block's keys */
	struct gzs_relation relation;
	struct gzs_time_pattern pattern;
	struct gzs_shape *shapes;
	size_t shape_count; /* 1 for times, which have no `shapes`; 0 for words */
	struct gzs_span *words;
	size_t word_count;

	/* One for each row. A row that chose a word has the value 0. */
	uint32_t *choices; /* shapes, then words; NULL if all are 0 */
	void *values;
	uint32_t *forms;             /* of times; NULL if all are 0 */
	struct gzs_indexed distinct; /* for the encoder: `values` again, with ranks if it met few texts */
};

/* The values of the rows that chose a shape, in order of rows. */
struct gzs_items {
	struct gzs_indexed values;
	size_t count;
};

GZS_INLINE int64_t gzs_table_value(const struct gzs_table_column *column, size_t row)
{
	return gzs_word_signed(gzs_word_get(column->values, column->width, row), column->width);
}

GZS_INLINE bool gzs_table_has_choices(const struct gzs_table_column *column)
{
	return column->shape_count && column->shape_count + column->word_count > 1;
}

/* The number that a value stands for. False if there is none. */
bool gzs_notation_read(const struct gzs_notation *notation, const struct gzs_shape *shape, int64_t value,
		       bool *negative, struct gzs_scientific *number);

/* Returns the length of the text, or 0 if the value cannot be printed. */
size_t gzs_notation_print(const struct gzs_notation *notation, const struct gzs_shape *shape, int64_t value,
			  uint8_t text[GZS_CELL_ROOM]);

/* Of the choices of some rows. */
struct gzs_tally {
	uint32_t usual; /* how many are the first shape */
	uint32_t items; /* how many are any shape */
	uint32_t most;
};

struct gzs_tally gzs_table_tally(const struct gzs_kernels *kernels, const struct gzs_table_column *column, size_t first,
				 size_t rows);

/* One word for each of `count` items. NULL if memory ran out. */
void *gzs_indexed_expand(struct gzs_arena *arena, const struct gzs_indexed *indexed, unsigned width, size_t count);

/*
 * Of one word for each row, those of the `count` rows that chose a shape, in `order` if that is not NULL. They are in
 * the arena, or are `words` itself. NULL if memory ran out, or if `words` is.
 */
void *gzs_table_items(struct gzs_arena *arena, const struct gzs_table_column *column, void *words, unsigned width,
		      const uint32_t *order, size_t rows, size_t count);

/* Everything before the words. Reading takes the shapes from the arena. `index` is the column's own. */
void gzs_table_column_write(const struct gzs_table_column *column, size_t index, struct gzs_buffer *out);
enum gzs_status gzs_table_column_read(struct gzs_arena *arena, struct gzs_cursor *in, size_t index, size_t rows,
				      struct gzs_table_column *column);

#endif
