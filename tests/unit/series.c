/* Series and Netdata's pages in memory. */
#include "gzs_series.h"
#include "streams.h"

#include <math.h>

#define POINTS_EACH 3000

static struct gzs_point next_point(uint64_t *seed, struct gzs_point last)
{
	uint64_t bits;
	uint64_t jump = random_below(seed, 4) ? 60 : random_next(seed) >> random_below(seed, 64);
	memcpy(&bits, &last.value, sizeof bits);
	bits ^= random_below(seed, 3) ? random_next(seed) >> random_below(seed, 64) << random_below(seed, 64) : 0;
	last.time = (int64_t)((uint64_t)last.time + jump);
	memcpy(&last.value, &bits, sizeof bits);
	return last;
}

static void expect_points(struct gzs_iterator *iterator, const struct gzs_point *points, size_t count)
{
	struct gzs_point point;
	for (size_t i = 0; i < count; i++) {
		CHECK(gzs_iterator_next(iterator, &point) && point.time == points[i].time);
		CHECK(gzs_load_le64(&point.value) == gzs_load_le64(&points[i].value));
	}
	CHECK(!gzs_iterator_next(iterator, &point));
}

static void expect_saved(const struct gzs_series *series, const struct gzs_point *points, size_t count)
{
	struct gzs_buffer stream = {0};
	struct gzs_encoder *encoder = gzs_encoder_new();
	struct gzs_series *copy = gzs_series_new();
	struct gzs_iterator *iterator = gzs_iterator_new(copy);
	CHECK(encoder && copy && iterator && gzs_series_save(series, encoder, append, &stream) == GZS_OK);
	CHECK(gzs_series_load(copy, stream.data, stream.size) == GZS_OK);
	CHECK(gzs_series_count(copy) == count && gzs_series_bytes(copy) == gzs_series_bytes(series));
	expect_points(iterator, points, count);
	CHECK(gzs_series_load(copy, stream.data, stream.size - 1) == GZS_TRUNCATED);
	gzs_iterator_free(iterator);
	gzs_series_free(copy);
	gzs_encoder_free(encoder);
	gzs_buffer_free(&stream);
}

/* One iterator follows the series as it grows, and another starts before it is sealed and reads after. */
static void test_growing_series(uint64_t seed, size_t count)
{
	static struct gzs_point points[POINTS_EACH];
	struct gzs_series *series = gzs_series_new();
	struct gzs_iterator *follower = gzs_iterator_new(series);
	struct gzs_iterator *late = gzs_iterator_new(series);
	CHECK(series && follower && late);
	for (size_t i = 0, seen = 0; i < count; i++) {
		points[i] = next_point(&seed, i ? points[i - 1] : (struct gzs_point){INT64_MIN, -0.0});
		CHECK(gzs_series_append(series, &points[i]) == GZS_OK);
		if (random_below(&seed, 3))
			continue;
		expect_points(follower, points + seen, i + 1 - seen);
		seen = i + 1;
	}
	expect_saved(series, points, count);
	gzs_series_seal(series);
	CHECK(gzs_series_append(series, points) == GZS_BAD_ARGUMENT && gzs_series_count(series) == count);
	expect_points(late, points, count);
	gzs_iterator_free(follower);
	gzs_iterator_free(late);
	gzs_series_free(series);
}

static void test_constant_series(void)
{
	struct gzs_series *series = gzs_series_new();
	struct gzs_encoder *encoder = gzs_encoder_new();
	struct gzs_buffer stream = {0};
	CHECK(series && encoder && gzs_encoder_set_codec(encoder, GZS_CODEC_GORILLA_RLE) == GZS_OK);
	for (int64_t i = 0; i < 1000; i++)
		CHECK(gzs_series_append(series, &(struct gzs_point){1705334400 + i, 42}) == GZS_OK);
	CHECK(gzs_series_bytes(series) <= 1000 * 2 / 8 + 16);
	CHECK(gzs_series_save(series, encoder, append, &stream) == GZS_OK && stream.size <= 112);
	gzs_buffer_free(&stream);
	gzs_encoder_free(encoder);
	gzs_series_free(series);
}

static void test_loading_other_data(void)
{
	struct gzs_series *series = gzs_series_new();
	struct gzs_buffer data = make_sample(POINTS, 40);
	struct gzs_buffer stream = encode_as("tv", 0, &data);
	CHECK(series && gzs_series_load(series, data.data, data.size) == GZS_NOT_A_STREAM);
	CHECK(gzs_series_load(series, stream.data, stream.size) == GZS_TRUNCATED && gzs_series_count(series) == 2);
	gzs_buffer_free(&data);
	gzs_buffer_free(&stream);
	gzs_series_free(series);
}

static void expect_load(enum sample sample, unsigned rows, const char *layout, enum gzs_status wanted)
{
	struct gzs_series *series = gzs_series_new();
	struct gzs_buffer data = make_rows(sample, rows);
	struct gzs_buffer stream = encode_as(layout, 0, &data);
	CHECK(series && gzs_series_load(series, stream.data, stream.size) == wanted);
	CHECK(gzs_series_count(series) == (wanted == GZS_OK ? rows : 0));
	gzs_buffer_free(&data);
	gzs_buffer_free(&stream);
	gzs_series_free(series);
}

static void test_loading_other_layouts(void)
{
	for (unsigned rows = 1; rows < 2000; rows += 1 + rows / 2)
		expect_load(POINTS, rows, "auto", GZS_OK);
	expect_load(POINTS, 100, "bytes", GZS_OK);
	expect_load(POINTS, 100, "f64*2", GZS_BAD_ARGUMENT);
	expect_load(POINTS, 100, "i64,f32*2", GZS_BAD_ARGUMENT);
	expect_load(POINTS, 100, "i64be,f64be", GZS_BAD_ARGUMENT);
	expect_load(WALK, 100, "auto", GZS_BAD_ARGUMENT);
	expect_load(TABLE, 100, "auto", GZS_BAD_ARGUMENT);
	expect_load(TABLE, 100, "bytes", GZS_BAD_ARGUMENT);
}

/* Returns the buffers of the full page. */
static size_t test_page(uint64_t seed, uint32_t mask)
{
	uint32_t words[GZS_PAGE_MAX_WORDS];
	uint32_t back[GZS_PAGE_MAX_WORDS];
	struct gzs_page *page = gzs_page_new();
	size_t bytes;
	size_t count;
	size_t taken;
	CHECK(page && gzs_page_data(page, &bytes) && !bytes);
	for (size_t i = 0; i < GZS_PAGE_MAX_WORDS; i++) {
		words[i] = (uint32_t)random_next(&seed) & mask;
		CHECK(gzs_page_append(page, words[i]) == GZS_OK);
		const void *data = gzs_page_data(page, &bytes);
		CHECK(gzs_page_read(data, bytes, back, &count, &taken) == GZS_OK && taken == bytes && count == i + 1);
		CHECK(memcmp(back, words, count * sizeof *words) == 0);
		CHECK(i % 64 || gzs_page_read(data, bytes - 1, back, &count, &taken) == GZS_TRUNCATED);
	}
	CHECK(gzs_page_append(page, 0) == GZS_OVER_LIMIT && bytes % GZS_PAGE_BUFFER_BYTES == 0);
	gzs_page_free(page);
	return bytes / GZS_PAGE_BUFFER_BYTES;
}

static void test_storage_numbers(void)
{
	CHECK(gzs_netdata_pack(12) == 0x31b71b00 && gzs_netdata_unpack(0x31b71b00) == 12);
	CHECK(gzs_netdata_pack(-24) == 0xa9249f00 && gzs_netdata_unpack(0xa9249f00) == -24.000000000000004);
	CHECK(gzs_netdata_pack(0) == 0x01000000 && isnan(gzs_netdata_unpack(gzs_netdata_pack(INFINITY))));
	CHECK(gzs_netdata_unpack(gzs_netdata_pack(1e300)) == 16777215e14);
	uint64_t seed = 3;
	for (int i = 0; i < 20000; i++) {
		double value = ldexp(1 + (double)random_below(&seed, 1 << 30), (int)random_below(&seed, 40));
		CHECK(fabs(gzs_netdata_unpack(gzs_netdata_pack(value)) - value) <= value * 3e-6);
	}
}

int main(void)
{
	static const size_t counts[] = {0, 1, 2, 3, 100, POINTS_EACH};
	for (size_t i = 0; i < GZS_COUNT_OF(counts); i++)
		test_growing_series(i, counts[i]);
	test_constant_series();
	test_loading_other_data();
	test_loading_other_layouts();
	CHECK(test_page(1, 0) == 1 && test_page(2, UINT32_MAX) == 10);
	for (uint64_t seed = 1; seed < 32; seed += 3)
		test_page(seed, (uint32_t)gzs_low_mask((unsigned)seed));
	test_storage_numbers();
	return 0;
}
