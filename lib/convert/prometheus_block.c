/*
 * A block of Prometheus: a folder with an index, files of chunks and perhaps tombstones. The index lists each series
 * with its labels and the places of its chunks. Tombstones list the samples that have been deleted but are still there.
 */
#include "convert/points.h"
#include "convert/prometheus.h"
#include "convert/selector.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define INDEX_MAGIC 0xbaaad700
#define INDEX_VERSION 2
#define TOMBSTONES_MAGIC 0x0130ba30
#define TOMBSTONES_VERSION 1
#define MAGIC_AND_VERSION_BYTES 5
/* The table of contents ends the index. It has the offset of each section: the symbols, the series and four more. */
#define SECTIONS 6
#define CONTENTS_BYTES (SECTIONS * 8 + GZS_PROMETHEUS_CRC_BYTES)
/* A series starts at a multiple of this, and that multiple is its id. */
#define SERIES_ALIGNMENT 16

struct tombstone {
	uint64_t series;
	struct gzs_prometheus_span deleted;
};

struct block {
	struct gzs_convert *convert;
	struct gzs_buffer index;
	struct gzs_buffer symbols;    /* of struct gzs_span, into the index */
	struct gzs_buffer tombstones; /* of struct tombstone, by series */
	size_t next_tombstone;
	struct gzs_buffer labels;  /* of the current series, as struct gzs_label */
	struct gzs_buffer deleted; /* likewise, as struct gzs_prometheus_span */
	uint64_t segment;          /* the number of the open file of chunks, or 0 */
};

static uint32_t load_be32(const uint8_t *from)
{
	return __builtin_bswap32(gzs_load_le32(from));
}

/* Turns the input to another file of the folder. */
static bool open_file(struct gzs_convert *convert, const char *name, bool optional)
{
	const struct gzs_convert_input *input = convert->input;
	struct gzs_source *source = &convert->in.source;
	gzs_source_restart(source);
	source->read = input->read;
	source->seek = input->seek;
	source->context = input->data;
	return input->open(input->data, name, optional);
}

/* The bytes that a checksum follows, or a failed cursor if that does not match. */
static struct gzs_cursor take_checked(struct gzs_cursor *in, uint64_t bytes)
{
	const uint8_t *data = gzs_cursor_take(in, bytes);
	bool valid = gzs_cursor_take(in, GZS_PROMETHEUS_CRC_BYTES) && gzs_prometheus_crc_follows(data, (size_t)bytes);
	return (struct gzs_cursor){data, valid ? (size_t)bytes : 0, !valid};
}

static int compare_tombstones(const void *first, const void *second)
{
	uint64_t a = ((const struct tombstone *)first)->series;
	uint64_t b = ((const struct tombstone *)second)->series;
	return (a > b) - (a < b);
}

static enum gzs_status read_tombstones(struct block *block)
{
	struct gzs_convert *convert = block->convert;
	if (!open_file(convert, "tombstones", true))
		return GZS_OK;
	struct gzs_span file = gzs_input_peek(&convert->in, SIZE_MAX);
	struct gzs_cursor all = {file.at, file.bytes, false};
	const uint8_t *head = gzs_cursor_take(&all, MAGIC_AND_VERSION_BYTES);
	struct gzs_cursor in = take_checked(&all, all.left - GZS_PROMETHEUS_CRC_BYTES);
	while (in.left && !in.failed) {
		struct tombstone tombstone = {.series = gzs_cursor_varint(&in)};
		tombstone.deleted.first = gzs_cursor_signed(&in);
		tombstone.deleted.last = gzs_cursor_signed(&in);
		gzs_buffer_put(&block->tombstones, &tombstone, sizeof tombstone);
	}
	if (in.failed || load_be32(head) != TOMBSTONES_MAGIC || head[4] != TOMBSTONES_VERSION)
		return gzs_convert_fail(convert, GZS_CORRUPT, "the tombstones are damaged, or not of version 1");
	if (block->tombstones.size)
		qsort(block->tombstones.data, block->tombstones.size / sizeof(struct tombstone),
		      sizeof(struct tombstone), compare_tombstones);
	return gzs_buffer_status(&block->tombstones);
}

static enum gzs_status fail_index(const struct block *block, uint64_t offset)
{
	return gzs_convert_fail(block->convert, GZS_CORRUPT, "the index is damaged or cut off at byte %" PRIu64,
				offset);
}

static struct gzs_cursor index_from(const struct block *block, uint64_t offset)
{
	struct gzs_cursor in = {block->index.data, block->index.size, false};
	gzs_cursor_take(&in, offset);
	return in;
}

static enum gzs_status read_symbols(struct block *block, uint64_t offset)
{
	struct gzs_cursor rest = index_from(block, offset);
	const uint8_t *length = gzs_cursor_take(&rest, 4);
	struct gzs_cursor in = take_checked(&rest, length ? load_be32(length) : 0);
	const uint8_t *count = gzs_cursor_take(&in, 4);
	for (uint32_t i = 0; !in.failed && i < load_be32(count); i++) {
		struct gzs_span symbol = {.bytes = gzs_cursor_count(&in, in.left)};
		symbol.at = gzs_cursor_take(&in, symbol.bytes);
		gzs_buffer_put(&block->symbols, &symbol, sizeof symbol);
	}
	return in.failed ? fail_index(block, offset) : gzs_buffer_status(&block->symbols);
}

static struct gzs_span take_symbol(const struct block *block, struct gzs_cursor *in)
{
	const struct gzs_span *symbols = (const struct gzs_span *)(const void *)block->symbols.data;
	uint64_t number = gzs_cursor_varint(in);
	in->failed |= number >= block->symbols.size / sizeof *symbols;
	return in->failed ? (struct gzs_span){0} : symbols[number];
}

/* Reads the labels of a series, and begins it under their selector. */
static enum gzs_status begin_series(struct block *block, struct gzs_cursor *in, uint64_t offset)
{
	struct gzs_convert *convert = block->convert;
	struct gzs_buffer *text = &convert->text;
	size_t count = gzs_cursor_count(in, in->left);
	gzs_buffer_clear(&block->labels);
	for (size_t i = 0; i < count; i++) {
		struct gzs_label label = {.name = take_symbol(block, in)};
		label.value = take_symbol(block, in);
		gzs_buffer_put(&block->labels, &label, sizeof label);
	}
	if (in->failed)
		return fail_index(block, offset);
	GZS_TRY(gzs_buffer_status(&block->labels));
	gzs_buffer_clear(text);
	gzs_selector_from_labels(text, (const struct gzs_label *)(const void *)block->labels.data, count);
	if (text->size && memchr(text->data, 0, text->size))
		GZS_TRY(gzs_convert_loss(convert, "a name cannot hold the NUL in a label of the next series"));
	struct gzs_series_head head = {gzs_convert_take_text(convert), .type = GZS_F64, .clock = GZS_TIMES_NUMBERS,
				       .time_unit = GZS_UNIT_MS, .origin = {.one_of_many = true, .absolute = true}};
	return head.name ? gzs_points_begin(convert, &head) : GZS_NO_MEMORY;
}

static enum gzs_status find_deleted(struct block *block, uint64_t series)
{
	const struct tombstone *all = (const struct tombstone *)(const void *)block->tombstones.data;
	size_t *next = &block->next_tombstone;
	gzs_buffer_clear(&block->deleted);
	for (; *next < block->tombstones.size / sizeof *all && all[*next].series <= series; ++*next)
		if (all[*next].series == series)
			gzs_buffer_put(&block->deleted, &all[*next].deleted, sizeof all->deleted);
	return gzs_buffer_status(&block->deleted);
}

/* The high half of a reference counts the files of chunks from 0, and the low half is an offset in that file. */
static enum gzs_status go_to_chunk(struct block *block, uint64_t reference)
{
	struct gzs_convert *convert = block->convert;
	struct gzs_source *source = &convert->in.source;
	uint64_t segment = (reference >> 32) + 1;
	uint32_t offset = (uint32_t)reference;
	char name[32];
	snprintf(name, sizeof name, "chunks/%06" PRIu64, segment);
	if (segment != block->segment) {
		if (!open_file(convert, name, false))
			return GZS_IO_FAILED;
		block->segment = segment;
		GZS_TRY(gzs_prometheus_open_segment(convert));
	}
	if (offset >= source->offset && offset - source->offset <= source->left)
		gzs_input_skip(&convert->in, (size_t)(offset - source->offset));
	else if (gzs_source_seek(source, offset) != GZS_OK)
		return gzs_convert_fail(convert, GZS_TRUNCATED, "%s is cut off before byte %" PRIu32, name, offset);
	return GZS_OK;
}

static enum gzs_status read_series(struct block *block, struct gzs_cursor in, uint64_t offset)
{
	GZS_TRY(begin_series(block, &in, offset));
	GZS_TRY(find_deleted(block, offset / SERIES_ALIGNMENT));
	struct gzs_prometheus_series series = {
		.indexed = true,
		.deleted = (const struct gzs_prometheus_span *)(const void *)block->deleted.data,
		.deleted_count = block->deleted.size / sizeof *series.deleted};
	uint64_t reference = 0;
	for (size_t i = 0, count = gzs_cursor_count(&in, in.left); i < count && !in.failed; i++) {
		/* The first and the last time, which the chunk has too. */
		gzs_cursor_varint(&in);
		gzs_cursor_varint(&in);
		reference += i ? (uint64_t)gzs_cursor_signed(&in) : gzs_cursor_varint(&in);
		if (in.failed)
			break;
		GZS_TRY(go_to_chunk(block, reference));
		GZS_TRY(gzs_prometheus_read_record(block->convert, &series));
	}
	return in.failed ? fail_index(block, offset) : GZS_OK;
}

/* Zeros pad the series, and no series is of length 0. */
static enum gzs_status read_all_series(struct block *block, uint64_t offset, uint64_t end)
{
	for (; offset < end; offset++) {
		if (!block->index.data[offset])
			continue;
		struct gzs_cursor rest = index_from(block, offset);
		GZS_TRY(read_series(block, take_checked(&rest, gzs_cursor_varint(&rest)), offset));
		offset = block->index.size - rest.left - 1;
	}
	return GZS_OK;
}

static enum gzs_status load_index(struct block *block)
{
	struct gzs_convert *convert = block->convert;
	if (!open_file(convert, "index", false))
		return GZS_IO_FAILED;
	struct gzs_span file = gzs_input_peek(&convert->in, SIZE_MAX);
	if (file.bytes < MAGIC_AND_VERSION_BYTES || load_be32(file.at) != INDEX_MAGIC)
		return gzs_convert_fail(convert, GZS_NOT_A_STREAM, "its index is not that of a Prometheus block");
	if (file.at[4] != INDEX_VERSION)
		return gzs_convert_fail(convert, GZS_NEWER, "its index is of version %u; only 2 is read", file.at[4]);
	/* Nothing has been dropped, so the source's buffer is the file. */
	gzs_buffer_swap(&block->index, &convert->in.source.buffer);
	return convert->in.status;
}

static enum gzs_status read_folder(struct block *block)
{
	GZS_TRY(read_tombstones(block));
	GZS_TRY(load_index(block));
	if (block->index.size < MAGIC_AND_VERSION_BYTES + CONTENTS_BYTES)
		return fail_index(block, block->index.size);
	uint64_t end = block->index.size - CONTENTS_BYTES;
	const uint8_t *contents = block->index.data + end;
	if (!gzs_prometheus_crc_follows(contents, CONTENTS_BYTES - GZS_PROMETHEUS_CRC_BYTES))
		return fail_index(block, end);
	uint64_t series = gzs_load_be64(contents + 8);
	if (!series)
		return GZS_OK;
	/* The series end where the next section starts. Which that is has changed between versions. */
	for (size_t i = 2; i < SECTIONS; i++)
		if (gzs_load_be64(contents + 8 * i) >= series)
			end = GZS_MIN(end, gzs_load_be64(contents + 8 * i));
	GZS_TRY(read_symbols(block, gzs_load_be64(contents)));
	return read_all_series(block, series, end);
}

static enum gzs_status read_block(struct gzs_convert *convert)
{
	struct block block = {.convert = convert};
	enum gzs_status status = read_folder(&block);
	gzs_buffer_free(&block.index);
	gzs_buffer_free(&block.symbols);
	gzs_buffer_free(&block.tombstones);
	gzs_buffer_free(&block.labels);
	gzs_buffer_free(&block.deleted);
	return status;
}

const struct gzs_format gzs_format_prom_block = {"prom-block",
						 "",
						 "the folder of a Prometheus block, with its labels; read only",
						 .unit = GZS_UNIT_MS,
						 .is_folder = true,
						 .read = read_block};
