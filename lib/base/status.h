#ifndef GZS_BASE_STATUS_H
#define GZS_BASE_STATUS_H

#include "gzs.h"

/* Returns from the calling function unless `call` gives GZS_OK. */
#define GZS_TRY(call)                            \
	do {                                     \
		enum gzs_status tried_ = (call); \
		if (tried_ != GZS_OK)            \
			return tried_;           \
	} while (0)

#endif
