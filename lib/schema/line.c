#include "schema/line.h"

#include "text/dialect.h"
#include "text/words.h"

/* Only this many names of a line are compared with the header's. */
#define COMPARED_NAMES 64

/* In a table with times, a row with a time is data whatever its tags say. */
static bool is_total_label(const struct gzs_schema *schema, struct gzs_span field)
{
	if (schema->clock != GZS_TIMES_NONE || schema->column_count < 2 || schema->columns->stated ||
	    gzs_key_is_plain(field))
		return false;
	return (schema->columns->is_number ? gzs_words_say_total : gzs_words_are_total)(gzs_text_trim(field));
}

static bool is_total(const struct gzs_schema *schema, const struct gzs_row *line)
{
	const struct gzs_dialect *dialect = &schema->dialect;
	if (schema->clock == GZS_TIMES_NONE)
		return !gzs_is_digit(*line->text.at) && is_total_label(schema, gzs_row_field(dialect, line, 0));
	/* A quick test, since this is asked of every row: most start with a digit. */
	if (gzs_is_digit(*line->text.at) || gzs_key_is_plain(gzs_row_field(dialect, line, schema->time_column)))
		return false;
	return gzs_row_says_total(dialect, line) &&
	       gzs_text_look(gzs_row_field(dialect, line, schema->time_column), dialect->decimal) < GZS_LOOK_NUMBER;
}

static bool have_name(const struct gzs_span *names, size_t count, const struct gzs_dialect *dialect,
		      const struct gzs_row *line)
{
	struct gzs_span own[COMPARED_NAMES];
	const size_t own_count = GZS_MIN(gzs_row_read(dialect, line->text, own, COMPARED_NAMES).fields, COMPARED_NAMES);
	for (size_t i = 0; i < own_count; i++) {
		const struct gzs_span name = gzs_text_trim(own[i]);
		for (size_t j = 0; name.bytes && j < GZS_MIN(count, COMPARED_NAMES); j++)
			if (gzs_span_equal(name, gzs_text_trim(names[j])))
				return true;
	}
	return false;
}

size_t gzs_earlier_table_bytes(const struct gzs_dialect *dialect, struct gzs_span preamble)
{
	struct gzs_span names[COMPARED_NAMES];
	struct gzs_row header;
	if (dialect->header_line || !gzs_header_find(dialect, preamble, &header))
		return 0;
	const size_t count = gzs_row_read(dialect, header.text, names, COMPARED_NAMES).fields;
	const size_t bytes = (size_t)(header.text.at - preamble.at);
	for (struct gzs_span text = {preamble.at, bytes}; text.bytes;) {
		struct gzs_dialect own;
		struct gzs_dialect below;
		const struct gzs_row line = gzs_row_read(dialect, text, NULL, 0);
		text = gzs_span_after(text, line.bytes);
		if (!gzs_row_may_be_header(dialect, &line, &own) || !gzs_separator_bytes(&own) ||
		    !have_name(names, count, &own, &line))
			continue;
		const struct gzs_row next = gzs_row_read(&own, text, NULL, 0);
		const struct gzs_span last = gzs_row_field(&own, &next, own.columns - 1);
		if (next.fields == own.columns && !gzs_row_may_be_header(&own, &next, &below) &&
		    (gzs_text_look(last, own.decimal) >= GZS_LOOK_NUMBER ||
		     gzs_text_look(gzs_row_field(&own, &next, 0), own.decimal) >= GZS_LOOK_NUMBER))
			return bytes;
	}
	return 0;
}

/*
 * A note may have commas in it. So a line of names must also have as many fields as the line below it, and either share
 * a name with the header or change the width of the table.
 */
static bool is_other_header(const struct gzs_schema *schema, const struct gzs_row *line, struct gzs_span after)
{
	struct gzs_dialect own;
	if (!gzs_row_may_be_header(&schema->dialect, line, &own))
		return false;
	const bool fits_below = after.bytes && gzs_row_read(&own, after, NULL, 0).fields == own.columns;
	if (have_name(schema->names, schema->column_count, &own, line))
		return fits_below || own.columns == schema->column_count;
	struct gzs_dialect below;
	const struct gzs_row next = gzs_row_read(&schema->dialect, after, NULL, 0);
	return fits_below && !gzs_dialects_split_alike(&own, &schema->dialect) &&
	       own.separator != GZS_SEPARATOR_BLANKS && next.fields != schema->column_count &&
	       !gzs_row_may_be_header(&own, &next, &below);
}

enum gzs_line_kind gzs_schema_line_kind(const struct gzs_schema *schema, const struct gzs_row *line,
					struct gzs_span after)
{
	const struct gzs_dialect *dialect = &schema->dialect;
	if (dialect->is_exact)
		return GZS_LINE_IS_ROW;
	if (gzs_row_is_data(dialect, line))
		return is_total(schema, line) ? GZS_LINE_IS_TOTAL : GZS_LINE_IS_ROW;
	if (gzs_schema_repeats_preamble(schema, line->text))
		return GZS_LINE_IS_NOTHING;
	if (!gzs_schema_has_words(schema, line->text))
		return gzs_row_is_commented_out(dialect, line) ? GZS_LINE_IS_COMMENTED : GZS_LINE_IS_NOTHING;
	if (is_other_header(schema, line, after))
		return GZS_LINE_IS_OTHER_HEADER;
	return gzs_row_says_total(dialect, line) ? GZS_LINE_IS_TOTAL : GZS_LINE_IS_NOTE;
}

bool gzs_schema_field_shows_data(const struct gzs_schema *schema, size_t column, struct gzs_span field)
{
	const struct gzs_dialect *dialect = &schema->dialect;
	if (dialect->is_exact)
		return true;
	if (column == 0 && ((field.bytes && *field.at == '#') || is_total_label(schema, field)))
		return false;
	if (column == 0 && dialect->key != schema->time_column && schema->clock != GZS_TIMES_NONE &&
	    gzs_words_say_total(gzs_text_trim(field)))
		return false;
	const enum gzs_look look = column == dialect->key ? gzs_text_look(field, dialect->decimal) : GZS_LOOK_NUMBER;
	return look >= GZS_LOOK_NUMBER || gzs_key_is_plain(field) ||
	       (look == GZS_LOOK_MISSING && !dialect->key_is_time && column);
}
