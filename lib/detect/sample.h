/* A few places in unknown bytes, and the words that a field would have there if the bytes were records. */
#ifndef GZS_DETECT_SAMPLE_H
#define GZS_DETECT_SAMPLE_H

#include "base/bytes.h"

#define GZS_SAMPLE_MAX_SPOTS 32
#define GZS_SAMPLE_MAX_ROWS 96
/* Fewer bytes than this have no period to show. */
#define GZS_SAMPLE_SHORT_BYTES 256

struct gzs_spots {
	const uint8_t *data;
	size_t bytes;
	const struct gzs_kernels *kernels;
	bool thorough;
	size_t count;
	size_t at[GZS_SAMPLE_MAX_SPOTS]; /* ascending, and where the data changes if it does nearby */
};

void gzs_spots_init(struct gzs_spots *spots, const uint8_t *data, size_t bytes, const struct gzs_kernels *kernels,
		    bool thorough);

/* Records near the spots, or all of them if they are few. */
struct gzs_sample_rows {
	const struct gzs_spots *spots;
	size_t stride;
	size_t count;
	size_t starts[GZS_SAMPLE_MAX_ROWS];
};

/* `stride` is at most the sample's bytes. There is at least one row. */
void gzs_sample_rows(const struct gzs_spots *spots, size_t stride, struct gzs_sample_rows *rows);

/* The 8 bytes at one offset of each row, and those one and two lags earlier. Bytes outside the data are zero. */
struct gzs_words {
	bool big_endian;
	size_t count;
	uint64_t now[GZS_SAMPLE_MAX_ROWS];
	uint64_t before[GZS_SAMPLE_MAX_ROWS];
	uint64_t older[GZS_SAMPLE_MAX_ROWS];
};

void gzs_words_gather(const struct gzs_sample_rows *rows, size_t offset, size_t lag, bool big_endian,
		      struct gzs_words *words);

#endif
