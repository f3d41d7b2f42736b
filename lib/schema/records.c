#include "schema/records.h"

#include "container/header.h"
#include "container/npy.h"
#include "container/recording.h"
#include "schema/sample.h"

#include <stdio.h>

/* An array is coded in whatever records make it smallest, and only its header says what a row is. */
static void follow_array(struct gzs_schema *schema, const struct gzs_survey_input *input, const struct gzs_npy *npy)
{
	struct gzs_layout row;
	const bool has_rows = gzs_npy_row(npy, &row);
	if (has_rows && gzs_layout_equal(&row, &schema->layout))
		return;
	schema->is_regrouped = has_rows && !input->as_stored;
	schema->differs_from_array = !schema->is_regrouped;
	if (schema->is_regrouped)
		schema->layout = row;
}

/*
 * The header of a .npy file that the records are from: their own, that which a cut has noted, or that of those before.
 */
static enum gzs_status find_header(struct gzs_schema *schema, const struct gzs_survey_input *input,
				   const struct gzs_schema *before)
{
	struct gzs_span lead = {input->window.at, GZS_MIN(input->lead_bytes, input->window.bytes)};
	struct gzs_buffer noted = {0};
	if (!lead.bytes && input->array_type) {
		gzs_npy_put_header(&noted, gzs_span_of(input->array_type), 1,
				   input->array_shape ? input->array_shape : "");
		lead = (struct gzs_span){noted.data, noted.size};
	} else if (!lead.bytes && !gzs_schema_is_text(before) && gzs_layout_equal(&schema->layout, &before->layout)) {
		lead = before->preamble;
	}
	schema->preamble =
		(struct gzs_span){noted.failed ? NULL : gzs_schema_keep(schema, lead.at, lead.bytes), lead.bytes};
	gzs_buffer_free(&noted);
	return schema->preamble.at ? GZS_OK : GZS_NO_MEMORY;
}

/*
 * Names the columns and drops the padding. A field that is no number stays as one column, which cannot be read. Where
 * fields are dropped, columns no longer match those that blocks store, and are read from the records' bytes.
 */
static enum gzs_status describe_fields(struct gzs_schema *schema, const struct gzs_npy *npy, bool as_stored)
{
	const size_t count = npy->element.field_count;
	struct gzs_npy_field *fields = gzs_arena_take_zeroed(&schema->arena, count, sizeof *fields);
	if (!fields)
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_npy_fields(&schema->arena, schema->preamble.at, schema->preamble.bytes, fields));
	size_t kept = 0;
	for (size_t i = 0; i < schema->column_count; i++) {
		const struct gzs_npy_field *field = &fields[i % count];
		struct gzs_column column = schema->columns[i];
		if (field->is_filler && !as_stored)
			continue;
		column.name = schema->column_count == count ? field->name : NULL;
		column.array_field = field;
		column.is_datetime = field->is_datetime;
		column.unreadable = as_stored ? NULL : field->unreadable;
		schema->columns[kept++] = column;
	}
	schema->is_regrouped |= kept < schema->column_count;
	schema->column_count = kept;
	return GZS_OK;
}

/* Unless the user says otherwise, the last field is the time. */
static enum gzs_status name_channels(struct gzs_schema *schema, const struct gzs_survey_input *input)
{
	char *names = gzs_arena_take(&schema->arena, schema->column_count, GZS_CHANNEL_NAME_BYTES);
	if (!names)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < schema->column_count; i++, names += GZS_CHANNEL_NAME_BYTES) {
		gzs_recording_name(input->recording, input->recording_header, i, names);
		schema->columns[i].name = *names ? names : NULL;
		schema->columns[i].unit =
			input->recording->signals.count && i + 1 < schema->column_count ? "counts" : NULL;
	}
	struct gzs_meaning *meaning = &schema->meaning;
	if (!*meaning->time_column && input->recording->pace.rows) {
		snprintf(meaning->time_column, sizeof meaning->time_column, "%zu", schema->column_count);
		meaning->time_unit = GZS_UNIT_S;
	}
	schema->is_regrouped = true;
	return GZS_OK;
}

static void doubt_layout(struct gzs_schema *schema, const struct gzs_survey_input *input, struct gzs_span records)
{
	if (input->is_mixed || (input->is_guess && gzs_has_header(records.at, records.bytes)))
		gzs_schema_doubt(schema, GZS_NO_COLUMN,
				 "this seems to be a file of an unknown format: its header shows as values, and the "
				 "columns are only a guess made for size");
}

enum gzs_status gzs_records_survey(struct gzs_schema *schema, struct gzs_survey_input *input,
				   const struct gzs_schema *before)
{
	struct gzs_npy npy;
	schema->layout = input->layout;
	input->widen(input, input->lead_bytes);
	GZS_TRY(find_header(schema, input, before));
	bool is_array = gzs_npy_read(schema->preamble.at, schema->preamble.bytes, &npy);
	if (is_array)
		follow_array(schema, input, &npy);
	schema->array_bytes = is_array && input->lead_bytes ? npy.array_bytes : UINT64_MAX;
	GZS_TRY(gzs_schema_make_columns(schema, schema->layout.field_count));
	input->widen(input, input->lead_bytes + GZS_SAMPLE_RECORDS * schema->layout.record_bytes);
	const size_t lead_bytes = GZS_MIN(input->lead_bytes, input->window.bytes);
	/* After damage the window may be empty, and have no memory. */
	const struct gzs_span records = lead_bytes ? gzs_span_after(input->window, lead_bytes) : input->window;
	if (input->recording)
		GZS_TRY(name_channels(schema, input));
	else if (!is_array)
		doubt_layout(schema, input, records);
	gzs_schema_sample_records(schema, records);
	if (is_array && !schema->differs_from_array)
		GZS_TRY(describe_fields(schema, &npy, input->as_stored));
	if (schema->column_count)
		gzs_schema_choose_time(schema, input, NULL);
	return GZS_OK;
}
