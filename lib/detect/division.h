/* Divides a record of a known size into the fields that code it best. */
#ifndef GZS_DETECT_DIVISION_H
#define GZS_DETECT_DIVISION_H

#include "base/layout.h"
#include "detect/field_cost.h"

#define GZS_DIVISION_MAX_STRIDE 4096

struct gzs_division {
	struct gzs_layout layout; /* auto if the fields are too many for one */
	size_t lead_bytes;        /* before some field; a header may show as fields in another order */
	size_t clock;             /* the first field that runs like time; past the last if none does */
	bool familiar;            /* every field is a clock, a float of 32 or 64 bits, or zero */
	int64_t cost;             /* of 8 bytes of input */
	int64_t score;            /* the same with suspicion and the fixed cost of columns: for choosing */
};

void gzs_division_find(const struct gzs_spots *spots, size_t stride, struct gzs_division *division);

struct gzs_price {
	size_t records; /* of each row that were looked at */
	int64_t cost;
	int64_t dearest; /* the highest cost of one of those records, over all rows */
	size_t misfits;  /* fields that have floats for integers, or the reverse */
};

/* Of records that fill each row from `lead_bytes` on, when every field is predicted from `lag` bytes before it. */
struct gzs_price gzs_division_price(const struct gzs_sample_rows *rows, const struct gzs_layout *layout,
				    size_t lead_bytes, size_t lag);

/*
 * Whether the data is better read as records of `layout` than as several of them in a record of `longer` bytes: because
 * fields are no closer to those that far back than to their neighbours, or are one curve with a season.
 */
bool gzs_division_holds(const struct gzs_spots *spots, const struct gzs_layout *layout, size_t lead_bytes,
			size_t longer);

#endif
