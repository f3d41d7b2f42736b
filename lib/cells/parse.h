/* From the fields of one column to its shapes, words, choices and values. */
#ifndef GZS_CELLS_PARSE_H
#define GZS_CELLS_PARSE_H

#include "cells/infer.h"
#include "cells/intern.h"

/* Room for one column at a time. Each array has an item for each row. */
struct gzs_parser {
	struct gzs_work *work;
	struct gzs_span text;
	uint8_t decimal;
	enum gzs_date_order order;
	bool hurried; /* smaller samples, and no second try for a few odd rows */

	uint32_t *lengths;
	int64_t *values;
	uint32_t *choices;
	uint32_t *forms;
	uint32_t *left;   /* the rows that are not in the usual shape */
	uint32_t *ranks;  /* of their texts */
	uint32_t *firsts; /* where each text first is; then each word */
	struct gzs_interner interner;
	struct gzs_inference inference; /* of the last column */
};

/* Takes the arrays from the arena. The caller has set the members before them. */
enum gzs_status gzs_parser_init(struct gzs_parser *parser, size_t rows);

/* The column lives in the arena, and has no relation and is not grouped. */
enum gzs_status gzs_parse_column(struct gzs_parser *parser, const struct gzs_fields *fields,
				 struct gzs_table_column *column);

#endif
