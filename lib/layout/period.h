/* The distance at which bytes most resemble one another: a record's size, or a multiple of it. */
#ifndef GZS_LAYOUT_PERIOD_H
#define GZS_LAYOUT_PERIOD_H

#include "layout/sample.h"

#define GZS_PERIOD_MIN_BYTES 256

/* For a sample of GZS_PERIOD_MIN_BYTES or more. A period that divides 8 is given as 8. */
size_t gzs_period_find(const struct gzs_sample *sample);

#endif
