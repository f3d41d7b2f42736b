/* The inside of a time pattern, and one time taken apart. Only the files text/time_*.c include this. */
#ifndef GZS_TEXT_TIME_ITEMS_H
#define GZS_TEXT_TIME_ITEMS_H

#include "text/ascii.h"
#include "text/time.h"

/* An item below 0x80 is that character. Any other is 0x80 + 8 * part + style. These numbers are stored in streams. */
enum gzs_time_part {
	GZS_PART_DAY,
	GZS_PART_HOUR,
	GZS_PART_MINUTE,
	GZS_PART_SECOND,
	GZS_PART_MONTH,
	GZS_PART_HOUR12,
	GZS_PART_YEAR,
	GZS_PART_FRACTION,
	GZS_PART_MONTH_NAME,
	GZS_PART_WEEKDAY,
	GZS_PART_MERIDIEM,
	GZS_PART_ZONE,
	GZS_PART_COUNT,
	GZS_PART_LITERAL = 16
};

enum { GZS_PAD_ZERO, GZS_PAD_NONE, GZS_PAD_SPACE };                  /* styles of DAY to HOUR12 */
enum { GZS_YEAR_LONG, GZS_YEAR_SHORT };                              /* of YEAR */
enum { GZS_MARK_NONE, GZS_MARK_POINT, GZS_MARK_COMMA };              /* of FRACTION */
enum { GZS_NAME_WHOLE = 1, GZS_NAME_UPPER = 2, GZS_NAME_LOWER = 4 }; /* of MONTH_NAME and WEEKDAY */
enum { GZS_MERIDIEM_UPPER, GZS_MERIDIEM_LOWER };
enum { GZS_ZONE_COLON, GZS_ZONE_PLAIN, GZS_ZONE_HOURS };

#define GZS_FORM_DIGITS 0x0fU   /* 0 for the pattern's rule, else one more than the fraction's digits */
#define GZS_FORM_24 0x10U       /* midnight is 24:00 of the day before */
#define GZS_FORM_NO_CLOCK 0x20U /* midnight is its date alone */
#define GZS_FORM_MIDNIGHT (GZS_FORM_24 | GZS_FORM_NO_CLOCK)
#define GZS_FORM_RESERVED 0xc0U
#define GZS_FORM_ZONE_SHIFT 8
/* A zone is twice its minutes, plus one for a minus sign; or this bit and up to four letters of five bits each. */
#define GZS_ZONE_NAMED 0x100000U

GZS_INLINE uint8_t gzs_time_item(enum gzs_time_part part, unsigned style)
{
	return (uint8_t)(0x80 + 8 * (unsigned)part + style);
}

GZS_INLINE enum gzs_time_part gzs_item_part(uint8_t item)
{
	return item < 0x80 ? GZS_PART_LITERAL : (enum gzs_time_part)(item >> 3 & 15);
}

GZS_INLINE unsigned gzs_item_style(uint8_t item)
{
	return item & 7U;
}

GZS_INLINE int32_t gzs_zone_seconds(uint32_t zone)
{
	if (zone & GZS_ZONE_NAMED)
		return 0;
	return (int32_t)(zone >> 1) * (zone & 1 ? -60 : 60);
}

/* Two-digit years run from 1969 to 2068, as in POSIX. */
GZS_INLINE unsigned gzs_year_from_short(unsigned year)
{
	return year + (year < 69 ? 2000 : 1900);
}

extern const uint32_t gzs_time_tens[GZS_TIME_MAX_SCALE + 1];
extern const char *const gzs_month_names[12];
extern const char *const gzs_weekday_names[7];

unsigned gzs_month_days(unsigned year, unsigned month);
/* The index of the name that these letters spell in any case, whole or as three letters; else -1. */
int gzs_time_find_name(const char *const *names, int count, const uint8_t *letters, size_t bytes);

/* Checks the stored members of a pattern, and sets those that follow from them. */
enum gzs_status gzs_time_pattern_finish(struct gzs_time_pattern *pattern);

/* The digits that the pattern's rule gives to a fraction of `ticks`. */
GZS_INLINE unsigned gzs_time_rule_digits(const struct gzs_time_pattern *pattern, uint32_t ticks)
{
	unsigned digits = pattern->scale;
	while (digits > pattern->least_digits) {
		unsigned fewer = digits - pattern->digit_step;
		if (ticks % gzs_time_tens[pattern->scale - fewer])
			break;
		digits = fewer;
	}
	return digits;
}

/* The first four parts are those that change from one row to the next. */
#define GZS_TIME_QUICK_PARTS 4

#define GZS_TIME_TAIL_BYTES 8
/* Holds a time with a length byte before it and a tail after it. */
#define GZS_TIME_CELL_BYTES 80

/* One printed time, and where its parts went. */
struct gzs_time_spelled {
	uint8_t text[GZS_TIME_CELL_BYTES];
	unsigned length;
	struct gzs_date date;
	unsigned clock[3]; /* hour, minute, second */
	uint32_t fraction;
	unsigned digits;             /* of the fraction */
	uint8_t end[GZS_PART_COUNT]; /* the offset after each part, or 0 if it was not printed */
	uint8_t style[GZS_PART_COUNT];
};

/* This defines what a value prints as. `form` is the whole form, not its XOR with the usual one. */
bool gzs_time_spell(const struct gzs_time_pattern *pattern, int64_t value, uint32_t form, struct gzs_time_spelled *out);

/* One time as it was read, whatever its padding, its case and the length of its fraction. */
struct gzs_time_scanned {
	int64_t seconds;
	uint32_t nanos;
	unsigned digits;     /* of the fraction */
	uint32_t form;       /* whole, without the digits */
	unsigned padded[3];  /* for each style, a bit for each part that showed it */
	uint8_t mark;        /* the style of the fraction, if there was one */
	unsigned whole_name; /* a bit for each part that had a name of more than three letters */
};

bool gzs_time_scan(const struct gzs_time_pattern *pattern, const uint8_t *text, size_t bytes,
		   struct gzs_time_scanned *out);

/* The pattern that one field suggests when read in `order`, or as a clock alone (18.00.00) if that is unknown. */
bool gzs_time_shape(const uint8_t *text, size_t bytes, enum gzs_date_order order, struct gzs_time_pattern *pattern);

#endif
