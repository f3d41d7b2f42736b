/* The rows that are not in a column's usual shape: each gets another shape, or becomes a word. */
#ifndef GZS_CELLS_PARSE_LEFT_H
#define GZS_CELLS_PARSE_LEFT_H

#include "cells/parse.h"

/* Until the shapes are counted, a word's choice is its number plus this. */
#define GZS_FIRST_WORD GZS_MAX_SHAPES

/* One attempt at a column. */
struct gzs_attempt {
	struct gzs_parser *parser;
	const struct gzs_fields *fields;
	struct gzs_notation notation;
	struct gzs_shape shapes[GZS_MAX_SHAPES];
	size_t shape_count;
	size_t word_count;
	size_t left_count;
	size_t unusual; /* distinct texts in other shapes than the first */
};

/* Goes through the rows that are left, and keeps on the list those that turn out not to be in the usual shape. */
enum gzs_status gzs_parse_left(struct gzs_attempt *attempt);

#endif
