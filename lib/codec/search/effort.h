#ifndef GZS_CODEC_SEARCH_EFFORT_H
#define GZS_CODEC_SEARCH_EFFORT_H

#include "codec/search/sequence.h"

/* For levels 2 to 9. */
const struct gzs_effort *gzs_effort_of(int level);

/* The default level, for the columns of an instrument's file. */
extern const struct gzs_effort gzs_effort_patient;

#endif
