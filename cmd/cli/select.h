/* The options that select rows. */
#ifndef GZ_CLI_SELECT_H
#define GZ_CLI_SELECT_H

#include "cli.h"

#include "scan/where.h"

/* clang-format off */
#define CLI_SELECT_OPTIONS                                                     \
	{'s', "start", "FROM", "keep rows from this time on: a date or a number"}, \
	{'e', "end", "TO", "keep rows before this time"},                          \
	{'W', "where", "CONDITION", "keep rows that meet it, as 'site = roof'; repeats"}
/* clang-format on */

/* Returns false for any other option. A wrong argument is a usage error. */
bool cli_select_option(struct gzs_selection *selection, int key);

#endif
