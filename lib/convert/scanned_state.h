/* What the parts of the reader in scanned.h share: scanned.c scans, and the others describe streams and tables. */
#ifndef GZS_CONVERT_SCANNED_STATE_H
#define GZS_CONVERT_SCANNED_STATE_H

#include "convert/points.h"
#include "convert/scanned.h"
#include "scan/scan.h"

/* A stream that begins another series, as its metadata describes it. */
struct gzs_opening {
	struct gzs_series_head head;
	const char *series;
	bool has_rows;
};

struct gzs_scanned {
	struct gzs_convert *convert;

	/* Frames are seen ahead of their batches. */
	struct gzs_buffer openings;
	size_t opened;
	struct gzs_opening stream;
	uint64_t rows_before; /* that stream's series; UINT64_MAX until its first batch */

	/* The present table, as the conversion takes it. */
	unsigned serial; /* of the scan's schema that it was described from; 0 if a new one is due */
	bool begun;      /* it has had rows, and so the conversion knows of it */
	struct gzs_schema schema;
	struct gzs_origin origin;
	bool is_results; /* a .res.csv, in which every line must be a full row */
	size_t *places;  /* of its columns among the scan's */
	size_t width;    /* the scan's columns, less those that only separators at the line ends make */

	struct gzs_batch batch; /* borrows the arrays of the scan's */
};

/* The on_frame of the scan, with the reader as its context. */
enum gzs_status gzs_scanned_see_frame(void *context, struct gzs_reader *reader);
/* Moves on to the last stream seen. A numbered series that it passes has no rows, but is kept. */
enum gzs_status gzs_scanned_open_streams(struct gzs_scanned *scanned);

/* Sets the present table from a schema of the scan. */
enum gzs_status gzs_scanned_describe(struct gzs_scanned *scanned, const struct gzs_schema *from);

#endif
