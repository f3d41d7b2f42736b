/* Any bytes as a table, or as the bare blocks of one: each cell and time is read, or a report is made on them. */
#include "fuzz.h"

#include "inspect/describe.h"
#include "inspect/schema_report.h"
#include "inspect/stamps.h"

#define MAX_CELLS 20000

/* A copy makes the sanitizer look at every byte that the caller is offered. */
static int look_at(void *context, const void *data, size_t bytes)
{
	static struct gzs_buffer copy;
	(void)context;
	gzs_buffer_clear(&copy);
	return append(&copy, data, bytes);
}

static void read_rows(struct gzs_job *job)
{
	struct gzs_rows *rows =
		gzs_rows_new(&(struct gzs_rows_options){.meaning = job->meaning}, job->read, job->input);
	const struct gzs_data_row *row;
	size_t cells = 0;
	CHECK(rows);
	for (uint64_t number = 1; cells++ < MAX_CELLS && gzs_rows_next(rows, &row) == GZS_OK && row; number++) {
		CHECK(row->number == number);
		look_at(NULL, row->bytes, row->size);
		for (size_t column = 0; column < row->table->column_count; column++, cells++) {
			struct gzs_cell cell;
			if (gzs_rows_cell(rows, column, &cell) == GZS_OK && cell.kind == GZS_CELL_TEXT)
				look_at(NULL, cell.text, cell.text_bytes);
			const char *name = row->table->columns[column].name;
			if (name && number == 1)
				look_at(NULL, name, strlen(name));
		}
		struct gzs_row_time time;
		CHECK(gzs_rows_time(rows, &time) == GZS_OK || gzs_rows_message(rows));
	}
	gzs_rows_free(rows);
}

static void run(struct gzs_job *job, unsigned choice)
{
	static const struct gzs_layout automatic;
	bool odd = choice % 2;
	switch (choice / 2 % 8) {
	case 1:
	case 2:
	case 3:
		gzs_describe(job, &(struct gzs_describe_options){.kind = (enum gzs_describe_kind)(choice / 2 % 8 - 1),
								 .medium = odd ? GZS_FOR_JSON : GZS_FOR_TERMINAL,
								 .statistics = true});
		break;
	case 4:
		gzs_draw(job, &(struct gzs_draw_options){.svg = odd, .braille = true, .width = 60});
		break;
	case 5:
		(odd ? gzs_stamps_print : gzs_stamps_report_gaps)(job, &automatic);
		break;
	case 6:
		gzs_report_schema(job, &automatic, odd ? GZS_FOR_JSON : GZS_FOR_TERMINAL);
		break;
	default:
		read_rows(job);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	struct gzs_cursor in = {.at = data, .left = bytes};
	struct gzs_job job = {
		.name = "input", .read = read_cursor, .input = &in, .write = look_at, .meaning = read_meaning(&in)};
	struct gzs_buffer stream = {0};
	unsigned choice = gzs_cursor_byte(&in);
	if (gzs_cursor_byte(&in) & 1) {
		stream = seal_blocks(&in);
		in = (struct gzs_cursor){.at = stream.data, .left = stream.size};
	}
	run(&job, choice);
	gzs_buffer_free(&stream);
	return 0;
}
