/* Tries every level and codec on some raw input. */
#ifndef GZS_INSPECT_COMPARE_H
#define GZS_INSPECT_COMPARE_H

#include "query/print.h"
#include "stream/source.h"

/* Of longer input only this much is read. */
#define GZS_COMPARE_MAX_BYTES ((size_t)64 << 20)
/* The plain read, the levels and the named codecs. */
#define GZS_COMPARE_MAX_TRIALS (1 + GZS_LEVEL_MAX + GZS_CODEC_TRIPACK)

/* A time of 0 was not measured. */
struct gzs_trial {
	const char *codec; /* "read" for the plain read */
	int level;         /* 0 with a named codec */
	size_t stored_bytes;
	double encode_seconds;
	double decode_seconds;
};

struct gzs_comparison {
	size_t raw_bytes;
	bool whole; /* that was all of the input */
	size_t count;
	struct gzs_trial trials[GZS_COMPARE_MAX_TRIALS];
};

/*
 * Changes the level and codec of `encoder`, and keeps its other options. Codecs that cannot take the input are left
 * out. `seek` may be NULL. GZS_CORRUPT means that a stream did not decode to the input.
 */
enum gzs_status gzs_compare(struct gzs_encoder *encoder, gzs_read_fn *read, gzs_seek_fn *seek, void *context,
			    struct gzs_comparison *comparison);
void gzs_comparison_print(const struct gzs_comparison *comparison, const char *name, enum gzs_medium medium,
			  struct gzs_buffer *out);

#endif
