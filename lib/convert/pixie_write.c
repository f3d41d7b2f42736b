/* A block begins with its step and count, so the points of a series wait in convert->kept until it ends. */
#include "convert/csv_text.h"
#include "convert/pixie.h"
#include "convert/pixie_index.h"
#include "convert/value.h"

#include <inttypes.h>

struct point {
	int64_t time;
	uint64_t value;
	uint64_t row;
};

/* The lines wait in convert->index without padding, which Kalix's Java writer takes from the widest. */
struct writing {
	enum gzs_type type;
	size_t widths[GZS_PIXIE_FIELDS];
};

static bool is_java(const struct gzs_convert *convert)
{
	return convert->parameters->writer == GZS_WRITER_JAVA;
}

static enum gzs_status begin_series(struct gzs_convert *convert)
{
	struct writing *writing = convert->state;
	writing->type = gzs_value_float_type(convert, 32);
	gzs_buffer_clear(&convert->kept);
	return GZS_OK;
}

static enum gzs_status keep_point(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	const struct writing *writing = convert->state;
	struct point point = {gzs_get_instant(batch, row).seconds, 0, convert->row};
	if (!gzs_is_date(point.time))
		return gzs_convert_loss(
			convert, "the time %" PRId64 " is out of range for Pixie's seconds in the years 1 to 9999",
			point.time);
	GZS_TRY(gzs_value_as(convert, batch->arrays, row, writing->type, &point.value));
	gzs_buffer_put(&convert->kept, &point, sizeof point);
	return gzs_buffer_status(&convert->kept);
}

/* As Kalix does: the first interval if all are within 1% of it, and else their mean. */
static int64_t choose_step(const struct gzs_convert *convert, const struct point *points, size_t count)
{
	if (convert->parameters->step.given)
		return convert->parameters->step.value;
	if (convert->origin.step.given)
		return convert->origin.step.value;
	if (count < 2)
		return is_java(convert) ? 1 : GZS_DAY_SECONDS;
	int64_t first = points[1].time - points[0].time;
	for (size_t i = 1; i < count; i++)
		if (first <= 0 || imaxabs(points[i].time - points[i - 1].time - first) * 100 > first)
			return GZS_MAX((points[count - 1].time - points[0].time) / (int64_t)(count - 1), 1);
	return first;
}

/* Appends a block, and sets `count` to the points in it. */
static enum gzs_status put_block(struct gzs_convert *convert, struct gzs_pixie_state *state, const struct point *points,
				 size_t *count)
{
	struct gzs_bit_writer *bits = &convert->bits;
	struct gzs_buffer *out = &convert->out;
	size_t start = out->size;
	size_t kept = *count > 0;
	if (!gzs_bits_reserve(bits, out, GZS_PIXIE_POINT_BYTES))
		return GZS_NO_MEMORY;
	gzs_bits_put(bits, (uint64_t)(state->value_bits == 32) << 32, GZS_PIXIE_HEAD_BYTES * 8);
	if (kept) {
		state->time = (uint64_t)points->time;
		state->value = points->value;
		gzs_bits_put(bits, state->step, 64);
		gzs_bits_put(bits, 0, 32);
		gzs_bits_put(bits, state->time, 64);
		gzs_bits_put(bits, state->value, state->value_bits);
	}
	for (size_t i = 1; i < *count; i++) {
		if (!gzs_bits_reserve(bits, out, GZS_PIXIE_POINT_BYTES))
			return GZS_NO_MEMORY;
		convert->row = points[i].row;
		if (gzs_pixie_put(bits, state, (uint64_t)points[i].time, points[i].value))
			kept++;
		else
			GZS_TRY(gzs_convert_loss(convert, "the change of step is out of range for Pixie's 32 bits"));
	}
	gzs_bits_finish(bits, out);
	uint64_t payload_bytes = out->size - start - GZS_PIXIE_HEAD_BYTES;
	if (GZS_MAX(payload_bytes, kept) > UINT32_MAX)
		return gzs_convert_fail(convert, GZS_OVER_LIMIT,
					"a Pixie series holds less than 4 GiB and 2^32 points");
	gzs_store_le32(out->data + start + 2, __builtin_bswap32((uint32_t)payload_bytes));
	if (kept)
		gzs_store_le32(out->data + start + GZS_PIXIE_HEAD_BYTES + 8, __builtin_bswap32((uint32_t)kept));
	*count = kept;
	return GZS_OK;
}

static void put_fields(struct gzs_convert *convert, const int64_t fields[GZS_PIXIE_FIELDS])
{
	struct writing *writing = convert->state;
	struct gzs_buffer *index = &convert->index;
	bool clock = is_java(convert) && fields[GZS_PIXIE_STEP] % GZS_DAY_SECONDS;
	for (size_t i = 0; i < GZS_PIXIE_FIELDS; i++) {
		size_t start = index->size;
		if (i != GZS_PIXIE_START && i != GZS_PIXIE_END)
			gzs_buffer_put_decimal(index, fields[i]);
		else if (is_java(convert) && !clock)
			gzs_csv_put_day(index, fields[i]);
		else
			gzs_csv_put_time(index, (struct gzs_instant){fields[i], 0}, clock, 'T');
		writing->widths[i] = GZS_MAX(writing->widths[i], index->size - start);
		gzs_buffer_put_byte(index, ',');
	}
}

static enum gzs_status end_series(struct gzs_convert *convert)
{
	const struct writing *writing = convert->state;
	const struct point *points = (const struct point *)(const void *)convert->kept.data;
	size_t count = convert->kept.size / sizeof *points;
	int64_t step = choose_step(convert, points, count);
	struct gzs_pixie_state state = {.value_bits = gzs_type_width(writing->type) * 8, .step = (uint64_t)step};
	int64_t offset = (int64_t)(convert->written + convert->out.size);
	size_t regular = 1;
	while (regular < count && points[regular].time - points[regular - 1].time == step)
		regular++;
	bool irregular = regular < count;
	const char *name = convert->schema.columns->name;
	GZS_TRY(put_block(convert, &state, points, &count));
	put_fields(convert, (int64_t[]){(int64_t)convert->tables, offset, count ? points->time : 0, (int64_t)state.time,
					step, (int64_t)count});
	GZS_TRY(gzs_pixie_put_name(convert));
	gzs_buffer_put_byte(&convert->index, '\n');
	GZS_TRY(gzs_buffer_status(&convert->index));
	if (irregular)
		gzs_convert_tell(convert, true,
				 "series %.200s is irregular from row %" PRIu64
				 ": Kalix's engine will lay its values on a step of %" PRId64 " s",
				 name ? name : "value", points[regular].row, step);
	return gzs_convert_flush(convert);
}

static enum gzs_status write_index(struct gzs_convert *convert)
{
	static const size_t least_widths[GZS_PIXIE_FIELDS] = {5, 6, 10, 8, 8, 6};
	const struct writing *writing = convert->state;
	struct gzs_buffer *text = &convert->kept;
	gzs_buffer_clear(text);
	gzs_buffer_put_text(text, "index,offset,start_time,end_time,timestep,length,series_name\n");
	for (struct gzs_span rest = {convert->index.data, convert->index.size}; rest.bytes;) {
		for (size_t i = 0; i < GZS_PIXIE_FIELDS; i++) {
			struct gzs_span field = gzs_csv_field(&rest, ',');
			size_t width = is_java(convert) ? GZS_MAX(writing->widths[i], least_widths[i]) : 0;
			gzs_buffer_put(text, field.at, field.bytes);
			for (; width > field.bytes; width--)
				gzs_buffer_put_byte(text, ' ');
			gzs_buffer_put_byte(text, ',');
		}
		size_t name_bytes = (size_t)((const uint8_t *)memchr(rest.at, '\n', rest.bytes) - rest.at) + 1;
		gzs_buffer_put(text, rest.at, name_bytes);
		rest = gzs_span_after(rest, name_bytes);
	}
	GZS_TRY(gzs_buffer_status(text));
	return convert->options.write(convert->options.index_output, text->data, text->size) ? GZS_IO_FAILED : GZS_OK;
}

const struct gzs_format gzs_format_pixie = {"pixie",
					    ".pxt .pxb",
					    "Kalix's pair of files; name the .pxt",
					    GZS_HOLDS_SERIES,
					    .unit = GZS_UNIT_S,
					    .has_index = true,
					    .state_bytes = sizeof(struct writing),
					    .read = gzs_pixie_read,
					    .begin = begin_series,
					    .row = keep_point,
					    .end = end_series,
					    .finish = write_index};
