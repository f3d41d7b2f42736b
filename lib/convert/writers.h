/* Writers that other formats are built on. */
#ifndef GZS_CONVERT_WRITERS_H
#define GZS_CONVERT_WRITERS_H

#include "convert/model.h"

/* Appends the name of column `index`, or "value", "value2" and so on if it has none. */
void gzs_column_put_name(const struct gzs_schema *schema, size_t index, struct gzs_buffer *out);

GZS_INLINE const char *gzs_time_name(const struct gzs_origin *origin)
{
	return origin->time_name && *origin->time_name ? origin->time_name : "timestamp";
}

/* Appends the time of a row, or nothing if it has none. False if it is no date. */
bool gzs_csv_put_row_time(struct gzs_buffer *out, const struct gzs_batch *batch, size_t row);

enum gzs_status gzs_csv_begin(struct gzs_convert *convert);
enum gzs_status gzs_csv_row(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row);

/* The table's own types, little-endian, with the time first. -p width= replaces those of the values. */
enum gzs_status gzs_records_layout(struct gzs_convert *convert, struct gzs_layout *layout);
/* The time goes to the first i64 field, or else to the first field, and the values to the others in turn. */
enum gzs_status gzs_records_put(struct gzs_convert *convert, const struct gzs_layout *layout,
				const struct gzs_batch *batch);

#endif
