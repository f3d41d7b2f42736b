/* gz-dod: timestamps by delta-of-delta. */
#include "cli/decode.h"
#include "cli/job.h"

#include "inspect/stamps.h"

#include <inttypes.h>

static const struct cli_option options[] = {
	{'d', "decode", NULL, "turn streams back into what they were made from"},
	{'p', "print", NULL, "print each stamp, its delta and its delta-of-delta"},
	{'g', "gaps", NULL, "report the step, gaps, duplicates and backward steps"},
	{'t', "layout", "LAYOUT", "auto, text, or binary fields such as i64 or u32be"},
	{CLI_GROUP, "group", "COLUMNS", "with -p or -g: take each series of these tags by itself"},
	CLI_HINT_OPTIONS,
	CLI_DECODE_OPTIONS,
	{0},
};

static const struct cli_tool tool = {"gz-dod", "[FILE...]",
				     "Compress timestamps by delta-of-delta, or show their differences.", options};

struct task {
	int mode; /* the letter of its option, or 0 to encode */
	struct cli_reading reading;
	struct cli_output *output;
};

static int run(struct cli_input *input, void *context)
{
	struct task *task = context;
	const struct gzs_layout *layout = &task->reading.layout;
	struct gzs_job job = cli_job(input, task->output, &task->reading);
	if (task->mode == 'p')
		return cli_job_result(&job, gzs_stamps_print(&job, layout));
	if (task->mode == 'g')
		return cli_job_result(&job, gzs_stamps_report_gaps(&job, layout));
	uint64_t before = cli_output_bytes(task->output);
	int status = cli_job_result(&job, gzs_stamps_encode(&job, layout, task->reading.encoder));
	if (status == CLI_DONE)
		cli_note("%s: %" PRIu64 " bytes to %" PRIu64, input->name, input->offset,
			 cli_output_bytes(task->output) - before);
	return status;
}

int main(int argc, char **argv)
{
	struct task task = {0};
	cli_reading_init(&task.reading);
	for (int key; (key = cli_next_option(&tool, argc, argv));) {
		if (cli_reading_option(&task.reading, key))
			continue;
		if (task.mode && task.mode != key)
			cli_usage_error("-%c and -%c do not go together", task.mode, key);
		task.mode = key;
	}
	if (task.reading.layout.kind == GZS_LAYOUT_BYTES)
		cli_usage_error("--layout: bytes hold no timestamps; give text, or fields such as i64");
	if (task.reading.group && task.mode != 'p' && task.mode != 'g')
		cli_usage_error("--group goes with --print or --gaps");
	gzs_encoder_set_threads(task.reading.encoder, cli.threads);

	task.output = cli_output_open(cli.output, task.mode ? 0 : CLI_BINARY);
	int status = task.mode == 'd' ? cli_decode_inputs(task.output) : cli_each_input(run, &task);
	cli_reading_free(&task.reading);
	return cli_finish(status);
}
