#include "job.h"

void cli_reading_init(struct cli_reading *reading)
{
	*reading = (struct cli_reading){.meaning.warn = cli_warn_of_input, .encoder = gzs_encoder_new()};
	if (!reading->encoder)
		cli_fail("%s", gzs_status_text(GZS_NO_MEMORY));
}

bool cli_reading_option(struct cli_reading *reading, int key)
{
	if (key != 't' && key != CLI_HINT)
		return false;
	const char *wrong = key == 't' ? gzs_layout_parse(cli.argument, &reading->layout)
				       : gzs_meaning_set(&reading->meaning, cli.option_name, cli.argument);
	enum gzs_status status = key == 't' ? gzs_encoder_set_layout(reading->encoder, cli.argument)
					    : gzs_encoder_set_hint(reading->encoder, cli.option_name, cli.argument);
	if (wrong)
		cli_usage_error("%s", gzs_encoder_message(reading->encoder));
	if (status != GZS_OK)
		cli_fail("%s", gzs_status_text(status));
	return true;
}

struct gzs_job cli_job(struct cli_input *input, struct cli_output *output, const struct cli_reading *reading)
{
	return (struct gzs_job){.name = input->name,
				.read = cli_read,
				.input = input,
				.write = cli_write,
				.output = output,
				.meaning = reading->meaning};
}

int cli_job_result(const struct gzs_job *job, enum gzs_status status)
{
	cli_flush();
	if (status == GZS_OK && job->message[0])
		cli_warn("%s: %s", job->name, job->message);
	int result = cli_input_result(job->input, status, job->message);
	return status == GZS_BAD_ARGUMENT ? CLI_USAGE : result;
}
