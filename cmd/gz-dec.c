/* gz-dec: streams back to the bytes that they were made from. */
#include "cli/decode.h"
#include "cli/each.h"

enum { KEY_REMOVE = CLI_LONG_ONLY };

static const struct cli_option options[] = {
	{'t', "test", NULL, "check the streams and write nothing"},
	{'r', "recover", NULL, "go on past damage, and report what was lost"},
	{'O', "each", NULL, "write FILE beside each FILE.gzs"},
	{KEY_REMOVE, "rm", NULL, "with -O, remove each input once its output is checked"},
	CLI_THREADS_OPTION,
	CLI_MEMORY_OPTION,
	{'c', "stdout", NULL, "accepted for gzip's sake, and ignored"},
	{'d', "decompress", NULL, "accepted for gzip's sake, and ignored"},
	{0},
};

static const struct cli_tool tool = {"gz-dec", "[FILE...]", "Decompress gzs streams.", options};

int main(int argc, char **argv)
{
	bool test = false, each = false, remove = false, to_standard_output = false;
	for (int key; (key = cli_next_option(&tool, argc, argv));) {
		test |= key == 't';
		cli.recover |= key == 'r';
		each |= key == 'O';
		remove |= key == KEY_REMOVE;
		to_standard_output |= key == 'c';
	}
	if (test && (cli.output || each))
		cli_usage_error("--test writes nothing, so it takes no %s", each ? "--each" : "--output");
	cli_each_check_usage(each, remove, to_standard_output);

	if (each)
		return cli_decode_each(remove);
	return cli_finish(cli_decode_inputs(test ? NULL : cli_output_open(cli.output, 0)));
}
