/* Rates the separators that a table may have, on a sample of its rows. Only text/dialect.c calls this. */
#ifndef GZS_TEXT_SEPARATOR_H
#define GZS_TEXT_SEPARATOR_H

#include "text/dialect.h"

#define GZS_RATED_ROWS 24
/* Of each row, only these fields are judged. */
#define GZS_RATED_FIELDS 32

struct gzs_line_sample {
	struct gzs_span rows[GZS_RATED_ROWS]; /* each runs on to the end of the text */
	size_t count;
};

/* How well one separator reads the sample. */
struct gzs_rating {
	struct gzs_dialect dialect;
	unsigned score; /* 0 to 1000 */
	bool has_values;
	size_t agree; /* the rows of the sample that have the usual number of fields */
};

/*
 * Takes rows that may be data, at least `step` bytes apart. A jump can land inside quotes, so a step of 0 reads row
 * after row instead.
 */
void gzs_lines_sample(const struct gzs_dialect *dialect, struct gzs_span text, size_t step,
		      struct gzs_line_sample *sample);

/* As "12.5 kWh". One such field looks like text, as a name may; a column of them holds numbers. */
bool gzs_field_has_unit(struct gzs_span field, uint8_t decimal);

/* Tries each separator. `start` has what the options say, and the line end. */
struct gzs_rating gzs_dialect_best(struct gzs_dialect start, struct gzs_span text);

#endif
