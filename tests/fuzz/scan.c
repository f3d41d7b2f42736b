/*
 * Any text gives the same cells from its stored columns as from itself. And any blocks, under any declared types, give
 * Arrow arrays that can be read to their ends.
 */
#include "fuzz.h"

#include "../unit/batches.h"
#include "gzs_scan.h"
#include "schema/declaration.h"

/* Every column is read, so that all are loaded for just the rows that a tag leaves. */
static struct scanned scan_some(const struct gzs_scan_options *options, const struct gzs_buffer *stream,
				unsigned choice)
{
	static const char *const conditions[][3] = {{"1~*[a-m]"}, {"2~*[a-m]"}, {"2~*1"}, {"2~*[!0]", "3~*[a-m1]"}};
	return choice & 4 ? scan_cells_where(*options, stream, conditions[choice / 8 % GZS_COUNT_OF(conditions)])
			  : scan_cells(options, stream);
}

static void compare(struct gzs_cursor *in, unsigned choice)
{
	static const size_t block_sizes[] = {0, 400, 2000};
	const size_t block_bytes = PICK(block_sizes, in);
	struct gzs_scan_options options = {.reading.meaning = read_meaning(in), .threads = 1, .allow_ambiguity = true};
	struct gzs_buffer text = {0};
	gzs_buffer_put(&text, in->at, in->left);
	if (!text.size)
		return;
	struct gzs_buffer stream = encode_table(&text, "text", block_bytes == 400 ? 1 : GZS_LEVEL_DEFAULT, block_bytes);
	struct scanned direct = scan_some(&options, &stream, choice);
	options.by_rows_only = true;
	struct scanned plain = scan_some(&options, &stream, choice);
	CHECK(plain.status == direct.status && !plain.report.blocks_direct && same_cells(&plain.cells, &direct.cells));
	gzs_buffer_free(&plain.cells);
	gzs_buffer_free(&direct.cells);
	gzs_buffer_free(&stream);
	gzs_buffer_free(&text);
}

/* The writer reads every value and string of every array. */
static void export(struct gzs_buffer stream)
{
	struct gzs_scan *scan = gzs_scan_new();
	struct gzs_encoder *encoder = gzs_encoder_new();
	struct gzs_buffer written = {0};
	struct ArrowArrayStream table;
	CHECK(scan && encoder && gzs_encoder_set_codec(encoder, GZS_CODEC_STORE) == GZS_OK);
	CHECK(gzs_scan_add_memory(scan, stream.data, stream.size) == GZS_OK && gzs_scan_set_threads(scan, 1) == GZS_OK);
	if (gzs_scan_open(scan, &table) == GZS_OK) {
		CHECK(gzs_encoder_write_table(encoder, &table, append, &written) == GZS_OK ||
		      *gzs_encoder_message(encoder));
		table.release(&table);
	} else {
		CHECK(*gzs_scan_message(scan));
	}
	gzs_scan_free(scan);
	gzs_encoder_free(encoder);
	gzs_buffer_free(&written);
	gzs_buffer_free(&stream);
}

/* The first line holds the declarations. */
static struct gzs_buffer declare(struct gzs_cursor *in)
{
	struct gzs_buffer stream = {0};
	struct gzs_buffer text = {0};
	struct gzs_encoder *encoder = gzs_encoder_new();
	while (in->left && *in->at != '\n')
		gzs_buffer_put_byte(&text, gzs_cursor_byte(in));
	gzs_cursor_byte(in);
	gzs_buffer_put_byte(&text, 0);
	CHECK(encoder && gzs_encoder_set_metadata(encoder, GZS_KEY_COLUMNS, (char *)text.data) == GZS_OK);
	gzs_buffer_clear(&text);
	gzs_buffer_put(&text, in->at, in->left);
	encode_onto(encoder, &text, &stream);
	gzs_encoder_free(encoder);
	gzs_buffer_free(&text);
	return stream;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	struct gzs_cursor in = {data, bytes, false};
	const unsigned choice = gzs_cursor_byte(&in);
	if (choice % 4 < 2)
		compare(&in, choice);
	else
		export(choice % 4 == 2 ? seal_blocks(&in) : declare(&in));
	return 0;
}
