/* The results files of eWater Source: lines about the run and about each series, and then a table. */
#ifndef GZS_FOREIGN_RES_CSV_H
#define GZS_FOREIGN_RES_CSV_H

#include "foreign/model.h"

/* Whether the input begins as Source writes one, whatever its file is called. */
bool gzs_res_csv_is_next(struct gzs_intake *intake);
enum gzs_status gzs_res_csv_read(struct gzs_convert *convert);

#endif
