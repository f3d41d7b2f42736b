/* The reader of every format that a scan understands: tables in text, records, .npy files and streams. */
#ifndef GZS_CONVERT_SCANNED_H
#define GZS_CONVERT_SCANNED_H

#include "convert/model.h"

/* Keys of a stream's metadata that keep what its records do not. */
#define GZS_KEY_NAME "name"
#define GZS_KEY_UNIT "unit"
#define GZS_KEY_TIME_UNIT "time-unit"
#define GZS_KEY_STEP "step"
#define GZS_KEY_SERIES "series" /* its number, in a stream that is one of several */
#define GZS_KEY_TYPE "type"     /* of its values, which a series without points shows in no other way */
extern const char *const gzs_extra_keys[GZS_EXTRA_COUNT];

/* What a format's own header says about the table that follows. */
struct gzs_scanned_header {
	const struct gzs_column *columns; /* all but the first, which is the time */
	size_t column_count;              /* 0 if it does not describe them */
	bool has_missing;
	double missing;
};

/* Scans what is left of the input. `header` may be NULL. */
enum gzs_status gzs_scanned_read(struct gzs_convert *convert, const struct gzs_rows_options *options,
				 const struct gzs_scanned_header *header);

#endif
