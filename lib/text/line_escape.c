/* The backslash escapes of the line formats. One that a format does not have stands for itself. */
#include "text/line_format.h"

#define REPLACEMENT_CHARACTER 0xfffd

/* The number that `count` hex digits at the start of `text` spell, or -1. */
static int64_t read_hex(struct gzs_span text, size_t count)
{
	int64_t value = 0;
	for (size_t i = 0; i < count; i++) {
		const unsigned digit = i < text.bytes ? gzs_to_lower(text.at[i]) : 0;
		if (!gzs_is_digit(digit) && digit - 'a' >= 6)
			return -1;
		value = value << 4 | (gzs_is_digit(digit) ? digit - '0' : digit - 'a' + 10);
	}
	return value;
}

static size_t put_utf8(uint32_t code, uint8_t *to)
{
	if (code > 0x10ffff || code - 0xd800 < 0x800)
		code = REPLACEMENT_CHARACTER;
	const size_t more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
	to[0] = (uint8_t)(more ? 0xff80U >> more | code >> 6 * more : code);
	for (size_t i = 1; i <= more; i++)
		to[i] = (uint8_t)(0x80 | (code >> 6 * (more - i) & 0x3f));
	return more + 1;
}

/* Reads \u, and Go's \U and \x, at the start of `text`. Returns the bytes read, which are 0 if there is none. */
static size_t read_code(bool is_go, struct gzs_span text, uint8_t *to, size_t *written)
{
	const unsigned letter = text.at[1];
	const size_t digits = letter == 'u' ? 4 : is_go && letter == 'U' ? 8 : is_go && letter == 'x' ? 2 : 0;
	int64_t code = digits ? read_hex(gzs_span_after(text, 2), digits) : -1;
	if (code < 0)
		return 0;
	if (letter == 'x') {
		to[(*written)++] = (uint8_t)code;
		return 4;
	}
	/* JSON spells a character beyond 16 bits as two halves. */
	const bool has_next = code >> 10 == 0xd800 >> 10 && text.bytes >= 12 && text.at[6] == '\\' && text.at[7] == 'u';
	const int64_t low = has_next ? read_hex(gzs_span_after(text, 8), 4) : 0;
	const bool is_pair = low >= 0xdc00 && low < 0xe000;
	if (is_pair)
		code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
	*written += put_utf8((uint32_t)code, to + *written);
	return is_pair ? 12 : 2 + digits;
}

size_t gzs_unescape(enum gzs_escapes escapes, struct gzs_span text, uint8_t *to)
{
	/* Each is the letter after a backslash, then what the two stand for. */
	static const char *const meanings[] = {[GZS_ESCAPES_JSON] = "\"\"\\\\//b\bf\fn\nr\rt\t",
					       [GZS_ESCAPES_GO] = "\"\"\\\\//b\bf\fn\nr\rt\ta\av\v",
					       [GZS_ESCAPES_INFLUX_MEASUREMENT] = ",,  ",
					       [GZS_ESCAPES_INFLUX_NAME] = ",,  ==",
					       [GZS_ESCAPES_INFLUX_STRING] = "\"\"\\\\n\nr\rt\t"};
	if (escapes == GZS_ESCAPES_NONE) {
		memcpy(to, text.at, text.bytes);
		return text.bytes;
	}
	size_t written = 0;
	while (text.bytes) {
		size_t read = 0;
		if (*text.at == '\\' && text.bytes > 1) {
			const char *meaning = meanings[escapes];
			while (*meaning && (uint8_t)*meaning != text.at[1])
				meaning += 2;
			if (*meaning) {
				to[written++] = (uint8_t)meaning[1];
				read = 2;
			} else if (escapes <= GZS_ESCAPES_GO) {
				read = read_code(escapes == GZS_ESCAPES_GO, text, to, &written);
			}
		}
		if (!read)
			to[written++] = text.at[read++];
		text = gzs_span_after(text, read);
	}
	return written;
}
