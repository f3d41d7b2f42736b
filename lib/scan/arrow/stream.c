/* A scan as an ArrowArrayStream. */
#include "scan/arrow/fields.h"
#include "scan/shard.h"
#include "scan/where.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

struct stream {
	struct gzs_scan *scan;
	struct gzs_caller caller;
	struct gzs_arrow_fields fields;
	struct gzs_pass pass;
	struct gzs_where where;
	struct ArrowArray early[2]; /* read while the stream was opened, unless their release is NULL */
	bool has_ended;
	enum gzs_status status;
};

static enum gzs_status see_table(void *context, struct gzs_rows *rows, const struct gzs_schema *schema,
				 struct gzs_scan_plan *plan)
{
	struct stream *stream = context;
	GZS_TRY(gzs_arrow_fields_match(&stream->fields, rows, schema, plan));
	stream->fields.is_settled |= !gzs_scan_can_repeat(stream->scan) && !stream->fields.is_provisional;
	return gzs_where_bind(&stream->where, rows, plan);
}

static bool skips_block(void *context, struct gzs_reader *reader)
{
	return gzs_where_skips_block(&((struct stream *)context)->where, reader);
}

static enum gzs_status filter(void *context, const struct gzs_batch *batch, struct gzs_work *work, uint8_t *keep)
{
	return gzs_where_filter(&((struct stream *)context)->where, batch, work, keep);
}

static enum gzs_status begin(struct stream *stream)
{
	struct gzs_scan_options options = stream->scan->options;
	options.on_table = see_table;
	options.skips_block = stream->where.count ? skips_block : NULL;
	options.filter = stream->where.count ? filter : NULL;
	options.context = stream;
	if (stream->scan->shard_count) {
		options.from_byte =
			gzs_shard_start(stream->fields.bytes, stream->scan->shard - 1, stream->scan->shard_count);
		options.to_byte = gzs_shard_start(stream->fields.bytes, stream->scan->shard, stream->scan->shard_count);
		if (!options.to_byte)
			options.from_byte = options.to_byte = 1;
	}
	stream->fields.tables = 0;
	stream->has_ended = false;
	gzs_pass_end(&stream->pass);
	return gzs_pass_begin(&stream->pass, stream->scan, &options, &stream->caller);
}

static enum gzs_status read_batch(struct stream *stream, struct ArrowArray *out)
{
	struct gzs_batch *batch;
	out->release = NULL;
	GZS_TRY(gzs_pass_next(&stream->pass, &batch));
	stream->has_ended = !batch;
	return batch ? gzs_arrow_export_batch(&stream->fields, &stream->pass, batch, out) : GZS_OK;
}

static void drop_early(struct stream *stream)
{
	for (size_t i = 0; i < GZS_COUNT_OF(stream->early); i++)
		if (stream->early[i].release)
			stream->early[i].release(&stream->early[i]);
}

/*
 * Many inputs are one batch, which shows the types without a look ahead. So the first two are read at once, unless
 * some rows would be left out of them. Returns whether they have been, and suit the fields.
 */
static bool read_early(struct stream *stream)
{
	const struct gzs_scan *scan = stream->scan;
	struct gzs_arrow_fields *fields = &stream->fields;
	struct gzs_batch *batch;
	if (scan->shard_count || scan->conditions.size || scan->options.from.kind || scan->options.to.kind ||
	    begin(stream) != GZS_OK || gzs_pass_next(&stream->pass, &batch) != GZS_OK)
		return false;
	stream->has_ended = !batch;
	if (!batch)
		return true;
	if (!gzs_arrow_fields_widen_for(fields, &stream->pass, batch) ||
	    gzs_arrow_export_batch(fields, &stream->pass, batch, &stream->early[0]) != GZS_OK)
		return false;
	/* The pass goes on in the types that it began with. */
	const bool was_widened = fields->has_changed;
	fields->has_changed = false;
	if (!was_widened)
		return read_batch(stream, &stream->early[1]) == GZS_OK && !fields->has_changed;
	stream->has_ended = gzs_pass_next(&stream->pass, &batch) == GZS_OK && !batch;
	return stream->has_ended && !fields->has_changed;
}

/* The look ahead moves the fields to later tables, so a pass that is under way needs them back as they were. */
static enum gzs_status look_ahead(struct stream *stream, bool *goes_on)
{
	struct gzs_arrow_fields *fields = &stream->fields;
	struct gzs_buffer before = {0};
	gzs_buffer_put(&before, fields->list.data, fields->list.size);
	const enum gzs_status status = gzs_arrow_fields_look_ahead(fields, &stream->caller);
	*goes_on = *goes_on && !fields->has_changed && !before.failed && before.size == fields->list.size;
	if (*goes_on)
		gzs_buffer_swap(&before, &fields->list);
	gzs_buffer_free(&before);
	return status;
}

static enum gzs_status settle(struct stream *stream)
{
	const struct gzs_scan *scan = stream->scan;
	for (size_t at = 0; at < scan->conditions.size; at += strlen((const char *)scan->conditions.data + at) + 1)
		GZS_TRY(gzs_where_add(&stream->where, (const char *)scan->conditions.data + at));
	bool goes_on = gzs_scan_can_repeat(scan) && read_early(stream);
	if (!goes_on)
		gzs_pass_end(&stream->pass);
	if (gzs_scan_can_repeat(scan) && !(goes_on && stream->has_ended))
		GZS_TRY(look_ahead(stream, &goes_on));
	if (!goes_on) {
		drop_early(stream);
		GZS_TRY(begin(stream));
		GZS_TRY(read_batch(stream, stream->early));
	}
	stream->fields.is_settled = true;
	const char *missing = gzs_arrow_fields_missing(&stream->fields);
	return missing ? gzs_pass_fail(&stream->pass, GZS_BAD_ARGUMENT, "there is no column '%s'", missing) : GZS_OK;
}

static int errno_of(const struct stream *stream)
{
	if (stream->status == GZS_IO_FAILED && stream->pass.error)
		return stream->pass.error;
	if (stream->status == GZS_BAD_ARGUMENT || stream->status == GZS_AMBIGUOUS)
		return EINVAL;
	return stream->status == GZS_OK ? 0 : stream->status == GZS_NO_MEMORY ? ENOMEM : EIO;
}

static int get_schema(struct ArrowArrayStream *self, struct ArrowSchema *out)
{
	return gzs_arrow_export_schema(&((struct stream *)self->private_data)->fields, out) == GZS_OK ? 0 : ENOMEM;
}

static int get_next(struct ArrowArrayStream *self, struct ArrowArray *out)
{
	struct stream *stream = self->private_data;
	*out = stream->early[0];
	stream->early[0] = stream->early[1];
	stream->early[1].release = NULL;
	if (!out->release && !stream->has_ended && stream->status == GZS_OK) {
		gzs_float_mode_enter(&stream->caller.mode);
		stream->status = read_batch(stream, out);
		gzs_float_mode_leave(&stream->caller.mode);
	}
	return errno_of(stream);
}

static const char *message_of(const struct stream *stream)
{
	return *stream->pass.message ? stream->pass.message : gzs_status_text(stream->status);
}

static const char *get_last_error(struct ArrowArrayStream *self)
{
	const struct stream *stream = self->private_data;
	return stream->status == GZS_OK ? NULL : message_of(stream);
}

static void release(struct ArrowArrayStream *self)
{
	struct stream *stream = self->private_data;
	drop_early(stream);
	gzs_pass_end(&stream->pass);
	gzs_arrow_fields_free(&stream->fields);
	gzs_where_free(&stream->where);
	gzs_dictionary_free(&stream->caller.warnings);
	gzs_scan_free(stream->scan);
	free(stream);
	self->release = NULL;
}

enum gzs_status gzs_scan_stream_status(const struct ArrowArrayStream *stream)
{
	return stream && stream->release == release ? ((const struct stream *)stream->private_data)->status
						    : GZS_BAD_ARGUMENT;
}

const char *gzs_scan_stream_time_column(const struct ArrowArrayStream *stream)
{
	if (!stream || stream->release != release)
		return NULL;
	size_t count;
	const struct stream *own = stream->private_data;
	const struct gzs_arrow_field *list = gzs_arrow_fields_of(&own->fields, &count);
	for (size_t i = 0; i < count; i++)
		if (list[i].is_time)
			return list[i].name;
	return NULL;
}

static const char *check_open(const struct gzs_scan *scan, const struct ArrowArrayStream *out)
{
	if (!out || !scan->inputs.size)
		return out ? "the scan has no input" : "the stream is null";
	if (scan->is_opened && !gzs_scan_can_repeat(scan))
		return "an input that cannot seek can be read only once";
	return scan->shard_count && !gzs_scan_can_repeat(scan) ? "a shard needs inputs that can seek" : NULL;
}

enum gzs_status gzs_scan_open(struct gzs_scan *scan, struct ArrowArrayStream *stream)
{
	if (!scan)
		return GZS_BAD_ARGUMENT;
	const char *wrong = check_open(scan, stream);
	if (wrong)
		return gzs_scan_say(scan, scan->message, GZS_BAD_ARGUMENT, "%s", wrong);
	struct stream *own = calloc(1, sizeof *own);
	stream->release = NULL;
	if (!own)
		return gzs_scan_say(scan, scan->message, GZS_NO_MEMORY, "%s", gzs_status_text(GZS_NO_MEMORY));
	atomic_fetch_add(&scan->users, 1);
	scan->is_opened = true;
	own->fields.scan = own->scan = scan;
	*stream = (struct ArrowArrayStream){get_schema, get_next, get_last_error, release, own};
	gzs_float_mode_enter(&own->caller.mode);
	const enum gzs_status status = own->status = settle(own);
	gzs_float_mode_leave(&own->caller.mode);
	snprintf(scan->message, sizeof scan->message, "%s", status == GZS_OK ? "" : message_of(own));
	if (status != GZS_OK)
		release(stream);
	return status;
}
