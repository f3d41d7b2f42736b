/* Conversions of input that is in memory. */
#include "convert/convert.h"

struct memory {
	struct gzs_cursor folder;
	struct gzs_cursor file;
	size_t offset; /* in the file */
};

static ptrdiff_t read_memory(void *context, void *data, size_t capacity)
{
	struct memory *memory = context;
	size_t bytes = GZS_MIN(capacity, memory->file.left - memory->offset);
	if (bytes)
		memcpy(data, memory->file.at + memory->offset, bytes);
	memory->offset += bytes;
	return (ptrdiff_t)bytes;
}

static int seek_memory(void *context, uint64_t offset)
{
	struct memory *memory = context;
	if (offset > memory->file.left)
		return -1;
	memory->offset = (size_t)offset;
	return 0;
}

/* Takes the bytes up to a NUL, and the NUL, off `in`. */
static struct gzs_cursor take_string(struct gzs_cursor *in)
{
	struct gzs_cursor string = {in->at, in->left ? strnlen((const char *)in->at, in->left) : 0, false};
	if (in->left)
		gzs_cursor_take(in, GZS_MIN(string.left + 1, in->left));
	return string;
}

static bool open_memory(void *context, const char *name, bool optional)
{
	struct memory *memory = context;
	(void)optional;
	memory->offset = 0;
	for (struct gzs_cursor in = memory->folder; in.left && !in.failed;) {
		struct gzs_cursor own = take_string(&in);
		memory->file.left = gzs_cursor_count(&in, in.left);
		memory->file.at = gzs_cursor_take(&in, memory->file.left);
		if (!in.failed && own.left == strlen(name) && !memcmp(own.at, name, own.left))
			return true;
	}
	memory->file.left = 0;
	return false;
}

enum gzs_status gzs_convert_memory(const struct gzs_convert_options *options, const struct gzs_format *format,
				   const struct gzs_layout *layout, const void *data, size_t bytes)
{
	struct memory rest = {.folder = {data, bytes, false}, .file = {data, bytes, false}};
	struct memory index = {0};
	if (gzs_format_has_index(format))
		index.file = take_string(&rest.file);
	struct gzs_convert_input input = {format, layout, read_memory, &rest, &index, seek_memory, open_memory};
	struct gzs_convert *convert = gzs_convert_new(options);
	if (!convert)
		return GZS_NO_MEMORY;
	enum gzs_status status = gzs_convert_read(convert, &input);
	if (status == GZS_OK)
		status = gzs_convert_finish(convert);
	gzs_convert_free(convert);
	return status;
}
