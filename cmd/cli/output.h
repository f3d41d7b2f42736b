/*
 * Standard output, or a file that gets its name only when it is whole. No call here returns a failure: it is
 * reported, unfinished files are removed, and the tool exits. So they are on a fatal signal too.
 */
#ifndef GZ_CLI_OUTPUT_H
#define GZ_CLI_OUTPUT_H

#include "cli.h"

enum {
	CLI_BINARY = 1,   /* refuse a terminal without -f */
	CLI_IN_PLACE = 2, /* write under the final name from the start */
	CLI_KEEP = 4      /* keep the file even if the tool fails */
};

struct cli_output;

/* `path` is usually cli.output; NULL and "-" are standard output. Refuses a file that is one of the operands. */
struct cli_output *cli_output_open(const char *path, unsigned flags);
/* A gzs_write_fn on a cli_output. Small writes are gathered until a flush, or until an input has to be waited for. */
int cli_write(void *context, const void *data, size_t bytes);
void cli_printf(struct cli_output *output, const char *format, ...) CLI_PRINTF(2);
uint64_t cli_output_bytes(const struct cli_output *output);
void cli_flush(void);
/* Closes every output, keeping the files if `status` is CLI_DONE, and returns `status`: main ends with this. */
int cli_finish(int status);
/* Removes unfinished files. Safe in a signal handler. */
void cli_discard(void);

#endif
