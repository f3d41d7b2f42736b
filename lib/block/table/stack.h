/*
 * A wide table as one long column. Its separators become line ends, so that a series that runs along a row is coded in
 * its own order, and all fields share one description and one set of statistics.
 */
#ifndef GZS_BLOCK_TABLE_STACK_H
#define GZS_BLOCK_TABLE_STACK_H

#include "block/table/table.h"

struct gzs_stack {
	struct gzs_span text;
	uint32_t *breaks; /* for each line of the table, how many of its separators have become LF */
	size_t lines;
};

/* The result is in the arena. Lines past GZS_TABLE_MAX_ROWS stay as they are. */
enum gzs_status gzs_stack_make(struct gzs_arena *arena, uint8_t separator, struct gzs_span text,
			       struct gzs_stack *stack);

/* The start of stacked text, up to the most rows that a table can code. */
struct gzs_span gzs_stack_part(struct gzs_span text);

/* Puts the separators back. False if the text has too few LF. */
bool gzs_stack_undo(uint8_t separator, const uint32_t *breaks, size_t lines, uint8_t *text, size_t bytes);

#endif
