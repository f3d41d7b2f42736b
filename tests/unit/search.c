/*
 * The search for a recipe, on series of many shapes: what it writes comes back, and is about as small as it should be.
 */
#include "base/step.h"
#include "columns.h"
#include "sets.h"

#include <math.h>

static struct gzs_work work;
static uint64_t seed = 2;

enum shape {
	CONSTANT,
	REGULAR,
	WALK,
	NOISE,
	STAIRS,
	SPARSE,
	FEW_VALUES,
	TUNE,
	SEASONAL,
	WAVE,
	GAPPY,
	MULTIPLES,
	SUMS,
	SINGLES,
	EVERY_SIZE,
	TWO_HALVES,
	SHAPE_COUNT
};

static int64_t noise(int64_t most)
{
	return (int64_t)random_below(&seed, 2 * (size_t)most + 1) - most;
}

static bool one_in(size_t chances)
{
	return random_below(&seed, chances) == 0;
}

static int64_t scrambled(uint64_t key, int64_t most)
{
	return (int64_t)(random_next(&key) % (uint64_t)most);
}

static int64_t next_integer(enum shape shape, size_t i, size_t count, int64_t *level)
{
	switch (shape) {
	case CONSTANT:
		return 4250;
	case REGULAR:
		return 60 * (int64_t)i;
	case STAIRS:
		return *level += one_in(20) ? noise(500) : 0;
	case SPARSE:
		return one_in(40) ? noise(9999) : 0;
	case FEW_VALUES:
		return scrambled(random_below(&seed, 1 + random_below(&seed, 90)), 1 << 30);
	case TUNE:
		return one_in(300) ? noise(99) : scrambled(i % 701, 30000);
	case SEASONAL:
		return scrambled(i % 24, 3000) + noise(3);
	case WAVE:
		return (int64_t)(900 * sin((double)i / 2) + 700 * sin((double)i / 3.1)) + noise(12);
	case GAPPY:
		return one_in(60) ? -9999 : (*level += noise(2));
	case MULTIPLES:
		*level += noise(9);
		return 250 * *level + (one_in(500) ? 1 : 0);
	case TWO_HALVES:
		return i < count / 2 ? noise(30000) : (*level += noise(1));
	default:
		return *level += noise(20);
	}
}

static uint64_t word_of(enum gzs_type type, enum shape shape, int64_t integer)
{
	if (shape == NOISE || shape == EVERY_SIZE) {
		uint64_t word = random_next(&seed);
		return shape == NOISE ? word : word >> random_below(&seed, 64);
	}
	double value = shape == SUMS ? (double)integer * 0.01 : (double)integer / 100;
	if (type == GZS_F64)
		return gzs_f64_bits(shape == SINGLES ? (float)(value / 7) : value);
	return type == GZS_F32 ? gzs_f32_bits((float)value) : (uint64_t)integer;
}

static void *make_series(enum gzs_type type, enum shape shape, size_t count)
{
	unsigned width = gzs_type_width(type);
	void *words = must_allocate(count * width);
	int64_t level = 2000;
	for (size_t i = 0; i < count; i++)
		gzs_word_set(words, width, i, word_of(type, shape, next_integer(shape, i, count, &level)));
	return words;
}

static void check_indexed(const struct gzs_buffer *column, unsigned width, const void *words, size_t count)
{
	struct gzs_arena_mark mark = work.arena.top;
	struct gzs_cursor in = {.at = column->data, .left = column->size};
	struct gzs_indexed indexed;
	CHECK(gzs_column_decode_indexed(&work, &in, width, count, &indexed) == GZS_OK && !in.left);
	for (size_t i = 0; i < count; i++) {
		size_t at = indexed.ranks ? indexed.ranks[i] : indexed.count == 1 ? 0 : i;
		CHECK(at < indexed.count && gzs_word_get(indexed.values, width, at) == gzs_word_get(words, width, i));
	}
	gzs_arena_release(&work.arena, mark);
}

/* The size of the column, once it is known to come back and to be the same on both paths. */
static size_t checked_bytes(int level, enum gzs_type type, const void *words, size_t count)
{
	unsigned width = gzs_type_width(type);
	struct gzs_buffer columns[2] = {{0}};
	for (int vector = 0; vector < 2; vector++) {
		work.kernels = vector ? gzs_kernels_select() : &gzs_kernels_portable;
		CHECK(gzs_column_encode(&work, level, GZS_CODEC_AUTO, type, words, count, &columns[vector]) == GZS_OK);
	}
	size_t bytes = columns[0].size;
	CHECK(bytes <= count * width + 1 && columns[1].size == bytes);
	CHECK(!bytes || memcmp(columns[0].data, columns[1].data, bytes) == 0);
	check_decodes_to(&work, &columns[0], width, words, count);
	check_indexed(&columns[0], width, words, count);
	struct gzs_buffer *trace = work.trace;
	work.trace = NULL;
	if (count)
		check_damage(&work, &seed, &columns[0], width, count);
	work.trace = trace;
	gzs_buffer_free(&columns[0]);
	gzs_buffer_free(&columns[1]);
	return bytes;
}

static size_t bytes_of_shape(int level, enum gzs_type type, enum shape shape, size_t count)
{
	void *words = make_series(type, shape, count);
	size_t bytes = checked_bytes(level, type, words, count);
	free(words);
	return bytes;
}

static void check_every_shape(void)
{
	static const enum gzs_type types[] = {GZS_F64, GZS_F32, GZS_F16, GZS_I64, GZS_I32, GZS_I16,
					      GZS_I8,  GZS_U64, GZS_U32, GZS_U16, GZS_U8};
	static const char *const steps[] = {"store", "ramp",    "varints", "bins",  "split",      "scale",
					    "widen", "decimal", "order",   "patch", "dictionary", "merge",
					    "runs",  "repeats", "delta",   "linear"};
	struct gzs_buffer trace = {0};
	work.trace = &trace;
	for (size_t round = 0; round < 3 * GZS_COUNT_OF(types); round++) {
		for (enum shape shape = 0; shape < SHAPE_COUNT; shape++) {
			size_t count = random_below(&seed, round % 3 == 0 ? 40 : round % 3 == 1 ? 700 : 6000);
			bytes_of_shape(2 + (int)random_below(&seed, 8), types[round / 3], shape, count);
		}
	}
	bytes_of_shape(GZS_LEVEL_DEFAULT, GZS_I16, STAIRS, GZS_STEP_MAX_COUNT + 1);
	gzs_buffer_put_byte(&trace, 0);
	for (size_t i = 0; i < GZS_COUNT_OF(steps); i++)
		CHECK(strstr((const char *)trace.data, steps[i]));
	work.trace = NULL;
	gzs_buffer_free(&trace);
}

/* The bounds are the entropy of each shape, and some room for tables. No level may be much worse than a lower one. */
static void check_sizes(void)
{
	enum { COUNT = 12000 };
	static const struct {
		enum shape shape;
		double most_bits;
	} bounds[] = {{CONSTANT, 0.01}, {REGULAR, 0.02},   {WALK, 5.6},      {STAIRS, 1.0},
		      {SPARSE, 0.65},   {FEW_VALUES, 6.6}, {TUNE, 1.3},      {SEASONAL, 3.8},
		      {WAVE, 7.0},      {GAPPY, 2.6},      {MULTIPLES, 4.7}, {SUMS, 5.8}};
	for (size_t i = 0; i < GZS_COUNT_OF(bounds); i++) {
		void *words = make_series(GZS_F64, bounds[i].shape, COUNT);
		size_t least = SIZE_MAX / 2;
		for (int level = GZS_LEVEL_MIN; level <= GZS_LEVEL_MAX; level++) {
			size_t bytes = checked_bytes(level, GZS_F64, words, COUNT);
			CHECK(bytes <= least + least / 25 + 8);
			CHECK(level < GZS_LEVEL_DEFAULT || 8.0 * (double)bytes <= bounds[i].most_bits * COUNT);
			least = GZS_MIN(least, bytes);
		}
		free(words);
	}
}

/* One odd word costs about its own size wherever it is, in the sample or not. */
static void check_odd_words(enum gzs_type type, enum shape shape, int level)
{
	enum { COUNT = 6000 };
	const uint64_t odd[] = {UINT64_C(0xfff8000000000abc), UINT64_C(1) << 63, gzs_f64_bits(1.8e19),
				gzs_f64_bits(20.123456789), 1};
	unsigned width = gzs_type_width(type);
	void *words = make_series(type, shape, COUNT);
	size_t clean = checked_bytes(level, type, words, COUNT);
	for (size_t i = 0; i < GZS_COUNT_OF(odd); i++) {
		size_t at = random_below(&seed, 3) ? random_below(&seed, COUNT) : COUNT - 1;
		uint64_t usual = gzs_word_get(words, width, at);
		gzs_word_set(words, width, at, odd[i] >> (64 - 8 * width));
		CHECK(checked_bytes(level, type, words, COUNT) <= clean + 40 + clean / 100);
		gzs_word_set(words, width, at, usual);
	}
	free(words);
}

static void check_change_of_precision(int level)
{
	enum { COUNT = 8000, FINE = 1000 };
	uint64_t *words = make_series(GZS_F64, WALK, COUNT);
	for (size_t i = COUNT - FINE; i < COUNT; i++)
		words[i] = gzs_f64_bits((double)(2000000 + noise(5000)) / 1e5);
	size_t apart = checked_bytes(level, GZS_F64, words, COUNT - FINE) +
		       checked_bytes(level, GZS_F64, words + COUNT - FINE, FINE);
	CHECK(checked_bytes(level, GZS_F64, words, COUNT) <= apart + apart / 50);
	free(words);
}

/* Prices that were held as binary32, printed by %f and read back, cost what their cents do. */
static void check_printed_singles(int level)
{
	enum { COUNT = 6000 };
	uint64_t *words = must_allocate(COUNT * sizeof *words);
	for (size_t i = 0, cents = 200000; i < COUNT; i++, cents += (size_t)noise(500))
		words[i] = gzs_f64_bits((double)cents / 100);
	size_t plain = checked_bytes(level, GZS_F64, words, COUNT);
	for (size_t i = 0; i < COUNT; i++) {
		char text[32];
		snprintf(text, sizeof text, "%f", (float)gzs_f64_from_bits(words[i]));
		words[i] = gzs_f64_bits(i == COUNT / 3 ? -0.0 : strtod(text, NULL));
	}
	CHECK(checked_bytes(level, GZS_F64, words, COUNT) <= plain + 40 + plain / 100);
	free(words);
}

static void check_channels_in_turn(void)
{
	enum { CHANNELS = 3, COUNT = 3000 };
	uint64_t *words = make_series(GZS_I64, WALK, (size_t)CHANNELS * COUNT);
	size_t apart = 0;
	for (size_t channel = 0; channel < CHANNELS; channel++) {
		uint64_t *own = words + channel * COUNT;
		for (size_t i = 0; i < COUNT; i++)
			own[i] = gzs_f64_bits((double)(int64_t)own[i] / (double)(3 + 4 * channel));
		apart += checked_bytes(GZS_LEVEL_DEFAULT, GZS_F64, own, COUNT);
	}
	CHECK(checked_bytes(GZS_LEVEL_DEFAULT, GZS_F64, words, (size_t)CHANNELS * COUNT) <= apart + 3);
	free(words);
}

/* A short series pays for no table and no lane: a small step takes a byte. */
static void check_short_series(void)
{
	for (size_t count = 1; count <= 100; count++) {
		CHECK(bytes_of_shape(GZS_LEVEL_DEFAULT, GZS_I64, WALK, count) <= count + 6);
		CHECK(bytes_of_shape(GZS_LEVEL_DEFAULT, GZS_F64, WALK, count) <= count + 10);
	}
}

int main(void)
{
	repeat_for_each_set();
	gzs_work_init(&work);
	check_every_shape();
	check_sizes();
	for (int level = GZS_LEVEL_DEFAULT; level <= GZS_LEVEL_MAX; level += 4) {
		check_odd_words(GZS_F64, WALK, level);
		check_odd_words(GZS_I64, MULTIPLES, level);
		check_odd_words(GZS_F64, SINGLES, level);
		check_change_of_precision(level);
		check_printed_singles(level);
	}
	check_odd_words(GZS_I32, WAVE, GZS_LEVEL_DEFAULT);
	check_channels_in_turn();
	check_short_series();
	gzs_work_free(&work);
	return 0;
}
