/* realpath is an X/Open function. */
#define _XOPEN_SOURCE 700 /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#include "place.h"

#include "cli.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int cli_place_open(struct cli_place *place, const char *path, int *fd)
{
	static const char pattern[] = ".gzs-XXXXXX";
	if (!realpath(path, place->target) && snprintf(place->target, PATH_MAX, "%s", path) >= PATH_MAX)
		return ENAMETOOLONG;
	const char *slash = strrchr(place->target, '/');
	size_t folder = slash ? (size_t)(slash + 1 - place->target) : 0;
	if (folder + sizeof pattern > PATH_MAX)
		return ENAMETOOLONG;
	memcpy(place->temporary, place->target, folder);
	memcpy(place->temporary + folder, pattern, sizeof pattern);
	*fd = mkstemp(place->temporary);
	place->unfinished = *fd >= 0;
	return *fd < 0 ? errno : 0;
}

/* link refuses a file that appeared meanwhile. Where there are no links, a last look and rename have to do. */
int cli_place_commit(struct cli_place *place, bool replace)
{
	struct stat about;
	if (!replace && link(place->temporary, place->target) == 0) {
		cli_place_discard(place);
		return 0;
	}
	if (!replace && (errno == EEXIST || lstat(place->target, &about) == 0))
		return EEXIST;
	if (rename(place->temporary, place->target) != 0)
		return errno;
	place->unfinished = 0;
	return 0;
}

void cli_place_discard(struct cli_place *place)
{
	if (place->unfinished)
		unlink(place->temporary);
	place->unfinished = 0;
}

const char *cli_place_error_text(int error)
{
	return error == EEXIST ? "already exists; replace it with -f" : strerror(error);
}

static bool is_same_file(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

const char *cli_place_obstacle(const char *path, const struct stat *input)
{
	struct stat about;
	if (!cli.force && lstat(path, &about) == 0)
		return cli_place_error_text(EEXIST);
	if (stat(path, &about) != 0)
		return errno == ENOENT ? NULL : strerror(errno);
	if (is_same_file(&about, input))
		return "is also an input";
	return S_ISREG(about.st_mode) ? NULL : "not a regular file";
}

static bool is_regular_operand(const char *path, struct stat *about)
{
	return (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, about) : stat(path, about)) == 0 &&
	       S_ISREG(about->st_mode);
}

bool cli_is_operand(const struct stat *file)
{
	struct stat input;
	for (int i = 0; i < cli.file_count && S_ISREG(file->st_mode); i++)
		if (is_regular_operand(cli.files[i], &input) && is_same_file(&input, file))
			return true;
	return false;
}

mode_t cli_new_file_mode(void)
{
	mode_t mask = umask(0);
	umask(mask);
	mode_t mode = 0666 & ~mask;
	struct stat input;
	for (int i = 0; i < cli.file_count; i++)
		if (is_regular_operand(cli.files[i], &input))
			mode &= (mode_t)(0622 | (input.st_mode & 044));
	return mode;
}
