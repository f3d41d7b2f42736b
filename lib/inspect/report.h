/* Printing the description of streams. The JSON functions write members of one object, each after a comma. */
#ifndef GZS_INSPECT_REPORT_H
#define GZS_INSPECT_REPORT_H

#include "inspect/content.h"
#include "inspect/storage.h"

/* The blocks in one line of the map. */
#define GZS_MAP_BLOCKS 60

struct gzs_map_line {
	char letters[GZS_MAP_BLOCKS]; /* 0 where a block has no such part */
};

struct gzs_report {
	enum gzs_medium medium;
	bool whole; /* the input had no fault */
	struct gzs_storage storage;
	struct gzs_content content;
	struct gzs_buffer out;

	/* The map's page: a line for blocks without columns, then one for each column. */
	struct gzs_map_line *lines;
	size_t line_count;
	size_t page_blocks;
};

void gzs_report_summary(struct gzs_report *report);
/* Starts a JSON member, or else the next cell of a line. */
void gzs_report_cell(struct gzs_report *report, const char *key);
/* The cells of a column's minimum, maximum, mean and missing count, in a slot that has `rows` rows. */
void gzs_report_figures(struct gzs_report *report, const struct gzs_column_summary *column,
			const struct gzs_totals *totals, size_t slot, uint64_t rows);
void gzs_report_series(struct gzs_report *report);

/* Prints the latest block as a line, or as an element of a JSON array. */
void gzs_report_block(struct gzs_report *report, const struct gzs_reader *reader);

/* Adds the latest block to the map, and prints what of that is ready. */
enum gzs_status gzs_report_map_block(struct gzs_report *report);
/* Prints the rest of the map and the totals of each codec. */
void gzs_report_map_end(struct gzs_report *report);

#endif
