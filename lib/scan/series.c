/* Chooses among series that each have a stream of their own, as if they were the columns of one table. */
#include "scan/labels.h"
#include "scan/rows_state.h"
#include "stream/metadata.h"

/* Of a wrong name, a message shows this much. */
#define SHOWN_BYTES 200

size_t gzs_rows_series(const struct gzs_rows *rows)
{
	for (size_t i = 0; i < rows->schema->column_count; i++)
		if (rows->schema->columns[i].is_labelled &&
		    gzs_metadata_get(&rows->feed.reader.metadata, GZS_KEY_SERIES))
			return i;
	return GZS_NO_COLUMN;
}

enum gzs_status gzs_rows_find_columns(struct gzs_rows *rows, const char *list, struct gzs_buffer *indexes)
{
	const size_t series = gzs_rows_series(rows), bytes = strlen(list) + 1;
	if (series == GZS_NO_COLUMN)
		return gzs_schema_find_columns(rows->schema, list, indexes, rows->message);
	while (rows->listed.size < bytes && !rows->listed.failed)
		gzs_buffer_put_byte(&rows->listed, false);
	GZS_TRY(gzs_buffer_status(&rows->listed));
	const bool has_all = gzs_schema_find_columns(rows->schema, list, indexes, rows->message) == GZS_OK;
	rows->message[0] = '\0';
	GZS_TRY(gzs_schema_find_some_columns(rows->schema, list, indexes, rows->listed.data, rows->message));
	/* A list such as "time,flow" does not ask for the times of other series. */
	bool is_chosen = has_all || !strcmp(list, "time");
	for (size_t i = 0; i < indexes->size / sizeof(uint32_t); i++)
		is_chosen |= gzs_word_get(indexes->data, sizeof(uint32_t), i) == series;
	indexes->size = is_chosen ? indexes->size : 0;
	return GZS_OK;
}

enum gzs_status gzs_rows_check_series(struct gzs_rows *rows, const char *list)
{
	const uint8_t *missed = rows->listed.size ? memchr(rows->listed.data, false, rows->listed.size) : NULL;
	if (!missed)
		return GZS_OK;
	list += missed - rows->listed.data;
	return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "--columns: no series is named '%.*s'",
			     (int)GZS_MIN(strcspn(list, ","), SHOWN_BYTES), list);
}
