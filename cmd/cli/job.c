#include "job.h"

/* On a terminal, a warning then stands below the output that it is about. */
static void warn_after_output(void *context, const char *message)
{
	cli_flush();
	cli_warn_of_input(context, message);
}

void cli_reading_init(struct cli_reading *reading)
{
	*reading = (struct cli_reading){.meaning.warn = warn_after_output, .encoder = gzs_encoder_new()};
	if (!reading->encoder)
		cli_fail("%s", gzs_status_text(GZS_NO_MEMORY));
}

void cli_reading_free(struct cli_reading *reading)
{
	gzs_where_free(&reading->selection.where);
	gzs_encoder_free(reading->encoder);
}

bool cli_reading_option(struct cli_reading *reading, int key)
{
	if (!strcmp(cli.option_name, "group")) {
		reading->group = cli.argument;
		return true;
	}
	if (cli_select_option(&reading->selection, key))
		return true;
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

struct gzs_job cli_job(struct cli_input *input, struct cli_output *output, struct cli_reading *reading)
{
	return (struct gzs_job){.name = input->name,
				.read = cli_read,
				.seek = input->seekable ? cli_seek : NULL,
				.input = input,
				.write = cli_write,
				.output = output,
				.meaning = reading->meaning,
				.selection = &reading->selection,
				.group = reading->group,
				.threads = cli.threads,
				.memory_limit = cli.memory_limit,
				.recover = cli.recover};
}

int cli_job_result(const struct gzs_job *job, enum gzs_status status)
{
	cli_flush();
	int result = cli_input_result(job->input, status, job->message);
	return status == GZS_BAD_ARGUMENT ? CLI_USAGE : result;
}
