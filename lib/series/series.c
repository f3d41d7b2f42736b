#include "codec/gorilla/dod.h"
#include "codec/gorilla/xor.h"
#include "gzs_series.h"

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
	enum gzs_status status;
	uint8_t record[RECORD_BYTES];
	size_t filled;
};

static int load_bytes(void *context, const void *data, size_t bytes)
{
	struct loading *loading = context;
	for (size_t at = 0; at < bytes && loading->status == GZS_OK;) {
		size_t part = GZS_MIN(bytes - at, RECORD_BYTES - loading->filled);
		memcpy(loading->record + loading->filled, (const uint8_t *)data + at, part);
		at += part;
		loading->filled = (loading->filled + part) % RECORD_BYTES;
		if (!loading->filled)
			loading->status = append(loading->series, gzs_load_le64(loading->record),
						 gzs_load_le64(loading->record + 8));
	}
	return loading->status != GZS_OK;
}

enum gzs_status gzs_series_load(struct gzs_series *series, const void *in, size_t in_bytes)
{
	if (!series)
		return GZS_BAD_ARGUMENT;
	struct loading loading = {.series = series};
	struct gzs_decoder *decoder = gzs_decoder_new();
	enum gzs_status status = decoder ? gzs_decoder_begin(decoder, load_bytes, &loading) : GZS_NO_MEMORY;
	if (status == GZS_OK)
		status = gzs_decoder_write(decoder, in, in_bytes);
	if (status == GZS_OK)
		status = gzs_decoder_end(decoder);
	gzs_decoder_free(decoder);
	GZS_TRY(loading.status);
	return status == GZS_OK && loading.filled ? GZS_TRUNCATED : status;
}
