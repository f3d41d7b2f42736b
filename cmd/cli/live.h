/* Waiting on a live input: for bytes, for the time to flush them, or for a signal to stop. */
#ifndef GZ_CLI_LIVE_H
#define GZ_CLI_LIVE_H

#include "input.h"
#include "output.h"

enum cli_live_event { CLI_LIVE_READ, CLI_LIVE_FLUSH, CLI_LIVE_STOP };

/* The caller sets the first three members and zeroes the rest. */
struct cli_live {
	const struct cli_input *input;
	struct cli_output *output; /* is flushed and synced during the wait */
	int flush_ms;
	bool holding;      /* there has been a read since the last flush */
	bool reached_size; /* a regular file has been read as far as it went when it was opened */
	int64_t due;
	uint64_t stop_offset; /* set at a signal: how far the input may still be read */
};

/* From now on SIGINT, SIGTERM and SIGHUP ask for a stop; a second of one kind kills. Call it before any output. */
void cli_live_catch_signals(void);
/* What to do next. */
enum cli_live_event cli_live_wait(struct cli_live *live);
bool cli_live_stopped(void);

#endif
