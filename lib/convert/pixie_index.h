/* Text in the index of either Pixie. Its readers split lines at commas outside quotes, and know no escapes. */
#ifndef GZS_CONVERT_PIXIE_INDEX_H
#define GZS_CONVERT_PIXIE_INDEX_H

#include "convert/model.h"

/* Appends a cell to convert->index. A quote or a line break in it is a loss. */
enum gzs_status gzs_pixie_put_text(struct gzs_convert *convert, const char *text);
/* The same for the name of the series being written. */
enum gzs_status gzs_pixie_put_name(struct gzs_convert *convert);

#endif
