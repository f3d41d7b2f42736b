/* The table codec: round trips, the portable code against the vector code, and payloads that are damaged. */
#include "detect/table_split.h"
#include "sets.h"
#include "table_forms.h"

#include "block/table/frame.h"
#include "block/table/load.h"
#include "cells/parse_slow.h"

static struct gzs_work works[2]; /* as this machine has it, and portable */

static struct gzs_span span_of(const struct gzs_buffer *buffer)
{
	return (struct gzs_span){buffer->data, buffer->size};
}

/* From and to memory of the exact size, so that the sanitizers see any access past it. */
static enum gzs_status decode(struct gzs_work *work, struct gzs_span payload, size_t raw_bytes, const uint8_t *wanted)
{
	uint8_t *copy = memcpy(must_allocate(payload.bytes), payload.at, payload.bytes);
	uint8_t *raw = must_allocate(raw_bytes);
	enum gzs_status status = gzs_table_decode(work, (struct gzs_span){copy, payload.bytes}, raw, raw_bytes);
	CHECK(!wanted || (status == GZS_OK && !memcmp(raw, wanted, raw_bytes)));
	free(raw);
	free(copy);
	return status;
}

/* Codes the text in blocks of at most `limit`, and leaves the last payload. Returns the raw bytes of that block. */
static size_t round_trip(struct gzs_span text, int level, size_t limit, bool flush, struct gzs_buffer *payload)
{
	static const struct gzs_meaning meaning;
	const struct gzs_table_options options = {.level = level};
	struct gzs_table_splitter splitter = {0};
	struct gzs_buffer portable = {0};
	size_t bytes = 0;
	for (; text.bytes; text = gzs_span_after(text, bytes)) {
		const size_t seen = flush ? GZS_MIN(text.bytes, limit) : text.bytes;
		const struct gzs_table_input input = {text.at, seen, limit, flush, !flush, true, 0, &meaning};
		struct gzs_table_plan plan;
		struct gzs_table_summary summary;
		CHECK(gzs_table_split(&splitter, works, &input, &plan, &bytes) == GZS_OK && bytes && bytes <= limit);
		gzs_buffer_clear(payload);
		gzs_buffer_clear(&portable);
		for (size_t i = 0; i < 2; i++)
			CHECK(gzs_table_encode(&works[i], &options, &plan, (struct gzs_span){text.at, bytes}, &summary,
					       i ? &portable : payload) == GZS_OK);
		CHECK(gzs_span_equal(span_of(payload), span_of(&portable)));
		for (size_t i = 0; i < 2; i++)
			decode(&works[i], span_of(payload), bytes, text.at);
	}
	gzs_buffer_free(&portable);
	return bytes;
}

/* Whatever is changed, both decoders stay in bounds and agree. */
static void damage(const struct gzs_buffer *payload, size_t raw_bytes, uint64_t *seed)
{
	uint8_t *changed = must_allocate(payload->size);
	for (size_t trial = 0; trial < 24; trial++) {
		memcpy(changed, payload->data, payload->size);
		for (size_t n = 1 + random_below(seed, 2); n; n--)
			changed[random_below(seed, trial % 2 ? payload->size : GZS_MIN(payload->size, 48))] ^=
				(uint8_t)(trial % 3 ? 1U << random_below(seed, 8) : random_next(seed));
		const struct gzs_span span = {changed, payload->size};
		const enum gzs_status status = decode(&works[0], span, raw_bytes, NULL);
		CHECK(status == GZS_OK || status == GZS_CORRUPT || status == GZS_NEWER);
		CHECK(trial % 4 || decode(&works[1], span, raw_bytes, NULL) == status);
	}
	CHECK(decode(works, (struct gzs_span){payload->data, random_below(seed, payload->size)}, raw_bytes, NULL) !=
	      GZS_OK);
	CHECK(decode(works, span_of(payload), raw_bytes + 2, NULL) == GZS_CORRUPT);
	free(changed);
}

/* The rows of a block in two runs, after its head, are its text. */
static void check_slices(const struct gzs_buffer *payload, struct gzs_span raw, uint64_t *seed)
{
	const struct gzs_arena_mark mark = works->arena.top;
	struct gzs_table table;
	struct gzs_buffer out = {0};
	CHECK(gzs_table_open(works, span_of(payload), raw.bytes, &table) == GZS_OK);
	if (table.rows > 1 && table.plan.dialect.encoding == GZS_ENCODING_BYTES) {
		const size_t middle = 1 + random_below(seed, table.rows - 1);
		CHECK(gzs_table_slice(works, &table, (struct gzs_row_run){0, middle}, &out) == GZS_OK);
		CHECK(gzs_table_slice(works, &table, (struct gzs_row_run){middle, table.rows}, &out) == GZS_OK);
		CHECK(gzs_span_equal(span_of(&out), gzs_span_after(raw, table.head.bytes)));
	}
	gzs_buffer_free(&out);
	gzs_arena_release(&works->arena, mark);
}

/* Every byte becomes a unit, and those past ASCII become surrogates, which are seldom paired. */
static void widen(struct gzs_buffer *text, bool big)
{
	const size_t units = text->size;
	CHECK(gzs_buffer_reserve(text, units + 1));
	for (size_t i = units; i--;) {
		const uint16_t unit =
			(uint16_t)(text->data[i] < 0x80 ? text->data[i] : 0xd800 + (text->data[i] & 0x7f) * 17);
		gzs_store_le16(text->data + 2 * i, big ? __builtin_bswap16(unit) : unit);
	}
	text->size = 2 * units - units % 2;
}

static void test_random(size_t count, uint64_t *seed)
{
	struct gzs_buffer text = {0};
	struct gzs_buffer payload = {0};
	for (size_t i = 0; i < count; i++) {
		random_table(1 + random_below(seed, i % 4 ? 700 : 40), seed, &text);
		roughen(&text, i % 3 ? random_below(seed, 2) * text.size / 40 + 2 : 0, seed);
		if (i % 11 == 0)
			widen(&text, i % 2);
		const size_t limit = i % 7 ? text.size : 2 + text.size / 20 + random_below(seed, text.size);
		const size_t last =
			round_trip(span_of(&text), (int[]){1, 5, 1, 2, 5}[i % 5], limit, i % 14 == 0, &payload);
		check_slices(&payload, gzs_span_after(span_of(&text), text.size - last), seed);
		damage(&payload, last, seed);
	}
	gzs_buffer_free(&text);
	gzs_buffer_free(&payload);
}

/* Series that run along the rows, which need not be equally long. */
static void put_wide_table(const char *separator, const char *line_end, uint64_t *seed, struct gzs_buffer *text)
{
	const size_t columns = 40 + random_below(seed, 200);
	const size_t raggedness = 1 + random_below(seed, 2) * 20;
	gzs_buffer_clear(text);
	for (size_t rows = 1 + random_below(seed, 12); rows--;) {
		double value = (double)random_below(seed, 2000) - 1000;
		for (size_t left = columns - random_below(seed, raggedness); left--;) {
			char field[32];
			value += (double)random_below(seed, 9) / 100;
			const int bytes = snprintf(field, sizeof field, "%.2f%s", value, left ? separator : line_end);
			gzs_buffer_put(text, field, (size_t)bytes);
		}
	}
}

static void test_stacked(size_t count, uint64_t *seed)
{
	struct gzs_buffer text = {0};
	struct gzs_buffer payload = {0};
	for (size_t i = 0; i < count; i++) {
		put_wide_table((const char *[]){",", "\t", " ", "   ", "; "}[i % 5], i % 3 ? "\n" : "\r\n", seed,
			       &text);
		const bool is_rough = i % 4 == 3;
		roughen(&text, is_rough ? 5 : 0, seed);
		if (i % 7 == 0)
			widen(&text, i % 2);
		round_trip(span_of(&text), 5, text.size / 3, false, &payload);
		const size_t last = round_trip(span_of(&text), i % 2 ? 1 : 5, text.size, false, &payload);
		const struct gzs_arena_mark mark = works->arena.top;
		struct gzs_table table;
		CHECK(gzs_table_open(works, span_of(&payload), last, &table) == GZS_OK);
		CHECK(table.is_stacked || is_rough || i % 7 == 0);
		CHECK(payload.data);
		gzs_arena_release(&works->arena, mark);
		damage(&payload, last, seed);
	}
	gzs_buffer_free(&text);
	gzs_buffer_free(&payload);
}

/* Whether its numbers have at most 19 digits, and nothing that could pass for a column of its own. */
static bool is_usual(const struct form *form)
{
	const bool fixed = form->style == FIXED || form->style == GROUPED;
	return form->style <= GROUPED && form->level >= 1e-4 && form->level <= 1e6 &&
	       form->digits <= (fixed ? 9 : 17) && strlen(form->prefix) <= (form->width ? 0 : 3) &&
	       strlen(form->suffix) <= 1;
}

/* What libc prints in one style is coded as numbers. A few may be words, where more digits for all would cost more. */
static void test_styles(size_t count, uint64_t *seed)
{
	struct gzs_buffer text = {0};
	struct gzs_buffer payload = {0};
	while (count) {
		struct form form = random_form(seed);
		if (!is_usual(&form))
			continue;
		form.missing = form.repeats = 0;
		gzs_buffer_clear(&text);
		for (size_t row = 0; row < 400; row++) {
			char key[32];
			gzs_buffer_put(
				&text, key,
				(size_t)snprintf(key, sizeof key, "2020-01-01 00:%02zu:%02zu\t", row / 60, row % 60));
			put_field(&form, row, (double[]){1, 1}, seed, &text);
			gzs_buffer_put_byte(&text, '\n');
		}
		round_trip(span_of(&text), count-- % 2 ? 1 : 5, text.size, false, &payload);
		const struct gzs_arena_mark mark = works->arena.top;
		struct gzs_table table;
		struct gzs_loaded loaded;
		CHECK(gzs_table_open(works, span_of(&payload), text.size, &table) == GZS_OK);
		CHECK(table.rows == 400 && table.plan.dialect.columns == 2 && !table.edit_count);
		CHECK(gzs_table_load(works, &table, (uint32_t[]){0, 1}, 2, false, &loaded) == GZS_OK);
		CHECK(loaded.columns[0].notation.kind == GZS_TABLE_TIME && !loaded.columns[0].word_count);
		CHECK(loaded.columns[1].notation.kind >= GZS_TABLE_SCALED && loaded.columns[1].word_count <= 20);
		gzs_arena_release(&works->arena, mark);
	}
	gzs_buffer_free(&text);
	gzs_buffer_free(&payload);
}

/* Cells that outgrow their column from one strip of rows to the next, some of them past the room of a slot. */
static void test_growing_cells(size_t count, uint64_t *seed)
{
	static const char *const times[] = {"", "2020-01-01 00:%02zu:%02zu\t",
					    "Wednesday, 01 September 2021 00:%02zu:%02zu +01:00\t"};
	struct gzs_buffer text = {0};
	struct gzs_buffer payload = {0};
	for (size_t i = 0; i < count; i++) {
		const size_t columns = 1 + random_below(seed, 40);
		gzs_buffer_clear(&text);
		for (size_t row = 0, rows = 20 + random_below(seed, 1200); row < rows; row++) {
			char field[FIELD_ROOM];
			gzs_buffer_put(&text, field,
				       (size_t)snprintf(field, sizeof field, times[i % 3], row / 60, row % 60));
			for (size_t left = columns; left--;) {
				const double size =
					(double)(random_next(seed) >> (63 - (left % 3 ? left % 7 : row / 30)));
				const int digits =
					(left + i) % 5 || random_below(seed, 500) ? 1 : (int)random_below(seed, 40);
				if (left % 4 != 3 || random_below(seed, 8))
					gzs_buffer_put(&text, field,
						       (size_t)snprintf(field, sizeof field, "%.*f", digits, size));
				gzs_buffer_put_byte(&text, left ? '\t' : '\n');
			}
		}
		const size_t last = round_trip(span_of(&text), i % 2 ? 1 : 5, text.size, false, &payload);
		check_slices(&payload, gzs_span_after(span_of(&text), text.size - last), seed);
		damage(&payload, last, seed);
	}
	gzs_buffer_free(&text);
	gzs_buffer_free(&payload);
}

static void check_print(const struct gzs_shape *shape, double value, const char *wanted)
{
	uint8_t text[GZS_CELL_ROOM];
	const struct gzs_span field = {(const uint8_t *)wanted, strlen(wanted)};
	const size_t bytes = gzs_notation_print(&(struct gzs_notation){.kind = GZS_TABLE_F64}, shape,
						(int64_t)gzs_f64_bits(value), text);
	CHECK(gzs_span_equal((struct gzs_span){text, bytes}, field));
	struct gzs_number number;
	CHECK(gzs_number_parse(gzs_text_trim(field), '.', &number));
	CHECK(gzs_number_f64(&number) == gzs_f64_bits(strtod(wanted, NULL)));
}

static void test_against_libc(size_t count, uint64_t *seed)
{
	for (size_t i = 0; i < count; i++) {
		const double value = i % 2 ? gzs_f64_from_bits(random_next(seed))
					   : ldexp(random_unit(seed) - 0.5, (int)random_below(seed, 100) - 30);
		const uint8_t digits = (uint8_t)(1 + random_below(seed, GZS_DIGITS_MAX));
		char wanted[FIELD_ROOM];
		if (!isfinite(value))
			continue;
		struct gzs_shape shape = {.flags = GZS_SHAPE_EXPONENT_PLUS,
					  .precision = digits,
					  .letter = 'e',
					  .exponent_digits = 2,
					  .below = 4,
					  .above = digits};
		snprintf(wanted, sizeof wanted, "%.*g", digits, value);
		check_print(&shape, value, wanted);
		shape = (struct gzs_shape){.flags = GZS_SHAPE_EXPONENT_PLUS | GZS_SHAPE_PLUS,
					   .decimals = (uint8_t)(digits - 1),
					   .width = 20,
					   .precision = digits,
					   .letter = 'E',
					   .exponent_digits = 2};
		snprintf(wanted, sizeof wanted, "%+20.*E", digits - 1, value);
		check_print(&shape, value, wanted);
	}
}

static void test_manual_example(void)
{
	static const char text[] = "t,v\n100,1.50\n110,1.75\n120,NA\n130,2.00\n";
	uint8_t payload[] = {0x00, 0x00, 0x2c, 0x02, 0x00, 0x00, 0x00, 0x04, 0x04, 0x00, 0x04, 0x00,
			     0x74, 0x2c, 0x76, 0x0a, 0x00, 0x09, 0x02, 0x00, 0x01, 0x00, 0x00, 0x01,
			     0xc8, 0x01, 0x14, 0x13, 0x02, 0x04, 0x01, 0x02, 0x02, 0x01, 0x02, 0x00,
			     0x4e, 0x41, 0x02, 0x00, 0x00, 0x02, 0x00, 0x01, 0xac, 0x02, 0x32};
	static const struct {
		size_t at;
		uint8_t byte;
		enum gzs_status status;
	} changes[] = {
		{0, 0x03, GZS_NEWER},    /* encoding */
		{1, 0x20, GZS_NEWER},    /* edges */
		{1, 0x08, GZS_CORRUPT},  /* half a unit of bytes */
		{3, 0x00, GZS_CORRUPT},  /* no columns */
		{7, 0x05, GZS_CORRUPT},  /* a preamble longer than the head */
		{8, 0x14, GZS_CORRUPT},  /* more fields than bytes */
		{16, 0x05, GZS_CORRUPT}, /* keys */
		{18, 0x06, GZS_NEWER},   /* kind */
		{18, 0x22, GZS_CORRUPT}, /* a term before the first column */
		{18, 0x82, GZS_CORRUPT}, /* a product of nothing */
		{20, 0x00, GZS_CORRUPT}, /* no shapes */
		{32, 0x40, GZS_CORRUPT}, /* a field too long to print */
		{41, 0x04, GZS_CORRUPT}, /* a choice past the words */
	};
	const struct gzs_span span = {payload, sizeof payload};
	decode(works, span, strlen(text), (const uint8_t *)text);
	for (size_t i = 0; i < GZS_COUNT_OF(changes); i++) {
		const uint8_t before = payload[changes[i].at];
		payload[changes[i].at] = changes[i].byte;
		CHECK(decode(works, span, strlen(text), NULL) == changes[i].status);
		payload[changes[i].at] = before;
	}
}

/* An argument multiplies the number of seeded cases. */
int main(int argc, char **argv)
{
	repeat_for_each_set();
	const size_t times = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
	uint64_t seed = times;
	gzs_work_init(&works[0]);
	gzs_work_init(&works[1]);
	works[1].kernels = &gzs_kernels_portable;
	test_manual_example();
	test_against_libc(30000 * times, &seed);
	test_styles(200, &seed);
	test_stacked(60 * times, &seed);
	test_random(400 * times, &seed);
	test_growing_cells(30 * times, &seed);
	gzs_work_free(&works[0]);
	gzs_work_free(&works[1]);
	return 0;
}
