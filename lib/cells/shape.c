#include "cells/shape.h"

#include "text/digits.h"

/* The members of one byte each at the start of a shape. */
#define SETTINGS offsetof(struct gzs_shape, prefix)

void gzs_shape_write(const struct gzs_shape *shape, struct gzs_buffer *out)
{
	const uint8_t *settings = (const uint8_t *)shape;
	unsigned present = 0;
	for (unsigned i = 0; i < SETTINGS; i++)
		present |= (unsigned)(settings[i] != 0) << i;
	gzs_buffer_put_varint(out, present);
	for (unsigned i = 0; i < SETTINGS; i++)
		if (settings[i])
			gzs_buffer_put_byte(out, settings[i]);
	gzs_buffer_put(out, shape->prefix, shape->prefix_bytes);
	gzs_buffer_put(out, shape->suffix, shape->suffix_bytes);
	gzs_buffer_put(out, shape->group, shape->group_bytes);
}

static void read_bytes(struct gzs_cursor *in, uint8_t *to, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++)
		to[i] = (uint8_t)gzs_cursor_byte(in);
}

enum gzs_status gzs_shape_read(struct gzs_cursor *in, struct gzs_shape *shape)
{
	*shape = (struct gzs_shape){0};
	uint64_t present = gzs_cursor_varint(in);
	if (present >> SETTINGS)
		return GZS_NEWER;
	for (unsigned i = 0; i < SETTINGS; i++)
		read_bytes(in, (uint8_t *)shape + i, present >> i & 1);
	if (shape->prefix_bytes > GZS_AFFIX_MAX_BYTES || shape->suffix_bytes > GZS_AFFIX_MAX_BYTES ||
	    shape->group_bytes > GZS_GROUP_MAX_BYTES)
		return GZS_CORRUPT;
	read_bytes(in, shape->prefix, shape->prefix_bytes);
	read_bytes(in, shape->suffix, shape->suffix_bytes);
	read_bytes(in, shape->group, shape->group_bytes);
	return gzs_cursor_status(in);
}

void gzs_figures_set(struct gzs_figures *figures, bool negative, struct gzs_scientific number)
{
	int count = (int)(gzs_put_unsigned(figures->digits, number.digits) - figures->digits);
	figures->negative = negative;
	figures->power = number.digits ? number.exponent + count - 1 : 0;
	while (count && figures->digits[count - 1] == '0')
		count--;
	figures->count = count;
}

/* Writes the digits at places `first` to `end` - 1, where 0 is the first significant one and zeros lie all around. */
GZS_INLINE uint8_t *put_places(uint8_t *to, const struct gzs_figures *figures, int first, int end)
{
	int place = first;
	for (; place < GZS_MIN(end, 0); place++)
		*to++ = '0';
	for (; place < GZS_MIN(end, figures->count); place++)
		*to++ = (uint8_t)figures->digits[place];
	for (; place < end; place++)
		*to++ = '0';
	return to;
}

/* Where the parts of one number go. */
struct setting {
	int point; /* the place of the first decimal */
	int whole, groups, decimals;
	bool sign, mark;
	int exponent, exponent_digits; /* no digits for no exponent */
	bool exponent_sign;
};

static struct setting set_out(const struct gzs_shape *shape, const struct gzs_figures *figures)
{
	struct setting set = {.point = figures->power + 1};
	if (shape->letter && (figures->power < -shape->below || figures->power >= shape->above)) {
		set.point = !(shape->flags & GZS_SHAPE_FRACTION);
		set.exponent = figures->count ? figures->power + 1 - set.point : 0;
		int digits = (int)gzs_digit_count((unsigned)(set.exponent < 0 ? -set.exponent : set.exponent));
		set.exponent_digits = GZS_MAX(digits, shape->exponent_digits);
		set.exponent_sign = set.exponent < 0 || shape->flags & GZS_SHAPE_EXPONENT_PLUS;
	}
	set.point = figures->count ? set.point : 0;
	set.decimals = GZS_MAX(figures->count - set.point, shape->decimals);
	set.whole = GZS_MAX(set.point, shape->zeros);
	set.whole += !set.whole && !(shape->flags & GZS_SHAPE_BARE && set.decimals);
	set.groups = shape->group_bytes && set.whole ? (set.whole - 1) / 3 : 0;
	set.sign = figures->negative || shape->flags & GZS_SHAPE_PLUS;
	set.mark = set.decimals || shape->flags & GZS_SHAPE_MARK;
	return set;
}

static uint8_t *put_exponent(uint8_t *to, uint8_t letter, const struct setting *set)
{
	*to++ = letter;
	*to = set->exponent < 0 ? '-' : '+';
	to += set->exponent_sign;
	int size = set->exponent < 0 ? -set->exponent : set->exponent;
	for (int i = set->exponent_digits; i--; size /= 10)
		to[i] = (uint8_t)('0' + size % 10);
	return to + set->exponent_digits;
}

size_t gzs_shape_print(const struct gzs_shape *shape, const struct gzs_figures *figures, uint8_t text[GZS_CELL_ROOM])
{
	const struct setting set = set_out(shape, figures);
	int bytes = shape->prefix_bytes + set.sign + set.whole + set.groups * shape->group_bytes + set.mark +
		    set.decimals + (set.exponent_digits != 0) + set.exponent_sign + set.exponent_digits +
		    shape->suffix_bytes;
	int padding = GZS_MAX(shape->width - bytes, 0);
	if (bytes + padding > GZS_CELL_MAX_BYTES)
		return 0;
	uint8_t *to = text;
	if (padding && !(shape->flags & GZS_SHAPE_LEFT))
		to = (uint8_t *)memset(to, ' ', GZS_CELL_MAX_BYTES + 1) + padding;
	to = (uint8_t *)memcpy(to, shape->prefix, sizeof shape->prefix) + shape->prefix_bytes;
	*to = figures->negative ? '-' : '+';
	to = put_places(to + set.sign, figures, set.point - set.whole, set.point - 3 * set.groups);
	for (int group = set.groups; group; group--) {
		to = (uint8_t *)memcpy(to, shape->group, sizeof shape->group) + shape->group_bytes;
		to = put_places(to, figures, set.point - 3 * group, set.point - 3 * group + 3);
	}
	*to = shape->flags & GZS_SHAPE_COMMA ? ',' : '.';
	to = put_places(to + set.mark, figures, set.point, set.point + set.decimals);
	if (set.exponent_digits)
		to = put_exponent(to, shape->letter, &set);
	to = (uint8_t *)memcpy(to, shape->suffix, sizeof shape->suffix) + shape->suffix_bytes;
	if (padding && shape->flags & GZS_SHAPE_LEFT)
		memset(to, ' ', GZS_CELL_MAX_BYTES + 1);
	return (size_t)bytes + (size_t)padding;
}
