#include "convert/flatbuffer.h"

/* Each field of a table gets this much. Scalars are little-endian, so a narrower one is read from the first bytes. */
#define SLOT_BYTES 8
/* A vtable has its own size, the table's, and then the offset of each field in the table, or 0. */
#define VTABLE_BYTES(fields) (4 + 2 * (size_t)(fields))

static size_t put_zeros(struct gzs_buffer *out, size_t bytes)
{
	size_t start = out->size;
	uint8_t *room = gzs_buffer_reserve(out, bytes);
	if (room) {
		memset(room, 0, bytes);
		out->size += bytes;
	}
	return start;
}

static void store(struct gzs_buffer *out, size_t at, uint64_t value, unsigned bytes)
{
	for (unsigned i = 0; i < bytes && !out->failed; i++)
		out->data[at + i] = (uint8_t)(value >> 8 * i);
}

/* Tables, vectors and strings all start with 4 bytes. What follows those is aligned to 8, and its place returned. */
static size_t begin_object(struct gzs_buffer *out, size_t link, size_t first)
{
	put_zeros(out, (4 - out->size) % 8);
	size_t start = put_zeros(out, 4);
	store(out, link, start - link, GZS_FLAT_LINK_BYTES);
	store(out, start, first, 4);
	return out->size;
}

size_t gzs_flat_begin(struct gzs_buffer *out)
{
	gzs_buffer_clear(out);
	return put_zeros(out, GZS_FLAT_LINK_BYTES);
}

void gzs_flat_end(struct gzs_buffer *out)
{
	put_zeros(out, -out->size % 8);
}

size_t gzs_flat_table(struct gzs_buffer *out, size_t link, unsigned fields)
{
	put_zeros(out, out->size % 2);
	size_t vtable = put_zeros(out, VTABLE_BYTES(fields));
	store(out, vtable, VTABLE_BYTES(fields), 2);
	store(out, vtable + 2, 4 + fields * SLOT_BYTES, 2);
	size_t table = begin_object(out, link, 0) - 4;
	store(out, table, table - vtable, 4);
	put_zeros(out, fields * SLOT_BYTES);
	return table;
}

size_t gzs_flat_link(struct gzs_buffer *out, size_t table, unsigned field)
{
	size_t offset = 4 + field * SLOT_BYTES;
	if (!out->failed)
		store(out, table - gzs_load_le32(out->data + table) + VTABLE_BYTES(field), offset, 2);
	return table + offset;
}

void gzs_flat_set(struct gzs_buffer *out, size_t table, unsigned field, uint64_t value)
{
	store(out, gzs_flat_link(out, table, field), value, SLOT_BYTES);
}

void gzs_flat_string(struct gzs_buffer *out, size_t link, const char *text, size_t bytes)
{
	begin_object(out, link, bytes);
	gzs_buffer_put(out, text, bytes);
	gzs_buffer_put_byte(out, 0);
}

size_t gzs_flat_links(struct gzs_buffer *out, size_t link, size_t count)
{
	begin_object(out, link, count);
	return put_zeros(out, count * GZS_FLAT_LINK_BYTES);
}

void gzs_flat_structs(struct gzs_buffer *out, size_t link, const struct gzs_buffer *structs, size_t struct_bytes)
{
	out->failed |= structs->failed;
	begin_object(out, link, structs->size / struct_bytes);
	gzs_buffer_put(out, structs->data, structs->size);
}
