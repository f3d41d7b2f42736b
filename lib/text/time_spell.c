/* Prints one time, item by item. */
#include "text/time_items.h"

#define FIRST_DAY (-719528) /* 0000-01-01 */
#define LAST_DAY 2932896    /* 9999-12-31 */

static uint8_t *put_digits(uint8_t *at, uint32_t value, unsigned digits)
{
	for (unsigned i = digits; i > 0; i--, value /= 10)
		at[i - 1] = (uint8_t)('0' + value % 10);
	return at + digits;
}

GZS_INLINE uint8_t *put_pair(uint8_t *at, unsigned value, unsigned pad)
{
	if (value >= 10 || pad != GZS_PAD_NONE)
		*at++ = (uint8_t)(value < 10 && pad == GZS_PAD_SPACE ? ' ' : '0' + value / 10);
	*at++ = (uint8_t)('0' + value % 10);
	return at;
}

static uint8_t *put_name(uint8_t *at, const char *name, unsigned style)
{
	for (unsigned i = 0; name[i] && (i < 3 || style & GZS_NAME_WHOLE); i++) {
		unsigned letter = (uint8_t)name[i];
		*at++ = (uint8_t)(style & GZS_NAME_UPPER   ? letter & ~0x20U
				  : style & GZS_NAME_LOWER ? letter | 0x20
							   : letter);
	}
	return at;
}

static uint8_t *put_zone(uint8_t *at, uint32_t zone, unsigned style)
{
	if (zone & GZS_ZONE_NAMED) {
		for (zone ^= GZS_ZONE_NAMED; zone; zone >>= 5)
			*at++ = (uint8_t)('@' + (zone & 31));
		return at;
	}
	*at++ = zone & 1 ? '-' : '+';
	at = put_pair(at, zone / 2 / 60, GZS_PAD_ZERO);
	if (style == GZS_ZONE_HOURS && zone / 2 % 60 == 0)
		return at;
	if (style != GZS_ZONE_PLAIN)
		*at++ = ':';
	return put_pair(at, zone / 2 % 60, GZS_PAD_ZERO);
}

static uint8_t *put_fraction(uint8_t *at, const struct gzs_time_spelled *time, unsigned scale, unsigned mark)
{
	if (time->digits && mark != GZS_MARK_NONE)
		*at++ = mark == GZS_MARK_POINT ? '.' : ',';
	return put_digits(at, time->fraction / gzs_time_tens[scale - time->digits], time->digits);
}

GZS_INLINE uint8_t *put_part(uint8_t *at, uint8_t item, const struct gzs_time_spelled *time, unsigned scale,
			     uint32_t zone)
{
	unsigned style = gzs_item_style(item);
	switch (gzs_item_part(item)) {
	case GZS_PART_DAY:
		return put_pair(at, time->date.day, style);
	case GZS_PART_MONTH:
		return put_pair(at, time->date.month, style);
	case GZS_PART_HOUR12:
		return put_pair(at, (time->clock[0] + 11) % 12 + 1, style);
	case GZS_PART_YEAR:
		if (style == GZS_YEAR_LONG)
			at = put_pair(at, time->date.year / 100, GZS_PAD_ZERO);
		return put_pair(at, time->date.year % 100, GZS_PAD_ZERO);
	case GZS_PART_FRACTION:
		return put_fraction(at, time, scale, style);
	case GZS_PART_MONTH_NAME:
		return put_name(at, gzs_month_names[time->date.month - 1], style);
	case GZS_PART_WEEKDAY:
		/* The year 0 began on a Saturday. */
		return put_name(at, gzs_weekday_names[(gzs_date_to_days(time->date) - FIRST_DAY + 5) % 7], style);
	case GZS_PART_MERIDIEM:
		memcpy(at, &"AMPMampm"[4 * style + (time->clock[0] < 12 ? 0 : 2)], 2);
		return at + 2;
	case GZS_PART_ZONE:
		return put_zone(at, zone, style);
	default:
		return put_pair(at, time->clock[gzs_item_part(item) - GZS_PART_HOUR], style);
	}
}

static bool form_is_valid(const struct gzs_time_pattern *pattern, uint32_t form)
{
	uint32_t zone = form >> GZS_FORM_ZONE_SHIFT;
	if (form & GZS_FORM_RESERVED || (form & GZS_FORM_DIGITS) > pattern->scale + 1U)
		return false;
	if (form & GZS_FORM_MIDNIGHT && !(pattern->has_date && pattern->has_clock))
		return false;
	return pattern->has_zone ? zone < 2 * 24 * 60 || zone >> 20 == 1 : zone == 0;
}

/* Sets the date, the clock and the fraction, and clears the bits of `form` that are for midnight if it is not. */
static bool take_apart(const struct gzs_time_pattern *pattern, int64_t value, uint32_t *form,
		       struct gzs_time_spelled *out)
{
	struct gzs_instant instant = gzs_instant_from_ticks(value, pattern->scale);
	if (instant.seconds < INT64_MIN / 2 || instant.seconds > INT64_MAX / 2)
		return false;
	int64_t local = instant.seconds + gzs_zone_seconds(*form >> GZS_FORM_ZONE_SHIFT);
	int64_t day = local / GZS_DAY_SECONDS - (local % GZS_DAY_SECONDS < 0);
	unsigned second = (unsigned)(local - day * GZS_DAY_SECONDS);
	if (second || instant.nanos) {
		*form &= ~GZS_FORM_MIDNIGHT;
	} else if (pattern->has_date ? (*form & GZS_FORM_MIDNIGHT) == GZS_FORM_24 : day == 1) {
		day--;
		second = GZS_DAY_SECONDS;
	}
	if (pattern->has_date ? day < FIRST_DAY || day > LAST_DAY : day != 0)
		return false;
	out->date = gzs_date_from_days((int32_t)day);
	out->clock[0] = second / 3600;
	out->clock[1] = second / 60 % 60;
	out->clock[2] = second % 60;
	out->fraction = instant.nanos ? instant.nanos / gzs_time_tens[9 - pattern->scale] : 0;
	out->digits =
		*form & GZS_FORM_DIGITS ? (*form & GZS_FORM_DIGITS) - 1 : gzs_time_rule_digits(pattern, out->fraction);
	return true;
}

bool gzs_time_spell(const struct gzs_time_pattern *pattern, int64_t value, uint32_t form, struct gzs_time_spelled *out)
{
	memset(out, 0, sizeof *out);
	if (!form_is_valid(pattern, form) || !take_apart(pattern, value, &form, out))
		return false;
	uint8_t *at = out->text;
	uint8_t *part_end = at;
	for (unsigned i = 0; i < pattern->count; i++) {
		uint8_t item = pattern->items[i];
		enum gzs_time_part part = gzs_item_part(item);
		if (part == GZS_PART_LITERAL) {
			*at++ = item;
			continue;
		}
		if (form & GZS_FORM_NO_CLOCK && (part == GZS_PART_HOUR || part == GZS_PART_HOUR12)) {
			at = part_end;
			break;
		}
		at = part_end = put_part(at, item, out, pattern->scale, form >> GZS_FORM_ZONE_SHIFT);
		out->end[part] = (uint8_t)(at - out->text);
		out->style[part] = (uint8_t)gzs_item_style(item);
	}
	out->length = (unsigned)(at - out->text);
	return true;
}

size_t gzs_instant_print(struct gzs_instant instant, char text[GZS_TIME_MAX_BYTES + 1])
{
	const struct gzs_time_pattern iso = {
		.items = {gzs_time_item(GZS_PART_YEAR, 0), '-', gzs_time_item(GZS_PART_MONTH, 0), '-',
			  gzs_time_item(GZS_PART_DAY, 0), 'T', gzs_time_item(GZS_PART_HOUR, 0), ':',
			  gzs_time_item(GZS_PART_MINUTE, 0), ':', gzs_time_item(GZS_PART_SECOND, 0)},
		.count = 11,
		.has_date = true,
		.has_clock = true};
	struct gzs_time_spelled time;
	text[0] = '\0';
	if (!gzs_time_spell(&iso, instant.seconds, 0, &time))
		return 0;
	/* The fraction is added apart, as nanosecond ticks would span only 584 years. */
	time.fraction = instant.nanos;
	time.digits = gzs_time_rule_digits(&(struct gzs_time_pattern){.scale = 9, .digit_step = 1}, instant.nanos);
	size_t length = (size_t)(put_fraction(time.text + time.length, &time, 9, GZS_MARK_POINT) - time.text);
	memcpy(text, time.text, length + 1);
	return length;
}
