/* The types of Arrow's C data interface, as the IPC format describes them. */
#ifndef GZS_CONVERT_ARROW_SCHEMA_H
#define GZS_CONVERT_ARROW_SCHEMA_H

#include "base/buffer.h"
#include "gzs_scan.h"

/* The members of the union Type in Arrow's Schema.fbs that can be written. None has children. */
enum gzs_ipc_kind {
	GZS_IPC_NULL = 1,
	GZS_IPC_INT = 2,
	GZS_IPC_FLOAT = 3,
	GZS_IPC_BINARY = 4,
	GZS_IPC_UTF8 = 5,
	GZS_IPC_BOOL = 6,
	GZS_IPC_DATE = 8,
	GZS_IPC_TIME = 9,
	GZS_IPC_TIMESTAMP = 10,
	GZS_IPC_DURATION = 18,
	GZS_IPC_LARGE_BINARY = 19,
	GZS_IPC_LARGE_UTF8 = 20
};

struct gzs_ipc_type {
	const char *format; /* in the C interface; after a colon comes a time zone */
	enum gzs_ipc_kind kind;
	unsigned bits;      /* of a value, or of an offset if the values are strings */
	unsigned fields[2]; /* of its table in Schema.fbs, which may have fewer */
	bool is_string;
};

/* NULL for a type that cannot be written. Of a column with a dictionary, this is the type of the indices. */
const struct gzs_ipc_type *gzs_ipc_type_of(const struct ArrowSchema *column);

/* Whether `table` is a struct of columns that can be written. */
bool gzs_ipc_can_write(const struct ArrowSchema *table);

/* Appends the table Schema to a FlatBuffer. The id of a dictionary is the index of its column. */
void gzs_ipc_put_schema(struct gzs_buffer *out, size_t link, const struct ArrowSchema *table);

#endif
