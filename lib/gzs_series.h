/* Series that stay compressed in memory while they grow. See gzs_series(3). */
#ifndef GZS_SERIES_H
#define GZS_SERIES_H

#include "gzs.h"

#ifdef __cplusplus
extern "C" {
#endif

struct gzs_point {
	int64_t time; /* in any unit and order */
	double value; /* every bit is kept */
};

/* Points in Gorilla's codes. Any number of threads may read a series while none changes it. */
struct gzs_series;

struct gzs_series *gzs_series_new(void);
void gzs_series_free(struct gzs_series *series);
/* After a failure the series is as it was. A sealed series gives GZS_BAD_ARGUMENT. */
enum gzs_status gzs_series_append(struct gzs_series *series, const struct gzs_point *point);
/* Ends the series and gives back its spare memory. */
void gzs_series_seal(struct gzs_series *series);
uint64_t gzs_series_count(const struct gzs_series *series);
/* Of the coded points. */
size_t gzs_series_bytes(const struct gzs_series *series);

/*
 * Writes the points, sealed or not, as one stream of tv records. Sets the encoder's layout, and uses its other options.
 */
enum gzs_status gzs_series_save(const struct gzs_series *series, struct gzs_encoder *encoder, gzs_write_fn *write,
				void *context);
/* Appends the tv records that streams decode to. After a failure, those before it have been appended. */
enum gzs_status gzs_series_load(struct gzs_series *series, const void *in, size_t in_bytes);

/* A place in a series, which must outlive it. It stays valid when the series grows or is sealed. */
struct gzs_iterator;

struct gzs_iterator *gzs_iterator_new(const struct gzs_series *series);
void gzs_iterator_free(struct gzs_iterator *iterator);
/* Returns 0 if there is no next point yet. */
int gzs_iterator_next(struct gzs_iterator *iterator, struct gzs_point *point);

#define GZS_PAGE_MAX_WORDS 1024
#define GZS_PAGE_BUFFER_BYTES 512

/* A page of Netdata's: 32-bit words in a chain of buffers, as a 64-bit little-endian host stores it. */
struct gzs_page;

struct gzs_page *gzs_page_new(void);
void gzs_page_free(struct gzs_page *page);
/* After a failure the page is as it was. A full page gives GZS_OVER_LIMIT. */
enum gzs_status gzs_page_append(struct gzs_page *page, uint32_t word);
/* The page so far, ready to store or to read. Valid until the next append. An empty page has no bytes. */
const void *gzs_page_data(const struct gzs_page *page, size_t *bytes);
/* Reads the page at the start of `in`, which takes `*page_bytes`. After a failure the counts cover the good buffers. */
enum gzs_status gzs_page_read(const void *in, size_t in_bytes, uint32_t words[GZS_PAGE_MAX_WORDS], size_t *count,
			      size_t *page_bytes);

/*
 * Netdata's storage number, which keeps about seven digits. NaN and the infinities become an empty slot, read as NaN.
 */
uint32_t gzs_netdata_pack(double value);
double gzs_netdata_unpack(uint32_t word);

#ifdef __cplusplus
}
#endif

#endif
