/*
 * The start of a stream, decoded, and what its blocks say that it holds. Compaction decides from this how to encode it.
 */
#ifndef GZS_QUERY_OPENING_H
#define GZS_QUERY_OPENING_H

#include "stream/reader.h"

/* What a block with rows holds. */
struct gzs_content_shape {
	unsigned kind;              /* GZS_BLOCK_STORED if nothing is known */
	struct gzs_layout layout;   /* of records */
	struct gzs_dialect dialect; /* of a table */
	size_t lead_bytes;          /* before its first whole row */
	bool lead_ends_row;         /* those are the rest of a data row */
};

/* A zeroed struct is empty. */
struct gzs_stream_opening {
	struct gzs_buffer metadata;
	struct gzs_buffer bytes;
	struct gzs_content_shape shape; /* of the first block with rows */
	bool varies;                    /* a later block has another shape */
	size_t header_bytes;            /* before the first row */
};

/* Sets the shape of the reader's block, whose payload has been fetched. */
enum gzs_status gzs_content_shape_find(struct gzs_work *work, const struct gzs_reader *reader,
				       struct gzs_content_shape *shape);
/* Whether both have rows that are split in the same way. */
bool gzs_content_shapes_alike(const struct gzs_content_shape *a, const struct gzs_content_shape *b);

/* Empties the opening, for a stream with this metadata. */
enum gzs_status gzs_stream_opening_begin(struct gzs_stream_opening *opening, const struct gzs_buffer *metadata);
enum gzs_status gzs_stream_opening_add(struct gzs_stream_opening *opening, const struct gzs_content_shape *shape,
				       struct gzs_span bytes);
/* Whether readers find the same rows in `next` if it goes on in the stream that `first` opened. */
bool gzs_stream_opening_continues(const struct gzs_stream_opening *first, const struct gzs_stream_opening *next);
/*
 * The layout to encode the stream with: its own where that is certain, so that `gz-enc -t` still holds, or else auto.
 */
void gzs_stream_opening_layout(const struct gzs_stream_opening *opening, struct gzs_layout *layout);
void gzs_stream_opening_free(struct gzs_stream_opening *opening);

#endif
