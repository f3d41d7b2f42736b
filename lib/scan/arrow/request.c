/* The functions of <gzs_scan.h> that say what to read. */
#include "scan/arrow/request.h"

#include "scan/where.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

/* Whether an option's name, as the tools have it, starts here. Text from the input stands in quotes, and stays. */
static bool is_flag(const char *message, const char *at)
{
	return at[0] == '-' && at[1] == '-' && at[2] >= 'a' && at[2] <= 'z' && (at == message || at[-1] == ' ');
}

enum gzs_status gzs_scan_say(const struct gzs_scan *scan, char message[GZS_SCAN_MESSAGE_BYTES], enum gzs_status status,
			     const char *format, ...)
{
	char text[GZS_SCAN_MESSAGE_BYTES];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(text, sizeof text, format, arguments);
	va_end(arguments);
	for (const char *at = text; *at; at++) {
		at += !scan->names_flags && is_flag(text, at) ? 2 : 0;
		*message++ = *at;
	}
	*message = '\0';
	return status;
}

struct gzs_scan *gzs_scan_new(void)
{
	struct gzs_scan *scan = calloc(1, sizeof *scan);
	if (scan)
		atomic_init(&scan->users, 1);
	return scan;
}

void gzs_scan_free(struct gzs_scan *scan)
{
	if (!scan || atomic_fetch_sub(&scan->users, 1) > 1)
		return;
	size_t count;
	const struct gzs_scan_input *inputs = gzs_scan_inputs(scan, &count);
	for (size_t i = 0; i < count; i++)
		free(inputs[i].path);
	gzs_buffer_free(&scan->inputs);
	gzs_buffer_free(&scan->columns);
	gzs_buffer_free(&scan->conditions);
	free(scan);
}

const char *gzs_scan_message(const struct gzs_scan *scan)
{
	return scan ? scan->message : gzs_status_text(GZS_BAD_ARGUMENT);
}

bool gzs_scan_can_repeat(const struct gzs_scan *scan)
{
	size_t count;
	const struct gzs_scan_input *inputs = gzs_scan_inputs(scan, &count);
	for (size_t i = 0; i < count; i++)
		if (!inputs[i].can_repeat)
			return false;
	return true;
}

/* `wrong` is NULL, or what is wrong with the arguments. */
static enum gzs_status check(struct gzs_scan *scan, const char *wrong)
{
	if (!scan)
		return GZS_BAD_ARGUMENT;
	wrong = scan->is_opened ? "a scan cannot be changed once it has been opened" : wrong;
	return gzs_scan_say(scan, scan->message, wrong ? GZS_BAD_ARGUMENT : GZS_OK, "%s", wrong ? wrong : "");
}

static enum gzs_status add(struct gzs_scan *scan, struct gzs_buffer *list, const void *item, size_t bytes)
{
	gzs_buffer_put(list, item, bytes);
	if (!list->failed)
		return GZS_OK;
	list->failed = false;
	return gzs_scan_say(scan, scan->message, GZS_NO_MEMORY, "%s", gzs_status_text(GZS_NO_MEMORY));
}

enum gzs_status gzs_scan_add_file(struct gzs_scan *scan, const char *path)
{
	struct stat about;
	GZS_TRY(check(scan, path ? NULL : "the path is null"));
	/* A file that is not there is reported when it is read. */
	struct gzs_scan_input input = {.path = strdup(path),
				       .can_repeat = stat(path, &about) || S_ISREG(about.st_mode)};
	const enum gzs_status status = input.path ? add(scan, &scan->inputs, &input, sizeof input) : GZS_NO_MEMORY;
	if (status != GZS_OK)
		free(input.path);
	return status;
}

enum gzs_status gzs_scan_add_memory(struct gzs_scan *scan, const void *data, size_t bytes)
{
	const struct gzs_scan_input input = {.memory = {data, bytes}, .can_repeat = true};
	GZS_TRY(check(scan, data || !bytes ? NULL : "the data is null"));
	return add(scan, &scan->inputs, &input, sizeof input);
}

enum gzs_status gzs_scan_add_reader(struct gzs_scan *scan, gzs_read_fn *read, gzs_seek_fn *seek, void *context)
{
	const struct gzs_scan_input input = {
		.read = read, .seek = seek, .context = context, .can_repeat = seek != NULL};
	GZS_TRY(check(scan, read ? NULL : "the read function is null"));
	return add(scan, &scan->inputs, &input, sizeof input);
}

enum gzs_status gzs_scan_add_column(struct gzs_scan *scan, const char *column)
{
	GZS_TRY(check(scan, column ? NULL : "the column is null"));
	return add(scan, &scan->columns, column, strlen(column) + 1);
}

enum gzs_status gzs_scan_add_condition(struct gzs_scan *scan, const char *condition)
{
	GZS_TRY(check(scan, condition ? NULL : "the condition is null"));
	struct gzs_where tried = {0};
	const enum gzs_status status = gzs_where_add(&tried, condition);
	gzs_where_free(&tried);
	if (status != GZS_OK)
		return gzs_scan_say(scan, scan->message, status, "'%s' is not a condition such as 'level >= 2.5'",
				    condition);
	return add(scan, &scan->conditions, condition, strlen(condition) + 1);
}

enum gzs_status gzs_scan_set_range(struct gzs_scan *scan, const char *start, const char *end)
{
	struct gzs_time_bound from = {0};
	struct gzs_time_bound to = {0};
	GZS_TRY(check(scan, NULL));
	const char *wrong = start && !gzs_time_bound_parse(start, &from) ? start : NULL;
	wrong = !wrong && end && !gzs_time_bound_parse(end, &to) ? end : wrong;
	if (wrong)
		return gzs_scan_say(scan, scan->message, GZS_BAD_ARGUMENT,
				    "'%s' is neither a number nor a time such as 2024-01-31T09:30", wrong);
	scan->options.from = from;
	scan->options.to = to;
	return GZS_OK;
}

enum gzs_status gzs_scan_set_shard(struct gzs_scan *scan, uint32_t index, uint32_t count)
{
	GZS_TRY(check(scan, index >= 1 && index <= count ? NULL : "a shard's index is from 1 to the count"));
	scan->shard = index;
	scan->shard_count = count;
	return GZS_OK;
}

enum gzs_status gzs_scan_set_option(struct gzs_scan *scan, const char *name, const char *value)
{
	if (!scan || !name || !value)
		return check(scan, "the option or its value is null");
	struct gzs_rows_options reading = scan->options.reading;
	GZS_TRY(check(scan, strcmp(name, "layout") ? gzs_meaning_set(&reading.meaning, name, value)
						   : gzs_layout_parse(value, &reading.layout)));
	scan->options.reading = reading;
	return GZS_OK;
}

enum gzs_status gzs_scan_set_threads(struct gzs_scan *scan, unsigned threads)
{
	GZS_TRY(check(scan, threads <= GZS_THREADS_MAX ? NULL : "too many threads"));
	scan->options.threads = threads;
	return GZS_OK;
}

enum gzs_status gzs_scan_set_memory_limit(struct gzs_scan *scan, size_t bytes)
{
	GZS_TRY(check(scan, NULL));
	scan->options.memory_limit = bytes;
	return GZS_OK;
}

enum gzs_status gzs_scan_set_recover(struct gzs_scan *scan, int recover)
{
	GZS_TRY(check(scan, NULL));
	scan->recovers = scan->options.reading.recover = recover != 0;
	return GZS_OK;
}

enum gzs_status gzs_scan_set_warnings(struct gzs_scan *scan, gzs_warn_fn *warn, void *context)
{
	GZS_TRY(check(scan, NULL));
	scan->warn = warn;
	scan->warn_context = context;
	return GZS_OK;
}

enum gzs_status gzs_scan_set_interrupt(struct gzs_scan *scan, gzs_interrupt_fn *interrupt, void *context)
{
	GZS_TRY(check(scan, NULL));
	scan->interrupt = interrupt;
	scan->interrupt_context = context;
	return GZS_OK;
}
