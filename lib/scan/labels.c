#include "scan/labels.h"

#include "stream/metadata.h"

#include <stdio.h>

/* `text` is set to the two strings, one after the other, in the schema's arena. */
static enum gzs_status keep(struct gzs_schema *schema, const char *prefix, const char *value, const char **text)
{
	const size_t bytes = strlen(prefix) + strlen(value) + 1;
	char *copy = gzs_arena_take(&schema->arena, bytes, 1);
	if (!copy)
		return GZS_NO_MEMORY;
	snprintf(copy, bytes, "%s%s", prefix, value);
	*text = copy;
	return GZS_OK;
}

/* Series in joined streams get different names, and so are different columns. */
static enum gzs_status label_series(struct gzs_schema *schema, const struct gzs_buffer *metadata)
{
	const bool has_time = schema->column_count == 2 && schema->clock != GZS_TIMES_NONE;
	if (gzs_schema_is_text(schema) || schema->column_count != 1U + has_time)
		return GZS_OK;
	struct gzs_column *column = &schema->columns[has_time && !schema->time_column];
	const char *name = gzs_metadata_get(metadata, GZS_KEY_NAME);
	const char *number = gzs_metadata_get(metadata, GZS_KEY_SERIES);
	const char *unit = gzs_metadata_get(metadata, GZS_KEY_UNIT);
	if (column->name)
		return GZS_OK;
	column->is_labelled = name || number;
	if (column->is_labelled)
		GZS_TRY(keep(schema, name ? "" : "series", name ? name : number, &column->name));
	return unit ? keep(schema, "", unit, &column->unit) : GZS_OK;
}

enum gzs_status gzs_labels_apply(struct gzs_schema *schema, const struct gzs_buffer *metadata)
{
	const size_t prefix_bytes = strlen(GZS_KEY_UNIT_OF);
	const char *key;
	const char *value;
	size_t next = 0;
	for (size_t at = 0; gzs_metadata_next(metadata, &at, &key, &value);) {
		/* Keys are usually in the order of the columns, so each search goes on from the last. */
		for (size_t tried = 0; tried < schema->column_count && !strncmp(key, GZS_KEY_UNIT_OF, prefix_bytes);
		     tried++) {
			struct gzs_column *column = &schema->columns[next++ % schema->column_count];
			if (column->name && !column->unit && !strcmp(column->name, key + prefix_bytes)) {
				GZS_TRY(keep(schema, "", value, &column->unit));
				break;
			}
		}
	}
	return label_series(schema, metadata);
}
