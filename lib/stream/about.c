#include "gzs_scan.h"

const char *gzs_version(void)
{
	return GZS_VERSION;
}

const char *gzs_status_text(enum gzs_status status)
{
	static const char *const texts[] = {
		[GZS_OK] = "success",
		[GZS_NO_MEMORY] = "out of memory",
		[GZS_BAD_ARGUMENT] = "invalid argument",
		[GZS_NOT_A_STREAM] = "not a gzs stream",
		[GZS_TRUNCATED] = "unexpected end of input",
		[GZS_CORRUPT] = "damaged data",
		[GZS_NEWER] = "written by a newer gz",
		[GZS_OVER_LIMIT] = "a size is over its limit",
		[GZS_NO_ROOM] = "output buffer too small",
		[GZS_IO_FAILED] = "read or write failed",
		[GZS_AMBIGUOUS] = "the data is ambiguous",
	};
	return (size_t)status < sizeof texts / sizeof *texts ? texts[status] : "unknown status";
}

const char *gzs_codec_name(enum gzs_codec codec)
{
	static const char *const names[] = {"auto", "store", "gorilla", "gorilla-rle", "gorilla32", "tripack"};
	return (size_t)codec < sizeof names / sizeof *names ? names[codec] : NULL;
}
