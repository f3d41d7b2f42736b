/*
 * The bytes that rows are read from: raw input, or the decoded blocks of streams. They come in sections, each of one
 * shape. A section ends with its stream, or where the layout or the dialect changes.
 */
#ifndef GZS_SCAN_FEED_H
#define GZS_SCAN_FEED_H

#include "block/records.h"
#include "block/table/load.h"
#include "scan/breaks.h"
#include "scan/recording.h"
#include "scan/rows.h"
#include "schema/survey.h"

struct gzs_section {
	struct gzs_layout layout; /* text if a block or the user said so, and auto if nothing is known */
	size_t lead_bytes;        /* before the first record */
	bool has_plan;            /* a table block has been seen; `plan` is the first with enough rows, or the last */
	bool plan_is_firm;
	struct gzs_table_plan plan;
	struct gzs_line_syntax syntax; /* of its first lines block with a time key, or else with a format */
	enum gzs_encoding encoding;
	bool started;
	bool begins_with_spans; /* which have no layout, so any that it has is a guess of the reader's */
	bool ended;
	bool is_torn;      /* its stream has an end mark, and yet its last row is unfinished */
	bool stalled;      /* its survey waits no longer for a live input */
	uint64_t rows;     /* that the blocks read so far count */
	bool at_row_end;   /* the window ends with a table block that ends a row */
	size_t head_bytes; /* of its first block, before the first row */
};

/* A block that the survey has read. */
struct gzs_kept_block {
	struct gzs_frame frame;
	uint64_t offset, number; /* as the reader had them */
	const uint8_t *payload;
	uint64_t middle;
};

/*
 * A survey reads the first blocks of a section as text. They are kept, and then read once more, so that they too can
 * be skipped, copied or read by column.
 */
struct gzs_replay {
	enum { GZS_REPLAY_OFF, GZS_REPLAY_KEEPING, GZS_REPLAY_ON } state;
	struct gzs_buffer blocks; /* of struct gzs_kept_block */
	struct gzs_arena payloads;
	size_t next;
	/* Where the survey had come to. */
	struct gzs_kept_block reached;
	bool section_ended, ended, held;
	enum gzs_status failure;
};

struct gzs_feed {
	struct gzs_source window; /* of the section; the caller drops what it has read */
	struct gzs_section section;
	struct gzs_meaning meaning; /* that of the options, completed from the stream's metadata */
	uint64_t rows;              /* so far; the caller adds those that it reads from the window */
	bool picking;               /* set by the caller: the section's heads count rows as it does */
	unsigned picked_kind;       /* likewise: the kind of block whose heads do */
	uint32_t header_check;      /* likewise: gzs_line_check of the table's header */
	bool paused;                /* set by the caller, as in `pick`: no more is read until it is cleared */
	uint64_t bytes;             /* decoded or passed over so far */
	uint64_t middle;            /* of the latest block or piece of raw input, among those */
	bool is_stream;
	bool ended;
	enum gzs_status failure; /* that ended the section; it is for the caller to report once the window is read */

	const struct gzs_rows_options *options;
	struct gzs_reader reader; /* of raw input, only its source is used */
	struct gzs_work work;
	struct gzs_buffer block;
	struct gzs_buffer units; /* UTF-16 that is not converted yet */
	struct gzs_feed_recording recording;
	bool opened;
	bool held;         /* the reader's block begins the next section */
	size_t rows_after; /* of the last block, left out behind those in the window */
	struct gzs_breaks breaks;
	bool surveying;
	struct gzs_replay replay;
	size_t skip_bytes; /* of the preamble, still to be passed over in blocks that are read once more */
	/* The section's first block, if that is a table whose rows a survey takes a few at a time. */
	struct gzs_table first_table;
	struct gzs_loaded first_columns; /* in the work's arena */
	size_t sampled_rows;             /* given so far; 0 once all have been */
};

void gzs_feed_init(struct gzs_feed *feed, const struct gzs_rows_options *options, gzs_read_fn *read, gzs_seek_fn *seek,
		   void *context);
/* Makes a new feed take its memory from `budget`. */
void gzs_feed_limit(struct gzs_feed *feed, struct gzs_budget *budget);
void gzs_feed_free(struct gzs_feed *feed);

/* Empties the window and reads the first bytes of the next section. There is none if `ended` is set on entry. */
void gzs_feed_begin(struct gzs_feed *feed);
/* Widens the window to `bytes`, unless the section ends first. */
void gzs_feed_want(struct gzs_feed *feed, size_t bytes);
/* The same, but it does not wait for a live input. */
void gzs_feed_want_sample(struct gzs_feed *feed, size_t bytes);
/* Ends the survey. If blocks may be picked from, goes back to the first. */
void gzs_feed_rewind(struct gzs_feed *feed);
/* Settles the schema of the section that has begun, and drops what comes before its first row. See schema/survey.h. */
enum gzs_status gzs_feed_survey(struct gzs_feed *feed, struct gzs_schema *schema, const struct gzs_schema *before);
/* The same for another table of the section, whose header the window starts with. Its blocks are all read as text. */
enum gzs_status gzs_feed_survey_again(struct gzs_feed *feed, struct gzs_schema *schema,
				      const struct gzs_schema *before);

/* The bytes at the front of the window that are whole rows. */
size_t gzs_feed_whole_bytes(const struct gzs_feed *feed, const struct gzs_schema *schema);

/* Adds decoded bytes to the window. */
enum gzs_status gzs_feed_append(struct gzs_feed *feed, const uint8_t *data, size_t bytes);
/* Reads one frame of a stream, which may add to the window or end the section. */
enum gzs_status gzs_feed_read_frame(struct gzs_feed *feed);

/*
 * Whether a failure, which is still to be reported, may have kept the survey from seeing the table. Recovery might pass
 * it with a mere warning, so there it counts only if no row came before it.
 */
GZS_INLINE bool gzs_feed_has_failed(const struct gzs_feed *feed)
{
	return (feed->replay.state == GZS_REPLAY_ON ? feed->replay.failure : feed->failure) != GZS_OK &&
	       !(feed->options->recover && feed->section.rows);
}

/* Whether the section has broken off, so that a last line without its end is no row. */
GZS_INLINE bool gzs_feed_is_cut(const struct gzs_feed *feed)
{
	return feed->section.ended && (feed->failure != GZS_OK || feed->section.is_torn);
}

/* Leaves the rest of the input unread. */
GZS_INLINE void gzs_feed_stop(struct gzs_feed *feed)
{
	feed->ended = feed->section.ended = true;
}

GZS_INLINE struct gzs_span gzs_feed_text(const struct gzs_feed *feed)
{
	return (struct gzs_span){feed->window.at, feed->window.left};
}

GZS_INLINE enum gzs_status gzs_feed_open_table(struct gzs_feed *feed, struct gzs_table *table)
{
	const struct gzs_frame *frame = &feed->reader.frame;
	if (feed->first_table.loaded && feed->replay.state == GZS_REPLAY_ON) {
		*table = feed->first_table;
		return GZS_OK;
	}
	return gzs_table_open(&feed->work, (struct gzs_span){feed->reader.payload, frame->payload_bytes},
			      frame->block.raw_bytes, table);
}

GZS_INLINE enum gzs_status gzs_feed_open_records(struct gzs_feed *feed, struct gzs_records *records)
{
	const struct gzs_frame *frame = &feed->reader.frame;
	return gzs_records_open(&feed->work, &frame->block, feed->reader.payload, frame->payload_bytes, records);
}

/* Records a fault that was found in the reader's block. */
GZS_INLINE enum gzs_status gzs_feed_blame(struct gzs_feed *feed, enum gzs_status status)
{
	return status == GZS_OK ? GZS_OK : gzs_reader_fail(&feed->reader, status, NULL);
}

#endif
