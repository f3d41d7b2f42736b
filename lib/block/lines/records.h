/* A block's text, divided into records. Records with the same fixed text share a skeleton. */
#ifndef GZS_BLOCK_LINES_RECORDS_H
#define GZS_BLOCK_LINES_RECORDS_H

#include "block/lines/format.h"
#include "block/lines/token.h"

#define GZS_NODE_GUESSES 4

/* One distinct token, with the key that it has there. */
struct gzs_node {
	struct gzs_token token;
	struct gzs_key key;
	uint32_t place; /* numbers the keys that are the same for the purpose of ending a record */
	bool starts_line;
	uint8_t spelling;                   /* of its first value: see spelling_of */
	uint8_t closer;                     /* the byte after its last value, if that was plain; else 0 */
	uint32_t guesses[GZS_NODE_GUESSES]; /* the nodes that came next, the latest first; 0 for none */
};

struct gzs_skeleton {
	uint32_t first; /* in `listed` */
	uint32_t nodes;
	uint32_t records;
};

/* All of it is in the arena. */
struct gzs_lines_records {
	struct gzs_span text; /* a copy, with slack */

	struct gzs_node *nodes; /* from 1 */
	size_t node_count;
	size_t fixed_bytes; /* of the nodes */

	struct gzs_skeleton *skeletons;
	size_t skeleton_count;
	uint32_t *listed; /* the nodes of one skeleton after another */
	size_t listed_count;

	uint32_t *kinds; /* the skeleton of each record */
	size_t count;

	/* The value of each token, in the order of the text; empty if it has none. */
	uint32_t *starts;
	uint32_t *lengths;
	size_t token_count;
};

/* Leaves `count` 0 if the text has more tokens or more variety than a block can hold. */
enum gzs_status gzs_lines_find_records(struct gzs_arena *arena, struct gzs_span raw, struct gzs_lines_records *records);

/* Whether values of this kind go to a column. */
GZS_INLINE bool gzs_token_has_cell(enum gzs_token_kind kind)
{
	return kind != GZS_TOKEN_END && kind < GZS_TOKEN_XOR;
}

/* Equal for values that belong in one column. Without `scoped`, for more of them. */
uint64_t gzs_node_column_hash(const struct gzs_node *node, bool scoped);

#endif
