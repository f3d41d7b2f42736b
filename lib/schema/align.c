/* Which columns a header with too few names has left out. */
#include "schema/sample.h"

#include "schema/time_names.h"
#include "text/words.h"

static enum gzs_look look_of(const struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	return gzs_text_look(gzs_sample_first(schema, sample, index), schema->dialect.decimal);
}

static void leave_unnamed(struct gzs_schema *schema, size_t index)
{
	for (size_t i = schema->column_count - 1; i > index; i--) {
		schema->names[i] = schema->names[i - 1];
		schema->columns[i].name = schema->columns[i - 1].name;
	}
	schema->names[index].bytes = 0;
	schema->columns[index].name = NULL;
}

/* Whether the first column counts the rows, from 0 or 1. */
static bool counts_rows(const struct gzs_row_sample *sample)
{
	uint64_t first = 0;
	for (size_t row = 0; row < GZS_MIN(sample->rows, 8); row++) {
		struct gzs_number number;
		if (!gzs_number_parse(gzs_sampled(sample, row, 0), '.', &number) || number.has_mark)
			return false;
		first = row ? first : number.digits;
		if (first > 1 || number.digits != first + row)
			return false;
	}
	return sample->rows > 1;
}

/* R and pandas give no name to the column of row names. Between blanks, a field has the blanks before it. */
static bool has_row_names(const struct gzs_schema *schema, const struct gzs_row_sample *sample)
{
	const struct gzs_span name = schema->names[0];
	size_t indent = 0;
	while (indent < name.bytes && gzs_is_blank(name.at[indent]))
		indent++;
	if (schema->is_aligned && indent > sample->fields[0].bytes)
		return true;
	/* Where a name says which column holds the time, it must stand over that. */
	for (size_t i = 0; i + 1 < schema->column_count; i++) {
		const bool here =
			gzs_name_is_time(schema->columns[i].name) && look_of(schema, sample, i) == GZS_LOOK_TIME;
		if (here ||
		    (gzs_name_is_time(schema->columns[i].name) && look_of(schema, sample, i + 1) == GZS_LOOK_TIME))
			return !here;
	}
	if (name.bytes && *name.at == '"')
		return true;
	if (gzs_name_is_time(schema->columns[0].name) ||
	    gzs_words_have(name, "id n no nr i t x index row step sample "))
		return false;
	return counts_rows(sample) || (look_of(schema, sample, 0) == GZS_LOOK_TIME && !schema->is_aligned);
}

/* Between blanks, one name may stand for a date, its clock, and AM or PM. */
static size_t find_unnamed_part(const struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t named)
{
	for (size_t i = 1; i <= named; i++) {
		const struct gzs_span cell = gzs_sample_first(schema, sample, i);
		const char *name = schema->columns[i].name;
		const bool is_meridiem = gzs_word_is_in(cell, "am pm ") && !gzs_name_is_meridiem(name);
		const bool is_clock = look_of(schema, sample, i) == GZS_LOOK_TIME && memchr(cell.at, ':', cell.bytes) &&
				      cell.bytes > 2 && (cell.at[1] == ':' || cell.at[2] == ':') &&
				      !gzs_name_is_time(name);
		if ((is_meridiem || is_clock) && look_of(schema, sample, i - 1) == GZS_LOOK_TIME &&
		    (name || i == named))
			return i;
	}
	return GZS_NO_COLUMN;
}

void gzs_schema_align_names(struct gzs_schema *schema, const struct gzs_row_sample *sample)
{
	const size_t count = schema->column_count;
	size_t named = count;
	/* A header with a separator at its end has an empty name, which is not where this one starts. */
	while (named && schema->names[named - 1].at == schema->preamble.at && !schema->names[named - 1].bytes)
		named--;
	/* Rows may end with a separator that the header lacks. */
	if (!named || named == count || !sample->rows || !gzs_sample_first(schema, sample, count - 1).bytes)
		return;
	const bool is_indented = schema->is_aligned && schema->names[0].bytes > 2 * sample->fields[0].bytes;
	if ((named + 1 == count || is_indented) && has_row_names(schema, sample)) {
		leave_unnamed(schema, 0);
		named++;
	}
	for (size_t part; schema->is_aligned && named < count; named++) {
		if ((part = find_unnamed_part(schema, sample, named)) == GZS_NO_COLUMN)
			break;
		leave_unnamed(schema, part);
	}
	if (named < count)
		gzs_schema_doubt(schema, GZS_NO_COLUMN,
				 "the header has %zu names for %zu columns, and is taken to name the first ones", named,
				 count);
}
