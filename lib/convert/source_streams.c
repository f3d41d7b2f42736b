/* Where joined streams begin another series, and what their metadata says of it. */
#include "convert/csv_text.h"
#include "convert/source_state.h"
#include "stream/metadata.h"

const char *const gzs_extra_keys[GZS_EXTRA_COUNT] = {"pixie-uid", "pixie-codec", "pixie-step"};

static bool same_text(const char *a, const char *b)
{
	return a && b ? !strcmp(a, b) : a == b;
}

static const char *value_of(const struct gzs_buffer *metadata, const char *key)
{
	const char *value = gzs_metadata_get(metadata, key);
	return value ? value : "";
}

/* Streams joined under one name are one series, as the parts of a log are. */
enum gzs_status gzs_source_see_frame(void *context, struct gzs_reader *reader)
{
	struct gzs_source_state *source = context;
	const struct gzs_buffer *metadata = &reader->metadata;
	if (reader->frame.kind == GZS_FRAME_BLOCK)
		source->rows_seen += reader->frame.block.rows;
	if (reader->frame.kind != GZS_FRAME_HEADER)
		return GZS_OK;
	const char *name = gzs_metadata_get(metadata, GZS_KEY_NAME);
	const char *series = gzs_metadata_get(metadata, GZS_KEY_SERIES);
	struct gzs_opening opening = {source->rows_seen,
				      .time_unit = gzs_time_unit_parse(value_of(metadata, GZS_KEY_TIME_UNIT))};
	if (source->openings.size) {
		struct gzs_opening last;
		memcpy(&last, source->openings.data + source->openings.size - sizeof last, sizeof last);
		if (same_text(name, last.name) && same_text(series, last.series) && opening.time_unit == last.time_unit)
			return GZS_OK;
	}
	opening.step.given = gzs_csv_integer(gzs_span_of(value_of(metadata, GZS_KEY_STEP)), &opening.step.value);
	opening.type = strcmp(value_of(metadata, GZS_KEY_TYPE), "f32") ? GZS_F64 : GZS_F32;
	if (!gzs_convert_keep(source->convert, name, &opening.name) ||
	    !gzs_convert_keep(source->convert, series, &opening.series) ||
	    !gzs_convert_keep(source->convert, gzs_metadata_get(metadata, GZS_KEY_UNIT), &opening.unit))
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < GZS_EXTRA_COUNT; i++)
		if (!gzs_convert_keep(source->convert, gzs_metadata_get(metadata, gzs_extra_keys[i]),
				      &opening.extras[i]))
			return GZS_NO_MEMORY;
	gzs_buffer_put(&source->openings, &opening, sizeof opening);
	return gzs_buffer_status(&source->openings);
}

struct gzs_point_table gzs_opening_table(const struct gzs_opening *stream)
{
	return (struct gzs_point_table){
		.one_of_many = stream->series != NULL, .unit = stream->time_unit, .step = stream->step};
}

struct gzs_point_column gzs_opening_column(const struct gzs_opening *stream, enum gzs_type type)
{
	struct gzs_point_column column = {stream->name, stream->unit, .type = type};
	memcpy(column.extras, stream->extras, sizeof column.extras);
	return column;
}

enum gzs_status gzs_source_open_streams(struct gzs_source_state *source, uint64_t number)
{
	const struct gzs_opening *all = (const struct gzs_opening *)(const void *)source->openings.data;
	size_t count = source->openings.size / sizeof *all;
	for (; source->opened < count && all[source->opened].rows_before < number; source->opened++) {
		source->stream = all[source->opened];
		source->serial = 0;
		uint64_t end = source->opened + 1 < count ? all[source->opened + 1].rows_before : source->rows_seen;
		if (end > source->stream.rows_before || !source->stream.series)
			continue;
		struct gzs_point_table table = gzs_opening_table(&source->stream);
		struct gzs_point_column column = gzs_opening_column(&source->stream, source->stream.type);
		table.timed = true;
		GZS_TRY(gzs_convert_series(source->convert, table, &column));
	}
	return GZS_OK;
}
