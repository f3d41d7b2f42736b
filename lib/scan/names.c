/* Columns by name or number. */
#include "scan/rows_state.h"

/* Of a wrong item, a message shows this much. */
#define SHOWN_BYTES 200

size_t gzs_rows_find_column(const struct gzs_rows_table *table, const char *name, size_t bytes)
{
	for (size_t i = 0; i < table->column_count; i++) {
		const char *own = table->columns[i].name;
		if (own && strlen(own) == bytes && !memcmp(own, name, bytes))
			return i;
	}
	size_t number = 0;
	for (size_t i = 0; i < bytes; i++) {
		if (!gzs_is_digit((uint8_t)name[i]) || number > table->column_count)
			return GZS_NO_COLUMN;
		number = 10 * number + (size_t)(name[i] - '0');
	}
	return number - 1 < table->column_count ? number - 1 : GZS_NO_COLUMN;
}

/* One column, or FIRST-LAST with either end left out. */
static bool find_span(const struct gzs_rows_table *table, const char *item, size_t bytes, size_t *first, size_t *last)
{
	*first = *last = gzs_rows_find_column(table, item, bytes);
	for (size_t dash = 0; *first == GZS_NO_COLUMN && dash < bytes && bytes > 1; dash++) {
		if (item[dash] != '-')
			continue;
		*last = dash + 1 < bytes ? gzs_rows_find_column(table, item + dash + 1, bytes - dash - 1)
					 : table->column_count - 1;
		if (*last != GZS_NO_COLUMN)
			*first = dash ? gzs_rows_find_column(table, item, dash) : 0;
	}
	return *first != GZS_NO_COLUMN && *first <= *last;
}

/* A name may have commas in it, so the longest one that the list starts with comes before its first item. */
static size_t item_bytes(const struct gzs_rows_table *table, const char *list)
{
	size_t longest = strcspn(list, ",");
	for (size_t i = 0; i < table->column_count; i++) {
		const char *name = table->columns[i].name;
		size_t bytes = name ? strlen(name) : 0;
		if (bytes > longest && !strncmp(list, name, bytes) && (!list[bytes] || list[bytes] == ','))
			longest = bytes;
	}
	return longest;
}

enum gzs_status gzs_rows_find_columns(struct gzs_rows *rows, const char *list, struct gzs_buffer *indexes)
{
	const struct gzs_rows_table *table = &rows->schema->table;
	gzs_buffer_clear(indexes);
	do {
		size_t bytes = item_bytes(table, list);
		size_t first;
		size_t last;
		if (!find_span(table, list, bytes, &first, &last))
			return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "--columns: '%.*s' is none of the %zu columns",
					     (int)GZS_MIN(bytes, SHOWN_BYTES), list, table->column_count);
		for (uint32_t i = (uint32_t)first; i <= last; i++)
			gzs_buffer_put(indexes, &i, sizeof i);
		if (indexes->size > GZS_TABLE_MAX_COLUMNS * sizeof(uint32_t))
			return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "--columns: too many columns");
		list += bytes;
	} while (*list++);
	return gzs_buffer_status(indexes);
}
