/* What all the tools share: options, messages and exit statuses. Files are in input.h and output.h. */
#ifndef GZ_CLI_CLI_H
#define GZ_CLI_CLI_H

#include "gzs.h"

#include <stdbool.h>

#define CLI_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

enum { CLI_DONE = 0, CLI_FAILED = 1, CLI_USAGE = 2 };

/* Keys from here up belong to options that have no letter. */
#define CLI_LONG_ONLY 256

struct cli_option {
	int key;
	const char *name;     /* the long name; NULL if another option gives it one */
	const char *argument; /* its name in the help, or NULL if it takes none */
	const char *help;     /* NULL leaves it out of the help */
};

struct cli_tool {
	const char *name;
	const char *operands;             /* as "[FILE...]" */
	const char *summary;              /* one sentence */
	const struct cli_option *options; /* ended by a zero key; -o -f -q -v -h -V are added */
};

/* How text is read: rows for a tool's option table, all with one key. cli.option_name tells them apart. */
#define CLI_HINT 1000
/* clang-format off */
#define CLI_HINT_OPTIONS                                                                                \
	{CLI_HINT, "time-column", "COLUMN", "the column of times, or its parts, by name or number"},    \
	{CLI_HINT, "time-unit", "UNIT", "what times in numbers count: s, ms, us, ns, serial or ticks"}, \
	{CLI_HINT, "time-format", "PATTERN", "how times are written, as for strptime(3)"},              \
	{CLI_HINT, "date-order", "ORDER", "the order within dates: dmy, mdy or ymd"},                   \
	{CLI_HINT, "decimal", "MARK", "the decimal mark: point or comma"},                              \
	{CLI_HINT, "separator", "C", "what parts the cells: a character, tab or blank"},                \
	{CLI_HINT, "header", "N", "the line with the names, or none"},                                  \
	{CLI_HINT, "missing", "TEXT", "a cell that means no value; repeats"},                           \
	{CLI_HINT, "type", "COLUMN=TYPE", "read a column as int, float, time or text; repeats"}
/* clang-format on */

/*
 * Rows for the option table of a tool that decodes. cli_next_option takes them itself, and sets cli.threads,
 * cli.memory_limit and cli.recover.
 */
enum { CLI_MEMORY = 900, CLI_RECOVER };
/* clang-format off */
#define CLI_THREADS_OPTION {'T', "threads", "COUNT", "use this many threads (default: all cores)"}
#define CLI_MEMORY_OPTION {CLI_MEMORY, "memory", "BYTES", "decode in at most this much memory, such as 64M"}
#define CLI_RECOVER_OPTION {CLI_RECOVER, "recover", NULL, "go on past damage, and report what was lost"}
#define CLI_DECODE_OPTIONS CLI_THREADS_OPTION, CLI_MEMORY_OPTION, CLI_RECOVER_OPTION
/* clang-format on */

extern struct cli_state {
	const struct cli_tool *tool;
	const char *output; /* -o, or NULL */
	bool force;
	bool quiet;
	bool verbose;
	bool recover;
	unsigned threads;        /* 0 for all cores */
	size_t memory_limit;     /* 0 for none */
	const char *option_name; /* the long name of the option just returned */
	const char *argument;    /* and its argument */
	char **files;            /* the operands, once the options have ended: "-" alone if there were none */
	int file_count;
} cli;

/* The key of the tool's next own option, or 0 at their end. Exits on -h, -V and wrong usage. */
int cli_next_option(const struct cli_tool *tool, int argc, char **argv);
/* The current option's argument as a whole number in a range, or else a usage error. */
uint64_t cli_number(uint64_t least, uint64_t most);
/* The same, with K, M or G allowed for powers of 1024. */
uint64_t cli_size(uint64_t least, uint64_t most);
/* The argument, such as "2h" or "1h30m", in nanoseconds. */
uint64_t cli_duration(void);

/* Each prints "tool: message" as one line, with control characters made harmless. This one returns CLI_FAILED. */
int cli_error(const char *format, ...) CLI_PRINTF(1);
/* Not with -q. */
void cli_warn(const char *format, ...) CLI_PRINTF(1);
/* For the `warn` of a gzs_meaning: warns about the input that was last read, unless it has just said the same. */
void cli_warn_of_input(void *unused, const char *message);
/* Only with -v. */
void cli_note(const char *format, ...) CLI_PRINTF(1);
/* These two remove unfinished output and exit, with CLI_FAILED and CLI_USAGE. */
_Noreturn void cli_fail(const char *format, ...) CLI_PRINTF(1);
_Noreturn void cli_usage_error(const char *format, ...) CLI_PRINTF(1);

/* Shows how far long work has come, if stderr is a terminal. `total` may be 0. Reading an input calls this. */
void cli_progress(const char *name, uint64_t done, uint64_t total);
void cli_progress_clear(void);
/* Milliseconds on a clock that never steps. */
int64_t cli_now(void);

#endif
