#include "text/number.h"

#include "text/digits.h"
#include "text/double.h"

/* Far beyond any float, and far from overflowing an int. */
#define EXPONENT_CAP 100000

struct reader {
	const uint8_t *at;
	const uint8_t *end;
	uint64_t digits;
	unsigned dropped;
};

GZS_INLINE bool at_digit(const struct reader *in, size_t ahead)
{
	return (size_t)(in->end - in->at) > ahead && gzs_is_digit(in->at[ahead]);
}

GZS_INLINE bool skip(struct reader *in, uint8_t byte)
{
	bool found = in->at < in->end && *in->at == byte;
	in->at += found;
	return found;
}

/* Adds a run of digits to the number, and returns its length. */
GZS_INLINE unsigned read_digits(struct reader *in)
{
	const uint8_t *start = in->at;
	while (in->end - in->at >= 8 && in->digits < UINT64_C(100000000000)) {
		uint64_t eight = gzs_load_le64(in->at) ^ GZS_EVERY_BYTE('0');
		if (gzs_bytes_over_nine(eight))
			break;
		in->digits = in->digits * 100000000 + gzs_eight_digits_value(eight);
		in->at += 8;
	}
	for (; at_digit(in, 0); in->at++) {
		unsigned digit = *in->at - (unsigned)'0';
		if (in->digits >= UINT64_MAX / 10 && (in->dropped || in->digits > UINT64_MAX / 10 || digit > 5))
			in->dropped++;
		else
			in->digits = in->digits * 10 + digit;
	}
	return (unsigned)(in->at - start);
}

/* The length of a thousands mark that stands before exactly three digits, or 0. */
static size_t group_bytes(struct reader in, uint8_t decimal)
{
	static const char *const wide[] = {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xe2\x80\x99"};
	size_t left = (size_t)(in.end - in.at);
	if (left < 4)
		return 0;
	size_t bytes = *in.at == (decimal == '.' ? ',' : '.') || *in.at == '\'' || *in.at == ' ' || *in.at == 0xa0;
	for (size_t i = 0; *in.at > 0xa0 && i < GZS_COUNT_OF(wide); i++)
		if (!memcmp(in.at, wide[i], strlen(wide[i])))
			bytes = strlen(wide[i]);
	bool three = at_digit(&in, bytes) && at_digit(&in, bytes + 1) && at_digit(&in, bytes + 2);
	return three && !at_digit(&in, bytes + 3) ? bytes : 0;
}

GZS_INLINE void read_groups(struct reader *in, uint8_t decimal, struct gzs_number *number)
{
	for (size_t bytes; (bytes = group_bytes(*in, decimal));) {
		if (!number->group.bytes)
			number->group = (struct gzs_span){in->at, bytes};
		else if (bytes != number->group.bytes || memcmp(in->at, number->group.at, bytes) != 0)
			return;
		in->at += bytes;
		number->whole_digits += read_digits(in);
	}
}

GZS_INLINE void read_exponent(struct reader *in, struct gzs_number *number)
{
	if (in->end - in->at < 2 || ((*in->at | 0x20) != 'e' && (*in->at | 0x20) != 'd'))
		return;
	uint8_t sign = in->at[1];
	size_t first = sign == '+' || sign == '-' ? 2 : 1;
	if (!at_digit(in, first))
		return;
	number->exponent_letter = *in->at;
	number->exponent_plus = sign == '+';
	int size = 0;
	for (in->at += first; at_digit(in, 0); in->at++) {
		size = GZS_MIN(size * 10 + (*in->at - '0'), EXPONENT_CAP);
		number->exponent_digits++;
	}
	number->written_exponent = sign == '-' ? -size : size;
}

size_t gzs_number_scan(struct gzs_span text, uint8_t decimal, struct gzs_number *number)
{
	struct reader in = {text.at, text.at + GZS_MIN(text.bytes, GZS_NUMBER_MAX_BYTES), 0, 0};
	*number = (struct gzs_number){0};
	number->negative = skip(&in, '-');
	number->plus = !number->negative && skip(&in, '+');
	if (text.bytes > 3 && !memcmp(text.at, "\xe2\x88\x92", 3)) {
		number->negative = true;
		in.at += 3;
	}
	const uint8_t *start = in.at;
	number->whole_digits = read_digits(&in);
	if (in.at < in.end && *in.at != decimal && number->whole_digits - 1 < 3 && *start != '0')
		read_groups(&in, decimal, number);
	number->has_mark = skip(&in, decimal);
	if (number->has_mark)
		number->decimals = read_digits(&in);
	if (!number->whole_digits && !number->decimals)
		return 0;
	number->mantissa = (struct gzs_span){start, (size_t)(in.at - start)};
	read_exponent(&in, number);
	number->digits = in.digits;
	number->too_long = in.dropped != 0;
	number->exponent = number->written_exponent - (int)number->decimals + (int)in.dropped;
	return (size_t)(in.at - text.at);
}

uint64_t gzs_number_f64(const struct gzs_number *number)
{
	uint64_t sign = (uint64_t)number->negative << 63;
	if (!number->too_long)
		return sign | gzs_f64_from_digits(number->digits, number->exponent);
	return sign | gzs_f64_from_long_digits((const char *)number->mantissa.at, number->mantissa.bytes,
					       number->written_exponent - (int)number->decimals);
}

uint32_t gzs_number_f32(const struct gzs_number *number)
{
	uint32_t sign = (uint32_t)number->negative << 31;
	if (!number->too_long)
		return sign | gzs_f32_from_digits(number->digits, number->exponent);
	return sign | gzs_f32_from_long_digits((const char *)number->mantissa.at, number->mantissa.bytes,
					       number->written_exponent - (int)number->decimals);
}

/* Whether all the digits that did not fit are zeros. */
static bool dropped_zeros(const struct gzs_number *number)
{
	int dropped = number->exponent - number->written_exponent + (int)number->decimals;
	for (const uint8_t *at = number->mantissa.at + number->mantissa.bytes; dropped > 0;)
		if (gzs_is_digit(*--at) && (dropped--, *at != '0'))
			return false;
	return true;
}

bool gzs_number_magnitude(const struct gzs_number *number, int scale, uint64_t *magnitude)
{
	int shift = number->exponent + scale;
	*magnitude = number->digits;
	if (number->too_long && !dropped_zeros(number))
		return false;
	if (!number->digits || !shift)
		return true;
	if (shift > 19 || shift < -19)
		return false;
	if (shift > 0)
		return !__builtin_mul_overflow(number->digits, gzs_powers_of_ten[shift], magnitude);
	*magnitude = number->digits / gzs_powers_of_ten[-shift];
	return *magnitude * gzs_powers_of_ten[-shift] == number->digits;
}

bool gzs_number_scaled(const struct gzs_number *number, int scale, int64_t *value)
{
	uint64_t magnitude;
	if (!gzs_number_magnitude(number, scale, &magnitude) || magnitude > (uint64_t)INT64_MAX + number->negative)
		return false;
	*value = (int64_t)(number->negative ? 0 - magnitude : magnitude);
	return true;
}

#define WORD_ROOM 16

/* `words` are in lower case. */
static bool is_one_of(struct gzs_span text, const char (*words)[WORD_ROOM], size_t count)
{
	char lower[WORD_ROOM] = {0};
	if (text.bytes >= WORD_ROOM || !text.bytes || !text.at[text.bytes - 1])
		return false;
	for (size_t i = 0; i < text.bytes; i++)
		lower[i] = (char)gzs_to_lower(text.at[i]);
	for (size_t i = 0; i < count; i++)
		if (*lower == *words[i] && !memcmp(lower, words[i], WORD_ROOM))
			return true;
	return false;
}

bool gzs_text_is_missing(struct gzs_span text)
{
	static const char words[][WORD_ROOM] = {
		"na",   "nan",  "null", "none",     "nil",       "nat",          "n/a",         "#n/a", "#nv",
		"<na>", "-nan", "+nan", "nan(ind)", "-nan(ind)", "missing",      "\\n",         "-",    "--",
		"---",  ".",    "..",   "...",      "?",         "\xe2\x80\x93", "\xe2\x80\x94"};
	if (!text.bytes || gzs_is_digit(*text.at))
		return !text.bytes;
	return is_one_of(text, words, GZS_COUNT_OF(words));
}

int gzs_text_infinity(struct gzs_span text)
{
	static const char words[][WORD_ROOM] = {"inf", "infinity"};
	if (text.bytes < 3)
		return 0;
	bool negative = *text.at == '-';
	if (!is_one_of(gzs_span_after(text, negative || *text.at == '+'), words, GZS_COUNT_OF(words)))
		return 0;
	return negative ? -1 : 1;
}
