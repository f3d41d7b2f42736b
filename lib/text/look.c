#include "text/look.h"

#include "text/encoding.h"
#include "text/time_plain.h"

static struct gzs_span strip(struct gzs_span text)
{
	while (text.bytes && gzs_is_blank(*text.at))
		text = gzs_span_after(text, 1);
	while (text.bytes && (gzs_is_blank(text.at[text.bytes - 1]) || text.at[text.bytes - 1] == '\r'))
		text.bytes--;
	return text;
}

/* Returns whether there were quotes. */
static bool trim(struct gzs_span *text)
{
	*text = strip(gzs_span_after(*text, gzs_bom_bytes(text->at, text->bytes)));
	if (text->bytes < 2 || *text->at != '"' || text->at[text->bytes - 1] != '"')
		return false;
	*text = strip((struct gzs_span){text->at + 1, text->bytes - 2});
	return true;
}

struct gzs_span gzs_text_strip(struct gzs_span field)
{
	if (field.bytes)
		trim(&field);
	return field;
}

void gzs_text_unquote(struct gzs_span field, struct gzs_buffer *out)
{
	bool quoted = field.bytes && trim(&field);
	for (size_t i = 0; i < field.bytes; i++) {
		gzs_buffer_put_byte(out, field.at[i]);
		i += quoted && field.at[i] == '"' && i + 1 < field.bytes && field.at[i + 1] == '"';
	}
}

static size_t run_bytes(struct gzs_span text, size_t start, bool digits)
{
	size_t end = start;
	while (end < text.bytes && (digits ? gzs_is_digit(text.at[end]) : gzs_is_letter(text.at[end])))
		end++;
	return end - start;
}

/* Whether the word starts as one of `starts`, which have three letters each. */
static bool starts_as(const uint8_t *word, size_t bytes, const char *starts)
{
	for (; bytes >= 3 && bytes <= 9 && *starts; starts += 3)
		if ((word[0] | 0x20) == starts[0] && (word[1] | 0x20) == starts[1] && (word[2] | 0x20) == starts[2])
			return true;
	return false;
}

/* What a text that may be a time is made of. */
struct parts {
	size_t numbers, digits, first_digits;
	size_t links; /* '-', '/' or ':' between digits */
	size_t dots;
	bool month;
};

static bool take_word(const uint8_t *word, size_t bytes, struct parts *parts)
{
	if (starts_as(word, bytes, "janfebmaraprmayjunjulaugsepoctnovdec"))
		return parts->month = true;
	if (starts_as(word, bytes, "montuewedthufrisatsun"))
		return true;
	if (bytes == 2 && ((word[0] | 0x20) == 'a' || (word[0] | 0x20) == 'p') && (word[1] | 0x20) == 'm')
		return true;
	/* T, Z and the names of zones follow digits. */
	if (bytes == 1)
		return parts->numbers && ((*word | 0x20) == 't' || (*word | 0x20) == 'z');
	return parts->numbers >= 2 && bytes <= 4 && (word[bytes - 1] == 'T' || *word == 'U');
}

static bool take_mark(struct gzs_span text, size_t at, struct parts *parts)
{
	uint8_t mark = text.at[at];
	bool between = at && at + 1 < text.bytes && gzs_is_digit(text.at[at - 1]) && gzs_is_digit(text.at[at + 1]);
	parts->links += between && (mark == '-' || mark == '/' || mark == ':');
	parts->dots += between && mark == '.';
	if (mark == ',')
		return !between || (at >= 3 && text.at[at - 3] == ':');
	if (mark == '[' || mark == ']')
		return at == (mark == '[' ? 0 : text.bytes - 1);
	return at &&
	       (mark == '-' || mark == '/' || mark == ':' || mark == '.' || mark == '+' || mark == '_' || mark == ' ');
}

static bool looks_like_time(struct gzs_span text)
{
	struct parts parts = {0};
	for (size_t at = 0, bytes; at < text.bytes; at += bytes) {
		if ((bytes = run_bytes(text, at, true))) {
			parts.first_digits = parts.numbers++ ? parts.first_digits : bytes;
			parts.digits += bytes;
		} else if ((bytes = run_bytes(text, at, false))) {
			if (!take_word(text.at + at, bytes, &parts))
				return false;
		} else if (!take_mark(text, at, &parts)) {
			return false;
		} else {
			bytes = 1;
		}
	}
	if (parts.month)
		return parts.digits >= 2;
	if (parts.first_digits >= 8)
		return parts.first_digits % 2 == 0 && parts.numbers <= 5 && (parts.numbers > 1 || parts.digits > 8);
	if (parts.first_digits != 4 && parts.first_digits > 2)
		return false;
	if (parts.links)
		return parts.digits >= 3 && parts.dots <= 3;
	return parts.digits >= 4 && (parts.dots == 2 || parts.dots == 4) && parts.numbers == parts.dots * 3 / 2;
}

/* As it is written, or in its plain spelling. */
static bool may_be_time(struct gzs_span text)
{
	if (text.bytes <= GZS_TIME_MAX_BYTES && looks_like_time(text))
		return true;
	size_t digits = 0;
	for (size_t i = 0; i < GZS_MIN(text.bytes, GZS_TIME_LONGEST_BYTES); i++)
		digits += gzs_is_digit(text.at[i]);
	uint8_t room[GZS_TIME_MAX_BYTES + 1];
	const struct gzs_span plain = digits >= 3 || gzs_is_digit(*text.at) ? gzs_time_plain(text, room) : text;
	return !gzs_span_equal(plain, text) && plain.bytes <= GZS_TIME_MAX_BYTES && looks_like_time(plain);
}

enum gzs_look gzs_text_look(struct gzs_span field, uint8_t decimal)
{
	const struct gzs_span text = gzs_text_trim(field);
	struct gzs_number number;
	struct gzs_span unit;
	if (!text.bytes)
		return GZS_LOOK_EMPTY;
	const bool has_digit = gzs_has_digit(text);
	if (has_digit && gzs_quantity_parse(text, decimal, &number, &unit) && (!unit.bytes || gzs_unit_is_symbol(unit)))
		return GZS_LOOK_NUMBER;
	if (has_digit && may_be_time(text))
		return GZS_LOOK_TIME;
	if (gzs_text_infinity(text))
		return GZS_LOOK_NUMBER;
	return gzs_text_is_missing(text) ? GZS_LOOK_MISSING : GZS_LOOK_TEXT;
}
