/* Streams back to their bytes, promptly also on a live pipe. */
#ifndef GZ_CLI_DECODE_H
#define GZ_CLI_DECODE_H

#include "output.h"

/* Decodes each operand to `output`, or only checks it if that is NULL. Returns the exit status. */
int cli_decode_inputs(struct cli_output *output);

#endif
