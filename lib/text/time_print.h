/* Printing a column of times, in batches. */
#ifndef GZS_TEXT_TIME_PRINT_H
#define GZS_TEXT_TIME_PRINT_H

#include "text/ascii.h"
#include "text/time_template.h"

struct gzs_time_printer {
	const struct gzs_time_pattern *pattern;
	struct gzs_span tail;
	size_t stride; /* of cells: a multiple of 16 */
	struct gzs_time_template templates[GZS_TIME_TEMPLATES];
};

/* `tail`, of at most GZS_TIME_TAIL_BYTES, follows each time. It and the pattern must outlive the printer. */
void gzs_time_printer_init(struct gzs_time_printer *printer, const struct gzs_time_pattern *pattern,
			   struct gzs_span tail);

/*
 * Fills a cell for each time: a length byte, the text and the tail. NULL `forms` stands for zeros. Values and forms
 * may be untrusted: GZS_CORRUPT if one cannot be printed.
 */
enum gzs_status gzs_time_print(struct gzs_time_printer *printer, const int64_t *values, const uint32_t *forms,
			       size_t count, uint8_t *cells);

/* The same, with cells that are `stride` bytes apart, which is at least the printer's. */
enum gzs_status gzs_time_print_apart(struct gzs_time_printer *printer, const int64_t *values, const uint32_t *forms,
				     size_t count, uint8_t *cells, size_t stride);

#endif
