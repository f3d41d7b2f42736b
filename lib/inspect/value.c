#include "inspect/value.h"

#include "text/double.h"

#include <inttypes.h>
#include <math.h>

#define GIGA INT64_C(1000000000)
#define ELAPSED_MAX_SECONDS 100000000
/* Of "2020-01-31T". */
#define DATE_BYTES 11

static struct gzs_exact normalised(int64_t giga, int64_t nano)
{
	return nano < 0 ? (struct gzs_exact){giga - 1, nano + GIGA * GIGA} : (struct gzs_exact){giga, nano};
}

struct gzs_exact gzs_exact_from_instant(struct gzs_instant instant)
{
	return normalised(instant.seconds / GIGA, instant.seconds % GIGA * GIGA + instant.nanos);
}

struct gzs_exact gzs_exact_minus(struct gzs_exact a, struct gzs_exact b)
{
	return normalised(a.giga - b.giga, a.nano - b.nano);
}

int gzs_exact_compare(struct gzs_exact a, struct gzs_exact b)
{
	if (a.giga != b.giga)
		return a.giga > b.giga ? 1 : -1;
	return (a.nano > b.nano) - (a.nano < b.nano);
}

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
	const char *sign = number.giga < 0 ? "-" : "";
	if (size.giga)
		gzs_print(out, "%s%" PRId64 "%09" PRId64, sign, size.giga, size.nano / GIGA);
	else
		gzs_print(out, "%s%" PRId64, sign, size.nano / GIGA);
	struct gzs_scientific fraction = gzs_scientific_trim((struct gzs_scientific){(uint64_t)(size.nano % GIGA), -9});
	if (fraction.digits)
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
	gzs_print_text(out, medium, text + start, bytes - start);
}

void gzs_print_cell(struct gzs_buffer *out, enum gzs_medium medium, const struct gzs_cell *cell, enum gzs_type type)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	if (cell->kind == GZS_CELL_INTEGER) {
		gzs_print(out, "%" PRId64, cell->as.integer);
	} else if (cell->kind == GZS_CELL_UNSIGNED) {
		gzs_print(out, "%" PRIu64, cell->as.large);
	} else if (cell->kind == GZS_CELL_REAL) {
		bool narrow = type == GZS_F32 || type == GZS_F16;
		gzs_format_word(text, narrow ? type : GZS_F64, narrow ? cell->bits : gzs_f64_bits(cell->as.real));
		gzs_print_string(out, isfinite(cell->as.real) ? GZS_FOR_TERMINAL : medium, text);
	} else {
		gzs_print_string(out, medium, NULL);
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

bool gzs_time_is_date(const struct gzs_schema *table, const struct gzs_row_time *time)
{
	if (table->clock != GZS_TIMES_NUMBERS)
		return table->clock == GZS_TIMES_DATES;
	return time->has_instant && (time->at.seconds > ELAPSED_MAX_SECONDS || time->at.seconds < -ELAPSED_MAX_SECONDS);
}
