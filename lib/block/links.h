/*
 * How the columns of a records block lean on earlier ones: a field less other fields, and residuals that channels
 * share.
 */
#ifndef GZS_BLOCK_LINKS_H
#define GZS_BLOCK_LINKS_H

#include "base/layout.h"
#include "codec/column/column.h"
#include "codec/predict/mix.h"

#define GZS_LINK_MAX_TERMS 2

/* A multiple of an earlier field. Halves give the leads of an ECG that are made of two others, and mid prices. */
struct gzs_term {
	uint16_t distance; /* 0 for no term, after which none follows */
	int8_t halves;
};

struct gzs_link {
	enum gzs_type type;                        /* of the column */
	struct gzs_term terms[GZS_LINK_MAX_TERMS]; /* the column holds its field less their sum */
	bool keeps;                                /* it has residuals, which the mix step keeps and uses */
	bool is_needed;                            /* it leans on another, or may be leant on */
};

/* All in the work's arena. */
struct gzs_links {
	struct gzs_link *of;
	int32_t **residuals; /* NULL for a column that keeps none, and for all until gzs_links_take_residuals */
	size_t fields;
	size_t rows;
};

/* The sum of two terms, rounded down. The words are halved first, so that no top bit is lost. */
GZS_INLINE uint64_t gzs_terms_sum(const struct gzs_term *terms, int64_t first, int64_t second)
{
	int64_t odd = terms[0].halves * (first & 1) + terms[1].halves * (second & 1);
	return (uint64_t)terms[0].halves * (uint64_t)(first >> 1) +
	       (uint64_t)terms[1].halves * (uint64_t)(second >> 1) + (uint64_t)(odd >> 1);
}

/* Gives each field of the layout an empty link. */
enum gzs_status gzs_links_init(struct gzs_work *work, const struct gzs_layout *layout, size_t rows,
			       struct gzs_links *links);
bool gzs_links_exist(const struct gzs_links *links);
enum gzs_status gzs_links_take_residuals(struct gzs_work *work, struct gzs_links *links);

void gzs_links_write(const struct gzs_links *links, struct gzs_buffer *out);
enum gzs_status gzs_links_read(struct gzs_cursor *in, struct gzs_links *links);

/* Decodes column `index` to columns[index]. The needed columns before it must have been decoded so. */
enum gzs_status gzs_links_decode(struct gzs_work *work, const struct gzs_links *links, size_t index,
				 struct gzs_cursor *in, uint8_t *const *columns);

/* Appends all the columns, sets ends[i] to the output's size after each, and fills in the links that paid. */
enum gzs_status gzs_links_encode(struct gzs_work *work, struct gzs_column_options options, struct gzs_links *links,
				 uint8_t *const *columns, size_t *ends, struct gzs_buffer *out);

#endif
