/* Our own streams, one for each table. Text is stored as CSV, and anything else as records described by metadata. */
#include "convert/npy.h"
#include "convert/scanned.h"
#include "convert/writers.h"
#include "text/double.h"

struct writing {
	struct gzs_layout layout;
	/* The columns of the last table, whose units are still in the encoder's metadata. */
	const struct gzs_column *columns;
	size_t column_count;
};

static enum gzs_status read_streams(struct gzs_convert *convert)
{
	bool done;
	GZS_TRY(gzs_npy_restore(convert, &done));
	if (done)
		return GZS_OK;
	return gzs_scanned_read(convert,
				&(struct gzs_rows_options){GZS_ROWS_STREAM, .meaning = convert->options.meaning});
}

/* A null `value` clears what an earlier table set. */
static enum gzs_status set_key(struct gzs_convert *convert, const char *key, const char *value)
{
	enum gzs_status status = gzs_encoder_set_metadata(convert->encoder, key, value);
	if (status == GZS_OK || status == GZS_NO_MEMORY)
		return status;
	return gzs_convert_fail(convert, GZS_OVER_LIMIT, "%s", gzs_encoder_message(convert->encoder));
}

static enum gzs_status set_number(struct gzs_convert *convert, const char *key, bool given, uint64_t number)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	gzs_format_word(text, GZS_I64, number);
	return set_key(convert, key, given ? text : NULL);
}

/* Sets or clears the units of the columns of a table in text. Those that the metadata has no room for are left out. */
static enum gzs_status set_units(struct gzs_convert *convert, const struct gzs_column *columns, size_t count,
				 bool clear)
{
	struct gzs_buffer *key = &convert->text;
	for (size_t i = 0; i < count; i++) {
		if (!columns[i].name || !columns[i].unit)
			continue;
		gzs_buffer_clear(key);
		gzs_buffer_put_text(key, GZS_KEY_UNIT_OF);
		gzs_buffer_put(key, columns[i].name, strlen(columns[i].name) + 1);
		GZS_TRY(gzs_buffer_status(key));
		enum gzs_status status = gzs_encoder_set_metadata(convert->encoder, (const char *)key->data,
								  clear ? NULL : columns[i].unit);
		if (status == GZS_NO_MEMORY)
			return status;
		if (status != GZS_OK) {
			gzs_convert_tell(convert, true, "the metadata has no room for the units from column %.200s on",
					 columns[i].name);
			break;
		}
	}
	return GZS_OK;
}

static enum gzs_status set_metadata(struct gzs_convert *convert)
{
	const struct gzs_schema *table = &convert->schema;
	const struct gzs_origin *origin = &convert->origin;
	struct gzs_column column = table->column_count == 1 ? table->columns[0] : (struct gzs_column){0};
	bool has_unit = gzs_is_timed(table) && table->clock != GZS_TIMES_DATES && !origin->unit_is_guess;
	GZS_TRY(set_key(convert, GZS_KEY_NAME, column.name));
	GZS_TRY(set_key(convert, GZS_KEY_UNIT, column.unit));
	GZS_TRY(set_key(convert, GZS_KEY_TIME_UNIT, has_unit ? gzs_time_unit_name(table->time_unit) : NULL));
	GZS_TRY(set_key(convert, GZS_KEY_TYPE, origin->one_of_many && column.type == GZS_F32 ? "f32" : NULL));
	for (size_t i = 0; i < GZS_EXTRA_COUNT; i++)
		GZS_TRY(set_key(convert, gzs_extra_keys[i], origin->extras[i]));
	GZS_TRY(set_number(convert, GZS_KEY_STEP, origin->step.given, (uint64_t)origin->step.value));
	return set_number(convert, GZS_KEY_SERIES, origin->one_of_many, convert->tables);
}

static enum gzs_status begin_stream(struct gzs_convert *convert)
{
	struct writing *writing = convert->state;
	struct gzs_layout *layout = &writing->layout;
	struct gzs_buffer *text = &convert->kept;
	if (!convert->encoder)
		convert->encoder = gzs_encoder_new();
	if (!convert->encoder)
		return GZS_NO_MEMORY;
	if (gzs_is_stored_as_text(&convert->schema))
		gzs_layout_reset(layout, GZS_LAYOUT_TEXT);
	else
		GZS_TRY(gzs_records_layout(convert, layout));
	gzs_buffer_clear(text);
	gzs_layout_print(layout, text);
	gzs_buffer_put_byte(text, 0);
	GZS_TRY(gzs_buffer_status(text));
	GZS_TRY(gzs_encoder_set_layout(convert->encoder, (const char *)text->data));
	GZS_TRY(set_units(convert, writing->columns, writing->column_count, true));
	GZS_TRY(set_metadata(convert));
	writing->columns = convert->schema.columns;
	writing->column_count = layout->kind == GZS_LAYOUT_TEXT ? convert->schema.column_count : 0;
	GZS_TRY(set_units(convert, writing->columns, writing->column_count, false));
	GZS_TRY(gzs_encoder_begin(convert->encoder, convert->options.write, convert->options.output));
	return layout->kind == GZS_LAYOUT_TEXT ? gzs_csv_begin(convert) : GZS_OK;
}

static enum gzs_status write_batch(struct gzs_convert *convert, const struct gzs_batch *batch)
{
	const struct gzs_layout *layout = &((struct writing *)convert->state)->layout;
	return layout->kind == GZS_LAYOUT_TEXT ? gzs_convert_rows(convert, batch, gzs_csv_row)
					       : gzs_records_put(convert, layout, batch);
}

static enum gzs_status end_stream(struct gzs_convert *convert)
{
	GZS_TRY(gzs_convert_flush(convert));
	return gzs_encoder_end(convert->encoder);
}

const struct gzs_format gzs_format_gzs = {"gzs",
					  "",
					  "streams of gz-enc",
					  GZS_HOLDS_ALL,
					  GZS_FORMAT_OPTIONAL,
					  .keeps_spelling = true,
					  .state_bytes = sizeof(struct writing),
					  .read = read_streams,
					  .begin = begin_stream,
					  .write = write_batch,
					  .end = end_stream};
