/* The IPC format has no offsets, so a slice must give the very bytes that a copy of its rows gives. */
#include "convert/arrow_ipc.h"
#include "check.h"

#define ROWS 70
#define COLUMNS 4

/* Rows `first` on of one made-up table: booleans, 16-bit integers, and strings with either width of offsets. */
struct table {
	uint8_t validity[ROWS / 8 + 1], truths[ROWS / 8 + 1];
	int16_t numbers[ROWS];
	int32_t offsets[ROWS + 1];
	int64_t large_offsets[ROWS + 1];
	char text[3 * ROWS];
};

static void fill(struct table *table, size_t first, size_t rows)
{
	*table = (struct table){0};
	for (size_t i = 0; i < rows; i++) {
		uint64_t seed = first + i + 1, random = random_next(&seed) >> 8;
		table->validity[i / 8] |= (uint8_t)((random & 1) << i % 8);
		table->truths[i / 8] |= (uint8_t)((random >> 1 & 1) << i % 8);
		table->numbers[i] = (int16_t)(random >> 2 & 0x7fff);
		memset(table->text + table->offsets[i], 'a' + (int)(random % 26), random >> 20 & 3);
		table->large_offsets[i + 1] = table->offsets[i + 1] = table->offsets[i] + (int32_t)(random >> 20 & 3);
	}
}

static int gather(void *out, const void *data, size_t bytes)
{
	gzs_buffer_put(out, data, bytes);
	return 0;
}

static struct ArrowSchema columns[COLUMNS] = {{.format = "b"}, {.format = "s"}, {.format = "u"}, {.format = "U"}};
static struct ArrowSchema *column_list[COLUMNS] = {&columns[0], &columns[1], &columns[2], &columns[3]};
static const struct ArrowSchema schema = {.format = "+s", .n_children = COLUMNS, .children = column_list};

static struct gzs_buffer write_rows(const struct table *table, size_t outer, size_t inner, size_t rows)
{
	const void *buffers[COLUMNS][3] = {{table->validity, table->truths},
					   {table->validity, table->numbers},
					   {table->validity, table->offsets, table->text},
					   {NULL, table->large_offsets, table->text}};
	struct ArrowArray arrays[COLUMNS], *children[COLUMNS];
	for (size_t i = 0; i < COLUMNS; i++) {
		arrays[i] = (struct ArrowArray){(int64_t)(outer + rows), -1, (int64_t)inner, .buffers = buffers[i]};
		children[i] = &arrays[i];
	}
	const struct ArrowArray batch = {(int64_t)rows, 0, (int64_t)outer, .children = children};
	struct gzs_buffer out = {0};
	struct gzs_ipc_writer writer = {.write = gather, .context = &out};
	CHECK(gzs_ipc_write_schema(&writer, &schema) == GZS_OK);
	CHECK(gzs_ipc_write_batch(&writer, &schema, &batch) == GZS_OK);
	CHECK(gzs_ipc_write_end(&writer) == GZS_OK);
	gzs_ipc_writer_close(&writer);
	CHECK(!out.failed && out.size % 8 == 0);
	return out;
}

int main(void)
{
	struct table whole, part;
	uint64_t random = 1;
	fill(&whole, 0, ROWS);
	for (int trial = 0; trial < 2000; trial++) {
		size_t outer = random_below(&random, 20), inner = random_below(&random, 20);
		size_t rows = random_below(&random, ROWS + 1 - outer - inner);
		fill(&part, outer + inner, rows);
		struct gzs_buffer slice = write_rows(&whole, outer, inner, rows), copy = write_rows(&part, 0, 0, rows);
		CHECK(slice.size == copy.size && memcmp(slice.data, copy.data, copy.size) == 0);
		gzs_buffer_free(&slice);
		gzs_buffer_free(&copy);
	}

	struct gzs_buffer out = {0};
	struct gzs_ipc_writer writer = {.write = gather, .context = &out};
	columns[1].format = "+l";
	CHECK(gzs_ipc_write_schema(&writer, &schema) == GZS_BAD_ARGUMENT);
	gzs_ipc_writer_close(&writer);
	CHECK(out.size == 0);
	return 0;
}
