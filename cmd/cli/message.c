/* All that goes to standard error. */
#include "output.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define PROGRESS_DELAY_MS 1000
#define PROGRESS_STEP_MS 200

/* A tool that reads an input twice hears its warnings twice. This many are remembered. */
#define KEPT_WARNINGS 32

static int progress_width;
static const char *input_name = "";

/* Names come from users and from streams: neither may break the line or steer the terminal. */
static void make_harmless(char *text)
{
	for (unsigned char *at = (unsigned char *)text; *at; at++) {
		if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0)
			at[0] = at[1] = '?';
		else if (at[0] < ' ' || at[0] == 0x7f)
			at[0] = '?';
	}
}

__attribute__((format(printf, 1, 0))) static void say(const char *format, va_list arguments)
{
	char line[8192];
	vsnprintf(line, sizeof line, format, arguments);
	make_harmless(line);
	cli_progress_clear();
	fprintf(stderr, "%s: %s\n", cli.tool->name, line);
}

#define SAY(format)                          \
	do {                                 \
		va_list arguments;           \
		va_start(arguments, format); \
		say(format, arguments);      \
		va_end(arguments);           \
	} while (0)

int cli_error(const char *format, ...)
{
	SAY(format);
	return CLI_FAILED;
}

void cli_warn(const char *format, ...)
{
	if (!cli.quiet)
		SAY(format);
}

void cli_warn_of_input(void *unused, const char *message)
{
	static char kept[KEPT_WARNINGS][512];
	static size_t count;
	char *line = kept[count % KEPT_WARNINGS];
	(void)unused;
	snprintf(line, sizeof *kept, "%s: %s", input_name, message);
	for (size_t i = 0; i < KEPT_WARNINGS; i++)
		if (kept[i] != line && !strcmp(kept[i], line))
			return;
	count++;
	cli_warn("%s: %s", input_name, message);
}

void cli_note(const char *format, ...)
{
	if (cli.verbose)
		SAY(format);
}

void cli_fail(const char *format, ...)
{
	SAY(format);
	cli_discard();
	_Exit(CLI_FAILED);
}

void cli_usage_error(const char *format, ...)
{
	SAY(format);
	cli_discard();
	_Exit(CLI_USAGE);
}

int64_t cli_now(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Not over the tool's own output, and not from a job in the background. */
static bool progress_is_welcome(void)
{
	return !cli.quiet && isatty(STDERR_FILENO) && (cli.output || !isatty(STDOUT_FILENO)) &&
	       tcgetpgrp(STDERR_FILENO) == getpgrp();
}

void cli_progress(const char *name, uint64_t done, uint64_t total)
{
	static int64_t due;
	input_name = name;
	int64_t now = cli_now();
	if (!due)
		due = now + PROGRESS_DELAY_MS;
	if (now < due)
		return;
	due = now + PROGRESS_STEP_MS;
	/* A trickle from a live pipe is not long work. */
	if (done >> 20 == 0 || !progress_is_welcome())
		return;
	char share[16] = "";
	char line[80];
	if (total >= done)
		snprintf(share, sizeof share, " (%d%%)", (int)(100.0 * (double)done / (double)total));
	int width =
		snprintf(line, sizeof line, "%.8s: %.36s: %" PRIu64 " MiB%s", cli.tool->name, name, done >> 20, share);
	make_harmless(line);
	fprintf(stderr, "\r%-*s", progress_width, line);
	progress_width = width;
}

void cli_progress_clear(void)
{
	if (progress_width)
		fprintf(stderr, "\r%*s\r", progress_width, "");
	progress_width = 0;
}
