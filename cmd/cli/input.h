/* Named files and standard input, read without stdio so that a live pipe is never held back. */
#ifndef GZ_CLI_INPUT_H
#define GZ_CLI_INPUT_H

#include "cli.h"

struct cli_input {
	const char *name; /* for messages */
	int fd;
	bool seekable;   /* a regular file */
	bool failed;     /* a read failed, which has been reported */
	uint64_t size;   /* from where reading began, if seekable */
	uint64_t offset; /* likewise */
	int waited_ms;   /* in cli_input_is_idle, since it last said true */
};

/* "-" is standard input. Reports a failure itself. */
bool cli_input_open(struct cli_input *input, const char *path);
void cli_input_close(struct cli_input *input);

/* Calls `run` on each operand, going on after a failure, and returns the worst exit status. */
int cli_each_input(int (*run)(struct cli_input *input, void *context), void *context);

/* A gzs_read_fn on a cli_input: up to `capacity` bytes, 0 at the end, or -1 after reporting a failure. */
ptrdiff_t cli_read(void *context, void *data, size_t capacity);
/* A gzs_seek_fn on a seekable cli_input: moves to `offset` and returns 0, or returns -1 if that is past the end. */
int cli_seek(void *context, uint64_t offset);
/* Whether a read would return within `milliseconds`. */
bool cli_input_ready(const struct cli_input *input, int milliseconds);
/*
 * Of a cli_input: waits for bytes, and says true instead once such waits have added up to a moment. A tool that holds
 * rows back should then pass them on, since the input is live.
 */
bool cli_input_is_idle(void *context);

/* For tools that read streams: reports and returns true if the input is a terminal and -f was not given. */
bool cli_input_refuse_terminal(const struct cli_input *input);
/* The exit status for `status`. A failure is reported as "name: message", or by its own text if `message` is empty. */
int cli_input_result(const struct cli_input *input, enum gzs_status status, const char *message);

#endif
