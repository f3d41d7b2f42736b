#include "cut/columns.h"

#include "text/dialect.h"

static const uint32_t *indexes_of(const struct gzs_choice *choice)
{
	return (const uint32_t *)(const void *)choice->indexes.data;
}

static size_t count_of(const struct gzs_choice *choice)
{
	return choice->indexes.size / sizeof(uint32_t);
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

static bool add(struct gzs_choice *choice, const struct gzs_sheet *sheet, size_t index)
{
	struct gzs_field field = sheet->details[index].field;
	gzs_buffer_put(&choice->indexes, &(uint32_t){(uint32_t)index}, sizeof(uint32_t));
	if (gzs_sheet_is_text(sheet))
		return count_of(choice) <= GZS_TABLE_MAX_COLUMNS;
	return gzs_layout_add(&choice->layout, field.type, field.big_endian, 1);
}

enum gzs_status gzs_choice_parse(struct gzs_choice *choice, const char *list, struct gzs_rows *rows)
{
	const struct gzs_rows_table *table = &rows->sheet->table;
	gzs_buffer_clear(&choice->indexes);
	gzs_layout_reset(&choice->layout, table->layout->kind);
	do {
		size_t bytes = item_bytes(table, list);
		size_t first;
		size_t last;
		if (!find_span(table, list, bytes, &first, &last))
			return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "--columns: '%.*s' is none of the %zu columns",
					     (int)GZS_MIN(bytes, 200), list, table->column_count);
		for (size_t i = first; i <= last; i++)
			if (!add(choice, rows->sheet, i))
				return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "--columns: too many columns");
		list += bytes;
	} while (*list++);
	return gzs_buffer_status(&choice->indexes);
}

/* What a short row lacks is left empty. */
static void put_fields(const struct gzs_choice *choice, const struct gzs_dialect *dialect,
		       const struct gzs_span *fields, size_t count, struct gzs_buffer *out)
{
	for (size_t i = 0; i < count_of(choice); i++) {
		size_t index = indexes_of(choice)[i];
		struct gzs_span field = index < count ? fields[index] : (struct gzs_span){0};
		if (i && (dialect->separator != GZS_SEPARATOR_BLANKS || (field.bytes && !gzs_is_blank(*field.at))))
			gzs_buffer_put_byte(out, dialect->separator ? dialect->separator : ',');
		gzs_buffer_put(out, field.at, field.bytes);
	}
}

void gzs_choice_put_header(const struct gzs_choice *choice, const struct gzs_sheet *sheet, struct gzs_buffer *out)
{
	struct gzs_row header;
	gzs_buffer_put(out, sheet->preamble.at, gzs_bom_bytes(sheet->preamble.at, sheet->preamble.bytes));
	if (!gzs_header_find(&sheet->dialect, sheet->preamble, &header))
		return;
	put_fields(choice, &sheet->dialect, sheet->names, sheet->table.column_count, out);
	gzs_buffer_put(out, header.text.at + header.text.bytes, header.bytes - header.text.bytes);
}

void gzs_choice_put_row(const struct gzs_choice *choice, const struct gzs_rows *rows, struct gzs_buffer *out)
{
	const struct gzs_sheet *sheet = rows->sheet;
	if (gzs_sheet_is_text(sheet)) {
		size_t text_bytes = rows->scanned.text.bytes;
		put_fields(choice, &sheet->dialect, rows->fields, rows->row.cell_count, out);
		gzs_buffer_put(out, rows->row.bytes + text_bytes, rows->row.size - text_bytes);
		return;
	}
	for (size_t i = 0; i < count_of(choice); i++) {
		struct gzs_field field = sheet->details[indexes_of(choice)[i]].field;
		gzs_buffer_put(out, rows->row.bytes + field.offset, gzs_type_width(field.type));
	}
}

GZS_INLINE void spread(const void *words, size_t count, unsigned width, bool big_endian, uint8_t *to, size_t stride)
{
	for (size_t i = 0; i < count; i++) {
		uint8_t bytes[8];
		uint64_t word = gzs_word_get(words, width, i);
		gzs_store_le64(bytes, big_endian ? __builtin_bswap64(word) >> (64 - 8 * width) : word);
		memcpy(to + i * stride, bytes, width);
	}
}

enum gzs_status gzs_choice_put_records(const struct gzs_choice *choice, struct gzs_work *work,
				       struct gzs_records *records, struct gzs_buffer *out)
{
	size_t stride = choice->layout.record_bytes;
	size_t bytes;
	if (__builtin_mul_overflow(records->count, stride, &bytes))
		return GZS_NO_MEMORY;
	uint8_t *to = gzs_buffer_reserve(out, bytes);
	void *words = gzs_arena_take(&work->arena, records->count, sizeof(uint64_t));
	if (!to || !words)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count_of(choice); i++) {
		struct gzs_field field = records->columns[indexes_of(choice)[i]].field;
		unsigned width = gzs_type_width(field.type);
		GZS_TRY(gzs_records_read_column(work, records, indexes_of(choice)[i], words));
		if (width == 8)
			spread(words, records->count, 8, field.big_endian, to, stride);
		else if (width == 4)
			spread(words, records->count, 4, field.big_endian, to, stride);
		else if (width == 2)
			spread(words, records->count, 2, field.big_endian, to, stride);
		else
			spread(words, records->count, 1, false, to, stride);
		to += width;
	}
	out->size += bytes;
	return GZS_OK;
}

enum gzs_status gzs_choice_put_table(const struct gzs_choice *choice, struct gzs_work *work,
				     const struct gzs_table *table, struct gzs_buffer *out)
{
	return gzs_table_select(work, table, indexes_of(choice), count_of(choice), out);
}

bool gzs_choice_suits_blocks(const struct gzs_choice *choice, const struct gzs_dialect *dialect)
{
	for (size_t i = 1; !gzs_separator_bytes(dialect) && i < count_of(choice); i++)
		if (indexes_of(choice)[i] == 0)
			return false;
	return true;
}
