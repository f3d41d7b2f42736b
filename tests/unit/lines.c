/* Lines blocks give back any text, whatever the tokenizer makes of it, and survive any damage. */
#include "block/lines/coder.h"
#include "block/lines/format.h"
#include "blocks.h"

static const char *const fragments[] = {"{",    "}",   "[",   "]",        ",",        ":",        "\"", "\\\"", "=",
					" ",    "   ", "\n",  "\r\n",     "\n  ",     "<a",       "/>", "</a>", "\x01",
					"10=",  "8=F", "$GP", "*",        "-",        ".",        "e+", "T",    "Z",
					"true", "'",   "k",   "up",       "eth",      "\"key\":", "0x", "12:",  "2024-",
					"01-",  "\t",  "ms",  "\xc3\xa9", "a3f9c2d1-"};

static void put_text(struct gzs_buffer *out, const char *text)
{
	gzs_buffer_put(out, text, strlen(text));
}

/* A record of one of a few shapes, each a jumble of syntax with numbers and tags in fixed places. */
static void put_record(struct gzs_buffer *out, uint64_t shape, uint64_t *seed)
{
	char text[64];
	for (size_t pieces = 2 + random_below(&shape, 20); pieces--;) {
		uint64_t *chooser = random_below(seed, 200) ? &shape : seed;
		const size_t kind = random_below(chooser, 10);
		const size_t number = random_below(seed, (size_t)1 << random_below(chooser, 24));
		if (kind == 0)
			snprintf(text, sizeof text, "%*zu", (int)random_below(chooser, 9), number);
		else if (kind == 1)
			snprintf(text, sizeof text, "%zu.%02zu", number / 100, number % 100);
		else if (kind == 2)
			snprintf(text, sizeof text, "\"%c%c\"", 'a' + (int)(number % 3), 'a' + (int)(number % 2));
		put_text(out, kind < 3 ? text : fragments[random_below(chooser, GZS_COUNT_OF(fragments))]);
	}
	put_text(out, shape % 4 ? "\n" : "");
}

/* Returns whether templates took the text. */
static bool check_templates(struct gzs_span text, int level, uint64_t *seed)
{
	const struct gzs_table_options options = {.level = level};
	struct gzs_buffer payloads[2] = {{0}, {0}};
	uint8_t *copy = exact_copy(text.at, text.bytes);
	for (int portable = 0; portable < 2; portable++) {
		struct gzs_work *work = work_for(portable);
		const struct gzs_arena_mark mark = work->arena.top;
		gzs_buffer_put(&payloads[portable], "\0\2", 2);
		CHECK(gzs_templates_encode(work, &options, (struct gzs_span){copy, text.bytes}, &payloads[portable]) ==
		      GZS_OK);
		gzs_arena_release(&work->arena, mark);
	}
	const size_t bytes = payloads->size;
	const struct gzs_block_head head = {.kind = GZS_BLOCK_LINES, .raw_bytes = text.bytes};
	CHECK(bytes == payloads[1].size && !memcmp(payloads->data, payloads[1].data, bytes));
	if (bytes > 2) {
		CHECK(decode_block(&head, payloads->data, bytes, text.at) == GZS_OK);
		CHECK(decode_block(&head, payloads->data, random_below(seed, bytes), NULL) != GZS_OK);
	}
	for (int i = 0; i < 8; i++) {
		const size_t at = random_below(seed, bytes);
		payloads->data[at] ^= (uint8_t)(1 << random_below(seed, 8));
		decode_block(&head, payloads->data, bytes, NULL);
		payloads->data[at] = payloads[1].data[at];
	}
	free(copy);
	gzs_buffer_free(&payloads[0]);
	gzs_buffer_free(&payloads[1]);
	return bytes > 2;
}

static void test_jumbles(void)
{
	struct gzs_buffer text = {0};
	size_t taken = 0;
	for (uint64_t round = 0; round < 300; round++) {
		uint64_t seed = round;
		const size_t shapes = 1 + random_below(&seed, 6);
		gzs_buffer_clear(&text);
		for (size_t records = 1 + random_below(&seed, 600); records--;)
			put_record(&text, round << 8 | random_below(&seed, shapes), &seed);
		const size_t cut = random_below(&seed, GZS_MIN(text.size, 8));
		taken +=
			check_templates((struct gzs_span){text.data, text.size - cut}, 1 + (int)(round % 3) * 4, &seed);
	}
	CHECK(taken > 200);
	gzs_buffer_free(&text);
}

static void test_checksums(void)
{
	uint8_t text[40];
	uint8_t printed[GZS_LINES_SUM_BYTES];
	char wanted[4];
	uint64_t seed = 1;
	for (size_t bytes = 0; bytes <= sizeof text; bytes++) {
		unsigned sum = 0;
		for (size_t i = 0; i < bytes; i++) {
			text[i] = (uint8_t)random_next(&seed);
			sum ^= i && i + 1 < bytes ? text[i] : 0U;
		}
		gzs_lines_print_xor((struct gzs_span){text, bytes}, printed);
		snprintf(wanted, sizeof wanted, "%02X", sum & 255);
		CHECK(!memcmp(printed, wanted, GZS_LINES_XOR_BYTES));
	}
	static const char logged[] = "sent: 8=A\00110=";
	gzs_lines_print_sum((struct gzs_span){(const uint8_t *)logged, sizeof logged - 1}, printed);
	CHECK(!memcmp(printed, "183", GZS_LINES_SUM_BYTES));
}

int main(void)
{
	test_jumbles();
	test_checksums();
	return 0;
}
