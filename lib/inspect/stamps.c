/* Reading and coding timestamps. */
#include "inspect/stamps.h"

#include "container/npy.h"
#include "detect/split.h"
#include "text/encoding.h"

#include <inttypes.h>
#include <math.h>

#define SAMPLE_BYTES 16384
/* In fewer bytes, the layout that fits best may do so by chance. */
#define TRUSTED_SAMPLE_BYTES 512

/* An input whose start has been looked at, and is read again. */
struct sampled {
	struct gzs_job *job;
	size_t size, used;
	bool ended;
	uint8_t sample[SAMPLE_BYTES];
};

static ptrdiff_t read_sampled(void *context, void *data, size_t capacity)
{
	struct sampled *input = context;
	size_t bytes = GZS_MIN(capacity, input->size - input->used);
	if (bytes == 0)
		return input->ended ? 0 : input->job->read(input->job->input, data, capacity);
	memcpy(data, input->sample + input->used, bytes);
	input->used += bytes;
	return (ptrdiff_t)bytes;
}

/* Text is mostly ASCII, without controls. The top bytes of binary stamps are controls for centuries around 1970. */
static bool is_text(const uint8_t *data, size_t bytes)
{
	enum gzs_encoding encoding = gzs_encoding_detect(data, bytes);
	size_t units = bytes / gzs_encoding_unit_bytes(encoding), ascii = 0;
	for (size_t i = 0; i < units; i++) {
		unsigned unit = gzs_encoding_unit(encoding, data, i);
		bool ends_dos_file = unit == 0x1a && i + 1 == units && units > 8;
		if (unit < ' ' && (unit < '\t' || unit > '\r') && !ends_dos_file)
			return false;
		ascii += unit < 0x80;
	}
	return 2 * ascii >= units;
}

/* Binary input is i64, unless it clearly is records with such a field, or one field of another integer type. */
static enum gzs_status find_binary_layout(const struct sampled *input, struct gzs_layout *layout)
{
	struct gzs_block_options options = {.level = GZS_LEVEL_DEFAULT};
	struct gzs_splitter splitter;
	struct gzs_block_plan plan;
	struct gzs_work work;
	gzs_work_init(&work);
	gzs_splitter_init(&splitter, &options);
	enum gzs_status status = gzs_split(&splitter, &work, input->sample, input->size, GZS_SPLIT_END, &plan);
	gzs_work_free(&work);
	GZS_TRY(status);
	*layout = plan.layout;
	bool plausible = layout->kind == GZS_LAYOUT_RECORDS && input->size >= TRUSTED_SAMPLE_BYTES &&
			 (gzs_layout_time_field(layout) < layout->field_count ||
			  (layout->field_count == 1 && layout->record_bytes >= 4));
	if (!plausible) {
		gzs_layout_reset(layout, GZS_LAYOUT_RECORDS);
		gzs_layout_add(layout, GZS_I64, false, 1);
	}
	return GZS_OK;
}

/* Settles an auto layout, but for a .npy file, which states its own. */
static enum gzs_status find_layout(struct sampled *input, struct gzs_layout *layout)
{
	if (layout->kind != GZS_LAYOUT_AUTO)
		return GZS_OK;
	while (input->size < SAMPLE_BYTES && !input->ended) {
		ptrdiff_t got =
			input->job->read(input->job->input, input->sample + input->size, SAMPLE_BYTES - input->size);
		if (got < 0)
			return GZS_IO_FAILED;
		input->size += (size_t)got;
		input->ended = got == 0;
	}
	if (gzs_npy_begins(input->sample, input->size))
		return GZS_OK;
	if (!is_text(input->sample, input->size))
		return find_binary_layout(input, layout);
	gzs_layout_reset(layout, GZS_LAYOUT_TEXT);
	return GZS_OK;
}

static enum gzs_status set_layout(struct gzs_encoder *encoder, const struct gzs_layout *layout)
{
	struct gzs_buffer name = {0};
	gzs_layout_print(layout, &name);
	gzs_buffer_put_byte(&name, 0);
	enum gzs_status status = name.failed ? GZS_NO_MEMORY : gzs_encoder_set_layout(encoder, (const char *)name.data);
	gzs_buffer_free(&name);
	return status;
}

static enum gzs_status encode(struct sampled *input, struct gzs_encoder *encoder)
{
	GZS_TRY(gzs_encoder_set_codec(encoder, GZS_CODEC_GORILLA_RLE));
	GZS_TRY(gzs_encoder_begin(encoder, input->job->write, input->job->output));
	for (;;) {
		size_t capacity;
		void *room = gzs_encoder_room(encoder, &capacity);
		ptrdiff_t got = room ? read_sampled(input, room, capacity) : 0;
		if (got <= 0)
			return got < 0 ? GZS_IO_FAILED : gzs_encoder_end(encoder);
		GZS_TRY(gzs_encoder_write(encoder, room, (size_t)got));
	}
}

enum gzs_status gzs_stamps_encode(struct gzs_job *job, const struct gzs_layout *layout, struct gzs_encoder *encoder)
{
	struct sampled input = {.job = job};
	struct gzs_layout found = *layout;
	GZS_TRY(find_layout(&input, &found));
	GZS_TRY(set_layout(encoder, &found));
	enum gzs_status status = encode(&input, encoder);
	return gzs_job_say(job, status, "%s", gzs_encoder_message(encoder));
}

struct reading {
	struct gzs_job *job;
	gzs_stamp_fn *take;
	void *context;
	uint64_t skipped, first_skipped;
	bool has_stamps;
};

/* The only column holds the times, even if its numbers are too small to look like any. */
static enum gzs_status read_only_column(struct gzs_rows *rows, struct gzs_row_time *time)
{
	struct gzs_cell cell;
	GZS_TRY(gzs_rows_cell(rows, 0, &cell));
	time->missing = cell.kind != GZS_CELL_INTEGER && !(cell.kind == GZS_CELL_REAL && fabs(cell.number) < 0x1p62);
	if (cell.kind == GZS_CELL_INTEGER) {
		time->count = (struct gzs_instant){cell.as.integer, 0};
	} else if (!time->missing) {
		double whole = floor(cell.number);
		uint32_t nanos = (uint32_t)((cell.number - whole) * GZS_SECOND_NANOS + 0.5);
		time->count = (struct gzs_instant){(int64_t)whole + nanos / GZS_SECOND_NANOS, nanos % GZS_SECOND_NANOS};
	}
	return GZS_OK;
}

static enum gzs_status finish(const struct reading *reading, const struct gzs_rows *rows)
{
	uint64_t stray = gzs_rows_stray_bytes(rows);
	uint64_t first_note;
	uint64_t notes = gzs_rows_notes(rows, &first_note);
	if (!reading->has_stamps && (stray || notes || reading->skipped))
		return gzs_job_say(reading->job, GZS_NOT_A_STREAM, "no timestamps found; -t gives the layout");
	if (stray)
		return gzs_job_say(reading->job, GZS_TRUNCATED,
				   "%" PRIu64 " bytes are in no whole record; -t gives the layout", stray);
	if (reading->skipped)
		gzs_job_say(reading->job, GZS_OK, "rows without a time were skipped: %" PRIu64 ", from row %" PRIu64,
			    reading->skipped, reading->first_skipped);
	else if (notes)
		gzs_job_say(reading->job, GZS_OK, "lines without a time were skipped: %" PRIu64 ", from line %" PRIu64,
			    notes, first_note);
	return GZS_OK;
}

static enum gzs_status take_row(void *context, struct gzs_rows *rows, const struct gzs_data_row *row)
{
	struct reading *reading = context;
	if (!row)
		return finish(reading, rows);
	const struct gzs_schema *table = row->table;
	struct gzs_row_time time;
	if (table->clock == GZS_TIMES_NONE && table->column_count == 1)
		GZS_TRY(read_only_column(rows, &time));
	else
		GZS_TRY(gzs_rows_time(rows, &time));
	if (time.missing) {
		if (reading->skipped++ == 0)
			reading->first_skipped = row->number;
		return GZS_OK;
	}
	reading->has_stamps = true;
	if (table->clock >= GZS_TIMES_DATES)
		return reading->take(reading->context,
				     &(struct gzs_stamp){row->number, gzs_time_format_of(table), GZS_UNIT_S, time.at});
	return reading->take(reading->context,
			     &(struct gzs_stamp){row->number, GZS_AS_NUMBER, table->time_unit, time.count});
}

enum gzs_status gzs_stamps_read(struct gzs_job *job, const struct gzs_layout *layout, gzs_stamp_fn *take, void *context)
{
	struct sampled input = {.job = job};
	struct gzs_rows_options options = {.layout = *layout};
	GZS_TRY(find_layout(&input, &options.layout));
	struct gzs_job replay = {.read = read_sampled, .input = &input, .meaning = job->meaning};
	struct reading reading = {.job = &replay, .take = take, .context = context};
	enum gzs_status status = gzs_job_read_rows(&replay, &options, take_row, &reading);
	return gzs_job_say(job, status, "%s", replay.message);
}
