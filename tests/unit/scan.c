/* Batches from stored columns have the same cells as those from the text, however that was encoded and is read. */
#include "batches.h"

#include <math.h>
#include <time.h>

enum spelling {
	WHOLE,
	FIXED,
	TRIMMED,
	SCIENTIFIC,
	SHORT_FLOAT,
	LONG_FLOAT,
	HUGE_WHOLE,
	PADDED,
	PERCENT,
	MONEY,
	GROUPED,
	BRACKETS,
	ZEROS,
	TAG,
	WHOLE_THEN_FRACTIONS,
	NUMBER_SPELLINGS
};
enum stamp { ISO, ISO_MILLIS, OFFSETS, DAY_FIRST, MONTH_FIRST, DATE_AND_CLOCK, EPOCH, EPOCH_FRACTION, COMPACT, STAMPS };

static void put_number(struct gzs_buffer *out, enum spelling spelling, uint64_t *seed, bool is_late)
{
	static const char *const tags[] = {"north", "\"east, upper\"", " south ", "\"a \"\"b\"\"\"", "17", "\xe9"};
	const int n = (int)random_below(seed, 4001) - 2000;
	const double noise = (double)(random_next(seed) >> 11) / 0x1p40 - 4096;
	switch (spelling) {
	case FIXED:
		say(out, "%.2f", n / 100.0 * (n % 97 ? 1 : -0.0));
		break;
	case TRIMMED:
		say(out, "%g", n / 8.0);
		break;
	case SCIENTIFIC:
		say(out, "%.4e", ldexp(noise, n / 25));
		break;
	case SHORT_FLOAT:
		say(out, "%.9g", (float)(n / 7.0));
		break;
	case LONG_FLOAT:
		say(out, "%.17g", ldexp(noise, n % 53 ? 0 : 45));
		break;
	case HUGE_WHOLE:
		say(out, "%" PRIu64, random_next(seed) >> (is_late ? 0 : 4));
		break;
	case PADDED:
		say(out, "%8.1f", n / 10.0);
		break;
	case PERCENT:
		say(out, "%.1f%%", n / 10.0);
		break;
	case MONEY:
		say(out, "%s$%d.%02d", n < 0 ? "-" : "", abs(n) / 100, abs(n) % 100);
		break;
	case GROUPED:
		say(out, "\"%d,%03d.5\"", 1 + abs(n) / 1000, abs(n) % 1000);
		break;
	case BRACKETS:
		say(out, n < 0 ? "(%d.25)" : "%d.25", abs(n));
		break;
	case ZEROS:
		say(out, "%05d", abs(n));
		break;
	case TAG:
		say(out, "%s", tags[random_below(seed, GZS_COUNT_OF(tags))]);
		break;
	default:
		say(out, spelling == WHOLE || !is_late ? "%.0f" : "%.1f", spelling == WHOLE || !is_late ? n : n / 2.0);
	}
}

static void put_stamp(struct gzs_buffer *out, enum stamp stamp, unsigned row)
{
	static const char *const formats[STAMPS] = {[DAY_FIRST] = "%d/%m/%Y %H:%M",
						    [MONTH_FIRST] = "%m/%d/%Y %H:%M",
						    [DATE_AND_CLOCK] = "%Y-%m-%d,%H:%M:%S",
						    [COMPACT] = "%Y%m%d%H%M%S"};
	/* The first 1,200 rows leave the order of day and month open, and so do those of early February. */
	const time_t seconds = 1704067200 + (time_t)row * 840;
	char text[64];
	struct tm parts;
	strftime(text, sizeof text, formats[stamp] ? formats[stamp] : "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &parts));
	if (stamp == EPOCH || stamp == EPOCH_FRACTION)
		say(out, "%ld", (long)seconds);
	else
		say(out, "%s", text);
	if (stamp == ISO_MILLIS || stamp == EPOCH_FRACTION)
		say(out, row > 2900 ? ".%03u5" : ".%03u", row * 37 % 1000);
	if (stamp == OFFSETS)
		say(out, "%s", row / 500 % 2 ? "+02:00" : "-03:30");
}

static struct gzs_buffer make_table(uint64_t *seed, enum stamp stamp, enum spelling first)
{
	static const char *const odd_cells[] = {"", "NA", "-9999", "inf", "ERR", "0.5", "1e3", "\"7\""};
	static const char *const odd_lines[] = {"# a comment\n", "\n", "sensor was cleaned\n"};
	const enum spelling spellings[] = {FIXED, first, (enum spelling)random_below(seed, NUMBER_SPELLINGS), WHOLE};
	const size_t oddity = random_below(seed, 4);
	struct gzs_buffer out = {0};
	say(&out, "%s,a,b,c,d\n", stamp == DATE_AND_CLOCK ? "date,time" : "time");
	for (unsigned row = 0; row < 3400; row++) {
		if (oddity < 3 || row < 10 || random_below(seed, 1500))
			put_stamp(&out, stamp, row);
		else
			say(&out, stamp == DATE_AND_CLOCK ? "NA,NA" : "NA");
		const size_t count = GZS_COUNT_OF(spellings) - (oddity > 1 && row > 100 && !random_below(seed, 300));
		for (size_t i = 0; i < count; i++) {
			gzs_buffer_put_byte(&out, ',');
			if (oddity && !random_below(seed, 60))
				say(&out, "%s",
				    odd_cells[random_below(seed, row > 1200 ? GZS_COUNT_OF(odd_cells) : 3)]);
			else
				put_number(&out, spellings[i], seed, row > 2000);
		}
		say(&out, "%s", oddity > 1 && !random_below(seed, 400) ? "\r\n" : "\n");
		if (oddity > 2 && !random_below(seed, 1500))
			say(&out, "%s", odd_lines[random_below(seed, GZS_COUNT_OF(odd_lines))]);
	}
	return out;
}

/* Returns how many blocks were read by column. */
static uint64_t compare(struct gzs_scan_options options, const struct gzs_buffer *raw, const struct gzs_buffer *stream)
{
	struct scanned direct = scan_cells(&options, stream);
	options.reading.input = GZS_ROWS_RAW;
	struct scanned plain = scan_cells(&options, raw);
	CHECK(plain.status == GZS_OK && direct.status == GZS_OK && plain.cells.size && !plain.report.blocks_direct);
	CHECK(same_cells(&plain.cells, &direct.cells));
	gzs_buffer_free(&plain.cells);
	gzs_buffer_free(&direct.cells);
	return direct.report.blocks_direct;
}

/* Asks for each column in another type than its own, or not at all. */
static enum gzs_status retype(void *context, struct gzs_rows *rows, const struct gzs_schema *schema,
			      struct gzs_scan_plan *plan)
{
	static const struct gzs_array_type types[] = {{.kind = GZS_CELL_MISSING},
						      {GZS_CELL_INTEGER, .type = GZS_I64},
						      {GZS_CELL_UNSIGNED, .type = GZS_U64},
						      {GZS_CELL_REAL, .type = GZS_F64},
						      {GZS_CELL_TIME, GZS_I64, .scale = 6},
						      {.kind = GZS_CELL_TEXT},
						      {GZS_CELL_INTEGER, GZS_I64, .as_spelled = true},
						      {GZS_CELL_REAL, GZS_F64, .as_spelled = true},
						      {GZS_CELL_TEXT, .as_spelled = true}};
	uint64_t seed = *(uint64_t *)context;
	(void)rows;
	for (size_t i = 0; i < schema->column_count; i++)
		plan->types[i] = types[random_below(&seed, GZS_COUNT_OF(types))];
	return GZS_OK;
}

static void test_tables(void)
{
	static const size_t block_sizes[] = {0, 300, 5000, 40000};
	uint64_t seed = 11;
	uint64_t direct = 0;
	for (unsigned i = 0; i < 3 * NUMBER_SPELLINGS; i++) {
		struct gzs_buffer raw = make_table(&seed, i % STAMPS, i % NUMBER_SPELLINGS);
		struct gzs_buffer stream =
			encode_table(&raw, "auto", i % 3 ? GZS_LEVEL_DEFAULT : 1, block_sizes[i % 4]);
		struct gzs_scan_options options = {.threads = 1 + i % 3, .allow_ambiguity = true, .context = &seed};
		options.on_table = i / NUMBER_SPELLINGS == 1 ? retype : NULL;
		if (i % 5 == 4)
			CHECK(gzs_time_bound_parse("2024-01-09", &options.from) &&
			      gzs_time_bound_parse("2024-02-02T12:00", &options.to));
		direct += compare(options, &raw, &stream) > 0;
		gzs_buffer_free(&raw);
		gzs_buffer_free(&stream);
	}
	CHECK(direct > NUMBER_SPELLINGS);
}

static void test_records(void)
{
	static const char *const layouts[] = {"tv", "i32,f32", "u8,i16be,f16,u64", "f64be*3"};
	uint64_t seed = 5;
	for (size_t i = 0; i < 2 * GZS_COUNT_OF(layouts); i++) {
		const char *layout = layouts[i / 2];
		struct gzs_buffer raw = make_sample(i < 2 ? POINTS : WAVE, 16 * 3 * 13 * 60);
		struct gzs_buffer stream = encode_table(&raw, layout, GZS_LEVEL_DEFAULT, 4000);
		struct gzs_scan_options options = {.threads = 2, .on_table = i % 2 ? retype : NULL, .context = &seed};
		seed += i;
		CHECK(!gzs_layout_parse(layout, &options.reading.layout));
		CHECK(compare(options, &raw, &stream) > 4);
		gzs_buffer_free(&raw);
		gzs_buffer_free(&stream);
	}
}

/* Parts of the bytes, wherever they meet, have each row once. */
static void test_shards(void)
{
	uint64_t seed = 3;
	for (size_t i = 0; i < 6; i++) {
		struct gzs_buffer raw = make_table(&seed, ISO, TAG);
		struct gzs_buffer stream = encode_table(&raw, i == 5 ? "bytes" : "auto", 1, i % 2 ? 20000 : 700);
		struct scanned whole = scan_cells(&(struct gzs_scan_options){0}, &stream);
		struct gzs_buffer joined = {0};
		for (uint64_t part = 0; part < 3; part++) {
			struct gzs_scan_options options = {.from_byte = raw.size * part / 3,
							   .to_byte = raw.size * (part + 1) / 3};
			struct scanned some = scan_cells(&options, &stream);
			CHECK(some.status == GZS_OK && (i == 5 || some.cells.size < whole.cells.size / 2));
			gzs_buffer_put(&joined, some.cells.data, some.cells.size);
			gzs_buffer_free(&some.cells);
		}
		CHECK(same_cells(&whole.cells, &joined));
		gzs_buffer_free(&joined);
		gzs_buffer_free(&whole.cells);
		gzs_buffer_free(&raw);
		gzs_buffer_free(&stream);
	}
}

/* A late code is text among integers, whatever the numbers that it is stored with. */
static void test_codes_among_fractions(void)
{
	static const char *const codes[] = {"0500", "+4915112345678"};
	for (size_t i = 0; i < GZS_COUNT_OF(codes); i++) {
		struct gzs_buffer raw = {0}, last = {0};
		say(&raw, "time,n\n");
		for (int row = 0; row < 1100; row++)
			say(&raw, "2024-01-01,%d\n", row % 7);
		for (int row = 0; row < 300; row++)
			say(&raw, "2024-01-02,%d.69\n2024-01-02,%s\n", 2000 + row, codes[i]);
		say(&last, "!'%s", codes[i]);
		struct gzs_buffer stream = encode_table(&raw, "text", GZS_LEVEL_DEFAULT, 2000);
		struct scanned direct = scan_cells(&(struct gzs_scan_options){0}, &stream);
		struct scanned plain = scan_cells(&(struct gzs_scan_options){.by_rows_only = true}, &stream);
		CHECK(direct.status == GZS_OK && direct.report.blocks_direct &&
		      same_cells(&plain.cells, &direct.cells));
		gzs_buffer_put_byte(&last, 0);
		gzs_buffer_put_byte(&direct.cells, 0);
		CHECK(strstr((char *)direct.cells.data, (char *)last.data));
		gzs_buffer_free(&plain.cells);
		gzs_buffer_free(&direct.cells);
		gzs_buffer_free(&stream);
		gzs_buffer_free(&last);
		gzs_buffer_free(&raw);
	}
}

static void test_known_cells(void)
{
	struct gzs_buffer raw = {0};
	say(&raw, "time,n,x,site\n");
	for (int i = 0; i < 1100; i++)
		say(&raw, "2024-01-01T00:00:01Z,7,0.1,a\n");
	say(&raw, "2024-01-01T01:00:00.25+01:00,2.5,9007199254740993,\"b,c\"\n2024-01-01T00:00:02Z,NA,ERR\n");
	struct gzs_buffer stream = encode_table(&raw, "auto", GZS_LEVEL_DEFAULT, 0);
	struct scanned scanned = scan_cells(&(struct gzs_scan_options){0}, &stream);
	const char *last = "1100: @1704067201.000000000 7 0x1.999999999999ap-4 'a 1704067201 0\n"
			   "1101:!@1704067200.250000000!0x1.4p+1!9007199254740993 'b,c 1704067200 250000000\n"
			   "1102: @1704067202.000000000 -!'ERR - 1704067202 0\n";
	CHECK(scanned.status == GZS_OK && scanned.cells.size > strlen(last));
	CHECK(!memcmp(scanned.cells.data + scanned.cells.size - strlen(last), last, strlen(last)));
	gzs_buffer_free(&scanned.cells);
	gzs_buffer_free(&raw);
	gzs_buffer_free(&stream);
}

/* Any files that are named are compared too. */
int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++) {
		struct gzs_buffer raw = {0};
		FILE *file = fopen(argv[i], "rb");
		CHECK(file);
		for (int byte; (byte = getc(file)) != EOF;)
			gzs_buffer_put_byte(&raw, (unsigned)byte);
		fclose(file);
		struct gzs_buffer stream = encode_table(&raw, "auto", GZS_LEVEL_DEFAULT, 0);
		printf("%s: %" PRIu64 " blocks by column\n", argv[i],
		       compare((struct gzs_scan_options){.allow_ambiguity = true}, &raw, &stream));
		gzs_buffer_free(&raw);
		gzs_buffer_free(&stream);
	}
	if (argc > 1)
		return 0;
	test_known_cells();
	test_codes_among_fractions();
	test_tables();
	test_records();
	test_shards();
	return 0;
}
