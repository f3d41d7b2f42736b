/* From the runs of digits and letters in one field to a pattern. Padding and fraction lengths are settled later. */
#include "text/time_items.h"
#include "text/time_plain.h"

#define MONTH_NAME_WIDTH 0

struct shape {
	const uint8_t *at;
	const uint8_t *end;
	struct gzs_time_pattern *pattern;
	bool full;
	/* The parts of the date, as they come. */
	unsigned dates;
	uint8_t date_item[3];
	uint8_t date_width[3];
	int hour_item; /* -1 before the clock */
	bool has_meridiem;
};

static unsigned peek(const struct shape *shape, size_t ahead)
{
	return ahead < (size_t)(shape->end - shape->at) ? shape->at[ahead] : 0;
}

static unsigned run_length(const struct shape *shape, size_t ahead, bool (*belongs)(unsigned))
{
	unsigned length = 0;
	while (belongs(peek(shape, ahead + length)))
		length++;
	return length;
}

static bool is_digit(unsigned c)
{
	return gzs_is_digit(c);
}

static bool is_letter(unsigned c)
{
	return gzs_is_letter(c);
}

static bool is_one_of(unsigned c, const char *set)
{
	return c && strchr(set, (int)c);
}

static void add(struct shape *shape, uint8_t item, unsigned bytes)
{
	if (shape->pattern->count < GZS_TIME_MAX_ITEMS)
		shape->pattern->items[shape->pattern->count++] = item;
	else
		shape->full = true;
	shape->at += bytes;
}

/* Two spaces before one digit are a space and its padding. */
static void add_pair(struct shape *shape, enum gzs_time_part part, unsigned digits)
{
	struct gzs_time_pattern *pattern = shape->pattern;
	if (digits == 1 && pattern->count >= 2 && !memcmp(pattern->items + pattern->count - 2, "  ", 2))
		pattern->count--;
	add(shape, gzs_time_item(part, GZS_PAD_ZERO), digits);
}

static void add_marked_fraction(struct shape *shape)
{
	unsigned digits = run_length(shape, 1, is_digit);
	if (digits && is_one_of(peek(shape, 0), ":_")) {
		add(shape, *shape->at, 1);
		add(shape, gzs_time_item(GZS_PART_FRACTION, GZS_MARK_NONE), digits);
		return;
	}
	/* A field with no fraction may stand among others that have one. */
	add(shape, gzs_time_item(GZS_PART_FRACTION, GZS_MARK_POINT),
	    digits && is_one_of(peek(shape, 0), ".,") ? digits + 1 : 0);
}

static bool add_compact_clock(struct shape *shape, unsigned digits)
{
	if (digits < 6 && digits % 2)
		return false;
	shape->hour_item = shape->pattern->count;
	for (unsigned i = 0; i < 3 && 2 * i < digits; i++)
		add_pair(shape, GZS_PART_HOUR + i, 2);
	if (digits > 6)
		add(shape, gzs_time_item(GZS_PART_FRACTION, GZS_MARK_NONE), digits - 6);
	else if (digits == 6)
		add_marked_fraction(shape);
	return true;
}

/* Returns how many of hour, minute and second it found. */
static unsigned add_clock(struct shape *shape, unsigned digits)
{
	add_pair(shape, GZS_PART_HOUR, digits);
	shape->hour_item = shape->pattern->count - 1;
	unsigned mark = peek(shape, 0);
	for (unsigned parts = 1; parts < 3; parts++) {
		digits = run_length(shape, 1, is_digit);
		const bool stands_in = gzs_is_stand_in(peek(shape, 0));
		if ((!stands_in && (!is_one_of(mark, ":.-_h") || peek(shape, 0) != mark)) ||
		    (digits != 2 && (digits != 1 || (mark != ':' && !stands_in))))
			return parts;
		add(shape, *shape->at, 1);
		add_pair(shape, GZS_PART_HOUR + parts, digits);
	}
	add_marked_fraction(shape);
	return 3;
}

static void note_date(struct shape *shape, unsigned width)
{
	shape->date_item[shape->dates] = (uint8_t)(shape->pattern->count - 1);
	shape->date_width[shape->dates++] = (uint8_t)width;
}

static void add_date_number(struct shape *shape, unsigned digits)
{
	add_pair(shape, GZS_PART_DAY, digits);
	note_date(shape, digits);
}

/* The century keeps most counters and epoch numbers out; so do the lengths, which leave out 13, 16 and 19. */
static bool add_compact_date(struct shape *shape, unsigned digits)
{
	unsigned century = (peek(shape, 0) - '0') * 10 + peek(shape, 1) - '0';
	if (century < 18 || century > 21 || (digits > 14 && digits != 17 && digits != 20 && digits != 23))
		return false;
	add_date_number(shape, 4);
	add_date_number(shape, 2);
	add_date_number(shape, 2);
	return digits == 8 || add_compact_clock(shape, digits - 8);
}

static bool add_number(struct shape *shape, bool clock_alone)
{
	unsigned digits = run_length(shape, 0, is_digit);
	if (shape->hour_item < 0) {
		bool colon = digits <= 2 && peek(shape, digits) == ':' && is_digit(peek(shape, digits + 1));
		if (shape->dates == 3 && digits > 2)
			return add_compact_clock(shape, digits);
		if (shape->dates == 3 || colon)
			return add_clock(shape, digits);
		if (clock_alone)
			return digits <= 2 && peek(shape, digits) == '.' && add_clock(shape, digits) == 3;
	}
	if (!shape->dates && digits >= 8)
		return add_compact_date(shape, digits);
	if (shape->dates == 3 || digits == 3 || digits > 4)
		return false;
	add_date_number(shape, digits);
	return true;
}

static bool add_word(struct shape *shape)
{
	const uint8_t *word = shape->at;
	unsigned bytes = run_length(shape, 0, is_letter);
	unsigned style = word[0] & 0x20 ? GZS_NAME_LOWER : bytes > 1 && !(word[1] & 0x20) ? GZS_NAME_UPPER : 0;
	bool after_clock = shape->hour_item >= 0;
	if (shape->dates < 3 && gzs_time_find_name(gzs_month_names, 12, word, bytes) >= 0) {
		add(shape, gzs_time_item(GZS_PART_MONTH_NAME, style), bytes);
		note_date(shape, MONTH_NAME_WIDTH);
	} else if (gzs_time_find_name(gzs_weekday_names, 7, word, bytes) >= 0) {
		add(shape, gzs_time_item(GZS_PART_WEEKDAY, style), bytes);
	} else if (bytes == 2 && is_one_of(word[0], "AaPp") && (word[1] | 0x20) == 'm') {
		shape->has_meridiem = true;
		add(shape, gzs_time_item(GZS_PART_MERIDIEM, word[0] & 0x20 ? GZS_MERIDIEM_LOWER : GZS_MERIDIEM_UPPER),
		    2);
	} else if (after_clock && bytes == 3 && is_one_of(peek(shape, 3), "+-")) {
		/* As in GMT+01:00, where the offset is what counts. */
		while (bytes--)
			add(shape, *shape->at, 1);
	} else if (after_clock && (style == GZS_NAME_UPPER ? bytes == 3 || bytes == 4 : bytes == 1 && word[0] == 'Z')) {
		add(shape, gzs_time_item(GZS_PART_ZONE, GZS_ZONE_COLON), bytes);
	} else if (bytes == 1 && shape->dates == 3 && is_one_of(word[0], "TtDz")) {
		add(shape, word[0], 1);
	} else {
		return false;
	}
	return true;
}

static bool add_other(struct shape *shape)
{
	unsigned digits = run_length(shape, 1, is_digit);
	/* 06:00-06:15 is a period. */
	if (!shape->dates && *shape->at == '-' && shape->hour_item + 3 == shape->pattern->count)
		return false;
	if (shape->hour_item >= 0 && is_one_of(*shape->at, "+-") &&
	    (shape->dates % 3 == 0 || gzs_is_letter(shape->at[-1])) && (digits == 2 || digits == 4)) {
		bool colon = digits == 2 && peek(shape, 3) == ':' && run_length(shape, 4, is_digit) == 2;
		unsigned style = colon ? GZS_ZONE_COLON : digits == 4 ? GZS_ZONE_PLAIN : GZS_ZONE_HOURS;
		add(shape, gzs_time_item(GZS_PART_ZONE, style), colon ? 6 : digits + 1);
		return true;
	}
	bool inside = shape->dates || shape->hour_item >= 0 ||
		      (shape->pattern->count && shape->pattern->items[shape->pattern->count - 1] >= 0x80);
	if (!gzs_is_stand_in(*shape->at) && !is_one_of(*shape->at, inside ? " \"'])-/.,:_" : " \"'[("))
		return false;
	add(shape, *shape->at, 1);
	return true;
}

/* `parts` spells the order, with 'y', 'm' and 'd'. */
static bool assign_date(struct shape *shape, const char *parts)
{
	for (unsigned i = 0; i < shape->dates; i++) {
		unsigned width = shape->date_width[i];
		if (parts[i] == 'y' ? width != 2 && width != 4
				    : width > 2 || (parts[i] == 'd' && width == MONTH_NAME_WIDTH))
			return false;
	}
	for (unsigned i = 0; i < shape->dates; i++) {
		uint8_t *item = &shape->pattern->items[shape->date_item[i]];
		if (parts[i] == 'y')
			*item = gzs_time_item(GZS_PART_YEAR,
					      shape->date_width[i] == 4 ? GZS_YEAR_LONG : GZS_YEAR_SHORT);
		else if (shape->date_width[i] != MONTH_NAME_WIDTH)
			*item = gzs_time_item(parts[i] == 'm' ? GZS_PART_MONTH : GZS_PART_DAY, GZS_PAD_ZERO);
	}
	return true;
}

static bool settle_date(struct shape *shape, enum gzs_date_order order)
{
	static const char *const orders[] = {[GZS_ORDER_DMY] = "dmy", [GZS_ORDER_MDY] = "mdy", [GZS_ORDER_YMD] = "ymd"};
	if (!shape->dates || order == GZS_ORDER_UNKNOWN)
		return !shape->dates;
	if (shape->dates == 3)
		return assign_date(shape, orders[order]);
	/* A year and a month. With a point, a comma or a space between them, two numbers are no date. */
	const uint8_t *width = shape->date_width;
	if (shape->dates == 1 || shape->hour_item >= 0 || (width[0] != 4 && width[1] != 4))
		return false;
	const unsigned mark = shape->pattern->items[shape->date_item[0] + 1];
	if (width[0] && width[1] && !is_one_of(mark, "-/") && !gzs_is_stand_in(mark))
		return false;
	return assign_date(shape, width[0] == 4 ? "ym" : "my");
}

bool gzs_time_shape(const uint8_t *text, size_t bytes, enum gzs_date_order order, struct gzs_time_pattern *pattern)
{
	struct shape shape = {.at = text, .end = text + bytes, .pattern = pattern, .hour_item = -1};
	*pattern = (struct gzs_time_pattern){0};
	if (bytes > GZS_TIME_MAX_BYTES)
		return false;
	while (shape.at < shape.end) {
		bool added = is_digit(*shape.at)    ? add_number(&shape, order == GZS_ORDER_UNKNOWN)
			     : is_letter(*shape.at) ? add_word(&shape)
						    : add_other(&shape);
		if (!added || shape.full)
			return false;
	}
	if (!settle_date(&shape, order))
		return false;
	/* AM or PM stands after the clock in English, and before it in Chinese. */
	if (shape.has_meridiem && shape.hour_item >= 0)
		pattern->items[shape.hour_item] = gzs_time_item(GZS_PART_HOUR12, GZS_PAD_ZERO);
	for (unsigned i = 0; i < pattern->count; i++)
		if (gzs_item_part(pattern->items[i]) == GZS_PART_FRACTION)
			pattern->scale = pattern->least_digits = 1;
	return gzs_time_pattern_finish(pattern) == GZS_OK;
}
