/* The times of a sampled column: their pattern, and the order of day and month. */
#include "schema/sample.h"

#include "schema/value.h"
#include "text/time_items.h"
#include "text/time_plain.h"

/* Whether times are in UTC once they are read. Those under a name such as EST are taken as written, and are not. */
static bool is_utc(const struct gzs_time_pattern *pattern)
{
	const uint32_t zone = pattern->usual_form >> GZS_FORM_ZONE_SHIFT;
	char name[5] = "";
	for (unsigned i = 0; i < 4 && zone >> 5 * i & 31; i++)
		name[i] = (char)('@' + (zone >> 5 * i & 31));
	return pattern->has_zone && (!(zone & GZS_ZONE_NAMED) || !strcmp(name, "Z") || !strcmp(name, "UTC") ||
				     !strcmp(name, "UT") || !strcmp(name, "GMT"));
}

/*
 * A pattern must print most fields back as they are. Where the spelling changes from row to row, as when seconds of
 * zero are left out, it is enough that most can be read.
 */
static bool read_loosely(const struct gzs_time_fields *fields, struct gzs_time_guess *guess)
{
	size_t read = 0;
	*guess = (struct gzs_time_guess){0};
	for (size_t i = 0; i < fields->count && i < 2 * read + 4; i++) {
		const struct gzs_span text = {fields->text + fields->starts[i], fields->lengths[i]};
		struct gzs_time_pattern pattern = guess->pattern;
		struct gzs_instant at;
		if (gzs_text_look(text, '.') != GZS_LOOK_TIME ||
		    !(gzs_time_read(&pattern, GZS_ORDER_DMY, text.at, text.bytes, &at) ||
		      gzs_time_read(&pattern, GZS_ORDER_MDY, text.at, text.bytes, &at)))
			continue;
		if (!read++ || pattern.count > guess->pattern.count)
			guess->pattern = pattern;
	}
	guess->order_is_guess = guess->pattern.order;
	return read * 2 > fields->count;
}

/* In "2024-03-11 06:00-07:00" the end is an offset, unless other rows start where one ends. */
static bool ends_in_clock(const struct gzs_row_sample *sample, size_t index)
{
	const size_t end = GZS_PERIOD_END_BYTES;
	size_t changes = 0;
	for (size_t row = 1; row < GZS_MIN(sample->rows, GZS_RUN_ROWS); row++) {
		const struct gzs_span last = gzs_sampled(sample, row - 1, index);
		const struct gzs_span text = gzs_sampled(sample, row, index);
		if (text.bytes <= 2 * end || last.bytes <= 2 * end)
			continue;
		const uint8_t *dash = text.at + text.bytes - end;
		if (*dash != '-' || dash[3] != ':' || dash[-3] != ':' || dash[-6] == ':')
			return false;
		changes += !memcmp(dash - (end - 1), last.at + last.bytes - (end - 1), end - 1) &&
			   memcmp(dash - (end - 1), dash + 1, end - 1) != 0;
	}
	return changes > 1 || (changes && sample->rows == 2);
}

void gzs_schema_sample_times(struct gzs_schema *schema, const struct gzs_row_sample *sample, size_t index)
{
	struct gzs_column *column = &schema->columns[index];
	uint8_t text[GZS_SAMPLE_ROWS * GZS_TIME_MAX_BYTES + 1];
	uint32_t starts[GZS_SAMPLE_ROWS];
	uint32_t lengths[GZS_SAMPLE_ROWS];
	struct gzs_time_fields fields = {text, 0, starts, lengths, 0};
	struct gzs_span last_plain = {0};
	bool dashes = false;
	column->ends_in_clock = !column->is_number && ends_in_clock(sample, index);
	for (size_t row = 0; row < sample->rows; row++) {
		uint8_t room[GZS_TIME_MAX_BYTES + 1];
		const struct gzs_span field = gzs_sampled(sample, row, index);
		if (gzs_schema_is_missing(schema, index, field))
			continue;
		/* What is spelled as the last plain field was, but for its digits, is plain too. */
		const bool is_plain = column->is_number || gzs_spelled_alike(field, last_plain);
		struct gzs_span plain = is_plain ? field : gzs_time_plain(gzs_column_period_start(column, field), room);
		if (plain.at == field.at && plain.bytes == field.bytes)
			last_plain = field;
		else
			column->is_respelled = true;
		plain.bytes = GZS_MIN(plain.bytes, GZS_TIME_MAX_BYTES);
		dashes |= memchr(plain.at, '-', GZS_MIN(plain.bytes, 3)) != NULL;
		memcpy(text + fields.text_bytes, plain.at, plain.bytes);
		starts[fields.count] = (uint32_t)fields.text_bytes;
		lengths[fields.count++] = (uint32_t)plain.bytes;
		fields.text_bytes += plain.bytes;
	}
	struct gzs_time_guess guess;
	/* Dates that the given order cannot read are still dates, and are refused when they are read. */
	if (!gzs_time_guess(&fields, GZS_ORDER_UNKNOWN, &guess) &&
	    (column->is_number || !read_loosely(&fields, &guess)))
		return;
	const enum gzs_date_order order = schema->meaning.date_order;
	column->may_be_date = guess.digits_only;
	column->is_time = !guess.digits_only;
	column->kind = column->is_time ? GZS_CELL_TIME : column->kind;
	column->pattern = guess.pattern;
	column->has_date = guess.pattern.has_date;
	column->has_zone = is_utc(&guess.pattern);
	column->order = order ? order : guess.order_is_guess ? GZS_ORDER_UNKNOWN : guess.pattern.order;
	if (guess.order_is_guess && !order) {
		bool year_first = dashes || guess.pattern.order == GZS_ORDER_YMD;
		column->open_orders = 1U << GZS_ORDER_DMY | 1U << GZS_ORDER_MDY | (unsigned)year_first << GZS_ORDER_YMD;
	}
}
