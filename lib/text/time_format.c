#include "text/time_format.h"

#include "text/time_items.h"

#define FORMAT_MAX_BYTES 320

/* The directives that read a number, in the order of `numbers` below. */
enum { YEAR, SHORT_YEAR, CENTURY, MONTH, DAY, YEAR_DAY, HOUR, HOUR12, MINUTE, SECOND, NUMBERS };

static const struct {
	const char *letters;
	unsigned digits, least, most;
} numbers[NUMBERS] = {{"Y", 4, 0, 9999}, {"y", 2, 0, 99},  {"C", 2, 0, 99},  {"m", 2, 1, 12}, {"de", 2, 1, 31},
		      {"j", 3, 1, 366},  {"Hk", 2, 0, 24}, {"Il", 2, 1, 12}, {"M", 2, 0, 59}, {"S", 2, 0, 60}};

struct reading {
	struct gzs_span text; /* that is left */
	unsigned values[NUMBERS];
	unsigned seen; /* a bit for each of them */
	bool afternoon;
	int64_t seconds; /* from %s, less the offset of %z */
	uint32_t nanos;
};

static const char *abbreviated(char letter)
{
	switch (letter) {
	case 'F':
		return "%Y-%m-%d";
	case 'D':
		return "%m/%d/%y";
	case 'T':
		return "%H:%M:%S";
	case 'R':
		return "%H:%M";
	case 'r':
		return "%I:%M:%S %p";
	case 'n':
	case 't':
		return " ";
	default:
		return NULL;
	}
}

/* Writes out %F and the like, and drops the flag of %-d, as padding is always optional. False if it is too long. */
static bool expand(const char *format, char out[FORMAT_MAX_BYTES])
{
	size_t bytes = 0;
	while (*format && bytes + 16 < FORMAT_MAX_BYTES) {
		if (*format != '%') {
			out[bytes++] = *format++;
			continue;
		}
		format += 1 + (format[1] && strchr("-_0:EO", format[1]));
		const char own[] = {'%', *format, '\0'};
		if (!*format)
			return false;
		for (const char *text = abbreviated(*format) ? abbreviated(*format) : own; *text; text++)
			out[bytes++] = *text;
		format++;
	}
	out[bytes] = '\0';
	return !*format;
}

struct gzs_time_format_parts gzs_time_format_check(const char *format)
{
	char plain[FORMAT_MAX_BYTES];
	struct gzs_time_format_parts parts = {0};
	bool has_century = false;
	bool has_day = false;
	if (!expand(format, plain))
		return parts;
	for (const char *at = plain; (at = strchr(at, '%')); at += 2) {
		if (!strchr("YyCmdejHkIlMSfpPbBhaAzZs%", at[1]))
			return parts;
		parts.has_date |= strchr("Yys", at[1]) != NULL;
		parts.has_clock |= strchr("HkIlMs", at[1]) != NULL;
		parts.has_zone |= at[1] == 'z' || at[1] == 's';
		parts.has_fraction |= at[1] == 'f';
		parts.has_short_year |= at[1] == 'y';
		has_century |= at[1] == 'C';
		has_day |= strchr("mdejbBh", at[1]) != NULL;
	}
	parts.has_short_year &= !has_century;
	/* A day without its year counts in 1970. */
	parts.has_date |= has_day;
	parts.is_valid = parts.has_date || parts.has_clock;
	return parts;
}

static bool take_byte(struct reading *in, unsigned byte)
{
	const bool found = in->text.bytes && gzs_to_lower(*in->text.at) == gzs_to_lower(byte);
	in->text = gzs_span_after(in->text, found);
	return found;
}

static void skip_blanks(struct reading *in)
{
	while (take_byte(in, ' ') || take_byte(in, '\t'))
		continue;
}

static unsigned take_digits(struct reading *in, unsigned most, uint64_t *value)
{
	unsigned digits = 0;
	for (*value = 0; digits < most && digits < in->text.bytes && gzs_is_digit(in->text.at[digits]); digits++)
		*value = *value * 10 + (in->text.at[digits] & 15U);
	in->text = gzs_span_after(in->text, digits);
	return digits;
}

static struct gzs_span take_letters(struct reading *in)
{
	struct gzs_span word = {in->text.at, 0};
	while (word.bytes < in->text.bytes && gzs_is_letter(word.at[word.bytes]))
		word.bytes++;
	in->text = gzs_span_after(in->text, word.bytes);
	return word;
}

static bool take_number(struct reading *in, char letter)
{
	unsigned which = 0;
	while (which < NUMBERS && !strchr(numbers[which].letters, letter))
		which++;
	uint64_t value;
	skip_blanks(in);
	const unsigned digits = which < NUMBERS ? take_digits(in, numbers[which].digits, &value) : 0;
	if (!digits || (which == YEAR && digits < 4) || value < numbers[which].least || value > numbers[which].most)
		return false;
	in->values[which] = (unsigned)value;
	in->seen |= 1U << which;
	return true;
}

static bool take_offset(struct reading *in)
{
	uint64_t hours;
	uint64_t minutes;
	if (take_byte(in, 'Z'))
		return true;
	const bool west = take_byte(in, '-');
	if ((!west && !take_byte(in, '+')) || take_digits(in, 2, &hours) != 2)
		return false;
	take_byte(in, ':');
	const unsigned digits = take_digits(in, 2, &minutes);
	in->seconds += (int64_t)(hours * 60 + minutes) * (west ? 60 : -60);
	return digits != 1 && hours < 24 && minutes < 60;
}

static bool take_fraction(struct reading *in)
{
	uint64_t value;
	const unsigned digits = take_digits(in, GZS_TIME_MAX_SCALE, &value);
	in->nanos = (uint32_t)value * gzs_time_tens[GZS_TIME_MAX_SCALE - digits];
	while (take_digits(in, 1, &value))
		continue;
	return digits;
}

static bool take_directive(struct reading *in, char letter)
{
	uint64_t value;
	if (strchr("bBhaAZ", letter)) {
		const struct gzs_span word = take_letters(in);
		if (letter == 'Z')
			return word.bytes;
		if (letter == 'a' || letter == 'A')
			return gzs_time_find_name(gzs_weekday_names, 7, word.at, word.bytes) >= 0;
		in->values[MONTH] = (unsigned)(gzs_time_find_name(gzs_month_names, 12, word.at, word.bytes) + 1);
		return in->values[MONTH];
	}
	switch (letter) {
	case 'p':
	case 'P':
		in->afternoon = take_byte(in, 'p');
		return (in->afternoon || take_byte(in, 'a')) && take_byte(in, 'm');
	case 'f':
		return take_fraction(in);
	case 'z':
		return take_offset(in);
	case 's':
		if (!take_digits(in, 18, &value))
			return false;
		in->seconds = (int64_t)value;
		return true;
	case '%':
		return take_byte(in, '%');
	default:
		return take_number(in, letter);
	}
}

static bool put_together(const struct reading *in, struct gzs_instant *time)
{
	const unsigned *values = in->values;
	struct gzs_date date = {values[YEAR], values[MONTH], values[DAY]};
	if (in->seen >> CENTURY & 1)
		date.year = 100 * values[CENTURY] + values[SHORT_YEAR];
	else if (in->seen >> SHORT_YEAR & 1)
		date.year = gzs_year_from_short(values[SHORT_YEAR]);
	unsigned hour = in->seen >> HOUR12 & 1 ? values[HOUR12] % 12 : values[HOUR];
	hour += in->afternoon && hour < 12 ? 12 : 0;
	const unsigned second = hour * 3600 + values[MINUTE] * 60 + values[SECOND];
	if (date.day > gzs_month_days(date.year, date.month) || second > GZS_DAY_SECONDS ||
	    values[YEAR_DAY] > 337 + gzs_month_days(date.year, 2))
		return false;
	if (in->seen >> YEAR_DAY & 1)
		date.month = date.day = 1;
	const int64_t days = (int64_t)gzs_date_to_days(date) + values[YEAR_DAY] - 1;
	*time = (struct gzs_instant){days * GZS_DAY_SECONDS + second + in->seconds, in->nanos};
	return true;
}

bool gzs_time_format_read(const char *format, struct gzs_span text, struct gzs_instant *time)
{
	char plain[FORMAT_MAX_BYTES];
	struct reading in = {.text = text, .values = {[YEAR] = 1970, [MONTH] = 1, [DAY] = 1, [YEAR_DAY] = 1}};
	if (!expand(format, plain))
		return false;
	/* Many programs leave out a fraction of zero, with its mark. */
	for (const char *at = plain; *at; at++) {
		if (gzs_is_blank((uint8_t)*at))
			skip_blanks(&in);
		else if (at[0] != '%' && at[1] == '%' && at[2] == 'f' && !take_byte(&in, (uint8_t)*at))
			at += 2;
		else if (at[0] != '%' && at[1] == '%' && at[2] == 'f')
			continue;
		else if (*at == '%' ? !take_directive(&in, *++at) : !take_byte(&in, (uint8_t)*at))
			return false;
	}
	return !in.text.bytes && put_together(&in, time);
}

void gzs_time_pattern_to_format(const struct gzs_time_pattern *pattern, char format[GZS_TIME_FORMAT_BYTES])
{
	static const char letters[GZS_PART_COUNT + 1] = "dHMSmIYfbapz";
	for (unsigned i = 0; i < pattern->count; i++) {
		const enum gzs_time_part part = gzs_item_part(pattern->items[i]);
		const unsigned style = gzs_item_style(pattern->items[i]);
		if (part == GZS_PART_LITERAL) {
			*format++ = (char)pattern->items[i];
			continue;
		}
		if (part == GZS_PART_FRACTION && style != GZS_MARK_NONE)
			*format++ = style == GZS_MARK_POINT ? '.' : ',';
		const uint32_t zone = pattern->usual_form >> GZS_FORM_ZONE_SHIFT;
		*format++ = '%';
		*format = letters[part];
		if (part == GZS_PART_YEAR && style == GZS_YEAR_SHORT)
			*format = 'y';
		if (part == GZS_PART_ZONE && zone & GZS_ZONE_NAMED && zone != (GZS_ZONE_NAMED | ('Z' - '@')))
			*format = 'Z';
		format++;
	}
	*format = '\0';
}
