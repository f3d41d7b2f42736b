/* Timestamps and their differences: the work of gz-dod(1). A layout of kind auto is found from the input. */
#ifndef GZS_INSPECT_STAMPS_H
#define GZS_INSPECT_STAMPS_H

#include "query/job.h"
#include "query/long_table.h"
#include "query/value.h"

/* Sets the layout and codec of `encoder`, and keeps its other options. */
enum gzs_status gzs_stamps_encode(struct gzs_job *job, const struct gzs_layout *layout, struct gzs_encoder *encoder);

/* These read streams as well as raw input. With the job's `group`, each series is taken by itself. */
enum gzs_status gzs_stamps_print(struct gzs_job *job, const struct gzs_layout *layout);
enum gzs_status gzs_stamps_report_gaps(struct gzs_job *job, const struct gzs_layout *layout);

/* The rest is shared by the files that do these. */

/* Settles an auto layout from the start of the input, but for a .npy file or a stream, which state their own. */
enum gzs_status gzs_stamps_find_layout(struct gzs_source *source, struct gzs_layout *layout, bool reads_streams);
/* A gzs_read_fn on such a source: gives what has been looked at, and then the rest. */
ptrdiff_t gzs_stamps_read_on(void *context, void *data, size_t capacity);

struct gzs_stamp {
	struct gzs_instant time;
	uint64_t row;
	enum gzs_time_format style;
	enum gzs_time_unit unit; /* of differences; may be unknown */
};

/* A scan of the times alone. Zero it, and set the first three. */
struct gzs_stamps {
	struct gzs_job *job;
	/* `series` has each row's number among the groups, or is NULL for 0. Rows may lack their time. */
	enum gzs_status (*take)(struct gzs_stamps *stamps, const struct gzs_batch *batch, const uint32_t *series);
	size_t state_bytes;

	struct gzs_groups groups;
	struct gzs_buffer states; /* `state_bytes` for each series, zeroed when that first comes */
	struct gzs_buffer out;    /* written after each batch */
	struct gzs_long_table long_table;
	struct gzs_buffer rounded; /* the times of a batch, if they are not its own */
	struct gzs_stamp printed;  /* the latest that was, since the next is often the same */
	struct gzs_buffer printed_text;
	uint64_t rows, skipped, first_skipped;
};

/* Warns of any input that is not a row with a time. */
enum gzs_status gzs_stamps_scan(struct gzs_stamps *stamps, const struct gzs_layout *layout);
void gzs_stamps_free(struct gzs_stamps *stamps);

GZS_INLINE struct gzs_stamp gzs_stamp_at(const struct gzs_batch *batch, size_t row)
{
	const struct gzs_schema *schema = batch->schema;
	return (struct gzs_stamp){gzs_batch_time(batch, row), gzs_batch_row_number(batch, row),
				  gzs_time_format_of(schema),
				  schema->clock == GZS_TIMES_NUMBERS ? schema->time_unit : GZS_UNIT_S};
}

GZS_INLINE struct gzs_exact gzs_stamp_difference(struct gzs_instant later, struct gzs_instant earlier)
{
	return gzs_exact_minus(gzs_exact_from_instant(later), gzs_exact_from_instant(earlier));
}

/* Appends a time and a tab to the output. */
void gzs_stamps_print_time(struct gzs_stamps *stamps, const struct gzs_stamp *stamp);
/* Ends a line of the output, with the series' tags as its last field if there are groups. */
void gzs_stamps_end_line(struct gzs_stamps *stamps, size_t series);

#endif
