/* Reads one time along a pattern, leniently. Whether it prints back the same is for the caller to see. */
#include "text/time_items.h"

struct scan {
	const uint8_t *at;
	const uint8_t *end;
	unsigned numbers[GZS_PART_COUNT];
	struct gzs_time_scanned *out;
};

GZS_INLINE unsigned peek(const struct scan *scan, size_t ahead)
{
	return ahead < (size_t)(scan->end - scan->at) ? scan->at[ahead] : 0x100;
}

GZS_INLINE unsigned take_digits(struct scan *scan, unsigned most, unsigned *value)
{
	unsigned digits = 0;
	for (*value = 0; digits < most && gzs_is_digit(peek(scan, 0)); digits++)
		*value = *value * 10 + (unsigned)(*scan->at++ - '0');
	return digits;
}

static size_t take_letters(struct scan *scan)
{
	const uint8_t *start = scan->at;
	while (gzs_is_letter(peek(scan, 0)))
		scan->at++;
	return (size_t)(scan->at - start);
}

GZS_INLINE bool take_pair(struct scan *scan, enum gzs_time_part part)
{
	bool spaced = peek(scan, 0) == ' ';
	scan->at += spaced;
	unsigned digits = take_digits(scan, 2, &scan->numbers[part]);
	if (scan->numbers[part] < 10)
		scan->out->padded[digits == 2 ? GZS_PAD_ZERO : spaced ? GZS_PAD_SPACE : GZS_PAD_NONE] |= 1U << part;
	return digits;
}

static bool take_year(struct scan *scan, unsigned style)
{
	unsigned *year = &scan->numbers[GZS_PART_YEAR];
	if (style == GZS_YEAR_LONG)
		return take_digits(scan, 4, year) == 4;
	if (take_digits(scan, 2, year) != 2)
		return false;
	*year = gzs_year_from_short(*year);
	return true;
}

static void take_fraction(struct scan *scan, unsigned style)
{
	if (style != GZS_MARK_NONE) {
		if ((peek(scan, 0) != '.' && peek(scan, 0) != ',') || !gzs_is_digit(peek(scan, 1)))
			return;
		style = *scan->at++ == '.' ? GZS_MARK_POINT : GZS_MARK_COMMA;
	}
	unsigned value;
	scan->out->mark = (uint8_t)style;
	scan->out->digits = take_digits(scan, GZS_TIME_MAX_SCALE, &value);
	scan->out->nanos = value * gzs_time_tens[9 - scan->out->digits];
	while (gzs_is_digit(peek(scan, 0)))
		scan->at++;
}

static bool take_name(struct scan *scan, enum gzs_time_part part)
{
	const uint8_t *letters = scan->at;
	size_t bytes = take_letters(scan);
	scan->out->whole_name |= (unsigned)(bytes > 3) << part;
	if (part == GZS_PART_WEEKDAY)
		return gzs_time_find_name(gzs_weekday_names, 7, letters, bytes) >= 0;
	scan->numbers[GZS_PART_MONTH] = (unsigned)(gzs_time_find_name(gzs_month_names, 12, letters, bytes) + 1);
	return true;
}

static bool take_meridiem(struct scan *scan)
{
	unsigned first = peek(scan, 0) | 0x20;
	if ((first != 'a' && first != 'p') || (peek(scan, 1) | 0x20) != 'm')
		return false;
	scan->at += 2;
	scan->numbers[GZS_PART_MERIDIEM] = first == 'p' ? 12 : 0;
	return true;
}

static bool take_zone(struct scan *scan)
{
	unsigned sign = peek(scan, 0);
	unsigned *zone = &scan->numbers[GZS_PART_ZONE];
	if (sign != '+' && sign != '-') {
		*zone = GZS_ZONE_NAMED;
		for (unsigned shift = 0; shift < 20 && peek(scan, 0) - 'A' < 26; shift += 5)
			*zone |= (unsigned)(*scan->at++ - '@') << shift;
		return *zone != GZS_ZONE_NAMED;
	}
	unsigned hours;
	unsigned minutes;
	scan->at++;
	if (take_digits(scan, 2, &hours) != 2)
		return false;
	bool colon = peek(scan, 0) == ':';
	scan->at += colon;
	unsigned digits = take_digits(scan, 2, &minutes);
	*zone = 2 * (hours * 60 + minutes) + (sign == '-');
	return (digits == 2 || (!digits && !colon)) && hours < 24 && minutes < 60;
}

GZS_INLINE bool take_item(struct scan *scan, uint8_t item)
{
	enum gzs_time_part part = gzs_item_part(item);
	if (part == GZS_PART_LITERAL)
		return scan->at < scan->end && *scan->at++ == item;
	switch (part) {
	case GZS_PART_YEAR:
		return take_year(scan, gzs_item_style(item));
	case GZS_PART_FRACTION:
		take_fraction(scan, gzs_item_style(item));
		return true;
	case GZS_PART_MONTH_NAME:
	case GZS_PART_WEEKDAY:
		return take_name(scan, part);
	case GZS_PART_MERIDIEM:
		return take_meridiem(scan);
	case GZS_PART_ZONE:
		return take_zone(scan);
	case GZS_PART_HOUR12:
		return take_pair(scan, part) && scan->numbers[part] <= 12;
	default:
		return take_pair(scan, part);
	}
}

/* A leap second counts as the second after it, which prints otherwise. */
static bool put_together(const struct gzs_time_pattern *pattern, const unsigned *numbers, bool no_clock,
			 struct gzs_time_scanned *out)
{
	struct gzs_date date = {numbers[GZS_PART_YEAR], numbers[GZS_PART_MONTH], numbers[GZS_PART_DAY]};
	unsigned hour = numbers[GZS_PART_HOUR] + numbers[GZS_PART_HOUR12] % 12 + numbers[GZS_PART_MERIDIEM];
	unsigned second = hour * 3600 + numbers[GZS_PART_MINUTE] * 60 + numbers[GZS_PART_SECOND];
	if (date.month - 1 >= 12 || date.day - 1 >= gzs_month_days(date.year, date.month))
		return false;
	if (numbers[GZS_PART_MINUTE] > 59 || numbers[GZS_PART_SECOND] > 60 || second > GZS_DAY_SECONDS ||
	    (hour == 24 && out->nanos))
		return false;
	out->seconds =
		(int64_t)gzs_date_to_days(date) * GZS_DAY_SECONDS + second - gzs_zone_seconds(numbers[GZS_PART_ZONE]);
	out->form = pattern->usual_form & GZS_FORM_MIDNIGHT;
	if (no_clock)
		out->form |= GZS_FORM_NO_CLOCK;
	else if (second % GZS_DAY_SECONDS == 0 && !out->nanos && pattern->has_date)
		out->form = second ? GZS_FORM_24 : 0;
	out->form |= numbers[GZS_PART_ZONE] << GZS_FORM_ZONE_SHIFT;
	return true;
}

/* Whether the date is whole before item `from`, and the next part is the hour. */
static bool only_clock_is_left(const struct gzs_time_pattern *pattern, unsigned from)
{
	unsigned parts = 0;
	for (unsigned i = from; i < pattern->count; i++)
		parts |= 1U << gzs_item_part(pattern->items[i]);
	const unsigned date =
		1U << GZS_PART_YEAR | 1U << GZS_PART_MONTH | 1U << GZS_PART_MONTH_NAME | 1U << GZS_PART_DAY;
	return pattern->has_date && !(parts & date) && parts & (1U << GZS_PART_HOUR | 1U << GZS_PART_HOUR12);
}

bool gzs_time_scan(const struct gzs_time_pattern *pattern, const uint8_t *text, size_t bytes,
		   struct gzs_time_scanned *out)
{
	struct scan scan = {
		text, text + bytes, {[GZS_PART_DAY] = 1, [GZS_PART_MONTH] = 1, [GZS_PART_YEAR] = 1970}, out};
	*out = (struct gzs_time_scanned){0};
	for (unsigned i = 0; i < pattern->count; i++) {
		if (scan.at == scan.end && only_clock_is_left(pattern, i)) {
			scan.numbers[GZS_PART_ZONE] = pattern->usual_form >> GZS_FORM_ZONE_SHIFT;
			return put_together(pattern, scan.numbers, true, out);
		}
		if (!take_item(&scan, pattern->items[i]))
			return false;
	}
	return scan.at == scan.end && put_together(pattern, scan.numbers, false, out);
}
