#include "query/value.h"

#include "text/double.h"

#include <inttypes.h>
#include <math.h>

#define ELAPSED_MAX_SECONDS 100000000
/* Of "2020-01-31T". */
#define DATE_BYTES 11

static struct gzs_exact magnitude(struct gzs_exact number)
{
	return number.giga < 0 ? gzs_exact_minus((struct gzs_exact){0}, number) : number;
}

double gzs_exact_to_double(struct gzs_exact number)
{
	struct gzs_exact size = magnitude(number);
	double value = (double)size.giga * 1e9 + (double)size.nano / 1e9;
	return number.giga < 0 ? -value : value;
}

void gzs_print_exact(struct gzs_buffer *out, struct gzs_exact number)
{
	struct gzs_exact size = magnitude(number);
	const uint64_t whole = (uint64_t)(size.nano / GZS_GIGA);
	if (number.giga < 0)
		gzs_buffer_put_byte(out, '-');
	if (size.giga < GZS_GIGA * 10)
		gzs_print_count(out, (uint64_t)size.giga * GZS_GIGA + whole);
	else
		gzs_print(out, "%" PRId64 "%09" PRIu64, size.giga, whole);
	if (size.nano % GZS_GIGA == 0)
		return;
	const struct gzs_scientific fraction =
		gzs_scientific_trim((struct gzs_scientific){(uint64_t)(size.nano % GZS_GIGA), -9});
	gzs_print(out, ".%0*" PRIu64, -fraction.exponent, fraction.digits);
}

enum gzs_time_format gzs_time_format_of(const struct gzs_schema *table)
{
	if (table->clock == GZS_TIMES_DATES)
		return table->time_has_zone ? GZS_AS_UTC : GZS_AS_DATE;
	return table->clock == GZS_TIMES_CLOCKS ? GZS_AS_CLOCK : GZS_AS_NUMBER;
}

void gzs_print_time(struct gzs_buffer *out, enum gzs_medium medium, enum gzs_time_format style, struct gzs_instant time)
{
	char text[GZS_TIME_MAX_BYTES + 1];
	size_t bytes = style == GZS_AS_NUMBER ? 0 : gzs_instant_print(time, text);
	if (!bytes) {
		gzs_print_exact(out, gzs_exact_from_instant(time));
		return;
	}
	if (style == GZS_AS_UTC)
		text[bytes++] = 'Z';
	if (style == GZS_AS_CLOCK && time.seconds == GZS_DAY_SECONDS) {
		text[DATE_BYTES] = '2';
		text[DATE_BYTES + 1] = '4';
	}
	size_t start = style == GZS_AS_CLOCK ? DATE_BYTES : 0;
	gzs_buffer_put(out, "\"", medium == GZS_FOR_JSON);
	gzs_buffer_put(out, text + start, bytes - start);
	gzs_buffer_put(out, "\"", medium == GZS_FOR_JSON);
}

void gzs_number_style_add(struct gzs_number_style *style, const struct gzs_column *column, bool is_first)
{
	style->type = is_first || style->type == column->type ? column->type : GZS_F64;
	style->has_integers = column->has_integers || (!is_first && style->has_integers);
	style->time = !column->has_date ? GZS_AS_CLOCK : column->has_zone ? GZS_AS_UTC : GZS_AS_DATE;
}

static size_t format_real(char *text, double real, struct gzs_number_style style)
{
	if (style.type == GZS_F32 || style.type == GZS_F16)
		return gzs_format_word(text, style.type,
				       style.type == GZS_F32 ? gzs_f32_bits((float)real) : gzs_f16_from_double(real));
	const size_t bytes = gzs_format_word(text, GZS_F64, gzs_f64_bits(real));
	return style.has_integers && !strcmp(text + bytes - 2, ".0") ? bytes - 2 : bytes;
}

void gzs_print_scalar(struct gzs_buffer *out, enum gzs_medium medium, struct gzs_scalar value,
		      struct gzs_number_style style)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	if (value.kind == GZS_CELL_MISSING)
		gzs_print_string(out, medium, NULL);
	else if (value.kind == GZS_CELL_TIME)
		gzs_print_time(out, medium, style.time, (struct gzs_instant){value.as.integer, value.nanos});
	else if (value.kind != GZS_CELL_REAL)
		gzs_buffer_put(
			out, text,
			gzs_format_word(text, value.kind == GZS_CELL_INTEGER ? GZS_I64 : GZS_U64, value.as.large));
	else if (isfinite(value.as.real))
		gzs_buffer_put(out, text, format_real(text, value.as.real, style));
	else
		gzs_print_string(out, medium, value.as.real < 0 ? "-inf" : "inf");
}

void gzs_print_series(struct gzs_buffer *out, enum gzs_medium medium, const struct gzs_groups *groups, size_t group)
{
	for (size_t i = 0; i < groups->column_count; i++) {
		const struct gzs_span tag = gzs_groups_tag(groups, group, i);
		gzs_buffer_put(out, ",", i > 0);
		gzs_print_text(out, medium, tag.bytes ? tag.at : (const uint8_t *)"-", GZS_MAX(tag.bytes, 1));
	}
}

static bool has_numbers(const struct gzs_schema *table, size_t column)
{
	return !gzs_schema_is_time_part(table, column) && gzs_kind_is_number(table->columns[column].kind);
}

bool gzs_column_has_values(const struct gzs_schema *table, size_t column)
{
	/* Loggers and data frames number their rows, before or just after the time. */
	for (size_t i = column + 1; column < 2 && table->columns[column].counts_rows && i < table->column_count; i++)
		if (has_numbers(table, i))
			return false;
	return has_numbers(table, column);
}

bool gzs_time_is_date(const struct gzs_schema *table, struct gzs_instant time)
{
	if (table->clock != GZS_TIMES_NUMBERS)
		return table->clock == GZS_TIMES_DATES;
	const int64_t seconds = table->time_unit ? gzs_instant_from_count(time, table->time_unit).seconds : 0;
	return seconds > ELAPSED_MAX_SECONDS || seconds < -ELAPSED_MAX_SECONDS;
}
