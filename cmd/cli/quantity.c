/* Option arguments that are numbers, with or without a unit. */
#include "cli.h"

#include "text/time_options.h"

#include <inttypes.h>
#include <string.h>

struct unit {
	const char *name;
	uint64_t scale;
};

/* Reads digits and then the first of `units` that follows them. */
static bool take_quantity(const char **text, const struct unit *units, uint64_t *value)
{
	const char *at = *text;
	for (*value = 0; *at >= '0' && *at <= '9'; at++)
		if (__builtin_mul_overflow(*value, 10U, value) ||
		    __builtin_add_overflow(*value, (unsigned)(*at - '0'), value))
			return false;
	for (; at > *text && units->name; units++) {
		if (strncmp(at, units->name, strlen(units->name)) == 0) {
			*text = at + strlen(units->name);
			return !__builtin_mul_overflow(*value, units->scale, value);
		}
	}
	return false;
}

static uint64_t in_range(const struct unit *units, const char *kind, uint64_t least, uint64_t most)
{
	const char *text = cli.argument;
	uint64_t value = 0;
	if (!take_quantity(&text, units, &value) || *text || value < least || value > most)
		cli_usage_error("--%s: '%s' is not a %s from %" PRIu64 " to %" PRIu64, cli.option_name, cli.argument,
				kind, least, most);
	return value;
}

uint64_t cli_number(uint64_t least, uint64_t most)
{
	static const struct unit none[] = {{"", 1}, {0}};
	return in_range(none, "whole number", least, most);
}

uint64_t cli_size(uint64_t least, uint64_t most)
{
	static const struct unit units[] = {
		{"KiB", 1 << 10},
		{"MiB", 1 << 20},
		{"GiB", 1 << 30},
		{"K", 1 << 10},
		{"M", 1 << 20},
		{"G", 1 << 30},
		{"k", 1 << 10},
		{"m", 1 << 20},
		{"g", 1 << 30},
		{"", 1},
		{0},
	};
	return in_range(units, "number of bytes", least, most);
}

uint64_t cli_duration(void)
{
	int64_t nanoseconds = 0;
	if (!gzs_duration_parse(cli.argument, &nanoseconds))
		cli_usage_error("--%s: '%s' is not a duration such as 500ms, 90s, 15m, 2h or 1d", cli.option_name,
				cli.argument);
	return (uint64_t)nanoseconds;
}
