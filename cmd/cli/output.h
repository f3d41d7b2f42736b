/*
 * Standard output, or a file that gets its name only when it is whole. No call here returns a failure: it is
 * reported, unfinished files are removed, and the tool exits. So they are on a fatal signal too.
 */
#ifndef GZ_CLI_OUTPUT_H
#define GZ_CLI_OUTPUT_H

#include "cli.h"

#include <sys/stat.h>

enum {
	CLI_BINARY = 1,   /* refuse a terminal without -f */
	CLI_LOG = 2,      /* write under the final name from the start; lock a regular file, and keep it synced */
	CLI_ONLY_COPY = 4 /* the input is about to go, so fail unless the name too can be synced */
};

struct cli_output;

/* `path` is usually cli.output; NULL and "-" are standard output. Refuses a file that is one of the operands. */
struct cli_output *cli_output_open(const char *path, unsigned flags);
/* A regular file with the owner, mode and times of `input`, which must outlive it. NULL after reporting a refusal. */
struct cli_output *cli_output_open_like(const char *path, const struct stat *input, unsigned flags);
/* A gzs_write_fn on a cli_output. Small writes are gathered until a flush, or until an input has to be waited for. */
int cli_write(void *context, const void *data, size_t bytes);
void cli_printf(struct cli_output *output, const char *format, ...) CLI_PRINTF(2);
uint64_t cli_output_bytes(const struct cli_output *output);
void cli_flush(void);
/* Puts all that was written to a regular file on its disk. Returns its descriptor, from which it can be read back. */
int cli_output_sync(struct cli_output *output);
/* Flushes, and syncs a log once a second. Returns the milliseconds until it should be called again, or else -1. */
int cli_output_tend(struct cli_output *output);
/*
 * Closes every output and returns `status`: main ends with this. Files are kept if it is CLI_DONE, or if --recover has
 * saved something.
 */
int cli_finish(int status);
/* Removes unfinished files. Safe in a signal handler. */
void cli_discard(void);

#endif
