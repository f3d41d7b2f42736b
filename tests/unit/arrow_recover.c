/* A scan that recovers gives the rows of every intact block, and no loss goes unsaid. */
#include "batches.h"
#include "gzs_scan.h"

#define ROWS 6000

struct outcome {
	enum gzs_status status;
	size_t rows, warnings;
	int64_t last;
};

static void hear(void *context, const char *message)
{
	CHECK(*message);
	((struct outcome *)context)->warnings++;
}

/* Row n has n and its square. */
static void count_rows(const struct ArrowArray *batch, struct outcome *outcome)
{
	const int64_t *numbers = batch->children[0]->buffers[1];
	const int64_t *squares = batch->children[1]->buffers[1];
	for (int64_t row = 0; row < batch->length; row++, outcome->rows++) {
		CHECK(squares[row] == numbers[row] * numbers[row]);
		outcome->last = numbers[row];
	}
}

/* Reads the first `bytes` of a damaged stream, and then a sound one if that is not NULL. */
static struct outcome recover(const struct gzs_buffer *damaged, size_t bytes, const struct gzs_buffer *sound,
			      bool hears, bool seeks)
{
	struct outcome outcome = {0};
	struct gzs_cursor in = {damaged->data, bytes, false};
	struct gzs_scan *scan = gzs_scan_new();
	struct ArrowArrayStream table;
	struct ArrowArray batch;
	CHECK(scan && gzs_scan_set_recover(scan, 1) == GZS_OK);
	CHECK((seeks ? gzs_scan_add_memory(scan, in.at, bytes) : gzs_scan_add_reader(scan, read_cursor, NULL, &in)) ==
	      GZS_OK);
	CHECK(!sound || gzs_scan_add_memory(scan, sound->data, sound->size) == GZS_OK);
	CHECK(gzs_scan_set_warnings(scan, hears ? hear : NULL, &outcome) == GZS_OK);
	CHECK(gzs_scan_open(scan, &table) == GZS_OK);
	for (; table.get_next(&table, &batch) == 0 && batch.release; batch.release(&batch))
		count_rows(&batch, &outcome);
	outcome.status = gzs_scan_stream_status(&table);
	table.release(&table);
	gzs_scan_free(scan);
	return outcome;
}

int main(void)
{
	struct gzs_buffer text = {0};
	struct gzs_buffer damaged = {0};
	say(&text, "n,square\n");
	for (int64_t n = 1; n <= ROWS; n++)
		say(&text, "%" PRId64 ",%" PRId64 "\n", n, n * n);
	struct gzs_buffer sound = encode_table(&text, "auto", GZS_LEVEL_DEFAULT, 4000);
	gzs_buffer_put(&damaged, sound.data, sound.size);
	damaged.data[damaged.size / 3] ^= 1;
	damaged.data[damaged.size * 2 / 3] ^= 1;
	for (unsigned way = 0; way < 4; way++) {
		const bool hears = way & 1, seeks = way & 2;
		const struct outcome whole = recover(&sound, sound.size, NULL, hears, seeks);
		CHECK(whole.status == GZS_OK && whole.rows == ROWS && !whole.warnings);
		/* No block has more than 400 rows. */
		const struct outcome holed = recover(&damaged, damaged.size, NULL, hears, seeks);
		CHECK(holed.rows >= ROWS - 800 && holed.rows < ROWS && holed.last == ROWS);
		CHECK(hears ? holed.status == GZS_OK && holed.warnings >= 2 : holed.status == GZS_CORRUPT);
		const struct outcome cut = recover(&sound, sound.size / 2, &sound, hears, seeks);
		CHECK(cut.rows > ROWS + ROWS / 3 && cut.rows < 2 * ROWS - ROWS / 3 && cut.last == ROWS);
		CHECK(hears ? cut.status == GZS_OK && cut.warnings : cut.status == GZS_TRUNCATED);
	}
	gzs_buffer_free(&text);
	gzs_buffer_free(&sound);
	gzs_buffer_free(&damaged);
	return 0;
}
