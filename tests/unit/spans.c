/* Files with a structure come near what their parts take when they are coded apart, with the true layouts. */
#include "signals.h"

#include "detect/structure.h"

static struct gzs_buffer input, parts[4];
static uint64_t seed = 5;

static void put_text(struct gzs_buffer *out, const char *text, size_t width)
{
	gzs_buffer_put(out, text, strlen(text));
	for (size_t i = strlen(text); i < width; i++)
		gzs_buffer_put_byte(out, ' ');
}

static void put_zeros(size_t bytes)
{
	for (size_t i = 0; i < bytes; i++)
		gzs_buffer_put_byte(&input, 0);
}

/* Appends to the input what a part has from `start` on. */
static void put_part(size_t part, size_t start)
{
	gzs_buffer_put(&input, parts[part].data + start, parts[part].size - start);
}

/* The input takes at most `percent` of what its parts take. Empties all. */
static void check_near_parts(const char *name, const char *const *layouts, size_t percent)
{
	size_t apart = 0, whole = stream_bytes(&input, (struct settings){0});
	for (size_t i = 0; layouts[i]; i++) {
		apart += stream_bytes(&parts[i], (struct settings){.layout = layouts[i]});
		gzs_buffer_clear(&parts[i]);
	}
	if (whole * 100 > apart * percent)
		fprintf(stderr, "%s: %zu bytes, and %zu apart\n", name, whole, apart);
	CHECK(whole * 100 <= apart * percent);
	CHECK(whole < stream_bytes(&input, (struct settings){.compatible = true}));
	/* A file that is cut short or damaged comes back too. */
	input.size -= random_below(&seed, input.size / 2);
	for (size_t i = 0; i < 8; i++)
		input.data[random_below(&seed, i % 2 ? 600 : input.size)] ^= (uint8_t)(1 << i);
	stream_bytes(&input, (struct settings){0});
	gzs_buffer_clear(&input);
}

enum framing { LENGTH_16, LENGTH_16_BE, LENGTH_8, MARKS, GARMIN, FRAMING_COUNT };

static void put_frame(enum framing framing, unsigned type, size_t bytes)
{
	if (framing == LENGTH_8 || framing == MARKS)
		put_number(&input, framing == MARKS ? 0x95a3 : 0xfe | bytes << 8, 2, false);
	else if (framing != GARMIN)
		put_number(&input, bytes + (framing == LENGTH_16_BE), 2, framing == LENGTH_16_BE);
	if (framing == LENGTH_16)
		gzs_buffer_put_byte(&input, 'D');
	gzs_buffer_put_byte(&input, type);
}

/* Two of the types have the same length, so only the type's byte tells them apart. */
static void test_messages(enum framing framing)
{
	static const char *const layouts[] = {"i64,f32*3", "i64,f32*3", "i64,i16*4", "i64,f64*3", NULL};
	enum { EACH = 500 };
	size_t sizes[4], next[4] = {0};
	gzs_buffer_put(&input, framing == GARMIN ? "\14\20\0\0\0\0\0\0.FIT" : "\0\0\0\0\0\0\0\0\0\0\0", 12);
	for (unsigned type = 0; type < 4; type++) {
		put_records(&parts[type], layouts[type], EACH, 0, &seed);
		sizes[type] = parts[type].size / EACH;
		if (framing == GARMIN)
			gzs_buffer_put(&input,
				       (uint8_t[]){(uint8_t)(0x40 | type), 0, 0, 20, 0, 1, 0, (uint8_t)sizes[type], 13},
				       9);
	}
	for (size_t left = (size_t)4 * EACH; left > 0;) {
		unsigned type = (unsigned)random_below(&seed, 4);
		if (next[type] == EACH)
			continue;
		put_frame(framing, type, sizes[type]);
		gzs_buffer_put(&input, parts[type].data + next[type]++ * sizes[type], sizes[type]);
		if (--left == 300 && framing != GARMIN)
			put_text(&input, "the card was slow here", 0);
	}
	/* The order takes two bits for each message. */
	check_near_parts("messages", layouts, 118);
}

/* Arrays of several types, and two that come in turns, each behind a short header that shifts its alignment. */
static void test_arrays(void)
{
	static const char *const layouts[] = {"f32be", "i16", "f64", "i32*3", NULL};
	static const size_t order[] = {0, 1, 2, 1, 3, 2};
	put_text(&input, "GRID file of the station at the northern weir, with its units and their history", 701);
	for (size_t i = 0; i < GZS_COUNT_OF(order); i++) {
		size_t part = order[i], start = parts[part].size;
		put_records(&parts[part], layouts[part], 24000 / layout_of(layouts[part]).record_bytes, 0, &seed);
		put_text(&input, "variable", 21 + i);
		put_part(part, start);
	}
	check_near_parts("arrays", layouts, 106);
}

/* Records of a header and a burst of each of three channels, with no word on how long those are. */
static void test_bursts(void)
{
	struct tone tones[] = {{.pitch = 1.99}, {.pitch = 1.9}, {.pitch = 1.8}};
	put_text(&input, "RECORDER pages of the three gauges at the weir", 200);
	for (size_t record = 0; record < 200; record++) {
		size_t start = parts[3].size;
		put_number(&parts[3], 1700000000000 + 6000 * record, 8, false);
		put_part(3, start);
		for (size_t channel = 0; channel < 3; channel++) {
			start = parts[channel].size;
			for (size_t i = 0; i < 60; i++)
				put_number(&parts[channel],
					   (uint64_t)tone_next(&tones[channel], small_noise(&seed, 4)) + 5000 * channel,
					   2, false);
			put_part(channel, start);
		}
	}
	check_near_parts("bursts", (const char *[]){"i16", "i16", "i16", "i64", NULL}, 104);
}

static void put_edf_header(const char *magic, const unsigned *samples, size_t count, size_t records)
{
	char number[32];
	put_text(&input, magic, 184);
	snprintf(number, sizeof number, "%zu", 256 * (count + 1));
	put_text(&input, number, 52);
	snprintf(number, sizeof number, "%-8zu1       %-4zu", records, count);
	put_text(&input, number, 20 + 216 * count);
	for (size_t i = 0; i < count; i++) {
		snprintf(number, sizeof number, "%u", samples[i]);
		put_text(&input, number, 8);
	}
	put_text(&input, "", 32 * count);
}

static void test_signals(const char *magic, const char *layout, unsigned bytes)
{
	static const unsigned samples[] = {50, 3, 50};
	struct tone tones[] = {{.pitch = 1.9}, {.pitch = 1}, {.pitch = -1}};
	put_edf_header(magic, samples, 3, 150);
	for (size_t run = 0; run < (size_t)3 * 150; run++) {
		size_t signal = run % 3, start = parts[signal].size;
		for (size_t i = 0; i < samples[signal]; i++)
			put_number(&parts[signal],
				   (uint64_t)tone_next(&tones[signal], small_noise(&seed, 30)) + 5000 * signal, bytes,
				   false);
		put_part(signal, start);
	}
	check_near_parts(layout, (const char *[]){layout, layout, layout, NULL}, 102);
}

static void put_member(const char *name, const struct gzs_buffer *content)
{
	char header[512] = {0};
	unsigned sum = 0;
	snprintf(header, 100, "%s", name);
	snprintf(header + 124, 12, "%011o", (unsigned)content->size);
	memcpy(header + 148, "        0", sizeof "        0");
	memcpy(header + 257, "ustar  ", sizeof "ustar  ");
	for (size_t i = 0; i < sizeof header; i++)
		sum += (uint8_t)header[i];
	snprintf(header + 148, 8, "%06o", sum);
	gzs_buffer_put(&input, header, sizeof header);
	gzs_buffer_put(&input, content->data, content->size);
	put_zeros((0 - content->size) % sizeof header);
}

/* Days of one table in no order, and an array among them. */
static void test_members(void)
{
	enum { DAYS = 31 };
	struct gzs_buffer days[DAYS] = {0};
	char text[64];
	int64_t level = 5000;
	put_text(&parts[0], "time,level\n", 0);
	for (size_t i = 0; i < (size_t)DAYS * 288; i++) {
		level += small_noise(&seed, 20);
		snprintf(text, sizeof text, "2024-03-%02zu %02zu:%02zu,%d\n", i / 288 + 1, i / 12 % 24, i % 12 * 5,
			 (int)level);
		put_text(&days[i / 288], i % 288 ? "" : "time,level\n", 0);
		put_text(&days[i / 288], text, 0);
		put_text(&parts[0], text, 0);
	}
	put_records(&parts[1], "f64", 5000, 0, &seed);
	for (size_t i = 0; i < DAYS; i++) {
		snprintf(text, sizeof text, "weir/%02zu.csv", i * 7 % DAYS);
		put_member(text, &days[i * 7 % DAYS]);
		gzs_buffer_free(&days[i * 7 % DAYS]);
		if (i == 10)
			put_member("weir/flow.bin", &parts[1]);
	}
	put_zeros(1024);
	check_near_parts("tar", (const char *[]){"text", "f64", NULL}, 108);
}

/* Records behind a header stay records, so that they can be read and skipped by rows. */
static void test_plain_records(void)
{
	static const char *const layouts[] = {"i64,f64", "i16*2", "f32"};
	struct gzs_block_options options = {.level = GZS_LEVEL_DEFAULT};
	for (size_t i = 0; i < GZS_COUNT_OF(layouts); i++) {
		put_text(&input, "LOGGER of the northern weir, in kilopascals", 64);
		put_records(&input, layouts[i], 9000, 0, &seed);
		const struct coded_block *block = first_block(&options, input.data, input.size);
		CHECK(block->head.kind == GZS_BLOCK_RECORDS && is_spelled(&block->plan.layout, layouts[i]));
		gzs_buffer_clear(&input);
	}
}

/* Messages of two types that share their series lose as spans. The ranges must still be those of the whole block. */
static void test_ranges_after_lost_trial(void)
{
	const struct gzs_block_options options = {.level = GZS_LEVEL_DEFAULT + 1};
	uint64_t level = 0;
	for (size_t i = 0; i < 12000; i++) {
		put_frame(MARKS, (unsigned)random_below(&seed, 2), 0);
		gzs_buffer_put_byte(&input, 0);
		level += random_below(&seed, 4000);
		put_number(&input, level, 4, false);
		put_number(&input, 3 * i, 4, false);
	}
	struct gzs_block_plan plan = {
		.bytes = input.size, .layout = layout_of("u8*4,i32*2"), .suspicion = GZS_SUSPECT_MESSAGES};
	struct gzs_buffer out = {0}, ranges[2] = {0};
	struct gzs_block_head head;
	struct gzs_structure structure = {0};
	struct gzs_work work;
	gzs_work_init(&work);
	CHECK(gzs_find_messages(&work, &plan, input.data, &structure) == GZS_OK && structure.part_count);
	for (size_t i = 0; i < 2; i++, plan.suspicion = GZS_SUSPECT_NOTHING) {
		work.ranges = &ranges[i];
		CHECK(gzs_structure_encode(&work, &options, &plan, input.data, &head, &out) == GZS_OK);
		CHECK(head.kind == GZS_BLOCK_RECORDS);
	}
	CHECK(ranges[1].size && ranges[0].size == ranges[1].size);
	CHECK(!memcmp(ranges[0].data, ranges[1].data, ranges[1].size));
	gzs_work_free(&work);
	gzs_buffer_free(&out);
	gzs_buffer_free(&ranges[0]);
	gzs_buffer_free(&ranges[1]);
	gzs_buffer_clear(&input);
}

int main(void)
{
	for (enum framing framing = 0; framing < FRAMING_COUNT; framing++)
		test_messages(framing);
	test_arrays();
	test_bursts();
	test_signals("0", "i16", 2);
	test_signals("\377BIOSEMI", "i24", 3);
	test_members();
	test_plain_records();
	test_ranges_after_lost_trial();
	gzs_buffer_free(&input);
	for (size_t i = 0; i < GZS_COUNT_OF(parts); i++)
		gzs_buffer_free(&parts[i]);
	return 0;
}
