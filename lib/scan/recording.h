/* A section that is a WAV or EDF file. Its bytes go to a window of their own, and the feed's window gets its rows. */
#ifndef GZS_SCAN_RECORDING_H
#define GZS_SCAN_RECORDING_H

#include "container/recording.h"
#include "stream/source.h"

struct gzs_feed;

struct gzs_feed_recording {
	bool may_be; /* the section starts with the magic number of one, so blocks of any layout belong to it */
	bool is_on;
	bool source_ended;
	uint64_t count; /* of those that have begun, in this input and those before it */
	struct gzs_recording *file;
	struct gzs_buffer header;
	struct gzs_source data;
	uint64_t stray_bytes; /* neither data nor its trailer; the reader of rows takes the count */
};

/* At the start of a survey: looks for a header, and if there is one, turns the section into its rows. */
enum gzs_status gzs_feed_find_recording(struct gzs_feed *feed);
/* Adds rows to the window, or ends the section. Sets `needs_bytes` if it can do neither until more has been read. */
enum gzs_status gzs_feed_convert_recording(struct gzs_feed *feed, bool *needs_bytes);
void gzs_feed_recording_free(struct gzs_feed_recording *recording);

#endif
