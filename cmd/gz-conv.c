/* gz-conv: series from one format to another. */
#include "cli/input.h"
#include "cli/output.h"
#include "foreign/convert.h"

#include <stdlib.h>
#include <strings.h>

enum { KEY_LOSSY = CLI_LONG_ONLY };

static const struct cli_option options[] = {
	{'i', "from", "FORMAT", "the format of the input (default: by its suffix)"},
	{'t', "to", "FORMAT", "the format to write (default: by the suffix of -o)"},
	{'p', "parameter", "KEY=VALUE", "what a format does not store, as count=120 or unit=ms"},
	{KEY_LOSSY, "lossy", NULL, "round or leave out what the target cannot hold"},
	{'l', "list", NULL, "list the formats"},
	CLI_HINT_OPTIONS,
	{0},
};

static const struct cli_tool tool = {"gz-conv", "[FILE...]", "Convert time series between formats.", options};

static int list_formats(void)
{
	struct cli_output *output = cli_output_open(cli.output, 0);
	const struct gzs_format *format;
	for (size_t i = 0; (format = gzs_format_at(i)); i++)
		cli_printf(output, "%-13s %s\n", gzs_format_name(format), gzs_format_summary(format));
	return CLI_DONE;
}

static bool is_file(const char *path)
{
	return path && strcmp(path, "-") != 0;
}

/* `name` is the argument of option `letter`, or NULL. */
static const struct gzs_format *choose_format(char letter, const char *name, const char *path,
					      struct gzs_layout *layout)
{
	const char *clue = name ? name : path;
	if (!name && !is_file(path))
		cli_usage_error("give the format of standard %s with -%c", letter == 'i' ? "input" : "output", letter);
	if (gzs_format_is_old_pixie(clue))
		cli_fail("%s: " GZS_OLD_PIXIE_MESSAGE, clue);
	const struct gzs_format *format = name ? gzs_format_find(name, layout) : gzs_format_of_path(path, layout);
	if (!format && name)
		cli_usage_error("%s is not a format; -l lists them", name);
	if (!format)
		cli_usage_error("%s: the suffix does not tell the format: give -%c", path, letter);
	if (gzs_format_has_index(format) && !is_file(path))
		cli_usage_error("pixie is two files: name the .pxt%s", letter == 't' ? " with -o" : "");
	return format;
}

/* One of a Pixie pair, named by either or by their stem: `last` is 't' or 'b'. The caller frees it. */
static char *pixie_path(const char *path, char last)
{
	size_t stem = strlen(path);
	char *named = malloc(stem + sizeof ".pxt");
	if (!named)
		cli_fail("%s", gzs_status_text(GZS_NO_MEMORY));
	memcpy(named, path, stem + 1);
	if (stem >= 4 && (!strcasecmp(path + stem - 4, ".pxt") || !strcasecmp(path + stem - 4, ".pxb")))
		stem -= 4;
	else
		memcpy(named + stem, ".pxt", sizeof ".pxt");
	named[stem + 3] = (char)(named[stem + 3] < 'a' ? last - 'a' + 'A' : last);
	return named;
}

static int report(struct gzs_convert *convert, const struct cli_input *input, enum gzs_status status)
{
	int result = cli_input_result(input, status, gzs_convert_message(convert));
	return status == GZS_BAD_ARGUMENT ? CLI_USAGE : result;
}

static int read_file(struct gzs_convert *convert, const char *format_name, const char *path)
{
	static struct gzs_layout layout;
	struct cli_input data;
	struct cli_input index;
	struct gzs_convert_input input = {choose_format('i', format_name, path, &layout), &layout, cli_read, &data,
					  &index};
	bool pair = gzs_format_has_index(input.format);
	char *index_path = pair ? pixie_path(path, 't') : NULL;
	char *data_path = pair ? pixie_path(path, 'b') : NULL;
	int result = CLI_FAILED;
	if (!pair || cli_input_open(&index, index_path)) {
		if (cli_input_open(&data, pair ? data_path : path)) {
			if (gzs_format_is_text(input.format) || !cli_input_refuse_terminal(&data))
				result = report(convert, pair && !data.failed ? &index : &data,
						gzs_convert_read(convert, &input));
			cli_input_close(&data);
		}
		if (pair)
			cli_input_close(&index);
	}
	free(index_path);
	free(data_path);
	return result;
}

static void tell(bool warning, const char *message)
{
	if (warning)
		cli_warn("warning: %s", message);
	else
		cli_note("%s", message);
}

static int convert_files(struct gzs_convert_options *settings, const char *from)
{
	struct gzs_convert *convert = gzs_convert_new(settings);
	if (!convert)
		return cli_error("%s", gzs_status_text(GZS_NO_MEMORY));
	int result = CLI_DONE;
	for (int i = 0; result == CLI_DONE && i < cli.file_count; i++)
		result = read_file(convert, from, cli.files[i]);
	if (result == CLI_DONE) {
		const char *name = is_file(cli.files[0]) ? cli.files[0] : "stdin";
		result = report(convert, &(struct cli_input){.name = cli.file_count > 1 ? "the inputs" : name},
				gzs_convert_finish(convert));
	}
	gzs_convert_free(convert);
	return result;
}

int main(int argc, char **argv)
{
	static struct gzs_convert_options settings = {.write = cli_write, .tell = tell};
	const char *from = NULL;
	const char *to = NULL;
	for (int key; (key = cli_next_option(&tool, argc, argv));) {
		const char *wrong = NULL;
		if (key == 'i')
			from = cli.argument;
		else if (key == 't')
			to = cli.argument;
		else if (key == 'p')
			wrong = gzs_parameters_set(&settings.parameters, cli.argument);
		else if (key == KEY_LOSSY)
			settings.lossy = true;
		else if (key == 'l')
			return cli_finish(list_formats());
		else
			wrong = gzs_meaning_set(&settings.meaning, cli.option_name, cli.argument);
		if (wrong)
			cli_usage_error("%s", wrong);
	}
	for (int i = 0; i < cli.file_count; i++)
		choose_format('i', from, cli.files[i], &settings.layout);
	settings.target = choose_format('t', to, cli.output, &settings.layout);
	settings.many_inputs = cli.file_count > 1;

	bool pair = gzs_format_has_index(settings.target);
	char *index_path = pair ? pixie_path(cli.output, 't') : NULL;
	char *data_path = pair ? pixie_path(cli.output, 'b') : NULL;
	settings.output =
		cli_output_open(pair ? data_path : cli.output, gzs_format_is_text(settings.target) ? 0 : CLI_BINARY);
	settings.index_output = pair ? cli_output_open(index_path, 0) : NULL;
	int result = cli_finish(convert_files(&settings, from));
	free(index_path);
	free(data_path);
	return result;
}
