#include "query/columns.h"

#include "block/transpose.h"
#include "container/res_csv.h"
#include "text/dialect.h"

enum gzs_status gzs_choice_parse(struct gzs_choice *choice, const char *list, struct gzs_rows *rows)
{
	GZS_TRY(gzs_rows_find_columns(rows, list, &choice->list));
	choice->indexes = (const uint32_t *)(const void *)choice->list.data;
	choice->count = choice->list.size / sizeof *choice->indexes;
	gzs_layout_reset(&choice->layout, rows->schema->layout.kind);
	if (rows->schema->syntax.format)
		return gzs_choice_prepare_lines(choice, rows);
	for (size_t i = 0; !gzs_schema_is_text(rows->schema) && i < choice->count; i++) {
		GZS_TRY(gzs_rows_check_readable(rows, choice->indexes[i]));
		struct gzs_field field = rows->schema->columns[choice->indexes[i]].field;
		if (!gzs_layout_add_field(&choice->layout, field, 1))
			return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "--columns: too many fields for a record");
	}
	return GZS_OK;
}

uint32_t gzs_choice_place(const struct gzs_choice *choice, size_t column)
{
	for (uint32_t i = 0; i < choice->count; i++)
		if (choice->indexes[i] + 1 == column)
			return i + 1;
	return 0;
}

void gzs_choice_adapt(struct gzs_choice *choice, const struct gzs_schema *schema, struct gzs_table_plan *plan)
{
	struct gzs_dialect *dialect = &plan->dialect;
	uint32_t key = gzs_choice_place(choice, dialect->key + 1);
	for (uint32_t i = 0; !key && i < choice->count; i++) {
		const struct gzs_column *column = &schema->columns[choice->indexes[i]];
		key = column->is_time || column->is_number ? i + 1 : 0;
		dialect->key_is_time = column->is_time;
	}
	dialect->key = key ? key - 1 : 0;
	dialect->columns = (uint32_t)choice->count;
	if (choice->count == 1)
		dialect->separator = GZS_SEPARATOR_NONE;
	else if (dialect->separator == GZS_SEPARATOR_NONE)
		dialect->separator = schema->decimal == ',' ? ';' : ',';
	choice->separator = dialect->separator;
	plan->time_column = gzs_choice_place(choice, plan->time_column);
	plan->clock_column = plan->time_column ? gzs_choice_place(choice, plan->clock_column) : 0;
}

/* What a short row lacks is left empty. */
static void put_fields(const struct gzs_choice *choice, const struct gzs_span *fields, size_t count,
		       struct gzs_buffer *out)
{
	for (size_t i = 0; i < choice->count; i++) {
		size_t index = choice->indexes[i];
		struct gzs_span field = index < count ? fields[index] : (struct gzs_span){0};
		if (i && (choice->separator != GZS_SEPARATOR_BLANKS || (field.bytes && !gzs_is_blank(*field.at))))
			gzs_buffer_put_byte(out, choice->separator);
		gzs_buffer_put(out, field.at, field.bytes);
	}
}

bool gzs_choice_keeps_results(const struct gzs_choice *choice, const struct gzs_schema *schema)
{
	bool keeps = schema->results && choice->count > 1 && choice->indexes[0] == 0;
	for (size_t i = 1; keeps && i < choice->count; i++)
		keeps = choice->indexes[i] && choice->indexes[i] <= schema->results->count;
	return keeps;
}

void gzs_choice_put_header(const struct gzs_choice *choice, const struct gzs_schema *schema, struct gzs_buffer *out)
{
	struct gzs_row header;
	if (gzs_choice_keeps_results(choice, schema)) {
		gzs_res_csv_put_header(schema->results, schema->preamble, choice->indexes + 1, choice->count - 1, out);
		return;
	}
	gzs_buffer_put(out, schema->preamble.at, gzs_bom_bytes(schema->preamble.at, schema->preamble.bytes));
	if (!gzs_header_find(&schema->dialect, schema->preamble, &header))
		return;
	put_fields(choice, schema->names, schema->column_count, out);
	gzs_buffer_put(out, header.text.at + header.text.bytes, header.bytes - header.text.bytes);
}

void gzs_choice_put_row(const struct gzs_choice *choice, const struct gzs_rows *rows, struct gzs_buffer *out)
{
	const struct gzs_schema *schema = rows->schema;
	if (schema->syntax.format) {
		gzs_choice_put_line(choice, rows, out);
		return;
	}
	if (gzs_schema_is_text(schema)) {
		size_t text_bytes = rows->scanned.text.bytes;
		put_fields(choice, rows->fields, rows->row.cell_count, out);
		gzs_buffer_put(out, rows->row.bytes + text_bytes, rows->row.size - text_bytes);
		return;
	}
	for (size_t i = 0; i < choice->count; i++) {
		struct gzs_field field = schema->columns[choice->indexes[i]].field;
		gzs_buffer_put(out, rows->row.bytes + field.offset, gzs_field_bytes(field));
	}
}

enum gzs_status gzs_choice_put_records(const struct gzs_choice *choice, struct gzs_work *work,
				       struct gzs_records *records, struct gzs_buffer *out)
{
	size_t bytes;
	if (__builtin_mul_overflow(records->count, choice->layout.record_bytes, &bytes))
		return GZS_NO_MEMORY;
	uint8_t *to = gzs_buffer_reserve(out, bytes);
	uint8_t **columns = gzs_transpose_room(work, &choice->layout, records->count);
	if (!to || !columns)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < choice->count; i++)
		GZS_TRY(gzs_records_read_column(work, records, choice->indexes[i], columns[i]));
	gzs_transpose_join(work->kernels, &choice->layout, columns, records->count, to);
	out->size += bytes;
	return GZS_OK;
}

bool gzs_choice_suits_blocks(const struct gzs_choice *choice, const struct gzs_dialect *dialect)
{
	for (size_t i = 1; !gzs_separator_bytes(dialect) && i < choice->count; i++)
		if (choice->indexes[i] == 0)
			return false;
	return true;
}
