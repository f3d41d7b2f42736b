#include "output.h"

#include <fcntl.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#define MAX_OPTIONS 48

struct cli_state cli;

static const struct cli_option common[] = {
	{'o', "output", "FILE", "write FILE instead of standard output"},
	{'f', "force", NULL, "replace an existing file; allow a stream on a terminal"},
	{'q', "quiet", NULL, "print no warnings and no progress"},
	{'v', "verbose", NULL, "say more"},
	{'h', "help", NULL, "print this help"},
	{'V', "version", NULL, "print the version"},
	{0},
};

/* getopt_long gives a long option as CLI_LONG_ONLY plus its place in `options`. */
static struct {
	const struct cli_option *options[MAX_OPTIONS];
	struct option longs[MAX_OPTIONS + 1];
	char letters[2 * MAX_OPTIONS + 2];
	int count;
	int long_count;
} table = {.letters = ":"};

static void add_options(const struct cli_option *option)
{
	for (; option->key && table.count < MAX_OPTIONS; option++, table.count++) {
		table.options[table.count] = option;
		if (option->name)
			table.longs[table.long_count++] =
				(struct option){option->name, option->argument ? required_argument : no_argument, NULL,
						CLI_LONG_ONLY + table.count};
		if (option->key >= CLI_LONG_ONLY)
			continue;
		char *end = table.letters + strlen(table.letters);
		end[0] = (char)option->key;
		end[1] = option->argument ? ':' : '\0';
	}
}

static const struct cli_option *find_option(int code)
{
	if (code >= CLI_LONG_ONLY)
		return table.options[code - CLI_LONG_ONLY];
	for (int i = 0; i < table.count; i++)
		if (table.options[i]->key == code)
			return table.options[i];
	return NULL;
}

static _Noreturn void print_help(void)
{
	struct cli_output *out = cli_output_open(NULL, 0);
	cli_printf(out, "usage: %s [OPTION...] %s\n%s\n\n", cli.tool->name, cli.tool->operands, cli.tool->summary);
	for (int i = 0; i < table.count; i++) {
		const struct cli_option *option = table.options[i];
		if (!option->help)
			continue;
		char letter[] = {'-', (char)option->key, ',', '\0'};
		char name[64];
		snprintf(name, sizeof name, "--%s%s%s", option->name, option->argument ? "=" : "",
			 option->argument ? option->argument : "");
		cli_printf(out, "  %3s %-21s %s\n", option->key < CLI_LONG_ONLY ? letter : "", name, option->help);
	}
	cli_printf(out, "\nSee %s(1), and gzs(7) for an overview.\n", cli.tool->name);
	exit(cli_finish(CLI_DONE));
}

static _Noreturn void print_version(void)
{
	cli_printf(cli_output_open(NULL, 0), "%s %s\n", cli.tool->name, gzs_version());
	exit(cli_finish(CLI_DONE));
}

static _Noreturn void refuse_option(int code, const char *given)
{
	const struct cli_option *option = find_option(optopt);
	if (option)
		cli_usage_error("--%s %s", option->name, code == ':' ? "needs a value" : "takes no value");
	if (optopt)
		cli_usage_error("unknown option -%c; try %s -h", optopt, cli.tool->name);
	cli_usage_error("unknown or ambiguous option %s; try %s -h", given, cli.tool->name);
}

/* glibc keeps large blocks that were freed, separately for each thread, unless it is told to map each one by itself. */
static void limit_memory(size_t bytes)
{
	cli.memory_limit = bytes;
#ifdef __GLIBC__
	mallopt(M_MMAP_THRESHOLD, 64 << 10);
#endif
}

static bool take_common(int key)
{
	switch (key) {
	case 'o':
		if (!cli.argument[0])
			cli_usage_error("--output needs a file name");
		cli.output = cli.argument;
		return true;
	case 'f':
		cli.force = true;
		return true;
	case 'q':
	case 'v':
		cli.quiet = key == 'q';
		cli.verbose = key == 'v';
		return true;
	case 'T':
		cli.threads = (unsigned)cli_number(0, GZS_THREADS_MAX);
		return true;
	case CLI_MEMORY:
		limit_memory((size_t)cli_size(1 << 20, SIZE_MAX));
		return true;
	case CLI_RECOVER:
		cli.recover = true;
		return true;
	case 'h':
		print_help();
	case 'V':
		print_version();
	default:
		return false;
	}
}

/* A file that took the number of a closed standard descriptor would get its traffic. These fail as closed ones do. */
static void plug_standard_descriptors(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
			exit(CLI_FAILED);
}

int cli_next_option(const struct cli_tool *tool, int argc, char **argv)
{
	static char dash[] = "-";
	static char *standard_input[] = {dash, NULL};
	if (!cli.tool) {
		cli.tool = tool;
		plug_standard_descriptors();
		add_options(tool->options);
		add_options(common);
	}
	for (int code; (code = getopt_long(argc, argv, table.letters, table.longs, NULL)) != -1;) {
		const struct cli_option *option = find_option(code);
		if (!option)
			refuse_option(code, argv[optind - 1]);
		cli.option_name = option->name;
		cli.argument = optarg ? optarg : "";
		if (!take_common(option->key))
			return option->key;
	}
	cli.files = optind < argc ? argv + optind : standard_input;
	cli.file_count = optind < argc ? argc - optind : 1;
	return 0;
}
