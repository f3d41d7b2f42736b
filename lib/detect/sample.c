#include "detect/sample.h"

/* A multiple of the usual record sizes, so that a constant series looks still. */
#define STILL_LAG 48
#define SCAN_STEP 40
/* No spot lies this near the start, where a header may be. */
#define HEADER_BYTES 1024
/* Longer records get one row at each spot. */
#define NARROW_BYTES 64

void gzs_spots_init(struct gzs_spots *spots, const uint8_t *data, size_t bytes, const struct gzs_kernels *kernels,
		    bool thorough)
{
	size_t count = thorough ? GZS_SAMPLE_MAX_SPOTS : GZS_SAMPLE_MAX_SPOTS / 2;
	size_t skipped = GZS_MIN(bytes / 8, HEADER_BYTES), part = (bytes - skipped) / count;
	*spots = (struct gzs_spots){data, bytes, kernels, thorough, count, {0}};
	for (size_t i = 0; i < count; i++) {
		/* Uneven steps, which no period in the data can follow. */
		size_t spot = skipped + i * part + (size_t)((uint64_t)part * ((i + 1) * 40503 % 65536) >> 17),
		       at = spot;
		size_t end = skipped + (i + 1) * part;
		while (at >= STILL_LAG && at + 8 <= end &&
		       gzs_load_le64(data + at) == gzs_load_le64(data + at - STILL_LAG))
			at += SCAN_STEP;
		spots->at[i] = at + 8 <= end ? at : spot;
	}
}

void gzs_sample_rows(const struct gzs_spots *spots, size_t stride, struct gzs_sample_rows *rows)
{
	size_t total = spots->bytes / stride, run = stride > NARROW_BYTES ? 1 : spots->thorough ? 3 : 2;
	/* The first two rows have none to be predicted from, and the last may be cut by a lead. */
	size_t next = total > 4 ? 2 : 0, end = total > 8 ? total - 1 : total;
	bool takes_all = end - next <= spots->count * run;
	rows->spots = spots;
	rows->stride = stride;
	rows->count = 0;
	for (size_t i = 0; i < spots->count; i++) {
		next = takes_all ? next : GZS_MAX(next, GZS_MIN(spots->at[i] / stride, end - 1));
		for (size_t stop = GZS_MIN(next + run, end); next < stop; next++)
			rows->starts[rows->count++] = next * stride;
	}
}

static uint64_t load_last(const struct gzs_spots *spots, size_t at)
{
	uint64_t word = 0;
	for (size_t i = at; i < spots->bytes; i++)
		word |= (uint64_t)spots->data[i] << 8 * (i - at);
	return word;
}

GZS_INLINE uint64_t load_word(const struct gzs_spots *spots, size_t at, bool big_endian)
{
	uint64_t word = at + 8 <= spots->bytes ? gzs_load_le64(spots->data + at) : load_last(spots, at);
	return big_endian ? __builtin_bswap64(word) : word;
}

void gzs_words_gather(const struct gzs_sample_rows *rows, size_t offset, size_t lag, bool big_endian,
		      struct gzs_words *restrict words)
{
	words->big_endian = big_endian;
	words->count = rows->count;
	for (size_t i = 0; i < rows->count; i++) {
		size_t at = rows->starts[i] + offset;
		words->now[i] = load_word(rows->spots, at, big_endian);
		words->before[i] = at >= lag ? load_word(rows->spots, at - lag, big_endian) : 0;
		words->older[i] = at >= 2 * lag ? load_word(rows->spots, at - 2 * lag, big_endian) : words->before[i];
	}
}
