/* The survey of binary records, and of the .npy header or the metadata that may describe them. */
#ifndef GZS_SCHEMA_RECORDS_H
#define GZS_SCHEMA_RECORDS_H

#include "schema/survey.h"

enum gzs_status gzs_records_survey(struct gzs_schema *schema, struct gzs_survey_input *input,
				   const struct gzs_schema *before);

#endif
