/* Timestamps and their differences: the work of gz-dod(1). A layout of kind auto is found from the input. */
#ifndef GZS_INSPECT_STAMPS_H
#define GZS_INSPECT_STAMPS_H

#include "inspect/job.h"
#include "inspect/value.h"

/* Sets the layout and codec of `encoder`, and keeps its other options. */
enum gzs_status gzs_stamps_encode(struct gzs_job *job, const struct gzs_layout *layout, struct gzs_encoder *encoder);

/* These read streams as well as raw input. */
enum gzs_status gzs_stamps_print(struct gzs_job *job, const struct gzs_layout *layout);
enum gzs_status gzs_stamps_report_gaps(struct gzs_job *job, const struct gzs_layout *layout);

struct gzs_stamp {
	uint64_t row;
	enum gzs_time_format style;
	enum gzs_time_unit unit; /* of differences; may be unknown */
	struct gzs_instant time;
};

typedef enum gzs_status gzs_stamp_fn(void *context, const struct gzs_stamp *stamp);
/* Calls `take` for each row that has a time. The job's message warns of any other input. */
enum gzs_status gzs_stamps_read(struct gzs_job *job, const struct gzs_layout *layout, gzs_stamp_fn *take,
				void *context);

#endif
