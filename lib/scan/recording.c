#include "scan/feed.h"

#include <stdlib.h>

/* A WAV file may have a picture before its samples. */
#define HEADER_MAX_BYTES ((size_t)16 << 20)
#define STEP_BYTES ((size_t)256 << 10)

/* Reads on until the header is whole. */
static bool read_header(struct gzs_feed *feed, struct gzs_container *container)
{
	const struct gzs_source *window = &feed->window;
	while (!gzs_container_read(window->at, window->left, container)) {
		const size_t had = window->left;
		if (had >= HEADER_MAX_BYTES || container->header_bytes <= had)
			return false;
		gzs_feed_want(feed, had + 1);
		if (window->left == had)
			return false;
	}
	return true;
}

enum gzs_status gzs_feed_find_recording(struct gzs_feed *feed)
{
	struct gzs_feed_recording *recording = &feed->recording;
	if (!feed->is_stream && feed->options->layout.kind != GZS_LAYOUT_AUTO)
		return GZS_OK;
	const struct gzs_container_format *format = gzs_container_sniff(feed->window.at, feed->window.left);
	if (!format || !format->name_channel)
		return GZS_OK;
	struct gzs_recording *file = recording->file = recording->file ? recording->file : malloc(sizeof *file);
	if (!file)
		return GZS_NO_MEMORY;
	struct gzs_container container;
	recording->may_be = true;
	recording->is_on = read_header(feed, &container) && gzs_recording_init(file, &container);
	recording->may_be = recording->is_on;
	if (!recording->is_on)
		return GZS_OK;
	if (++recording->count == 2 && feed->meaning.warn)
		feed->meaning.warn(feed->meaning.warn_context,
				   "a further recording follows, whose time starts at 0 again");
	gzs_buffer_clear(&recording->header);
	gzs_buffer_put(&recording->header, feed->window.at, container.header_bytes);
	gzs_source_drop(&feed->window, container.header_bytes);
	gzs_source_drop(&recording->data, recording->data.left);
	const struct gzs_source rows = recording->data;
	recording->data = feed->window;
	feed->window = rows;
	recording->source_ended = feed->section.ended;
	feed->section.ended = false;
	feed->section.layout = file->row;
	feed->section.lead_bytes = 0;
	return gzs_buffer_status(&recording->header);
}

/* After the data comes the trailer, and nothing else should. */
static void pass_rest(struct gzs_feed_recording *recording)
{
	uint64_t *trailer = &recording->file->container.trailer_bytes;
	const size_t bytes = recording->data.left;
	const uint64_t partial = GZS_MIN(bytes, recording->file->bytes_left),
		       known = GZS_MIN(bytes - partial, *trailer);
	recording->file->bytes_left -= partial;
	*trailer -= known;
	recording->stray_bytes += bytes - known;
	gzs_source_drop(&recording->data, bytes);
}

enum gzs_status gzs_feed_convert_recording(struct gzs_feed *feed, bool *needs_bytes)
{
	struct gzs_feed_recording *recording = &feed->recording;
	struct gzs_recording *file = recording->file;
	const size_t stride = file->row.record_bytes, most = STEP_BYTES / stride + 1;
	uint8_t *room = gzs_source_room(&feed->window, most * stride);
	if (!room)
		return GZS_NO_MEMORY;
	size_t used;
	const size_t count = gzs_recording_rows(file, recording->data.at, recording->data.left, &used, room, most);
	gzs_source_drop(&recording->data, used);
	gzs_source_commit(&feed->window, count * stride);
	*needs_bytes = !count && !recording->source_ended;
	if (count)
		return GZS_OK;
	const bool is_short = recording->data.left < file->bytes_left;
	if (recording->source_ended && is_short && file->container.data_bytes != GZS_CONTAINER_TO_THE_END &&
	    feed->failure == GZS_OK && feed->meaning.warn)
		feed->meaning.warn(feed->meaning.warn_context, "the recording is shorter than its header says");
	if (recording->source_ended || !is_short)
		pass_rest(recording);
	feed->section.ended = recording->source_ended;
	return GZS_OK;
}

void gzs_feed_recording_free(struct gzs_feed_recording *recording)
{
	free(recording->file);
	gzs_buffer_free(&recording->header);
	gzs_buffer_free(&recording->data.buffer);
}
