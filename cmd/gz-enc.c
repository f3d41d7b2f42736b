/* gz-enc: any bytes to a stream. */
#include "cli/decode.h"
#include "cli/each.h"
#include "cli/live.h"

#include "stream/encoder.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>

enum { KEY_LEVEL = CLI_LONG_ONLY, KEY_COMPATIBLE, KEY_REMOVE };

static const struct cli_option options[] = {
	{'1', "fast", NULL, "compress fastest"},
	{'2', NULL, NULL, NULL},
	{'3', NULL, NULL, NULL},
	{'4', NULL, NULL, NULL},
	{'5', NULL, NULL, NULL},
	{'6', NULL, NULL, NULL},
	{'7', NULL, NULL, NULL},
	{'8', NULL, NULL, NULL},
	{'9', "best", NULL, "compress smallest"},
	{KEY_LEVEL, "level", "LEVEL", "the same as -1 to -9 (default: 5)"},
	{'t', "layout", "LAYOUT", "auto, text, bytes, or fields such as i64,f64"},
	{'C', "codec", "CODEC", "auto, gorilla, gorilla-rle, gorilla32, tripack or store"},
	{'m', "metadata", "KEY=VALUE", "store a name, a unit or a tag; may be repeated"},
	CLI_THREADS_OPTION,
	{'b', "block-size", "BYTES", "put this much input in a block, up to 64M"},
	{'F', "flush", "MILLISECONDS", "write all input within this time"},
	{'w', "window", "DURATION", "end blocks on time boundaries, such as 2h"},
	{KEY_COMPATIBLE, "compatible", "RELEASE", "write only what this release can decode: 1.0 or 1.1"},
	CLI_HINT_OPTIONS,
	{'O', "each", NULL, "write FILE.gzs beside each FILE"},
	{KEY_REMOVE, "rm", NULL, "with -O, remove each input once its output is checked"},
	{'d', "decompress", NULL, "decode instead, as gz-dec does"},
	CLI_MEMORY_OPTION,
	CLI_RECOVER_OPTION,
	{'c', "stdout", NULL, "accepted for gzip's sake, and ignored"},
	{0},
};

static const struct cli_tool tool = {"gz-enc", "[FILE...]", "Compress numeric series, or any bytes, without loss.",
				     options};

struct task {
	struct gzs_encoder *encoder;
	struct cli_output *output;
	int flush_ms; /* negative without -F */
	bool decoding;
	bool each;
	bool remove;
	bool to_standard_output;
};

static enum gzs_codec parse_codec(const char *name)
{
	for (enum gzs_codec codec = GZS_CODEC_AUTO; gzs_codec_name(codec); codec++)
		if (strcmp(name, gzs_codec_name(codec)) == 0)
			return codec;
	cli_usage_error("--codec: '%s' is not auto, gorilla, gorilla-rle, gorilla32, tripack or store", name);
}

static enum gzs_status set_metadata(struct gzs_encoder *encoder, const char *pair)
{
	const char *equals = strchr(pair, '=');
	if (!equals)
		cli_usage_error("--metadata: '%s' is not KEY=VALUE", pair);
	char *key = strndup(pair, (size_t)(equals - pair));
	enum gzs_status status = key ? gzs_encoder_set_metadata(encoder, key, equals + 1) : GZS_NO_MEMORY;
	free(key);
	return status;
}

static enum gzs_status take_option(struct task *task, int key)
{
	struct gzs_encoder *encoder = task->encoder;
	switch (key) {
	case KEY_COMPATIBLE:
		return gzs_encoder_set_compatible(encoder, cli.argument);
	case KEY_LEVEL:
		return gzs_encoder_set_level(encoder, (int)cli_number(GZS_LEVEL_MIN, GZS_LEVEL_MAX));
	case 't':
		return gzs_encoder_set_layout(encoder, cli.argument);
	case 'C':
		return gzs_encoder_set_codec(encoder, parse_codec(cli.argument));
	case 'm':
		return set_metadata(encoder, cli.argument);
	case 'b':
		return gzs_encoder_set_block_bytes(encoder, (size_t)cli_size(1, GZS_BLOCK_MAX_BYTES));
	case 'F':
		task->flush_ms = (int)cli_number(0, INT_MAX);
		return GZS_OK;
	case 'w':
		return gzs_encoder_set_window(encoder, cli_duration());
	case CLI_HINT:
		return gzs_encoder_set_hint(encoder, cli.option_name, cli.argument);
	case 'd':
		task->decoding = true;
		return GZS_OK;
	case 'O':
		task->each = true;
		return GZS_OK;
	case KEY_REMOVE:
		task->remove = true;
		return GZS_OK;
	case 'c':
		task->to_standard_output = true;
		return GZS_OK;
	default:
		return gzs_encoder_set_level(encoder, key - '0');
	}
}

static int discard(void *context, const void *data, size_t bytes)
{
	(void)context, (void)data, (void)bytes;
	return 0;
}

static void require(const struct gzs_encoder *encoder, enum gzs_status status)
{
	if (status == GZS_NO_MEMORY)
		cli_fail("%s", gzs_status_text(status));
	if (status != GZS_OK)
		cli_usage_error("%s", gzs_encoder_message(encoder));
}

/* Reads once, and says whether more may follow. The encoder keeps any failure for its next call. */
static bool feed(struct gzs_encoder *encoder, struct cli_input *input)
{
	size_t capacity;
	void *room = gzs_encoder_room(encoder, &capacity);
	ptrdiff_t got = room ? cli_read(input, room, capacity) : 0;
	return got > 0 && gzs_encoder_write(encoder, room, (size_t)got) == GZS_OK;
}

static void feed_live(const struct task *task, struct cli_input *input)
{
	struct cli_live live = {.input = input, .output = task->output, .flush_ms = task->flush_ms};
	cli_live_catch_signals();
	for (bool more = true; more;) {
		enum cli_live_event event = cli_live_wait(&live);
		if (event == CLI_LIVE_FLUSH)
			more = gzs_encoder_flush(task->encoder) == GZS_OK;
		else
			more = event == CLI_LIVE_READ && feed(task->encoder, input);
	}
}

static enum gzs_status end_stream(const struct task *task, const struct cli_input *input)
{
	/* Input that broke off gets no end mark, so its stream never looks whole. */
	if (input->failed)
		return gzs_encoder_flush(task->encoder);
	bool is_whole_file = input->seekable && input->offset >= input->size;
	if (task->flush_ms < 0 || is_whole_file)
		return gzs_encoder_end(task->encoder);
	return gzs_encoder_end_log(task->encoder, cli_live_stopped());
}

static int encode(struct cli_input *input, void *context)
{
	const struct task *task = context;
	uint64_t before = cli_output_bytes(task->output);
	if (cli_live_stopped())
		return cli_error("%s: not read, because of a signal", input->name);
	gzs_encoder_begin(task->encoder, cli_write, task->output);
	if (task->flush_ms >= 0)
		feed_live(task, input);
	else
		while (feed(task->encoder, input))
			continue;
	enum gzs_status status = end_stream(task, input);
	const char *message = gzs_encoder_message(task->encoder);
	if (status != GZS_OK || input->failed)
		return cli_input_result(input, status, message);
	if (cli_live_stopped() && input->offset < input->size)
		return cli_error("%s: read only to byte %" PRIu64 ", because of a signal", input->name, input->offset);
	if (*message)
		cli_warn("%s: %s", input->name, message);
	uint64_t stored = cli_output_bytes(task->output) - before;
	cli_note("%s: %" PRIu64 " bytes to %" PRIu64 ", ratio %.2f", input->name, input->offset, stored,
		 (double)input->offset / (double)stored);
	return CLI_DONE;
}

static int encode_beside(struct cli_input *input, struct cli_output *output, void *context)
{
	struct task *task = context;
	task->output = output;
	return encode(input, task);
}

static int run(struct task *task)
{
	if (task->decoding)
		return task->each ? cli_decode_each(task->remove) : cli_decode_inputs(cli_output_open(cli.output, 0));
	if (cli.recover || cli.memory_limit)
		cli_usage_error("%s goes only with --decompress", cli.recover ? "--recover" : "--memory");
	if (task->each && task->flush_ms >= 0)
		cli_usage_error("--each writes whole files, so it takes no --flush");
	/* Options that do not go together are refused before any file is touched. */
	require(task->encoder, gzs_encoder_begin(task->encoder, discard, NULL));
	if (task->each)
		return cli_each_beside(
			(struct cli_each){.remove = task->remove, .filter = encode_beside, .context = task});
	task->output = cli_output_open(cli.output, CLI_BINARY | (task->flush_ms >= 0 ? CLI_LOG : 0));
	return cli_each_input(encode, task);
}

int main(int argc, char **argv)
{
	struct task task = {.encoder = gzs_encoder_new(), .flush_ms = -1};
	for (int key; (key = cli_next_option(&tool, argc, argv));)
		require(task.encoder, task.encoder ? take_option(&task, key) : GZS_NO_MEMORY);
	require(task.encoder, task.encoder ? gzs_encoder_set_threads(task.encoder, cli.threads) : GZS_NO_MEMORY);
	cli_each_check_usage(task.each, task.remove, task.to_standard_output);

	int status = run(&task);
	gzs_encoder_free(task.encoder);
	return cli_finish(status);
}
