/* Files for what is too large to wait in memory. They have no name, and so go when the process does. */
#ifndef GZ_CLI_TEMPORARY_H
#define GZ_CLI_TEMPORARY_H

#include <stdbool.h>
#include <stddef.h>

/* In $TMPDIR or /tmp. NULL if there can be none. */
void *cli_temporary_open(void);
/* All writes come before all reads, which start at the beginning. A failure ends the tool. */
void cli_temporary_write(void *file, const void *data, size_t bytes);
void cli_temporary_read(void *file, void *data, size_t bytes);
void cli_temporary_close(void *file);

#endif
