#include "schema/schema.h"

/* A line is compared with this much of the preamble's end. */
#define REPEATED_BYTES 4096

bool gzs_schemas_split_alike(const struct gzs_schema *a, const struct gzs_schema *b)
{
	return a->column_count == b->column_count && gzs_layout_equal(&a->layout, &b->layout) &&
	       a->encoding == b->encoding && a->syntax.format == b->syntax.format &&
	       gzs_dialects_split_alike(&a->dialect, &b->dialect);
}

bool gzs_schemas_alike(const struct gzs_schema *a, const struct gzs_schema *b)
{
	bool alike = gzs_schemas_split_alike(a, b);
	for (size_t i = 0; alike && i < a->column_count; i++) {
		const char *name = a->columns[i].name;
		alike = name && b->columns[i].name ? !strcmp(name, b->columns[i].name) : name == b->columns[i].name;
	}
	return alike;
}

size_t gzs_schema_count_lines(const struct gzs_schema *schema, struct gzs_span text)
{
	const uint8_t line = gzs_line_byte(&schema->dialect);
	size_t lines = 0;
	for (const uint8_t *at; text.bytes && (at = memchr(text.at, line, text.bytes)); lines++)
		text = gzs_span_after(text, (size_t)(at - text.at) + 1);
	return lines;
}

bool gzs_schema_has_words(const struct gzs_schema *schema, struct gzs_span line)
{
	line = gzs_span_after(line, gzs_bom_bytes(line.at, line.bytes));
	for (size_t i = 0; i < line.bytes && *line.at != '#'; i++)
		if (line.at[i] > ' ' && line.at[i] != '"' && line.at[i] != schema->dialect.separator)
			return true;
	return false;
}

bool gzs_schema_repeats_preamble(const struct gzs_schema *schema, struct gzs_span line)
{
	struct gzs_span text = schema->preamble;
	line = gzs_span_after(line, gzs_bom_bytes(line.at, line.bytes));
	text = gzs_span_after(text, text.bytes - GZS_MIN(text.bytes, line.bytes + REPEATED_BYTES));
	text = gzs_span_after(text, gzs_bom_bytes(text.at, text.bytes));
	while (text.bytes) {
		struct gzs_row row = gzs_row_read(&schema->dialect, text, NULL, 0);
		if (gzs_span_equal(row.text, line))
			return true;
		text = gzs_span_after(text, row.bytes);
	}
	return false;
}

size_t gzs_schema_time_columns(const struct gzs_schema *schema, size_t columns[GZS_TIME_MAX_COLUMNS])
{
	memcpy(columns, schema->time_parts.columns, sizeof schema->time_parts.columns);
	return schema->time_parts.count;
}

bool gzs_schema_is_time_part(const struct gzs_schema *schema, size_t column)
{
	for (size_t i = 0; i < schema->time_parts.count; i++)
		if (schema->time_parts.columns[i] == column)
			return true;
	return false;
}
