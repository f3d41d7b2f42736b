/* Finding the fields of a column that have the same text. */
#ifndef GZS_CELLS_INTERN_H
#define GZS_CELLS_INTERN_H

#include "cells/cells.h"

/* A hash table of texts. Where many collide a text may count as new twice, which bounds the time that it takes. */
struct gzs_interner {
	uint32_t *slots; /* each 0, or 1 more than the index of an entry */
	struct gzs_interner_entry *entries;
	unsigned bits;
	const struct gzs_kernels *kernels;
};

/* False if memory ran out. */
bool gzs_interner_init(struct gzs_interner *interner, struct gzs_work *work, size_t most_rows);

/*
 * Numbers the texts of `count` rows, from 0 in the order in which they first come: those listed in `rows`, or all if
 * that is NULL. Sets ranks[i] for the ith, and firsts[n] to the first row with text n. Returns how many texts there
 * are. A `trial` other than 0 needs all rows: after that many, and whenever they have doubled, it returns 0 if the
 * texts seem to be well over half of those that are not empty.
 */
size_t gzs_intern(const struct gzs_interner *interner, const struct gzs_fields *fields, const uint32_t *rows,
		  size_t count, size_t trial, uint32_t *ranks, uint32_t *firsts);

#endif
