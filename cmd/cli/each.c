#include "each.h"

#include "decode.h"
#include "durable.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define PIECE_BYTES 65536

void cli_each_check_usage(bool each, bool remove, bool to_standard_output)
{
	if (remove && !each)
		cli_usage_error("--rm goes only with --each");
	if (each && (cli.output || to_standard_output))
		cli_usage_error("--each names its own outputs, so it takes no %s",
				cli.output ? "--output" : "--stdout");
	for (int i = 0; each && i < cli.file_count; i++)
		if (strcmp(cli.files[i], "-") == 0)
			cli_usage_error("--each needs the names of files, and cannot read standard input");
}

static ssize_t read_at(int fd, void *data, size_t bytes, off_t *offset)
{
	ssize_t got;
	while ((got = pread(fd, data, bytes, *offset)) < 0 && errno == EINTR)
		continue;
	*offset += got > 0 ? got : 0;
	return got;
}

struct original {
	int fd;
	off_t offset;
};

/* A gzs_write_fn that fails unless the data is what comes next in the original. */
static int compare(void *context, const void *data, size_t bytes)
{
	struct original *original = context;
	char piece[PIECE_BYTES];
	for (size_t at = 0; at < bytes;) {
		size_t most = bytes - at < sizeof piece ? bytes - at : sizeof piece;
		ssize_t got = read_at(original->fd, piece, most, &original->offset);
		if (got <= 0 || memcmp(piece, (const char *)data + at, (size_t)got) != 0)
			return -1;
		at += (size_t)got;
	}
	return 0;
}

/* Reads both files again from their starts. Any failure on the way counts as a difference. */
static bool decodes_to(int stream_fd, int original_fd)
{
	struct original original = {.fd = original_fd};
	struct gzs_decoder *decoder = cli_decoder_new();
	enum gzs_status status = gzs_decoder_begin(decoder, compare, &original);
	ssize_t got = 1;
	for (off_t offset = 0; status == GZS_OK && got > 0;) {
		size_t capacity;
		void *room = gzs_decoder_room(decoder, &capacity);
		got = room ? read_at(stream_fd, room, capacity, &offset) : -1;
		status = got > 0 ? gzs_decoder_write(decoder, room, (size_t)got) : gzs_decoder_end(decoder);
	}
	gzs_decoder_free(decoder);
	char more;
	return status == GZS_OK && got == 0 && read_at(original.fd, &more, 1, &original.offset) == 0;
}

static int remove_input(const struct cli_input *input, const struct stat *before)
{
	struct stat now;
	pid_t holder;
	if (cli_is_locked(input->fd, &holder))
		return cli_error("%s: not removed, because a writer has it locked", input->name);
	if (stat(input->name, &now) != 0 || !cli_same_version(before, &now))
		return cli_error("%s: not removed, because it changed while it was read", input->name);
	return unlink(input->name) == 0 ? CLI_DONE : cli_error("%s: not removed: %s", input->name, strerror(errno));
}

static bool has_suffix(const char *path)
{
	const char *slash = strrchr(path, '/');
	const char *dot = strrchr(path, '.');
	return dot && dot > (slash ? slash + 1 : path) && strcmp(dot, CLI_SUFFIX) == 0;
}

static int filter_one(struct cli_input *input, void *context)
{
	const struct cli_each *each = context;
	struct stat about;
	if (fstat(input->fd, &about) != 0)
		return cli_error("%s: %s", input->name, strerror(errno));
	char path[PATH_MAX + sizeof CLI_SUFFIX];
	size_t stem = strlen(input->name) - (each->decoding ? strlen(CLI_SUFFIX) : 0);
	snprintf(path, sizeof path, "%.*s%s", (int)stem, input->name, each->decoding ? "" : CLI_SUFFIX);
	struct cli_output *output = cli_output_open_like(path, &about, each->remove ? CLI_ONLY_COPY : 0);
	if (!output)
		return CLI_FAILED;
	int status = each->filter(input, output, each->context);
	if (status == CLI_DONE && each->remove) {
		int output_fd = cli_output_sync(output);
		if (!(each->decoding ? decodes_to(input->fd, output_fd) : decodes_to(output_fd, input->fd)))
			status = cli_error("%s: not removed, because its output did not check out against it",
					   input->name);
	}
	cli_finish(status);
	return status == CLI_DONE && each->remove ? remove_input(input, &about) : status;
}

/* These are looked for before the file is opened, since opening a FIFO would wait for a writer. */
static int take_operand(const char *path, struct cli_each *each)
{
	struct stat about;
	if (stat(path, &about) == 0 && !S_ISREG(about.st_mode))
		return cli_error("%s: %s", path, S_ISDIR(about.st_mode) ? strerror(EISDIR) : "not a regular file");
	if (each->decoding && !has_suffix(path))
		return cli_error("%s: the name does not end in " CLI_SUFFIX, path);
	if (!each->decoding && has_suffix(path) && !cli.force) {
		cli_warn("%s: left as it is, since its name ends in " CLI_SUFFIX "; encode it with -f", path);
		return CLI_DONE;
	}
	struct cli_input input;
	int status = cli_input_open(&input, path) ? filter_one(&input, each) : CLI_FAILED;
	cli_input_close(&input);
	return status;
}

int cli_each_beside(struct cli_each each)
{
	int worst = CLI_DONE;
	for (int i = 0; i < cli.file_count; i++) {
		int status = take_operand(cli.files[i], &each);
		worst = status > worst ? status : worst;
	}
	return worst;
}
