/* What the tools that run an inspect/job.h share. */
#ifndef GZ_CLI_JOB_H
#define GZ_CLI_JOB_H

#include "input.h"
#include "output.h"

#include "inspect/job.h"

/* What the options -t and CLI_HINT_OPTIONS say about the input. The encoder has been told the same. */
struct cli_reading {
	struct gzs_layout layout;
	struct gzs_meaning meaning;
	struct gzs_encoder *encoder;
};

void cli_reading_init(struct cli_reading *reading);
/* Returns false for any other option. A wrong argument is a usage error. */
bool cli_reading_option(struct cli_reading *reading, int key);

struct gzs_job cli_job(struct cli_input *input, struct cli_output *output, const struct cli_reading *reading);
/* Reports the job's failure or warning, and returns the exit status. */
int cli_job_result(const struct gzs_job *job, enum gzs_status status);

#endif
