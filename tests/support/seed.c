/*
 * Makes the fuzzers' inputs, in the forms that have no checksum:
 *
 *	seed blocks <STREAM
 *	seed column TYPE LEVEL CODEC_NUMBER <VALUES
 */
#include "column/column.h"
#include "read_all.h"
#include "stream/reader.h"

static void put_bare_blocks(const struct gzs_buffer *stream, struct gzs_buffer *out)
{
	struct gzs_reader reader;
	gzs_reader_init_memory(&reader, stream->data, stream->size);
	while (gzs_reader_next(&reader) == GZS_OK && reader.frame.kind != GZS_FRAME_NONE) {
		if (reader.frame.kind != GZS_FRAME_BLOCK)
			continue;
		CHECK(gzs_reader_payload(&reader) == GZS_OK);
		const struct gzs_block_head *head = &reader.frame.block;
		gzs_buffer_put_byte(out, head->kind);
		gzs_buffer_put_byte(out, head->flags);
		gzs_buffer_put_varint(out, head->raw_bytes);
		gzs_buffer_put_varint(out, head->rows);
		gzs_buffer_put_signed(out, head->time_min);
		gzs_buffer_put_signed(out, head->time_max);
		gzs_buffer_put_varint(out, reader.frame.payload_bytes);
		gzs_buffer_put(out, reader.payload, reader.frame.payload_bytes);
	}
	gzs_reader_free(&reader);
}

static void put_column(char **arguments, const struct gzs_buffer *values, struct gzs_buffer *out)
{
	struct gzs_layout layout;
	CHECK(!gzs_layout_parse(arguments[0], &layout) && layout.field_count == 1);
	enum gzs_type type = gzs_layout_field(&layout, 0).type;
	int level = (int)strtol(arguments[1], NULL, 10);
	enum gzs_codec codec = (enum gzs_codec)strtol(arguments[2], NULL, 10);
	size_t count = values->size / gzs_type_width(type);

	struct gzs_work work;
	gzs_work_init(&work);
	gzs_buffer_put_byte(out, type);
	gzs_buffer_put_varint(out, count);
	CHECK(gzs_column_encode(&work, level, codec, type, values->data, count, out) == GZS_OK);
	gzs_work_free(&work);
}

int main(int argc, char **argv)
{
	CHECK(argc == 2 || argc == 5);
	struct gzs_buffer in = read_all(stdin), out = {0};
	if (argc == 2)
		put_bare_blocks(&in, &out);
	else
		put_column(argv + 2, &in, &out);
	CHECK(out.data && !out.failed && fwrite(out.data, 1, out.size, stdout) == out.size);
	gzs_buffer_free(&in);
	gzs_buffer_free(&out);
	return 0;
}
