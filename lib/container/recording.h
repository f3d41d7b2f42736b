/*
 * The data of a WAV or EDF file as plain records: a field for each channel, in the machine's usual widths, and last the
 * time as an f64 of seconds from the start. Signals of different rates share the rows, and are NaN between samples.
 */
#ifndef GZS_CONTAINER_RECORDING_H
#define GZS_CONTAINER_RECORDING_H

#include "container/container.h"

struct gzs_recording {
	struct gzs_container container;
	struct gzs_layout row;
	uint64_t bytes_left;            /* of the data */
	uint64_t done;                  /* rows, or with signals data records */
	bool is_dense[GZS_SIGNALS_MAX]; /* the signal has a sample in every row */
	uint32_t next[GZS_SIGNALS_MAX]; /* its next sample in the present data record */
};

/* False if there are no channels, or too many for a record. */
bool gzs_recording_init(struct gzs_recording *recording, const struct gzs_container *container);

/*
 * Makes up to `most` rows from the front of `data`, and returns how many: 0 if it takes more data, or there is no more.
 * The caller drops `used` bytes before the next call.
 */
size_t gzs_recording_rows(struct gzs_recording *recording, const uint8_t *data, size_t bytes, size_t *used,
			  uint8_t *rows, size_t most);

/* The name of a field, without blanks around it. It may be empty. */
void gzs_recording_name(const struct gzs_container *container, const uint8_t *header, size_t field,
			char name[GZS_CHANNEL_NAME_BYTES]);

#endif
