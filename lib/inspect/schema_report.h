/* gz-stat --schema: how a table is read. */
#ifndef GZS_INSPECT_SCHEMA_REPORT_H
#define GZS_INSPECT_SCHEMA_REPORT_H

#include "query/job.h"
#include "query/print.h"

/* Reports on the first table of a stream or of raw input, and reads no further than its top. */
enum gzs_status gzs_report_schema(struct gzs_job *job, const struct gzs_layout *layout, enum gzs_medium medium);

#endif
