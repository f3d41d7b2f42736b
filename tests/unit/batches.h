/* A scan's cells as text, so that two scans can be compared wherever their batches end. */
#ifndef GZS_TESTS_BATCHES_H
#define GZS_TESTS_BATCHES_H

#include "scan/where.h"
#include "streams.h"

#include <inttypes.h>
#include <stdarg.h>

__attribute__((format(printf, 2, 3))) static inline void say(struct gzs_buffer *out, const char *format, ...)
{
	char text[256];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(text, sizeof text, format, arguments);
	va_end(arguments);
	gzs_buffer_put(out, text, strlen(text));
}

/* A misfit is marked with '!'. */
static inline void say_cell(struct gzs_buffer *out, const struct gzs_array *array, size_t row)
{
	struct gzs_cell cell;
	gzs_array_cell(array, row, &cell);
	gzs_buffer_put_byte(out, cell.kind != GZS_CELL_MISSING && !gzs_array_is_valid(array, row) ? '!' : ' ');
	if (cell.kind == GZS_CELL_TEXT) {
		gzs_buffer_put_byte(out, cell.ambiguity ? '?' : '\'');
		gzs_buffer_put(out, cell.text, cell.text_bytes);
	} else if (cell.kind == GZS_CELL_TIME) {
		say(out, "@%" PRId64 ".%09" PRIu32, cell.as.time.seconds, cell.as.time.nanos);
	} else if (cell.kind == GZS_CELL_REAL) {
		say(out, "%a", cell.as.real);
	} else if (cell.kind == GZS_CELL_MISSING) {
		gzs_buffer_put_byte(out, '-');
	} else {
		say(out, cell.kind == GZS_CELL_INTEGER ? "%" PRId64 : "%" PRIu64, cell.as.integer);
	}
}

static inline void say_batch(struct gzs_buffer *out, const struct gzs_batch *batch)
{
	for (size_t row = 0; row < batch->rows; row++) {
		say(out, "%" PRIu64 ":", gzs_batch_row_number(batch, row));
		for (size_t i = 0; i < batch->array_count; i++)
			say_cell(out, &batch->arrays[i], row);
		say_cell(out, &batch->time, row);
		say(out, " %" PRIu32 "\n",
		    batch->nanos && gzs_array_is_valid(&batch->time, row) ? batch->nanos[row] : 0);
	}
}

struct scanned {
	struct gzs_buffer cells;
	enum gzs_status status;
	struct gzs_scan_report report;
};

static inline struct scanned scan_cells(const struct gzs_scan_options *options, const struct gzs_buffer *input)
{
	struct scanned scanned = {0};
	struct gzs_cursor in = {input->data, input->size, false};
	struct gzs_scanner *scanner = gzs_scanner_new(options);
	struct gzs_batch *batch;
	CHECK(scanner);
	gzs_scanner_set_input(scanner, read_cursor, NULL, &in);
	while ((scanned.status = gzs_scanner_next(scanner, &batch)) == GZS_OK && batch)
		say_batch(&scanned.cells, batch);
	scanned.report = gzs_scanner_report(scanner);
	gzs_scanner_free(scanner);
	CHECK(!scanned.cells.failed);
	return scanned;
}

static inline enum gzs_status bind_conditions(void *where, struct gzs_rows *rows, const struct gzs_schema *schema,
					      struct gzs_scan_plan *plan)
{
	(void)schema;
	return gzs_where_bind(where, rows, plan);
}

static inline enum gzs_status test_conditions(void *where, const struct gzs_batch *batch, struct gzs_work *work,
					      uint8_t *keep)
{
	return gzs_where_filter(where, batch, work, keep);
}

/* The conditions end with NULL. Those that are not well formed are left out. */
static inline struct scanned scan_cells_where(struct gzs_scan_options options, const struct gzs_buffer *input,
					      const char *const *conditions)
{
	struct gzs_where where = {0};
	for (; *conditions; conditions++)
		gzs_where_add(&where, *conditions);
	options.on_table = bind_conditions;
	options.filter = test_conditions;
	options.context = &where;
	const struct scanned scanned = scan_cells(&options, input);
	gzs_where_free(&where);
	return scanned;
}

/* Prints the first line in which they differ. */
static inline bool same_cells(const struct gzs_buffer *a, const struct gzs_buffer *b)
{
	size_t line = 0;
	for (size_t i = 0; i < a->size && i < b->size && a->data[i] == b->data[i]; i++)
		line = a->data[i] == '\n' ? i + 1 : line;
	for (int i = 0; i < 2 && !same(a, b); i++) {
		const struct gzs_buffer *cells = i ? b : a;
		const uint8_t *end = cells->size > line ? memchr(cells->data + line, '\n', cells->size - line) : NULL;
		fprintf(stderr, "%.*s\n", end ? (int)(end - (cells->data + line)) : 0,
			end ? (char *)cells->data + line : "");
	}
	return same(a, b);
}

static inline struct gzs_buffer encode_table(const struct gzs_buffer *data, const char *layout, int level,
					     size_t block_bytes)
{
	struct gzs_buffer stream = {0};
	struct gzs_encoder *encoder = gzs_encoder_new();
	CHECK(encoder && gzs_encoder_set_level(encoder, level) == GZS_OK);
	CHECK(gzs_encoder_set_layout(encoder, layout) == GZS_OK);
	CHECK(gzs_encoder_set_block_bytes(encoder, block_bytes) == GZS_OK);
	encode_onto(encoder, data, &stream);
	gzs_encoder_free(encoder);
	return stream;
}

#endif
