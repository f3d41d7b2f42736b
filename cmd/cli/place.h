/* A file that is written under a temporary name, and gets its own only when it is whole and on the disk. */
#ifndef GZ_CLI_PLACE_H
#define GZ_CLI_PLACE_H

#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/stat.h>

/* A zeroed struct has no file. The functions that return an int give 0 or an errno. */
struct cli_place {
	volatile sig_atomic_t unfinished; /* `temporary` exists */
	char target[PATH_MAX];            /* past any symbolic link */
	char temporary[PATH_MAX];
};

/* Makes an empty file, for its owner alone, in the folder that `path` will be in. `*fd` can read and write it. */
int cli_place_open(struct cli_place *place, const char *path, int *fd);
/* Gives the file, which has been synced, its name. EEXIST if the name is taken and `replace` is false. */
int cli_place_commit(struct cli_place *place, bool replace);
/* Removes the file unless it has been committed. Safe in a signal handler. */
void cli_place_discard(struct cli_place *place);
/* As strerror, but it names -f for a file that exists. */
const char *cli_place_error_text(int error);

/* Why the output made from `input` may not be put at `path`, or NULL if it may. */
const char *cli_place_obstacle(const char *path, const struct stat *input);
/* Whether `file` is a regular file that the tool is to read. */
bool cli_is_operand(const struct stat *file);
/* The mode of a new file, which is no more open to others than the files it is made from. */
mode_t cli_new_file_mode(void);

#endif
