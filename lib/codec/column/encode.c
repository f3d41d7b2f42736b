#include "codec/column/column.h"

#include "codec/column/codec.h"
#include "codec/gorilla/gorilla.h"
#include "codec/pack/pack.h"
#include "codec/search/search.h"
#include "codec/transform/plain.h"
#include "codec/tripack/tripack.h"

/* Up to here a codec without tables may be the smallest. It seldom is past the first quarter, and trying is slow. */
#define SHORT_COUNT 128

struct column {
	struct gzs_work *work;
	enum gzs_type type;
	const void *values;
	size_t count;
	struct gzs_buffer *out;
	size_t start; /* in the output */
};

typedef enum gzs_status encoder(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				struct gzs_buffer *out);

/* Writes the column by one step, which replaces what was written for it before unless that is as small. */
static enum gzs_status offer(const struct column *column, enum gzs_step step, encoder *encode)
{
	struct gzs_buffer *out = column->out;
	size_t best_end = out->size;
	gzs_buffer_put_byte(out, step);
	GZS_TRY(encode(column->work, column->type, column->values, column->count, out));
	GZS_TRY(gzs_buffer_status(out));
	size_t bytes = out->size - best_end;
	if (bytes < best_end - column->start) {
		memmove(out->data + column->start, out->data + best_end, bytes);
		out->size = column->start + bytes;
	} else if (best_end > column->start) {
		out->size = best_end;
	}
	return GZS_OK;
}

static enum gzs_status offer_codec(const struct column *column, enum gzs_codec codec)
{
	bool floats = gzs_type_is_float(column->type);
	if (codec == GZS_CODEC_GORILLA32)
		return offer(column, GZS_STEP_GORILLA32, gzs_gorilla32_encode);
	if (codec == GZS_CODEC_TRIPACK)
		return offer(column, GZS_STEP_TRIPACK, gzs_tripack_encode);
	GZS_TRY(floats ? offer(column, GZS_STEP_GORILLA_XOR, gzs_gorilla_xor_encode)
		       : offer(column, GZS_STEP_GORILLA_DOD, gzs_gorilla_dod_encode));
	if (codec == GZS_CODEC_GORILLA)
		return GZS_OK;
	return floats ? offer(column, GZS_STEP_GORILLA_XOR_RLE, gzs_gorilla_xor_rle_encode)
		      : offer(column, GZS_STEP_GORILLA_DOD_RLE, gzs_gorilla_dod_rle_encode);
}

static enum gzs_status encode_auto(const struct column *column, const struct gzs_column_options *options)
{
	int level = options->level;
	static const enum gzs_codec short_codecs[] = {GZS_CODEC_GORILLA_RLE, GZS_CODEC_GORILLA32, GZS_CODEC_TRIPACK};
	struct gzs_buffer *out = column->out;
	if (level == GZS_LEVEL_MIN)
		GZS_TRY(offer(column, GZS_STEP_PACK, gzs_pack_encode));
	else
		gzs_search_column(column->work, options, column->type, column->values, column->count, out);
	size_t most = level >= GZS_LEVEL_DEFAULT ? SHORT_COUNT : level > GZS_LEVEL_MIN ? SHORT_COUNT / 4 : 0;
	for (size_t i = 0; i < GZS_COUNT_OF(short_codecs) && column->count <= most; i++)
		if (gzs_codec_takes(short_codecs[i], column->type))
			GZS_TRY(offer_codec(column, short_codecs[i]));
	unsigned width = gzs_type_width(column->type);
	if (out->size - column->start > column->count * width) {
		out->size = column->start;
		gzs_store_write(out, width, column->values, column->count);
	}
	return gzs_buffer_status(out);
}

enum gzs_status gzs_column_encode(struct gzs_work *work, int level, enum gzs_codec codec, enum gzs_type type,
				  const void *values, size_t count, struct gzs_buffer *out)
{
	struct gzs_column_options options = {.level = level, .codec = codec};
	return gzs_column_encode_with(work, &options, type, values, count, out);
}

enum gzs_status gzs_column_encode_with(struct gzs_work *work, const struct gzs_column_options *options,
				       enum gzs_type type, const void *values, size_t count, struct gzs_buffer *out)
{
	enum gzs_codec codec = options->codec;
	struct column column = {work, type, values, count, out, out->size};
	if (!gzs_codec_takes(codec, type))
		return GZS_BAD_ARGUMENT;
	if (count && codec == GZS_CODEC_AUTO)
		return encode_auto(&column, options);
	if (count && codec != GZS_CODEC_STORE)
		return offer_codec(&column, codec);
	if (count)
		gzs_store_write(out, gzs_type_width(type), values, count);
	return gzs_buffer_status(out);
}

uint64_t gzs_column_estimate_bits(struct gzs_work *work, enum gzs_type type, const void *values, size_t count)
{
	return gzs_search_estimate_bits(work, type, values, count);
}
