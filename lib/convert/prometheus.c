/* Prometheus's XOR chunk, and the segment file that holds many. */
#include "convert/prometheus.h"

#include "codec/gorilla/dod.h"
#include "codec/gorilla/xor.h"
#include "convert/points.h"
#include "convert/value.h"

#include <inttypes.h>
#include <pthread.h>

#define CHUNK_MAX_POINTS 65535
#define CHUNK_USUAL_POINTS 120
#define POINT_BYTES (GZS_VARINT_MAX_BYTES + GZS_XOR_MAX_BYTES)
#define CHUNK_MAX_BYTES (CHUNK_MAX_POINTS * POINT_BYTES)
/* Chunks of histograms may be larger than those of floats. */
#define RECORD_MAX_BYTES (1 << 26)
#define ENCODING_XOR 1
#define ENCODING_XOR2 4
#define ENCODING_LAST_HISTOGRAM 6

static const uint8_t segment_header[8] = {0x85, 0xbd, 0x40, 0xdd, 1};
static const struct gzs_dod_dialect time_dialect = {GZS_DOD_WRAPPED, 4, {14, 17, 20, 64}};
static const struct gzs_xor_dialect value_dialect = {64, 5, 6, .length_wraps = true};

static uint32_t crc_table[256];

static void fill_crc_table(void)
{
	for (uint32_t i = 0; i < GZS_COUNT_OF(crc_table); i++) {
		crc_table[i] = i;
		for (int bit = 0; bit < 8; bit++)
			crc_table[i] = crc_table[i] >> 1 ^ (crc_table[i] & 1 ? 0x82f63b78 : 0);
	}
}

uint32_t gzs_prometheus_crc(const uint8_t *data, size_t bytes)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, fill_crc_table);
	uint32_t crc = UINT32_MAX;
	for (size_t i = 0; i < bytes; i++)
		crc = crc >> 8 ^ crc_table[(crc ^ data[i]) & 0xff];
	return ~crc;
}

bool gzs_prometheus_crc_follows(const uint8_t *data, size_t bytes)
{
	return gzs_prometheus_crc(data, bytes) == __builtin_bswap32(gzs_load_le32(data + bytes));
}

static bool is_deleted(const struct gzs_prometheus_series *series, int64_t time)
{
	for (size_t i = 0; i < series->deleted_count; i++)
		if (time >= series->deleted[i].first && time <= series->deleted[i].last)
			return true;
	return false;
}

/* A segment does not mark where a series ends, but within one each chunk starts after the one before. */
static enum gzs_status start_chunk(struct gzs_convert *convert, struct gzs_prometheus_series *series, int64_t time)
{
	if (series->indexed || (series->begun && time > series->last_time))
		return GZS_OK;
	series->begun = true;
	series->points = 0;
	return gzs_points_begin(convert, &(struct gzs_series_head){.type = GZS_F64,
								   .clock = GZS_TIMES_NUMBERS,
								   .time_unit = GZS_UNIT_MS,
								   .origin.one_of_many = series->one_of_many});
}

/* The two varints of a chunk fall on byte boundaries. */
static bool get_varint(struct gzs_bit_reader *in, uint64_t *value)
{
	struct gzs_cursor bytes = {in->data + in->at / 8, in->size - (size_t)(in->at / 8), false};
	*value = gzs_cursor_varint(&bytes);
	in->at = (uint64_t)(in->size - bytes.left) * 8;
	return !bytes.failed;
}

static enum gzs_status read_points(struct gzs_convert *convert, struct gzs_prometheus_series *series,
				   struct gzs_bit_reader *in)
{
	uint64_t count = gzs_bits_get(in, 16);
	uint64_t time = 0;
	uint64_t step = 0;
	struct gzs_xor_state value = {0};
	if (gzs_bits_overrun(in))
		return gzs_convert_fail(convert, GZS_TRUNCATED, "the chunk at byte %" PRIu64 " is cut off",
					convert->in.source.offset);
	for (uint64_t i = 0; i < count; i++) {
		bool valid = i > 1 || get_varint(in, i ? &step : &time);
		if (i == 0) {
			time = gzs_unzigzag(time);
			value.previous = gzs_bits_get(in, 64);
		} else {
			step += i > 1 ? gzs_dod_get(in, &time_dialect) : 0;
			time += step;
			valid = valid && gzs_xor_get(in, &value_dialect, &value);
		}
		if (!valid || gzs_bits_overrun(in))
			return gzs_convert_fail(convert, GZS_CORRUPT,
						"the chunk at byte %" PRIu64 " is damaged or cut off at point %" PRIu64
						" of %" PRIu64,
						convert->in.source.offset, i + 1, count);
		if (i == 0)
			GZS_TRY(start_chunk(convert, series, (int64_t)time));
		series->last_time = (int64_t)time;
		series->points++;
		if (!is_deleted(series, (int64_t)time))
			GZS_TRY(gzs_points_add(convert, (int64_t)time, value.previous));
	}
	return GZS_OK;
}

static enum gzs_status read_chunk(struct gzs_convert *convert)
{
	struct gzs_span data = gzs_input_peek(&convert->in, CHUNK_MAX_BYTES + 2);
	struct gzs_bit_reader in = {data.at, data.bytes, 0};
	struct gzs_prometheus_series series = {0};
	GZS_TRY(read_points(convert, &series, &in));
	/* Prometheus 2 may add a zero byte. More than that is the only sign there can be of a damaged count. */
	if (data.bytes > (in.at + 7) / 8 + 1 || gzs_bits_peek(&in))
		return gzs_convert_fail(convert, GZS_CORRUPT, "more data follows the chunk's %" PRIu64 " points",
					series.points);
	return GZS_OK;
}

static const char *encoding_name(unsigned encoding)
{
	if (encoding == ENCODING_XOR2)
		return "XOR2";
	return encoding > ENCODING_XOR && encoding <= ENCODING_LAST_HISTOGRAM ? "native histograms" : "unknown";
}

enum gzs_status gzs_prometheus_read_record(struct gzs_convert *convert, struct gzs_prometheus_series *series)
{
	uint64_t offset = convert->in.source.offset;
	struct gzs_span data = gzs_input_peek(&convert->in, GZS_VARINT_MAX_BYTES);
	struct gzs_cursor head = {data.at, data.bytes, false};
	size_t length = gzs_cursor_count(&head, RECORD_MAX_BYTES);
	size_t head_bytes = data.bytes - head.left;
	size_t bytes = head_bytes + 1 + length + GZS_PROMETHEUS_CRC_BYTES;
	data = gzs_input_peek(&convert->in, bytes);
	if (head.failed || data.bytes < bytes)
		return gzs_convert_fail(convert, GZS_TRUNCATED, "the chunk at byte %" PRIu64 " is cut off or damaged",
					offset);
	const uint8_t *encoding = data.at + head_bytes;
	if (!gzs_prometheus_crc_follows(encoding, 1 + length))
		return gzs_convert_fail(convert, GZS_CORRUPT, "the chunk at byte %" PRIu64 ": checksum mismatch",
					offset);
	convert->row = series->points + 1;
	if (*encoding == ENCODING_XOR)
		GZS_TRY(read_points(convert, series, &(struct gzs_bit_reader){encoding + 1, length, 0}));
	else
		GZS_TRY(gzs_convert_loss(
			convert, "the chunk at byte %" PRIu64 " has encoding %u (%s), not XOR, and would be left out",
			offset, *encoding, encoding_name(*encoding)));
	gzs_input_skip(&convert->in, bytes);
	return GZS_OK;
}

enum gzs_status gzs_prometheus_open_segment(struct gzs_convert *convert)
{
	struct gzs_span head = gzs_input_peek(&convert->in, sizeof segment_header);
	if (head.bytes < sizeof segment_header || memcmp(head.at, segment_header, sizeof segment_header) != 0)
		return gzs_convert_fail(convert, GZS_NOT_A_STREAM, "not a Prometheus segment file of version 1");
	gzs_input_skip(&convert->in, sizeof segment_header);
	return GZS_OK;
}

static enum gzs_status read_segment(struct gzs_convert *convert)
{
	struct gzs_prometheus_series series = {.one_of_many = true};
	GZS_TRY(gzs_prometheus_open_segment(convert));
	while (gzs_input_peek(&convert->in, 1).bytes)
		GZS_TRY(gzs_prometheus_read_record(convert, &series));
	gzs_convert_tell(convert, true,
			 "a segment has no names, and a series that starts after the one before it ends is merged with "
			 "it: give the block's folder instead");
	return GZS_OK;
}

/* The open chunk is in convert->kept, after a byte for its encoding. */
struct writing {
	struct gzs_bit_writer bits;
	unsigned points;
	unsigned last_field_bits; /* of the last value, or 0 if that was a repeat */
	uint64_t time, step;
	struct gzs_xor_state value;

	const char *sizes; /* what is left of -p chunks= */
	unsigned size;
	bool any_point;
	bool series_has_point;
	bool warned;
};

static void put_varint(struct gzs_bit_writer *bits, uint64_t value)
{
	uint8_t bytes[GZS_VARINT_MAX_BYTES];
	for (const uint8_t *at = bytes, *end = gzs_store_varint(bytes, value); at < end; at++)
		gzs_bits_put_short(bits, *at, 8);
}

static enum gzs_status make_room(struct gzs_convert *convert, struct writing *chunk)
{
	if (!gzs_bits_reserve(&chunk->bits, &convert->kept, 3 + POINT_BYTES))
		return GZS_NO_MEMORY;
	if (!chunk->points)
		gzs_bits_put_short(&chunk->bits, ENCODING_XOR << 16, 24);
	return GZS_OK;
}

static enum gzs_status put_point(struct gzs_convert *convert, struct writing *chunk, const struct gzs_batch *batch,
				 size_t row)
{
	uint64_t time = (uint64_t)gzs_get_instant(batch, row).seconds;
	uint64_t step = time - chunk->time;
	uint64_t value;
	GZS_TRY(gzs_value_as(convert, batch->arrays, row, GZS_F64, &value));
	GZS_TRY(make_room(convert, chunk));
	if (chunk->points < 2)
		put_varint(&chunk->bits, chunk->points ? step : gzs_zigzag(time));
	else
		gzs_dod_put(&chunk->bits, &time_dialect, step - chunk->step);
	bool repeat = chunk->points && value == chunk->value.previous;
	if (chunk->points) {
		gzs_xor_put(&chunk->bits, &value_dialect, &chunk->value, value);
	} else {
		gzs_bits_put(&chunk->bits, value, 64);
		chunk->value = (struct gzs_xor_state){.previous = value};
	}
	chunk->last_field_bits = repeat ? 0 : 64 - chunk->value.leading - chunk->value.trailing;
	chunk->time = time;
	chunk->step = step;
	chunk->points++;
	return GZS_OK;
}

static enum gzs_status close_chunk(struct gzs_convert *convert, struct writing *chunk)
{
	GZS_TRY(make_room(convert, chunk));
	/* Prometheus 2 opens a new byte whenever it has written a whole one. */
	if (convert->parameters->writer == GZS_WRITER_V2 && !chunk->bits.used && chunk->last_field_bits &&
	    chunk->last_field_bits % 8 == 0)
		gzs_bits_put_short(&chunk->bits, 0, 8);
	gzs_bits_finish(&chunk->bits, &convert->kept);
	gzs_store_le16(convert->kept.data + 1, __builtin_bswap16((uint16_t)chunk->points));
	chunk->points = 0;
	return GZS_OK;
}

static enum gzs_status write_chunk_point(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	struct writing *chunk = convert->state;
	if (chunk->points == CHUNK_MAX_POINTS)
		return gzs_convert_loss(convert, "a chunk holds at most 65535 points, unlike prom-segment");
	return put_point(convert, chunk, batch, row);
}

static enum gzs_status end_chunk(struct gzs_convert *convert)
{
	GZS_TRY(close_chunk(convert, convert->state));
	gzs_buffer_put(&convert->out, convert->kept.data + 1, convert->kept.size - 1);
	return GZS_OK;
}

static enum gzs_status end_record(struct gzs_convert *convert)
{
	struct writing *chunk = convert->state;
	struct gzs_buffer *kept = &convert->kept;
	if (!chunk->points)
		return GZS_OK;
	GZS_TRY(close_chunk(convert, chunk));
	uint8_t crc[GZS_PROMETHEUS_CRC_BYTES];
	gzs_store_le32(crc, __builtin_bswap32(gzs_prometheus_crc(kept->data, kept->size)));
	gzs_buffer_put_varint(&convert->out, kept->size - 1);
	gzs_buffer_put(&convert->out, kept->data, kept->size);
	gzs_buffer_put(&convert->out, crc, sizeof crc);
	gzs_buffer_clear(kept);
	return GZS_OK;
}

static enum gzs_status begin_series(struct gzs_convert *convert)
{
	struct writing *chunk = convert->state;
	chunk->series_has_point = false;
	if (convert->tables == 1) {
		gzs_buffer_put(&convert->out, segment_header, sizeof segment_header);
		chunk->sizes = convert->parameters->chunks;
		chunk->size = CHUNK_USUAL_POINTS;
	}
	return GZS_OK;
}

static enum gzs_status write_segment_point(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	struct writing *chunk = convert->state;
	bool later = gzs_get_instant(batch, row).seconds > (int64_t)chunk->time;
	/* Where the user cuts the chunks, a step back at a cut starts the next series. */
	if (chunk->series_has_point && !later && (chunk->points || !chunk->sizes))
		return gzs_convert_loss(
			convert, "the time %" PRId64 " repeats or goes backward, which Prometheus does not allow",
			gzs_get_instant(batch, row).seconds);
	if (chunk->any_point && !chunk->series_has_point && later && !chunk->warned) {
		gzs_convert_tell(convert, true,
				 "series %" PRIu64
				 " starts after the one before ends, and a segment does not mark the boundary",
				 convert->tables);
		chunk->warned = true;
	}
	if (!chunk->points && chunk->sizes && *chunk->sizes)
		chunk->size = gzs_parameters_next_chunk(&chunk->sizes);
	chunk->any_point = chunk->series_has_point = true;
	GZS_TRY(put_point(convert, chunk, batch, row));
	return chunk->points == chunk->size ? end_record(convert) : GZS_OK;
}

static enum gzs_status finish_segment(struct gzs_convert *convert)
{
	if (!convert->tables)
		gzs_buffer_put(&convert->out, segment_header, sizeof segment_header);
	return GZS_OK;
}

const struct gzs_format gzs_format_prom_chunk = {"prom-chunk",
						 ".xor",
						 "one XOR chunk of Prometheus",
						 .unit = GZS_UNIT_MS,
						 .state_bytes = sizeof(struct writing),
						 .read = read_chunk,
						 .row = write_chunk_point,
						 .end = end_chunk};
const struct gzs_format gzs_format_prom_segment = {"prom-segment",
						   ".seg",
						   "a file of chunks from a Prometheus block",
						   GZS_HOLDS_SERIES,
						   .unit = GZS_UNIT_MS,
						   .state_bytes = sizeof(struct writing),
						   .read = read_segment,
						   .begin = begin_series,
						   .row = write_segment_point,
						   .end = end_record,
						   .finish = finish_segment};
