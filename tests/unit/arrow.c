/* <gzs_scan.h>, as a program sees it. What a scan gives is shown by writing it, since a written table is plain CSV. */
#include "batches.h"
#include "gzs_scan.h"

#include <errno.h>

struct result {
	enum gzs_status status;
	char message[1024];
	char formats[256]; /* "name:format" of each field */
	struct gzs_buffer stream;
	char *csv;
};

static char warnings[2048];

static void hear(void *context, const char *message)
{
	(void)context;
	snprintf(warnings + strlen(warnings), sizeof warnings - strlen(warnings), "%s\n", message);
}

static char *decode_text(const struct gzs_buffer *stream)
{
	uint64_t size;
	size_t bytes;
	struct gzs_decoder *decoder = gzs_decoder_new();
	CHECK(decoder && gzs_decoded_bytes(stream->data, stream->size, &size) == GZS_OK);
	char *text = must_allocate((size_t)size + 1);
	CHECK(gzs_decode(decoder, stream->data, stream->size, text, (size_t)size, &bytes) == GZS_OK);
	gzs_decoder_free(decoder);
	return text;
}

static void write_out(struct ArrowArrayStream *table, size_t block_bytes, struct result *result)
{
	struct gzs_encoder *encoder = gzs_encoder_new();
	CHECK(encoder && gzs_encoder_set_block_bytes(encoder, block_bytes) == GZS_OK);
	result->status = gzs_encoder_write_table(encoder, table, append, &result->stream);
	snprintf(result->message, sizeof result->message, "%s", gzs_encoder_message(encoder));
	result->csv = result->status == GZS_OK ? decode_text(&result->stream) : NULL;
	gzs_encoder_free(encoder);
}

/* Frees the scan. */
static struct result run(struct gzs_scan *scan)
{
	struct result result = {0};
	struct ArrowArrayStream table;
	struct ArrowSchema schema;
	*warnings = '\0';
	CHECK(gzs_scan_set_warnings(scan, hear, NULL) == GZS_OK);
	result.status = gzs_scan_open(scan, &table);
	snprintf(result.message, sizeof result.message, "%s", gzs_scan_message(scan));
	gzs_scan_free(scan);
	if (result.status != GZS_OK)
		return result;
	CHECK(table.get_schema(&table, &schema) == 0);
	for (int64_t i = 0; i < schema.n_children; i++) {
		const size_t at = strlen(result.formats);
		snprintf(result.formats + at, sizeof result.formats - at, "%s%s:%s", i ? " " : "",
			 schema.children[i]->name, schema.children[i]->format);
	}
	schema.release(&schema);
	write_out(&table, 0, &result);
	if (result.status == GZS_IO_FAILED)
		result.status = gzs_scan_stream_status(&table);
	table.release(&table);
	return result;
}

static void free_result(struct result *result)
{
	free(result->csv);
	gzs_buffer_free(&result->stream);
}

static bool ends_with(const char *text, const char *end)
{
	return text && strlen(text) >= strlen(end) && !strcmp(text + strlen(text) - strlen(end), end);
}

static void expect(struct gzs_scan *scan, const char *formats, const char *last_rows)
{
	struct result result = run(scan);
	if (result.status != GZS_OK || strcmp(result.formats, formats) != 0 || !ends_with(result.csv, last_rows))
		fprintf(stderr, "%s | %s\n%s", result.message, result.formats,
			result.csv ? result.csv + strlen(result.csv) - GZS_MIN(strlen(result.csv), 200) : "");
	CHECK(result.status == GZS_OK && !strcmp(result.formats, formats) && ends_with(result.csv, last_rows));
	free_result(&result);
}

static void expect_failure(struct gzs_scan *scan, enum gzs_status status, const char *words)
{
	struct result result = run(scan);
	if (result.status != status || !strstr(result.message, words))
		fprintf(stderr, "status %d: %s\n", result.status, result.message);
	CHECK(result.status == status && strstr(result.message, words) && !strstr(result.message, "--"));
	free_result(&result);
}

static struct gzs_scan *scan_of(const void *data, size_t bytes)
{
	struct gzs_scan *scan = gzs_scan_new();
	CHECK(scan && gzs_scan_add_memory(scan, data, bytes) == GZS_OK);
	return scan;
}

static struct gzs_scan *scan_text(const char *text)
{
	return scan_of(text, strlen(text));
}

static struct gzs_scan *scan_pipe(struct gzs_cursor *in, const struct gzs_buffer *data)
{
	struct gzs_scan *scan = gzs_scan_new();
	*in = (struct gzs_cursor){data->data, data->size, false};
	CHECK(scan && gzs_scan_add_reader(scan, read_cursor, NULL, in) == GZS_OK);
	return scan;
}

static void test_types(void)
{
	expect(scan_text("at;n;x;site\n31.01.2024 10:00;1;2,5;a\n31.01.2024 11:00;NA;;\"b;c\"\n"),
	       "at:tss: n:l x:g site:u", "2024-01-31T10:00:00,1,2.5,a\n2024-01-31T11:00:00,,,b;c\n");
	expect(scan_text("date,v,time\n2024-01-31,1,10:00:00.5\n2024-02-01,2,11:00:00.25\n"), "date:tsm: v:l",
	       "2024-02-01T11:00:00.250,2\n");
	expect(scan_text("ts,v\n1706695200000,1\n1706695200001,2\n"), "ts:tsm:UTC v:l", "2024-01-31T10:00:00.001Z,2\n");
	expect(scan_text("2024-01-31T10:00:00+01:00,7,8\n"), "time:tss:UTC value:l value2:l",
	       "2024-01-31T09:00:00Z,7,8\n");
	expect(scan_text("time,v\n23:00,1\n24:00,2\n"), "time:ttu v:l", "23:00:00,1\n00:00:00,2\n");
	CHECK(strstr(warnings, "midnight"));
	struct gzs_scan *scan = scan_of("\x01\x00\xff\x00\x00\xc0\x7f", 7);
	CHECK(gzs_scan_set_option(scan, "layout", "i16be,u8,f32") == GZS_OK);
	expect(scan, "value:s value2:C value3:f", "256,255,NaN\n");
}

/* Each late row changes one type, in one block or in many, and in a pipe it stops the scan. */
static void test_late_cells(void)
{
	static const struct {
		const char *row, *formats, *written, *advice;
	} cases[] = {
		{"1706700000,2024-01-31T10:00:00,0.5,1.5,", "t:tss:UTC at:tss: n:g x:g e:g", ",0.5,1.5,\n",
		 "type=n=float"},
		{"1706700000,2024-01-31T10:00:00,18446744073709551615,1.5,", "t:tss:UTC at:tss: n:L x:g e:g",
		 ",18446744073709551615,1.5,\n", "type=n=text"},
		{"1706700000,2024-01-31T10:00:00,1,ERR,", "t:tss:UTC at:tss: n:l x:u e:g", ",1,ERR,\n", "type=x=text"},
		{"1706700000,2024-01-31T10:00:00,1,1.5,on", "t:tss:UTC at:tss: n:l x:g e:u", ",1,1.5,on\n",
		 "type=e=text"},
		{"1706700000,2024-01-31T10:00:00.00025,1,1.5,", "t:tss:UTC at:tsu: n:l x:g e:g", ".000250,1,1.5,\n",
		 "type=at=text"},
		{"1706700000.5,2024-01-31T10:00:00,1,1.5,", "t:tsm:UTC at:tss: n:l x:g e:g",
		 ".500Z,2024-01-31T10:00:00,1,1.5,\n", "type=t=text"}};
	for (size_t i = 0; i < 2 * GZS_COUNT_OF(cases); i++) {
		struct gzs_buffer text = {0};
		struct gzs_cursor in;
		say(&text, "t,at,n,x,e\n");
		for (int row = 0; row < 1500; row++)
			say(&text, "%d,2024-01-31T10:00:00,%d,%d.5,\n", 1706695200 + row, row % 7, row % 11);
		say(&text, "%s\n", cases[i / 2].row);
		struct gzs_buffer stream = encode_table(&text, "auto", GZS_LEVEL_DEFAULT, i % 2 ? 9000 : 0);
		for (int is_pipe = 0; is_pipe < 2; is_pipe++) {
			struct gzs_scan *scan = is_pipe ? scan_pipe(&in, &stream) : scan_of(stream.data, stream.size);
			CHECK(gzs_scan_set_option(scan, "time-column", "t") == GZS_OK);
			if (is_pipe)
				expect_failure(scan, GZS_AMBIGUOUS, cases[i / 2].advice);
			else
				expect(scan, cases[i / 2].formats, cases[i / 2].written);
			CHECK(is_pipe || !strstr(warnings, "taken as text") == (i / 2 != 2));
		}
		gzs_buffer_free(&text);
		gzs_buffer_free(&stream);
	}
}

static void test_joined(void)
{
	const char *second = "b,time,c\n0.5,2024-01-02,z\n";
	for (int chooses = 0; chooses < 2; chooses++) {
		struct gzs_scan *scan = scan_text("time,a,b\n2024-01-01,1,2\n");
		CHECK(gzs_scan_add_memory(scan, second, strlen(second)) == GZS_OK);
		CHECK(!chooses ||
		      (gzs_scan_add_column(scan, "c") == GZS_OK && gzs_scan_add_column(scan, "[ab]") == GZS_OK));
		if (chooses)
			expect(scan, "c:u a:l b:g", "c,a,b\n,1,2.0\nz,,0.5\n");
		else
			expect(scan, "time:tss: a:l b:g c:u",
			       "2024-01-01T00:00:00,1,2.0,\n2024-01-02T00:00:00,,0.5,z\n");
	}
}

static void test_rows(void)
{
	struct gzs_buffer text = make_rows(TAGGED, 3000);
	struct gzs_buffer stream = encode_table(&text, "auto", GZS_LEVEL_DEFAULT, 5000);
	struct gzs_scan *scan = scan_of(stream.data, stream.size);
	CHECK(gzs_scan_set_range(scan, "2024-01-01T10:00", "2024-01-01T10:02") == GZS_OK);
	CHECK(gzs_scan_add_condition(scan, "site ~ east*") == GZS_OK && gzs_scan_add_column(scan, "time") == GZS_OK);
	expect(scan, "time:tss:", "time\n2024-01-01T10:00:00\n2024-01-01T10:01:00\n");
	struct result whole = run(scan_of(stream.data, stream.size));
	const char *rest = strchr(whole.csv, '\n');
	for (uint32_t index = 1; index <= 50; index++) {
		scan = scan_of(stream.data, stream.size);
		CHECK(gzs_scan_set_shard(scan, index, 50) == GZS_OK);
		struct result part = run(scan);
		const char *rows = strchr(part.csv, '\n');
		CHECK(!strcmp(part.formats, whole.formats) && !strncmp(rest, rows, strlen(rows)));
		rest += strlen(rows) - 1;
		free_result(&part);
	}
	CHECK(!strcmp(rest, "\n"));
	expect_failure(scan_of(stream.data, stream.size - 3), GZS_TRUNCATED, "end of input");
	stream.data[stream.size / 2] ^= 1;
	expect_failure(scan_of(stream.data, stream.size), GZS_CORRUPT, "at byte");
	free_result(&whole);
	gzs_buffer_free(&text);
	gzs_buffer_free(&stream);
}

static void test_refusals(void)
{
	struct gzs_scan *scan = scan_text("time,v\n2024-01-01,1\n");
	struct ArrowArrayStream table;
	CHECK(gzs_scan_set_range(scan, "soon", NULL) == GZS_BAD_ARGUMENT && strstr(gzs_scan_message(scan), "'soon'"));
	CHECK(gzs_scan_set_option(scan, "date-order", "x") == GZS_BAD_ARGUMENT && *gzs_scan_message(scan) == 'd');
	CHECK(gzs_scan_add_condition(scan, "v") == GZS_BAD_ARGUMENT &&
	      gzs_scan_set_shard(scan, 0, 1) == GZS_BAD_ARGUMENT);
	CHECK(gzs_scan_add_file(NULL, "a") == GZS_BAD_ARGUMENT && gzs_scan_open(scan, NULL) == GZS_BAD_ARGUMENT);
	CHECK(gzs_scan_open(scan, &table) == GZS_OK && gzs_scan_set_threads(scan, 1) == GZS_BAD_ARGUMENT);
	gzs_scan_free(scan);
	table.release(&table);
	scan = scan_text("time,v\n2024-01-01,1\n");
	CHECK(gzs_scan_add_column(scan, "w") == GZS_OK);
	expect_failure(scan, GZS_BAD_ARGUMENT, "no column 'w'");
	expect_failure(scan_text("time,v\n01/02/2024,1\n"), GZS_AMBIGUOUS, "date-order=dmy");
	expect_failure(scan_text("date,time,v\n2024-01-13,10:00,1\n2024-01-14,,2\n2024-01-15,11:00,3\n"), GZS_AMBIGUOUS,
		       "time-column=none to read");
	expect_failure(scan_text("Only some\nwords of prose\n"), GZS_BAD_ARGUMENT, "no rows");
	scan = gzs_scan_new();
	CHECK(gzs_scan_add_file(scan, "/nonexistent/a.gzs") == GZS_OK);
	expect_failure(scan, GZS_IO_FAILED, strerror(ENOENT));
}

/* A table of one column, made by hand. */
struct made {
	struct ArrowSchema field;
	struct ArrowArray array;
	bool given;
};

static void forget_schema(struct ArrowSchema *schema)
{
	schema->release = NULL;
}

static void forget_array(struct ArrowArray *array)
{
	array->release = NULL;
}

static void forget_stream(struct ArrowArrayStream *stream)
{
	stream->release = NULL;
}

static int give_schema(struct ArrowArrayStream *stream, struct ArrowSchema *out)
{
	static struct ArrowSchema *child;
	child = &((struct made *)stream->private_data)->field;
	*out = (struct ArrowSchema){.format = "+s", .n_children = 1, .children = &child, .release = forget_schema};
	return 0;
}

static int give_batch(struct ArrowArrayStream *stream, struct ArrowArray *out)
{
	static struct ArrowArray *child;
	struct made *made = stream->private_data;
	child = &made->array;
	*out = (struct ArrowArray){.length = child->length,
				   .n_children = 1,
				   .children = &child,
				   .release = made->given ? NULL : forget_array};
	made->given = true;
	return 0;
}

static struct result write_made(struct made made, size_t block_bytes)
{
	struct result result = {0};
	write_out(&(struct ArrowArrayStream){give_schema, give_batch, NULL, forget_stream, &made}, block_bytes,
		  &result);
	return result;
}

/* The second value of each is null. */
static void test_written_values(void)
{
	const struct {
		const char *format;
		const void *values;
		const char *csv;
	} cases[] = {{"c", (int8_t[]){-128, 0, 127}, "v\n-128\nNA\n127\n"},
		     {"S", (uint16_t[]){0, 0, 65535}, "v\n0\nNA\n65535\n"},
		     {"L", (uint64_t[]){1, 0, UINT64_MAX}, "v\n1\nNA\n18446744073709551615\n"},
		     {"e", (uint16_t[]){0x0001, 0, 0xfbff}, "v\n6e-08\nNA\n-65500.0\n"},
		     {"f", (float[]){0.1F, 0, 7.038531e-26F}, "v\n0.1\nNA\n7.038530691851209e-26\n"},
		     {"g", (double[]){-0.0, 0, __builtin_nan("")}, "v\n-0.0\nNA\nNaN\n"},
		     {"b", (uint8_t[]){1}, "v\ntrue\nNA\nfalse\n"},
		     {"n", NULL, "v\nNA\nNA\nNA\n"},
		     {"tdD", (int32_t[]){-719528, 0, 19753}, "v\n0000-01-01\nNA\n2024-01-31\n"},
		     {"ttm", (int32_t[]){0, 0, 86399999}, "v\n00:00:00\nNA\n23:59:59.999\n"},
		     {"tDu", (int64_t[]){INT64_MIN, 0, 5}, "v\n-9223372036854775808\nNA\n5\n"},
		     {"tsn:Asia/Tokyo", (int64_t[]){-1, 0, 1000},
		      "v\n1969-12-31T23:59:59.999999999Z\nNA\n1970-01-01T00:00:00.000001Z\n"}};
	for (size_t i = 0; i < GZS_COUNT_OF(cases); i++) {
		const void *buffers[] = {"\5", cases[i].values};
		struct result written = write_made((struct made){.field = {.format = cases[i].format, .name = "v"},
								 .array = {3, 1, .n_buffers = 2, .buffers = buffers}},
						   0);
		char formats[32];
		snprintf(formats, sizeof formats, "v:%s", cases[i].format);
		CHECK(written.status == GZS_OK && !strcmp(written.csv, cases[i].csv));
		expect(scan_of(written.stream.data, written.stream.size), formats, cases[i].csv);
		free_result(&written);
	}
	const void *buffers[] = {NULL, (int64_t[]){INT64_MAX}};
	for (int i = 0; i < 2; i++) {
		struct result refused =
			write_made((struct made){.field = {.format = i ? "tss:" : "d:9,2", .name = "price"},
						 .array = {1, .n_buffers = 2, .buffers = buffers}},
				   0);
		CHECK(refused.status != GZS_OK && strstr(refused.message, "'price'"));
		CHECK(strstr(refused.message, i ? "years" : "decimals"));
		free_result(&refused);
	}
}

/* Strings made of the bytes that mean something in CSV come back, plain or in a dictionary, wherever blocks end. */
static void test_written_strings(void)
{
	enum { ROWS = 600, CATEGORIES = 90 };
	static const char *const pieces[] = {"\"", ",", "\n", "\r", " ", "#", "NA", "Total", "7", "\xc3\xa9"};
	uint64_t seed = 16;
	for (int round = 0; round < 8; round++) {
		struct gzs_buffer text = {0};
		int32_t offsets[ROWS + 1] = {0};
		int8_t codes[ROWS];
		uint8_t valid[ROWS / 8];
		for (size_t row = 0; row < ROWS; row++) {
			for (size_t count = random_below(&seed, 4); count--;)
				say(&text, "%s", pieces[random_below(&seed, GZS_COUNT_OF(pieces))]);
			offsets[row + 1] = (int32_t)text.size;
			codes[row] = (int8_t)random_below(&seed, CATEGORIES);
			valid[row / 8] = (uint8_t)(random_next(&seed) | 0x77);
		}
		const void *plain[] = {valid, offsets, text.data};
		const void *indexes[] = {valid, codes};
		struct ArrowSchema values = {.format = "u"};
		struct ArrowArray strings = {CATEGORIES, .n_buffers = 3, .buffers = plain};
		struct made made = {.field = {.format = "u", .name = " a,\"b\""},
				    .array = {ROWS, -1, .n_buffers = 3, .buffers = plain}};
		if (round % 2) {
			made.field = (struct ArrowSchema){.format = "c", .name = "", .dictionary = &values};
			made.array = (struct ArrowArray){ROWS, -1, .n_buffers = 2, .buffers = indexes,
							 .dictionary = &strings};
		}
		struct result written = write_made(made, round < 2 ? 0 : 40 * (size_t)round);
		CHECK(written.status == GZS_OK);
		expect(scan_of(written.stream.data, written.stream.size), round % 2 ? ":c" : " a,\"b\":u", written.csv);
		free_result(&written);
		gzs_buffer_free(&text);
	}
}

/* A string that needs quotes, and the names of the columns, have less than 64 KiB. */
static void test_written_limits(void)
{
	enum { MOST = 65536 };
	char *commas = memset(must_allocate(MOST + 1), ',', MOST);
	const void *buffers[] = {NULL, (int32_t[]){0, MOST}, commas};
	for (int is_name = 0; is_name < 2; is_name++) {
		struct result refused =
			write_made((struct made){.field = {.format = "u", .name = is_name ? commas : "v"},
						 .array = {1, .n_buffers = 3, .buffers = buffers}},
				   0);
		CHECK(refused.status == GZS_OVER_LIMIT && strstr(refused.message, is_name ? "names" : "row 1 of 'v'"));
		free_result(&refused);
	}
	free(commas);
}

int main(void)
{
	test_types();
	test_late_cells();
	test_joined();
	test_rows();
	test_refusals();
	test_written_values();
	test_written_strings();
	test_written_limits();
	return 0;
}
