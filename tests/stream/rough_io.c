/* Preloaded into a tool, this makes its standard input and output non-blocking, short, and often interrupted. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#include <errno.h>
#include <fcntl.h>
#include <sys/uio.h>
#include <unistd.h>

__attribute__((constructor)) static void stop_blocking(void)
{
	for (int fd = STDIN_FILENO; fd <= STDOUT_FILENO; fd++)
		fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK);
}

static ssize_t roughly(ssize_t (*move)(int, const struct iovec *, int), int fd, struct iovec part)
{
	static unsigned calls;
	if (fd <= STDOUT_FILENO) {
		size_t most = 1 + ++calls * 7919 % 3001;
		if (calls % 5 < 2) {
			errno = calls % 5 ? EINTR : EAGAIN;
			return -1;
		}
		if (part.iov_len > most)
			part.iov_len = most;
	}
	return move(fd, &part, 1);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
ssize_t read(int fd, void *data, size_t bytes)
{
	return roughly(readv, fd, (struct iovec){data, bytes});
}

ssize_t write(int fd, const void *data, size_t bytes)
{
	return roughly(writev, fd, (struct iovec){(void *)data, bytes});
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
