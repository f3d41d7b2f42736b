/* Streams back to their bytes, promptly also on a live pipe. */
#ifndef GZ_CLI_DECODE_H
#define GZ_CLI_DECODE_H

#include "output.h"

/* A decoder with the threads and the limit on memory of the command line. */
struct gzs_decoder *cli_decoder_new(void);

/* These return the exit status. This one decodes each operand to `output`, or only checks it if that is NULL. */
int cli_decode_inputs(struct cli_output *output);
/* Decodes each operand to a file beside it, and with `remove` then removes it. */
int cli_decode_each(bool remove);

#endif
