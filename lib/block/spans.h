/*
 * A block of spans. Each span of the raw bytes goes to a track; the tracks, one after another, are coded as inner
 * blocks. So the messages of one type in a log, the runs of one signal, or like files in an archive are coded together.
 */
#ifndef GZS_BLOCK_SPANS_H
#define GZS_BLOCK_SPANS_H

#include "block/block.h"

#define GZS_SPANS_MAX_TRACKS 65536
#define GZS_SPANS_MAX_SPANS ((size_t)1 << 22)
/* Of blocks of spans within one another, as for an EDF file in a tar. */
#define GZS_SPANS_MAX_DEPTH 2

/* The spans of a block, in the order of its raw bytes. */
struct gzs_span_map {
	size_t track_count;
	size_t count;
	uint32_t *tracks;
	uint32_t *lengths;
};

/* Where each track starts among the joined tracks, and last where they end. In the arena, or NULL. */
size_t *gzs_spans_starts(struct gzs_arena *arena, const struct gzs_span_map *map);
/* The joined tracks, in the arena, or NULL. */
uint8_t *gzs_spans_gather(struct gzs_arena *arena, const struct gzs_span_map *map, const uint8_t *raw);

/* Appends the start of a payload. Inner blocks for all of the joined tracks must follow. */
enum gzs_status gzs_spans_write_map(struct gzs_work *work, int level, const struct gzs_span_map *map,
				    struct gzs_buffer *out);
/* Makes an inner block of the payload that `out` holds from `start` on. */
enum gzs_status gzs_spans_wrap(const struct gzs_block_head *head, bool planar, size_t start, struct gzs_buffer *out);

/* For the table of kinds. Finding the spans takes detection, so the encoder is in detect/structure.h. */
enum gzs_status gzs_spans_decode(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				 size_t payload_bytes, uint8_t *raw);

#endif
