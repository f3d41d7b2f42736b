#ifndef GZS_CONVERT_NPY_H
#define GZS_CONVERT_NPY_H

#include "convert/model.h"

enum gzs_status gzs_npy_file_read(struct gzs_convert *convert);

#endif
