/* The serial part of encoding text: the dialect, the preamble, and where each block ends. */
#ifndef GZS_DETECT_TABLE_SPLIT_H
#define GZS_DETECT_TABLE_SPLIT_H

#include "block/table/table.h"
#include "detect/row_clock.h"

#define GZS_TABLE_PENDING_BYTES 512

/* The serial state between blocks. Zero it at the start of a stream, and after any block that is not a table. */
struct gzs_table_splitter {
	struct gzs_table_plan last;
	bool started;
	bool settled;         /* data rows have been seen */
	size_t checked_bytes; /* of the input ahead, for which the dialect is not looked at again */
	size_t pending_bytes; /* of the row that the last block left unfinished */
	uint8_t pending[GZS_TABLE_PENDING_BYTES];
	size_t preamble_left; /* that did not fit in the last block */
	bool odd_end;         /* the last block ended in the middle of a UTF-16 unit */
	uint8_t odd_byte;
	struct gzs_row_clock clock;
	size_t preamble_bytes; /* of all blocks before the first row; more than `preamble` holds if they were not kept
				*/
	uint8_t preamble[2048];
};

struct gzs_table_input {
	const uint8_t *data;
	size_t bytes; /* at least 1 */
	size_t limit; /* of a block's bytes; at least 1 */
	bool flush;   /* more may follow, but do not wait for the end of a row */
	bool end;     /* nothing follows the data */
	bool force;   /* take any bytes as a table */
	uint64_t window_nanos;
	const struct gzs_meaning *meaning;
};

/*
 * Plans the next block, and sets `bytes` to its length: whole rows up to the limit, unless one row is longer or must
 * be flushed. Sets it to 0 if the data is no table.
 */
enum gzs_status gzs_table_split(struct gzs_table_splitter *splitter, struct gzs_work *work,
				const struct gzs_table_input *input, struct gzs_table_plan *plan, size_t *bytes);

#endif
