/* Where joined streams begin another series, and what their metadata says of it. */
#include "convert/csv_text.h"
#include "convert/scanned_state.h"
#include "stream/metadata.h"

const char *const gzs_extra_keys[GZS_EXTRA_COUNT] = {"pixie-uid", "pixie-codec", "pixie-step"};

static const char *value_of(const struct gzs_buffer *metadata, const char *key)
{
	const char *value = gzs_metadata_get(metadata, key);
	return value ? value : "";
}

static struct gzs_opening *openings_of(const struct gzs_scanned *scanned, size_t *count)
{
	*count = scanned->openings.size / sizeof(struct gzs_opening);
	return (struct gzs_opening *)(void *)scanned->openings.data;
}

static enum gzs_status add_opening(struct gzs_scanned *scanned, const struct gzs_buffer *metadata)
{
	struct gzs_convert *convert = scanned->convert;
	struct gzs_opening opening = {.head.clock = GZS_TIMES_NUMBERS};
	struct gzs_series_head *head = &opening.head;
	bool kept = gzs_convert_keep(convert, gzs_metadata_get(metadata, GZS_KEY_NAME), &head->name) &&
		    gzs_convert_keep(convert, gzs_metadata_get(metadata, GZS_KEY_UNIT), &head->unit) &&
		    gzs_convert_keep(convert, gzs_metadata_get(metadata, GZS_KEY_SERIES), &opening.series);
	for (size_t i = 0; kept && i < GZS_EXTRA_COUNT; i++)
		kept = gzs_convert_keep(convert, gzs_metadata_get(metadata, gzs_extra_keys[i]),
					&head->origin.extras[i]);
	head->type = strcmp(value_of(metadata, GZS_KEY_TYPE), "f32") ? GZS_F64 : GZS_F32;
	head->time_unit = gzs_time_unit_parse(value_of(metadata, GZS_KEY_TIME_UNIT));
	head->origin.one_of_many = opening.series != NULL;
	head->origin.step.given =
		gzs_csv_integer(gzs_span_of(value_of(metadata, GZS_KEY_STEP)), &head->origin.step.value);
	gzs_buffer_put(&scanned->openings, &opening, sizeof opening);
	return kept ? gzs_buffer_status(&scanned->openings) : GZS_NO_MEMORY;
}

/* Streams joined under one name are one series, as the parts of a log are. */
enum gzs_status gzs_scanned_see_frame(void *context, struct gzs_reader *reader)
{
	struct gzs_scanned *scanned = context;
	const struct gzs_buffer *metadata = &reader->metadata;
	size_t count;
	struct gzs_opening *all = openings_of(scanned, &count);
	struct gzs_opening *last = count ? &all[count - 1] : NULL;
	if (last && reader->frame.kind == GZS_FRAME_BLOCK)
		last->has_rows |= reader->frame.block.rows > 0;
	if (reader->frame.kind != GZS_FRAME_HEADER ||
	    (last && gzs_same_string(gzs_metadata_get(metadata, GZS_KEY_NAME), last->head.name) &&
	     gzs_same_string(gzs_metadata_get(metadata, GZS_KEY_SERIES), last->series) &&
	     gzs_time_unit_parse(value_of(metadata, GZS_KEY_TIME_UNIT)) == last->head.time_unit))
		return GZS_OK;
	return add_opening(scanned, metadata);
}

enum gzs_status gzs_scanned_open_streams(struct gzs_scanned *scanned)
{
	size_t count;
	const struct gzs_opening *all = openings_of(scanned, &count);
	for (; scanned->opened < count; scanned->opened++) {
		scanned->stream = all[scanned->opened];
		scanned->rows_before = UINT64_MAX;
		scanned->serial = 0;
		if (scanned->stream.series && !scanned->stream.has_rows)
			GZS_TRY(gzs_points_begin(scanned->convert, &scanned->stream.head));
	}
	return GZS_OK;
}
