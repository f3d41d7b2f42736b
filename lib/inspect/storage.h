/* How streams hold their data: sizes, layouts and codecs, gathered frame by frame. */
#ifndef GZS_INSPECT_STORAGE_H
#define GZS_INSPECT_STORAGE_H

#include "stream/reader.h"

/* The last one stands for all further recipes. */
#define GZS_STORAGE_MAX_CODECS 1024

/* One recipe, as "decimal(delta(bins))", and the totals of the parts that use it. */
struct gzs_codec_use {
	char *name;
	uint64_t parts, values, stored_bytes;
};

/* One column of one block, or all of a block that has no columns. */
struct gzs_part {
	uint16_t codec;
	size_t stored_bytes;
};

struct gzs_column_storage {
	uint64_t values, stored_bytes;
	uint64_t codecs[GZS_STORAGE_MAX_CODECS / 64]; /* a bit for each that it has used */
};

/* Adds `from` to `to`, and empties it. */
void gzs_column_storage_move(struct gzs_column_storage *to, struct gzs_column_storage *from);

struct gzs_storage {
	bool brief; /* set by the caller: long recipes are shortened, and so many count as one */
	uint64_t raw_bytes, stored_bytes, rows, values, blocks, streams;
	struct gzs_buffer metadata; /* of the first stream */
	struct gzs_layout layout;   /* the first that a block had, or bytes */
	bool metadata_differs, layout_differs;

	struct gzs_layout block_layout; /* of the latest block */
	size_t block_columns;           /* that it codes one by one; with none, `whole` is its one part */
	struct gzs_part whole;

	/* By position. Only a schema can say which of them are the same in joined streams. */
	struct {
		struct gzs_part part; /* in the latest block */
		struct gzs_column_storage totals;
	} * columns;
	size_t column_count;
	size_t stream_columns; /* those that have totals; the caller clears this when it has moved them */
	struct gzs_codec_use codecs[GZS_STORAGE_MAX_CODECS];
	size_t codec_count;

	bool stream_has_blocks, stream_has_layout, layout_is_set;
	struct gzs_work work;
	struct gzs_buffer trace;
};

/* Needs zeroed memory. */
void gzs_storage_init(struct gzs_storage *storage);
void gzs_storage_free(struct gzs_storage *storage);
/* Takes the reader's frame, whose payload has been fetched. A failure is recorded in the reader. */
enum gzs_status gzs_storage_add(struct gzs_storage *storage, struct gzs_reader *reader);

/* Makes `*items`, an array of `*count`, at least `wanted` long. New items are zeroed. */
enum gzs_status gzs_array_extend(void *items, size_t *count, size_t wanted, size_t item_bytes);

#endif
