/* The Gorilla and Tripack columns: round trips, the examples of gzs(5), and damaged input. */
#include "check.h"
#include "codec/gorilla/gorilla.h"
#include "codec/tripack/tripack.h"
#include "cpu/cpu.h"

struct codec {
	enum gzs_status (*encode)(struct gzs_work *, enum gzs_type, const void *, size_t, struct gzs_buffer *);
	enum gzs_status (*decode)(struct gzs_work *, struct gzs_cursor *, unsigned, void *, size_t);
};

enum { XOR, XOR_RLE, DOD, DOD_RLE, GORILLA32, TRIPACK };

static const struct codec codecs[] = {
	{gzs_gorilla_xor_encode, gzs_gorilla_xor_decode}, {gzs_gorilla_xor_rle_encode, gzs_gorilla_xor_rle_decode},
	{gzs_gorilla_dod_encode, gzs_gorilla_dod_decode}, {gzs_gorilla_dod_rle_encode, gzs_gorilla_dod_rle_decode},
	{gzs_gorilla32_encode, gzs_gorilla32_decode},     {gzs_tripack_encode, gzs_tripack_decode}};

static struct gzs_work work;
static struct gzs_buffer coded;

/* Decodes an exact copy of the bytes, and on success wants them all used if `whole`. */
static enum gzs_status decode(size_t codec, size_t bytes, unsigned width, void *values, size_t count, bool whole)
{
	uint8_t *copy = must_allocate(bytes);
	if (bytes)
		memcpy(copy, coded.data, bytes);
	struct gzs_cursor in = {copy, bytes, false};
	enum gzs_status status = codecs[codec].decode(&work, &in, width, values, count);
	CHECK(!whole || in.left == 0);
	free(copy);
	return status;
}

static size_t round_trip(size_t codec, enum gzs_type type, const void *values, size_t count)
{
	unsigned width = gzs_type_width(type);
	void *back = must_allocate(count * width);
	gzs_buffer_clear(&coded);
	CHECK(codecs[codec].encode(&work, type, values, count, &coded) == GZS_OK);
	CHECK(decode(codec, coded.size, width, back, count, true) == GZS_OK);
	CHECK(memcmp(back, values, count * width) == 0);
	CHECK(!count || decode(codec, coded.size - 1, width, back, count, false) == GZS_CORRUPT);
	free(back);
	return coded.size;
}

static void fill(uint64_t *seed, void *values, unsigned width, size_t count)
{
	static const uint64_t edges[] = {0, 1, UINT64_MAX, INT64_MAX, (uint64_t)INT64_MIN, 64, 65, 2048, 1U << 31};
	uint64_t mask = gzs_low_mask((unsigned)random_below(seed, 65));
	uint64_t scale = random_below(seed, 2) ? 1 : random_next(seed) >> random_below(seed, 64);
	uint64_t step = random_below(seed, 2) ? 0 : random_below(seed, 1000);
	size_t calm = 1 + random_below(seed, 2) * random_below(seed, 40);
	uint64_t value = random_next(seed) >> random_below(seed, 64);
	for (size_t i = 0; i < count; i++) {
		value += step + (random_below(seed, calm) ? 0 : ((random_next(seed) & mask) - mask / 2) * scale);
		uint64_t outlier = i % 2 ? random_next(seed) : edges[random_below(seed, GZS_COUNT_OF(edges))];
		gzs_word_set(values, width, i, random_below(seed, 50) ? value : outlier);
	}
}

static void test_random_columns(void)
{
	uint64_t seed = 1;
	const struct gzs_kernels *kernels = work.kernels;
	for (size_t round = 0; round < 3000; round++) {
		size_t codec = round % GZS_COUNT_OF(codecs);
		enum gzs_type type = codec == GORILLA32 ? GZS_F32 : (enum gzs_type)random_below(&seed, GZS_I64 + 1);
		unsigned width = gzs_type_width(type);
		size_t count = random_below(&seed, round % 7 ? 140 : 3000);
		void *values = must_allocate(count * width);
		fill(&seed, values, width, count);
		work.kernels = random_below(&seed, 2) ? kernels : &gzs_kernels_portable;
		round_trip(codec, type, values, count);
		for (size_t flips = 0; count && flips < 8; flips++) {
			coded.data[random_below(&seed, coded.size)] ^= (uint8_t)random_next(&seed);
			enum gzs_status status = decode(codec, coded.size, width, values, count, false);
			CHECK(status == GZS_OK || status == GZS_CORRUPT || status == GZS_NEWER);
		}
		free(values);
	}
}

static void expect_hex(size_t codec, enum gzs_type type, const void *values, size_t count, const char *expected)
{
	char hex[80] = "";
	CHECK(round_trip(codec, type, values, count) < sizeof hex / 2);
	for (size_t i = 0; i < coded.size; i++)
		snprintf(hex + 2 * i, 3, "%02x", coded.data[i]);
	if (strcmp(hex, expected) != 0)
		fprintf(stderr, "got %s\n", hex);
	CHECK(strcmp(hex, expected) == 0);
}

static void test_examples(void)
{
	const double values[] = {12, 12, 12, 24};
	const int64_t times[] = {1000, 1060, 1120, 1180, 1242};
	const uint32_t words[] = {0x31b71b00, 0x31b71b00, 0x29249f00, 0x292625a0};
	const uint16_t ports[] = {443, 80, 443, 443, 25, 80, 443, 80};
	expect_hex(XOR, GZS_F64, values, 4, "40280000000000003581");
	expect_hex(XOR_RLE, GZS_F64, values, 4, "40280000000000002d6040");
	expect_hex(DOD, GZS_I64, times, 5, "d00f782040");
	expect_hex(DOD_RLE, GZS_I64, times, 5, "d00f782810");
	expect_hex(GORILLA32, GZS_U32, words, 4, "001bb731190084931807aa2b");
	expect_hex(TRIPACK, GZS_U16, ports, 8, "28a1ae054d04db");
}

static void test_sizes(void)
{
	uint64_t seed = 2;
	uint64_t values[1000];
	for (size_t round = 0; round < 50; round++) {
		for (size_t i = 0; i < 64; i++) {
			size_t other = random_below(&seed, i + 1);
			values[i] = other < i ? values[other] : 0;
			values[other] = i < 40 ? 443 : 80 - (i >= 62) * 55U;
		}
		CHECK(round_trip(TRIPACK, GZS_U64, values, 64) <= 15);
	}
	for (size_t i = 0; i < 64; i++)
		values[i] = random_below(&seed, 16) * 1000000 + (i == 20);
	CHECK(round_trip(TRIPACK, GZS_I64, values, 64) <= 32 + 10);
	for (size_t i = 0; i < 1000; i++)
		values[i] = 1705334400 + i;
	CHECK(round_trip(DOD_RLE, GZS_I64, values, 1000) == 9);
	values[70] = UINT64_C(0xb234567812345678);
	CHECK(round_trip(TRIPACK, GZS_U64, values, 128) <= 25);
	for (size_t i = 0; i < 1000; i++)
		values[i] = gzs_f64_bits(42);
	CHECK(round_trip(XOR_RLE, GZS_F64, values, 1000) == 11);
}

/* One wide change must not spoil the rest of a long column, as it does if a window that fits is always reused. */
static void test_window_narrows_again(void)
{
	static uint64_t values[20000];
	uint64_t seed = 3;
	for (size_t i = 0; i < GZS_COUNT_OF(values); i++)
		values[i] = i == 10 ? UINT64_MAX : (random_next(&seed) & 0xff) << 40;
	CHECK(round_trip(XOR, GZS_F64, values, GZS_COUNT_OF(values)) <= GZS_COUNT_OF(values) * 10 / 8 + 200);
}

static void test_refusals(void)
{
	uint64_t values[64] = {0};
	CHECK(gzs_gorilla32_encode(&work, GZS_F64, values, 1, &coded) == GZS_BAD_ARGUMENT);
	CHECK(decode(GORILLA32, 0, 8, values, 0, false) == GZS_CORRUPT);
	gzs_buffer_clear(&coded);
	for (size_t i = 0; i < 1000; i++)
		gzs_buffer_put_byte(&coded, 0xff);
	CHECK(decode(XOR, coded.size, 8, values, 64, false) == GZS_CORRUPT);
	CHECK(decode(TRIPACK, coded.size, 8, values, 64, false) == GZS_NEWER);
	round_trip(XOR_RLE, GZS_F64, memset(values, 0, sizeof values), 64);
	CHECK(decode(XOR_RLE, coded.size, 8, values, 63, false) == GZS_CORRUPT);
}

int main(void)
{
	gzs_work_init(&work);
	test_examples();
	test_sizes();
	test_window_narrows_again();
	test_refusals();
	test_random_columns();
	gzs_buffer_free(&coded);
	gzs_work_free(&work);
	return 0;
}
