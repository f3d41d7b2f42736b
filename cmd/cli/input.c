#include "input.h"

#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Short enough to seem prompt, and long enough that a pipe which is merely slow is not cut into small blocks. */
#define PATIENCE_MS 200

static void report(struct cli_input *input, int error)
{
	cli_error("%s: %s", input->name, strerror(error));
	input->failed = true;
}

bool cli_input_open(struct cli_input *input, const char *path)
{
	bool standard = strcmp(path, "-") == 0;
	*input = (struct cli_input){.name = standard ? "standard input" : path, .fd = STDIN_FILENO};
	while (!standard && (input->fd = open(path, O_RDONLY | O_NOCTTY)) < 0 && errno == EINTR)
		continue;
	struct stat about;
	if (input->fd < 0 || fstat(input->fd, &about) != 0) {
		report(input, errno);
	} else if (S_ISDIR(about.st_mode)) {
		report(input, EISDIR);
	} else if (S_ISREG(about.st_mode)) {
		off_t start = lseek(input->fd, 0, SEEK_CUR);
		input->seekable = start >= 0 && start < about.st_size;
		input->size = input->seekable ? (uint64_t)(about.st_size - start) : 0;
	}
	if (input->failed)
		cli_input_close(input);
	return !input->failed;
}

void cli_input_close(struct cli_input *input)
{
	if (input->fd > STDIN_FILENO)
		close(input->fd);
	input->fd = -1;
}

int cli_each_input(int (*run)(struct cli_input *input, void *context), void *context)
{
	int worst = CLI_DONE;
	for (int i = 0; i < cli.file_count; i++) {
		struct cli_input input;
		int status = cli_input_open(&input, cli.files[i]) ? run(&input, context) : CLI_FAILED;
		cli_input_close(&input);
		if (status == CLI_DONE && input.failed)
			status = CLI_FAILED;
		if (status > worst)
			worst = status;
	}
	return worst;
}

bool cli_input_ready(const struct cli_input *input, int milliseconds)
{
	struct pollfd wanted = {.fd = input->fd, .events = POLLIN};
	return input->seekable || poll(&wanted, 1, milliseconds) > 0;
}

bool cli_input_is_idle(void *context)
{
	struct cli_input *input = context;
	if (cli_input_ready(input, 0))
		return false;
	int64_t start = cli_now();
	bool idle = input->waited_ms >= PATIENCE_MS || !cli_input_ready(input, PATIENCE_MS - input->waited_ms);
	input->waited_ms = idle ? 0 : input->waited_ms + (int)(cli_now() - start);
	return idle;
}

ptrdiff_t cli_read(void *context, void *data, size_t capacity)
{
	struct cli_input *input = context;
	if (!cli_input_ready(input, 0))
		cli_flush();
	for (;;) {
		ssize_t got = read(input->fd, data, capacity);
		if (got >= 0) {
			input->offset += (uint64_t)got;
			cli_progress(input->name, input->offset, input->size);
			return got;
		}
		if (errno == EAGAIN) {
			cli_input_ready(input, -1);
		} else if (errno != EINTR) {
			report(input, errno);
			return -1;
		}
	}
}

int cli_seek(void *context, uint64_t offset)
{
	struct cli_input *input = context;
	if (!input->seekable || offset > input->size ||
	    lseek(input->fd, (off_t)offset - (off_t)input->offset, SEEK_CUR) < 0)
		return -1;
	input->offset = offset;
	return 0;
}

bool cli_input_refuse_terminal(const struct cli_input *input)
{
	if (cli.force || !isatty(input->fd))
		return false;
	cli_error("a stream is not read from a terminal; name a file, or force it with -f");
	return true;
}

int cli_input_result(const struct cli_input *input, enum gzs_status status, const char *message)
{
	if (input->failed)
		return CLI_FAILED;
	if (status == GZS_OK)
		return CLI_DONE;
	cli_error("%s: %s", input->name, message && *message ? message : gzs_status_text(status));
	return status == GZS_BAD_ARGUMENT ? CLI_USAGE : CLI_FAILED;
}
