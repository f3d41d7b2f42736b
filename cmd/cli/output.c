/* The BSDs count fchmod, SIGXCPU and SIGXFSZ as X/Open's. */
#define _XOPEN_SOURCE 700 /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#include "output.h"

#include "durable.h"
#include "place.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_OUTPUTS 4
#define GATHER_BYTES 65536
#define SYNC_MS 1000

struct cli_output {
	const char *name; /* for messages */
	int fd;
	unsigned flags;
	uint64_t bytes;
	size_t gathered;
	bool is_log;             /* a regular file, written in place */
	bool unsynced;           /* it has changed since it was last synced */
	int64_t sync_due;        /* a log is not synced again before this time */
	const struct stat *like; /* if set, the file gets these times */
	struct cli_place place;
	char given[PATH_MAX];
	char buffer[GATHER_BYTES];
};

static struct cli_output outputs[MAX_OUTPUTS];
static int output_count;

void cli_discard(void)
{
	for (int i = 0; i < MAX_OUTPUTS; i++)
		cli_place_discard(&outputs[i].place);
}

static _Noreturn void fail(const struct cli_output *output, int error)
{
	/* The reader has all it wants, so there is nothing to complain of. */
	if (error == EPIPE) {
		cli_progress_clear();
		cli_discard();
		_Exit(CLI_FAILED);
	}
	cli_fail("%s: %s", output->name, cli_place_error_text(error));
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

static void refuse_own_input(const struct cli_output *output, const struct stat *existing)
{
	if (cli_is_operand(existing))
		cli_fail("%s: is also an input", output->name);
}

static int open_temporary(struct cli_output *output)
{
	discard_on_signals();
	output->unsynced = true;
	return cli_place_open(&output->place, output->given, &output->fd);
}

/* Bytes that another tool appends to a live log would land in the middle of its stream. */
static void refuse_locked(const struct cli_output *output)
{
	pid_t holder;
	if (!cli_is_locked(output->fd, &holder))
		return;
	if (holder)
		cli_fail("%s: another writer, process %ld, has it locked", output->name, (long)holder);
	cli_fail("%s: another writer has it locked", output->name);
}

/* A file system that has no locks is no reason to lose the data. */
static void begin_log(struct cli_output *output)
{
	int error = cli_lock(output->fd);
	if (error == EAGAIN) {
		refuse_locked(output);
		cli_fail("%s: another writer had it locked", output->name);
	}
	if (error)
		cli_warn("%s: not locked against other writers: %s", output->name, strerror(error));
	output->is_log = true;
}

/* A folder that may be written but not read cannot be opened to be synced. */
static void sync_name(const struct cli_output *output, const char *path)
{
	int error = cli_sync_folder(path);
	if (error && (error != EACCES || (output->flags & CLI_ONLY_COPY)))
		fail(output, error);
}

static void open_in_place(struct cli_output *output, int how)
{
	while ((output->fd = open(output->given, O_WRONLY | O_NOCTTY | how, cli_new_file_mode())) < 0)
		if (errno != EINTR)
			fail(output, errno);
}

/* An old file is emptied only under the lock, so a second writer does the first no harm. */
static void open_log(struct cli_output *output)
{
	open_in_place(output, O_CREAT | (cli.force ? 0 : O_EXCL));
	begin_log(output);
	if (ftruncate(output->fd, 0) != 0)
		fail(output, errno);
	sync_name(output, output->given);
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
		fail(output, EEXIST);
	if (output->flags & CLI_LOG) {
		open_log(output);
		return;
	}
	int error = open_temporary(output);
	if (error)
		fail(output, error);
	if (exists)
		cli_copy_access(output->fd, &about);
	else
		fchmod(output->fd, cli_new_file_mode());
}

/* Whether `path` is "-", or another name of standard output such as /dev/stdout, whose file must not be replaced. */
static bool names_standard_output(const char *path)
{
	return !path || strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0 || strcmp(path, "/dev/fd/1") == 0;
}

static struct cli_output *add_output(unsigned flags)
{
	if (output_count == MAX_OUTPUTS)
		cli_fail("too many outputs");
	struct cli_output *output = &outputs[output_count++];
	memset(output, 0, offsetof(struct cli_output, place));
	output->flags = flags;
	/* A limit on file size then shows as a failed write. */
	signal(SIGXFSZ, SIG_IGN);
	return output;
}

struct cli_output *cli_output_open(const char *path, unsigned flags)
{
	struct cli_output *output = add_output(flags);
	if (names_standard_output(path)) {
		struct stat about;
		output->name = "standard output";
		output->fd = STDOUT_FILENO;
		if (fstat(output->fd, &about) != 0)
			fail(output, errno);
		refuse_own_input(output, &about);
		if ((flags & CLI_LOG) && S_ISREG(about.st_mode))
			begin_log(output);
		else if (S_ISREG(about.st_mode))
			refuse_locked(output);
	} else {
		output->name = path;
		open_file(output, path);
	}
	if ((flags & CLI_BINARY) && !cli.force && isatty(output->fd))
		cli_usage_error("binary data is not written to a terminal; redirect it, use -o, or force it with -f");
	return output;
}

struct cli_output *cli_output_open_like(const char *path, const struct stat *input, unsigned flags)
{
	struct cli_output *output = add_output(flags);
	const char *obstacle = snprintf(output->given, PATH_MAX, "%s", path) < PATH_MAX
				       ? cli_place_obstacle(path, input)
				       : strerror(ENAMETOOLONG);
	int error = obstacle ? 0 : open_temporary(output);
	if (obstacle || error) {
		output_count--;
		cli_error("%s: %s", path, obstacle ? obstacle : strerror(error));
		return NULL;
	}
	output->name = output->given;
	output->like = input;
	cli_copy_access(output->fd, input);
	return output;
}

static void write_all(struct cli_output *output, const char *data, size_t bytes)
{
	output->unsynced |= bytes > 0;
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

int cli_output_sync(struct cli_output *output)
{
	flush(output);
	if (output->unsynced && output->like)
		cli_copy_times(output->fd, output->like);
	int error = output->unsynced ? cli_sync_file(output->fd) : 0;
	if (error)
		fail(output, error);
	output->unsynced = false;
	return output->fd;
}

int cli_output_tend(struct cli_output *output)
{
	flush(output);
	if (!output->is_log || !output->unsynced)
		return -1;
	int64_t now = cli_now();
	if (now < output->sync_due)
		return (int)(output->sync_due - now);
	output->sync_due = now + SYNC_MS;
	cli_output_sync(output);
	return -1;
}

/* What recovery has saved is worth having, though the tool fails. */
static bool is_kept(const struct cli_output *output, int status)
{
	return output->place.unfinished &&
	       (status == CLI_DONE || (status == CLI_FAILED && cli.recover && output->bytes));
}

/* A file is synced before it gets its name, or else a power cut could leave the name on an empty file. */
int cli_finish(int status)
{
	cli_progress_clear();
	cli_flush();
	for (int i = 0; i < output_count; i++) {
		if (outputs[i].is_log || is_kept(&outputs[i], status))
			cli_output_sync(&outputs[i]);
		if (close(outputs[i].fd) != 0 && errno != EINTR && errno != EBADF)
			fail(&outputs[i], errno);
	}
	for (int i = 0; i < output_count; i++) {
		struct cli_output *output = &outputs[i];
		if (!is_kept(output, status))
			continue;
		int error = cli_place_commit(&output->place, cli.force);
		if (error)
			fail(output, error);
		sync_name(output, output->place.target);
	}
	cli_discard();
	output_count = 0;
	return status;
}
