/* Prediction for what instruments record: each mechanism comes near the information that was put into its signal. */
#include "signals.h"

#include "block/records.h"
#include "codec/column/column.h"
#include "codec/predict/adaptive.h"
#include "codec/transform/plain.h"

#define COUNT ((size_t)12000)

static struct gzs_buffer input;
static uint64_t seed = 18;

/* The input costs at most `tenths` of a bit for each of COUNT rows, and more as release 1.0 codes it. Empties it. */
static void check_bits(const char *layout, int level, size_t tenths)
{
	size_t bytes = stream_bytes(&input, (struct settings){.layout = layout, .level = level});
	if (bytes * 80 > COUNT * tenths)
		fprintf(stderr, "%s takes %zu tenths of a bit, not %zu\n", layout, bytes * 80 / COUNT, tenths);
	CHECK(bytes * 80 <= COUNT * tenths);
	if (!strstr(layout, "i24"))
		CHECK(bytes < stream_bytes(&input, (struct settings){layout, level, true}));
	gzs_buffer_clear(&input);
}

/* Noise of 6 bits drives a tone whose pitch glides, so that no fixed weights suit it. */
static void test_adaptive(void)
{
	static const struct {
		const char *layout;
		unsigned bytes;
		bool big_endian;
	} forms[] = {{"i16", 2, false}, {"i24", 3, false}, {"i24be", 3, true}};
	for (size_t form = 0; form < GZS_COUNT_OF(forms); form++) {
		struct tone tone = {0};
		for (size_t i = 0; i < COUNT; i++) {
			tone.pitch = 1.9 - 2.0 * (double)i / COUNT;
			put_number(&input, (uint64_t)tone_next(&tone, small_noise(&seed, 32)), forms[form].bytes,
				   forms[form].big_endian);
		}
		check_bits(forms[form].layout, 6, 72);
	}
}

/* Every set of kernels gives the same residuals and takes them back, wherever the last lane ends. */
static void test_adaptive_lanes(void)
{
	for (unsigned round = 0; round < 60; round++) {
		const size_t count = 1 + random_below(&seed, round % 3 ? 3000 : 100), bytes = count * sizeof(uint32_t);
		const struct gzs_adaptive filter = {(uint32_t)random_below(&seed, 100), round % 4 < 2 ? 0 : 3,
						    round % 2 ? GZS_ADAPTIVE_SHORT : GZS_ADAPTIVE_LONG, 6 + round % 7};
		uint32_t *words = must_allocate(bytes), *expected = must_allocate(bytes), *got = must_allocate(bytes);
		struct tone tone = {.pitch = 1.5};
		for (size_t i = 0; i < count; i++)
			words[i] = (uint32_t)tone_next(&tone, small_noise(&seed, INT64_C(1) << round / 2));
		gzs_adaptive_forward(&gzs_kernels_portable, &filter, words, count, expected);
		gzs_adaptive_write(&input, &filter);
		gzs_store_write(&input, 4, expected, count);
		struct gzs_work work;
		gzs_work_init(&work);
		for (size_t set = 0; (work.kernels = gzs_kernels_usable(set)); set++) {
			gzs_adaptive_forward(work.kernels, &filter, words, count, got);
			CHECK(memcmp(got, expected, bytes) == 0);
			struct gzs_cursor in = {input.data, input.size, false};
			CHECK(gzs_column_decode(&work, &in, 4, got, count) == GZS_OK && memcmp(got, words, bytes) == 0);
		}
		gzs_work_free(&work);
		gzs_buffer_clear(&input);
		free(words);
		free(expected);
		free(got);
	}
}

static double scaled(unsigned form, int64_t n)
{
	switch (form) {
	case 0:
		return (double)n / 32768;
	case 1:
		return (double)n * 0.0488281257;
	case 2:
		return (double)n / 204.73;
	case 3:
		return (double)n / 1000 * 0.5144444444444445;
	default:
		return (double)n * 0.00152590219 + 3.3172519;
	}
}

/* Counts of 16 bits, too many for a dictionary. The last form is found only roughly, and needs corrections. */
static void test_affine(void)
{
	for (unsigned form = 0; form < 5; form++)
		for (unsigned width = 4; width <= 8; width += 4) {
			int64_t level = 0;
			for (size_t i = 0; i < COUNT; i++) {
				level += small_noise(&seed, 512) - level / 2000;
				double value = scaled(form, level);
				uint64_t bits = width == 8 ? gzs_f64_bits(value) : gzs_f32_bits((float)value);
				put_number(&input, i % 1000 == 7 ? UINT64_MAX : bits, width, false);
			}
			check_bits(width == 8 ? "f64" : "f32", 0, form < 4 ? 106 : 125);
		}
}

/* Grids of 2,531 points. Each has the same 10 bits of detail as the last, which no neighbour shows, and 4 new ones. */
static void test_echo(void)
{
	for (int64_t i = 0, level = 0; i < (int64_t)COUNT; i++) {
		uint64_t point = (uint64_t)i % 2531;
		level += (int64_t)(random_next(&point) % 1024) - 512 + small_noise(&seed, 8);
		put_number(&input, (uint64_t)level, 4, false);
	}
	check_bits("i32", 6, 64);
}

/* Any column can be read alone, in any order and more than once. */
static void check_columns(const char *layout)
{
	struct gzs_block_options options = {.level = 6, .layout = layout_of(layout)};
	const struct coded_block *block = first_block(&options, input.data, input.size);
	struct gzs_work *work = work_for(false);
	struct gzs_arena_mark mark = work->arena.top;
	struct gzs_records records;
	CHECK(gzs_records_open(work, &block->head, block->payload.data, block->payload.size, &records) == GZS_OK);
	CHECK(gzs_links_exist(&records.links));
	uint64_t *words = must_allocate(COUNT * sizeof *words);
	for (size_t round = 0; round < 12; round++) {
		size_t index = round ? random_below(&seed, options.layout.field_count) : options.layout.field_count - 1;
		struct gzs_field field = records.columns[index].field;
		CHECK(gzs_records_read_column(work, &records, index, words) == GZS_OK);
		for (size_t i = 0; i < COUNT; i++)
			CHECK(gzs_word_get(words, gzs_type_width(field.type), i) ==
			      gzs_field_load(field, input.data + i * options.layout.record_bytes));
	}
	free(words);
	gzs_arena_release(&work->arena, mark);
}

static void test_links(void)
{
	/* Two sources of 8 bits each, and a third channel that is their difference, as among the leads of an ECG. */
	struct tone tones[2] = {{.pitch = 1.9}, {.pitch = 1.9}};
	for (size_t i = 0; i < COUNT; i++) {
		int64_t a = tone_next(&tones[0], small_noise(&seed, 128)),
			b = tone_next(&tones[1], small_noise(&seed, 128));
		put_number(&input, (uint64_t)a, 2, false);
		put_number(&input, (uint64_t)b, 2, false);
		put_number(&input, (uint64_t)(b - a), 2, false);
	}
	check_columns("i16*3");
	check_bits("i16*3", 6, 175);
	/* One source of 10 bits, heard through two channels that each add 4 bits of their own. */
	for (size_t i = 0; i < COUNT; i++) {
		int64_t shared = small_noise(&seed, 512);
		put_number(&input, (uint64_t)tone_next(&tones[0], shared + small_noise(&seed, 8)), 4, false);
		put_number(&input, (uint64_t)tone_next(&tones[1], shared * 3 / 7 + small_noise(&seed, 8)), 4, false);
	}
	check_columns("i32*2");
	check_bits("i32*2", 6, 178);
	/* The same, while the source wanders from one side to the other. */
	for (size_t i = 0; i < COUNT; i++) {
		int64_t shared = small_noise(&seed, 512), eighths = (int64_t)(i / 2048) - 1;
		put_number(&input, (uint64_t)shared, 2, false);
		put_number(&input, (uint64_t)(shared * eighths / 8 + small_noise(&seed, 8)), 2, false);
	}
	check_columns("i16*2");
	check_bits("i16*2", 6, 150);
	/* A time of 10 bits, a copy of it that lags by 4 bits, and twice the same float. */
	for (uint64_t i = 0, time = UINT64_C(1) << 50; i < COUNT; i++) {
		time += random_below(&seed, 1024);
		uint64_t value = gzs_f64_bits((double)random_below(&seed, 256) / 10);
		put_number(&input, time, 8, false);
		put_number(&input, value, 8, false);
		put_number(&input, time - random_below(&seed, 16), 8, false);
		put_number(&input, value, 8, false);
	}
	check_columns("i64,f64,i64,f64");
	check_bits("i64,f64,i64,f64", 0, 225);
}

/* Values of 52 random bits, of which a third have come before: anywhere, or only in the `last_third`. */
static void test_recurring(bool last_third)
{
	for (size_t i = 0; i < COUNT; i++) {
		uint64_t key = random_below(&seed, last_third ? COUNT * 2 / 3 : COUNT * 8 / 7);
		key = last_third && i < COUNT * 2 / 3 ? i : key;
		put_number(&input, gzs_f64_bits(1) | random_next(&key) >> 12, 8, false);
	}
	size_t usual = stream_bytes(&input, (struct settings){.layout = "f64"});
	CHECK(usual * 8 < COUNT * 42);
	gzs_buffer_clear(&input);
}

int main(void)
{
	test_adaptive();
	test_affine();
	test_echo();
	test_links();
	test_recurring(false);
	test_recurring(true);
	test_adaptive_lanes();
	gzs_buffer_free(&input);
	return 0;
}
