/* The reader of every format that a scan understands: tables in text, records, .npy files and streams. */
#ifndef GZS_CONVERT_SCANNED_H
#define GZS_CONVERT_SCANNED_H

#include "convert/model.h"
#include "scan/labels.h"

/* Keys of a stream's metadata that keep what its records do not, beside those of scan/labels.h. */
#define GZS_KEY_TIME_UNIT "time-unit"
#define GZS_KEY_STEP "step"
#define GZS_KEY_TYPE "type" /* of its values, which a series without points shows in no other way */
extern const char *const gzs_extra_keys[GZS_EXTRA_COUNT];

/* Scans what is left of the input. */
enum gzs_status gzs_scanned_read(struct gzs_convert *convert, const struct gzs_rows_options *options);

#endif
