/* What makes a pattern valid, and how it is stored. */
#include "cpu/cpu.h"
#include "text/time_items.h"

#define BIT(part) (1U << GZS_PART_##part)
#define ANY_MONTH (BIT(MONTH) | BIT(MONTH_NAME))
#define ANY_HOUR (BIT(HOUR) | BIT(HOUR12))

static const struct {
	uint8_t styles;
	uint8_t longest;
	uint16_t needs;   /* one of these parts */
	uint16_t forbids; /* any of these */
} rules[GZS_PART_COUNT] = {
	[GZS_PART_DAY] = {3, 2, ANY_MONTH, 0},
	[GZS_PART_HOUR] = {3, 2, BIT(HOUR), BIT(HOUR12)},
	[GZS_PART_MINUTE] = {3, 2, ANY_HOUR, 0},
	[GZS_PART_SECOND] = {3, 2, BIT(MINUTE), 0},
	[GZS_PART_MONTH] = {3, 2, BIT(YEAR), BIT(MONTH_NAME)},
	[GZS_PART_HOUR12] = {3, 2, BIT(MERIDIEM), 0},
	[GZS_PART_YEAR] = {2, 4, ANY_MONTH, 0},
	[GZS_PART_FRACTION] = {3, 1, BIT(SECOND), 0},
	[GZS_PART_MONTH_NAME] = {6, 9, BIT(YEAR), 0},
	[GZS_PART_WEEKDAY] = {6, 9, BIT(DAY), 0},
	[GZS_PART_MERIDIEM] = {2, 2, BIT(HOUR12), 0},
	[GZS_PART_ZONE] = {3, 6, ANY_HOUR, 0},
};

static bool parts_agree(unsigned parts)
{
	for (unsigned part = 0; part < GZS_PART_COUNT; part++)
		if (parts >> part & 1 && (!(parts & rules[part].needs) || parts & rules[part].forbids))
			return false;
	return parts != 0;
}

static bool fraction_is_valid(const struct gzs_time_pattern *pattern, bool printed)
{
	if (pattern->scale > GZS_TIME_MAX_SCALE || printed != (pattern->scale > 0) ||
	    pattern->least_digits > pattern->scale)
		return false;
	unsigned optional = (unsigned)(pattern->scale - pattern->least_digits);
	return !optional || (pattern->digit_step && optional % pattern->digit_step == 0);
}

/* A four-digit year at the front, or beside a month's name, leaves one way to read a date. */
static enum gzs_date_order open_order(const struct gzs_time_pattern *pattern, unsigned parts)
{
	if (!(parts & BIT(DAY)))
		return GZS_ORDER_UNKNOWN;
	bool long_year = memchr(pattern->items, gzs_time_item(GZS_PART_YEAR, GZS_YEAR_LONG), pattern->count);
	if (long_year && parts & BIT(MONTH_NAME))
		return GZS_ORDER_UNKNOWN;
	for (const uint8_t *item = pattern->items;; item++) {
		enum gzs_time_part part = gzs_item_part(*item);
		if (part == GZS_PART_YEAR)
			return long_year ? GZS_ORDER_UNKNOWN : GZS_ORDER_YMD;
		if (part == GZS_PART_DAY)
			return GZS_ORDER_DMY;
		if (part == GZS_PART_MONTH || part == GZS_PART_MONTH_NAME)
			return part == GZS_PART_MONTH ? GZS_ORDER_MDY : GZS_ORDER_UNKNOWN;
	}
}

enum gzs_status gzs_time_pattern_finish(struct gzs_time_pattern *pattern)
{
	unsigned parts = 0;
	unsigned longest = pattern->scale;
	for (unsigned i = 0; i < pattern->count; i++) {
		enum gzs_time_part part = gzs_item_part(pattern->items[i]);
		if (part == GZS_PART_LITERAL) {
			longest++;
			continue;
		}
		if (part >= GZS_PART_COUNT || gzs_item_style(pattern->items[i]) >= rules[part].styles)
			return GZS_NEWER;
		if (parts >> part & 1)
			return GZS_CORRUPT;
		parts |= 1U << part;
		longest += rules[part].longest;
	}
	if (longest > GZS_TIME_MAX_BYTES || !parts_agree(parts) || !fraction_is_valid(pattern, parts & BIT(FRACTION)))
		return GZS_CORRUPT;
	pattern->has_date = parts & BIT(YEAR);
	pattern->has_clock = parts & ANY_HOUR;
	pattern->has_zone = parts & BIT(ZONE);
	pattern->kernels = gzs_kernels_select();
	pattern->longest = (uint8_t)longest;
	pattern->order = open_order(pattern, parts);
	return GZS_OK;
}

void gzs_time_pattern_write(const struct gzs_time_pattern *pattern, struct gzs_buffer *out)
{
	gzs_buffer_put_byte(out, pattern->count);
	gzs_buffer_put(out, pattern->items, pattern->count);
	gzs_buffer_put_byte(out, pattern->scale);
	if (pattern->scale) {
		gzs_buffer_put_byte(out, pattern->least_digits);
		gzs_buffer_put_byte(out, pattern->digit_step);
	}
	gzs_buffer_put_varint(out, pattern->usual_form);
}

enum gzs_status gzs_time_pattern_read(struct gzs_cursor *in, struct gzs_time_pattern *pattern)
{
	*pattern = (struct gzs_time_pattern){.count = (uint8_t)gzs_cursor_byte(in)};
	const uint8_t *items = gzs_cursor_take(in, pattern->count);
	if (!items || pattern->count > GZS_TIME_MAX_ITEMS)
		return GZS_CORRUPT;
	memcpy(pattern->items, items, pattern->count);
	pattern->scale = (uint8_t)gzs_cursor_byte(in);
	if (pattern->scale) {
		pattern->least_digits = (uint8_t)gzs_cursor_byte(in);
		pattern->digit_step = (uint8_t)gzs_cursor_byte(in);
	}
	pattern->usual_form = (uint32_t)gzs_cursor_count(in, UINT32_MAX);
	GZS_TRY(gzs_cursor_status(in));
	return gzs_time_pattern_finish(pattern);
}
