/* What a file of timestamps is made of, and coding it. */
#include "inspect/stamps.h"

#include "container/npy.h"
#include "detect/split.h"
#include "text/encoding.h"

#define SAMPLE_BYTES 16384
/* In fewer bytes, the layout that fits best may do so by chance. */
#define TRUSTED_SAMPLE_BYTES 512

/* Text is mostly ASCII, without controls. The top bytes of binary stamps are controls for centuries around 1970. */
static bool is_text(struct gzs_span sample)
{
	enum gzs_encoding encoding = gzs_encoding_detect(sample.at, sample.bytes);
	size_t units = sample.bytes / gzs_encoding_unit_bytes(encoding), ascii = 0;
	for (size_t i = 0; i < units; i++) {
		unsigned unit = gzs_encoding_unit(encoding, sample.at, i);
		bool ends_dos_file = unit == 0x1a && i + 1 == units && units > 8;
		bool sets_colour =
			unit == 0x1b && i + 1 < units && gzs_encoding_unit(encoding, sample.at, i + 1) == '[';
		if (unit < ' ' && (unit < '\t' || unit > '\r') && !ends_dos_file && !sets_colour)
			return false;
		ascii += unit < 0x80;
	}
	return 2 * ascii >= units;
}

/* Binary input is i64, unless it clearly is records with such a field, or one field of another integer type. */
static enum gzs_status find_binary_layout(struct gzs_span sample, struct gzs_layout *layout)
{
	struct gzs_block_options options = {.level = GZS_LEVEL_DEFAULT};
	struct gzs_splitter splitter;
	struct gzs_block_plan plan;
	struct gzs_work work;
	gzs_work_init(&work);
	gzs_splitter_init(&splitter, &options);
	enum gzs_status status = gzs_split(&splitter, &work, sample.at, sample.bytes, GZS_SPLIT_END, &plan);
	gzs_work_free(&work);
	GZS_TRY(status);
	*layout = plan.layout;
	bool plausible = layout->kind == GZS_LAYOUT_RECORDS && sample.bytes >= TRUSTED_SAMPLE_BYTES &&
			 (gzs_layout_time_field(layout) < layout->field_count ||
			  (layout->field_count == 1 && layout->record_bytes >= 4));
	if (!plausible) {
		gzs_layout_reset(layout, GZS_LAYOUT_RECORDS);
		gzs_layout_add(layout, GZS_I64, false, 1);
	}
	return GZS_OK;
}

enum gzs_status gzs_stamps_find_layout(struct gzs_source *source, struct gzs_layout *layout, bool reads_streams)
{
	if (layout->kind != GZS_LAYOUT_AUTO)
		return GZS_OK;
	const enum gzs_status status = gzs_source_want(source, SAMPLE_BYTES);
	if (status != GZS_OK && status != GZS_TRUNCATED)
		return status;
	const struct gzs_span sample = {source->at, GZS_MIN(source->left, SAMPLE_BYTES)};
	struct gzs_frame frame;
	if (gzs_npy_begins(sample.at, sample.bytes) ||
	    (reads_streams && sample.bytes && gzs_frame_load(&frame, sample.at, sample.bytes) == GZS_OK))
		return GZS_OK;
	if (sample.bytes && !is_text(sample))
		return find_binary_layout(sample, layout);
	gzs_layout_reset(layout, GZS_LAYOUT_TEXT);
	return GZS_OK;
}

ptrdiff_t gzs_stamps_read_on(void *context, void *data, size_t capacity)
{
	struct gzs_source *source = context;
	const size_t bytes = GZS_MIN(capacity, source->left);
	if (!bytes)
		return source->ended ? 0 : source->read(source->context, data, capacity);
	memcpy(data, source->at, bytes);
	gzs_source_drop(source, bytes);
	return (ptrdiff_t)bytes;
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

static enum gzs_status encode(struct gzs_job *job, struct gzs_source *source, struct gzs_layout layout,
			      struct gzs_encoder *encoder)
{
	GZS_TRY(gzs_stamps_find_layout(source, &layout, false));
	GZS_TRY(set_layout(encoder, &layout));
	GZS_TRY(gzs_encoder_set_codec(encoder, GZS_CODEC_GORILLA_RLE));
	GZS_TRY(gzs_encoder_begin(encoder, job->write, job->output));
	for (;;) {
		size_t capacity;
		void *room = gzs_encoder_room(encoder, &capacity);
		ptrdiff_t got = room ? gzs_stamps_read_on(source, room, capacity) : 0;
		if (got <= 0)
			return got < 0 ? GZS_IO_FAILED : gzs_encoder_end(encoder);
		GZS_TRY(gzs_encoder_write(encoder, room, (size_t)got));
	}
}

enum gzs_status gzs_stamps_encode(struct gzs_job *job, const struct gzs_layout *layout, struct gzs_encoder *encoder)
{
	struct gzs_source source = {.read = job->read, .context = job->input};
	const enum gzs_status status = encode(job, &source, *layout, encoder);
	gzs_buffer_free(&source.buffer);
	if (status == GZS_OK && *gzs_encoder_message(encoder))
		gzs_job_warn(job, "%s", gzs_encoder_message(encoder));
	return gzs_job_fail(job, status, "%s", gzs_encoder_message(encoder));
}
