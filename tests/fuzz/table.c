/* Any bytes as a table, or as the bare blocks of one: every cell and time of every row is read. */
#include "fuzz.h"
#include "rows/rows.h"

#define MAX_CELLS 20000

static void read_rows(struct gzs_rows *rows)
{
	const struct gzs_row *row;
	size_t cells = 0;
	for (uint64_t number = 1; cells++ < MAX_CELLS && gzs_rows_next(rows, &row) == GZS_OK && row; number++) {
		CHECK(row->number == number);
		/* Hashing and measuring make the sanitizer look at every byte that the caller is offered. */
		gzs_check(false, row->bytes, row->size);
		for (size_t column = 0; column < row->table->column_count; column++, cells++) {
			struct gzs_cell cell;
			if (gzs_rows_cell(rows, column, &cell) == GZS_OK && cell.kind == GZS_CELL_TEXT)
				gzs_check(false, cell.text, cell.text_bytes);
			const char *name = row->table->columns[column].name;
			if (name && number == 1)
				gzs_check(false, name, strlen(name));
		}
		struct gzs_row_time time;
		CHECK(gzs_rows_time(rows, &time) == GZS_OK || gzs_rows_message(rows));
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	struct gzs_cursor in = {.at = data, .left = bytes};
	struct gzs_rows_options options = {.meaning = read_meaning(&in)};
	struct gzs_buffer stream = {0};
	if (gzs_cursor_byte(&in) & 1) {
		stream = seal_blocks(&in);
		in = (struct gzs_cursor){.at = stream.data, .left = stream.size};
	}
	struct gzs_rows *rows = gzs_rows_new(&options, read_cursor, &in);
	CHECK(rows);
	read_rows(rows);
	gzs_rows_free(rows);
	gzs_buffer_free(&stream);
	return 0;
}
