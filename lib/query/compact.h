/* Rewrites logs and joined streams as full blocks, with the same decoded bytes and metadata. See gz-cut(1). */
#ifndef GZS_QUERY_COMPACT_H
#define GZS_QUERY_COMPACT_H

#include "stream/source.h"

struct gzs_compact_options {
	unsigned threads;    /* 0 for all cores */
	size_t memory_limit; /* 0 for none */
	bool recover;
	/* Hears of each fault that is passed. One that only seals an unfinished stream has the status GZS_OK. */
	gzs_fault_fn *report;
	void *report_context;
};

struct gzs_compact;

/* Copies the options. NULL without memory. */
struct gzs_compact *gzs_compact_new(const struct gzs_compact_options *options, gzs_write_fn *write, void *context);
void gzs_compact_free(struct gzs_compact *compact);

/* Takes one input; they count as joined. After a failure all before it has been written, without an end mark. */
enum gzs_status gzs_compact_run(struct gzs_compact *compact, gzs_read_fn *read, void *context);
/* Writes what is left, and the end mark. */
enum gzs_status gzs_compact_end(struct gzs_compact *compact);
/* One line on the last failure; empty if the status says it all. */
const char *gzs_compact_message(const struct gzs_compact *compact);

#endif
