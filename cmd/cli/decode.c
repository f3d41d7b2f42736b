#include "decode.h"

#include "each.h"

#include "stream/decoder.h"

#include <inttypes.h>

/* A pipe that is silent this long is live, and what has been decoded should not wait for more. */
#define IDLE_MS 5

struct task {
	struct gzs_decoder *decoder;
	struct cli_output *output;
	const struct cli_input *input;
	uint64_t bytes;
};

static int take_output(void *context, const void *data, size_t bytes)
{
	struct task *task = context;
	task->bytes += bytes;
	return task->output ? cli_write(task->output, data, bytes) : 0;
}

static void report(void *context, const struct gzs_fault *fault)
{
	struct task *task = context;
	cli_flush();
	cli_error("%s: %s", task->input->name, fault->message);
}

static void warn(void *context, const struct gzs_fault *fault)
{
	struct task *task = context;
	cli_warn("%s: %s", task->input->name, fault->message);
}

static enum gzs_status feed(struct gzs_decoder *decoder, struct cli_input *input)
{
	enum gzs_status status = GZS_OK;
	while (status == GZS_OK) {
		if (!cli_input_ready(input, 0)) {
			cli_flush();
			if (!cli_input_ready(input, IDLE_MS))
				gzs_decoder_flush(decoder);
		}
		size_t capacity;
		void *room = gzs_decoder_room(decoder, &capacity);
		ptrdiff_t got = room ? cli_read(input, room, capacity) : 0;
		if (got <= 0)
			return got < 0 ? gzs_decoder_flush(decoder) : gzs_decoder_end(decoder);
		status = gzs_decoder_write(decoder, room, (size_t)got);
	}
	return status;
}

static int decode(struct cli_input *input, void *context)
{
	struct task *task = context;
	if (cli_input_refuse_terminal(input))
		return CLI_USAGE;
	task->input = input;
	task->bytes = 0;
	enum gzs_status status = gzs_decoder_begin(task->decoder, take_output, task);
	if (status == GZS_OK)
		status = feed(task->decoder, input);
	if (status == GZS_NO_MEMORY) {
		cli_flush();
		return cli_input_result(input, status, gzs_decoder_fault(task->decoder)->message);
	}
	if (status != GZS_OK || input->failed)
		return CLI_FAILED;
	cli_note("%s: %" PRIu64 " bytes to %" PRIu64 ", all checked", input->name, input->offset, task->bytes);
	return CLI_DONE;
}

struct gzs_decoder *cli_decoder_new(void)
{
	struct gzs_decoder *decoder = gzs_decoder_new();
	if (!decoder)
		cli_fail("%s", gzs_status_text(GZS_NO_MEMORY));
	gzs_decoder_set_threads(decoder, cli.threads);
	gzs_decoder_set_memory_limit(decoder, cli.memory_limit);
	return decoder;
}

static void start(struct task *task)
{
	task->decoder = cli_decoder_new();
	gzs_decoder_set_recover(task->decoder, cli.recover);
	gzs_decoder_set_report(task->decoder, report, task);
	gzs_decoder_set_warning(task->decoder, warn);
}

int cli_decode_inputs(struct cli_output *output)
{
	struct task task = {.output = output};
	start(&task);
	int status = cli_each_input(decode, &task);
	gzs_decoder_free(task.decoder);
	return status;
}

/* Each file has a decoder of its own, so that --rm can check it within the same limit on memory. */
static int decode_beside(struct cli_input *input, struct cli_output *output, void *context)
{
	(void)context;
	struct task task = {.output = output};
	start(&task);
	int status = decode(input, &task);
	gzs_decoder_free(task.decoder);
	return status;
}

int cli_decode_each(bool remove)
{
	return cli_each_beside((struct cli_each){.decoding = true, .remove = remove, .filter = decode_beside});
}
