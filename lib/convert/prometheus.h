/* The chunks of Prometheus, for the reader of a whole block. */
#ifndef GZS_CONVERT_PROMETHEUS_H
#define GZS_CONVERT_PROMETHEUS_H

#include "convert/model.h"

#define GZS_PROMETHEUS_CRC_BYTES 4

/* Times in milliseconds, both included. */
struct gzs_prometheus_span {
	int64_t first, last;
};

/* The series that chunks are being read into. */
struct gzs_prometheus_series {
	bool indexed; /* the caller begins each series; otherwise a chunk that goes back in time begins one */
	bool one_of_many;
	bool begun;
	uint64_t points;
	int64_t last_time;
	const struct gzs_prometheus_span *deleted;
	size_t deleted_count;
};

/* CRC-32C. */
uint32_t gzs_prometheus_crc(const uint8_t *data, size_t bytes);
/* Whether the data is followed by that, big-endian. */
bool gzs_prometheus_crc_follows(const uint8_t *data, size_t bytes);
/* Checks and passes the header of a segment file. */
enum gzs_status gzs_prometheus_open_segment(struct gzs_convert *convert);
/* Gives the points of the segment's next chunk to the conversion. */
enum gzs_status gzs_prometheus_read_record(struct gzs_convert *convert, struct gzs_prometheus_series *series);

#endif
