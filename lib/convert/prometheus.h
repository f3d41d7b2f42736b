#ifndef GZS_CONVERT_PROMETHEUS_H
#define GZS_CONVERT_PROMETHEUS_H

#include "convert/convert.h"

/* Takes the next size off the list of -p chunks=. Gives 0 for anything but 1 to 65535. */
unsigned gzs_prometheus_next_chunk(const char **list);

#endif
