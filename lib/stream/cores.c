/* A strict _POSIX_C_SOURCE hides sched_getaffinity, and on macOS and the BSDs _SC_NPROCESSORS_ONLN too. */
#undef _POSIX_C_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#define _GNU_SOURCE    /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#include "stream/cores.h"

#include "base/bytes.h"
#include "gzs.h"

#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define TEXT_BYTES 4096

/* Gives an empty text if the file cannot be read. */
static char *read_text(const char *path, char text[TEXT_BYTES])
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t bytes = fd < 0 ? 0 : read(fd, text, TEXT_BYTES - 1);
	if (fd >= 0)
		close(fd);
	text[GZS_MAX(bytes, 0)] = '\0';
	return text;
}

static char *read_setting(const char *folder, const char *name, char text[TEXT_BYTES])
{
	char path[TEXT_BYTES];
	int length = snprintf(path, sizeof path, "%s/%s", folder, name);
	return read_text(length < TEXT_BYTES ? path : "", text);
}

/* Version 2 has "QUOTA PERIOD" in one file, and version 1 has them in two. No quota is "max" or -1. */
static unsigned quota_in(const char *folder, bool version_2)
{
	char text[TEXT_BYTES];
	char *rest;
	long long quota = strtoll(read_setting(folder, version_2 ? "cpu.max" : "cpu.cfs_quota_us", text), &rest, 10);
	if (quota <= 0)
		return 0;
	long long period = strtoll(version_2 ? rest : read_setting(folder, "cpu.cfs_period_us", text), NULL, 10);
	return period > 0 ? (unsigned)GZS_MIN((quota - 1) / period + 1, GZS_THREADS_MAX) : 0;
}

static unsigned tighter(unsigned a, unsigned b)
{
	return a && b ? GZS_MIN(a, b) : a + b;
}

/* A container may see only the lower part of its cgroup's path. Then the mount itself, reached last, has its quota. */
static unsigned quota_along(const char *mount, const char *path, bool version_2)
{
	char folder[TEXT_BYTES];
	if (snprintf(folder, sizeof folder, "%s%s%s/", mount, version_2 ? "" : "/cpu", path) >= TEXT_BYTES)
		return 0;
	unsigned cores = 0;
	for (char *slash; (slash = strrchr(folder + strlen(mount), '/'));) {
		*slash = '\0';
		cores = tighter(cores, quota_in(folder, version_2));
	}
	return cores;
}

static bool lists_cpu(char *controllers)
{
	char *rest;
	for (char *name = strtok_r(controllers, ",", &rest); name; name = strtok_r(NULL, ",", &rest))
		if (strcmp(name, "cpu") == 0)
			return true;
	return false;
}

/* Each line of `membership` is NUMBER:CONTROLLERS:PATH. Version 2 names no controllers. */
unsigned gzs_cores_quota(const char *membership, const char *mount)
{
	char text[TEXT_BYTES];
	char *rest;
	unsigned cores = 0;
	for (char *line = strtok_r(read_text(membership, text), "\n", &rest); line;
	     line = strtok_r(NULL, "\n", &rest)) {
		char *controllers = strchr(line, ':');
		char *path = controllers ? strchr(++controllers, ':') : NULL;
		if (!path)
			continue;
		*path++ = '\0';
		bool version_2 = !*controllers;
		if (version_2 || lists_cpu(controllers))
			cores = tighter(cores, quota_along(mount, strcmp(path, "/") == 0 ? "" : path, version_2));
	}
	return cores;
}

unsigned gzs_cores_count(void)
{
	long cores = sysconf(_SC_NPROCESSORS_ONLN);
#ifdef __linux__
	cpu_set_t allowed;
	if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
		cores = CPU_COUNT(&allowed);
	if (cores > 1)
		cores = (long)tighter((unsigned)cores, gzs_cores_quota("/proc/self/cgroup", "/sys/fs/cgroup"));
#endif
	return cores < 1 ? 1 : (unsigned)GZS_MIN(cores, GZS_THREADS_MAX);
}

void gzs_cores_move_away(pthread_t thread)
{
#if defined(__linux__) && !defined(__ANDROID__)
	cpu_set_t allowed;
	const int own = sched_getcpu();
	if (own < 0 || pthread_getaffinity_np(thread, sizeof allowed, &allowed) != 0)
		return;
	cpu_set_t others = allowed;
	CPU_CLR((size_t)own, &others);
	if (CPU_COUNT(&others) && pthread_setaffinity_np(thread, sizeof others, &others) == 0)
		pthread_setaffinity_np(thread, sizeof allowed, &allowed);
#else
	(void)thread;
#endif
}
