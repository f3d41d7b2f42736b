/* Passes on to the user what the schema has assumed, once for each table, and only for what is read. */
#include "scan/rows_state.h"

#include <stdarg.h>
#include <stdio.h>

void gzs_rows_warn(const struct gzs_rows *rows, const char *format, ...)
{
	const struct gzs_meaning *meaning = &rows->options.meaning;
	char message[GZS_SCHEMA_MESSAGE_BYTES];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(message, sizeof message, format, arguments);
	va_end(arguments);
	if (meaning->warn)
		meaning->warn(meaning->warn_context, message);
}

void gzs_rows_warn_of_column(struct gzs_rows *rows, size_t column)
{
	const struct gzs_schema *schema = rows->schema;
	for (size_t i = 0; i < schema->doubt_count; i++) {
		if (schema->doubts[i].column == column && !(rows->spoken.doubts >> i & 1)) {
			rows->spoken.doubts |= 1U << i;
			gzs_rows_warn(rows, "%s", schema->doubts[i].text);
		}
	}
}

void gzs_rows_watch_times(struct gzs_rows *rows, int64_t least, int64_t most)
{
	char message[GZS_SCHEMA_MESSAGE_BYTES];
	if (!rows->watches_times || !gzs_schema_doubt_times(rows->schema, least, most, message))
		return;
	rows->watches_times = false;
	gzs_rows_warn(rows, "%s", message);
}
