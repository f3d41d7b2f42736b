/*
 * Second looks at a division into fields, for the kinds of data that mislead it. Each replaces it or leaves it alone.
 */
#ifndef GZS_DETECT_REVIEW_H
#define GZS_DETECT_REVIEW_H

#include "base/work.h"
#include "detect/division.h"

/* Samples of three bytes, which fields of 1, 2 and 4 bytes fit nearly as well. */
void gzs_review_packed(const struct gzs_spots *spots, struct gzs_division *division);
/* A steady tone, whose period passes for a record of as many channels. */
void gzs_review_tone(const struct gzs_spots *spots, struct gzs_division *division);
/* A series that repeats itself, as a year of normals does. `series` is the best division into records of one word. */
void gzs_review_repeats(struct gzs_work *work, const struct gzs_spots *spots, const struct gzs_division *series,
			struct gzs_division *division);

#endif
