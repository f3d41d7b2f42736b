/* Splits bytes into blocks and codes them, on both CPU paths. */
#ifndef GZS_TESTS_BLOCKS_H
#define GZS_TESTS_BLOCKS_H

#include "check.h"
#include "cpu/cpu.h"
#include "detect/split.h"
#include "detect/structure.h"

struct coded_block {
	struct gzs_block_plan plan;
	struct gzs_block_head head;
	struct gzs_buffer payload;
};

static inline struct gzs_work *work_for(bool portable)
{
	static struct gzs_work works[2];
	works[portable].kernels = !portable ? gzs_kernels_select() : &gzs_kernels_portable;
	return &works[portable];
}

static inline void *exact_copy(const void *data, size_t bytes)
{
	void *copy = must_allocate(bytes);
	return bytes ? memcpy(copy, data, bytes) : copy;
}

/* Both paths must agree on any payload. If it is good and `wanted` is given, it must decode to that. */
static inline enum gzs_status decode_block(const struct gzs_block_head *head, const uint8_t *payload, size_t bytes,
					   const void *wanted)
{
	uint8_t *copy = exact_copy(payload, bytes),
		*raw[2] = {must_allocate(head->raw_bytes), must_allocate(head->raw_bytes)};
	enum gzs_status status = gzs_block_decode(work_for(false), head, copy, bytes, raw[0]);
	CHECK(gzs_block_decode(work_for(true), head, copy, bytes, raw[1]) == status);
	CHECK(status != GZS_OK || memcmp(raw[0], raw[1], head->raw_bytes) == 0);
	CHECK(status != GZS_OK || !wanted || memcmp(raw[0], wanted, head->raw_bytes) == 0);
	free(copy);
	free(raw[0]);
	free(raw[1]);
	return status;
}

/* Codes the next block with splitters[0] and, in portable C, splitters[1]. The payload's buffer is reused. */
static inline void next_block(struct gzs_splitter splitters[2], const uint8_t *data, size_t bytes,
			      enum gzs_split_mode mode, struct coded_block *block)
{
	struct coded_block other = {0};
	gzs_buffer_clear(&block->payload);
	for (int portable = 0; portable < 2; portable++) {
		struct coded_block *to = portable ? &other : block;
		CHECK(gzs_split(&splitters[portable], work_for(portable), data, bytes, mode, &to->plan) == GZS_OK);
		CHECK(to->plan.bytes > 0 && to->plan.bytes <= bytes);
		CHECK(gzs_structure_encode(work_for(portable), splitters[0].options, &to->plan, data, &to->head,
					   &to->payload) == GZS_OK);
	}
	size_t size = block->payload.size;
	CHECK(size == other.payload.size && memcmp(block->payload.data, other.payload.data, size) == 0);
	CHECK(size <= block->plan.bytes + GZS_BLOCK_MAX_OVERHEAD && block->head.raw_bytes == block->plan.bytes);
	CHECK(decode_block(&block->head, block->payload.data, size, data) == GZS_OK);
	gzs_buffer_free(&other.payload);
}

/* The first block of the input, valid until the next call. */
static inline const struct coded_block *first_block(const struct gzs_block_options *options, const void *data,
						    size_t bytes)
{
	static struct gzs_splitter splitters[2];
	static struct coded_block block;
	uint8_t *copy = exact_copy(data, bytes);
	gzs_splitter_init(&splitters[0], options);
	gzs_splitter_init(&splitters[1], options);
	next_block(splitters, copy, bytes, GZS_SPLIT_END, &block);
	free(copy);
	return &block;
}

static inline struct gzs_layout layout_of(const char *text)
{
	struct gzs_layout layout;
	CHECK(!gzs_layout_parse(text, &layout));
	return layout;
}

static inline bool is_spelled(const struct gzs_layout *layout, const char *text)
{
	struct gzs_buffer printed = {0};
	gzs_layout_print(layout, &printed);
	bool same = printed.size == strlen(text) && memcmp(printed.data, text, printed.size) == 0;
	if (!same)
		fprintf(stderr, "%.*s for %s\n", (int)printed.size, printed.data, text);
	gzs_buffer_free(&printed);
	return same;
}

static inline uint64_t sample_bits(enum gzs_type type, int64_t level)
{
	if (type == GZS_F64)
		return gzs_f64_bits((double)level / 100);
	return type == GZS_F32 ? gzs_f32_bits((float)((double)level / 100)) : (uint64_t)level;
}

/* Appends records: a first i64 is a clock in ms that steps by `tick`, or unevenly if that is 0; the rest are walks. */
static inline void put_records(struct gzs_buffer *out, const char *text, size_t count, int64_t tick, uint64_t *seed)
{
	struct gzs_layout layout = layout_of(text);
	uint8_t *records = gzs_buffer_reserve(out, count * layout.record_bytes + 1);
	CHECK(records);
	out->size += count * layout.record_bytes;
	for (size_t index = 0; index < layout.field_count; index++) {
		struct gzs_field field = gzs_layout_field(&layout, index);
		unsigned width = gzs_field_bytes(field);
		bool is_clock = index == 0 && field.type == GZS_I64;
		int64_t level = is_clock ? 1700000000000 : 100 + (int64_t)random_below(seed, 5000);
		size_t spread = width == 1 ? 5 : 81;
		for (size_t i = 0; i < count; i++) {
			int64_t noise = (int64_t)random_below(seed, spread);
			level += !is_clock ? noise - (int64_t)spread / 2 : tick ? tick : 100 + 7 * noise;
			level = width == 1 ? 20 + noise : level;
			uint64_t bits = sample_bits(field.type, level);
			for (unsigned byte = 0; byte < width; byte++)
				records[i * layout.record_bytes + field.offset +
					(field.big_endian ? width - 1 - byte : byte)] = (uint8_t)(bits >> 8 * byte);
		}
	}
}

#endif
