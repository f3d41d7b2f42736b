#include "convert/arrow_ipc.h"

#include "convert/arrow_schema.h"
#include "convert/flatbuffer.h"

/* The fields of the tables in Arrow's Message.fbs. */
enum { MESSAGE_VERSION, MESSAGE_KIND, MESSAGE_HEADER, MESSAGE_BODY_BYTES, MESSAGE_FIELDS };
enum { BATCH_ROWS, BATCH_NODES, BATCH_EXTENTS, BATCH_FIELDS };
enum { DICTIONARY_ID, DICTIONARY_BATCH, DICTIONARY_FIELDS };

enum message_kind { KIND_SCHEMA = 1, KIND_DICTIONARY = 2, KIND_BATCH = 3 };

#define VERSION_5 4
#define CONTINUATION UINT32_MAX
/* The size that an unfinished message claims to have. Any but 0 would do. */
#define UNFINISHED_BYTES 8
/* A node is an array's rows and nulls, and an extent is a buffer's offset and size in the body. */
#define PAIR_BYTES 16

static enum gzs_status put(struct gzs_ipc_writer *writer, const void *data, size_t bytes)
{
	return bytes && writer->write(writer->context, data, bytes) ? GZS_IO_FAILED : GZS_OK;
}

static enum gzs_status put_prefix(struct gzs_ipc_writer *writer, size_t metadata_bytes)
{
	uint8_t prefix[8];
	gzs_store_le64(prefix, CONTINUATION | (uint64_t)metadata_bytes << 32);
	return put(writer, prefix, sizeof prefix);
}

static void put_pair(struct gzs_buffer *out, uint64_t first, uint64_t second)
{
	uint8_t pair[PAIR_BYTES];
	gzs_store_le64(pair, first);
	gzs_store_le64(pair + 8, second);
	gzs_buffer_put(out, pair, sizeof pair);
}

/* Call this once the body is whole. It returns the link to the header. */
static size_t begin_message(struct gzs_ipc_writer *writer, enum message_kind kind)
{
	struct gzs_buffer *out = &writer->metadata;
	size_t message = gzs_flat_table(out, gzs_flat_begin(out), MESSAGE_FIELDS);
	gzs_flat_set(out, message, MESSAGE_VERSION, VERSION_5);
	gzs_flat_set(out, message, MESSAGE_KIND, kind);
	gzs_flat_set(out, message, MESSAGE_BODY_BYTES, writer->body.size);
	return gzs_flat_link(out, message, MESSAGE_HEADER);
}

static enum gzs_status send_message(struct gzs_ipc_writer *writer)
{
	gzs_flat_end(&writer->metadata);
	GZS_TRY(gzs_buffer_status(&writer->metadata));
	GZS_TRY(gzs_buffer_status(&writer->body));
	if (writer->metadata.size > INT32_MAX)
		return GZS_OVER_LIMIT;
	writer->is_between_messages = false;
	GZS_TRY(put_prefix(writer, writer->metadata.size));
	GZS_TRY(put(writer, writer->metadata.data, writer->metadata.size));
	GZS_TRY(put(writer, writer->body.data, writer->body.size));
	writer->is_between_messages = true;
	gzs_buffer_clear(&writer->nodes);
	gzs_buffer_clear(&writer->extents);
	gzs_buffer_clear(&writer->body);
	return GZS_OK;
}

/* Adds a buffer to the body, padded to 8 bytes, and returns it to be filled. NULL if it is empty, or without memory. */
static uint8_t *add_buffer(struct gzs_ipc_writer *writer, size_t bytes)
{
	size_t padding = -bytes % 8;
	put_pair(&writer->extents, writer->body.size, bytes);
	uint8_t *room = bytes ? gzs_buffer_reserve(&writer->body, bytes + padding) : NULL;
	if (room) {
		memset(room + bytes, 0, padding);
		writer->body.size += bytes + padding;
	}
	return room;
}

static void add_bytes(struct gzs_ipc_writer *writer, const uint8_t *data, size_t first, size_t bytes)
{
	uint8_t *to = add_buffer(writer, bytes);
	if (to)
		memcpy(to, data + first, bytes);
}

/* The format has no offsets, so bit `first` moves to the start. Returns the number of bits that are set. */
static size_t add_bits(struct gzs_ipc_writer *writer, const uint8_t *bits, size_t first, size_t count)
{
	uint8_t *to = add_buffer(writer, (count + 7) / 8);
	size_t set = 0;
	for (size_t done = 0; to && done < count; done += 8) {
		const uint8_t *from = bits + (first + done) / 8;
		unsigned shift = first % 8, wanted = (unsigned)GZS_MIN(count - done, 8);
		unsigned pair = from[0] | (shift + wanted > 8 ? (unsigned)from[1] << 8 : 0);
		*to = (uint8_t)(pair >> shift & ((1U << wanted) - 1));
		set += (size_t)__builtin_popcount(*to++);
	}
	return set;
}

static size_t offset_at(const void *offsets, unsigned bits, size_t row)
{
	return (size_t)(bits == 32 ? ((const int32_t *)offsets)[row] : ((const int64_t *)offsets)[row]);
}

/* Offsets are counted anew from the first string, so that only the text of these rows is written. */
static void add_strings(struct gzs_ipc_writer *writer, const struct ArrowArray *array, unsigned bits, size_t first,
			size_t rows)
{
	const void *offsets = array->buffers[1];
	size_t start = rows ? offset_at(offsets, bits, first) : 0, end = 0;
	void *to = add_buffer(writer, (rows + 1) * (bits / 8));
	for (size_t row = 0; to && row <= rows; row++) {
		end = row ? offset_at(offsets, bits, first + row) - start : 0;
		if (bits == 32)
			((int32_t *)to)[row] = (int32_t)end;
		else
			((int64_t *)to)[row] = (int64_t)end;
	}
	add_bytes(writer, array->buffers[2], start, end);
}

/* `skipped` is the offset of the struct that the array is a column of. */
static void add_array(struct gzs_ipc_writer *writer, const struct ArrowSchema *column, const struct ArrowArray *array,
		      size_t skipped, size_t rows)
{
	const struct gzs_ipc_type *type = gzs_ipc_type_of(column);
	size_t first = (size_t)array->offset + skipped, valid = rows;
	if (type->kind == GZS_IPC_NULL) {
		put_pair(&writer->nodes, rows, rows);
		return;
	}
	if (array->null_count != 0 && array->buffers[0])
		valid = add_bits(writer, array->buffers[0], first, rows);
	else
		add_buffer(writer, 0);
	put_pair(&writer->nodes, rows, rows - valid);
	if (type->is_string)
		add_strings(writer, array, type->bits, first, rows);
	else if (type->kind == GZS_IPC_BOOL)
		add_bits(writer, array->buffers[1], first, rows);
	else
		add_bytes(writer, array->buffers[1], first * (type->bits / 8), rows * (type->bits / 8));
}

/* Describes the arrays that have been added, and sends the message. */
static enum gzs_status send_arrays(struct gzs_ipc_writer *writer, size_t link, size_t rows)
{
	struct gzs_buffer *out = &writer->metadata;
	size_t batch = gzs_flat_table(out, link, BATCH_FIELDS);
	gzs_flat_set(out, batch, BATCH_ROWS, rows);
	gzs_flat_structs(out, gzs_flat_link(out, batch, BATCH_NODES), &writer->nodes, PAIR_BYTES);
	gzs_flat_structs(out, gzs_flat_link(out, batch, BATCH_EXTENTS), &writer->extents, PAIR_BYTES);
	return send_message(writer);
}

static enum gzs_status write_dictionary(struct gzs_ipc_writer *writer, const struct ArrowSchema *type,
					const struct ArrowArray *values, size_t id)
{
	struct gzs_buffer *out = &writer->metadata;
	add_array(writer, type, values, 0, (size_t)values->length);
	size_t dictionary = gzs_flat_table(out, begin_message(writer, KIND_DICTIONARY), DICTIONARY_FIELDS);
	gzs_flat_set(out, dictionary, DICTIONARY_ID, id);
	return send_arrays(writer, gzs_flat_link(out, dictionary, DICTIONARY_BATCH), (size_t)values->length);
}

enum gzs_status gzs_ipc_write_schema(struct gzs_ipc_writer *writer, const struct ArrowSchema *schema)
{
	if (!gzs_ipc_can_write(schema))
		return GZS_BAD_ARGUMENT;
	gzs_ipc_put_schema(&writer->metadata, begin_message(writer, KIND_SCHEMA), schema);
	return send_message(writer);
}

enum gzs_status gzs_ipc_write_batch(struct gzs_ipc_writer *writer, const struct ArrowSchema *schema,
				    const struct ArrowArray *batch)
{
	size_t columns = (size_t)schema->n_children, rows = (size_t)batch->length;
	if (rows == 0)
		return GZS_OK;
	for (size_t i = 0; i < columns; i++)
		if (schema->children[i]->dictionary)
			GZS_TRY(write_dictionary(writer, schema->children[i]->dictionary,
						 batch->children[i]->dictionary, i));
	for (size_t i = 0; i < columns; i++)
		add_array(writer, schema->children[i], batch->children[i], (size_t)batch->offset, rows);
	return send_arrays(writer, begin_message(writer, KIND_BATCH), rows);
}

static enum gzs_status write_batches(struct gzs_ipc_writer *writer, struct ArrowArrayStream *table,
				     const struct ArrowSchema *schema)
{
	GZS_TRY(gzs_ipc_write_schema(writer, schema));
	for (;;) {
		struct ArrowArray batch;
		if (table->get_next(table, &batch) != 0)
			return GZS_IO_FAILED;
		if (!batch.release)
			return GZS_OK;
		enum gzs_status status = gzs_ipc_write_batch(writer, schema, &batch);
		batch.release(&batch);
		GZS_TRY(status);
	}
}

enum gzs_status gzs_ipc_write_stream(struct gzs_ipc_writer *writer, struct ArrowArrayStream *table)
{
	struct ArrowSchema schema;
	if (table->get_schema(table, &schema) != 0)
		return GZS_IO_FAILED;
	enum gzs_status status = write_batches(writer, table, &schema);
	schema.release(&schema);
	return status;
}

enum gzs_status gzs_ipc_write_end(struct gzs_ipc_writer *writer)
{
	writer->is_between_messages = false;
	return put_prefix(writer, 0);
}

void gzs_ipc_writer_close(struct gzs_ipc_writer *writer)
{
	if (writer->is_between_messages)
		put_prefix(writer, UNFINISHED_BYTES);
	gzs_buffer_free(&writer->metadata);
	gzs_buffer_free(&writer->nodes);
	gzs_buffer_free(&writer->extents);
	gzs_buffer_free(&writer->body);
}
