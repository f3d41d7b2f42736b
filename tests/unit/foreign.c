/* The binary formats of gz-conv: seeded round trips, pinned bytes, and every cut and flipped bit of a small file. */
#include "convert/convert.h"
#include "stream/frame.h"
#include "streams.h"

struct form {
	const char *name;
	const char *layout; /* of the records that it keeps exactly */
	const char *parameter;
	bool falls;     /* its step may fall by more than 2047 */
	bool checked;   /* a flipped bit never passes for other points */
	uint32_t check; /* of its bytes for seed 0, so that reader and writer cannot drift together */
};

static const struct form forms[] = {
	{"go-tsz", "tv", "width=64", true, false, 0xc55bd81f},
	{"tsz-rs", "tv", "width=64", true, false, 0x6a5d487b},
	{"beringei", "tv", "width=64", true, false, 0x66a06496},
	{"gibbon", "tv", "start=1699999200", false, false, 0x59c33f4f},
	{"py-pairs", "tv", "width=64", true, false, 0x9b447ff7},
	{"py-pairs", "i64,f32", "width=32", true, false, 0xc7ab8151},
	{"py-values", "f16", "width=16", true, false, 0x47cf39d5},
	{"py-times", "i64", "width=64", true, false, 0x03d465c5},
	{"prom-chunk", "tv", "writer=v3", true, false, 0xbbe0978f},
	{"prom-segment", "tv", "chunks=7,1,400", true, true, 0xca632d6d},
	{"pixie", "tv", "writer=java", true, false, 0xa6403682},
	{"pixie", "i64,f32", "step=60", true, false, 0x07499dfe},
	{"netdata", "u32", "width=64", true, false, 0xa0fd750a},
	{"npy", "i64,f32", "width=32", true, false, 0x4f58d483},
};

/* The steps change by amounts at the edges of every format's buckets, and the values in windows of every shape. */
static struct gzs_buffer make_points(const struct form *form, uint64_t seed, size_t count)
{
	static const unsigned edges[] = {6, 8, 11, 13, 16, 19};
	struct gzs_buffer points = {0};
	struct gzs_layout layout;
	CHECK(gzs_format_find(form->layout, &layout));
	size_t time_bytes = gzs_layout_time_field(&layout) == 0 ? 8 : 0;
	int64_t time = 1700000000;
	int64_t step = 60;
	uint64_t value = 0;
	for (size_t i = 0; i < count; i++, time += step) {
		uint8_t record[16];
		gzs_store_le64(record, (uint64_t)time);
		gzs_store_le64(record + time_bytes, value);
		CHECK(append(&points, record, layout.record_bytes) == 0);
		int64_t change = (1 << edges[random_below(&seed, count < 500 ? 6 : 3)]) - 1;
		change += (int64_t)random_below(&seed, 3);
		if (random_below(&seed, 2))
			step += step > change && (form->falls || change < 2048) ? -change : change;
		uint64_t flips = random_next(&seed);
		flips >>= random_below(&seed, 64);
		value ^= i % 4 == 3 ? 0 : flips << random_below(&seed, 64);
	}
	return points;
}

/* Replaces `out`. The index of a format that has one comes first, as gzs_convert_memory wants it. */
static enum gzs_status convert(const struct form *form, const char *from, const char *to, size_t count,
			       const struct gzs_buffer *in, struct gzs_buffer *out)
{
	static struct gzs_convert_options options;
	static struct gzs_layout layout;
	struct gzs_buffer data = {0};
	options = (struct gzs_convert_options){.write = append, .output = &data, .index_output = out};
	options.target = gzs_format_find(to, &options.layout);
	options.parameters.count = (struct gzs_setting){true, (int64_t)count};
	CHECK(!gzs_parameters_set(&options.parameters, form->parameter));
	gzs_buffer_clear(out);
	const struct gzs_format *format = gzs_format_find(from, &layout);
	enum gzs_status status = gzs_convert_memory(&options, format, &layout, in->data, in->size);
	gzs_buffer_put(out, "", gzs_format_has_index(options.target));
	CHECK(append(out, data.data, data.size) == 0);
	gzs_buffer_free(&data);
	return status;
}

static bool is_bad_input(enum gzs_status status)
{
	return status != GZS_OK && status != GZS_NO_MEMORY && status != GZS_IO_FAILED;
}

static void test_damage(const struct form *form, size_t count, const struct gzs_buffer *points, struct gzs_buffer *file)
{
	struct gzs_buffer back = {0};
	for (struct gzs_buffer cut = *file; cut.size--;) {
		enum gzs_status status = convert(form, form->name, form->layout, count, &cut, &back);
		/* A segment may end after any chunk, and an index of Pixie that lists nothing needs no data. */
		bool may_end = form->checked || (!strcmp(form->name, "pixie") && !back.size);
		CHECK(status == GZS_OK ? may_end : is_bad_input(status) && status != GZS_BAD_ARGUMENT);
		CHECK(starts_with(points, &back));
	}
	for (size_t bit = 0; bit < file->size * 8; bit++) {
		file->data[bit / 8] ^= (uint8_t)(1 << bit % 8);
		enum gzs_status status = convert(form, form->name, form->layout, count, file, &back);
		CHECK(is_bad_input(status) || (status == GZS_OK && !form->checked));
		file->data[bit / 8] ^= (uint8_t)(1 << bit % 8);
	}
	gzs_buffer_put(file, "junk", 4);
	CHECK(is_bad_input(convert(form, form->name, form->layout, count, file, &back)));
	gzs_buffer_free(&back);
}

static void test_form(const struct form *form)
{
	static const size_t counts[] = {400, 0, 1, 2, 3, 12, 100, 100, 100, 100, 100, 100, 1025, 2000};
	struct gzs_buffer file = {0};
	struct gzs_buffer back = {0};
	for (size_t seed = 0; seed < GZS_COUNT_OF(counts); seed++) {
		size_t count = counts[seed];
		struct gzs_buffer points = make_points(form, seed, count);
		CHECK(convert(form, form->layout, form->name, count, &points, &file) == GZS_OK);
		CHECK(convert(form, form->name, form->layout, count, &file, &back) == GZS_OK && same(&back, &points));
		CHECK(seed || gzs_check(&gzs_kernels_portable, file.data, file.size) == form->check);
		if (count == 12)
			test_damage(form, count, &points, &file);
		gzs_buffer_free(&points);
	}
	gzs_buffer_free(&file);
	gzs_buffer_free(&back);
}

/* Every f16, NaNs too, is an exact f32 and f64, and comes back from them. */
static void test_widths(void)
{
	const struct form plain = {.parameter = "unit=s"};
	struct gzs_buffer halves = {0};
	struct gzs_buffer wide = {0};
	struct gzs_buffer back = {0};
	for (unsigned word = 0; word <= UINT16_MAX; word++)
		CHECK(append(&halves, (uint8_t[]){(uint8_t)word, (uint8_t)(word >> 8)}, 2) == 0);
	CHECK(convert(&plain, "f16", "f32", 0, &halves, &back) == GZS_OK);
	CHECK(convert(&plain, "f32", "f64", 0, &back, &wide) == GZS_OK);
	CHECK(convert(&plain, "f64", "f16", 0, &wide, &back) == GZS_OK && same(&back, &halves));
	CHECK(gzs_load_le64(wide.data + (size_t)8 * 0x3e00) == gzs_f64_bits(1.5));
	wide.data[(size_t)8 * 0x3e00] = 1;
	CHECK(convert(&plain, "f64", "f32", 0, &wide, &back) == GZS_OVER_LIMIT);
	gzs_buffer_free(&halves);
	gzs_buffer_free(&wide);
	gzs_buffer_free(&back);
}

int main(void)
{
	for (size_t i = 0; i < GZS_COUNT_OF(forms); i++) {
		fprintf(stderr, "%s as %s\n", forms[i].layout, forms[i].name);
		test_form(&forms[i]);
	}
	test_widths();
	return 0;
}
