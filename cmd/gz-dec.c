/* gz-dec: streams back to the bytes that they were made from. */
#include "cli/decode.h"

static const struct cli_option options[] = {
	{'t', "test", NULL, "check the streams and write nothing"},
	{'r', "recover", NULL, "go on past damage, and report what was lost"},
	CLI_THREADS_OPTION,
	CLI_MEMORY_OPTION,
	{'c', "stdout", NULL, "accepted for gzip's sake, and ignored"},
	{0},
};

static const struct cli_tool tool = {"gz-dec", "[FILE...]", "Decompress gzs streams.", options};

int main(int argc, char **argv)
{
	bool test = false;
	for (int key; (key = cli_next_option(&tool, argc, argv));) {
		if (key == 't')
			test = true;
		else if (key == 'r')
			cli.recover = true;
	}
	if (test && cli.output)
		cli_usage_error("--test writes nothing, so it takes no --output");

	struct cli_output *output = test ? NULL : cli_output_open(cli.output, cli.recover ? CLI_KEEP : 0);
	return cli_finish(cli_decode_inputs(output));
}
