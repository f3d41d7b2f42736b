#include "scan/feed.h"
#include "stream/gap.h"

#define DAY_SECONDS 86400
/* This much of a line shows its shape, however it ends. */
#define LONG_LINE_BYTES 65536

static void warn(const struct gzs_feed *feed, const char *message)
{
	const struct gzs_meaning *meaning = &feed->options->meaning;
	if (meaning->warn)
		meaning->warn(meaning->warn_context, message);
}

/*
 * A live writer marks a row that its input left unfinished. If anything follows, the writer was interrupted or started
 * again. If nothing does, the input may as well have been a file without a last line end.
 */
enum gzs_status gzs_breaks_see_end(struct gzs_feed *feed)
{
	struct gzs_reader *reader = &feed->reader;
	if (!reader->in_row)
		return GZS_OK;
	const enum gzs_status status = gzs_source_want(&reader->source, reader->to_skip + 1);
	if (status != GZS_TRUNCATED) {
		feed->section.is_torn = true;
		return status;
	}
	if (feed->section.layout.kind != GZS_LAYOUT_RECORDS)
		warn(feed, "the log's last line has no line end, and is taken as whole");
	return GZS_OK;
}

size_t gzs_breaks_sure_bytes(const struct gzs_feed *feed)
{
	const struct gzs_span text = gzs_feed_text(feed);
	const bool is_all = feed->section.ended && !gzs_feed_is_cut(feed);
	if (is_all || !feed->is_stream || feed->section.layout.kind == GZS_LAYOUT_RECORDS)
		return text.bytes;
	for (size_t end = text.bytes; text.bytes - end < LONG_LINE_BYTES; end--)
		if (!end || text.at[end - 1] == '\n' || text.at[end - 1] == '\r')
			return end;
	return text.bytes;
}

/* Sets a bound in the terms of a block's range. False if only the table's schema could say how. */
static bool convert_bound(const struct gzs_feed *feed, struct gzs_time_bound bound, struct gzs_instant *at)
{
	const struct gzs_block_head *head = &feed->reader.frame.block;
	const unsigned range = head->flags & GZS_TIME_MASK;
	*at = bound.at;
	if (range != GZS_TIME_NUMBER || bound.kind != GZS_BOUND_DATE)
		return (range == GZS_TIME_SECONDS && bound.kind == GZS_BOUND_DATE) ||
		       (range == GZS_TIME_NUMBER && bound.kind == GZS_BOUND_NUMBER);
	enum gzs_time_unit unit = feed->meaning.time_unit;
	if (!unit)
		unit = gzs_time_unit_of_epoch(head->time_min, head->time_max);
	return unit && !feed->meaning.time_origin && gzs_instant_to_count(bound.at, unit, at);
}

static int64_t start_of_day(int64_t seconds)
{
	return seconds - (seconds % DAY_SECONDS + DAY_SECONDS) % DAY_SECONDS;
}

/*
 * Whether the head of the reader's block shows that none of its rows is wanted. The damage may have taken the top of
 * the table, so there is no schema to ask. Dates are widened to whole days, as further columns may hold the time of
 * day.
 */
static bool is_unwanted(const struct gzs_feed *feed)
{
	const struct gzs_rows_options *options = feed->options;
	const struct gzs_meaning *given = &options->meaning;
	const struct gzs_block_head *head = &feed->reader.frame.block;
	if (*given->time_column || *given->time_format || given->date_order || given->decimal || given->separator ||
	    (head->flags & (GZS_BEGINS_IN_ROW | GZS_ENDS_IN_ROW)))
		return false;
	struct gzs_instant first = {head->time_min, 0}, last = {head->time_max, GZS_SECOND_NANOS - 1}, bound;
	if ((head->flags & GZS_TIME_MASK) == GZS_TIME_SECONDS) {
		if (first.seconds < INT64_MIN + DAY_SECONDS || last.seconds > INT64_MAX - DAY_SECONDS)
			return false;
		first.seconds = start_of_day(first.seconds);
		last.seconds = start_of_day(last.seconds) + DAY_SECONDS - 1;
	}
	return (convert_bound(feed, options->from, &bound) && gzs_instant_before(last, bound)) ||
	       (convert_bound(feed, options->to, &bound) && !gzs_instant_before(first, bound));
}

/* Whether the fault lies in the payload of a block whose head is intact and in its place. */
static bool is_in_payload(const struct gzs_reader *reader)
{
	return reader->frame.kind == GZS_FRAME_BLOCK && reader->frame.block.raw_bytes &&
	       reader->fault.detail.block == reader->blocks && reader->source.offset == reader->offset;
}

/* The next head must lie just behind the block. If the damage reaches further, that is a failure of its own. */
static bool excuse(struct gzs_feed *feed, enum gzs_status status)
{
	struct gzs_reader *reader = &feed->reader;
	if (status != GZS_CORRUPT || !is_in_payload(reader) || !is_unwanted(feed))
		return false;
	gzs_fault_append(&reader->fault, "; passed over, as its times are not wanted");
	warn(feed, reader->fault.message);
	reader->to_skip = reader->frame.head_bytes + reader->frame.payload_bytes;
	reader->accepted = feed->breaks.passing = true;
	feed->rows += reader->frame.block.rows;
	return true;
}

/* Reads on to the next intact frame, which tells what was lost. That account becomes the reader's fault. */
static enum gzs_status recover(struct gzs_feed *feed)
{
	struct gzs_reader *reader = &feed->reader;
	struct gzs_loss *loss = &feed->breaks.loss;
	gzs_loss_add_damage(loss, &reader->fault, is_in_payload(reader) ? &reader->frame : NULL);
	enum gzs_status status;
	do {
		if (!reader->resumable)
			gzs_reader_resync(reader);
		status = gzs_reader_next(reader);
		if (status == GZS_OK && reader->frame.kind == GZS_FRAME_BLOCK)
			status = gzs_reader_payload(reader);
	} while (gzs_status_is_damage(status));
	GZS_TRY(status);
	gzs_fault_copy(&reader->fault, gzs_loss_add_good(loss, &reader->frame, reader->offset));
	/* This block may yet fail to decode, so only what comes before it is known to be good. */
	loss->good.block = (struct gzs_block_head){0};
	if (reader->fault.detail.lost_rows != GZS_UNKNOWN)
		feed->rows += reader->fault.detail.lost_rows;
	feed->breaks.fetched = true;
	feed->breaks.after_gap = reader->frame.kind == GZS_FRAME_BLOCK;
	feed->ended = false;
	if (loss->is_real)
		return reader->fault.detail.status;
	warn(feed, reader->fault.message);
	return GZS_OK;
}

enum gzs_status gzs_breaks_pass(struct gzs_feed *feed)
{
	const enum gzs_status status = feed->failure;
	if (!gzs_status_is_damage(status) || feed->reader.fault.detail.status != status)
		return status;
	if (excuse(feed, status)) {
		feed->ended = false;
		return GZS_OK;
	}
	if (!feed->options->recover)
		return status;
	feed->ended = true;
	return recover(feed);
}

enum gzs_status gzs_breaks_see_block(struct gzs_feed *feed, bool *skips, size_t *rest_bytes)
{
	struct gzs_reader *reader = &feed->reader;
	struct gzs_breaks *breaks = &feed->breaks;
	*rest_bytes = 0;
	*skips = breaks->passing = breaks->passing && is_unwanted(feed);
	if (*skips) {
		feed->rows += reader->frame.block.rows;
		return gzs_reader_skip(reader);
	}
	if (!breaks->after_gap)
		return GZS_OK;
	GZS_TRY(gzs_reader_decode(reader, &feed->work, &feed->block));
	GZS_TRY(gzs_gap_row_rest(reader, &feed->work, (struct gzs_span){feed->block.data, feed->block.size}, rest_bytes,
				 &breaks->after_gap));
	*skips = breaks->after_gap;
	feed->rows += *rest_bytes && reader->frame.block.rows;
	return GZS_OK;
}
