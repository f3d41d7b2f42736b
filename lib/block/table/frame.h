/* The parts of a table's payload around its columns. gzs_table_open reads them. */
#ifndef GZS_BLOCK_TABLE_FRAME_H
#define GZS_BLOCK_TABLE_FRAME_H

#include "block/table/table.h"

#define GZS_TABLE_MAX_ROWS ((size_t)1 << 19)
#define GZS_TABLE_MAX_FIELDS ((size_t)1 << 23)

/* Memory goes by coded fields. Each stands for a byte of text or more, so a small block takes little. */
GZS_INLINE size_t gzs_table_most_rows(size_t text_bytes, size_t columns)
{
	return GZS_MIN(GZS_MIN(text_bytes + 1, GZS_TABLE_MAX_FIELDS) / columns, GZS_TABLE_MAX_ROWS);
}

/* Puts a varint at `start`, with the size of all that was written from there on. */
enum gzs_status gzs_put_size_before(struct gzs_buffer *out, size_t start);
/* Of what was written from `start` to `middle` and what was written since, keeps the smaller. */
void gzs_keep_smaller(struct gzs_buffer *out, size_t start, size_t middle);

/* Appends all that comes before the columns, or before the stack. */
enum gzs_status gzs_table_write(struct gzs_work *work, int level, const struct gzs_table *table,
				struct gzs_buffer *out);

/* This much of a payload is enough for the function below. */
#define GZS_TABLE_START_BYTES 64
/* From the start of its payload: whether a block may have lines besides its `rows` and its first `known` bytes. */
bool gzs_table_may_hide_lines(struct gzs_span start, size_t raw_bytes, size_t rows, size_t known);

/* Reads the keys, and finds the stored bytes of each column. The table has its counts of columns. */
enum gzs_status gzs_table_read_columns(struct gzs_work *work, struct gzs_cursor *in, struct gzs_table *table);

/* A few numbers whose count is known. Reading takes them from the arena. */
enum gzs_status gzs_counts_write(struct gzs_work *work, int level, const uint32_t *counts, size_t count,
				 struct gzs_buffer *out);
enum gzs_status gzs_counts_read(struct gzs_work *work, struct gzs_cursor *in, size_t count, uint32_t **counts);

/* Appends the lengths of some texts, and the texts. */
enum gzs_status gzs_texts_write(struct gzs_work *work, int level, const struct gzs_span *texts, size_t count,
				struct gzs_buffer *out);

/* Reads them into the arena, or points into the cursor's bytes. Together they may have `most_bytes`. */
enum gzs_status gzs_texts_read(struct gzs_work *work, struct gzs_cursor *in, size_t count, size_t most_bytes,
			       struct gzs_span **texts);

#endif
