/* What a caller of <gzs_scan.h> has asked for, and one pass over its inputs. */
#ifndef GZS_SCAN_ARROW_REQUEST_H
#define GZS_SCAN_ARROW_REQUEST_H

#include "base/float_mode.h"
#include "gzs_scan.h"
#include "scan/scan.h"

#include <stdatomic.h>

#define GZS_SCAN_MESSAGE_BYTES 1024

/* A file, some memory, or callbacks. */
struct gzs_scan_input {
	char *path;
	struct gzs_span memory;
	gzs_read_fn *read;
	gzs_seek_fn *seek;
	void *context;
	bool can_repeat;
};

struct gzs_scan {
	atomic_uint users; /* the caller, and each open stream */
	bool is_opened;
	struct gzs_buffer inputs;     /* of struct gzs_scan_input */
	struct gzs_buffer columns;    /* each with a NUL after it */
	struct gzs_buffer conditions; /* likewise */
	struct gzs_scan_options options;
	uint32_t shard, shard_count;
	gzs_warn_fn *warn;
	void *warn_context;
	gzs_interrupt_fn *interrupt;
	void *interrupt_context;
	bool recovers;    /* the caller has asked for that; a tool sets it in the options, and so gets a failure */
	bool names_flags; /* for a tool: messages name options as its command line has them */
	char message[GZS_SCAN_MESSAGE_BYTES];
};

GZS_INLINE const struct gzs_scan_input *gzs_scan_inputs(const struct gzs_scan *scan, size_t *count)
{
	*count = scan->inputs.size / sizeof(struct gzs_scan_input);
	return (const struct gzs_scan_input *)(const void *)scan->inputs.data;
}

/* Whether every input can be read more than once. */
bool gzs_scan_can_repeat(const struct gzs_scan *scan);

/* Formats a message for the caller, in which "--date-order" has become "date-order". Returns `status`. */
enum gzs_status gzs_scan_say(const struct gzs_scan *scan, char message[GZS_SCAN_MESSAGE_BYTES], enum gzs_status status,
			     const char *format, ...) __attribute__((format(printf, 4, 5)));

/* What all passes for one stream know of its caller. */
struct gzs_caller {
	struct gzs_float_mode mode;     /* for callbacks */
	struct gzs_dictionary warnings; /* that it has heard, from any pass */
	bool has_interrupted;
};

/* The batches of all inputs in turn. Several passes may share an input, since each seeks before it reads. */
struct gzs_pass {
	const struct gzs_scan *scan;
	struct gzs_caller *caller;
	struct gzs_scanner *scanner;
	bool is_quiet; /* it only looks ahead */
	bool has_warned_of_long_row;
	size_t next;    /* input */
	bool is_inside; /* the one before that */
	int fd;
	int error; /* the errno of a failed read */
	uint64_t offset;
	enum gzs_status damage; /* the first that it went past, for the end */
	char message[GZS_SCAN_MESSAGE_BYTES];
};

enum gzs_status gzs_pass_begin(struct gzs_pass *pass, const struct gzs_scan *scan,
			       const struct gzs_scan_options *options, struct gzs_caller *caller);
/* As gzs_scanner_next. A failure sets the pass's message. */
enum gzs_status gzs_pass_next(struct gzs_pass *pass, struct gzs_batch **batch);
/* Also takes a zeroed pass, and leaves one. */
void gzs_pass_end(struct gzs_pass *pass);

/* Sets the pass's message, with the name of the present input, and returns `status`. */
enum gzs_status gzs_pass_fail(struct gzs_pass *pass, enum gzs_status status, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
void gzs_pass_warn(struct gzs_pass *pass, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
