#include "convert/arrow_scan.h"

#include "convert/arrow_ipc.h"
#include "convert/model.h"
#include "scan/arrow/request.h"

static bool changes_table(const struct gzs_parameters *given)
{
	return given->start.given || given->step.given || given->width || given->unit || given->shape ||
	       given->series || given->name || given->has_missing;
}

bool gzs_arrow_scan_takes(const struct gzs_convert_options *options, const struct gzs_format *format,
			  const struct gzs_layout *layout, struct gzs_rows_options *reading, bool is_first)
{
	struct gzs_rows_options own = {.input = format == &gzs_format_gzs ? GZS_ROWS_STREAM : GZS_ROWS_RAW};
	if (options->target != &gzs_format_arrow || changes_table(&options->parameters))
		return false;
	/* All formats of lines share one reader. */
	bool is_lines = format->read == gzs_format_jsonl.read;
	if (is_lines)
		own.format = *(const enum gzs_line_format *)format->dialect;
	if (format->has_layout)
		own.layout = *layout;
	else if (format == &gzs_format_csv || is_lines)
		own.layout.kind = GZS_LAYOUT_TEXT;
	else if (format != &gzs_format_gzs)
		return false;
	if (is_first)
		*reading = own;
	if (reading->format != own.format)
		return false;
	if (reading->input == own.input && gzs_layout_equal(&reading->layout, &own.layout))
		return true;
	/* Streams and text tell what they are, and records do not. */
	bool has_records = format->has_layout || reading->layout.kind == GZS_LAYOUT_RECORDS;
	*reading = (struct gzs_rows_options){.input = GZS_ROWS_ANY, .layout.kind = GZS_LAYOUT_TEXT};
	return !has_records;
}

static void warn(void *context, const char *message)
{
	const struct gzs_convert_options *options = context;
	options->tell(true, message);
}

static enum gzs_status write_stream(struct gzs_scan *scan, struct ArrowArrayStream *stream,
				    const struct gzs_convert_options *options)
{
	struct gzs_ipc_writer writer = {.write = options->write, .context = options->output};
	enum gzs_status written = gzs_ipc_write_stream(&writer, stream), read = gzs_scan_stream_status(stream);
	/* Under recovery, damage is reported only once all the rows that are left have been given. */
	if (written == GZS_OK || (options->recover && gzs_status_is_damage(read)))
		written = gzs_ipc_write_end(&writer);
	gzs_ipc_writer_close(&writer);
	if (read != GZS_OK)
		return gzs_scan_say(scan, scan->message, read, "%s", stream->get_last_error(stream));
	return written == GZS_OK ? GZS_OK : gzs_scan_say(scan, scan->message, written, "%s", gzs_status_text(written));
}

enum gzs_status gzs_arrow_scan_write(struct gzs_scan *scan, const struct gzs_convert_options *options,
				     const struct gzs_rows_options *reading)
{
	struct ArrowArrayStream stream;
	scan->names_flags = true;
	scan->options.reading = *reading;
	scan->options.reading.meaning = options->meaning;
	scan->options.reading.recover = options->recover;
	GZS_TRY(gzs_scan_set_threads(scan, options->threads));
	GZS_TRY(gzs_scan_set_memory_limit(scan, options->memory_limit));
	GZS_TRY(gzs_scan_set_warnings(scan, options->tell ? warn : NULL, (void *)options));
	if (options->parameters.columns)
		GZS_TRY(gzs_scan_add_column(scan, options->parameters.columns));
	GZS_TRY(gzs_scan_open(scan, &stream));
	enum gzs_status status = write_stream(scan, &stream, options);
	stream.release(&stream);
	return status;
}
