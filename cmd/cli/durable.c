/* NetBSD counts fchown and fchmod as X/Open's. */
#define _XOPEN_SOURCE 700 /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
/* macOS shows F_FULLFSYNC and the fractions of a file's times only with this. */
#define _DARWIN_C_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#include "durable.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#ifdef __APPLE__
#define st_atim st_atimespec
#define st_mtim st_mtimespec
#endif

int cli_sync_file(int fd)
{
#ifdef F_FULLFSYNC
	/* On macOS, fsync leaves the data in the drive's own cache. */
	if (fcntl(fd, F_FULLFSYNC) == 0)
		return 0;
#endif
	while (fsync(fd) != 0)
		if (errno != EINTR)
			return errno == EINVAL || errno == ENOTSUP ? 0 : errno;
	return 0;
}

int cli_sync_folder(const char *path)
{
	char folder[PATH_MAX] = ".";
	const char *slash = strrchr(path, '/');
	if (slash)
		snprintf(folder, sizeof folder, "%.*s", (int)(slash + 1 - path), path);
	int fd = open(folder, O_RDONLY);
	if (fd < 0)
		return errno;
	int error = cli_sync_file(fd);
	close(fd);
	return error;
}

void cli_copy_access(int fd, const struct stat *model)
{
	mode_t mode = model->st_mode & 0777;
	/* Only root may give a file away, but its owner may hand it to any group of their own. */
	bool same_group = fchown(fd, model->st_uid, model->st_gid) == 0 || fchown(fd, (uid_t)-1, model->st_gid) == 0;
	/* Another group must not get what was meant for that one, so it gets no more than everybody. */
	if (!same_group)
		mode &= (mode_t)(0707 | (mode & 07) << 3);
	fchmod(fd, mode);
}

void cli_copy_times(int fd, const struct stat *model)
{
	futimens(fd, (struct timespec[]){model->st_atim, model->st_mtim});
}

bool cli_same_version(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino && a->st_size == b->st_size &&
	       a->st_mtim.tv_sec == b->st_mtim.tv_sec && a->st_mtim.tv_nsec == b->st_mtim.tv_nsec;
}

/* Unlike flock, fcntl's locks also keep apart two processes that inherited one descriptor. */
int cli_lock(int fd)
{
	if (fcntl(fd, F_SETLK, &(struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET}) == 0)
		return 0;
	return errno == EACCES ? EAGAIN : errno;
}

bool cli_is_locked(int fd, pid_t *holder)
{
	struct flock lock = {.l_type = F_RDLCK, .l_whence = SEEK_SET};
	bool locked = fcntl(fd, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
	*holder = locked && lock.l_pid > 0 ? lock.l_pid : 0;
	return locked;
}
