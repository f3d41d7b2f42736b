#ifndef GZS_SEARCH_EFFORT_H
#define GZS_SEARCH_EFFORT_H

#include "search/sequence.h"

/* For levels 2 to 9. */
const struct gzs_effort *gzs_effort_of(int level);

#endif
