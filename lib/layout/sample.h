/* A few places in unknown bytes, and what a field would cost to code if the bytes were records. */
#ifndef GZS_LAYOUT_SAMPLE_H
#define GZS_LAYOUT_SAMPLE_H

#include "layout/layout.h"

#define GZS_SAMPLE_MAX_SPOTS 32
#define GZS_SAMPLE_MAX_ROWS 128
/* Costs count sixteenths of a bit. */
#define GZS_BIT_COST 16

struct gzs_sample {
	const uint8_t *data;
	size_t bytes;
	bool avx2;
	bool thorough;
	size_t spot_count;
	size_t spots[GZS_SAMPLE_MAX_SPOTS]; /* ascending, and where the data changes if it does nearby */
};

void gzs_sample_init(struct gzs_sample *sample, const uint8_t *data, size_t bytes, bool avx2, bool thorough);

/* Records near the spots, or all of them if they are few. */
struct gzs_sample_rows {
	const struct gzs_sample *sample;
	size_t stride;
	size_t count;
	size_t starts[GZS_SAMPLE_MAX_ROWS];
};

/* `stride` is at most the sample's bytes. */
void gzs_sample_rows(const struct gzs_sample *sample, size_t stride, struct gzs_sample_rows *rows);

/* The 8 bytes at one offset of each row, and those `lag` bytes earlier. Bytes outside the data are zero. */
struct gzs_words {
	bool big_endian;
	size_t count;
	uint64_t now[GZS_SAMPLE_MAX_ROWS];
	uint64_t before[GZS_SAMPLE_MAX_ROWS];
};

void gzs_words_gather(const struct gzs_sample_rows *rows, size_t offset, size_t lag, bool big_endian,
		      struct gzs_words *words);

struct gzs_reading {
	enum gzs_type type;
	uint32_t cost; /* of all the words' differences */
	bool certain;  /* a float whose low half is no field of its own */
	bool idle;     /* all zero */
};

/* The best reading of the first `width` bytes of the words. Integers come out signed. */
struct gzs_reading gzs_words_read(const struct gzs_words *words, unsigned width);
/* The cost under a reading that is already made, for comparing lags. */
uint32_t gzs_words_cost(const struct gzs_words *words, struct gzs_reading reading);
/* Whether integers of `width` bytes lie closer together without a sign than with one. */
bool gzs_words_are_unsigned(const struct gzs_words *words, unsigned width);

#endif
