/* Columns by name, number or pattern. */
#include "schema/schema.h"
#include "text/look.h"
#include "text/pattern.h"

#include <stdio.h>

/* Of a wrong item, a message shows this much. */
#define SHOWN_BYTES 200

size_t gzs_schema_find_column(const struct gzs_schema *schema, const char *name, size_t bytes)
{
	for (size_t i = 0; i < schema->column_count; i++) {
		const char *own = schema->columns[i].name;
		if (own && strlen(own) == bytes && !memcmp(own, name, bytes))
			return i;
	}
	/* A series of a .res.csv goes by its heading too. */
	for (size_t i = 0; schema->results && i < schema->column_count; i++)
		if (gzs_span_equal(gzs_text_trim(schema->names[i]), (struct gzs_span){(const uint8_t *)name, bytes}))
			return i;
	size_t number = 0;
	for (size_t i = 0; i < bytes; i++) {
		if (!gzs_is_digit((uint8_t)name[i]) || number > schema->column_count)
			return GZS_NO_COLUMN;
		number = 10 * number + (size_t)(name[i] - '0');
	}
	return number - 1 < schema->column_count ? number - 1 : GZS_NO_COLUMN;
}

/* One column, or FIRST-LAST with either end left out. */
static bool find_span(const struct gzs_schema *schema, const char *item, size_t bytes, size_t *first, size_t *last)
{
	*first = *last = gzs_schema_find_column(schema, item, bytes);
	for (size_t dash = 0; *first == GZS_NO_COLUMN && dash < bytes && bytes > 1; dash++) {
		if (item[dash] != '-')
			continue;
		*last = dash + 1 < bytes ? gzs_schema_find_column(schema, item + dash + 1, bytes - dash - 1)
					 : schema->column_count - 1;
		if (*last != GZS_NO_COLUMN)
			*first = dash ? gzs_schema_find_column(schema, item, dash) : 0;
	}
	return *first != GZS_NO_COLUMN && *first <= *last;
}

/* A name may have commas in it, so the longest one that the list starts with comes before its first item. */
static size_t item_bytes(const struct gzs_schema *schema, const char *list)
{
	size_t longest = strcspn(list, ",");
	for (size_t i = 0; i < schema->column_count; i++) {
		const char *name = schema->columns[i].name;
		size_t bytes = name ? strlen(name) : 0;
		if (bytes > longest && !strncmp(list, name, bytes) && (!list[bytes] || list[bytes] == ','))
			longest = bytes;
	}
	return longest;
}

/* Appends the columns that one item of a list stands for. It is a pattern only if it is no name, number or range. */
static void put_columns(const struct gzs_schema *schema, const char *item, size_t bytes, struct gzs_buffer *indexes)
{
	size_t first;
	size_t last;
	const bool is_span = find_span(schema, item, bytes, &first, &last);
	for (uint32_t i = is_span ? (uint32_t)first : 0; is_span ? i <= last : i < schema->column_count; i++) {
		const char *name = schema->columns[i].name;
		if (is_span ||
		    (name && gzs_pattern_matches((struct gzs_span){(const uint8_t *)item, bytes}, gzs_span_of(name))))
			gzs_buffer_put(indexes, &i, sizeof i);
	}
}

enum gzs_status gzs_schema_find_some_columns(const struct gzs_schema *schema, const char *list,
					     struct gzs_buffer *indexes, uint8_t *found,
					     char message[GZS_SCHEMA_MESSAGE_BYTES])
{
	const char *const start = list;
	gzs_buffer_clear(indexes);
	do {
		size_t bytes = item_bytes(schema, list);
		const size_t before = indexes->size;
		put_columns(schema, list, bytes, indexes);
		if (found && indexes->size == before && schema->clock != GZS_TIMES_NONE &&
		    gzs_span_equal((struct gzs_span){(const uint8_t *)list, bytes}, gzs_span_of("time")))
			gzs_buffer_put(indexes, &(uint32_t){(uint32_t)schema->time_column}, sizeof(uint32_t));
		if (found && indexes->size > before)
			memset(found + (list - start), true, bytes + 1);
		if (!found && indexes->size == before && !indexes->failed) {
			snprintf(message, GZS_SCHEMA_MESSAGE_BYTES, "--columns: '%.*s' is none of the %zu columns",
				 (int)GZS_MIN(bytes, SHOWN_BYTES), list, schema->column_count);
			return GZS_BAD_ARGUMENT;
		}
		if (indexes->size > GZS_TABLE_MAX_COLUMNS * sizeof(uint32_t)) {
			snprintf(message, GZS_SCHEMA_MESSAGE_BYTES, "--columns: too many columns");
			return GZS_BAD_ARGUMENT;
		}
		list += bytes;
	} while (*list++);
	return gzs_buffer_status(indexes);
}

enum gzs_status gzs_schema_find_columns(const struct gzs_schema *schema, const char *list, struct gzs_buffer *indexes,
					char message[GZS_SCHEMA_MESSAGE_BYTES])
{
	return gzs_schema_find_some_columns(schema, list, indexes, NULL, message);
}

bool gzs_schema_is_border(const struct gzs_schema *schema, size_t index)
{
	const struct gzs_column *column = &schema->columns[index];
	return schema->dialect.separator == '|' && schema->has_header && column->is_empty &&
	       !(column->name && *column->name) && (!index || index + 1 == schema->column_count) &&
	       memchr(schema->preamble.at, '-', schema->preamble.bytes);
}
