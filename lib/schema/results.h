/* The survey of a .res.csv of eWater Source. Only lib/schema includes this. */
#ifndef GZS_SCHEMA_RESULTS_H
#define GZS_SCHEMA_RESULTS_H

#include "schema/survey.h"

typedef enum gzs_status gzs_survey_fn(struct gzs_schema *schema, struct gzs_survey_input *input,
				      const struct gzs_schema *before, size_t *head_bytes);

/* Calls `survey`, which is that of any text. If the text is such a file, its header then has the last word. */
enum gzs_status gzs_results_survey(struct gzs_schema *schema, struct gzs_survey_input *input,
				   const struct gzs_schema *before, size_t *head_bytes, gzs_survey_fn *survey);

/* For the encoder: if the text begins such a file, sets the options that say where its table is. */
void gzs_results_state_options(struct gzs_arena *arena, struct gzs_span text, struct gzs_meaning *meaning);

#endif
