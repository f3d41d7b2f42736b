#include "inspect/storage.h"

#include "block/records.h"
#include "stream/metadata.h"

#include <stdio.h>
#include <stdlib.h>

#define BRIEF_BYTES 36
#define BRIEF_DEPTH 5
/* Comparing metadata key by key is quadratic, so past this size the order counts too. */
#define UNORDERED_METADATA_BYTES 4096

void gzs_storage_init(struct gzs_storage *storage)
{
	gzs_layout_reset(&storage->layout, GZS_LAYOUT_BYTES);
	gzs_work_init(&storage->work);
	storage->work.trace = &storage->trace;
}

void gzs_storage_free(struct gzs_storage *storage)
{
	for (size_t i = 0; i < storage->codec_count; i++)
		free(storage->codecs[i].name);
	free(storage->columns);
	gzs_buffer_free(&storage->metadata);
	gzs_buffer_free(&storage->trace);
	gzs_work_free(&storage->work);
}

enum gzs_status gzs_array_extend(void *items, size_t *count, size_t wanted, size_t item_bytes)
{
	if (wanted <= *count)
		return GZS_OK;
	char *array;
	memcpy((void *)&array, items, sizeof array);
	array = realloc(array, wanted * item_bytes);
	if (!array)
		return GZS_NO_MEMORY;
	memset(array + *count * item_bytes, 0, (wanted - *count) * item_bytes);
	memcpy(items, (void *)&array, sizeof array);
	*count = wanted;
	return GZS_OK;
}

void gzs_column_storage_move(struct gzs_column_storage *to, struct gzs_column_storage *from)
{
	to->values += from->values;
	to->stored_bytes += from->stored_bytes;
	for (size_t i = 0; i < GZS_COUNT_OF(to->codecs); i++)
		to->codecs[i] |= from->codecs[i];
	*from = (struct gzs_column_storage){0};
}

static enum gzs_status count_part(struct gzs_storage *storage, const char *name, size_t values, size_t bytes,
				  struct gzs_part *part)
{
	size_t index = 0;
	while (index < storage->codec_count && strcmp(storage->codecs[index].name, name) != 0)
		index++;
	index = GZS_MIN(index, GZS_STORAGE_MAX_CODECS - 1);
	struct gzs_codec_use *use = &storage->codecs[index];
	if (index == storage->codec_count) {
		use->name = strdup(index == GZS_STORAGE_MAX_CODECS - 1 ? "other" : name);
		if (!use->name)
			return GZS_NO_MEMORY;
		storage->codec_count++;
	}
	use->parts++;
	use->values += values;
	use->stored_bytes += bytes;
	*part = (struct gzs_part){(uint16_t)index, bytes};
	return GZS_OK;
}

/* Leaves out the innermost steps, as in "runs(bins,delta(...))", until the recipe is short. */
static void shorten(const char *recipe, char brief[BRIEF_BYTES])
{
	size_t bytes = BRIEF_BYTES;
	for (int most = BRIEF_DEPTH; most > 0 && bytes >= BRIEF_BYTES; most--) {
		int depth = 0;
		bytes = 0;
		for (const char *at = recipe; *at && bytes < BRIEF_BYTES; at++) {
			depth -= *at == ')';
			if (depth < most)
				bytes += (size_t)snprintf(brief + bytes, BRIEF_BYTES - bytes, "%c%s", *at,
							  *at == '(' && depth + 1 == most ? "..." : "");
			depth += *at == '(';
		}
	}
}

/* Counts the block's next column, whose recipe is in the trace. */
static enum gzs_status count_column(struct gzs_storage *storage, size_t values, size_t bytes)
{
	struct gzs_part *part = &storage->columns[storage->block_columns].part;
	struct gzs_column_storage *column = &storage->columns[storage->block_columns++].totals;
	gzs_buffer_put_byte(&storage->trace, 0);
	GZS_TRY(gzs_buffer_status(&storage->trace));
	storage->trace.size = 0;
	const char *recipe = (const char *)storage->trace.data;
	char brief[BRIEF_BYTES] = "";
	if (storage->brief)
		shorten(recipe, brief);
	GZS_TRY(count_part(storage, storage->brief ? brief : recipe, values, bytes, part));
	column->codecs[part->codec / 64] |= UINT64_C(1) << part->codec % 64;
	column->values += values;
	column->stored_bytes += bytes;
	return GZS_OK;
}

static enum gzs_status expect_columns(struct gzs_storage *storage, size_t rows, size_t count)
{
	storage->values += (uint64_t)rows * count;
	GZS_TRY(gzs_array_extend((void *)&storage->columns, &storage->column_count, count, sizeof *storage->columns));
	storage->stream_columns = GZS_MAX(storage->stream_columns, count);
	return GZS_OK;
}

static enum gzs_status add_records(struct gzs_storage *storage, const struct gzs_frame *frame, const uint8_t *payload)
{
	struct gzs_work *work = &storage->work;
	struct gzs_records records;
	GZS_TRY(gzs_records_open(work, &frame->block, payload, frame->payload_bytes, &records));
	storage->block_layout = records.layout;
	GZS_TRY(expect_columns(storage, frame->block.rows, records.layout.field_count));
	/* A packed field is wider in a column than in its record. */
	void *values =
		gzs_arena_take(&work->arena, records.count, GZS_MIN(2 * records.layout.record_bytes, sizeof(uint64_t)));
	if (!values)
		return GZS_NO_MEMORY;
	/* Only columns are worth decoding: the other forms have one recipe for all. */
	const char *shared = records.form == GZS_RECORDS_ZSTD ? "zstd" : "store";
	for (size_t i = 0; records.count && i < records.layout.field_count; i++) {
		if (records.form == GZS_RECORDS_COLUMNS)
			GZS_TRY(gzs_records_read_column(work, &records, i, values));
		else
			gzs_buffer_put(&storage->trace, shared, strlen(shared));
		GZS_TRY(count_column(storage, records.count, records.columns[i].stored_bytes));
	}
	return GZS_OK;
}

static enum gzs_status add_table(struct gzs_storage *storage, const struct gzs_frame *frame, const uint8_t *payload,
				 const char **whole_codec)
{
	struct gzs_table table;
	GZS_TRY(gzs_table_open(&storage->work, (struct gzs_span){payload, frame->payload_bytes}, frame->block.raw_bytes,
			       &table));
	gzs_layout_reset(&storage->block_layout, GZS_LAYOUT_TEXT);
	*whole_codec = table.is_respelled ? "respelled" : table.is_stacked ? "stacked" : *whole_codec;
	size_t count = frame->block.rows || table.rows ? table.plan.dialect.columns : 0;
	GZS_TRY(expect_columns(storage, frame->block.rows, count));
	for (size_t i = 0; table.rows && i < count; i++) {
		struct gzs_arena_mark mark = storage->work.arena.top;
		GZS_TRY(gzs_table_trace_column(&storage->work, &table, i));
		gzs_arena_release(&storage->work.arena, mark);
		GZS_TRY(count_column(storage, table.rows, table.columns[i].bytes));
	}
	return GZS_OK;
}

/* A stream's layout is that of its first block of records or text, and bytes if it has only others. */
static void note_layout(struct gzs_storage *storage)
{
	if (storage->stream_has_layout)
		return;
	storage->stream_has_layout = true;
	if (storage->layout_is_set)
		storage->layout_differs |= !gzs_layout_equal(&storage->layout, &storage->block_layout);
	else
		storage->layout = storage->block_layout;
	storage->layout_is_set = true;
}

static enum gzs_status add_block(struct gzs_storage *storage, const struct gzs_frame *frame, const uint8_t *payload)
{
	unsigned kind = frame->block.kind;
	if (!gzs_block_type(kind))
		return GZS_NEWER;
	const char *whole_codec = kind == GZS_BLOCK_RECORDS ? "store" : gzs_block_type(kind)->name;
	storage->block_columns = 0;
	gzs_layout_reset(&storage->block_layout, GZS_LAYOUT_BYTES);
	if (kind == GZS_BLOCK_RECORDS)
		GZS_TRY(add_records(storage, frame, payload));
	if (kind == GZS_BLOCK_TABLE)
		GZS_TRY(add_table(storage, frame, payload, &whole_codec));
	if (kind == GZS_BLOCK_LINES)
		gzs_layout_reset(&storage->block_layout, GZS_LAYOUT_TEXT);
	if (storage->block_columns == 0)
		GZS_TRY(count_part(storage, whole_codec, 0, frame->payload_bytes, &storage->whole));
	if (storage->block_layout.kind != GZS_LAYOUT_BYTES)
		note_layout(storage);
	storage->stream_has_blocks = true;
	storage->blocks++;
	storage->rows += frame->block.rows;
	storage->raw_bytes += frame->block.raw_bytes;
	return GZS_OK;
}

static bool same_metadata(const struct gzs_buffer *a, const struct gzs_buffer *b)
{
	if (a->size != b->size)
		return false;
	if (a->size > UNORDERED_METADATA_BYTES)
		return memcmp(a->data, b->data, a->size) == 0;
	const char *key, *value;
	for (size_t at = 0; gzs_metadata_next(a, &at, &key, &value);) {
		const char *other = gzs_metadata_get(b, key);
		if (!other || strcmp(value, other) != 0)
			return false;
	}
	return true;
}

static enum gzs_status add_header(struct gzs_storage *storage, const struct gzs_buffer *metadata)
{
	storage->stream_has_blocks = storage->stream_has_layout = false;
	if (storage->streams++ == 0)
		gzs_buffer_put(&storage->metadata, metadata->data, metadata->size);
	GZS_TRY(gzs_buffer_status(&storage->metadata));
	storage->metadata_differs |= !same_metadata(&storage->metadata, metadata);
	return GZS_OK;
}

enum gzs_status gzs_storage_add(struct gzs_storage *storage, struct gzs_reader *reader)
{
	const struct gzs_frame *frame = &reader->frame;
	struct gzs_arena_mark mark = storage->work.arena.top;
	enum gzs_status status = GZS_OK;
	/* Under a limit the scratch memory comes from the reader's budget, and goes back to it after each frame. */
	storage->work.arena.budget = reader->source.buffer.budget;
	if (frame->kind == GZS_FRAME_HEADER)
		status = add_header(storage, &reader->metadata);
	else if (frame->kind == GZS_FRAME_BLOCK)
		status = add_block(storage, frame, reader->payload);
	else if (storage->stream_has_blocks)
		note_layout(storage);
	gzs_arena_release(&storage->work.arena, mark);
	if (storage->work.arena.budget)
		gzs_arena_free(&storage->work.arena);
	if (status != GZS_OK)
		return gzs_reader_fail(reader, status, NULL);
	storage->stored_bytes = reader->offset + frame->head_bytes + frame->payload_bytes;
	return GZS_OK;
}
