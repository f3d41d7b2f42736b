#include "block/lines/token.h"

#include "block/lines/map.h"

/* A longer string is taken apart like any other text. */
#define MAX_QUOTED_BYTES 512
/* Past these, values share the last column: a long array is one series, and a short one is a row of fields. */
#define MAX_ORDINAL_IN_ARRAY 48
#define MAX_ORDINAL 1024

#define BIT(byte) (UINT64_C(1) << (byte) % 64)

/* Sets of characters are two masks, for the bytes below 64 and those below 128. */
GZS_INLINE bool is_in(unsigned byte, uint64_t low, uint64_t high)
{
	return (byte < 64 ? low : byte < 128 ? high : 0) >> byte % 64 & 1;
}

GZS_INLINE bool is_word(unsigned byte)
{
	return is_in(byte, UINT64_C(0x3ff) << '0', UINT64_C(0x07fffffe07fffffe) | BIT('_'));
}

GZS_INLINE bool is_hex(unsigned byte)
{
	return gzs_is_digit(byte) || (byte | 0x20) - 'a' < 6;
}

GZS_INLINE bool ends_assigned(unsigned byte)
{
	return is_in(byte,
		     (BIT(' ') * 2 - 1) | BIT(',') | BIT(';') | BIT('&') | BIT(')') | BIT('"') | BIT('<') | BIT('>'),
		     BIT(']') | BIT('}') | BIT('|'));
}

GZS_INLINE const uint8_t *skip_digits(const uint8_t *at)
{
	uint64_t others;
	while (!(others = gzs_bytes_over_nine(gzs_load_le64(at) ^ GZS_EVERY_BYTE('0'))))
		at += 8;
	return at + __builtin_ctzll(others) / 8;
}

GZS_INLINE bool two_digits(const uint8_t *at)
{
	return gzs_is_digit(at[0]) && gzs_is_digit(at[1]);
}

/* Passes "1:02", "01:02:03,456" or "01:02:03.4+01:00". Stays if there is no time of day. */
static const uint8_t *skip_clock(const uint8_t *start)
{
	const uint8_t *at = skip_digits(start);
	if (at == start || at - start > 2 || *at != ':' || skip_digits(at + 1) != at + 3)
		return start;
	at += at[3] == ':' && two_digits(at + 4) ? 6 : 3;
	if ((*at == '.' && gzs_is_digit(at[1])) || (*at == ',' && skip_digits(at + 1) == at + 4 && at[4] == ' '))
		at = skip_digits(at + 1);
	if ((*at == '+' || *at == '-') && two_digits(at + 1))
		return at[3] == ':' && two_digits(at + 4) ? at + 6 : skip_digits(at + 1);
	return at + (*at == 'Z');
}

/* `end` is where the first digits end. Passes a date or a time that they start, or else stays there. */
static const uint8_t *skip_time(const uint8_t *start, const uint8_t *end)
{
	const size_t digits = (size_t)(end - start);
	const uint8_t mark = *end;
	if (digits <= 2 && mark == ':')
		return GZS_MAX(skip_clock(start), end);
	if ((digits == 4 || digits <= 2) && (mark == '-' || mark == '/')) {
		const uint8_t *month = end + 1;
		const uint8_t *last = gzs_is_letter(*month) ? month + 3 : skip_digits(month);
		if (last == month || last - month > 3 || *last != mark || !gzs_is_digit(last[1]))
			return end;
		end = skip_digits(last + 1);
	} else if (digits != 8) {
		return end;
	}
	const bool joined = *end == 'T' || *end == ' ' || *end == '-' || *end == ':' || *end == '_';
	const uint8_t *clock = joined ? skip_clock(end + 1) : end;
	return clock > end + 1 ? clock : end;
}

/* Passes the rest of a unit, a hash, an address or a version. A hyphen goes on only between the groups of a UUID. */
static const uint8_t *skip_word(const uint8_t *start, const uint8_t *at)
{
	for (;; at++) {
		while (is_word(*at))
			at++;
		const bool in_uuid = *at == '-' && at - start >= 8 && is_hex(at[1]) && is_hex(at[2]) && is_hex(at[3]) &&
				     is_hex(at[4]) && start[8] == '-';
		if (!in_uuid && (*at != '.' || !is_word(at[1])))
			return at;
	}
}

/* NULL if there is no number. */
GZS_INLINE const uint8_t *skip_number(const uint8_t *at)
{
	while (*at == ' ')
		at++;
	const uint8_t *start = at + (*at == '-' || *at == '+');
	at = skip_digits(start);
	if (at == start && (*at != '.' || !gzs_is_digit(at[1])))
		return NULL;
	if (*at == '.' && gzs_is_digit(at[1]))
		at = skip_digits(at + 1);
	else if (is_in(*at, BIT(':') | BIT('-') | BIT('/'), 0) || (*at == ' ' && at - start == 8))
		at = skip_time(start, at);
	if ((*at | 0x20) == 'e' && (at[1] == '-' || at[1] == '+') && gzs_is_digit(at[2]) && at - start != 7)
		at = skip_digits(at + 2);
	return is_word(*at) || *at == '.' || *at == '-' ? skip_word(start, at) : at;
}

/* "took 35 ms" has a value inside. A date has two numbers or more and few letters, and is a value as a whole. */
static bool is_message(const uint8_t *at, const uint8_t *end)
{
	size_t digits = 0;
	size_t letters = 0;
	size_t colons = 0;
	for (; at < end; at++) {
		digits += gzs_is_digit(*at);
		letters += gzs_is_letter(*at);
		colons += *at == ':';
	}
	return digits && (digits < 6 || letters > (colons ? 10U : 3U));
}

/* The quote that closes a string whose first byte is at `start`, or NULL. */
static const uint8_t *closing_quote(const uint8_t *start)
{
	const uint8_t *at = start;
	for (; *at != start[-1] || at[-1] == '\\'; at++)
		if (*at < ' ' || at - start == MAX_QUOTED_BYTES)
			return NULL;
	return at;
}

/* A key is fixed text, unless it is an index or a date. */
static bool is_fixed_key(const uint8_t *start, const uint8_t *quote)
{
	return (quote[1] == ':' || (quote[1] == ' ' && quote[2] == ':')) && skip_number(start) != quote;
}

static size_t quoted_bytes(const uint8_t *start)
{
	const uint8_t *quote = closing_quote(start);
	if (!quote || is_fixed_key(start, quote) ||
	    (memchr(start, ' ', (size_t)(quote - start)) && is_message(start, quote)))
		return GZS_TOKEN_NONE;
	return (size_t)(quote - start);
}

static size_t assigned_bytes(const uint8_t *start)
{
	const uint8_t *at = skip_number(start);
	if (!at || (*start == ' ' && start[1] != ' '))
		at = start;
	if (at == start && is_in(*at, BIT('(') | BIT('\'') | BIT('='), BIT('[') | BIT('{')))
		return GZS_TOKEN_NONE;
	while (!ends_assigned(*at))
		at++;
	return at > start ? (size_t)(at - start) : GZS_TOKEN_NONE;
}

static size_t name_bytes(const uint8_t *start)
{
	if (!gzs_is_letter(*start))
		return GZS_TOKEN_NONE;
	const uint8_t *end = skip_word(start, start);
	bool is_value = start[-1] == ':' ? start[-2] == '"' : start[-1] == ' ' && start[-2] == ':' && start[-3] == '"';
	for (const uint8_t *at = start; at < end && !is_value; at++)
		is_value = gzs_is_digit(*at);
	const bool is_key = *end == '=' || *end == '{' || *end == ':' ||
			    ((*end == '"' || *end == '\'') && end[1] == ':') || start[-1] == '<' ||
			    (start[-1] == '/' && start[-2] == '<');
	return is_value && !is_key ? (size_t)(end - start) : GZS_TOKEN_NONE;
}

/* Whether the line at `at` goes on with the record before it, as in indented JSON and XML. */
static bool continues_record(const uint8_t *at)
{
	if (!gzs_is_blank(*at))
		return false;
	const unsigned last = at[-2] == '\r' ? at[-3] : at[-2];
	while (gzs_is_blank(*at))
		at++;
	return is_in(last, BIT(',') | BIT('(') | BIT('>') | BIT(':'), BIT('[') | BIT('{')) ||
	       is_in(*at, BIT('<') | BIT('"'), BIT(']') | BIT('}'));
}

size_t gzs_token_value(enum gzs_token_kind kind, const uint8_t *at)
{
	const uint8_t *end;
	switch (kind) {
	case GZS_TOKEN_NUMBER:
		end = skip_number(at);
		return end && *end != '=' ? (size_t)(end - at) : GZS_TOKEN_NONE;
	case GZS_TOKEN_EPOCH:
		end = skip_digits(at);
		return end - at >= 10 && (*end == '\n' || *end == '\r') ? (size_t)(end - at) : GZS_TOKEN_NONE;
	case GZS_TOKEN_QUOTED:
		return quoted_bytes(at);
	case GZS_TOKEN_ASSIGNED:
		return assigned_bytes(at);
	case GZS_TOKEN_NAME:
		return name_bytes(at);
	case GZS_TOKEN_XOR:
		return is_hex(at[0]) && is_hex(at[1]) && at[2] < ' ' ? 2 : GZS_TOKEN_NONE;
	case GZS_TOKEN_SUM:
		return skip_digits(at) == at + 3 ? 3 : GZS_TOKEN_NONE;
	default:
		return at[-1] == '\n' && !continues_record(at) ? 0 : GZS_TOKEN_NONE;
	}
}

/*
 * The kind of value that may start at `at`, going by the characters around it. `fixed` is where the fixed text began.
 */
static enum gzs_token_kind kind_at(const uint8_t *fixed, const uint8_t *at)
{
	const unsigned before = at > fixed ? at[-1] : 0;
	if ((before == '"' || before == '\'') &&
	    (at[-2] <= ' ' || is_in(at[-2], BIT('=') | BIT(':') | BIT(',') | BIT('('), BIT('[') | BIT('{'))))
		return at - fixed > 1 || at[-2] <= ' ' ? GZS_TOKEN_QUOTED : GZS_TOKEN_END;
	if (before == '=')
		return memcmp(at - 4, "\00110=", 4) ? GZS_TOKEN_ASSIGNED : GZS_TOKEN_SUM;
	if (before == '*' && gzs_token_value(GZS_TOKEN_XOR, at) != GZS_TOKEN_NONE)
		return GZS_TOKEN_XOR;
	if (gzs_is_digit(*at))
		return before == ' ' && at - fixed == 1 && gzs_token_value(GZS_TOKEN_EPOCH, at) != GZS_TOKEN_NONE
			       ? GZS_TOKEN_EPOCH
			       : GZS_TOKEN_NUMBER;
	/* All blanks but the first are padding, so that columns of aligned numbers have the same fixed text. */
	if (*at == ' ' ? before == ' ' && (at - fixed == 1 || at[-2] != ' ')
		       : is_in(*at, BIT('-') | BIT('+') | BIT('.'), 0) && !is_word(at[-1]))
		return GZS_TOKEN_NUMBER;
	return gzs_is_letter(*at) ? GZS_TOKEN_NAME : GZS_TOKEN_END;
}

/* The length of the word that starts a line and says what kind of line it is: a metric, a measurement, a sentence. */
static size_t lead_bytes(const uint8_t *start)
{
	if (!gzs_is_letter(start[*start == '$' || *start == '!']))
		return 0;
	size_t hex = 0;
	while (hex < 8 && is_hex(start[hex]))
		hex++;
	return hex == 8 ? 0 : (size_t)(skip_word(start, start + 1) - start);
}

struct gzs_token gzs_token_read(struct gzs_span text, bool starts_line, size_t *value_bytes)
{
	const uint8_t *const end = text.at + text.bytes;
	const uint8_t *at = text.at + (starts_line ? lead_bytes(text.at) : 0);
	while (at < end) {
		enum gzs_token_kind kind = kind_at(text.at, at);
		const uint8_t *quote = kind == GZS_TOKEN_QUOTED ? closing_quote(at) : NULL;
		if (quote && is_fixed_key(at, quote)) {
			at = quote + 1;
			continue;
		}
		*value_bytes = kind == GZS_TOKEN_END ? GZS_TOKEN_NONE : gzs_token_value(kind, at);
		if (*value_bytes == GZS_TOKEN_NONE && kind == GZS_TOKEN_QUOTED && gzs_is_digit(*at))
			*value_bytes = gzs_token_value(kind = GZS_TOKEN_NUMBER, at);
		if (*value_bytes != GZS_TOKEN_NONE)
			return (struct gzs_token){{text.at, (size_t)(at - text.at)}, kind};
		at = is_word(*at) ? skip_word(at, at) : at + 1;
		if (at[-1] == '\n' && !continues_record(at))
			break;
	}
	*value_bytes = 0;
	return (struct gzs_token){{text.at, (size_t)(at - text.at)}, GZS_TOKEN_END};
}

static uint32_t hash_name(uint32_t name, const uint8_t *at, const uint8_t *end)
{
	return (uint32_t)(gzs_hash_text(name, (struct gzs_span){at, (size_t)(end - at)}) >> 32) | 1;
}

struct gzs_key gzs_key_next(struct gzs_key key, struct gzs_token token, size_t value_bytes, bool starts_line)
{
	const uint8_t *at = token.fixed.at;
	const uint8_t *const end = at + token.fixed.bytes;
	if (starts_line) {
		at += GZS_MIN(lead_bytes(at), token.fixed.bytes);
		key = (struct gzs_key){.scope = at > token.fixed.at ? hash_name(0, token.fixed.at, at) : 0};
	}
	unsigned ordinal = key.ordinal + !starts_line;
	for (bool is_new_name = true; at < end;) {
		const uint8_t *start = at++;
		while (is_word(*start) && at < end && is_word(*at))
			at++;
		/* A lone letter, such as NMEA's N or S, is a flag and not a name. */
		if (is_word(*start) && (at - start > 1 || *at == '=' || *at == ':' || *at == '"' || *at == '\'')) {
			key = (struct gzs_key){key.scope, hash_name(is_new_name ? 0 : key.name, start, at), 0, false};
			ordinal = 0;
		} else if (*start == '{' || *start == '}') {
			key = (struct gzs_key){.scope = *start == '{' && key.name ? key.name : key.scope};
			ordinal = 0;
		} else if (*start == '[' || *start == '(') {
			key.in_array = *start == '[';
			ordinal = 0;
		}
		ordinal += *start == ',';
		is_new_name = (is_new_name && !is_word(*start)) || *start == ',' || *start < ' ';
	}
	const bool is_index = token.kind == GZS_TOKEN_QUOTED && end[value_bytes + 1] == ':';
	key.ordinal = is_index ? 0 : (uint16_t)GZS_MIN(ordinal, key.in_array ? MAX_ORDINAL_IN_ARRAY : MAX_ORDINAL);
	return key;
}
