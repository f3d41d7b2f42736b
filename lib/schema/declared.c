#include "schema/declared.h"

#include "schema/declaration.h"
#include "schema/value.h"

#include <stdio.h>

struct declared {
	struct gzs_declaration declaration;
	struct gzs_span entry;
	bool is_taken;
};

struct declarations {
	struct declared *columns;
	size_t count;
};

bool gzs_meaning_declares(const struct gzs_meaning *meaning)
{
	return meaning->declarations && !meaning->separator && !meaning->header_line && !meaning->decimal;
}

static enum gzs_status read_all(struct gzs_schema *schema, struct declarations *all)
{
	const char *given = schema->meaning.declarations;
	struct gzs_span text = {gzs_schema_keep(schema, given, strlen(given)), strlen(given)};
	size_t entries = 1;
	for (; *given; given++)
		entries += *given == ';';
	*all = (struct declarations){gzs_arena_take(&schema->arena, entries, sizeof *all->columns), 0};
	if (!text.at || !all->columns)
		return GZS_NO_MEMORY;
	while (text.bytes) {
		struct declared *next = &all->columns[all->count];
		*next = (struct declared){.entry = text};
		GZS_TRY(gzs_declaration_read(&schema->arena, &text, &next->declaration));
		next->entry.bytes -= text.bytes;
		if (strcmp(next->declaration.format, "+s") != 0)
			all->count++;
		else
			schema->declaration = next->entry;
	}
	return GZS_OK;
}

/* The search starts at the column's own place, where it ends unless the table is a cut. */
static struct declared *find(const struct declarations *all, const char *name, size_t place)
{
	struct declared *found = NULL;
	for (size_t i = 0; i < all->count && (!found || found->is_taken); i++) {
		struct declared *column = &all->columns[(place + i) % all->count];
		if (!strcmp(column->declaration.name, name) && (!found || !column->is_taken))
			found = column;
	}
	return found;
}

static void set_time(struct gzs_column *column, const char *format)
{
	const unsigned scale = gzs_format_scale(format);
	const bool has_zone = format[1] == 's' && format[4];
	char example[GZS_TIME_MAX_BYTES + 1] = "2000-01-31";
	struct gzs_instant at;
	if (format[1] != 'd')
		snprintf(example, sizeof example, "%s23:59:59%.*s%s", format[1] == 's' ? "2000-01-31T" : "",
			 scale ? (int)scale + 1 : 0, ".123456789", has_zone ? "Z" : "");
	gzs_time_read(&column->pattern, GZS_ORDER_UNKNOWN, (const uint8_t *)example, strlen(example), &at);
	column->kind = GZS_CELL_TIME;
	column->is_time = column->is_sampled = true;
	column->has_date = column->pattern.has_date;
	column->has_zone = has_zone;
}

/* A type that this release does not know is read as any column is. */
static void set_type(struct gzs_column *column, const struct declared *declared)
{
	const char *format = declared->declaration.format;
	enum gzs_type type;
	if (gzs_format_type(format, &type)) {
		column->declared_type = type;
		column->type = gzs_type_is_float(type) ? GZS_F64 : type == GZS_U64 ? GZS_U64 : GZS_I64;
		column->kind = column->type == GZS_F64 ? GZS_CELL_REAL
			       : type == GZS_U64       ? GZS_CELL_UNSIGNED
						       : GZS_CELL_INTEGER;
		if (gzs_format_is_time(format))
			set_time(column, format);
	} else if (*format && !format[1] && strchr("ubn", *format)) {
		column->kind = GZS_CELL_TEXT;
		column->is_all_text = column->is_sampled = true;
		column->is_declared_boolean = *format == 'b';
	} else {
		return;
	}
	if (!declared->declaration.index || *format == 'u')
		column->declaration = declared->entry;
}

/* The first line is the header if all its names are declared. A shard has none, and then has every column. */
static enum gzs_status name_columns(struct gzs_schema *schema, const struct declarations *all, struct gzs_buffer *name)
{
	schema->has_header = true;
	for (size_t i = 0; schema->has_header && i < schema->column_count; i++) {
		gzs_buffer_clear(name);
		gzs_field_to_exact_utf8(schema->names[i], name);
		gzs_buffer_put_byte(name, 0);
		GZS_TRY(gzs_buffer_status(name));
		schema->has_header = find(all, (const char *)name->data, i) != NULL;
		if (!(schema->columns[i].name = gzs_schema_keep(schema, name->data, name->size)))
			return GZS_NO_MEMORY;
	}
	for (size_t i = 0; i < schema->column_count; i++) {
		struct gzs_column *column = &schema->columns[i];
		if (!schema->has_header) {
			column->name = all->count == schema->column_count ? all->columns[i].declaration.name : NULL;
			schema->names[i].bytes = 0;
		}
		struct declared *declared = column->name ? find(all, column->name, i) : NULL;
		if (declared) {
			declared->is_taken = true;
			column->declaration = declared->entry;
		}
		column->name = column->name && *column->name ? column->name : NULL;
	}
	return GZS_OK;
}

enum gzs_status gzs_schema_declare_names(struct gzs_schema *schema, struct gzs_span first_line)
{
	struct declarations all;
	struct gzs_buffer name = {0};
	GZS_TRY(read_all(schema, &all));
	schema->preamble =
		(struct gzs_span){gzs_schema_keep(schema, first_line.at, first_line.bytes), first_line.bytes};
	if (!schema->preamble.at)
		return GZS_NO_MEMORY;
	gzs_row_read(&schema->dialect, schema->preamble, schema->names, schema->column_count);
	const enum gzs_status status = name_columns(schema, &all, &name);
	gzs_buffer_free(&name);
	schema->preamble.bytes = schema->has_header ? first_line.bytes : 0;
	return status;
}

/* The first timestamp, or else the first date, is the time of a row. */
static void name_time(struct gzs_schema *schema)
{
	size_t time = GZS_NO_COLUMN;
	for (size_t i = schema->column_count; i--;) {
		const struct gzs_column *column = &schema->columns[i];
		if (column->declaration.bytes && column->has_date &&
		    (time == GZS_NO_COLUMN || column->pattern.has_clock || !schema->columns[time].pattern.has_clock))
			time = i;
	}
	char *option = schema->meaning.time_column;
	if (time == GZS_NO_COLUMN || *option)
		return;
	const int bytes = snprintf(option, sizeof schema->meaning.time_column, "%zu", time + 1);
	if (gzs_schema_find_column(schema, option, (size_t)bytes) != time && schema->columns[time].name)
		snprintf(option, sizeof schema->meaning.time_column, "%s", schema->columns[time].name);
}

enum gzs_status gzs_schema_declare_types(struct gzs_schema *schema, const struct gzs_row_sample *sample)
{
	for (size_t i = 0; i < schema->column_count; i++) {
		struct gzs_column *column = &schema->columns[i];
		struct declared declared = {.entry = column->declaration};
		struct gzs_span entry = column->declaration;
		column->declaration.bytes = 0;
		if (!entry.bytes || column->stated)
			continue;
		GZS_TRY(gzs_declaration_read(&schema->arena, &entry, &declared.declaration));
		enum gzs_type type;
		/* The size and the order of numbers may yet show that they are the time. */
		if (gzs_format_type(declared.declaration.format, &type) &&
		    !gzs_format_is_time(declared.declaration.format)) {
			column->stated = gzs_type_is_float(type) ? GZS_STATED_FLOAT : GZS_STATED_INT;
			gzs_schema_sample_column(schema, sample, i);
			column->stated = GZS_STATED_NOTHING;
			column->is_blank = column->is_empty = false;
			column->unit_bytes = 0;
		}
		set_type(column, &declared);
	}
	name_time(schema);
	return GZS_OK;
}
