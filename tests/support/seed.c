/* Turns the stream on standard input into the bare blocks that the fuzzers read, which have no checksums. */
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

int main(void)
{
	struct gzs_buffer in = read_all(stdin), out = {0};
	put_bare_blocks(&in, &out);
	CHECK(out.data && !out.failed && fwrite(out.data, 1, out.size, stdout) == out.size);
	gzs_buffer_free(&in);
	gzs_buffer_free(&out);
	return 0;
}
