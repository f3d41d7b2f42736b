/* Passes on to the user what the schema has assumed, once for each table, and only for what is read. */
#include "scan/rows_state.h"
#include "schema/sample.h"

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

void gzs_rows_compare_units(struct gzs_schema *schema, const struct gzs_schema *before)
{
	for (size_t i = 0; i < schema->column_count; i++) {
		const struct gzs_column *column = &schema->columns[i];
		/* The search starts at the same place, since most tables keep the order of the last one. */
		for (size_t k = 0; column->name && column->unit && k < before->column_count; k++) {
			const struct gzs_column *earlier = &before->columns[(i + k) % before->column_count];
			if (!earlier->name || strcmp(earlier->name, column->name) != 0)
				continue;
			if (earlier->unit && strcmp(earlier->unit, column->unit) != 0)
				gzs_schema_doubt(
					schema, i,
					"'%.100s' is in %.40s, but in %.40s in the table before; its numbers are "
					"not converted",
					column->name, column->unit, earlier->unit);
			break;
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
