/* A block begins with its count, and takes the smaller codec, so a series waits in convert->kept until it ends. */
#include "convert/csv_text.h"
#include "convert/pixie_index.h"
#include "convert/pixie_old.h"
#include "convert/value.h"
#include "stream/frame.h"

#include <inttypes.h>
#include <stdio.h>

#define SHORT_RUN_MAX_COPIES 256
/* The longest gap that --lossy fills: every day of the calendar, and no more, so that the work is bounded. */
#define GAP_MAX_POINTS (1 << 22)
#define UID_BYTES 16

struct run {
	uint64_t value;
	uint64_t count;
};

struct writing {
	const char *word;
	struct gzs_pid_step step;
	int64_t start, last;
	uint64_t points;
	uint64_t bytes_if_all[2]; /* the size of the .pib under codec 15 alone, and under 16 alone */
	uint64_t series_with[2];
};

static enum gzs_status begin_series(struct gzs_convert *convert)
{
	struct writing *writing = convert->state;
	struct gzs_parameters parameters = *convert->parameters;
	const char *word = parameters.step_word ? parameters.step_word : convert->origin.extras[GZS_EXTRA_STEP];
	writing->word = word ? word : "Day";
	writing->points = 0;
	gzs_buffer_clear(&convert->kept);
	if (!parameters.step.given)
		parameters.step = convert->origin.step;
	if (gzs_pid_step_of(&parameters, writing->word, &writing->step) &&
	    (writing->step.seconds > 0 || writing->step.months))
		return GZS_OK;
	return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
				"give the seconds of the step %.40s with -p step=", writing->word);
}

static enum gzs_status keep_run(struct gzs_convert *convert, uint64_t value, uint64_t count)
{
	struct writing *writing = convert->state;
	struct gzs_buffer *kept = &convert->kept;
	struct run *last = kept->size ? (struct run *)(void *)(kept->data + kept->size) - 1 : NULL;
	if (last && last->value == value)
		last->count += count;
	else if (count)
		gzs_buffer_put(kept, &(struct run){value, count}, sizeof(struct run));
	writing->points += count;
	if (writing->points > UINT32_MAX)
		return gzs_convert_fail(convert, GZS_OVER_LIMIT, "a Pixie series holds less than 2^32 points");
	return gzs_buffer_status(kept);
}

/* Whether `time` is on the step, and no earlier than is due. `gap` is the number of points that it passes over. */
static bool find_gap(const struct writing *writing, int64_t time, uint64_t *gap)
{
	int64_t due = INT64_MIN;
	*gap = 0;
	if (time <= writing->last)
		return false;
	if (!writing->step.months)
		*gap = (uint64_t)GZS_MAX((time - writing->last) / writing->step.seconds, 1) - 1;
	while (gzs_pid_time_at(writing->start, writing->step, writing->points + *gap, &due) && due < time)
		++*gap;
	return due == time && *gap <= GAP_MAX_POINTS;
}

static enum gzs_status keep_point(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	struct writing *writing = convert->state;
	int64_t time = gzs_get_instant(batch, row).seconds;
	uint64_t gap = 0;
	uint64_t value;
	if (!gzs_is_date(time))
		return gzs_convert_loss(
			convert, "the time %" PRId64 " is out of range for Pixie's seconds in the years 1 to 9999",
			time);
	if (!writing->points)
		writing->start = time;
	else if (!find_gap(writing, time, &gap))
		return gzs_convert_loss(convert, "the time is not on the step of one %.40s (see -p step-word=)",
					writing->word);
	if (gap)
		GZS_TRY(gzs_convert_loss(convert,
					 "pixie-old stores no times, so the gap of %" PRIu64
					 " before it would be filled with NaN",
					 gap));
	GZS_TRY(gzs_value_as(convert, batch->arrays, row, GZS_F64, &value));
	writing->last = time;
	GZS_TRY(keep_run(convert, GZS_PLAIN_NAN, gap));
	return keep_run(convert, value, 1);
}

static void put_copies(struct gzs_bit_writer *bits, uint64_t copies)
{
	if (!copies)
		gzs_bits_put(bits, 0, 1);
	else if (copies <= SHORT_RUN_MAX_COPIES)
		gzs_bits_put(bits, 2U << 8 | (copies - 1), 2 + 8);
	else
		gzs_bits_put(bits, UINT64_C(3) << 32 | (copies - 1), 2 + 32);
}

/* Appends the kept runs to the output as one block. */
static enum gzs_status put_block(struct gzs_convert *convert, uint32_t codec)
{
	static const uint8_t blank_head[GZS_PID_HEAD_BYTES];
	const struct writing *writing = convert->state;
	const struct run *runs = (const struct run *)(const void *)convert->kept.data;
	struct gzs_buffer *out = &convert->out;
	struct gzs_bit_writer bits = {0};
	struct gzs_xor_state value = {.has_window = true};
	size_t start = out->size;
	gzs_buffer_put(out, blank_head, sizeof blank_head);
	if (!gzs_bits_reserve(&bits, out, 1))
		return GZS_NO_MEMORY;
	gzs_bits_put(&bits, 0, GZS_PID_PADDING_BITS);
	for (size_t i = 0; i < convert->kept.size / sizeof *runs; i++) {
		uint64_t copies = runs[i].count - 1;
		if (!gzs_bits_reserve(&bits, out, GZS_PID_POINT_BYTES + (size_t)(copies / 8)))
			return GZS_NO_MEMORY;
		gzs_xor_put(&bits, &gzs_pid_values, &value, runs[i].value);
		if (codec == GZS_PID_GORILLA_RUNS)
			put_copies(&bits, copies);
		for (; codec == GZS_PID_GORILLA && copies; copies -= GZS_MIN(copies, 64))
			gzs_bits_put(&bits, 0, (unsigned)GZS_MIN(copies, 64));
	}
	unsigned padding = (8 - bits.used) % 8;
	gzs_bits_finish(&bits, out);
	uint64_t payload_bytes = out->size - start - GZS_PID_HEAD_BYTES;
	if (payload_bytes > UINT32_MAX)
		return gzs_convert_fail(convert, GZS_OVER_LIMIT, "a Pixie series holds less than 4 GiB");
	gzs_store_le32(out->data + start, codec);
	gzs_store_le32(out->data + start + 4, (uint32_t)writing->points);
	gzs_store_le32(out->data + start + 8, (uint32_t)payload_bytes);
	out->data[start + GZS_PID_HEAD_BYTES] |= (uint8_t)(padding << (8 - GZS_PID_PADDING_BITS));
	return gzs_buffer_status(out);
}

/* The user's choice, or that of the file that the series came from, or else the smaller. */
static bool takes_runs(const struct gzs_convert *convert, const size_t bytes[2])
{
	const char *before = convert->origin.extras[GZS_EXTRA_CODEC];
	if (convert->parameters->codec == GZS_CODEC_AS_READ && before)
		return !strcmp(before, "16");
	if (convert->parameters->codec == GZS_CODEC_AS_READ || convert->parameters->codec == GZS_CODEC_SMALLER)
		return bytes[1] < bytes[0];
	return convert->parameters->codec == GZS_CODEC_16;
}

/* Codes the series both ways, and leaves the chosen block alone in the output. */
static enum gzs_status put_chosen_block(struct gzs_convert *convert)
{
	struct writing *writing = convert->state;
	struct gzs_buffer *out = &convert->out;
	size_t bytes[2];
	GZS_TRY(put_block(convert, GZS_PID_GORILLA));
	bytes[0] = out->size;
	GZS_TRY(put_block(convert, GZS_PID_GORILLA_RUNS));
	bytes[1] = out->size - bytes[0];
	bool runs = takes_runs(convert, bytes);
	memmove(out->data, out->data + (runs ? bytes[0] : 0), bytes[runs]);
	out->size = bytes[runs];
	writing->bytes_if_all[0] += bytes[0];
	writing->bytes_if_all[1] += bytes[1];
	writing->series_with[runs]++;
	gzs_buffer_put_byte(&convert->codecs, runs ? GZS_PID_GORILLA_RUNS : GZS_PID_GORILLA);
	return gzs_buffer_status(&convert->codecs);
}

/*
 * Source's uids look like the second half of a random GUID: 16 hex digits, the first from 8 to b. A series keeps the
 * one it came with. A new one is a hash of the series, so that the same input always gives the same file.
 */
static enum gzs_status put_uid(struct gzs_convert *convert)
{
	const struct gzs_column *column = convert->schema.columns;
	const char *before = convert->origin.extras[GZS_EXTRA_UID];
	const char *name = column->name ? column->name : "";
	uint64_t hash = (uint64_t)gzs_check(&gzs_kernels_portable, name, strlen(name)) << 32 |
			gzs_check(&gzs_kernels_portable, convert->out.data, convert->out.size);
	char uid[UID_BYTES + 1] = "";
	bool may_keep = before && strlen(before) == UID_BYTES && strspn(before, "0123456789abcdefABCDEF") == UID_BYTES;
	if (may_keep)
		memcpy(uid, before, UID_BYTES);
	for (size_t known = convert->names.count; convert->names.count == known; hash += convert->tables) {
		uint32_t code;
		if (!may_keep)
			snprintf(uid, sizeof uid, "%016" PRIx64, UINT64_C(1) << 63 | (hash & gzs_low_mask(62)));
		may_keep = false;
		GZS_TRY(gzs_dictionary_add(&convert->names, gzs_span_of(uid), &code));
	}
	gzs_buffer_put_text(&convert->index, uid);
	return GZS_OK;
}

/* Pads the cell that began at `start` as Source does, and returns the start of the next. */
static size_t end_cell(struct gzs_buffer *index, size_t start, size_t column)
{
	static const size_t widths[GZS_PID_NAME] = {6, 17, 10, 8, 6, 11, 11, 10};
	for (size_t bytes = index->size - start; column < GZS_PID_NAME && bytes < widths[column]; bytes++)
		gzs_buffer_put_byte(index, ' ');
	gzs_buffer_put_byte(index, column < GZS_PID_NAME ? ',' : '\n');
	return index->size;
}

static enum gzs_status put_cell(struct gzs_convert *convert, size_t column)
{
	const struct writing *writing = convert->state;
	const char *unit = convert->schema.columns->unit;
	struct gzs_buffer *index = &convert->index;
	int64_t time = column == GZS_PID_START ? writing->start : writing->last;
	switch (column) {
	case GZS_PID_FIELD:
		gzs_buffer_put_decimal(index, (int64_t)convert->tables - 1);
		break;
	case GZS_PID_UID:
		return put_uid(convert);
	case GZS_PID_OFFSET:
		gzs_buffer_put_decimal(index, (int64_t)convert->written);
		break;
	case GZS_PID_LENGTH:
		gzs_buffer_put_decimal(index, (int64_t)writing->points);
		break;
	case GZS_PID_STEP:
		return gzs_pixie_put_text(convert, writing->word);
	case GZS_PID_START:
	case GZS_PID_END:
		gzs_csv_put_time(index, (struct gzs_instant){writing->points ? time : 0, 0},
				 writing->step.seconds % GZS_DAY_SECONDS, ' ');
		break;
	case GZS_PID_UNITS:
		return gzs_pixie_put_text(convert, unit ? unit : "");
	default:
		return gzs_pixie_put_name(convert);
	}
	return GZS_OK;
}

static enum gzs_status end_series(struct gzs_convert *convert)
{
	GZS_TRY(put_chosen_block(convert));
	for (size_t column = 0, start = convert->index.size; column < GZS_PID_COLUMNS; column++) {
		GZS_TRY(put_cell(convert, column));
		start = end_cell(&convert->index, start, column);
	}
	return gzs_convert_flush(convert);
}

static enum gzs_status write_index(struct gzs_convert *convert)
{
	const struct writing *writing = convert->state;
	struct gzs_buffer *text = &convert->kept;
	gzs_buffer_clear(text);
	for (size_t column = 0, start = 0; column < GZS_PID_COLUMNS; column++) {
		gzs_buffer_put_text(text, gzs_pid_headings[column]);
		start = end_cell(text, start, column);
	}
	gzs_buffer_put(text, convert->index.data, convert->index.size);
	GZS_TRY(gzs_buffer_status(&convert->index));
	GZS_TRY(gzs_buffer_status(text));
	gzs_pid_tell_codecs(convert, &convert->codecs);
	for (int runs = 0; runs < 2; runs++)
		gzs_convert_tell(convert, false, "codec %d: %" PRIu64 " series; alone it would take %" PRIu64 " bytes",
				 GZS_PID_GORILLA + runs, writing->series_with[runs], writing->bytes_if_all[runs]);
	gzs_convert_tell(convert, false, "the mix takes %" PRIu64 " bytes", convert->written);
	return convert->options.write(convert->options.index_output, text->data, text->size) ? GZS_IO_FAILED : GZS_OK;
}

const struct gzs_format gzs_format_pixie_old = {"pixie-old",
						".pid .pib",
						"Source's pair of files, codecs 15 and 16; name the .pid",
						GZS_HOLDS_SERIES,
						GZS_FORMAT_DATES,
						.unit = GZS_UNIT_S,
						.has_index = true,
						.state_bytes = sizeof(struct writing),
						.read = gzs_pid_read,
						.begin = begin_series,
						.row = keep_point,
						.end = end_series,
						.finish = write_index};
