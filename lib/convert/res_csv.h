/* The results files of eWater Source: lines about the run and about each series, and then a table. */
#ifndef GZS_CONVERT_RES_CSV_H
#define GZS_CONVERT_RES_CSV_H

#include "convert/model.h"

enum gzs_status gzs_results_read(struct gzs_convert *convert);

#endif
