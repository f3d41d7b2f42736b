/* Blocks that hold more than one layout: finding their spans, and coding each part as it needs. */
#ifndef GZS_DETECT_STRUCTURE_H
#define GZS_DETECT_STRUCTURE_H

#include "block/spans.h"

/* As gzs_block_encode, but where the plan suspects a structure, the block becomes spans if that is smaller. */
enum gzs_status gzs_structure_encode(struct gzs_work *work, const struct gzs_block_options *options,
				     const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				     struct gzs_buffer *out);

/* The rest is shared by the finders. */

enum gzs_part_coding {
	GZS_PART_BYTES,
	GZS_PART_RECORDS,  /* of the layout */
	GZS_PART_PLANES,   /* each track is one field of the layout */
	GZS_PART_MESSAGES, /* records of `stride` bytes, whose fields are yet to be found */
	GZS_PART_ARRAY,    /* records whose layout is yet to be found */
	GZS_PART_FILE      /* anything: it is split into blocks as a stream would be */
};

/* Tracks that follow one another and are coded together. */
struct gzs_part {
	size_t track_count;
	enum gzs_part_coding coding;
	const struct gzs_layout *layout;
	size_t stride;
};

/* All in the work's arena. A finder that finds nothing leaves `part_count` 0. */
struct gzs_structure {
	struct gzs_span_map map;
	struct gzs_part *parts;
	size_t part_count;
};

/* Makes room for so many spans and parts, and leaves none. */
enum gzs_status gzs_structure_init(struct gzs_work *work, size_t spans, size_t parts, struct gzs_structure *structure);
/* Appends a span, unless it is empty. */
void gzs_structure_add_span(struct gzs_structure *structure, size_t track, size_t bytes);
/* Appends a part, and returns its first track. */
size_t gzs_structure_add_part(struct gzs_structure *structure, struct gzs_part part);

typedef enum gzs_status gzs_structure_find(struct gzs_work *work, const struct gzs_block_plan *plan, const uint8_t *raw,
					   struct gzs_structure *structure);

/* The signals of EDF; the members of a tar; messages of several types; arrays of several types; bursts of samples. */
gzs_structure_find gzs_find_signals, gzs_find_members, gzs_find_messages, gzs_find_regions, gzs_find_bursts;

#endif
