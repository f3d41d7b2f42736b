/* gz-conv: series from one format to another. */
#include "base/arena.h"
#include "cli/input.h"
#include "cli/output.h"
#include "cli/temporary.h"
#include "convert/arrow_scan.h"

#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { KEY_LOSSY = CLI_LONG_ONLY };

static const struct cli_option options[] = {
	{'i', "from", "FORMAT", "the format of the input (default: by its suffix)"},
	{'t', "to", "FORMAT", "the format to write (default: by the suffix of -o)"},
	{'p', "parameter", "KEY=VALUE", "what a format does not store, as count=120 or unit=ms"},
	{KEY_LOSSY, "lossy", NULL, "round or leave out what the target cannot hold"},
	{'l', "list", NULL, "list the formats"},
	CLI_HINT_OPTIONS,
	CLI_DECODE_OPTIONS,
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

static bool is_folder(const char *path)
{
	struct stat about;
	return is_file(path) && stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

/* `name` is the argument of option `letter`, or NULL. */
static const struct gzs_format *choose_format(char letter, const char *name, const char *path,
					      struct gzs_layout *layout)
{
	bool reading = letter == 'i';
	if (!name && !is_file(path))
		cli_usage_error("give the format of standard %s with -%c", reading ? "input" : "output", letter);
	if (!name && reading && is_folder(path))
		name = "prom-block";
	const struct gzs_format *format = name ? gzs_format_find(name, layout) : gzs_format_of_path(path, layout);
	if (!format && name)
		cli_usage_error("%s is not a format; -l lists them", name);
	if (!format)
		cli_usage_error("%s: the suffix does not tell the format: give -%c", path, letter);
	name = gzs_format_name(format);
	if (!(reading ? gzs_format_can_read : gzs_format_can_write)(format))
		cli_usage_error("%s can only be %s", name, reading ? "written" : "read");
	if (gzs_format_has_index(format) && !is_file(path))
		cli_usage_error("%s is two files: name the %.4s%s", name, gzs_format_suffixes(format),
				reading ? "" : " with -o");
	if (gzs_format_is_folder(format) && !is_file(path))
		cli_usage_error("%s is a folder: name it", name);
	return format;
}

/* What is allocated here lasts as long as the process, and stays reachable. */
static void *allocate(size_t bytes)
{
	static struct gzs_arena arena;
	void *memory = gzs_arena_take(&arena, bytes, 1);
	if (!memory)
		cli_fail("%s", gzs_status_text(GZS_NO_MEMORY));
	return memory;
}

/* The index or the data of a pair of files, which `path` names by either or by their stem. It keeps a suffix's case. */
static char *pair_path(const struct gzs_format *format, const char *path, bool data)
{
	enum { SUFFIX_BYTES = 4 };
	const char *suffixes[] = {gzs_format_suffixes(format), gzs_format_suffixes(format) + SUFFIX_BYTES + 1};
	size_t stem = strlen(path);
	const char *end = path + stem - GZS_MIN(stem, SUFFIX_BYTES);
	char *named = allocate(stem + SUFFIX_BYTES + 1);
	memcpy(named, path, stem + 1);
	if (!strncasecmp(end, suffixes[0], SUFFIX_BYTES) || !strncasecmp(end, suffixes[1], SUFFIX_BYTES))
		stem -= SUFFIX_BYTES;
	else
		snprintf(named + stem, SUFFIX_BYTES + 1, "%.4s", suffixes[0]);
	char *last = &named[stem + SUFFIX_BYTES - 1];
	*last = (char)(suffixes[data][SUFFIX_BYTES - 1] - (*last < 'a' ? 'a' - 'A' : 0));
	return named;
}

static char *path_in(const char *folder, const char *name)
{
	size_t bytes = strlen(folder) + strlen(name) + sizeof "/";
	char *path = allocate(bytes);
	snprintf(path, bytes, "%s/%s", folder, name);
	return path;
}

static int report(struct gzs_convert *convert, const struct cli_input *input, enum gzs_status status)
{
	int result = cli_input_result(input, status, gzs_convert_message(convert));
	return status == GZS_BAD_ARGUMENT ? CLI_USAGE : result;
}

/* Lists two paths for each operand, its data and its index, which are one unless it is Pixie. */
static char **list_paths(const char *from)
{
	static struct gzs_layout layout;
	char **paths = allocate(2 * (size_t)cli.file_count * sizeof *paths);
	for (size_t i = 0; i < (size_t)cli.file_count; i++) {
		char *path = cli.files[i];
		const struct gzs_format *format = choose_format('i', from, path, &layout);
		bool pair = gzs_format_has_index(format);
		paths[2 * i] = pair ? pair_path(format, path, true) : path;
		paths[2 * i + 1] = pair ? pair_path(format, path, false) : path;
	}
	return paths;
}

/* The file comes first, so that cli_read and cli_seek take the whole. */
struct folder {
	struct cli_input file;
	const char *path;
};

static bool open_in_folder(void *context, const char *name, bool optional)
{
	struct folder *folder = context;
	const char *path = path_in(folder->path, name);
	cli_input_close(&folder->file);
	return (!optional || access(path, F_OK) == 0) && cli_input_open(&folder->file, path);
}

static int read_folder(struct gzs_convert *convert, const struct gzs_format *format, const char *path)
{
	struct folder folder = {{.fd = -1}, path};
	struct gzs_convert_input input = {format, .read = cli_read, .data = &folder, .seek = cli_seek,
					  .open = open_in_folder};
	enum gzs_status status = gzs_convert_read(convert, &input);
	cli_input_close(&folder.file);
	folder.file.name = path;
	return report(convert, &folder.file, status);
}

static int read_file(struct gzs_convert *convert, const char *from, char *const paths[2])
{
	static struct gzs_layout layout;
	struct cli_input data;
	struct cli_input index;
	struct gzs_convert_input input = {choose_format('i', from, paths[0], &layout), &layout, cli_read, &data,
					  .index = &index};
	if (gzs_format_is_folder(input.format))
		return read_folder(convert, input.format, paths[0]);
	bool pair = gzs_format_has_index(input.format);
	int result = CLI_FAILED;
	if (pair && !cli_input_open(&index, paths[1]))
		return result;
	if (cli_input_open(&data, paths[0])) {
		if (gzs_format_is_text(input.format) || !cli_input_refuse_terminal(&data)) {
			input.seek = data.seekable ? cli_seek : NULL;
			enum gzs_status status = gzs_convert_read(convert, &input);
			result = report(convert, pair && !data.failed ? &index : &data, status);
		}
		cli_input_close(&data);
	}
	if (pair)
		cli_input_close(&index);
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
	for (int i = 0; result == CLI_DONE && i < cli.file_count; i += 2)
		result = read_file(convert, from, cli.files + i);
	if (result == CLI_DONE) {
		const char *name = is_file(cli.files[1]) ? cli.files[1] : "standard input";
		result = report(convert, &(struct cli_input){.name = settings->many_inputs ? "the inputs" : name},
				gzs_convert_finish(convert));
	}
	gzs_convert_free(convert);
	return result;
}

/* Whether one scan can read all inputs, and give the target their own columns. */
static bool can_scan(const struct gzs_convert_options *settings, const char *from, struct gzs_rows_options *reading)
{
	static struct gzs_layout layout;
	bool can = true;
	for (int i = 0; can && i < cli.file_count; i += 2) {
		const struct gzs_format *format = choose_format('i', from, cli.files[i], &layout);
		can = gzs_arrow_scan_takes(settings, format, &layout, reading, i == 0);
	}
	return can;
}

static int scan_files(const struct gzs_convert_options *settings, const struct gzs_rows_options *reading)
{
	struct cli_input standard = {0};
	bool has_standard = false;
	for (int i = 0; i < cli.file_count; i += 2)
		has_standard |= !is_file(cli.files[i]);
	if (has_standard && (!cli_input_open(&standard, "-") ||
			     (reading->layout.kind != GZS_LAYOUT_TEXT && cli_input_refuse_terminal(&standard))))
		return CLI_FAILED;

	struct gzs_scan *scan = gzs_scan_new();
	enum gzs_status status = scan ? GZS_OK : GZS_NO_MEMORY;
	for (int i = 0; status == GZS_OK && i < cli.file_count; i += 2)
		status = is_file(cli.files[i])
				 ? gzs_scan_add_file(scan, cli.files[i])
				 : gzs_scan_add_reader(scan, cli_read, standard.seekable ? cli_seek : NULL, &standard);
	if (status == GZS_OK)
		status = gzs_arrow_scan_write(scan, settings, reading);
	if (status != GZS_OK && !standard.failed)
		cli_error("%s%s", has_standard && !settings->many_inputs ? "standard input: " : "",
			  scan ? gzs_scan_message(scan) : gzs_status_text(status));
	gzs_scan_free(scan);
	if (status == GZS_BAD_ARGUMENT || status == GZS_AMBIGUOUS)
		return CLI_USAGE;
	return status == GZS_OK ? CLI_DONE : CLI_FAILED;
}

int main(int argc, char **argv)
{
	static const struct gzs_temporary temporary = {cli_temporary_open, cli_temporary_write, cli_temporary_read,
						       cli_temporary_close};
	static struct gzs_convert_options settings = {.write = cli_write, .temporary = &temporary, .tell = tell};
	const char *from = NULL;
	const char *to = NULL;
	settings.meaning.warn = cli_warn_of_input;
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
	settings.recover = cli.recover;
	settings.threads = cli.threads;
	settings.memory_limit = cli.memory_limit;
	settings.many_inputs = cli.file_count > 1;
	/* No output may replace an operand, so both files of a pair count as operands. */
	cli.files = list_paths(from);
	cli.file_count *= 2;
	settings.target = choose_format('t', to, cli.output, &settings.layout);

	bool pair = gzs_format_has_index(settings.target);
	settings.output = cli_output_open(pair ? pair_path(settings.target, cli.output, true) : cli.output,
					  gzs_format_is_text(settings.target) ? 0 : CLI_BINARY);
	settings.index_output = pair ? cli_output_open(pair_path(settings.target, cli.output, false), 0) : NULL;
	static struct gzs_rows_options reading;
	return cli_finish(can_scan(&settings, from, &reading) ? scan_files(&settings, &reading)
							      : convert_files(&settings, from));
}
