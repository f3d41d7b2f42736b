#include "query/hints.h"

#include "stream/metadata.h"

#include <inttypes.h>
#include <stdio.h>

/* Whether the metadata has this option. A value that the option does not take is just a tag, and stays. */
static bool has_hint(const struct gzs_buffer *metadata, const char *name)
{
	struct gzs_meaning meaning = {0};
	const char *value = gzs_metadata_get(metadata, name);
	return value && strcmp(value, "none") != 0 && !gzs_meaning_set(&meaning, name, value);
}

/* The time keeps its parts up to the first that is cut away. A format needs them all. */
static enum gzs_status move_time(const struct gzs_schema *schema, const struct gzs_choice *choice,
				 struct gzs_buffer *metadata)
{
	const struct gzs_time_parts *parts = &schema->time_parts;
	char places[8 * GZS_TIME_MAX_COLUMNS] = "";
	size_t kept = 0;
	for (unsigned place; kept < parts->count && (place = gzs_choice_place(choice, parts->columns[kept] + 1));
	     kept++)
		snprintf(places + strlen(places), sizeof places - strlen(places), kept ? ",%u" : "%u", place);
	if (kept < parts->count && parts->roles[0] == GZS_ROLE_FORMAT)
		kept = 0;
	if (!kept && has_hint(metadata, "time-format"))
		GZS_TRY(gzs_metadata_set(metadata, "time-format", NULL));
	return has_hint(metadata, "time-column") ? gzs_metadata_set(metadata, "time-column", kept ? places : NULL)
						 : GZS_OK;
}

static enum gzs_status move_types(const struct gzs_schema *schema, const struct gzs_choice *choice,
				  struct gzs_buffer *metadata)
{
	struct gzs_meaning moved = {0};
	for (size_t i = 0; i < choice->count; i++) {
		const enum gzs_stated_type type = schema->columns[choice->indexes[i]].stated;
		char value[32];
		snprintf(value, sizeof value, "%zu=%s", i + 1, type ? gzs_stated_type_name(type) : "");
		if (type && gzs_meaning_set(&moved, "type", value))
			return GZS_OVER_LIMIT;
	}
	return gzs_metadata_set(metadata, "type", *moved.types ? moved.types : NULL);
}

enum gzs_status gzs_hints_adapt(const struct gzs_schema *schema, const struct gzs_choice *choice,
				struct gzs_buffer *metadata)
{
	const uint32_t header = schema->dialect.header_line;
	char line[16];
	snprintf(line, sizeof line, "%" PRIu32, choice ? 1 : header);
	if (has_hint(metadata, "header"))
		GZS_TRY(gzs_metadata_set(metadata, "header", header && header != GZS_HEADER_NONE ? line : NULL));
	if (!choice)
		return GZS_OK;
	GZS_TRY(move_time(schema, choice, metadata));
	return has_hint(metadata, "type") ? move_types(schema, choice, metadata) : GZS_OK;
}
