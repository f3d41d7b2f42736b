/* Prints each row that a scan of standard input gives, as a JSON object of its cells that are not missing. */
#include "scan/scan.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

static ptrdiff_t read_input(void *context, void *data, size_t bytes)
{
	(void)context;
	return read(STDIN_FILENO, data, bytes);
}

static void print_string(const char *text, size_t bytes)
{
	putchar('"');
	for (const unsigned char *at = (const unsigned char *)text; bytes--; at++)
		printf(*at < ' ' || *at == '"' || *at == '\\' ? "\\u%04x" : "%c", *at);
	putchar('"');
}

static void print_cell(const struct gzs_cell *cell)
{
	if (cell->kind == GZS_CELL_TEXT)
		print_string(cell->text, cell->text_bytes);
	else if (cell->kind == GZS_CELL_TIME)
		printf("{\"seconds\":%" PRId64 ",\"nanos\":%" PRIu32 "}", cell->as.time.seconds, cell->as.time.nanos);
	else if (cell->kind == GZS_CELL_INTEGER)
		printf("%" PRId64, cell->as.integer);
	else if (cell->kind == GZS_CELL_UNSIGNED)
		printf("%" PRIu64, cell->as.large);
	else if (isinf(cell->number))
		printf("%sInfinity", cell->number < 0 ? "-" : "");
	else
		printf("%.17e", cell->number);
}

static void print_row(const struct gzs_batch *batch, size_t row)
{
	const char *before = "";
	putchar('{');
	for (size_t i = 0; i < batch->array_count; i++) {
		const char *name = batch->schema->columns[i].name ? batch->schema->columns[i].name : "";
		struct gzs_cell cell;
		gzs_array_cell(&batch->arrays[i], row, &cell);
		if (cell.kind == GZS_CELL_MISSING)
			continue;
		printf("%s", before);
		print_string(name, strlen(name));
		putchar(':');
		print_cell(&cell);
		before = ",";
	}
	puts("}");
}

int main(void)
{
	struct gzs_scanner *scanner = gzs_scanner_new(&(struct gzs_scan_options){.threads = 1});
	struct gzs_batch *batch;
	enum gzs_status status;
	if (!scanner)
		return 1;
	gzs_scanner_set_input(scanner, read_input, NULL, NULL);
	while ((status = gzs_scanner_next(scanner, &batch)) == GZS_OK && batch)
		for (size_t row = 0; row < batch->rows; row++)
			print_row(batch, row);
	if (status != GZS_OK)
		fprintf(stderr, "cells: %s: %s\n", gzs_status_text(status),
			gzs_rows_message(gzs_scanner_rows(scanner)));
	gzs_scanner_free(scanner);
	return status != GZS_OK;
}
