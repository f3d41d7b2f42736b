/* A block's text, cut into a head, the fields of its rows, and edits. */
#ifndef GZS_BLOCK_TABLE_TOKENIZE_H
#define GZS_BLOCK_TABLE_TOKENIZE_H

#include "block/table/table.h"

struct gzs_tokens {
	const uint8_t *text;
	/*
	 * Field c of row r starts at bounds[c * stride + r], and ends a separator before the next one starts. That
	 * holds for missing fields too, which are empty, and there is one more bound than there are columns.
	 */
	uint32_t *bounds;
	size_t stride;
	size_t data_rows; /* whole ones, with any that were left in the text of an edit */
};

/* Copies the raw bytes, as UTF-8, to the arena, and sets all of `table` but its plan, columns and keys. */
enum gzs_status gzs_tokenize(struct gzs_work *work, struct gzs_span raw, struct gzs_table *table,
			     struct gzs_tokens *tokens);

/* Some columns side by side, as one. `lengths` has room for every row. */
struct gzs_fields gzs_tokens_columns(const struct gzs_kernels *kernels, const struct gzs_tokens *tokens,
				     const struct gzs_table *table, size_t first, size_t count, uint32_t *lengths);

#endif
