/* Layouts that the user gives, and the payloads of blocks. */
#include "block/records.h"
#include "blocks.h"
#include "sets.h"

static void test_spellings(void)
{
	static const char *const good[][2] = {{"auto", "auto"},
					      {"bytes", "bytes"},
					      {"text", "text"},
					      {"tv", "i64,f64"},
					      {"tvbe*2", "i64be,f64be,i64be,f64be"},
					      {"u8be,u8,f16*1", "u8*2,f16"},
					      {"i16*16384", "i16*16384"}};
	static const char *const bad[] = {"",
					  "f8",
					  "f64,",
					  ",f64",
					  "f64*",
					  "f64*0",
					  "F64",
					  "f64 ",
					  "text,f64",
					  "u8*16385",
					  "u8*16384,u8",
					  "tv*129",
					  "u8*99999999999999999999999"};
	struct gzs_layout layout;
	for (size_t i = 0; i < GZS_COUNT_OF(good); i++)
		CHECK(!gzs_layout_parse(good[i][0], &layout) && is_spelled(&layout, good[i][1]));
	for (size_t i = 0; i < GZS_COUNT_OF(bad); i++)
		CHECK(gzs_layout_parse(bad[i], &layout));
}

static void random_layout(uint64_t *seed, struct gzs_layout *layout)
{
	gzs_layout_reset(layout, GZS_LAYOUT_RECORDS);
	for (size_t runs = 1 + random_below(seed, 3); runs > 0; runs--) {
		size_t type = random_below(seed, 11), count = 1 + random_below(seed, random_below(seed, 4) ? 4 : 20);
		CHECK(gzs_layout_add(layout, (enum gzs_type)(type + (type >= 8)), random_below(seed, 3) == 0, count));
	}
}

/* Each column read alone holds its field, and the head has the range of the first i64. */
static void check_columns(const struct coded_block *block, const uint8_t *raw)
{
	struct gzs_work *work = work_for(false);
	struct gzs_arena_mark mark = work->arena.top;
	struct gzs_records records;
	CHECK(gzs_records_open(work, &block->head, block->payload.data, block->payload.size, &records) == GZS_OK);
	const struct gzs_layout *layout = &records.layout;
	CHECK(gzs_layout_equal(layout, &block->plan.layout));
	for (size_t index = 0; index < layout->field_count && records.count; index++) {
		struct gzs_field field = gzs_layout_field(layout, index);
		void *values = must_allocate(records.count * gzs_type_width(field.type));
		CHECK(gzs_records_read_column(work, &records, index, values) == GZS_OK);
		int64_t least = INT64_MAX, most = INT64_MIN;
		for (size_t i = 0; i < records.count; i++) {
			uint64_t bits = gzs_field_load(field, raw + records.lead_bytes + i * layout->record_bytes);
			CHECK(gzs_word_get(values, gzs_type_width(field.type), i) == bits);
			least = GZS_MIN(least, (int64_t)bits);
			most = GZS_MAX(most, (int64_t)bits);
		}
		CHECK(index != gzs_layout_time_field(layout) ||
		      (block->head.time_min == least && block->head.time_max == most));
		free(values);
	}
	gzs_arena_release(&work->arena, mark);
}

static void check_damage(struct coded_block *block, uint64_t *seed)
{
	struct gzs_buffer *payload = &block->payload;
	CHECK(decode_block(&block->head, payload->data, random_below(seed, payload->size), NULL) != GZS_OK);
	for (int i = 0; i < 3; i++) {
		payload->data[random_below(seed, GZS_MIN(payload->size, 40))] ^= (uint8_t)(1 << random_below(seed, 8));
		decode_block(&block->head, payload->data, payload->size, NULL);
	}
}

/* Any layout over any bytes, cut anywhere by flushes and by the size of blocks. */
static void test_random_records(void)
{
	static struct gzs_splitter splitters[2];
	struct coded_block block = {0};
	struct gzs_buffer input = {0}, text = {0};
	uint64_t seed = 1;
	for (int round = 0; round < 300; round++) {
		struct gzs_block_options options = {.level = round % 4 ? GZS_LEVEL_MIN : GZS_LEVEL_DEFAULT,
						    .codec = round % 7 ? GZS_CODEC_AUTO : GZS_CODEC_STORE,
						    .block_bytes = round % 3 ? 0 : 1 + random_below(&seed, 4000)};
		random_layout(&seed, &options.layout);
		gzs_buffer_clear(&input);
		gzs_buffer_clear(&text);
		gzs_layout_print(&options.layout, &text);
		gzs_buffer_put_byte(&text, 0);
		put_records(&input, round % 5 ? (char *)text.data : "i64,u8,f32", 1 + random_below(&seed, 300), 0,
			    &seed);
		gzs_splitter_init(&splitters[0], &options);
		gzs_splitter_init(&splitters[1], &options);
		size_t rows = 0, stride = options.layout.record_bytes;
		for (size_t at = 0; at < input.size; at += block.plan.bytes) {
			size_t bytes = round % 2 ? input.size - at : 1 + random_below(&seed, input.size - at);
			next_block(splitters, input.data + at, bytes, GZS_SPLIT_FLUSH, &block);
			rows += block.head.rows;
			CHECK(rows == (at + block.plan.bytes) / stride);
			CHECK(!(block.head.flags & GZS_BEGINS_IN_ROW) == !(at % stride));
			CHECK(!(block.head.flags & GZS_ENDS_IN_ROW) == !((at + block.plan.bytes) % stride));
			check_columns(&block, input.data + at);
			check_damage(&block, &seed);
		}
	}
	gzs_buffer_free(&block.payload);
	gzs_buffer_free(&input);
	gzs_buffer_free(&text);
}

/* Records that repeat whole are better off with libzstd, and stay records. */
static void test_wrong_layout(void)
{
	static uint8_t raw[64000];
	uint64_t seed = 2;
	for (size_t i = 0; i < sizeof raw; i++)
		raw[i] = i < 101 ? (uint8_t)random_next(&seed) : raw[i - 101];
	struct gzs_block_options options = {.level = GZS_LEVEL_DEFAULT, .layout = layout_of("f64*20")};
	const struct coded_block *block = first_block(&options, raw, sizeof raw);
	CHECK(block->head.rows == 400 && block->payload.size < 200 && block->payload.data[0] == GZS_RECORDS_ZSTD);
	check_columns(block, raw);
}

static void test_windows(void)
{
	int64_t times[] = {-7201, -7200, -1, 0, 7199, 7200};
	uint8_t raw[sizeof times];
	for (size_t i = 0; i < GZS_COUNT_OF(times); i++)
		gzs_store_le64(raw + 8 * i, (uint64_t)times[i]);
	struct gzs_block_options options = {
		.level = GZS_LEVEL_MIN, .layout = layout_of("i64"), .window_nanos = 7200 * UINT64_C(1000000000)};
	static const size_t rows[] = {1, 2, 1, 2, 1, 1};
	for (size_t i = 0; i < GZS_COUNT_OF(times); i++)
		CHECK(first_block(&options, raw + 8 * i, sizeof raw - 8 * i)->head.rows == rows[i]);
	for (size_t i = 0; i < GZS_COUNT_OF(times); i++)
		gzs_store_le64(raw + 8 * i, gzs_f64_bits((double)times[i] + 0.5));
	options.layout = layout_of("f64");
	CHECK(first_block(&options, raw, sizeof raw)->head.rows == GZS_COUNT_OF(times));
	CHECK(!gzs_meaning_set(&options.meaning, "time-column", "1"));
	for (size_t i = 0; i < GZS_COUNT_OF(times); i++)
		CHECK(first_block(&options, raw + 8 * i, sizeof raw - 8 * i)->head.rows == rows[i]);
}

static void test_specified_bytes(void)
{
	/* The example of gzs(5). */
	static const uint8_t raw[] = {'H', 'I', 0, 1, 7, 0, 2, 7, 0, 3, 7, 0, 4, 7};
	uint8_t payload[] = {4, 0x51, 0, 2, 0, 'H', 'I', 9, 0, 1, 0, 2, 0, 3, 0, 4, 0, 0, 7, 7, 7, 7};
	struct gzs_block_head head = {.kind = GZS_BLOCK_RECORDS, .raw_bytes = sizeof raw, .rows = 4};
	CHECK(decode_block(&head, payload, sizeof payload, raw) == GZS_OK);
	static const struct {
		uint8_t at, byte;
		enum gzs_status status;
	} faults[] = {{0, 7, GZS_NEWER},    {0, 12, GZS_NEWER},  {1, 0x58, GZS_NEWER}, {1, 0xd1, GZS_NEWER},
		      {0, 5, GZS_CORRUPT},  {0, 6, GZS_CORRUPT}, {3, 15, GZS_CORRUPT}, {4, 2, GZS_CORRUPT},
		      {7, 10, GZS_CORRUPT}, {7, 99, GZS_CORRUPT}};
	for (size_t i = 0; i < GZS_COUNT_OF(faults); i++) {
		uint8_t good = payload[faults[i].at];
		payload[faults[i].at] = faults[i].byte;
		CHECK(decode_block(&head, payload, sizeof payload, NULL) == faults[i].status);
		payload[faults[i].at] = good;
	}
	head.rows = 5;
	CHECK(decode_block(&head, payload, sizeof payload, NULL) == GZS_CORRUPT);
	head.flags = GZS_BEGINS_IN_ROW;
	CHECK(decode_block(&head, payload, sizeof payload, raw) == GZS_OK);
	head.kind = GZS_BLOCK_STORED;
	CHECK(decode_block(&head, raw, sizeof raw, NULL) == GZS_CORRUPT);
	head.kind = GZS_BLOCK_TABLE + 1;
	CHECK(decode_block(&head, raw, sizeof raw, NULL) == GZS_NEWER);
}

int main(void)
{
	repeat_for_each_set();
	test_spellings();
	test_random_records();
	test_wrong_layout();
	test_windows();
	test_specified_bytes();
	return 0;
}
