/* With no layout given, the true one is found. */
#include "sets.h"
#include "signals.h"

#include <zstd.h>

static const struct gzs_block_options levels[] = {{.level = GZS_LEVEL_MIN}, {.level = GZS_LEVEL_DEFAULT}};
static struct gzs_buffer input;
static uint64_t seed = 1;

static void check_found(const char *layout, size_t lead_bytes)
{
	for (size_t i = 0; i < GZS_COUNT_OF(levels); i++) {
		const struct coded_block *block = first_block(&levels[i], input.data, input.size);
		CHECK(is_spelled(&block->plan.layout, layout) && block->plan.lead_bytes == lead_bytes);
		CHECK(block->head.kind == GZS_BLOCK_RECORDS);
	}
	gzs_buffer_clear(&input);
}

static void test_layouts(void)
{
	static const char *const layouts[] = {"f64",           "f32",         "i64",        "i32",     "i16",
					      "f64be",         "f32be",       "i64be",      "i32be",   "i16be",
					      "i64,f64",       "i64be,f64be", "i64,f32",    "i64,i32", "i64,f32*3",
					      "i64,f64*4,i32", "i64,i16*3",   "i64,f64,u8", "f64,f32", "i16*2",
					      "i16*3",         "i16be*12",    "i32*5",      "f32*7",   "f64*3",
					      "f32*100",       "i24",         "i24be",      "i24*2",   "i24be*8"};
	static const size_t counts[] = {300, 1000, 2500};
	for (size_t i = 0; i < GZS_COUNT_OF(layouts); i++)
		for (size_t j = 0; j < GZS_COUNT_OF(counts); j++) {
			put_records(&input, layouts[i], counts[j], j % 2 ? 60000 : 0, &seed);
			check_found(layouts[i], 0);
		}
	for (size_t count = 1; count <= 20; count++) {
		put_records(&input, "tv", count, 1000, &seed);
		check_found("i64,f64", 0);
	}
}

static void put_word(uint64_t word)
{
	uint8_t bytes[8];
	gzs_store_le64(bytes, word);
	gzs_buffer_put(&input, bytes, sizeof bytes);
}

/* The bytes of hundredths repeat every five, which divides a record of five f64 but is no record itself. */
static void test_false_divisor(void)
{
	for (size_t spread = 200; spread <= 1000; spread += 40) {
		for (unsigned month = 0; month < 1100; month++) {
			const unsigned stamp = 192601 + month / 12 * 100 + month % 12;
			put_word(gzs_f64_bits(stamp));
			for (size_t i = 0; i < 3; i++)
				put_word(
					gzs_f64_bits(((double)random_below(&seed, 2 * spread) - (double)spread) / 100));
			put_word(0);
		}
		check_found("f64*5", 0);
	}
}

/* The bytes of a regular clock come round again after many records, which is no record size. */
static void test_regular_clocks(void)
{
	static const int64_t clocks[][2] = {{1700000000, 60},
					    {-2000073600, 86400},
					    {1700000000000, 300000},
					    {1700000000000000000, 1000000000},
					    {0, 2500000},
					    {0, 1}};
	for (size_t i = 0; i < 2 * GZS_COUNT_OF(clocks); i++) {
		for (int64_t row = 0; row < 5000; row++) {
			put_word((uint64_t)(clocks[i / 2][0] + row * clocks[i / 2][1]));
			if (i % 2)
				put_word(gzs_f64_bits((double)random_below(&seed, 90)));
		}
		check_found(i % 2 ? "i64,f64" : "i64", 0);
	}
}

static void test_lookalikes(void)
{
	/* Times that seldom move, and whose low halves pass for f32. */
	for (uint64_t i = 0; i < 4000; i++) {
		put_word(UINT64_C(0x19131000000) + i / 20 * 37);
		put_word(gzs_f64_bits((double)random_below(&seed, 9000) / 10));
	}
	check_found("i64,f64", 0);
	for (size_t i = 0; i < 2000; i++)
		put_word(40 + random_below(&seed, 30));
	check_found("i64", 0);
	for (size_t i = 0; i < 2000; i++)
		put_word(gzs_f64_bits((float)((double)random_below(&seed, 9000) / 7)));
	check_found("f64", 0);
	for (size_t i = 0; i < 20000; i++)
		put_word(i % 997 == 500 ? gzs_f64_bits((double)i / 10) : 0);
	check_found("f64", 0);
	/* One curve with a season of 200 values. */
	for (int i = 0; i < 10000; i++)
		put_word(gzs_f64_bits((double)(50 * abs(i % 200 - 100) + (int)random_below(&seed, 3)) / 100));
	check_found("f64", 0);
}

/* Kinds of data that fields of other widths, or records of another size, fit nearly as well. */
static void test_near_misses(void)
{
	/* Fields of a weather model: each has an offset of its own, and steps of 2^-9. */
	for (size_t i = 0, level = 20000; i < 30000; i++) {
		level += random_below(&seed, 201) - 100;
		const size_t field = i / 5000;
		put_number(&input, gzs_f32_bits((float)(220 + (double)field / 7) + (float)level / 512), 4, true);
	}
	check_found("f32be", 0);
	/* An f64 whose low half is noise, beside an f32. */
	for (size_t i = 0; i < 3000; i++) {
		put_number(&input, gzs_f64_bits(1425.2) + (random_next(&seed) >> 26), 8, true);
		put_number(&input, gzs_f32_bits(0.011F) + (random_next(&seed) >> 45), 4, true);
	}
	check_found("f64be,f32be", 0);
	/* Tones with periods of 48, 44.1, 12 and 8 samples, each given as twice the cosine of one step. */
	static const double pitches[] = {1.9828897227476208, 1.9797349455598832, 1.7320508075688772,
					 1.4142135623730951};
	for (size_t tone = 0; tone < GZS_COUNT_OF(pitches); tone++) {
		double now = 0, before = 1200;
		for (size_t i = 0; i < 30000; i++) {
			double next = pitches[tone] * now - before;
			before = now;
			now = next;
			put_number(&input, (uint64_t)((int64_t)now + small_noise(&seed, 8)), 2, false);
		}
		check_found("i16", 0);
	}
	/* Eight channels whose levels rise and fall, but not as a sine wave does. */
	for (size_t i = 0; i < 30000; i++) {
		static const int64_t heights[] = {0, 900, 2100, 3000, 3300, 1500, 1100, 200};
		put_number(&input, (uint64_t)(heights[i % 8] + small_noise(&seed, 8)), 2, false);
	}
	check_found("i16*8", 0);
	/* A year of values, 40 times over. */
	for (size_t i = 0; i < (size_t)40 * 365; i++) {
		uint64_t day = i % 365;
		put_word(gzs_f64_bits((double)(random_next(&day) % 40) / 864.1));
	}
	CHECK(is_spelled(&first_block(&levels[1], input.data, input.size)->plan.layout, "f64"));
	gzs_buffer_clear(&input);
}

static void test_headers(void)
{
	static const char header[] = "LOGGER v2 station=north unit=kPa rate=1 gain=16 offset=0 filter=none";
	for (size_t bytes = 1; bytes < sizeof header; bytes += 3) {
		gzs_buffer_put(&input, header, bytes);
		put_records(&input, "tv", 1000, 0, &seed);
		check_found("i64,f64", bytes);
		gzs_buffer_put(&input, header, bytes);
		put_records(&input, "f32", 1000, 0, &seed);
		check_found("f32", bytes % 4);
	}
	/*
	 * A time that is not the first field stays where it is, whatever is left over of the bytes that are looked at.
	 */
	static const char *const late_times[][3] = {{"f32", "i64", "f32,i64"},
						    {"f32", "tv", "f32,i64,f64"},
						    {"f64*2", "i64", "f64*2,i64"},
						    {"f64", "tv", "f64,i64,f64"}};
	for (size_t i = 0; i < GZS_COUNT_OF(late_times); i++) {
		char first_time[32];
		snprintf(first_time, sizeof first_time, "%s,%s", late_times[i][1], late_times[i][0]);
		put_records(&input, first_time, ((size_t)1100 << 10) / layout_of(first_time).record_bytes, 0, &seed);
		size_t skipped = layout_of(late_times[i][1]).record_bytes;
		const struct coded_block *block = first_block(&levels[0], input.data + skipped, input.size - skipped);
		CHECK(is_spelled(&block->plan.layout, late_times[i][2]) && block->plan.lead_bytes == 0);
		gzs_buffer_clear(&input);
	}
	/* With no sign of a header, a first row with a strange time is still a row. */
	put_word(0);
	put_word(0);
	put_records(&input, "tv", 1000, 0, &seed);
	check_found("i64,f64", 0);
}

static void put_prose(size_t bytes)
{
	static const char *const words[] = {"the ", "river ", "rose ", "slowly ", "after ", "rain. ", "and ", "fell\n"};
	for (size_t end = input.size + bytes; input.size < end;) {
		const char *word = words[random_below(&seed, GZS_COUNT_OF(words))];
		gzs_buffer_put(&input, word, GZS_MIN(strlen(word), end - input.size));
	}
}

static void put_part(const char *layout, size_t bytes)
{
	if (layout)
		put_records(&input, layout, bytes / layout_of(layout).record_bytes, 0, &seed);
	else
		put_prose(bytes);
}

static void test_changes(void)
{
	static const char *const parts[][2] = {
		{"f64", "i16"}, {"i32", "i64,f64"}, {"i64", "f32"}, {NULL, "f64"}, {"f32", NULL}};
	static struct gzs_splitter splitters[2];
	struct coded_block block = {0};
	for (size_t i = 0; i < GZS_COUNT_OF(parts); i++) {
		size_t change = 40000 + 8 * random_below(&seed, 4000);
		put_part(parts[i][0], change);
		put_part(parts[i][1], 60000);
		gzs_splitter_init(&splitters[0], &levels[0]);
		gzs_splitter_init(&splitters[1], &levels[0]);
		for (size_t at = 0, part = 0; at < input.size; at += block.plan.bytes, part++) {
			next_block(splitters, input.data + at, input.size - at, GZS_SPLIT_END, &block);
			CHECK(part < 2 && (!parts[i][part] || is_spelled(&block.plan.layout, parts[i][part])));
			CHECK(part == 1 || block.plan.bytes - (change - 1024) <= 2048);
		}
		gzs_buffer_clear(&input);
	}
	gzs_buffer_free(&block.payload);
}

/* Noise, and instructions of 1 to 7 bytes from a small set, as in a program. */
static void test_other_bytes(void)
{
	enum { BYTES = 100000 };
	static uint8_t frame[2 * BYTES];
	for (size_t kinds = 300; kinds <= 300000000; kinds *= 1000) {
		while (input.size < BYTES) {
			uint64_t kind = random_below(&seed, kinds), code = random_next(&kind);
			put_word(code % 3 ? code : code & 0xffff);
			input.size -= (size_t)(1 + code % 7);
		}
		for (size_t i = 0; i < GZS_COUNT_OF(levels); i++) {
			const struct coded_block *block = first_block(&levels[i], input.data, input.size);
			size_t theirs = ZSTD_compress(frame, sizeof frame, input.data, input.size, i ? 3 : 1);
			CHECK(block->plan.bytes == input.size && block->payload.size <= theirs + theirs / 50);
		}
		gzs_buffer_clear(&input);
	}
	for (size_t i = 0; i < BYTES / 8; i++)
		put_word(random_next(&seed));
	CHECK(first_block(&levels[1], input.data, input.size)->head.kind == GZS_BLOCK_STORED);
	gzs_buffer_clear(&input);
}

/* A live source's first flushes are too short to judge alone, and may end anywhere in a record. */
static void test_flushes(void)
{
	static struct gzs_splitter splitters[2];
	struct coded_block block = {0};
	size_t rows = 0;
	put_records(&input, "tv", 1500, 1000, &seed);
	gzs_splitter_init(&splitters[0], &levels[1]);
	gzs_splitter_init(&splitters[1], &levels[1]);
	for (size_t at = 0; at < input.size; at += block.plan.bytes) {
		size_t bytes = at < 512 ? 16 : 1 + random_below(&seed, 300);
		next_block(splitters, input.data + at, GZS_MIN(bytes, input.size - at), GZS_SPLIT_FLUSH, &block);
		CHECK(is_spelled(&block.plan.layout, "i64,f64"));
		rows += block.head.rows;
	}
	CHECK(rows == 1500);
	gzs_buffer_free(&block.payload);
	gzs_buffer_clear(&input);
}

static void put_npy(const char *descr, const char *order, const char *shape)
{
	char header[256] = "\x93NUMPY\1\0\xf6";
	snprintf(header + 10, sizeof header - 10, "{'descr': %s, 'fortran_order': %s, 'shape': %s, }%200s", descr,
		 order, shape, "");
	header[sizeof header - 1] = '\n';
	gzs_buffer_put(&input, header, sizeof header);
}

static void test_arrays(void)
{
	static const struct {
		const char *descr, *order, *shape, *layout;
		size_t count;
	} arrays[] = {
		{"'<f8'", "False", "(500,)", "f64", 500},
		{"'>i4'", "False", "(500, 3)", "i32be*3", 500},
		{"'<f4'", "True", "(500, 3)", "f32", 1500},
		{"'<f4'", "False", "(3, 500)", "f32", 1500},
		{"'<i2'", "False", "(200, 100)", "i16*100", 200},
		{"'<i2'", "False", "(100, 200)", "i16", 20000},
		{"'<c8'", "False", "(500,)", "f32*2", 500},
		{"'<f8'", "False", "()", "f64", 1},
		{"[('t', '<M8[ms]'), ('v', '<f4', (2,)), ('ok', '|u1')]", "False", "(500,)", "i64,f32*2,u8", 500},
		{"[(('a title', 't'), '<i8'), ('p', [('x', '>f8'), ('s', '|S2')], (2,))]", "False", "(500,)",
		 "i64,f64be,u8*2,f64be,u8*2", 500},
	};
	for (size_t i = 0; i < GZS_COUNT_OF(arrays); i++) {
		put_npy(arrays[i].descr, arrays[i].order, arrays[i].shape);
		put_records(&input, arrays[i].layout, arrays[i].count, 0, &seed);
		for (size_t round = 0; round < 8; round++) {
			size_t at = random_below(&seed, 100);
			uint8_t flip = (uint8_t)(1 << random_below(&seed, 8));
			input.data[at] ^= flip;
			first_block(&levels[0], input.data, GZS_MIN(input.size, 200 + 40 * round));
			input.data[at] ^= flip;
		}
		check_found(arrays[i].layout, 256);
	}
}

int main(void)
{
	repeat_for_each_set();
	test_layouts();
	test_regular_clocks();
	test_lookalikes();
	test_near_misses();
	test_headers();
	test_changes();
	test_other_bytes();
	test_flushes();
	test_arrays();
	test_false_divisor();
	gzs_buffer_free(&input);
	return 0;
}
