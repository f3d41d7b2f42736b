#include "inspect/schema_report.h"

#include "scan/rows.h"
#include "text/dialect.h"
#include "text/time_format.h"

/* One line for a terminal, or one member of a JSON object. Values are as the reading options take them. */
struct printer {
	struct gzs_buffer out;
	enum gzs_medium medium;
};

static void print_key(struct printer *to, const char *key)
{
	gzs_print(&to->out, to->medium == GZS_FOR_JSON ? ",\"" : "  ");
	for (; *key; key++)
		gzs_buffer_put_byte(&to->out, *key == '_' && to->medium != GZS_FOR_JSON ? ' ' : (uint8_t)*key);
	gzs_print(&to->out, to->medium == GZS_FOR_JSON ? "\":" : "\t");
}

static void end_item(struct printer *to)
{
	if (to->medium != GZS_FOR_JSON)
		gzs_buffer_put_byte(&to->out, '\n');
}

static void print_string(struct printer *to, const char *key, const char *value)
{
	print_key(to, key);
	gzs_print_string(&to->out, to->medium, value);
	end_item(to);
}

/* A line of 0 is none. */
static void print_line(struct printer *to, const char *key, uint64_t line)
{
	print_key(to, key);
	if (line)
		gzs_print(&to->out, "%llu", (unsigned long long)line);
	else
		gzs_print_string(&to->out, to->medium, NULL);
	end_item(to);
}

static void print_dialect(struct printer *to, const struct gzs_schema *schema)
{
	static const char *const encodings[] = {"bytes", "utf-16le", "utf-16be"};
	const char separator[] = {(char)schema->dialect.separator, '\0'};
	struct gzs_row header;
	const bool has_header = schema->has_header && gzs_header_find(&schema->dialect, schema->preamble, &header);
	const struct gzs_span above = {schema->preamble.at,
				       has_header ? (size_t)(header.text.at - schema->preamble.at) : 0};
	print_string(to, "encoding", encodings[schema->encoding]);
	print_string(to, "separator",
		     *separator == '\t'  ? "tab"
		     : *separator == ' ' ? "blank"
		     : *separator        ? separator
					 : NULL);
	print_string(to, "decimal", schema->decimal == ',' ? "comma" : schema->decimal ? "point" : NULL);
	print_line(to, "header_line", has_header ? 1 + gzs_schema_count_lines(schema, above) : 0);
	print_line(to, "first_row_line", schema->first_line);
}

/* NULL for a column that no pattern reads. */
static const char *format_of(const struct gzs_schema *schema, size_t index, char room[GZS_TIME_FORMAT_BYTES])
{
	const struct gzs_column *column = &schema->columns[index];
	if (!column->is_time || column->spelling)
		return column->spelling == GZS_SPELLED_BY_FORMAT ? schema->meaning.time_format : NULL;
	gzs_time_pattern_to_format(&column->pattern, room);
	/* The pattern is that of the likelier order, which an option may have overruled. */
	char *day = strstr(room, "%d");
	char *month = strstr(room, "%m");
	if (day && month && column->pattern.order &&
	    (column->order == GZS_ORDER_DMY || column->order == GZS_ORDER_MDY) &&
	    (day < month) != (column->order == GZS_ORDER_DMY)) {
		day[1] = 'm';
		month[1] = 'd';
	}
	return room;
}

static const char *part_format(const struct gzs_schema *schema, size_t part, char room[GZS_TIME_FORMAT_BYTES])
{
	static const char *const formats[] = {
		[GZS_ROLE_YEAR] = "%Y", [GZS_ROLE_MONTH] = "%m",  [GZS_ROLE_DAY] = "%d",    [GZS_ROLE_YEAR_DAY] = "%j",
		[GZS_ROLE_HOUR] = "%H", [GZS_ROLE_MINUTE] = "%M", [GZS_ROLE_SECOND] = "%S", [GZS_ROLE_MERIDIEM] = "%p"};
	const size_t index = schema->time_parts.columns[part];
	const enum gzs_time_role role = schema->time_parts.roles[part];
	const unsigned width = schema->columns[index].width;
	if (role == GZS_ROLE_FORMAT)
		return part ? NULL : schema->meaning.time_format;
	if (role == GZS_ROLE_CLOCK && !schema->columns[index].is_time)
		return width > 6 ? "%H%M%S%f" : width > 4 ? "%H%M%S" : width > 2 ? "%H%M" : "%H";
	if (role == GZS_ROLE_YEAR && width == 2)
		return "%y";
	return formats[role] ? formats[role] : format_of(schema, index, room);
}

static const char *time_unit_of(const struct gzs_schema *schema)
{
	if (schema->clock == GZS_TIMES_NONE)
		return NULL;
	const struct gzs_column *column = &schema->columns[schema->time_column];
	if (column->spelling == GZS_SPELLED_AS_SERIAL || column->spelling == GZS_SPELLED_AS_TICKS)
		return gzs_time_origin_name(column->spelling == GZS_SPELLED_AS_SERIAL ? GZS_ORIGIN_SERIAL
										      : GZS_ORIGIN_TICKS);
	return gzs_time_unit_name(schema->time_unit);
}

static void print_time(struct printer *to, const struct gzs_schema *schema)
{
	const bool is_json = to->medium == GZS_FOR_JSON;
	const size_t count = schema->time_parts.count;
	struct gzs_buffer format = {0};
	print_key(to, "time_columns");
	gzs_print(&to->out, is_json ? "[" : count ? "" : "-");
	for (size_t i = 0; i < count; i++) {
		char room[GZS_TIME_FORMAT_BYTES];
		const char *own = part_format(schema, i, room);
		gzs_print(&to->out, i ? ",%zu" : "%zu", schema->time_parts.columns[i] + 1);
		if (own)
			gzs_print(&format, format.size ? " %s" : "%s", own);
	}
	if (is_json)
		gzs_print(&to->out, "]");
	end_item(to);
	gzs_buffer_put_byte(&format, '\0');
	to->out.failed |= format.failed;
	print_string(to, "time_format", format.size > 1 && !format.failed ? (const char *)format.data : NULL);
	print_string(to, "time_unit", time_unit_of(schema));
	gzs_buffer_free(&format);
}

static const char *type_of(const struct gzs_schema *schema, const struct gzs_column *column)
{
	static const char *const kinds[] = {"text", "int", "int", "float", "time", "text"};
	return gzs_schema_is_text(schema) ? kinds[column->kind] : gzs_type_name(column->type);
}

static void print_columns(struct printer *to, const struct gzs_schema *schema)
{
	static const char *const keys[] = {"name", "type", "unit", "format"};
	const bool is_json = to->medium == GZS_FOR_JSON;
	const size_t start = to->out.size;
	gzs_print(&to->out, is_json ? ",\"columns\":[" : "  #\tname\ttype\tunit\tformat\n");
	for (size_t i = 0; i < schema->column_count; i++) {
		const struct gzs_column *column = &schema->columns[i];
		char room[GZS_TIME_FORMAT_BYTES];
		const char *values[] = {column->name, type_of(schema, column), column->unit,
					format_of(schema, i, room)};
		if (!is_json)
			gzs_print(&to->out, "  %zu", i + 1);
		for (size_t k = 0; k < GZS_COUNT_OF(keys); k++) {
			if (is_json)
				gzs_print(&to->out, "%s\"%s\":", k ? "," : i ? ",{" : "{", keys[k]);
			else
				gzs_print(&to->out, "\t");
			gzs_print_string(&to->out, to->medium, values[k]);
		}
		gzs_print(&to->out, is_json ? "}" : "\n");
	}
	if (is_json)
		gzs_print(&to->out, "]");
	else
		gzs_print_align(&to->out, start, "rllll");
}

/* Adds an item to the list of all that is in doubt. */
static void print_doubt(struct printer *to, size_t *count, const char *text)
{
	gzs_print(&to->out, to->medium == GZS_FOR_JSON ? *count ? "," : "" : *count ? "  " : "\n  ");
	gzs_print_string(&to->out, to->medium, text);
	end_item(to);
	++*count;
}

static void print_doubts(struct printer *to, const struct gzs_schema *schema)
{
	size_t count = 0;
	unsigned open_orders = 0;
	if (to->medium == GZS_FOR_JSON)
		gzs_print(&to->out, ",\"doubts\":[");
	for (size_t i = 0; i < schema->column_count; i++)
		open_orders |= schema->columns[i].open_orders;
	if (schema->time_is_in_doubt)
		print_doubt(to, &count, schema->no_time);
	if (open_orders)
		print_doubt(to, &count, "the dates may have their day or their month first: give --date-order");
	if (schema->decimal_doubted && !schema->decimal)
		print_doubt(to, &count, "the numbers may have a decimal mark or a thousands mark: give --decimal");
	for (size_t i = 0; i < schema->doubt_count; i++)
		print_doubt(to, &count, schema->doubts[i].text);
	if (to->medium == GZS_FOR_JSON)
		gzs_print(&to->out, "]}\n");
}

static enum gzs_status print_schema(struct gzs_job *job, const struct gzs_schema *schema, enum gzs_medium medium)
{
	struct printer to = {.medium = medium};
	if (medium == GZS_FOR_JSON)
		gzs_print(&to.out, "{\"file\":");
	gzs_print_string(&to.out, medium, job->name);
	if (medium != GZS_FOR_JSON)
		gzs_print(&to.out, ":\n");
	const size_t start = to.out.size;
	const enum gzs_line_format format = schema->syntax.format;
	print_string(&to, "layout",
		     format                       ? gzs_line_format_name(format)
		     : gzs_schema_is_text(schema) ? "text"
						  : "records");
	if (gzs_schema_is_text(schema) && !format)
		print_dialect(&to, schema);
	print_time(&to, schema);
	if (medium != GZS_FOR_JSON) {
		gzs_print_align(&to.out, start, "ll");
		gzs_print(&to.out, "\n");
	}
	print_columns(&to, schema);
	print_doubts(&to, schema);
	const enum gzs_status status = gzs_print_flush(&to.out, job->write, job->output);
	gzs_buffer_free(&to.out);
	return status;
}

enum gzs_status gzs_report_schema(struct gzs_job *job, const struct gzs_layout *layout, enum gzs_medium medium)
{
	struct gzs_rows_options options = {
		.layout = *layout, .meaning = job->meaning, .memory_limit = job->memory_limit};
	/* The report has the warnings in it. */
	options.meaning.warn = NULL;
	struct gzs_rows *rows = gzs_rows_new(&options, job->read, job->input);
	const struct gzs_data_row *row;
	if (!rows)
		return GZS_NO_MEMORY;
	enum gzs_status status = gzs_rows_next(rows, &row);
	if (status != GZS_OK)
		gzs_job_fail(job, status, "%s", gzs_rows_message(rows));
	else if (gzs_rows_table(rows))
		status = print_schema(job, gzs_rows_table(rows), medium);
	else
		status = gzs_job_fail(job, GZS_BAD_ARGUMENT, "found no table; if it is one, give --separator");
	gzs_rows_free(rows);
	return status;
}
