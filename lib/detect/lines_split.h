/* The serial part of encoding a line format: which it is, which key has the time, and where each block ends. */
#ifndef GZS_DETECT_LINES_SPLIT_H
#define GZS_DETECT_LINES_SPLIT_H

#include "block/block.h"
#include "detect/table_split.h"

/* Zero it at the start of a stream, and after any block that is not in a line format. */
struct gzs_lines_splitter {
	struct gzs_line_syntax syntax;
	bool in_line;  /* the last block ended within one */
	uint8_t first; /* that line's first byte that is not blank, or 0 */
};

/* Plans the next block, or leaves plan->bytes 0 if the text is in no line format. */
void gzs_lines_split(struct gzs_lines_splitter *splitter, const struct gzs_table_input *input,
		     struct gzs_block_plan *plan);

#endif
