#include "base/float_mode.h"
#include "block/records.h"
#include "codec/gorilla/dod.h"
#include "codec/gorilla/xor.h"
#include "detect/is_text.h"
#include "gzs_series.h"
#include "stream/reader.h"

#include <stdlib.h>

#define RECORD_BYTES 16

/* What the next point is coded against. The first is coded against zeros. */
struct place {
	uint64_t count;
	uint64_t time, step;
	struct gzs_xor_state value;
};

struct gzs_series {
	struct gzs_buffer codes; /* its size counts the byte being filled */
	uint64_t bits;
	struct place end;
	bool sealed;
};

/* It holds no pointer into the codes, which move as they grow. */
struct gzs_iterator {
	const struct gzs_series *series;
	uint64_t bits;
	struct place at;
};

static void advance(struct place *place, uint64_t time)
{
	place->step = place->count++ ? time - place->time : 0;
	place->time = time;
}

struct gzs_series *gzs_series_new(void)
{
	return calloc(1, sizeof(struct gzs_series));
}

void gzs_series_free(struct gzs_series *series)
{
	if (series)
		gzs_buffer_free(&series->codes);
	free(series);
}

static enum gzs_status append(struct gzs_series *series, uint64_t time, uint64_t value)
{
	const struct gzs_dod_dialect times = gzs_dod_dialect_wide();
	const struct gzs_xor_dialect values = gzs_xor_dialect_for(sizeof value, true);
	struct gzs_buffer *codes = &series->codes;
	struct gzs_bit_writer out = {0};
	if (series->sealed)
		return GZS_BAD_ARGUMENT;
	codes->failed = false;
	if (!gzs_bits_reserve(&out, codes, GZS_DOD_MAX_BYTES + GZS_XOR_MAX_BYTES))
		return GZS_NO_MEMORY;
	out.used = (unsigned)(series->bits % 8);
	if (out.used)
		out.pending = (uint64_t) * --out.at << 56;
	gzs_dod_put(&out, &times, time - series->end.time - series->end.step);
	gzs_xor_put(&out, &values, &series->end.value, value);
	advance(&series->end, time);
	series->bits = (uint64_t)(out.at - codes->data) * 8 + out.used;
	gzs_bits_finish(&out, codes);
	return GZS_OK;
}

enum gzs_status gzs_series_append(struct gzs_series *series, const struct gzs_point *point)
{
	if (!series || !point)
		return GZS_BAD_ARGUMENT;
	uint64_t value;
	memcpy(&value, &point->value, sizeof value);
	return append(series, (uint64_t)point->time, value);
}

void gzs_series_seal(struct gzs_series *series)
{
	if (!series)
		return;
	struct gzs_buffer *codes = &series->codes;
	uint8_t *fitted = codes->size ? realloc(codes->data, codes->size) : NULL;
	if (fitted)
		*codes = (struct gzs_buffer){.data = fitted, .size = codes->size, .capacity = codes->size};
	series->sealed = true;
}

uint64_t gzs_series_count(const struct gzs_series *series)
{
	return series ? series->end.count : 0;
}

size_t gzs_series_bytes(const struct gzs_series *series)
{
	return series ? series->codes.size : 0;
}

struct gzs_iterator *gzs_iterator_new(const struct gzs_series *series)
{
	struct gzs_iterator *iterator = series ? calloc(1, sizeof *iterator) : NULL;
	if (iterator)
		iterator->series = series;
	return iterator;
}

void gzs_iterator_free(struct gzs_iterator *iterator)
{
	free(iterator);
}

int gzs_iterator_next(struct gzs_iterator *iterator, struct gzs_point *point)
{
	if (!iterator || !point)
		return 0;
	const struct gzs_dod_dialect times = gzs_dod_dialect_wide();
	const struct gzs_xor_dialect values = gzs_xor_dialect_for(sizeof point->value, true);
	const struct gzs_series *series = iterator->series;
	struct place *at = &iterator->at;
	if (at->count == series->end.count)
		return 0;
	struct gzs_bit_reader in = {series->codes.data, series->codes.size, iterator->bits};
	advance(at, at->time + at->step + gzs_dod_get(&in, &times));
	gzs_xor_get(&in, &values, &at->value);
	iterator->bits = in.at;
	point->time = (int64_t)at->time;
	memcpy(&point->value, &at->value.previous, sizeof point->value);
	return 1;
}

enum gzs_status gzs_series_save(const struct gzs_series *series, struct gzs_encoder *encoder, gzs_write_fn *write,
				void *context)
{
	if (!series)
		return GZS_BAD_ARGUMENT;
	struct gzs_iterator iterator = {.series = series};
	GZS_TRY(gzs_encoder_set_layout(encoder, "tv"));
	GZS_TRY(gzs_encoder_begin(encoder, write, context));
	for (struct gzs_point point; gzs_iterator_next(&iterator, &point);) {
		uint8_t record[RECORD_BYTES];
		gzs_store_le64(record, iterator.at.time);
		gzs_store_le64(record + 8, iterator.at.value.previous);
		GZS_TRY(gzs_encoder_write(encoder, record, sizeof record));
	}
	return gzs_encoder_end(encoder);
}

/* Decoded bytes may end anywhere in a record. */
struct loading {
	struct gzs_series *series;
	uint8_t record[RECORD_BYTES];
	size_t filled;
};

static enum gzs_status load_bytes(struct loading *loading, const struct gzs_buffer *raw)
{
	for (size_t at = 0; at < raw->size;) {
		size_t part = GZS_MIN(raw->size - at, RECORD_BYTES - loading->filled);
		memcpy(loading->record + loading->filled, raw->data + at, part);
		at += part;
		loading->filled = (loading->filled + part) % RECORD_BYTES;
		if (!loading->filled)
			GZS_TRY(append(loading->series, gzs_load_le64(loading->record),
				       gzs_load_le64(loading->record + 8)));
	}
	return GZS_OK;
}

/* Whether a record is a whole number and a double. An encoder that found the layout itself may have chosen u64. */
static bool is_point_layout(const struct gzs_layout *layout)
{
	const struct gzs_field_run *runs = layout->runs;
	return layout->field_count == 2 && layout->run_count == 2 &&
	       (runs[0].type == GZS_I64 || runs[0].type == GZS_U64) && runs[1].type == GZS_F64 && !runs[0].big_endian &&
	       !runs[1].big_endian;
}

/* GZS_BAD_ARGUMENT if the decoded block is something else than points. Bytes of no stated layout may be points. */
static enum gzs_status check_block(const struct gzs_reader *reader, struct gzs_work *work, const struct gzs_buffer *raw)
{
	const struct gzs_block_head *head = &reader->frame.block;
	if (head->kind != GZS_BLOCK_RECORDS)
		return gzs_block_type(head->kind)->has_rows || gzs_is_text(raw->data, raw->size) == GZS_IS_TEXT
			       ? GZS_BAD_ARGUMENT
			       : GZS_OK;
	struct gzs_arena_mark mark = work->arena.top;
	struct gzs_records records;
	enum gzs_status status = gzs_records_open(work, head, reader->payload, reader->frame.payload_bytes, &records);
	gzs_arena_release(&work->arena, mark);
	GZS_TRY(status);
	bool has_file_header = records.lead_bytes && !(head->flags & GZS_BEGINS_IN_ROW);
	return is_point_layout(&records.layout) && !has_file_header ? GZS_OK : GZS_BAD_ARGUMENT;
}

static enum gzs_status load_blocks(struct loading *loading, struct gzs_reader *reader, struct gzs_work *work,
				   struct gzs_buffer *raw)
{
	for (;;) {
		GZS_TRY(gzs_reader_next(reader));
		if (reader->frame.kind == GZS_FRAME_NONE)
			return loading->filled ? GZS_TRUNCATED : GZS_OK;
		if (reader->frame.kind != GZS_FRAME_BLOCK)
			continue;
		GZS_TRY(gzs_reader_decode(reader, work, raw));
		GZS_TRY(check_block(reader, work, raw));
		GZS_TRY(load_bytes(loading, raw));
	}
}

enum gzs_status gzs_series_load(struct gzs_series *series, const void *in, size_t in_bytes)
{
	if (!series || (!in && in_bytes))
		return GZS_BAD_ARGUMENT;
	struct gzs_reader reader;
	struct gzs_work work;
	struct gzs_buffer raw = {0};
	gzs_reader_init_memory(&reader, in, in_bytes);
	gzs_work_init(&work);
	struct gzs_float_mode callers;
	gzs_float_mode_enter(&callers);
	enum gzs_status status = load_blocks(&(struct loading){.series = series}, &reader, &work, &raw);
	gzs_float_mode_leave(&callers);
	gzs_buffer_free(&raw);
	gzs_work_free(&work);
	gzs_reader_free(&reader);
	return status;
}
