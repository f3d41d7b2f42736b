#include "temporary.h"

#include "cli.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct temporary {
	FILE *file;
	bool reading;
};

static const char *folder(void)
{
	const char *name = getenv("TMPDIR");
	return name && *name ? name : "/tmp";
}

void *cli_temporary_open(void)
{
	char path[4096];
	if ((size_t)snprintf(path, sizeof path, "%s/gz-XXXXXX", folder()) >= sizeof path)
		return NULL;
	int fd = mkstemp(path);
	if (fd < 0)
		return NULL;
	unlink(path);
	struct temporary *temporary = calloc(1, sizeof *temporary);
	if (temporary && (temporary->file = fdopen(fd, "w+b")))
		return temporary;
	free(temporary);
	close(fd);
	return NULL;
}

static void check(bool succeeded)
{
	if (!succeeded)
		cli_fail("a temporary file in %s: %s", folder(), strerror(errno));
}

void cli_temporary_write(void *file, const void *data, size_t bytes)
{
	check(fwrite(data, bytes, 1, ((struct temporary *)file)->file) == 1);
}

void cli_temporary_read(void *file, void *data, size_t bytes)
{
	struct temporary *temporary = file;
	check(temporary->reading || fseek(temporary->file, 0, SEEK_SET) == 0);
	temporary->reading = true;
	check(fread(data, bytes, 1, temporary->file) == 1);
}

void cli_temporary_close(void *file)
{
	fclose(((struct temporary *)file)->file);
	free(file);
}
