/* gz-cut: a stream to a smaller stream. */
#include "cli/durable.h"
#include "cli/input.h"
#include "cli/output.h"
#include "cli/select.h"
#include "query/compact.h"
#include "query/cut.h"
#include "query/shard.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { KEY_COMPACT = CLI_LONG_ONLY };

static const struct cli_option options[] = {
	CLI_SELECT_OPTIONS,
	{'r', "rows", "FIRST-LAST", "keep these data rows, counted from 1"},
	{'k', "columns", "COLUMNS", "keep these columns, by name, number or pattern"},
	{'n', "shard", "K/N", "keep part K of N, in whole blocks"},
	{KEY_COMPACT, "compact", NULL, "keep everything, in full blocks; seal a killed log"},
	CLI_HINT_OPTIONS,
	CLI_DECODE_OPTIONS,
	{0},
};

static const struct cli_tool tool = {"gz-cut", "[FILE...]", "Select times, rows, columns or a shard of gzs streams.",
				     options};

/* Sharding reads its inputs twice, so what cannot seek is kept in a file without a name. */
static struct cli_input open_spool(const char *name)
{
	const char *folder = getenv("TMPDIR");
	char path[4096];
	folder = folder && *folder ? folder : "/tmp";
	snprintf(path, sizeof path, "%s/gz-cut.XXXXXX", folder);
	struct cli_input spool = {.name = name, .fd = mkstemp(path), .seekable = true};
	if (spool.fd < 0 || unlink(path) != 0)
		cli_fail("cannot make a temporary file in %s: %s", folder, strerror(errno));
	return spool;
}

static int write_spool(void *context, const void *data, size_t bytes)
{
	struct cli_input *spool = context;
	for (size_t done = 0; done < bytes;) {
		ssize_t wrote = pwrite(spool->fd, (const char *)data + done, bytes - done, (off_t)(spool->size + done));
		if (wrote < 0 && errno != EINTR)
			cli_fail("temporary file: %s", strerror(errno));
		done += wrote > 0 ? (size_t)wrote : 0;
	}
	spool->size += bytes;
	return 0;
}

static void open_operand(struct cli_input *input, int index)
{
	if (!cli_input_open(input, cli.files[index]))
		exit(cli_finish(CLI_FAILED));
	if (cli_input_refuse_terminal(input))
		exit(cli_finish(CLI_USAGE));
}

/* A failure that the run cannot go past leaves its output without an end mark. */
static int check(const struct cli_input *input, enum gzs_status status, const char *message, bool resumable)
{
	int result = cli_input_result(input, status, message);
	if (result != CLI_DONE && !resumable)
		exit(cli_finish(result));
	return result;
}

/* The input comes first, so that cli_seek and cli_input_is_idle take the whole. */
struct source {
	struct cli_input input;
	struct gzs_cut *cut;
};

/* Rows that have been selected do not wait for a live input. */
static ptrdiff_t read_promptly(void *context, void *data, size_t capacity)
{
	struct source *source = context;
	enum gzs_status status = cli_input_is_idle(source) ? gzs_cut_flush(source->cut) : GZS_OK;
	if (status != GZS_OK)
		cli_fail("%s", gzs_status_text(status));
	return cli_read(source, data, capacity);
}

/*
 * Sets `broken` after a failure that reading could not go past. The next input is still read, as it may be another
 * day's.
 */
static int cut_operand(struct gzs_cut *cut, int index, bool *broken)
{
	struct source source = {.cut = cut};
	struct cli_input *input = &source.input;
	int result = CLI_DONE;
	if (!cli_input_open(input, cli.files[index])) {
		*broken = true;
		return CLI_FAILED;
	}
	if (cli_input_refuse_terminal(input))
		exit(cli_finish(CLI_USAGE));
	gzs_cut_set_input(cut, read_promptly, input->seekable ? cli_seek : NULL, &source);
	for (bool resumable = true; resumable;) {
		enum gzs_status status = gzs_cut_run(cut, &resumable);
		bool blames_input = gzs_status_is_damage(status) || input->failed;
		result |= check(input, status, gzs_cut_report(cut).message, blames_input);
		*broken |= blames_input && !resumable;
	}
	if (gzs_cut_report(cut).stray_bytes)
		cli_warn("%s: left out %" PRIu64 " bytes that are in no row", input->name,
			 gzs_cut_report(cut).stray_bytes);
	cli_input_close(input);
	return result;
}

/* Unless recovery was asked for, an input that is not whole gives an output without an end mark. */
static int run_cut(const struct gzs_cut_options *selection, gzs_write_fn *write, void *context)
{
	struct gzs_cut *cut = gzs_cut_new(selection, write, context);
	bool broken = false;
	int result = CLI_DONE;
	if (!cut)
		cli_fail("%s", gzs_status_text(GZS_NO_MEMORY));
	for (int i = 0; i < cli.file_count; i++)
		result |= cut_operand(cut, i, &broken);
	enum gzs_status status = broken && !cli.recover ? gzs_cut_flush(cut) : gzs_cut_end(cut);
	if (status == GZS_BAD_ARGUMENT)
		cli_usage_error("%s", gzs_cut_report(cut).message);
	if (status != GZS_OK)
		cli_fail("%s", *gzs_cut_report(cut).message ? gzs_cut_report(cut).message : gzs_status_text(status));
	struct gzs_cut_report report = gzs_cut_report(cut);
	if (report.has_only_notes)
		cli_warn("found no data rows; the text was taken for titles and a header");
	if (report.notes)
		cli_warn("lines that are no rows were left out: %" PRIu64 ", the first after row %" PRIu64,
			 report.notes, report.before_notes);
	if (report.unread_rows)
		cli_warn("rows whose time cannot be read were left out: %" PRIu64 ", from row %" PRIu64,
			 report.unread_rows, report.first_unread);
	cli_note("%" PRIu64 " rows kept; %" PRIu64 " blocks skipped, %" PRIu64 " copied", report.rows,
		 report.blocks_skipped, report.blocks_copied);
	gzs_cut_free(cut);
	return result;
}

static void open_twice_readable(struct cli_input *input, int index)
{
	open_operand(input, index);
	if (input->seekable)
		return;
	struct cli_input spool = open_spool(input->name);
	char data[65536];
	for (ptrdiff_t got; (got = cli_read(input, data, sizeof data)) > 0;)
		write_spool(&spool, data, (size_t)got);
	if (input->failed)
		exit(cli_finish(CLI_FAILED));
	cli_input_close(input);
	*input = spool;
}

struct faults {
	const struct cli_input *input;
	int result;
};

static void report_fault(void *context, const struct gzs_fault *fault)
{
	struct faults *faults = context;
	if (fault->status == GZS_OK)
		cli_warn("%s: %s", faults->input->name, fault->message);
	else
		faults->result = cli_error("%s: %s", faults->input->name, fault->message);
}

static int run_shard(struct gzs_shard *shard, struct cli_input *inputs, int count)
{
	struct gzs_reader reader;
	struct faults faults = {.result = CLI_DONE};
	shard->budget.limit = cli.memory_limit;
	shard->recover = cli.recover ? report_fault : NULL;
	shard->context = &faults;
	for (int i = 0; i < count; i++) {
		gzs_reader_init(&reader, cli_read, cli_seek, &inputs[i]);
		gzs_shard_measure(shard, &reader);
		gzs_reader_free(&reader);
	}
	for (int i = 0; i < count; i++) {
		faults.input = &inputs[i];
		gzs_reader_init(&reader, cli_read, cli_seek, &inputs[i]);
		check(&inputs[i], gzs_reader_rewind(&reader), NULL, false);
		for (enum gzs_status status; (status = gzs_shard_copy(shard, &reader)) != GZS_OK;)
			faults.result = check(&inputs[i], status, reader.fault.message, reader.resumable);
		gzs_reader_free(&reader);
		cli_input_close(&inputs[i]);
	}
	enum gzs_status status = gzs_shard_end(shard);
	if (status != GZS_OK)
		cli_fail("%s", gzs_status_text(status));
	gzs_sink_free(&shard->sink);
	return faults.result;
}

/* Other selections come first, so that the shards are parts of what they would give alone. */
static int select_and_shard(const struct gzs_cut_options *selection, struct gzs_shard *shard)
{
	int count = selection ? 1 : cli.file_count;
	struct cli_input *inputs = calloc((size_t)count, sizeof *inputs);
	int result = CLI_DONE;
	if (!inputs)
		cli_fail("%s", gzs_status_text(GZS_NO_MEMORY));
	if (selection) {
		*inputs = open_spool("temporary file");
		result = run_cut(selection, write_spool, inputs);
	}
	for (int i = 0; !selection && i < count; i++)
		open_twice_readable(&inputs[i], i);
	result |= run_shard(shard, inputs, count);
	free(inputs);
	return result;
}

static int run_compact(struct cli_output *output)
{
	struct cli_input input;
	struct faults faults = {&input, CLI_DONE};
	const struct gzs_compact_options settings = {cli.threads, cli.memory_limit, cli.recover, report_fault, &faults};
	/* Static, so that it is still reachable when a failure ends the process. */
	static struct gzs_compact *volatile compact;
	compact = gzs_compact_new(&settings, cli_write, output);
	if (!compact)
		cli_fail("%s", gzs_status_text(GZS_NO_MEMORY));
	for (int i = 0; i < cli.file_count; i++) {
		open_operand(&input, i);
		/* The copy would lack the rows to come, and logrotate removes the log after status 0. */
		if (!cli.recover && cli_is_locked(input.fd, &(pid_t){0}))
			cli_fail("%s: a writer has it locked; --recover compacts what it has so far", input.name);
		enum gzs_status status = gzs_compact_run(compact, cli_read, &input);
		check(&input, status, gzs_compact_message(compact), false);
		cli_input_close(&input);
	}
	enum gzs_status status = gzs_compact_end(compact);
	if (status != GZS_OK)
		cli_fail("%s", gzs_status_text(status));
	gzs_compact_free(compact);
	return faults.result;
}

/* Takes the digits at `*text`, and gives `otherwise` if there are none and 0 if they are too many. */
static uint64_t take_number(const char **text, uint64_t otherwise)
{
	size_t digits = strspn(*text, "0123456789");
	uint64_t number = digits > 19 ? 0 : digits ? strtoull(*text, NULL, 10) : otherwise;
	*text += digits;
	return number;
}

static void parse_rows(struct gzs_cut_options *selection)
{
	const char *at = cli.argument;
	selection->first_row = selection->last_row = take_number(&at, *at == '-' && at[1]);
	if (*at == '-') {
		at++;
		selection->last_row = take_number(&at, UINT64_MAX);
	}
	if (*at || !selection->first_row || selection->last_row < selection->first_row)
		cli_usage_error("--rows takes FIRST-LAST, FIRST-, -LAST or one row, counted from 1, not '%s'",
				cli.argument);
}

static void parse_shard(struct gzs_shard *shard)
{
	const char *at = cli.argument;
	uint64_t index = take_number(&at, 0);
	at += *at == '/';
	uint64_t count = take_number(&at, 0);
	if (*at || !index || index > count || count > GZS_SHARDS_MAX)
		cli_usage_error("--shard takes K/N with K from 1 to N, not '%s'", cli.argument);
	shard->index = (uint32_t)index;
	shard->count = (uint32_t)count;
}

int main(int argc, char **argv)
{
	struct gzs_cut_options selection = {0};
	struct gzs_shard shard = {0};
	static struct gzs_selection rows;
	bool selects = false, compacts = false, has_others = false;
	selection.meaning.warn = cli_warn_of_input;
	for (int key; (key = cli_next_option(&tool, argc, argv));) {
		const char *wrong =
			key == CLI_HINT ? gzs_meaning_set(&selection.meaning, cli.option_name, cli.argument) : NULL;
		if (wrong)
			cli_usage_error("%s", wrong);
		cli_select_option(&rows, key);
		if (key == 'r')
			parse_rows(&selection);
		else if (key == 'k')
			selection.columns = cli.argument;
		else if (key == 'n')
			parse_shard(&shard);
		selects |= key != 'n' && key != CLI_HINT;
		compacts |= key == KEY_COMPACT;
		has_others |= key != KEY_COMPACT;
	}
	if (compacts && has_others)
		cli_usage_error("--compact keeps every byte, so it takes no selection and no reading options");
	if (compacts)
		return cli_finish(run_compact(cli_output_open(cli.output, CLI_BINARY)));
	if (!selects && !shard.count)
		cli_usage_error("nothing to select: give -s, -e, -W, -r, -k or -n, or else --compact");
	selection.recover = cli.recover;
	selection.memory_limit = cli.memory_limit;
	selection.is_idle = cli_input_is_idle;
	selection.from = rows.from;
	selection.to = rows.to;
	selection.where = rows.where.count ? &rows.where : NULL;

	struct cli_output *output = cli_output_open(cli.output, CLI_BINARY);
	if (!shard.count)
		return cli_finish(run_cut(&selection, cli_write, output));
	gzs_sink_init(&shard.sink, cli_write, output);
	return cli_finish(select_and_shard(selects ? &selection : NULL, &shard));
}
