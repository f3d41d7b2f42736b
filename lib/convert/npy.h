#ifndef GZS_CONVERT_NPY_H
#define GZS_CONVERT_NPY_H

#include "convert/model.h"

enum gzs_status gzs_npy_file_read(struct gzs_convert *convert);
/* Begins the output as gzs_npy_put_header does, and warns if NumPy will not load that. */
void gzs_npy_file_put_header(struct gzs_convert *convert, struct gzs_span type, uint64_t rows, const char *shape);

/*
 * Sets `done` if the input is a stream that was cut from a .npy file, the target is npy, and no option asks for a
 * change. The records have then been written as they are, under a header with their own type and shape.
 */
enum gzs_status gzs_npy_restore(struct gzs_convert *convert, bool *done);

#endif
