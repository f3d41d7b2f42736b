#include "live.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

/* What a pipe can hold: this much may have been sent before a signal and not yet read. */
#define BACKLOG_BYTES (1 << 20)

static volatile sig_atomic_t stopped;
/* The handler writes here, so that a signal just before poll still ends the wait. */
static int alarm_pipe[2] = {-1, -1};

static void ask_to_stop(int number)
{
	int error = errno;
	stopped = number;
	ssize_t written = write(alarm_pipe[1], "", 1);
	(void)written;
	errno = error;
}

void cli_live_catch_signals(void)
{
	if (alarm_pipe[0] >= 0)
		return;
	if (pipe(alarm_pipe) != 0)
		cli_fail("cannot make a pipe: %s", strerror(errno));
	struct sigaction action = {.sa_handler = ask_to_stop, .sa_flags = (int)SA_RESETHAND};
	sigemptyset(&action.sa_mask);
	/*
	 * A signal that the parent ignores stays ignored, as SIGHUP is under nohup, and SIGINT in a script's
	 * background.
	 */
	static const int stopping[] = {SIGHUP, SIGINT, SIGTERM};
	for (size_t i = 0; i < sizeof stopping / sizeof *stopping; i++) {
		struct sigaction before;
		if (sigaction(stopping[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
			sigaction(stopping[i], &action, NULL);
	}
}

bool cli_live_stopped(void)
{
	return stopped != 0;
}

static enum cli_live_event drain(struct cli_live *live)
{
	const struct cli_input *input = live->input;
	if (!live->stop_offset)
		live->stop_offset = input->offset + BACKLOG_BYTES;
	return input->offset < live->stop_offset && cli_input_ready(input, 0) ? CLI_LIVE_READ : CLI_LIVE_STOP;
}

enum cli_live_event cli_live_wait(struct cli_live *live)
{
	const struct cli_input *input = live->input;
	while (!stopped) {
		int sync_ms = cli_output_tend(live->output);
		int64_t left = live->holding ? live->due - cli_now() : -1;
		/* A file whose last line has no line end must not be taken for a row that is still coming. */
		if (input->seekable && input->offset >= input->size && !live->reached_size) {
			live->reached_size = true;
			return CLI_LIVE_READ;
		}
		if (live->holding && left <= 0) {
			live->holding = false;
			return CLI_LIVE_FLUSH;
		}
		struct pollfd wanted[] = {{.fd = input->fd, .events = POLLIN}, {.fd = alarm_pipe[0], .events = POLLIN}};
		bool sync_is_first = sync_ms >= 0 && (left < 0 || sync_ms < left);
		if (poll(wanted, 2, sync_is_first ? sync_ms : (int)left) <= 0 || !wanted[0].revents)
			continue;
		/* A tenth of the time is kept for encoding and writing. */
		if (!live->holding)
			live->due = cli_now() + live->flush_ms - live->flush_ms / 10;
		live->holding = true;
		return CLI_LIVE_READ;
	}
	return drain(live);
}
