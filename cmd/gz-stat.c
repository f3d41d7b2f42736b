/* gz-stat: say what streams hold. */
#include "cli/job.h"

#include "inspect/compare.h"
#include "inspect/describe.h"
#include "inspect/schema_report.h"

#include <stdlib.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define USUAL_WIDTH 80
#define LINEAR (CLI_LONG_ONLY + 1)
#define KEY_SCHEMA CLI_LONG_ONLY

static const struct cli_option options[] = {
	{'j', "json", NULL, "print one JSON object for each input"},
	{'l', "list", NULL, "list the blocks"},
	{'m', "map", NULL, "map the codec of each column and block"},
	{'p', "plot", NULL, "draw the series; with -o, as SVG"},
	{'k', "columns", "COLUMNS", "with -p: the columns to draw, by name, number or pattern"},
	{'L', "log", NULL, "with -p: a logarithmic axis of values"},
	{LINEAR, "linear", NULL, "with -p: a linear one, even for series of very different size"},
	{'g', "group", "COLUMNS", "figures, or a line, for each series of these tags"},
	{'b', "bench", NULL, "compare all levels and codecs on raw input"},
	{KEY_SCHEMA, "schema", NULL, "show how a stream or a raw file is read"},
	{'t', "layout", "LAYOUT", "with -b or --schema: the layout of raw input, as for gz-enc"},
	CLI_SELECT_OPTIONS,
	CLI_HINT_OPTIONS,
	CLI_DECODE_OPTIONS,
	{0},
};

static const struct cli_tool tool = {
	"gz-stat", "[FILE...]", "Say what gzs streams hold; with -v, each column's range, mean and missing count too.",
	options};

struct task {
	int mode; /* the letter of its option, or 0 for the summary */
	bool json;
	bool schema;
	struct gzs_draw_options draw;
	struct cli_reading reading;
	struct cli_output *output;
};

/* The first of these that is set names the character set, even where that locale is not installed. */
static bool terminal_takes_utf8(void)
{
	static const char *const names[] = {"LC_ALL", "LC_CTYPE", "LANG"};
	for (size_t i = 0; i < GZS_COUNT_OF(names); i++) {
		const char *locale = getenv(names[i]);
		if (locale && *locale) {
			const char *set = strchr(locale, '.') ? strchr(locale, '.') + 1 : locale;
			return strncasecmp(set, "utf-8", 5) == 0 || strncasecmp(set, "utf8", 4) == 0;
		}
	}
	return false;
}

static bool terminal_takes_colour(void)
{
	const char *refused = getenv("NO_COLOR");
	const char *terminal = getenv("TERM");
	return isatty(STDOUT_FILENO) && !(refused && *refused) && terminal && strcmp(terminal, "dumb") != 0;
}

static size_t terminal_width(void)
{
	const char *columns = getenv("COLUMNS");
	long width = columns ? strtol(columns, NULL, 10) : 0;
	struct winsize size;
	if (width <= 0 && ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0)
		width = size.ws_col;
	return width > 0 ? (size_t)width : USUAL_WIDTH;
}

static enum gzs_status compare(const struct task *task, struct cli_input *input, enum gzs_medium medium)
{
	struct gzs_comparison comparison;
	GZS_TRY(gzs_compare(task->reading.encoder, cli_read, input->seekable ? cli_seek : NULL, input, &comparison));
	struct gzs_buffer out = {0};
	gzs_comparison_print(&comparison, input->name, medium, &out);
	enum gzs_status status = gzs_print_flush(&out, cli_write, task->output);
	gzs_buffer_free(&out);
	return status;
}

static int inspect(struct cli_input *input, void *context)
{
	struct task *task = context;
	if (task->mode != 'b' && cli_input_refuse_terminal(input))
		return CLI_USAGE;
	if (!task->json && cli_output_bytes(task->output) > 0)
		cli_printf(task->output, "\n");
	struct gzs_job job = cli_job(input, task->output, &task->reading);
	struct gzs_describe_options description = {.medium = task->json ? GZS_FOR_JSON : GZS_FOR_TERMINAL,
						   .statistics = cli.verbose};
	if (task->schema)
		return cli_job_result(&job, gzs_report_schema(&job, &task->reading.layout, description.medium));
	if (task->mode == 'b')
		return cli_job_result(&job, compare(task, input, description.medium));
	if (task->mode == 'p')
		return cli_job_result(&job, gzs_draw(&job, &task->draw));
	if (task->mode)
		description.kind = task->mode == 'l' ? GZS_DESCRIBE_BLOCKS : GZS_DESCRIBE_MAP;
	return cli_job_result(&job, gzs_describe(&job, &description));
}

/* Whether the name promises a picture of another format than SVG. */
static bool names_other_picture(const char *path)
{
	static const char *const suffixes[] = {"png",  "jpg",  "jpeg", "gif", "bmp", "tif",
					       "tiff", "webp", "pdf",  "eps", "ps"};
	const char *dot = strrchr(path, '.');
	for (size_t i = 0; dot && i < GZS_COUNT_OF(suffixes); i++)
		if (!strcasecmp(dot + 1, suffixes[i]))
			return true;
	return false;
}

static void check_options(const struct task *task)
{
	if (task->mode == 'p' && task->json)
		cli_usage_error("a plot has no JSON form; -o FILE.svg writes it as a picture");
	if (task->mode == 'p' && cli.output && names_other_picture(cli.output))
		cli_usage_error("%s: a plot is written as SVG; name it .svg", cli.output);
	if (task->mode != 'p' && (task->draw.columns || task->draw.scale))
		cli_usage_error("%s with --plot", task->draw.columns ? "--columns goes" : "--log and --linear go");
	if (task->mode == 'b' && (task->reading.group || !gzs_selection_is_all(&task->reading.selection)))
		cli_usage_error("--bench takes all of its input, with no selection or group");
	if (task->schema && (task->mode || task->reading.group || !gzs_selection_is_all(&task->reading.selection)))
		cli_usage_error("--schema goes with no other report, selection or group");
	if (task->mode != 'b' && !task->schema && task->reading.layout.kind != GZS_LAYOUT_AUTO)
		cli_usage_error("--layout goes with --bench or --schema: a stream knows its own");
	if (task->mode == 'p' && cli.output && cli.file_count > 1)
		cli_usage_error("a picture shows one input; cat joins streams into one");
}

int main(int argc, char **argv)
{
	struct task task = {0};
	cli_reading_init(&task.reading);
	for (int key; (key = cli_next_option(&tool, argc, argv));) {
		if (cli_reading_option(&task.reading, key))
			continue;
		if (key == 'j')
			task.json = true;
		else if (key == KEY_SCHEMA)
			task.schema = true;
		else if (key == 'L' || key == LINEAR)
			task.draw.scale = key == 'L' ? GZS_SCALE_LOGARITHMIC : GZS_SCALE_LINEAR;
		else if (key == 'k')
			task.draw.columns = cli.argument;
		else if (task.mode && task.mode != key)
			cli_usage_error("-%c and -%c do not go together", task.mode, key);
		else
			task.mode = key;
	}
	check_options(&task);
	task.draw.svg = cli.output != NULL;
	task.draw.braille = terminal_takes_utf8();
	task.draw.colour = terminal_takes_colour();
	task.draw.width = terminal_width();

	task.output = cli_output_open(cli.output, 0);
	int status = cli_each_input(inspect, &task);
	cli_reading_free(&task.reading);
	return cli_finish(status);
}
