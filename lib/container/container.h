/* Files whose header describes the numbers that follow it: NumPy's .npy, WAV, and EDF with its 24-bit form BDF. */
#ifndef GZS_CONTAINER_CONTAINER_H
#define GZS_CONTAINER_CONTAINER_H

#include "base/arena.h"
#include "base/layout.h"

/* As many as EDFbrowser and EDFlib take. */
#define GZS_SIGNALS_MAX 640
#define GZS_CONTAINER_MAGIC_BYTES 12
#define GZS_CHANNEL_NAME_BYTES 32
#define GZS_CONTAINER_TO_THE_END UINT64_MAX

/* A data record that holds a run of samples of each signal in turn. */
struct gzs_signals {
	size_t count; /* 0 if the data is plain rows */
	size_t record_bytes;
	uint32_t samples[GZS_SIGNALS_MAX];
	bool is_text[GZS_SIGNALS_MAX]; /* the annotations of EDF+ */
};

struct gzs_container_format;

struct gzs_container {
	const struct gzs_container_format *format;
	size_t header_bytes;
	uint64_t data_bytes;    /* or GZS_CONTAINER_TO_THE_END, from a recorder that could not know */
	uint64_t trailer_bytes; /* after the data */
	/* A row: one sample of each channel. With signals, one sample of any of them. Of a .npy file, an element. */
	struct gzs_layout layout;
	struct gzs_signals signals;
	/* `rows` rows, or with signals that many data records, take `nanos`. Both are 0 if there is no rate. */
	struct {
		uint64_t rows, nanos;
	} pace;
	uint32_t speakers; /* of WAV: a bit for each place that a channel is meant for, or 0 */
	bool has_gaps;     /* time may jump between data records */
};

struct gzs_container_format {
	const char *name;
	/* Whether a header may start so. It takes GZS_CONTAINER_MAGIC_BYTES or more. */
	bool (*begins)(const uint8_t *data);
	/*
	 * For `data` that begins so, and a zeroed `container`. False unless `data` starts with a whole header that
	 * makes sense.
	 */
	bool (*read)(const uint8_t *data, size_t bytes, struct gzs_container *container);
	/* Only a recording has this: channels that were sampled at a rate. See container/recording.h. */
	void (*name_channel)(const struct gzs_container *container, const uint8_t *header, size_t channel,
			     char name[GZS_CHANNEL_NAME_BYTES]);
};

extern const struct gzs_container_format gzs_container_npy, gzs_container_wav, gzs_container_edf;

/* The format whose magic number `data` starts with, or NULL. */
const struct gzs_container_format *gzs_container_sniff(const uint8_t *data, size_t bytes);
/*
 * False unless `data` starts with the whole header of one of those formats. If it begins as a recording does, and more
 * bytes could make that a header, container->header_bytes is then above `bytes`.
 */
bool gzs_container_read(const uint8_t *data, size_t bytes, struct gzs_container *container);

/* A number of EDF's, without a minus and between blanks, in billionths. UINT64_MAX for anything else. */
uint64_t gzs_edf_billionths(const uint8_t *at, size_t bytes);

#endif
