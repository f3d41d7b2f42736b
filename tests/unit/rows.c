/* The reader of rows, on raw input and on its stream, through reads of odd sizes. */
#include "scan/rows.h"
#include "check.h"

#include <inttypes.h>

struct input {
	const uint8_t *at;
	size_t left;
};

static ptrdiff_t read_some(void *context, void *data, size_t capacity)
{
	struct input *input = context;
	size_t bytes = GZS_MIN(GZS_MIN(capacity, input->left), 1 + input->left % 4099);
	memcpy(data, input->at, bytes);
	input->at += bytes;
	input->left -= bytes;
	return (ptrdiff_t)bytes;
}

static void describe_cell(struct gzs_rows *rows, size_t column, FILE *out)
{
	struct gzs_cell cell;
	if (gzs_rows_cell(rows, column, &cell) != GZS_OK)
		fprintf(out, " %.9s", strstr(gzs_rows_message(rows), "--"));
	else if (cell.kind == GZS_CELL_INTEGER)
		fprintf(out, " %" PRId64, cell.as.integer);
	else if (cell.kind == GZS_CELL_UNSIGNED)
		fprintf(out, " %" PRIu64 "u", cell.as.large);
	else if (cell.kind == GZS_CELL_REAL)
		fprintf(out, " %gr", cell.as.real);
	else if (cell.kind == GZS_CELL_TEXT)
		fprintf(out, " <%.*s>", (int)cell.text_bytes, cell.text);
	else
		fputs(cell.kind == GZS_CELL_TIME ? " T" : " -", out);
}

static void describe_time(struct gzs_rows *rows, FILE *out)
{
	struct gzs_row_time time;
	char text[GZS_TIME_MAX_BYTES + 1];
	if (gzs_rows_time(rows, &time) != GZS_OK)
		fprintf(out, "%.9s", strstr(gzs_rows_message(rows), "--"));
	else if (time.missing)
		fputs("-", out);
	else if (time.has_instant && gzs_instant_print(time.at, text))
		fputs(text, out);
	else
		fprintf(out, "%" PRId64 "+%" PRIu32, time.count.seconds, time.count.nanos);
}

/* `wanted` has the names, then each row's time and cells. An ambiguity shows as the start of the option for it. */
static void expect_one(const struct gzs_rows_options *options, const void *data, size_t bytes, const char *wanted)
{
	char got[1024] = "";
	FILE *out = fmemopen(got, sizeof got, "w");
	struct input input = {data, bytes};
	struct gzs_rows *rows = gzs_rows_new(options, read_some, &input);
	const struct gzs_data_row *row;
	CHECK(out && rows);
	for (uint64_t number = 1;; number++) {
		CHECK(gzs_rows_next(rows, &row) == GZS_OK);
		const struct gzs_schema *table = gzs_rows_table(rows);
		for (size_t i = 0; number == 1 && table && i < table->column_count; i++)
			fprintf(out, "%s:%c ", table->columns[i].name ? table->columns[i].name : "",
				"-iurts"[table->columns[i].kind]);
		if (!row)
			break;
		CHECK(row->number == number);
		fputs("|", out);
		describe_time(rows, out);
		for (size_t i = 0; i < GZS_MAX(row->cell_count, row->table->column_count); i++)
			describe_cell(rows, i, out);
	}
	CHECK(fclose(out) == 0);
	if (strcmp(got, wanted) != 0)
		fprintf(stderr, "wanted %s\n   got %s\n", wanted, got);
	CHECK(!strcmp(got, wanted));
	gzs_rows_free(rows);
}

static void expect(const struct gzs_rows_options *options, const char *layout, const void *data, size_t bytes,
		   const char *wanted)
{
	uint8_t stream[1024];
	size_t stream_bytes;
	struct gzs_encoder *encoder = gzs_encoder_new();
	CHECK(encoder && gzs_encoder_set_layout(encoder, layout) == GZS_OK);
	CHECK(gzs_encode(encoder, data, bytes, stream, sizeof stream, &stream_bytes) == GZS_OK);
	gzs_encoder_free(encoder);
	expect_one(options, data, bytes, wanted);
	expect_one(options, stream, stream_bytes, wanted);
}

static const struct {
	const char *text, *wanted, *option, *value;
} tables[] = {
	{"", "", NULL, NULL},
	{"a,b\n", "a:r b:r ", NULL, NULL},
	{"t,n,x\n-0.25,18446744073709551615,-0\n1e1,NA,-inf\n11,1700000000123456789,\n12,3\n13,4,5,6\n14,5,1e-3\n15,6,"
	 "7\n",
	 "t:r n:u x:r |-1+750000000 -0.25r 18446744073709551615u -0r|10+0 10r - -infr|11+0 11 1700000000123456789 "
	 "-|12+0 12 3 -"
	 "|13+0 13 4 5 6|14+0 14 5 0.001r|15+0 15 6 7",
	 NULL, NULL},
	{"Log\n\nDatum;Uhrzeit;\x80;Ort\n31.01.2020;24:00;1.234,5;\"K\xf6ln "
	 "\"\"1\"\"\"\n\n1.2.2020;1:00;1.234;x\n;2:00;2;y\n",
	 "Datum:t Uhrzeit:t \xe2\x82\xac:r Ort:s |2020-02-01T00:00:00 T T 1234.5r <K\xc3\xb6ln "
	 "\"1\">|2020-02-01T01:00:00 T T 1234 <x>|- - T 2 <y>",
	 NULL, NULL},
	{"d;v\n01/02/2020;1,234\n02/02/2020;7\n", "d:t v:i |--date-or --date-or --decimal|--date-or --date-or 7", NULL,
	 NULL},
	{"d;v\n01/02/2020;1,234\n", "d:t v:r |--date-or --date-or 1.234r", "decimal", "comma"},
	{"d,v\n01/02/03,1\n", "d:t v:i |2001-02-03T00:00:00 T 1", "date-order", "ymd"},
	{"20200131 235959123 5\n20200201 000000001 6\n",
	 ":t :i :i |2020-01-31T23:59:59.123 T 235959123 5|2020-02-01T00:00:00.001 T 1 6", NULL, NULL},
	{"date,time\n2020-01-31,930\n2020-01-31,1030\n", "date:t time:i |--time-co T 930|--time-co T 1030", NULL, NULL},
	{"date,time\n2020-01-31,930\n2020-01-31,1030\n",
	 "date:t time:i |2020-01-31T09:30:00 T 930|2020-01-31T10:30:00 T 1030", "time-column", "date,2"},
	{"n,eventTime\n7,1700000000123.5\n", "n:i eventTime:r |2023-11-14T22:13:20.1235 7 1.7e+12r", NULL, NULL},
	{"a,b\n2020-01-31,x\n", "a:t b:s |--time-co T <x>", "time-column", "b"},
	{"a,b\n2020-01-31,x\n", "a:t b:s |--time-co T <x>", "time-column", "a,b"},
	{"a,b\n2020-01-31,x\n", "a:t b:s |--time-co T <x>", "time-column", "none"},
};

static void test_records(void)
{
	struct gzs_rows_options options = {0};
	static const char record[] = "\xff\xff\xff\xff\xff\xff\xff\xfe"
				     "\x9a\x99\x99\x3e"
				     "\x00\x7e"
				     "\xff";
	CHECK(!gzs_layout_parse("i64be,f32,f16,u8", &options.layout));
	expect(&options, "i64be,f32,f16,u8", record, sizeof record, ":i :r :r :i |-2+0 -2 0.3r - 255");
	CHECK(!gzs_meaning_set(&options.meaning, "time-column", "2"));
	expect(&options, "i64be,f32,f16,u8", record, sizeof record, ":i :r :r :i |0+300000000 -2 0.3r - 255");

	char npy[128 + 9] = "\x93NUMPY\x01\x00\x76";
	snprintf(npy + 10, 119, "%-117s\n",
		 "{'descr': [('at', '<i8'), ('v', '|i1')], 'fortran_order': False, 'shape': (1,), }");
	gzs_store_le64(npy + 128, 1700000000);
	npy[136] = '\xfd';
	expect(&(struct gzs_rows_options){0}, "auto", npy, sizeof npy, "at:i v:i |2023-11-14T22:13:20 1700000000 -3");
}

/* Rows and surrogate pairs fall across the steps in which input is read. */
static void test_long_utf16(void)
{
	static const uint16_t line[] = {'1', '2', '\t', 0xd83d, 0xde00, '\r', '\n'};
	const size_t count = 140000;
	uint8_t *data = must_allocate(2 + count * sizeof line);
	gzs_store_le16(data, 0xfeff);
	for (size_t i = 0; i < count * GZS_COUNT_OF(line); i++)
		gzs_store_le16(data + 2 + 2 * i, line[i % GZS_COUNT_OF(line)]);
	struct input input = {data, 2 + count * sizeof line};
	struct gzs_rows *rows =
		gzs_rows_new(&(struct gzs_rows_options){.layout.kind = GZS_LAYOUT_TEXT}, read_some, &input);
	const struct gzs_data_row *row;
	for (size_t i = 1; i <= count; i++)
		CHECK(gzs_rows_next(rows, &row) == GZS_OK && row && row->line == i && row->size == 9 &&
		      !memcmp(row->bytes, "12\t\xf0\x9f\x98\x80\r\n", 9));
	CHECK(gzs_rows_next(rows, &row) == GZS_OK && !row && !gzs_rows_stray_bytes(rows));
	gzs_rows_free(rows);
	free(data);
}

int main(void)
{
	for (size_t i = 0; i < GZS_COUNT_OF(tables); i++) {
		struct gzs_rows_options options = {0};
		CHECK(!tables[i].option || !gzs_meaning_set(&options.meaning, tables[i].option, tables[i].value));
		expect(&options, "auto", tables[i].text, strlen(tables[i].text), tables[i].wanted);
	}
	test_records();
	test_long_utf16();
	return 0;
}
