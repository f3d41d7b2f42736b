/* Writes an ArrowArrayStream as CSV, in a stream whose metadata declares the types. */
#include "scan/arrow/print_rows.h"
#include "scan/dictionary.h"

#include "base/float_mode.h"
#include "stream/encoder.h"
#include "stream/metadata.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

/* Text is passed on in pieces that stay in the cache. */
#define PIECE_BYTES ((size_t)64 << 10)
/* Arrow's own metadata is left out if it has more entries, since it would not fit. */
#define METADATA_MAX_ENTRIES 4096

struct writer {
	struct gzs_encoder *encoder;
	struct ArrowArrayStream *table;
	struct ArrowSchema schema;
	struct ArrowArray batch;
	size_t count; /* of columns */
	struct gzs_arrow_printer *printers;
	struct gzs_row_printer row_printer;
	struct gzs_dictionary *categories; /* for each column, all so far if its indexes are narrow */
	struct gzs_arena arena;
	struct gzs_buffer text;
	uint64_t rows; /* of the batches before this one */
};

__attribute__((format(printf, 3, 4))) static enum gzs_status fail(struct writer *writer, enum gzs_status status,
								  const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(writer->encoder->composed, sizeof writer->encoder->composed, format, arguments);
	va_end(arguments);
	return gzs_encoder_fail(writer->encoder, status, writer->encoder->composed);
}

static enum gzs_status fail_in_table(struct writer *writer)
{
	const char *why = writer->table->get_last_error(writer->table);
	return fail(writer, GZS_IO_FAILED, "the table could not be read: %s", why ? why : "no reason was given");
}

static const char *name_of(const struct writer *writer, size_t column)
{
	const char *name = writer->schema.children[column]->name;
	return name ? name : "";
}

static const char *kind_of(const struct ArrowSchema *field)
{
	static const char *const kinds[][2] = {{"d:", "decimals"},     {"z", "binary"},  {"Z", "binary"},
					       {"vz", "binary"},       {"w:", "binary"}, {"ti", "intervals"},
					       {"+s", "structs"},      {"+m", "maps"},   {"+u", "unions"},
					       {"+r", "encoded runs"}, {"+", "lists"}};
	for (size_t i = 0; i < GZS_COUNT_OF(kinds); i++)
		if (!strncmp(field->format, kinds[i][0], strlen(kinds[i][0])))
			return kinds[i][1];
	return field->dictionary ? "categories that are not strings" : "an unknown type";
}

static enum gzs_status read_schema(struct writer *writer)
{
	const struct ArrowSchema *schema = &writer->schema;
	if (writer->table->get_schema(writer->table, &writer->schema) != 0) {
		writer->schema.release = NULL;
		return fail_in_table(writer);
	}
	if (strcmp(schema->format, "+s") != 0 || schema->n_children < 1 || schema->n_children > GZS_TABLE_MAX_COLUMNS)
		return fail(writer, GZS_BAD_ARGUMENT, "a table has from 1 to %d columns", GZS_TABLE_MAX_COLUMNS);
	const size_t count = (size_t)schema->n_children;
	writer->printers = gzs_arena_take(&writer->arena, count, sizeof *writer->printers);
	writer->categories = gzs_arena_take_zeroed(&writer->arena, count, sizeof *writer->categories);
	if (!writer->printers || !writer->categories)
		return GZS_NO_MEMORY;
	writer->count = count;
	for (size_t i = 0; i < count; i++)
		if (!gzs_arrow_printer_init(&writer->printers[i], schema->children[i]))
			return fail(writer, GZS_BAD_ARGUMENT,
				    "column '%s' holds %s (Arrow's format '%s'), which a table cannot",
				    name_of(writer, i), kind_of(schema->children[i]), schema->children[i]->format);
	writer->row_printer.columns = writer->printers;
	writer->row_printer.count = count;
	return gzs_row_printer_init(&writer->row_printer);
}

/* A scan gives a batch one dictionary for rows of many batches here, so all strings together must suit the indexes. */
static enum gzs_status count_categories(struct writer *writer, size_t column)
{
	const struct gzs_arrow_printer *printer = &writer->printers[column];
	const struct ArrowArray *strings = printer->array->dictionary;
	const unsigned bits = 8 * gzs_type_width(printer->type) - gzs_type_is_signed(printer->type);
	for (size_t i = 0; bits <= 16 && i < (size_t)strings->length; i++) {
		struct gzs_span string;
		uint32_t code = 0;
		if (gzs_arrow_string(printer->string_format, strings, i, &string))
			GZS_TRY(gzs_dictionary_add(&writer->categories[column], string, &code));
		if (code >> bits)
			return fail(writer, GZS_OVER_LIMIT,
				    "column '%s' has more categories in all than its indexes can number",
				    name_of(writer, column));
	}
	return GZS_OK;
}

/* At the end the batch's release is NULL. */
static enum gzs_status read_batch(struct writer *writer)
{
	struct ArrowArray *batch = &writer->batch;
	if (batch->release)
		batch->release(batch);
	if (writer->table->get_next(writer->table, batch) != 0) {
		batch->release = NULL;
		return fail_in_table(writer);
	}
	if (!batch->release)
		return GZS_OK;
	if (batch->n_children != writer->schema.n_children || batch->null_count > 0 || batch->length < 0 ||
	    batch->offset < 0)
		return fail(writer, GZS_BAD_ARGUMENT, "a batch has null rows, or other columns than the schema");
	for (size_t i = 0; i < writer->count; i++) {
		if (!gzs_arrow_printer_take(&writer->printers[i], batch->children[i], batch))
			return fail(writer, GZS_BAD_ARGUMENT, "an array of '%s' does not match its type",
				    name_of(writer, i));
		if (writer->printers[i].is_dictionary)
			GZS_TRY(count_categories(writer, i));
	}
	return GZS_OK;
}

static int32_t take_int32(const char **at)
{
	int32_t value;
	memcpy(&value, *at, sizeof value);
	*at += sizeof value;
	return value;
}

static enum gzs_status declare_metadata(struct writer *writer, const char *at, struct gzs_declaration *declaration)
{
	const int32_t entries = at ? take_int32(&at) : 0;
	const size_t count = entries > 0 && entries <= METADATA_MAX_ENTRIES ? 2 * (size_t)entries : 0;
	struct gzs_span *texts = gzs_arena_take(&writer->arena, count, sizeof *texts);
	if (!texts)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; at += texts[i++].bytes) {
		texts[i].bytes = (size_t)take_int32(&at);
		texts[i].at = (const uint8_t *)at;
	}
	declaration->metadata = texts;
	declaration->metadata_count = count;
	return GZS_OK;
}

static enum gzs_status declare_categories(struct writer *writer, const struct gzs_arrow_printer *printer,
					  struct gzs_declaration *declaration)
{
	const size_t count = GZS_MIN((size_t)printer->array->dictionary->length, GZS_METADATA_MAX_BYTES);
	struct gzs_span *strings = gzs_arena_take(&writer->arena, count, sizeof *strings);
	if (!(declaration->categories = strings))
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++)
		declaration->category_count += gzs_arrow_string(printer->string_format, printer->array->dictionary, i,
								&strings[declaration->category_count]);
	return GZS_OK;
}

/* A header has little room, so what the values do not hang on is left out of it in turn. */
enum detail { ALL, NO_PLAIN_CATEGORIES, NO_METADATA, DETAILS };

static enum gzs_status declare(struct writer *writer, enum detail detail)
{
	struct gzs_declaration whole = {.name = "", .format = "+s"};
	gzs_buffer_clear(&writer->text);
	GZS_TRY(declare_metadata(writer, detail < NO_METADATA ? writer->schema.metadata : NULL, &whole));
	gzs_declaration_write(&whole, &writer->text);
	for (size_t i = 0; i < writer->count; i++) {
		const struct ArrowSchema *field = writer->schema.children[i];
		const struct gzs_arrow_printer *printer = &writer->printers[i];
		struct gzs_declaration column = {.name = name_of(writer, i),
						 .format = printer->spelling == GZS_PRINT_STRING ? "u" : field->format,
						 .index = (char)(field->dictionary ? *field->format : 0),
						 .is_ordered = field->flags & ARROW_FLAG_DICTIONARY_ORDERED};
		GZS_TRY(declare_metadata(writer, detail < NO_METADATA ? field->metadata : NULL, &column));
		if (column.index && writer->batch.release && (detail == ALL || column.is_ordered))
			GZS_TRY(declare_categories(writer, printer, &column));
		gzs_declaration_write(&column, &writer->text);
	}
	gzs_buffer_put_byte(&writer->text, 0);
	GZS_TRY(gzs_buffer_status(&writer->text));
	return gzs_metadata_set(&writer->encoder->metadata, GZS_KEY_COLUMNS, (const char *)writer->text.data);
}

static enum gzs_status begin(struct writer *writer, gzs_write_fn *write, void *context)
{
	struct gzs_encoder *encoder = writer->encoder;
	enum gzs_status status = GZS_OVER_LIMIT;
	for (enum detail detail = ALL; status == GZS_OVER_LIMIT && detail < DETAILS; detail++)
		status = declare(writer, detail);
	if (status == GZS_OVER_LIMIT)
		return fail(writer, status, "the columns' names, types and ordered categories take more than %d bytes",
			    GZS_METADATA_MAX_BYTES);
	GZS_TRY(status);
	gzs_layout_reset(&encoder->options.layout, GZS_LAYOUT_TEXT);
	encoder->options.meaning.declarations = gzs_metadata_get(&encoder->metadata, GZS_KEY_COLUMNS);
	gzs_buffer_clear(&writer->text);
	for (size_t i = 0; i < writer->count; i++) {
		if (gzs_arrow_print_string(gzs_span_of(name_of(writer, i)), &writer->text))
			return fail(writer, GZS_OVER_LIMIT, "the name of column %zu is too long", i + 1);
		gzs_buffer_put_byte(&writer->text, i + 1 < writer->count ? ',' : '\n');
	}
	return gzs_encoder_begin(encoder, write, context);
}

static enum gzs_status pass_on(struct writer *writer)
{
	const size_t bytes = writer->text.size;
	GZS_TRY(gzs_buffer_status(&writer->text));
	writer->text.size = 0;
	return gzs_encoder_write(writer->encoder, writer->text.data, bytes);
}

/* Prints rows from `*row` on, until there is a piece of text. */
static enum gzs_status print_rows(struct writer *writer, size_t *row)
{
	const size_t rows = (size_t)writer->batch.length;
	while (*row < rows && writer->text.size < PIECE_BYTES) {
		const struct gzs_row_run run = {*row, GZS_MIN(*row + writer->row_printer.strip_rows, rows)};
		struct gzs_cell_fault fault;
		const enum gzs_status status = gzs_row_printer_print(&writer->row_printer, run, &writer->text, &fault);
		if (status == GZS_OVER_LIMIT)
			return fail(writer, status, "row %" PRIu64 " of '%s' %s", writer->rows + fault.row + 1,
				    name_of(writer, fault.column), fault.why);
		GZS_TRY(status);
		*row = run.end;
	}
	return GZS_OK;
}

static enum gzs_status write_table(struct writer *writer, gzs_write_fn *write, void *context)
{
	GZS_TRY(read_schema(writer));
	GZS_TRY(read_batch(writer));
	GZS_TRY(begin(writer, write, context));
	while (writer->batch.release) {
		for (size_t row = 0; row < (size_t)writer->batch.length;) {
			struct gzs_float_mode callers;
			gzs_float_mode_enter(&callers);
			const enum gzs_status status = print_rows(writer, &row);
			gzs_float_mode_leave(&callers);
			GZS_TRY(status);
			GZS_TRY(pass_on(writer));
		}
		writer->rows += (uint64_t)writer->batch.length;
		GZS_TRY(read_batch(writer));
	}
	GZS_TRY(pass_on(writer));
	return gzs_encoder_end(writer->encoder);
}

enum gzs_status gzs_encoder_write_table(struct gzs_encoder *encoder, struct ArrowArrayStream *table,
					gzs_write_fn *write, void *context)
{
	struct writer writer = {.encoder = encoder, .table = table};
	if (!encoder)
		return GZS_BAD_ARGUMENT;
	if (!table || !table->release || !write || encoder->open)
		return gzs_encoder_fail(encoder, GZS_BAD_ARGUMENT,
					encoder->open ? "a stream has been begun"
						      : "the table or the write function is null");
	const struct gzs_block_options options = encoder->options;
	const enum gzs_status status = write_table(&writer, write, context);
	gzs_pool_cancel(&encoder->pool);
	encoder->open = false;
	if (status == GZS_NO_MEMORY)
		gzs_encoder_fail(encoder, status, NULL);
	encoder->options = options;
	gzs_metadata_set(&encoder->metadata, GZS_KEY_COLUMNS, NULL);
	if (writer.batch.release)
		writer.batch.release(&writer.batch);
	if (writer.schema.release)
		writer.schema.release(&writer.schema);
	for (size_t i = 0; i < writer.count; i++)
		gzs_dictionary_free(&writer.categories[i]);
	gzs_row_printer_free(&writer.row_printer);
	gzs_arena_free(&writer.arena);
	gzs_buffer_free(&writer.text);
	return status;
}
