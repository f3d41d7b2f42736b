/* One pass over the inputs of a scan. */
#include "scan/arrow/request.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static const struct gzs_scan_input *present_input(const struct gzs_pass *pass)
{
	size_t count;
	const struct gzs_scan_input *inputs = gzs_scan_inputs(pass->scan, &count);
	return pass->next ? &inputs[pass->next - 1] : NULL;
}

static void say(const struct gzs_pass *pass, char message[GZS_SCAN_MESSAGE_BYTES], const char *format,
		va_list arguments)
{
	const struct gzs_scan_input *input = present_input(pass);
	const char *path = input ? input->path : NULL;
	char text[GZS_SCAN_MESSAGE_BYTES];
	vsnprintf(text, sizeof text, format, arguments);
	gzs_scan_say(pass->scan, message, GZS_OK, "%s%s%s", path ? path : "", path ? ": " : "", text);
}

enum gzs_status gzs_pass_fail(struct gzs_pass *pass, enum gzs_status status, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	say(pass, pass->message, format, arguments);
	va_end(arguments);
	return status;
}

void gzs_pass_warn(struct gzs_pass *pass, const char *format, ...)
{
	char message[GZS_SCAN_MESSAGE_BYTES];
	va_list arguments;
	if (!pass->scan->warn)
		return;
	va_start(arguments, format);
	say(pass, message, format, arguments);
	va_end(arguments);
	struct gzs_dictionary *heard = &pass->caller->warnings;
	const size_t count = heard->count;
	uint32_t code;
	if (gzs_dictionary_add(heard, gzs_span_of(message), &code) == GZS_OK && code < count)
		return;
	gzs_float_mode_leave(&pass->caller->mode);
	pass->scan->warn(pass->scan->warn_context, message);
	gzs_float_mode_enter(&pass->caller->mode);
}

/* The answer sticks, since a look ahead leaves its failures for the next pass to find. */
static bool is_interrupted(struct gzs_pass *pass)
{
	struct gzs_caller *caller = pass->caller;
	if (pass->scan->interrupt && !caller->has_interrupted) {
		gzs_float_mode_leave(&caller->mode);
		caller->has_interrupted = pass->scan->interrupt(pass->scan->interrupt_context) != 0;
		gzs_float_mode_enter(&caller->mode);
	}
	if (caller->has_interrupted)
		pass->error = ECANCELED;
	return caller->has_interrupted;
}

static ptrdiff_t read_input(void *context, void *data, size_t capacity)
{
	struct gzs_pass *pass = context;
	const struct gzs_scan_input *input = present_input(pass);
	ptrdiff_t bytes;
	if (is_interrupted(pass))
		return -1;
	if (input->path) {
		do
			bytes = input->can_repeat ? pread(pass->fd, data, capacity, (off_t)pass->offset)
						  : read(pass->fd, data, capacity);
		while (bytes < 0 && (pass->error = errno) == EINTR && !is_interrupted(pass));
		pass->error = bytes < 0 ? pass->error : 0;
	} else if (input->read) {
		gzs_float_mode_leave(&pass->caller->mode);
		const bool placed = !input->seek || input->seek(input->context, pass->offset) == 0;
		bytes = placed ? input->read(input->context, data, capacity) : -1;
		gzs_float_mode_enter(&pass->caller->mode);
	} else {
		bytes = (ptrdiff_t)GZS_MIN(capacity, input->memory.bytes - (size_t)pass->offset);
		if (bytes)
			memcpy(data, input->memory.at + pass->offset, (size_t)bytes);
	}
	pass->offset += (uint64_t)GZS_MAX(bytes, 0);
	return bytes;
}

static int seek_input(void *context, uint64_t offset)
{
	struct gzs_pass *pass = context;
	const struct gzs_scan_input *input = present_input(pass);
	struct stat about;
	bool allowed = offset <= input->memory.bytes;
	if (input->path) {
		allowed = fstat(pass->fd, &about) == 0 && offset <= (uint64_t)about.st_size;
	} else if (input->read) {
		gzs_float_mode_leave(&pass->caller->mode);
		allowed = input->seek(input->context, offset) == 0;
		gzs_float_mode_enter(&pass->caller->mode);
	}
	if (allowed)
		pass->offset = offset;
	return allowed ? 0 : -1;
}

static void pass_on_warning(void *context, const char *message)
{
	struct gzs_pass *pass = context;
	if (!pass->is_quiet)
		gzs_pass_warn(pass, "%s", message);
}

enum gzs_status gzs_pass_begin(struct gzs_pass *pass, const struct gzs_scan *scan,
			       const struct gzs_scan_options *options, struct gzs_caller *caller)
{
	struct gzs_scan_options own = *options;
	own.reading.meaning.warn = pass_on_warning;
	own.reading.meaning.warn_context = pass;
	*pass = (struct gzs_pass){.scan = scan, .caller = caller, .scanner = gzs_scanner_new(&own), .fd = -1};
	return pass->scanner ? GZS_OK : GZS_NO_MEMORY;
}

static void leave_input(struct gzs_pass *pass)
{
	if (pass->is_inside && pass->fd >= 0)
		close(pass->fd);
	pass->fd = -1;
	pass->is_inside = false;
}

void gzs_pass_end(struct gzs_pass *pass)
{
	gzs_scanner_free(pass->scanner);
	leave_input(pass);
	*pass = (struct gzs_pass){0};
}

static enum gzs_status fail_by_errno(struct gzs_pass *pass, int error)
{
	const enum gzs_status status = gzs_pass_fail(pass, GZS_IO_FAILED, "%s", strerror(error));
	pass->error = error;
	return status;
}

static enum gzs_status enter_input(struct gzs_pass *pass)
{
	pass->next++;
	const struct gzs_scan_input *input = present_input(pass);
	pass->offset = 0;
	if (input->path && (pass->fd = open(input->path, O_RDONLY | O_CLOEXEC)) < 0)
		return fail_by_errno(pass, errno);
	pass->is_inside = true;
	gzs_scanner_set_input(pass->scanner, read_input, input->can_repeat ? seek_input : NULL, pass);
	return GZS_OK;
}

static enum gzs_status end_input(struct gzs_pass *pass)
{
	const struct gzs_rows *rows = gzs_scanner_rows(pass->scanner);
	const uint64_t stray = gzs_rows_stray_bytes(rows);
	leave_input(pass);
	if (stray && !gzs_rows_table(rows))
		return gzs_pass_fail(pass, GZS_BAD_ARGUMENT, "holds neither a table nor records, so it has no rows");
	if (stray && !pass->is_quiet)
		gzs_pass_warn(pass, "%" PRIu64 " bytes that are in no row were left out", stray);
	return GZS_OK;
}

static enum gzs_status end_inputs(struct gzs_pass *pass)
{
	const struct gzs_scan_report report = gzs_scanner_report(pass->scanner);
	uint64_t first_note;
	const uint64_t notes = gzs_rows_notes(gzs_scanner_rows(pass->scanner), &first_note);
	if (notes && !pass->is_quiet)
		gzs_pass_warn(pass, "%" PRIu64 " lines that are no rows were left out, first line %" PRIu64, notes,
			      first_note);
	if (report.unread_times && !pass->is_quiet)
		gzs_pass_warn(pass, "%" PRIu64 " rows whose time cannot be read were left out, first row %" PRIu64,
			      report.unread_times, report.first_unread);
	return pass->damage;
}

static enum gzs_status describe(struct gzs_pass *pass, enum gzs_status status)
{
	const char *message = gzs_rows_message(gzs_scanner_rows(pass->scanner));
	if (status == GZS_IO_FAILED && pass->error)
		return fail_by_errno(pass, pass->error);
	if (status == GZS_BAD_ARGUMENT && gzs_scanner_report(pass->scanner).was_ambiguous)
		status = GZS_AMBIGUOUS;
	return gzs_pass_fail(pass, status, "%s", *message ? message : gzs_status_text(status));
}

/* A caller who has chosen columns does not miss the others. */
static void warn_of_long_row(struct gzs_pass *pass, const struct gzs_batch *batch)
{
	if (!batch->first_long_row || pass->is_quiet || pass->scan->columns.size || pass->has_warned_of_long_row)
		return;
	pass->has_warned_of_long_row = true;
	gzs_pass_warn(pass, "row %" PRIu64 " has more cells than the %zu columns of the table; such cells are left out",
		      batch->first_long_row, batch->array_count);
}

/* Returns the failure if it ends the pass. Otherwise it is a warning, or is kept for the end. */
static enum gzs_status pass_failure(struct gzs_pass *pass, enum gzs_status status)
{
	const struct gzs_rows *rows = gzs_scanner_rows(pass->scanner);
	const bool is_loss = pass->scan->recovers && gzs_status_is_damage(status);
	if (!gzs_rows_can_resume(rows) && !(is_loss && gzs_rows_table(rows)))
		return describe(pass, status);
	const bool warns = is_loss && pass->scan->warn;
	if (warns && !pass->is_quiet)
		gzs_pass_warn(pass, "%s", *gzs_rows_message(rows) ? gzs_rows_message(rows) : gzs_status_text(status));
	if (!warns && pass->damage == GZS_OK)
		pass->damage = describe(pass, status);
	if (!gzs_rows_can_resume(rows))
		leave_input(pass);
	return GZS_OK;
}

enum gzs_status gzs_pass_next(struct gzs_pass *pass, struct gzs_batch **batch)
{
	size_t count;
	gzs_scan_inputs(pass->scan, &count);
	for (*batch = NULL; !*batch;) {
		if (!pass->is_inside && pass->next == count)
			return end_inputs(pass);
		if (!pass->is_inside)
			GZS_TRY(enter_input(pass));
		const enum gzs_status status = gzs_scanner_next(pass->scanner, batch);
		if (status != GZS_OK)
			GZS_TRY(pass_failure(pass, status));
		else if (!*batch)
			GZS_TRY(end_input(pass));
	}
	warn_of_long_row(pass, *batch);
	return GZS_OK;
}
