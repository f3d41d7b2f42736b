/* One of several runs of whole blocks, about equal in decoded size, that together are the input. */
#ifndef GZS_QUERY_SHARD_H
#define GZS_QUERY_SHARD_H

#include "base/budget.h"
#include "query/sink.h"
#include "stream/loss.h"
#include "stream/reader.h"

#define GZS_SHARDS_MAX 1000000000

/* Zeroed but for the members above total_bytes. The caller makes and frees the sink. */
struct gzs_shard {
	uint32_t index; /* from 1 */
	uint32_t count;
	struct gzs_budget budget; /* with a limit of 0 for none */
	/* If set, damage is passed, and this hears of it. What lost nothing has the status GZS_OK. */
	gzs_fault_fn *recover;
	void *context;
	uint64_t total_bytes; /* of all inputs, decoded */
	struct gzs_sink sink;

	uint64_t bytes; /* passed so far */
	bool taking;
	bool written;
	bool in_row; /* the last block copied ends inside a row */
	struct gzs_loss loss;
};

/* Adds the reader's input to total_bytes, from its heads alone. A fault ends that; the next call reports it. */
void gzs_shard_measure(struct gzs_shard *shard, struct gzs_reader *reader);
/* Copies the blocks that belong to the shard. It can be called again after a failure that is resumable. */
enum gzs_status gzs_shard_copy(struct gzs_shard *shard, struct gzs_reader *reader);
enum gzs_status gzs_shard_end(struct gzs_shard *shard);

#endif
