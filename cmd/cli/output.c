/* realpath is an X/Open function. */
#define _XOPEN_SOURCE 700 /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_OUTPUTS 4
#define GATHER_BYTES 65536

struct cli_output {
	const char *name; /* for messages */
	int fd;
	unsigned flags;
	uint64_t bytes;
	size_t gathered;
	volatile sig_atomic_t unfinished; /* `temporary` exists */
	char given[PATH_MAX];
	char target[PATH_MAX]; /* `given`, past any symbolic link */
	char temporary[PATH_MAX];
	char buffer[GATHER_BYTES];
};

static struct cli_output outputs[MAX_OUTPUTS];
static int output_count;

void cli_discard(void)
{
	for (int i = 0; i < MAX_OUTPUTS; i++)
		if (outputs[i].unfinished)
			unlink(outputs[i].temporary);
}

static _Noreturn void fail(const struct cli_output *output, int error)
{
	/* The reader has all it wants, so there is nothing to complain of. */
	if (error == EPIPE) {
		cli_progress_clear();
		cli_discard();
		_Exit(CLI_FAILED);
	}
	cli_fail("%s: %s", output->name, strerror(error));
}

static _Noreturn void refuse_existing(const struct cli_output *output)
{
	cli_fail("%s: already exists; replace it with -f", output->name);
}

static void discard_and_die(int number)
{
	cli_discard();
	signal(number, SIG_DFL);
	raise(number);
}

/* A signal that is ignored, or that the tool handles itself, is left so. */
static void discard_on_signals(void)
{
	static const int fatal[] = {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM, SIGXCPU};
	for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
		struct sigaction action;
		if (sigaction(fatal[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL) {
			action.sa_handler = discard_and_die;
			sigaction(fatal[i], &action, NULL);
		}
	}
}

static int stat_operand(const char *path, struct stat *about)
{
	return strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, about) : stat(path, about);
}

static void refuse_own_input(const struct cli_output *output, const struct stat *existing)
{
	for (int i = 0; i < cli.file_count && S_ISREG(existing->st_mode); i++) {
		struct stat input;
		if (stat_operand(cli.files[i], &input) == 0 && input.st_dev == existing->st_dev &&
		    input.st_ino == existing->st_ino)
			cli_fail("%s: is also an input", output->name);
	}
}

/* A new file is no more open to others than the files it is made from. */
static mode_t new_file_mode(void)
{
	mode_t mask = umask(0);
	umask(mask);
	mode_t mode = 0666 & ~mask;
	for (int i = 0; i < cli.file_count; i++) {
		struct stat input;
		if (stat_operand(cli.files[i], &input) == 0 && S_ISREG(input.st_mode))
			mode &= (mode_t)(0622 | (input.st_mode & 044));
	}
	return mode;
}

static void open_temporary(struct cli_output *output, mode_t mode)
{
	if (!realpath(output->given, output->target))
		memcpy(output->target, output->given, sizeof output->target);
	const char *slash = strrchr(output->target, '/');
	static const char pattern[] = ".gzs-XXXXXX";
	size_t folder = slash ? (size_t)(slash + 1 - output->target) : 0;
	if (folder + sizeof pattern > PATH_MAX)
		fail(output, ENAMETOOLONG);
	memcpy(output->temporary, output->target, folder);
	memcpy(output->temporary + folder, pattern, sizeof pattern);
	discard_on_signals();
	output->fd = mkstemp(output->temporary);
	if (output->fd < 0)
		fail(output, errno);
	output->unfinished = 1;
	fchmod(output->fd, mode);
}

static void open_in_place(struct cli_output *output, int how)
{
	while ((output->fd = open(output->given, O_WRONLY | O_NOCTTY | how, new_file_mode())) < 0)
		if (errno != EINTR)
			fail(output, errno);
}

static void open_file(struct cli_output *output, const char *path)
{
	struct stat about;
	if (snprintf(output->given, PATH_MAX, "%s", path) >= PATH_MAX)
		fail(output, ENAMETOOLONG);
	output->name = output->given;
	bool exists = stat(path, &about) == 0;
	if (!exists && errno != ENOENT)
		fail(output, errno);
	if (exists && !S_ISREG(about.st_mode)) {
		open_in_place(output, 0);
		return;
	}
	if (exists)
		refuse_own_input(output, &about);
	if (!cli.force && lstat(path, &about) == 0)
		refuse_existing(output);
	if (output->flags & CLI_IN_PLACE)
		open_in_place(output, O_CREAT | (cli.force ? O_TRUNC : O_EXCL));
	else
		open_temporary(output, exists ? about.st_mode & 0777 : new_file_mode());
}

/* Whether `path` is "-", or another name of standard output such as /dev/stdout, whose file must not be replaced. */
static bool names_standard_output(const char *path)
{
	return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0 || strcmp(path, "/dev/fd/1") == 0;
}

struct cli_output *cli_output_open(const char *path, unsigned flags)
{
	if (output_count == MAX_OUTPUTS)
		cli_fail("too many outputs");
	struct cli_output *output = &outputs[output_count++];
	output->flags = flags;
	/* A limit on file size then shows as a failed write. */
	signal(SIGXFSZ, SIG_IGN);
	if (names_standard_output(path)) {
		struct stat about;
		output->name = "standard output";
		output->fd = STDOUT_FILENO;
		if (fstat(output->fd, &about) != 0)
			fail(output, errno);
		refuse_own_input(output, &about);
	} else {
		output->name = path;
		open_file(output, path);
	}
	if ((flags & CLI_BINARY) && !cli.force && isatty(output->fd))
		cli_usage_error("binary data is not written to a terminal; redirect it, use -o, or force it with -f");
	return output;
}

static void write_all(const struct cli_output *output, const char *data, size_t bytes)
{
	while (bytes > 0) {
		ssize_t done = write(output->fd, data, bytes);
		if (done > 0) {
			data += done;
			bytes -= (size_t)done;
		} else if (done < 0 && errno == EAGAIN) {
			poll(&(struct pollfd){.fd = output->fd, .events = POLLOUT}, 1, -1);
		} else if (done == 0 || errno != EINTR) {
			fail(output, done == 0 ? ENOSPC : errno);
		}
	}
}

static void flush(struct cli_output *output)
{
	write_all(output, output->buffer, output->gathered);
	output->gathered = 0;
}

int cli_write(void *context, const void *data, size_t bytes)
{
	struct cli_output *output = context;
	output->bytes += bytes;
	if (bytes > GATHER_BYTES - output->gathered)
		flush(output);
	if (bytes > GATHER_BYTES) {
		write_all(output, data, bytes);
	} else if (bytes > 0) {
		memcpy(output->buffer + output->gathered, data, bytes);
		output->gathered += bytes;
	}
	return 0;
}

void cli_printf(struct cli_output *output, const char *format, ...)
{
	char small[512];
	va_list arguments;
	va_start(arguments, format);
	int length = vsnprintf(small, sizeof small, format, arguments);
	va_end(arguments);
	if (length < 0)
		fail(output, errno);
	if ((size_t)length < sizeof small) {
		cli_write(output, small, (size_t)length);
		return;
	}
	char *large = malloc((size_t)length + 1);
	if (!large)
		fail(output, ENOMEM);
	va_start(arguments, format);
	vsnprintf(large, (size_t)length + 1, format, arguments);
	va_end(arguments);
	cli_write(output, large, (size_t)length);
	free(large);
}

uint64_t cli_output_bytes(const struct cli_output *output)
{
	return output->bytes;
}

void cli_flush(void)
{
	for (int i = 0; i < output_count; i++)
		flush(&outputs[i]);
}

/* Without -f, link refuses a file that appeared meanwhile. Where there are no links, rename has to do. */
static void give_name(struct cli_output *output)
{
	if (!cli.force && link(output->temporary, output->target) == 0)
		return;
	if (!cli.force && errno == EEXIST)
		refuse_existing(output);
	if (rename(output->temporary, output->target) != 0)
		fail(output, errno);
	output->unfinished = 0;
}

int cli_finish(int status)
{
	cli_progress_clear();
	cli_flush();
	for (int i = 0; i < output_count; i++)
		if (close(outputs[i].fd) != 0 && errno != EINTR && errno != EBADF)
			fail(&outputs[i], errno);
	for (int i = 0; i < output_count; i++) {
		struct cli_output *output = &outputs[i];
		if (output->unfinished && (status == CLI_DONE || ((output->flags & CLI_KEEP) && output->bytes > 0)))
			give_name(output);
	}
	cli_discard();
	output_count = 0;
	return status;
}
