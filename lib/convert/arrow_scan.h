/* Streams and raw tables to Arrow's IPC stream, with the columns and types that <gzs_scan.h> gives them. */
#ifndef GZS_CONVERT_ARROW_SCAN_H
#define GZS_CONVERT_ARROW_SCAN_H

#include "convert/convert.h"
#include "gzs_scan.h"

/*
 * Whether the conversion can go by a scan: its target is Arrow, and no parameter asks to change the table. Call it for
 * each input, with `reading` zeroed at first. That gathers how the inputs are to be read, which must be one way for
 * all.
 */
bool gzs_arrow_scan_takes(const struct gzs_convert_options *options, const struct gzs_format *format,
			  const struct gzs_layout *layout, struct gzs_rows_options *reading, bool is_first);

/* Writes the inputs of `scan` as the options ask. A failure leaves its line in gzs_scan_message. */
enum gzs_status gzs_arrow_scan_write(struct gzs_scan *scan, const struct gzs_convert_options *options,
				     const struct gzs_rows_options *reading);

#endif
