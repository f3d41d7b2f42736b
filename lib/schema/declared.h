/* The schema of a table that was written from typed columns. Nothing is guessed of it, and every line is a row. */
#ifndef GZS_SCHEMA_DECLARED_H
#define GZS_SCHEMA_DECLARED_H

#include "schema/sample.h"

/* Whether the table is such a one, and no option says to split it otherwise. */
bool gzs_meaning_declares(const struct gzs_meaning *meaning);

/* In place of finding the header. The schema has its dialect, and room for its columns. */
enum gzs_status gzs_schema_declare_names(struct gzs_schema *schema, struct gzs_span first_line);

/* After the options have been taken, since a type among them overrides a declared one. */
enum gzs_status gzs_schema_declare_types(struct gzs_schema *schema, const struct gzs_row_sample *sample);

#endif
