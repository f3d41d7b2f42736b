/*
 * Writes Arrow's IPC streaming format: a schema, batches, and an end mark. Only one batch is in memory at a time.
 * Columns may be null, boolean, numbers, strings, binary, dates, times, durations, or dictionaries of those.
 */
#ifndef GZS_CONVERT_ARROW_IPC_H
#define GZS_CONVERT_ARROW_IPC_H

#include "base/buffer.h"
#include "gzs_scan.h"

/* Set the first two members, and zero the rest. */
struct gzs_ipc_writer {
	gzs_write_fn *write;
	void *context;
	struct gzs_buffer metadata, nodes, extents, body; /* of the message that is being made */
	bool is_between_messages;
};

/* GZS_BAD_ARGUMENT, with nothing written, if a column has another type. */
enum gzs_status gzs_ipc_write_schema(struct gzs_ipc_writer *writer, const struct ArrowSchema *schema);
/* Each batch brings its own dictionaries, which replace those before. */
enum gzs_status gzs_ipc_write_batch(struct gzs_ipc_writer *writer, const struct ArrowSchema *schema,
				    const struct ArrowArray *batch);
/* The schema and all batches of `table`, which the caller releases. Its failure gives GZS_IO_FAILED. */
enum gzs_status gzs_ipc_write_stream(struct gzs_ipc_writer *writer, struct ArrowArrayStream *table);
enum gzs_status gzs_ipc_write_end(struct gzs_ipc_writer *writer);

/*
 * Frees the writer's memory. Readers accept a stream that just stops after a batch, so if the end has not been written,
 * this begins a message and leaves it unfinished, which they report.
 */
void gzs_ipc_writer_close(struct gzs_ipc_writer *writer);

#endif
