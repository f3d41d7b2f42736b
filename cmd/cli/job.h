/* What the tools that run an query/job.h share. */
#ifndef GZ_CLI_JOB_H
#define GZ_CLI_JOB_H

#include "input.h"
#include "output.h"
#include "select.h"

#include "query/job.h"

/* What the options say about the input. The encoder has been told of -t and CLI_HINT_OPTIONS too. */
struct cli_reading {
	struct gzs_layout layout;
	struct gzs_meaning meaning;
	struct gzs_selection selection;
	const char *group;
	struct gzs_encoder *encoder;
};

/* The key of --group where -g is taken. */
#define CLI_GROUP 910

void cli_reading_init(struct cli_reading *reading);
void cli_reading_free(struct cli_reading *reading);
/* Returns false for any other option. A wrong argument is a usage error. */
bool cli_reading_option(struct cli_reading *reading, int key);

struct gzs_job cli_job(struct cli_input *input, struct cli_output *output, struct cli_reading *reading);
/* Reports the job's failure, and returns the exit status. */
int cli_job_result(const struct gzs_job *job, enum gzs_status status);

#endif
