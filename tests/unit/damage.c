/* Damaged streams are noticed, and only right bytes come before the notice. */
#include "streams.h"

#include "stream/writer.h"

static struct gzs_decoder *decoder;
static struct gzs_buffer out;
static unsigned reports;

static void count_report(void *context, const struct gzs_fault *fault)
{
	(void)context;
	CHECK(fault->message[0] && !strchr(fault->message, '\n'));
	reports++;
}

static enum gzs_status check_refused(const struct gzs_buffer *stream, const struct gzs_buffer *data)
{
	reports = 0;
	enum gzs_status status = decode_in_pieces(decoder, stream, 23, &out);
	CHECK(gzs_status_is_damage(status) && reports == 1 && starts_with(data, &out));

	uint8_t *exact = memcpy(must_allocate(stream->size), stream->data, stream->size);
	size_t bytes;
	CHECK(gzs_buffer_reserve(&out, data->size));
	CHECK(gzs_decode(decoder, exact, stream->size, out.data, data->size, &bytes) == status);
	CHECK(bytes == out.size && starts_with(data, &out));
	free(exact);
	return status;
}

static void check_every_cut_and_flip(struct gzs_encoder *encoder, const struct gzs_buffer *data)
{
	struct gzs_buffer stream = {0};
	encode_onto(encoder, data, &stream);
	for (struct gzs_buffer cut = stream; cut.size-- > 0;)
		CHECK(check_refused(&cut, data) == (cut.size ? GZS_TRUNCATED : GZS_NOT_A_STREAM));
	for (size_t bit = 0; bit < 8 * stream.size; bit++) {
		stream.data[bit / 8] ^= (uint8_t)(1U << bit % 8);
		CHECK(check_refused(&stream, data) != GZS_NEWER);
		stream.data[bit / 8] ^= (uint8_t)(1U << bit % 8);
	}
	gzs_buffer_free(&stream);
}

static void test_every_kind(void)
{
	static const struct {
		const char *layout;
		size_t bytes;
		enum sample sample;
		enum gzs_codec codec;
		int level;
	} kinds[] = {
		{"auto", 0, NOISE, GZS_CODEC_AUTO, 5},         {"auto", 99, NOISE, GZS_CODEC_AUTO, 5},
		{"bytes", 900, PROSE, GZS_CODEC_AUTO, 5},      {"text", 900, TABLE, GZS_CODEC_AUTO, 5},
		{"tv", 901, POINTS, GZS_CODEC_AUTO, 1},        {"tv", 900, POINTS, GZS_CODEC_AUTO, 9},
		{"tv", 200, POINTS, GZS_CODEC_STORE, 5},       {"tv", 600, POINTS, GZS_CODEC_GORILLA, 5},
		{"tv", 600, POINTS, GZS_CODEC_GORILLA_RLE, 5}, {"u32", 600, WALK, GZS_CODEC_GORILLA32, 5},
		{"i32", 600, WALK, GZS_CODEC_TRIPACK, 5},      {"f64", 600, GAPS, GZS_CODEC_AUTO, 5},
		{"f64", 1000, FEW, GZS_CODEC_AUTO, 5},         {"text", 700, TAGGED, GZS_CODEC_AUTO, 1},
		{"text", 600, UNTIDY, GZS_CODEC_AUTO, 9},      {"auto", 900, UTF16, GZS_CODEC_AUTO, 5},
	};
	struct gzs_encoder *encoder = gzs_encoder_new();
	CHECK(encoder && gzs_encoder_set_block_bytes(encoder, 512) == GZS_OK);
	for (size_t i = 0; i < GZS_COUNT_OF(kinds); i++) {
		struct gzs_buffer data = make_sample(kinds[i].sample, kinds[i].bytes);
		CHECK(gzs_encoder_set_layout(encoder, kinds[i].layout) == GZS_OK);
		CHECK(gzs_encoder_set_codec(encoder, kinds[i].codec) == GZS_OK);
		CHECK(gzs_encoder_set_level(encoder, kinds[i].level) == GZS_OK);
		CHECK(gzs_encoder_set_metadata(encoder, "name", i % 2 ? "flow" : NULL) == GZS_OK);
		check_every_cut_and_flip(encoder, &data);
		gzs_buffer_free(&data);
	}

	/* A stream that is stored in another is masked. */
	struct gzs_buffer data = make_sample(NOISE, 50);
	struct gzs_buffer inner = encode_as("auto", 0, &data);
	CHECK(gzs_encoder_set_layout(encoder, "auto") == GZS_OK &&
	      gzs_encoder_set_codec(encoder, GZS_CODEC_AUTO) == GZS_OK);
	check_every_cut_and_flip(encoder, &inner);
	gzs_buffer_free(&data);
	gzs_buffer_free(&inner);
	gzs_encoder_free(encoder);
}

static void test_blocks_out_of_order(void)
{
	/* Frames 0 to 4 are a header, three blocks and an end mark. 'x' is block 2 of a stream of other bytes. */
	static const char *const orders[] = {"0134", "0124", "012234", "02134", "1234", "012344", "01x34"};
	struct gzs_buffer data = make_sample(NOISE, 300);
	struct gzs_buffer stream = encode_as("bytes", 100, &data);
	data.data[150] ^= 1;
	struct gzs_buffer other = encode_as("bytes", 100, &data);
	struct gzs_buffer mixed = {0};
	size_t at[8];
	CHECK(find_frames(&stream, at, 8) == 5 && other.size == stream.size);
	for (size_t i = 0; i < GZS_COUNT_OF(orders); i++) {
		data.data[150] ^= i == 0 || strchr(orders[i], 'x');
		gzs_buffer_clear(&mixed);
		for (const char *name = orders[i]; *name; name++) {
			int frame = *name == 'x' ? 2 : *name - '0';
			append(&mixed, (*name == 'x' ? other : stream).data + at[frame], at[frame + 1] - at[frame]);
		}
		CHECK(check_refused(&mixed, &data) == GZS_CORRUPT);
	}
	gzs_buffer_free(&data);
	gzs_buffer_free(&stream);
	gzs_buffer_free(&other);
	gzs_buffer_free(&mixed);
}

static void append_head(struct gzs_buffer *stream, char tag, const char *fields, size_t bytes)
{
	uint8_t head[GZS_HEAD_MAX_BYTES] = {0xf9, 'g', (uint8_t)tag, (uint8_t)bytes};
	memcpy(head + 4, fields, bytes);
	gzs_store_le32(head + 4 + bytes, gzs_check(&gzs_kernels_portable, head, 4 + bytes));
	append(stream, head, 8 + bytes);
}

#define FIELDS(text) text, sizeof(text) - 1

/* Each head has a right check, and goes between the header and the end mark of an empty stream. */
static void test_crafted_heads(void)
{
	static const struct {
		char tag;
		enum gzs_status status;
		const char *fields;
		size_t bytes;
	} heads[] = {
		{'I', GZS_OK, FIELDS("\0an index")},
		{'i', GZS_NEWER, FIELDS("")},
		{'z', GZS_NEWER, FIELDS("\2")},
		{'z', GZS_NEWER, FIELDS("\1\0\7")},              /* one more field */
		{'z', GZS_OVER_LIMIT, FIELDS("\1\x82\x80\x08")}, /* metadata of 65537 bytes */
		{'I', GZS_OVER_LIMIT, FIELDS("\xff\xff\xff\xff\x7f")},
		{'I', GZS_CORRUPT, FIELDS("\1")},                       /* nothing, masked */
		{'b', GZS_TRUNCATED, FIELDS("\x80\x80\x80\x40....\1")}, /* a payload of 64 MiB */
		{'b', GZS_OVER_LIMIT, FIELDS("\0\x81\x80\x80\x20")},    /* 64 MiB and a byte, decoded */
		{'b', GZS_CORRUPT, FIELDS("")},                         /* no bytes */
		{'b', GZS_CORRUPT, FIELDS("\0\1....\2\2")},             /* two rows in one byte */
		{'b', GZS_CORRUPT,
		 FIELDS("\0\1....\x12\1\2\xff\xff\xff\xff\xff\xff\xff\xff\x7f")}, /* times past 2^63 */
		{'b', GZS_NEWER, FIELDS("\0\1....\x0f")},
		{'e', GZS_OVER_LIMIT, FIELDS("....\xff\xff\xff\xff\xff\xff\xff\xff\xff\1")},
		{'e', GZS_CORRUPT, FIELDS("....\xff\xff\xff\xff\xff\xff\xff\xff\xff\2")},
	};
	struct gzs_buffer nothing = {0};
	struct gzs_buffer empty = encode_as("auto", 0, &nothing);
	struct gzs_buffer stream = {0};
	size_t at[4];
	CHECK(find_frames(&empty, at, 4) == 2);
	for (size_t i = 0; i < GZS_COUNT_OF(heads); i++) {
		gzs_buffer_clear(&stream);
		append(&stream, empty.data, at[1]);
		append_head(&stream, heads[i].tag, heads[i].fields, heads[i].bytes);
		if (heads[i].status != GZS_TRUNCATED)
			append(&stream, empty.data + at[1], at[2] - at[1]);
		CHECK(decode_in_pieces(decoder, &stream, 5, &out) == heads[i].status && out.size == 0);
	}
	gzs_buffer_free(&empty);
	gzs_buffer_free(&stream);
}

/* Payloads of 0xff bytes, and metadata without its NUL, under right checks. */
static void test_impossible_payloads(void)
{
	uint8_t ones[300];
	struct gzs_buffer stream = {0};
	struct gzs_writer writer = {0};
	memset(ones, 0xff, sizeof ones);
	for (unsigned form = 0; form < 256; form++) {
		struct gzs_frame frame = {
			.block = {.kind = form % 16, .flags = form / 16, .raw_bytes = 4000, .rows = 500},
			.payload_bytes = 1 + form,
		};
		gzs_buffer_clear(&stream);
		CHECK(gzs_writer_begin(&writer, append, &stream, NULL) == GZS_OK);
		CHECK(gzs_writer_copy(&writer, &frame, ones) == GZS_OK && gzs_writer_end(&writer) == GZS_OK);
		CHECK(gzs_status_is_damage(decode_in_pieces(decoder, &stream, SIZE_MAX, &out)) && out.size == 0);
		CHECK(gzs_decoder_fault(decoder)->block == 1 && gzs_decoder_fault(decoder)->offset == 9);
	}
	gzs_buffer_clear(&stream);
	CHECK(gzs_writer_begin(&writer, append, &stream, &(struct gzs_buffer){.data = ones, .size = 9}) == GZS_OK);
	CHECK(gzs_writer_end(&writer) == GZS_OK && decode_in_pieces(decoder, &stream, 1, &out) == GZS_CORRUPT);
	gzs_writer_free(&writer);
	gzs_buffer_free(&stream);
}

int main(void)
{
	decoder = gzs_decoder_new();
	CHECK(decoder);
	gzs_decoder_set_report(decoder, count_report, NULL);
	test_every_kind();
	test_crafted_heads();
	test_impossible_payloads();
	test_blocks_out_of_order();
	CHECK(gzs_decoder_set_threads(decoder, 3) == GZS_OK);
	test_blocks_out_of_order();
	gzs_decoder_free(decoder);
	gzs_buffer_free(&out);
	return 0;
}
