/* Numbers of Arrow arrays are printed by vector where the CPU can. The text must be the same, and read back exactly. */
#include "check.h"

#include "scan/arrow/print_rows.h"

#include <math.h>

enum { ROWS = 704, OFFSET = 3, COLUMNS = 4 };

struct table {
	double doubles[ROWS];
	float floats[ROWS];
	int64_t wide[ROWS];
	int32_t narrow[ROWS];
	uint8_t valid[ROWS / 8];
};

/* Decimals whose places grow in number, with now and then a number of another kind. */
static void make_table(uint64_t *seed, struct table *table)
{
	static const double odd_reals[] = {-0.0, 1e8, 99999999, 1e-5, 1.5e-7, 1e300, INFINITY, NAN, 1.0 / 3};
	static const int64_t odd_integers[] = {INT32_MIN, INT32_MAX, INT64_MIN, 100000000, INT64_C(1) << 32};
	const size_t rarity = 2 + random_below(seed, 400);
	const unsigned bits = 2 + (unsigned)random_below(seed, 28);
	double unit = 1;
	for (size_t row = 0; row < ROWS; row++) {
		const int64_t digits = (int64_t)random_next(seed) >> (64 - bits);
		const bool is_odd = !random_below(seed, rarity);
		unit *= random_below(seed, 100) ? 1 : 10;
		table->doubles[row] =
			is_odd ? odd_reals[random_below(seed, GZS_COUNT_OF(odd_reals))] : (double)digits / unit;
		table->floats[row] = table->doubles[row] == 1e300 ? 1e30F : (float)table->doubles[row];
		table->wide[row] = is_odd ? odd_integers[random_below(seed, GZS_COUNT_OF(odd_integers))] : digits;
		table->narrow[row] = (int32_t)table->wide[row];
		table->valid[row / 8] = (uint8_t)(random_next(seed) | 0xf6);
	}
}

static struct gzs_buffer print(const struct table *table, bool has_nulls, const struct gzs_kernels *kernels)
{
	static const char *const formats[COLUMNS] = {"g", "f", "l", "i"};
	const void *buffers[COLUMNS][2] = {{table->valid, table->doubles},
					   {table->valid, table->floats},
					   {table->valid, table->wide},
					   {table->valid, table->narrow}};
	struct ArrowArray arrays[COLUMNS];
	struct gzs_arrow_printer columns[COLUMNS];
	struct gzs_row_printer printer = {.columns = columns, .count = COLUMNS};
	struct gzs_buffer text = {0};
	struct gzs_cell_fault fault;
	for (size_t i = 0; i < COLUMNS; i++) {
		arrays[i] =
			(struct ArrowArray){ROWS - OFFSET, -has_nulls, OFFSET, .n_buffers = 2, .buffers = buffers[i]};
		CHECK(gzs_arrow_printer_init(&columns[i], &(struct ArrowSchema){.format = formats[i]}));
		CHECK(gzs_arrow_printer_take(&columns[i], &arrays[i], &(struct ArrowArray){.length = ROWS - OFFSET}));
	}
	CHECK(gzs_row_printer_init(&printer) == GZS_OK);
	printer.work.kernels = kernels;
	for (size_t row = 0; row < ROWS - OFFSET; row += printer.strip_rows) {
		const struct gzs_row_run run = {row, GZS_MIN(row + printer.strip_rows, ROWS - OFFSET)};
		CHECK(gzs_row_printer_print(&printer, run, &text, &fault) == GZS_OK);
	}
	gzs_row_printer_free(&printer);
	gzs_buffer_put_byte(&text, 0);
	CHECK(!text.failed);
	return text;
}

static bool is_same_number(double a, double b)
{
	return isnan(a) ? isnan(b) : gzs_f64_bits(a) == gzs_f64_bits(b);
}

static void read_back(const struct table *table, bool has_nulls, char *text)
{
	for (size_t row = OFFSET; row < ROWS; row++, text++) {
		if (has_nulls && !(table->valid[row / 8] >> row % 8 & 1)) {
			CHECK(!strncmp(text, ",,,\n", 4));
			text += 3;
			continue;
		}
		CHECK(is_same_number(strtod(text, &text), table->doubles[row]) && *text == ',');
		CHECK(is_same_number(strtof(text + 1, &text), table->floats[row]) && *text == ',');
		CHECK(strtoll(text + 1, &text, 10) == table->wide[row] && *text == ',');
		CHECK(strtoll(text + 1, &text, 10) == table->narrow[row] && *text == '\n');
	}
	CHECK(!*text);
}

int main(void)
{
	static struct table table;
	uint64_t seed = 5;
	for (int i = 0; i < 300; i++) {
		make_table(&seed, &table);
		struct gzs_buffer plain = print(&table, i % 2, &gzs_kernels_portable);
		read_back(&table, i % 2, (char *)plain.data);
		for (size_t set = 0; gzs_kernels_usable(set + 1); set++) {
			struct gzs_buffer text = print(&table, i % 2, gzs_kernels_usable(set));
			CHECK(!strcmp((char *)text.data, (char *)plain.data));
			gzs_buffer_free(&text);
		}
		gzs_buffer_free(&plain);
	}
	return 0;
}
