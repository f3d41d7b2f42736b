/*
 * From a block's stored columns to a batch, without printing them.
 *
 * How a column is stored says nothing sure about what it means: that is for the schema. So each way of spelling a
 * value (a shape, or a time's pattern) is first tried on a few probes, which are printed and read by the schema's
 * rules. Only if those come back unchanged are its values taken as they are. All other cells are printed and read.
 */
#ifndef GZS_SCAN_STORED_H
#define GZS_SCAN_STORED_H

#include "block/records.h"
#include "block/table/load.h"
#include "scan/scan.h"

/* Whether the schema takes every coded row of the table for data, and its first `head_bytes` are all that is no row. */
enum gzs_status gzs_stored_table_suits(struct gzs_work *work, const struct gzs_schema *schema,
				       const struct gzs_scan_plan *plan, const struct gzs_table *table,
				       size_t head_bytes, bool *suits);

/* Clears `suits` unless a column's strings, and a number in each of its shapes, all show that their rows are data. */
enum gzs_status gzs_stored_column_shows_data(struct gzs_work *work, const struct gzs_schema *schema,
					     const struct gzs_table *table, size_t index, bool *suits);

/*
 * These fill a batch that has been begun with room for the block's rows. The caller releases the work's arena. Some of
 * the rows that fail `where`, which may be NULL, are left out.
 */
enum gzs_status gzs_stored_table_read(struct gzs_work *work, const struct gzs_table *table, bool misfits_only,
				      const struct gzs_where *where, struct gzs_batch *batch);
enum gzs_status gzs_stored_records_read(struct gzs_work *work, struct gzs_records *records, struct gzs_batch *batch);

/* Appends records as they lie in a file to a batch that has room for them. */
enum gzs_status gzs_batch_put_records(struct gzs_batch *batch, const uint8_t *records, size_t count);

/* One loaded column of a table, and what it takes to print its cells. */
struct gzs_stored_column {
	const struct gzs_table_column *column;
	const struct gzs_items *items;
	size_t index; /* in the schema */
	struct gzs_time_printer *times;
	uint8_t *room;
};

/* The rest of it lives in the work's arena. */
enum gzs_status gzs_stored_column_init(struct gzs_work *work, const struct gzs_loaded *loaded, size_t index,
				       struct gzs_stored_column *stored);

/* Whether a row has a value in a shape, and not one of the column's strings. Items count such rows. */
GZS_INLINE bool gzs_stored_has_item(const struct gzs_stored_column *stored, size_t row)
{
	return !stored->column->choices || stored->column->choices[row] < stored->column->shape_count;
}

/* The text of a row, valid until the next call. `item` is the number of items before it. */
enum gzs_status gzs_stored_field(const struct gzs_stored_column *stored, size_t row, size_t item,
				 struct gzs_span *field);

/* Fills all rows of an array, which need not be the batch's own. */
enum gzs_status gzs_stored_column_read(struct gzs_work *work, const struct gzs_stored_column *stored,
				       struct gzs_batch *batch, struct gzs_array *array);

/* Sets each row's time, from the loaded columns and any arrays of them that the batch has. */
enum gzs_status gzs_stored_times_read(struct gzs_work *work, const struct gzs_loaded *loaded, struct gzs_batch *batch);

/* Among converted values: this one must be printed and read. It is INT64_MIN and -0.0, which are then read too. */
#define GZS_UNCONVERTED (UINT64_C(1) << 63)

/* Whether the values stand for integers, to which they convert exactly. */
bool gzs_stored_has_integers(const struct gzs_table_column *column);

/* Whether the schema reads numbers in this shape as what they are stored as. */
bool gzs_shape_is_plain(const struct gzs_schema *schema, size_t index, const struct gzs_table_column *column,
			size_t shape);

/* The double nearest to the printed digits. An f32 is printed short, so that is not the f32 widened. */
bool gzs_stored_number(const struct gzs_table_column *column, size_t shape, int64_t value, double *number);

/* Converts `count` stored numbers or times to 8-byte values of a type. Returns whether any is GZS_UNCONVERTED. */
bool gzs_stored_convert(const struct gzs_kernels *kernels, const struct gzs_schema *schema,
			const struct gzs_table_column *column, const void *values, size_t count,
			struct gzs_array_type as, uint64_t *to);

#endif
