/* gz-agg: figures by windows of time and groups of tags. */
#include "cli/job.h"

#include "query/aggregate.h"

#include <inttypes.h>
#include <stdlib.h>

enum { CORRELATE = CLI_LONG_ONLY };

static const struct cli_option options[] = {
	{'w', "window", "DURATION", "a row for each window, such as 15m, 1h, 1d, 1w, 1mo or 1y"},
	{'g', "group", "COLUMNS", "a row for each series of these tags"},
	{'k', "columns", "COLUMNS", "the columns to take (default: all numbers)"},
	{'a', "aggregate", "FUNCTIONS", "mean, or some of: count, sum, mean, min, max, first, last, stddev"},
	{CORRELATE, "correlate", "SERIES", "rank the other series by their correlation with this one"},
	CLI_SELECT_OPTIONS,
	{'t', "layout", "LAYOUT", "the layout of raw input, as for gz-enc"},
	CLI_HINT_OPTIONS,
	CLI_DECODE_OPTIONS,
	{0},
};

static const struct cli_tool tool = {"gz-agg", "[FILE...]",
				     "Write means and other figures of streams or tables as CSV, by time and by tag.",
				     options};

static int read_input(struct cli_input *input, void *context)
{
	struct gzs_aggregate *aggregate = context;
	struct gzs_job *job = aggregate->job;
	job->name = input->name;
	job->seek = input->seekable ? cli_seek : NULL;
	job->input = input;
	const enum gzs_status status = gzs_aggregate_read(aggregate);
	const int result = cli_job_result(job, status);
	/* The figures of a damaged input are those of what could be read. After any other failure they mean nothing. */
	if (status != GZS_OK && !gzs_status_is_damage(status) && status != GZS_IO_FAILED)
		exit(cli_finish(result));
	return result;
}

static void take_option(struct gzs_aggregate_options *wanted, int key)
{
	if (key == 'w' && !gzs_window_parse(cli.argument, &wanted->window))
		cli_usage_error("--window: '%s' is not a duration such as 500ms, 90s, 15m, 2h, 1d, 1w, 3mo or 1y",
				cli.argument);
	if (key == 'a' && !gzs_aggregate_set_functions(wanted, cli.argument))
		cli_usage_error("--aggregate takes count, sum, mean, min, max, first, last and stddev, not '%s'",
				cli.argument);
	if (key == 'k')
		wanted->columns = cli.argument;
	if (key == CORRELATE)
		wanted->correlate = cli.argument;
}

int main(int argc, char **argv)
{
	static struct cli_reading reading;
	static struct gzs_job job;
	static struct gzs_aggregate aggregate = {&job, .options = {.functions = {GZS_MEAN}, .function_count = 1}};
	cli_reading_init(&reading);
	for (int key; (key = cli_next_option(&tool, argc, argv));)
		if (!cli_reading_option(&reading, key))
			take_option(&aggregate.options, key);
	if (aggregate.options.correlate && aggregate.options.function_count > 1)
		cli_usage_error("--correlate takes one function");
	aggregate.options.layout = reading.layout;

	job = cli_job(&(struct cli_input){0}, cli_output_open(cli.output, 0), &reading);
	int result = cli_each_input(read_input, &aggregate);
	if (job.scanner)
		cli_note("%" PRIu64 " rows taken; %" PRIu64 " blocks skipped", aggregate.rows,
			 gzs_scanner_report(job.scanner).blocks_skipped);
	const enum gzs_status status = gzs_aggregate_write(&aggregate);
	if (status == GZS_BAD_ARGUMENT)
		cli_usage_error("%s", job.message);
	if (status != GZS_OK)
		result = status == GZS_IO_FAILED ? CLI_FAILED : cli_error("%s", gzs_status_text(status));
	gzs_aggregate_free(&aggregate);
	cli_reading_free(&reading);
	return cli_finish(result);
}
