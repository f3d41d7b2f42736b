/* -O and --rm: one output beside each input, as gzip makes them. */
#ifndef GZ_CLI_EACH_H
#define GZ_CLI_EACH_H

#include "input.h"
#include "output.h"

#define CLI_SUFFIX ".gzs"

struct cli_each {
	bool decoding; /* the outputs lose the suffix, instead of gaining it */
	bool remove;   /* --rm */
	/* Returns the exit status. */
	int (*filter)(struct cli_input *input, struct cli_output *output, void *context);
	void *context;
};

/* Refuses, as wrong usage, options that do not go with -O or without it. */
void cli_each_check_usage(bool each, bool remove, bool to_standard_output);
/* Runs the filter on each operand, going on after a failure, and returns the worst exit status. */
int cli_each_beside(struct cli_each each);

#endif
