/*
 * The bytes that rows are read from: raw input, or the decoded blocks of streams. They come in sections, each of one
 * shape. A section ends with its stream, or where the layout or the dialect changes.
 */
#ifndef GZS_ROWS_FEED_H
#define GZS_ROWS_FEED_H

#include "rows/rows.h"
#include "table/table.h"

struct gzs_section {
	struct gzs_layout layout; /* text if a block or the user said so, and auto if nothing is known */
	size_t lead_bytes;        /* before the first record */
	bool has_plan;            /* a table block has been seen; `plan` is the first with enough rows, or the last */
	bool plan_is_firm;
	struct gzs_table_plan plan;
	enum gzs_encoding encoding;
	bool started;
	bool ended;
	bool at_row_end; /* the window ends with a table block that ends a row */
};

/* May deal with the reader's block itself, and says so in `taken`. */
typedef enum gzs_status gzs_shortcut_fn(void *context, struct gzs_reader *reader, bool *taken);

struct gzs_feed {
	struct gzs_source window; /* of the section; the caller drops what it has read */
	struct gzs_section section;
	/* If set, this is offered each block that starts and ends with a row, while the window is empty. */
	gzs_shortcut_fn *shortcut;
	void *shortcut_context;
	bool is_stream;
	bool ended;
	enum gzs_status failure; /* that ended the section; it is for the caller to report once the window is read */

	const struct gzs_rows_options *options;
	struct gzs_reader reader; /* of raw input, only its source is used */
	struct gzs_work work;
	struct gzs_buffer block;
	struct gzs_buffer units; /* UTF-16 that is not converted yet */
	bool opened;
	bool held; /* the reader's block belongs to the next section */
};

void gzs_feed_init(struct gzs_feed *feed, const struct gzs_rows_options *options, gzs_read_fn *read, gzs_seek_fn *seek,
		   void *context);
void gzs_feed_free(struct gzs_feed *feed);

/* Empties the window and reads the first bytes of the next section. There is none if `ended` is set on entry. */
void gzs_feed_begin(struct gzs_feed *feed);
/* Widens the window to `bytes`, unless the section ends first. */
void gzs_feed_want(struct gzs_feed *feed, size_t bytes);
/* Converts the window, and the rest of the section, to UTF-8. */
void gzs_feed_set_encoding(struct gzs_feed *feed, enum gzs_encoding encoding);

/* Leaves the rest of the input unread. */
GZS_INLINE void gzs_feed_stop(struct gzs_feed *feed)
{
	feed->ended = feed->section.ended = true;
}

GZS_INLINE struct gzs_span gzs_feed_text(const struct gzs_feed *feed)
{
	return (struct gzs_span){feed->window.at, feed->window.left};
}

/* Whether two dialects find the same rows and fields. */
GZS_INLINE bool gzs_dialects_split_alike(const struct gzs_dialect *a, const struct gzs_dialect *b)
{
	return a->separator == b->separator && a->columns == b->columns && gzs_line_byte(a) == gzs_line_byte(b);
}

#endif
