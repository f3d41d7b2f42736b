#include "codec/pack/pack.h"
#include "check.h"
#include "codec/pack/form.h"
#include "codec/transform/decimal.h"
#include "cpu/cpu.h"
#include "sets.h"

static const enum gzs_type types[] = {GZS_U8,  GZS_U16, GZS_U32, GZS_U64, GZS_I8, GZS_I16,
				      GZS_I32, GZS_I64, GZS_F16, GZS_F32, GZS_F64};

static struct gzs_work fastest, portable;

/* Decodes from memory of the exact size into `values`. */
static enum gzs_status decode(struct gzs_work *work, const uint8_t *data, size_t bytes, unsigned width, void *values,
			      size_t count)
{
	uint8_t *copy = must_allocate(bytes);
	if (bytes)
		memcpy(copy, data, bytes);
	struct gzs_cursor in = {copy, bytes, false};
	enum gzs_status status = gzs_pack_decode(work, &in, width, values, count);
	free(copy);
	return status == GZS_OK && in.left ? GZS_OVER_LIMIT : status;
}

/* Both paths must agree on any bytes, good or bad. */
static enum gzs_status decode_both(const uint8_t *data, size_t bytes, unsigned width, size_t count, const void *wanted)
{
	void *first = must_allocate(count * width), *second = must_allocate(count * width);
	enum gzs_status status = decode(&fastest, data, bytes, width, first, count);
	CHECK(decode(&portable, data, bytes, width, second, count) == status);
	CHECK(status != GZS_OK || memcmp(first, second, count * width) == 0);
	CHECK(!wanted || memcmp(first, wanted, count * width) == 0);
	free(first);
	free(second);
	return status;
}

/* Returns the packed size. With `seed`, damaged copies are decoded too. */
static size_t round_trip(enum gzs_type type, const void *values, size_t count, uint64_t *seed)
{
	struct gzs_buffer packed = {0}, other = {0};
	unsigned width = gzs_type_width(type);
	CHECK(gzs_pack_encode(&fastest, type, values, count, &packed) == GZS_OK);
	CHECK(gzs_pack_encode(&portable, type, values, count, &other) == GZS_OK);
	size_t size = packed.size;
	CHECK(size == other.size && (size == 0 || memcmp(packed.data, other.data, size) == 0));
	CHECK(decode_both(packed.data, size, width, count, values) == GZS_OK);
	for (int i = 0; seed && size && i < 4; i++) {
		CHECK(decode_both(other.data, random_below(seed, size), width, count, NULL) == GZS_CORRUPT);
		packed.data[random_below(seed, i % 2 ? size : GZS_MIN(size, 12))] ^=
			(uint8_t)(1 << random_below(seed, 8));
		decode_both(packed.data, size, width, count, NULL);
	}
	gzs_buffer_free(&packed);
	gzs_buffer_free(&other);
	return size;
}

struct shape {
	unsigned order, bits, exponent, outliers, repeats, style;
	uint64_t divisor, level, step;
};

static struct shape random_shape(uint64_t *seed)
{
	struct shape shape = {0};
	shape.order = (unsigned)random_below(seed, 3);
	shape.bits = (unsigned)random_below(seed, random_below(seed, 2) ? 65 : 14);
	shape.exponent = (unsigned)random_below(seed, random_below(seed, 2) ? 23 : 5);
	shape.outliers = (unsigned)random_below(seed, 4) * 20;
	shape.repeats = (unsigned)random_below(seed, 5) * 64;
	shape.style = (unsigned)random_below(seed, 5);
	shape.divisor = random_below(seed, 3) ? 1 : 1 + random_below(seed, 1000);
	shape.level = gzs_unzigzag(random_next(seed) & gzs_low_mask(shape.bits));
	return shape;
}

static uint64_t next_value(struct shape *shape, enum gzs_type type, uint64_t *seed)
{
	static const uint64_t odd_ones[] = {0x7ff8000000000000, 0x8000000000000000, 0x7ff0000000000002, 0x7f800001, 1};
	if (random_below(seed, 256) >= shape->repeats) {
		uint64_t noise = gzs_unzigzag(random_next(seed) & gzs_low_mask(shape->bits));
		shape->step = shape->order == 2 ? shape->step + noise : noise;
		shape->level = shape->order ? shape->level + shape->step : noise;
	}
	if (random_below(seed, 256) < shape->outliers)
		return shape->style % 2 ? odd_ones[random_below(seed, 5)] : random_next(seed) >> random_below(seed, 64);
	uint64_t integer = shape->level * shape->divisor;
	if (type < GZS_F32 || shape->style == 0)
		return integer;
	double value = (double)(int64_t)integer / gzs_decimal_scales[shape->exponent];
	uint64_t drift = shape->style == 1 ? gzs_unzigzag(random_below(seed, 3)) : 0;
	return drift +
	       (type == GZS_F32 ? gzs_f32_bits((float)value) : gzs_f64_bits(shape->style == 2 ? (float)value : value));
}

static void test_random_columns(void)
{
	uint64_t seed = 1;
	for (int round = 0; round < 3000; round++) {
		enum gzs_type type =
			round % 2 ? types[random_below(&seed, GZS_COUNT_OF(types))] : GZS_F32 + (round % 6 > 0);
		size_t count = round < 600 ? (size_t)round : random_below(&seed, 2500);
		void *values = must_allocate(count * gzs_type_width(type));
		struct shape shape = random_shape(&seed);
		for (size_t i = 0; i < count; i++) {
			shape = random_below(&seed, 1000) ? shape : random_shape(&seed);
			gzs_word_set(values, gzs_type_width(type), i, next_value(&shape, type, &seed));
		}
		round_trip(type, values, count, &seed);
		free(values);
	}
}

/* The vector kernels multiply where the format divides. */
static void test_quotients(void)
{
	uint64_t seed = 2, values[GZS_VECTOR_VALUES];
	struct gzs_terms integers = {0};
	for (unsigned round = 0; round < 8000; round++) {
		struct gzs_form form = {8, GZS_FORM_LONG_DECIMAL, false, round % (GZS_FORM_MAX_EXPONENT + 1), false};
		for (size_t i = 0; i < GZS_VECTOR_VALUES; i++)
			integers.lanes.wide[i] = gzs_unzigzag(random_next(&seed) >> (12 + i % 52));
		gzs_form_join(fastest.kernels, form, &integers, GZS_VECTOR_VALUES, values);
		for (size_t i = 0; i < GZS_VECTOR_VALUES; i++)
			CHECK(values[i] ==
			      gzs_decimal_value((int64_t)integers.lanes.wide[i], gzs_decimal_scales[form.exponent], 8));
	}
}

/* Without a fused multiply-add, integers of 32 bits have a way of their own. */
static void test_short_quotients(void)
{
	uint64_t seed = 3, values[GZS_VECTOR_VALUES];
	struct gzs_terms integers = {0};
	for (unsigned round = 0; round < 8000; round++) {
		struct gzs_form form = {8, GZS_FORM_DECIMAL, false, round % (GZS_FORM_MAX_EXPONENT + 1), false};
		for (size_t i = 0; i < GZS_VECTOR_VALUES; i++)
			integers.lanes.narrow[i] = (uint32_t)gzs_unzigzag(random_next(&seed) >> (32 + i % 32));
		integers.lanes.narrow[0] = UINT32_C(1) << 31;
		gzs_form_join(fastest.kernels, form, &integers, GZS_VECTOR_VALUES, values);
		for (size_t i = 0; i < GZS_VECTOR_VALUES; i++)
			CHECK(values[i] == gzs_decimal_value((int32_t)integers.lanes.narrow[i],
							     gzs_decimal_scales[form.exponent], 8));
	}
}

enum { COUNT = 4096 };

static void test_sizes(void)
{
	static double reals[COUNT];
	static int64_t integers[COUNT];
	uint64_t seed = 3;
	CHECK(round_trip(GZS_F64, reals, COUNT, NULL) == COUNT / GZS_VECTOR_VALUES);
	for (size_t i = 0; i < COUNT; i++)
		integers[i] = 1700000000 + 60 * (int64_t)i;
	CHECK(round_trip(GZS_I64, integers, COUNT, NULL) < 48);
	for (size_t i = 0; i < COUNT; i++)
		integers[i] = (int64_t)(i * i) * 1000;
	CHECK(round_trip(GZS_I64, integers, COUNT, NULL) < 64);
	for (size_t i = 0; i < COUNT; i++)
		integers[i] = 1000003 * (int64_t)random_below(&seed, 256);
	CHECK(round_trip(GZS_I64, integers, COUNT, NULL) < COUNT + 100);
	for (size_t i = 0; i < COUNT; i++)
		reals[i] = (float)(1 + (double)random_below(&seed, 1 << 23) / (1 << 23));
	CHECK(round_trip(GZS_F64, reals, COUNT, NULL) < COUNT * 13 / 4);
	for (size_t i = 0; i < COUNT; i++)
		reals[i] = (double)random_below(&seed, 256) * 0.1;
	CHECK(round_trip(GZS_F64, reals, COUNT, NULL) < COUNT + 100);
	for (size_t i = 0; i < COUNT; i++)
		reals[i] = (double)random_below(&seed, 256) / 100;
	size_t clean = round_trip(GZS_F64, reals, COUNT, NULL);
	CHECK(clean < COUNT + 100);
	reals[0] = 1.8e190;
	reals[500] = 1.8e19;
	reals[1000] = -0.0;
	reals[2000] = 123456.5;
	CHECK(round_trip(GZS_F64, reals, COUNT, NULL) < clean + 64);
}

static void test_specified_bytes(void)
{
	/* The example of gzs(5): 20.5, 20.7, -0.0, 20.6, 90.6. */
	static const uint8_t bytes[] = {0xad, 0x03, 0x0a, 0x96, 0x03, 0x01, 0x00, 0x08, 0x04, 0xaf, 0x24, 0x02,
					0,    0,    0,    0,    0,    0,    0,    0x80, 0x00, 0x00, 0x02};
	static const double values[] = {20.5, 20.7, -0.0, 20.6, 90.6};
	struct gzs_buffer trace = {0};
	fastest.trace = &trace;
	CHECK(decode_both(bytes, sizeof bytes, 8, 5, values) == GZS_OK);
	CHECK(trace.size == 15 && memcmp(trace.data, "(decimal delta)", 15) == 0);
	fastest.trace = NULL;
	gzs_buffer_free(&trace);
	CHECK(decode_both((const uint8_t[]){0x0b}, 1, 8, 1, NULL) == GZS_NEWER);
	CHECK(decode_both((const uint8_t[]){0x08, 0, 21 << 3 | 2, 0, 1}, 5, 8, 1, NULL) == GZS_NEWER);
	CHECK(decode_both((const uint8_t[]){0x08, 0, 2, 0, 1}, 5, 2, 1, NULL) == GZS_CORRUPT);
	CHECK(decode_both((const uint8_t[]){0x08, 0, 0, 0, 0}, 5, 8, 1, NULL) == GZS_CORRUPT);
	CHECK(decode_both((const uint8_t[]){0x20, 0, 0, 0, 1}, 5, 8, 1, NULL) == GZS_CORRUPT);
}

int main(void)
{
	repeat_for_each_set();
	gzs_work_init(&fastest);
	gzs_work_init(&portable);
	portable.kernels = &gzs_kernels_portable;
	test_random_columns();
	test_quotients();
	test_short_quotients();
	test_sizes();
	test_specified_bytes();
	return 0;
}
