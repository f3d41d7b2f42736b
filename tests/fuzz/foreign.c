/* Any bytes in any format of gz-conv, written to any other. What was written without loss must be readable. */
#include "convert/prometheus.h"
#include "fuzz.h"

static const char *const layouts[] = {"tv", "f64", "u32", "i64", "i64,f32", "i32be,f16,u8"};
static const char *const settings[] = {"count=0",          "count=1",
				       "count=60",         "count=99999",
				       "bits=78",          "bits=4000",
				       "start=0",          "start=-7200",
				       "start=2024-01-01", "start=9223372036854775800",
				       "step=60",          "step=9000000000000000000",
				       "unit=s",           "unit=ms",
				       "unit=ns",          "width=16",
				       "width=32",         "writer=java",
				       "writer=v2",        "shape=wide",
				       "shape=long",       "time=iso",
				       "time=epoch",       "chunks=1,2,3",
				       "columns=2",        "columns=3,2",
				       "series=1",         "series=2",
				       "name=a \"b\",\n",  "missing=0",
				       "codec=15",         "codec=16",
				       "step-word=Month",  "step-word=Minute",
				       "step-word=x",      "digits=shortest"};

/* The line of gz-conv -l, from 0. */
static const struct gzs_format *pick_format(struct gzs_cursor *in)
{
	size_t count = 1;
	while (gzs_format_at(count))
		count++;
	return gzs_format_at(gzs_cursor_byte(in) % count);
}

/* Joining many series can make far more output than there was input. */
static int append_some(void *buffer, const void *data, size_t bytes)
{
	return ((struct gzs_buffer *)buffer)->size > FUZZ_MAX_RAW_BYTES || append(buffer, data, bytes);
}

/* An array that was cut is written back whole, with any fields of text, which no conversion reads. */
static bool reads_back(const char *from, const char *name)
{
	if (!strcmp(from, "gzs") && !strcmp(name, "npy"))
		return false;
	return strstr(" npy pixie pixie-old go-tsz tsz-rs prom-chunk prom-segment openmetrics netdata ", name) != NULL;
}

static void put_be32(struct gzs_buffer *out, size_t number)
{
	uint8_t bytes[4];
	gzs_store_le32(bytes, __builtin_bswap32((uint32_t)number));
	gzs_buffer_put(out, bytes, sizeof bytes);
}

static void put_checked(struct gzs_buffer *out, struct gzs_span data)
{
	gzs_buffer_put(out, data.at, data.bytes);
	put_be32(out, gzs_prometheus_crc(data.at, data.bytes));
}

static struct gzs_span take_piece(struct gzs_cursor *in)
{
	size_t bytes = gzs_cursor_byte(in);
	bytes = in->failed ? 0 : GZS_MIN(bytes, in->left);
	return bytes ? (struct gzs_span){gzs_cursor_take(in, bytes), bytes} : gzs_span_of("");
}

/* Empties `file` into the folder. */
static void put_file(struct gzs_buffer *folder, const char *name, struct gzs_buffer *file)
{
	gzs_buffer_put(folder, name, strlen(name) + 1);
	gzs_buffer_put_varint(folder, file->size);
	gzs_buffer_put(folder, file->data, file->size);
	gzs_buffer_clear(file);
}

/*
 * A Prometheus block whose checksums all hold, around pieces of the input: symbols, a series, tombstones and a chunk.
 */
static void make_block(struct gzs_cursor in, struct gzs_buffer *folder)
{
	struct gzs_buffer file = {0};
	uint8_t contents[48] = {[7] = 5};
	struct gzs_span piece = take_piece(&in);
	gzs_buffer_put(&file, "\xba\xaa\xd7\x00\x02", 5);
	put_be32(&file, piece.bytes);
	put_checked(&file, piece);
	gzs_store_le64(contents + 8, __builtin_bswap64(file.size));
	piece = take_piece(&in);
	gzs_buffer_put_varint(&file, piece.bytes);
	put_checked(&file, piece);
	put_checked(&file, (struct gzs_span){contents, sizeof contents});
	put_file(folder, "index", &file);
	gzs_buffer_put(&file, "\x01\x30\xba\x30\x01", 5);
	put_checked(&file, take_piece(&in));
	put_file(folder, "tombstones", &file);
	gzs_buffer_put(&file, "\x85\xbd\x40\xdd\x01\0\0\0", 8);
	while ((piece = take_piece(&in)).bytes) {
		gzs_buffer_put_varint(&file, piece.bytes - 1);
		put_checked(&file, piece);
	}
	put_file(folder, "chunks/000001", &file);
	CHECK(!file.failed && !folder->failed);
	gzs_buffer_free(&file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	static struct gzs_convert_options options;
	static struct gzs_layout layout;
	struct gzs_cursor in = {.at = data, .left = bytes};
	struct gzs_buffer out = {0};
	struct gzs_buffer index = {0};
	const struct gzs_format *from = pick_format(&in);
	const struct gzs_format *to = pick_format(&in);
	if (!gzs_format_can_read(from) || !gzs_format_can_write(to))
		return 0;
	options = (struct gzs_convert_options){to, .write = append_some, .output = &out, .index_output = &index};
	options.lossy = gzs_cursor_byte(&in) & 1;
	options.meaning = read_meaning(&in);
	CHECK(gzs_format_find(PICK(layouts, &in), &layout) && gzs_format_find(PICK(layouts, &in), &options.layout));
	for (unsigned left = gzs_cursor_byte(&in) % 5; left; left--)
		CHECK(!gzs_parameters_set(&options.parameters, PICK(settings, &in)));

	struct gzs_buffer folder = {0};
	if (gzs_format_is_folder(from) && in.left && !*in.at) {
		gzs_cursor_byte(&in);
		make_block(in, &folder);
		in = (struct gzs_cursor){folder.data, folder.size, false};
	}
	if (gzs_convert_memory(&options, from, &layout, in.at, in.left) == GZS_OK &&
	    reads_back(gzs_format_name(from), gzs_format_name(to))) {
		gzs_buffer_put(&index, "", gzs_format_has_index(to));
		gzs_buffer_put(&index, out.data, out.size);
		gzs_buffer_clear(&out);
		options = (struct gzs_convert_options){gzs_format_find("csv", &layout), .lossy = true, .write = append,
						       .output = &out};
		CHECK(gzs_convert_memory(&options, to, &layout, index.data, index.size) == GZS_OK);
	}
	gzs_buffer_free(&folder);
	gzs_buffer_free(&out);
	gzs_buffer_free(&index);
	return 0;
}
