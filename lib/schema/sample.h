/* Some rows from the top of a table, and the steps of the survey that judge by them. Only lib/schema includes this. */
#ifndef GZS_SCHEMA_SAMPLE_H
#define GZS_SCHEMA_SAMPLE_H

#include "schema/survey.h"

/* A sample has at most so many rows, of which the first come in one run. */
#define GZS_SAMPLE_ROWS 96
#define GZS_RUN_ROWS 32

struct gzs_row_sample {
	struct gzs_span *fields; /* row by row, as written; empty past the end of a short row */
	size_t rows;
	size_t columns;
};

/* A field, trimmed. */
GZS_INLINE struct gzs_span gzs_sampled(const struct gzs_row_sample *sample, size_t row, size_t column)
{
	return gzs_text_trim(sample->fields[row * sample->columns + column]);
}

/* The first field of a column that is not missing, trimmed; empty if there is none. */
struct gzs_span gzs_sample_first(const struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t column);

/* `text` is whole rows, without what comes before them. The sample points into it and into the schema's arena. */
enum gzs_status gzs_sample_take(struct gzs_schema *schema, struct gzs_span text, size_t most_rows,
				struct gzs_row_sample *sample);

/* Whether two columns or more look like times, so that it takes many rows to choose. */
bool gzs_sample_has_rival_times(struct gzs_schema *schema, const struct gzs_row_sample *sample);

/* The steps, in order. */
enum gzs_status gzs_schema_make_columns(struct gzs_schema *schema, size_t count);
void gzs_schema_align_names(struct gzs_schema *schema, const struct gzs_row_sample *sample);
/* Reads --type and --missing. */
enum gzs_status gzs_schema_take_options(struct gzs_schema *schema);
void gzs_schema_sample_decimal(struct gzs_schema *schema, const struct gzs_row_sample *sample);
/* Finds whether a column has numbers or times, by the two functions after it. */
void gzs_schema_sample_column(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index);
void gzs_schema_sample_numbers(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index);
void gzs_schema_sample_times(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index);
void gzs_schema_sample_records(struct gzs_schema *schema, struct gzs_span records);
/* The sample is NULL for records. This samples the columns that it needs, if they have not been. */
void gzs_schema_choose_time(struct gzs_schema *schema, const struct gzs_survey_input *input,
			    const struct gzs_row_sample *sample);
/* Makes a column one of times, if the options or its digits allow. Returns whether it is one. */
bool gzs_schema_take_as_time(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index);
/* Finds identifiers and units, and gives each column the type that the options ask for. */
enum gzs_status gzs_schema_settle_types(struct gzs_schema *schema, const struct gzs_row_sample *sample);
enum gzs_status gzs_schema_settle_ambiguity(struct gzs_schema *schema, struct gzs_survey_input *input,
					    size_t head_bytes);

/* The whole survey of text in a line format. For any other it leaves the schema's format as none. */
enum gzs_status gzs_schema_survey_lines(struct gzs_schema *schema, struct gzs_survey_input *input,
					const struct gzs_schema *before);

/* Adds a warning about a column, or about GZS_NO_COLUMN for the table. It is dropped if there are too many. */
void gzs_schema_doubt(struct gzs_schema *schema, size_t column, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* A copy in the schema's arena, with a NUL after it, or NULL. */
void *gzs_schema_keep(struct gzs_schema *schema, const void *data, size_t bytes);
/* The same of a field, unquoted and in UTF-8. `text` is NULL if the field is empty. */
enum gzs_status gzs_schema_keep_field(struct gzs_schema *schema, struct gzs_span field, const char **text);

#endif
