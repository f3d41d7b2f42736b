/* The results files of eWater Source: lines about the run and about each series, and then a table. */
#ifndef GZS_CONVERT_RES_CSV_H
#define GZS_CONVERT_RES_CSV_H

#include "convert/model.h"

/* Whether the input begins as Source writes one, whatever its file is called. */
bool gzs_res_csv_is_next(struct gzs_input *input);
enum gzs_status gzs_res_csv_read(struct gzs_convert *convert);

#endif
