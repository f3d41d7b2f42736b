/* What makes a file outlast a power cut, and keeps it its owner's. Those that return an int give 0 or an errno. */
#ifndef GZ_CLI_DURABLE_H
#define GZ_CLI_DURABLE_H

#include <stdbool.h>
#include <sys/stat.h>
#include <sys/types.h>

/* Waits until the file is on its disk. A file system that has no way to do that counts as a success. */
int cli_sync_file(int fd);
/* The same for the folder that holds `path`, so that a new name lasts too. */
int cli_sync_folder(const char *path);

/* Gives the file the owner and group of `model` as far as the system allows, and then its mode. */
void cli_copy_access(int fd, const struct stat *model);
/* Gives the file the times of `model`, where the file system has times. */
void cli_copy_times(int fd, const struct stat *model);
/* Whether two looks at a file found the same one, unchanged. */
bool cli_same_version(const struct stat *a, const struct stat *b);

/* Takes the writer's advisory lock on the whole file, until it is closed. EAGAIN if another process has it. */
int cli_lock(int fd);
/* Whether another process has that lock. Sets `holder` to its ID, or to 0 if that is not known. */
bool cli_is_locked(int fd, pid_t *holder);

#endif
