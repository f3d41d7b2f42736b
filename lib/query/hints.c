#include "query/hints.h"

#include "container/res_csv.h"
#include "scan/labels.h"
#include "stream/metadata.h"
#include "text/double.h"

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

/* Appends the descr of the chosen fields: a list if they have names, and else their one type. */
static void put_chosen_type(const struct gzs_schema *schema, const struct gzs_choice *choice, bool named,
			    struct gzs_buffer *out)
{
	for (size_t i = 0; i < (named ? choice->count : 1); i++) {
		const struct gzs_column *column = &schema->columns[choice->indexes[i]];
		char name[GZS_NUMBER_TEXT_BYTES];
		snprintf(name, sizeof name, "f%zu", i);
		if (named) {
			/* NumPy refuses two fields of one name. */
			const bool is_first = gzs_choice_place(choice, choice->indexes[i] + 1) == i + 1;
			gzs_buffer_put(out, i ? ", (" : "[(", i ? 3 : 2);
			gzs_npy_put_name(out, gzs_span_of(column->name && is_first ? column->name : name));
			gzs_buffer_put(out, ", ", 2);
		}
		gzs_npy_put_scalar(out, column->field, column->array_field);
		gzs_buffer_put(out, ")]", named ? 1U + (i + 1 == choice->count) : 0);
	}
}

/* A cut has no .npy header, whose count would be wrong, so the metadata keeps what that says of each row. */
static enum gzs_status note_array(const struct gzs_schema *schema, const struct gzs_choice *choice,
				  struct gzs_buffer *metadata)
{
	struct gzs_npy npy;
	if (!gzs_npy_read(schema->preamble.at, schema->preamble.bytes, &npy))
		return GZS_OK;
	const bool named = npy.type.at[0] == '[';
	struct gzs_buffer type = {0};
	char shape[256] = "";
	if (choice)
		put_chosen_type(schema, choice, named, &type);
	else
		gzs_npy_put_type(&type, schema->preamble.at, &npy);
	if (choice && !named && choice->count > 1)
		snprintf(shape, sizeof shape, "%zu", choice->count);
	else if (!choice && schema->layout.record_bytes == npy.row_elements * npy.element.record_bytes &&
		 npy.shape.bytes < sizeof shape)
		snprintf(shape, sizeof shape, "%.*s", (int)npy.shape.bytes,
			 npy.shape.bytes ? (const char *)npy.shape.at : "");
	gzs_buffer_put_byte(&type, 0);
	enum gzs_status status =
		type.failed ? GZS_NO_MEMORY : gzs_metadata_set(metadata, GZS_KEY_NPY_SHAPE, *shape ? shape : NULL);
	if (status == GZS_OK)
		status = gzs_metadata_set(metadata, GZS_KEY_NPY_TYPE, (const char *)type.data);
	gzs_buffer_free(&type);
	/* Without room for it, the cut is bare records. */
	return status == GZS_OVER_LIMIT ? gzs_metadata_set(metadata, GZS_KEY_NPY_TYPE, NULL) : status;
}

/* A .res.csv that is cut to a plain table keeps its missing value as a hint. */
static enum gzs_status note_missing(const struct gzs_schema *schema, const struct gzs_choice *choice,
				    struct gzs_buffer *metadata)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	if (!schema->results || !schema->results->has_missing || gzs_choice_keeps_results(choice, schema) ||
	    gzs_metadata_get(metadata, "missing"))
		return GZS_OK;
	gzs_format_rounded(text, schema->results->missing, 17);
	return gzs_metadata_set(metadata, "missing", text);
}

/*
 * What showed how to read 1.234 may be cut away: the numbers that have only one reading, or the semicolons that leave
 * it open. Without room for the hint, the cut is read by what it still has.
 */
static enum gzs_status note_decimal(const struct gzs_schema *schema, const struct gzs_choice *choice,
				    struct gzs_buffer *metadata)
{
	enum gzs_status status = GZS_OK;
	if (schema->decimal == ',' || (schema->decimal && schema->decimal_doubted))
		status = gzs_metadata_set(metadata, "decimal", schema->decimal == ',' ? "comma" : "point");
	else if (!schema->decimal && schema->dialect.separator == ';' && choice && choice->count == 1)
		status = gzs_metadata_set(metadata, "separator", ";");
	return status == GZS_OVER_LIMIT ? GZS_OK : status;
}

enum gzs_status gzs_hints_adapt(const struct gzs_schema *schema, const struct gzs_choice *choice,
				struct gzs_buffer *metadata)
{
	const uint32_t header = schema->dialect.header_line;
	char line[16];
	snprintf(line, sizeof line, "%" PRIu32, choice ? 1 : header);
	if (has_hint(metadata, "header"))
		GZS_TRY(gzs_metadata_set(metadata, "header", header && header != GZS_HEADER_NONE ? line : NULL));
	GZS_TRY(note_decimal(schema, choice, metadata));
	GZS_TRY(note_array(schema, choice, metadata));
	/* Only the header of a recording says which field is its time, and a cut has no header. */
	if (schema->is_regrouped && *schema->meaning.time_column && !gzs_metadata_get(metadata, "time-column")) {
		GZS_TRY(gzs_metadata_set(metadata, "time-column", schema->meaning.time_column));
		if (schema->meaning.time_unit == GZS_UNIT_S)
			GZS_TRY(gzs_metadata_set(metadata, "time-unit", "s"));
	}
	if (!choice)
		return GZS_OK;
	GZS_TRY(note_missing(schema, choice, metadata));
	GZS_TRY(move_time(schema, choice, metadata));
	return has_hint(metadata, "type") ? move_types(schema, choice, metadata) : GZS_OK;
}
