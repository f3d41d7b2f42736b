#include "text/time_plain.h"

#include "text/time_items.h"
#include "text/words.h"

#include <stdio.h>

#define NO_BREAK_SPACE "\xc2\xa0"
#define NARROW_SPACE "\xe2\x80\xaf"
#define EN_DASH "\xe2\x80\x93"

/* Where one is the start of another, the longer comes first. */
static const struct gzs_time_synonym synonyms[] = {
	{NO_BREAK_SPACE, " "},
	{NARROW_SPACE, " "},
	{"\xe2\x80\x89", " "}, /* a thin space */
	{"\xe3\x80\x80", " "}, /* an ideographic space */
	{"\xa0", " "},         /* a no-break space in Latin-1 */
	{"\xe2\x80\x8e", ""},  /* the left-to-right mark, which Windows puts in dates */
	{"a. m.", "AM"},
	{"p. m.", "PM"},
	{"a." NO_BREAK_SPACE "m.", "AM"},
	{"p." NO_BREAK_SPACE "m.", "PM"},
	{"a." NARROW_SPACE "m.", "AM"},
	{"p." NARROW_SPACE "m.", "PM"},
	{"a.\xa0m.", "AM"},
	{"p.\xa0m.", "PM"},
	{"a.m.", "AM"},
	{"p.m.", "PM"},
	{"午前", " AM "},
	{"午後", " PM "},
	{"上午", " AM "},
	{"下午", " PM "},
	{"오전", " AM "},
	{"오후", " PM "},
	{"年", "-"},
	{"月", "-"},
	{"日", " "},
	{"時", ":"},
	{"时", ":"},
	{"点", ":"},
	{"分", ":"},
	{"秒", ""},
	{"：", ":"},
	{"년 ", "-"},
	{"년", "-"},
	{"월 ", "-"},
	{"월", "-"},
	{"일", " "},
	{"시 ", ":"},
	{"시", ":"},
	{"분 ", ":"},
	{"분", ":"},
	{"초", ""},
	{"at ", ""},
	{"@ ", ""},
	{"Uhr", ""},
	{"Sept ", "Sep "},
	{"Sept.", "Sep"},
};

static bool starts_with(struct gzs_span text, size_t at, const char *start)
{
	for (; *start; start++, at++)
		if (at == text.bytes || gzs_to_lower(text.at[at]) != gzs_to_lower((uint8_t)*start))
			return false;
	return true;
}

const struct gzs_time_synonym *gzs_time_synonym_at(struct gzs_span text, size_t at)
{
	const unsigned first = gzs_to_lower(text.at[at]);
	const bool may_start = first == 'a' || first == 'p' || first == '@' || first == 'u' || first == 's';
	if (first < 0x80 && (!may_start || (at && gzs_is_letter(text.at[at - 1]))))
		return NULL;
	for (size_t i = 0; i < GZS_COUNT_OF(synonyms); i++)
		if (((uint8_t)*synonyms[i].text | 0x20U) == (first | 0x20) && starts_with(text, at, synonyms[i].text))
			return &synonyms[i];
	return NULL;
}

static size_t count_digits(struct gzs_span text)
{
	size_t digits = 0;
	for (size_t i = 0; i < text.bytes; i++)
		digits += gzs_is_digit(text.at[i]);
	return digits;
}

/* Whether the text at `at` is as in `form`, in which a 0 stands for any digit. */
static bool has_form(struct gzs_span text, size_t at, const char *form)
{
	for (; *form; form++, at++)
		if (at >= text.bytes || (*form == '0' ? !gzs_is_digit(text.at[at]) : text.at[at] != (uint8_t)*form))
			return false;
	return true;
}

static bool has_colon(struct gzs_span text)
{
	return memchr(text.at, ':', text.bytes) != NULL;
}

/* Whether text could be the end of a period, and is not the rest of a row whose separator is still unknown. */
static bool may_end_period(struct gzs_span start, struct gzs_span end)
{
	ptrdiff_t marks = 0;
	for (size_t i = 0; i < start.bytes; i++)
		marks += start.at[i] == ',' || start.at[i] == '.';
	for (size_t i = 0; i < end.bytes; i++) {
		marks -= end.at[i] == ',' || end.at[i] == '.';
		if (end.at[i] == ';' || end.at[i] == '\t' || end.at[i] == '|')
			return false;
	}
	/* Without leading zeros, the month, the day and the hour may each gain a digit. */
	return marks >= 0 && count_digits(end) >= 3 && count_digits(end) <= count_digits(start) + 3;
}

/* In "11.03.2024 - 06:00" the dash parts a date from its clock. In a period both sides have a clock, or neither. */
static size_t period_joint_bytes(struct gzs_span text, size_t at)
{
	static const char *const joints[] = {" - ",  (" " EN_DASH " "), EN_DASH, " ~ ", "~", "\xef\xbd\x9e",
					     " to ", " bis ",           " / ",   " -> "};
	for (size_t i = 0; i < GZS_COUNT_OF(joints); i++) {
		if (!starts_with(text, at, joints[i]))
			continue;
		const struct gzs_span start = {text.at, at};
		const struct gzs_span end = gzs_span_after(text, at + strlen(joints[i]));
		if (count_digits(start) >= 3 && may_end_period(start, end) && has_colon(start) == has_colon(end))
			return strlen(joints[i]);
	}
	return 0;
}

/* A bare dash or slash parts a period only if both sides are written alike, as in "06:00-06:15" or "9:45-10:00". */
static size_t bare_period_bytes(struct gzs_span text)
{
	if (text.bytes == sizeof "0:00-00:00" - 1 && has_form(text, 0, "0:00-00:00"))
		return 4;
	const size_t half = text.bytes / 2;
	const struct gzs_span start = {text.at, half};
	if (text.bytes % 2 == 0 || (text.at[half] != '-' && text.at[half] != '/') || (half < 8 && !has_colon(start)))
		return text.bytes;
	for (size_t i = 0; i < half; i++) {
		const unsigned other = text.at[half + 1 + i];
		if (text.at[i] != other && !(gzs_is_digit(text.at[i]) && gzs_is_digit(other)) &&
		    !(gzs_is_letter(text.at[i]) && gzs_is_letter(other)))
			return text.bytes;
	}
	return half;
}

/* "CET", "+03" or "(Central European Time)", and then perhaps Go's monotonic clock, as in "m=+0.25". */
static bool is_zone_tail(struct gzs_span text)
{
	if (*text.at == '(')
		return memchr(text.at, ')', text.bytes) == text.at + text.bytes - 1;
	size_t at = *text.at == '+' || *text.at == '-';
	while (at < text.bytes && (gzs_is_letter(*text.at) ? gzs_is_letter(text.at[at]) : gzs_is_digit(text.at[at])))
		at++;
	if (has_form(text, at, " m="))
		for (at += 4; at < text.bytes && (gzs_is_digit(text.at[at]) || text.at[at] == '.');)
			at++;
	return at == text.bytes;
}

/* Go writes "+0100 CET", JavaScript "GMT+0100 (Central European Time)" and Java "+01:00[Europe/Paris]". */
static bool is_zone_name(struct gzs_span text, size_t at)
{
	if (text.at[at] == '[')
		return text.at[text.bytes - 1] == ']' && gzs_is_letter(text.at[at + 1]);
	const size_t sign = at >= 6 && text.at[at - 3] == ':' ? at - 6 : at - 5;
	if (text.at[at] != ' ' || at < 10 || gzs_is_digit(text.at[at + 1]) ||
	    (text.at[sign] != '+' && text.at[sign] != '-') || !has_colon((struct gzs_span){text.at, sign}))
		return false;
	return (has_form(text, sign + 1, "0000 ") || has_form(text, sign + 1, "00:00 ")) &&
	       is_zone_tail(gzs_span_after(text, at + 1));
}

size_t gzs_time_head_bytes(struct gzs_span text, size_t *joint_bytes)
{
	for (size_t at = 3; at + 1 < text.bytes; at++) {
		const unsigned byte = text.at[at];
		if (byte != ' ' && byte != '[' && byte != '~' && byte < 0x80)
			continue;
		if ((*joint_bytes = period_joint_bytes(text, at)))
			return at;
		if (is_zone_name(text, at)) {
			*joint_bytes = byte == ' ';
			return at;
		}
	}
	const size_t bytes = bare_period_bytes(text);
	*joint_bytes = bytes < text.bytes;
	return bytes;
}

/* The length of a remark in brackets, such as a weekday in "2024/03/11(月)", or 0. One with digits may matter. */
static size_t remark_bytes(struct gzs_span text, size_t at)
{
	const uint8_t *end = at && text.at[at] == '(' ? memchr(text.at + at, ')', text.bytes - at) : NULL;
	const struct gzs_span remark = {text.at + at, end ? (size_t)(end - text.at) + 1 - at : 0};
	return count_digits(remark) ? 0 : remark.bytes;
}

/* As in "March 3rd". */
static bool is_ordinal_suffix(struct gzs_span text, size_t at)
{
	return at && gzs_is_digit(text.at[at - 1]) && gzs_is_letter(text.at[at]) &&
	       (starts_with(text, at, "st") || starts_with(text, at, "nd") || starts_with(text, at, "rd") ||
		starts_with(text, at, "th"));
}

/* Writes a year and a day of the year, as in "2024-071", as a date. Returns the bytes written, or 0. */
static size_t put_ordinal_date(struct gzs_span text, uint8_t *room)
{
	if (text.bytes < 8 || !has_form(text, 0, "0000") || !has_form(text, 5, "000") || has_form(text, 8, "0") ||
	    (text.at[4] != '-' && text.at[4] != '/' && text.at[4] != ':' &&
	     !(text.at[4] == ' ' && has_form(text, 8, " 00:"))))
		return 0;
	unsigned number = 0;
	for (size_t i = 0; i < 8; i++)
		number = i == 4 ? number : number * 10 + (text.at[i] & 15U);
	const unsigned year = number / 1000;
	const unsigned day = number % 1000;
	/* Serial numbers have this form too, but seldom a likely year. */
	if (year < 1800 || year > 2199 || day - 1 >= 337 + gzs_month_days(year, 2))
		return 0;
	const struct gzs_date date = gzs_date_from_days(gzs_date_to_days((struct gzs_date){year, 1, 1}) + (int)day - 1);
	return (size_t)snprintf((char *)room, GZS_TIME_MAX_BYTES, "%u-%02u-%02u", date.year, date.month, date.day);
}

/* Writes "6 PM" as "6:00 PM", and "6h30" as "6:30". Returns the bytes written, or 0. */
static size_t put_short_clock(struct gzs_span text, uint8_t *room)
{
	const size_t digits = has_form(text, 0, "00") ? 2 : has_form(text, 0, "0");
	const size_t next = digits + has_form(text, digits, " ");
	const struct gzs_time_synonym *synonym = digits && next < text.bytes ? gzs_time_synonym_at(text, next) : NULL;
	const struct gzs_span rest = synonym && next + strlen(synonym->text) == text.bytes ? gzs_span_of(synonym->plain)
											   : gzs_span_after(text, next);
	const char *hour = (const char *)text.at;
	if (digits && text.bytes == digits + 3 && has_form(text, digits, "h00"))
		return (size_t)snprintf((char *)room, GZS_TIME_MAX_BYTES, "%.*s:%.2s", (int)digits, hour,
					hour + digits + 1);
	if (digits && gzs_word_is_in(rest, "am pm "))
		return (size_t)snprintf((char *)room, GZS_TIME_MAX_BYTES, "%.*s:00 %.2s", (int)digits, hour,
					(const char *)rest.at);
	return 0;
}

struct output {
	uint8_t *text;
	size_t bytes;
	size_t kept; /* without the marks that synonyms have left at the end, as "6時30分" leaves a colon */
};

static void put(struct output *out, unsigned byte, bool is_synonym)
{
	if (is_synonym && byte == ' ' && (!out->bytes || out->text[out->bytes - 1] == ' '))
		return;
	if (byte == ' ' && out->kept < out->bytes && out->text[out->bytes - 1] != ' ')
		out->bytes = out->kept;
	if (out->bytes <= GZS_TIME_MAX_BYTES)
		out->text[out->bytes++] = (uint8_t)byte;
	if (byte != ' ' && (!is_synonym || gzs_is_letter(byte)))
		out->kept = out->bytes;
}

struct gzs_span gzs_time_plain(struct gzs_span text, uint8_t room[GZS_TIME_MAX_BYTES + 1])
{
	size_t joint_bytes;
	if (!text.bytes || text.bytes > GZS_TIME_LONGEST_BYTES)
		return text;
	text.bytes = gzs_time_head_bytes(text, &joint_bytes);
	const size_t clock_bytes = text.bytes <= 10 ? put_short_clock(text, room) : 0;
	if (clock_bytes)
		return (struct gzs_span){room, clock_bytes};
	struct output out = {room, put_ordinal_date(text, room), 0};
	bool changed = out.bytes > 0;
	out.kept = out.bytes;
	bool follows_synonym = false;
	for (size_t at = changed ? 8 : 0, bytes; at < text.bytes; at += bytes) {
		const struct gzs_time_synonym *synonym = text.at[at] >= '@' ? gzs_time_synonym_at(text, at) : NULL;
		bytes = synonym ? strlen(synonym->text) : is_ordinal_suffix(text, at) ? 2 : remark_bytes(text, at);
		for (const char *plain = synonym ? synonym->plain : ""; *plain; plain++)
			put(&out, (uint8_t)*plain, true);
		if (!bytes)
			put(&out, text.at[at], follows_synonym && text.at[at] == ' ');
		changed |= follows_synonym = bytes;
		bytes += !bytes;
	}
	return changed && out.bytes <= GZS_TIME_MAX_BYTES ? (struct gzs_span){room, out.kept} : text;
}
