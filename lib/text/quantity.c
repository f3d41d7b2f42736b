#include "text/quantity.h"

#include "text/words.h"

/* The single bytes are the euro, the pound and the yen in Windows-1252. */
static const char *const symbols[] = {"$",   "%",   "€",   "£",   "¥",   "₹",   "₽",  "₩",    "￥",  "R$",
				      "US$", "USD", "EUR", "GBP", "CHF", "JPY", "\x80", "\xa3", "\xa5"};
static const char *const spaces[] = {" ", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xa0"};
/* The last is an en dash, which word processors put in place of a minus sign. */
static const char *const minuses[] = {"-", "\xe2\x88\x92", "\xe2\x80\x93"};

/* The length of the one of `choices` that the text starts with, or 0. */
static size_t match(struct gzs_span text, const char *const *choices, size_t count)
{
	for (size_t i = 0; i < count && text.bytes; i++)
		if (*text.at == (uint8_t)*choices[i] && text.bytes >= strlen(choices[i]) &&
		    !memcmp(text.at, choices[i], strlen(choices[i])))
			return strlen(choices[i]);
	return 0;
}

#define MATCH(text, choices) match(text, choices, GZS_COUNT_OF(choices))

bool gzs_unit_is_symbol(struct gzs_span unit)
{
	return unit.bytes && MATCH(unit, symbols) == unit.bytes;
}

bool gzs_unit_is_known(struct gzs_span text)
{
	static const char units[] =
		"yr mo dy hr mn sec min s ms us ns h d m km cm mm um nm ft in mi nmi kg g mg t l ml "
		"k c f deg degc degf degt degk rad pa hpa kpa mpa bar mbar mb psi v mv kv a ma w kw "
		"mw wh kwh mwh va kva kvar j kj n hz khz mhz ghz rpm bpm db dbm lux lx ppm ppb psu "
		"kt kts kn mph kph b kb gb tb kib mib gib bps kbps mbps gbps ohm utc volts amps meters degrees seconds "
		"minutes hours percent ts rn umol mmol ";
	if (!text.bytes || text.bytes > GZS_UNIT_MAX_BYTES)
		return false;
	if (*text.at == '[' || *text.at == '(' || *text.at == '%' || gzs_unit_is_symbol(text))
		return true;
	/* The signs for degree and micro, in UTF-8 or Latin-1. */
	const uint8_t sign = text.at[*text.at == 0xc2 && text.bytes > 1];
	if (sign == 0xb0 || sign == 0xb5)
		return true;
	if (text.bytes == sizeof "Deg C" - 1 && text.at[3] == ' ')
		text.bytes = 3;
	const uint8_t *slash = memchr(text.at, '/', text.bytes);
	text.bytes = slash ? (size_t)(slash - text.at) : text.bytes;
	while (text.bytes > 1 && *text.at == 'm' && gzs_is_digit(text.at[text.bytes - 1]))
		text.bytes--;
	return gzs_word_is_in(text, units);
}

/* A digit may stand only as a power, as in m3 or s^-1. AM and PM make a number a time of day. */
static bool may_be_unit(struct gzs_span text)
{
	if (text.bytes > GZS_UNIT_MAX_BYTES || gzs_is_digit(*text.at) ||
	    !(gzs_is_letter(*text.at) || *text.at >= 0x80 || *text.at == '/' || MATCH(text, symbols)) ||
	    gzs_word_is_in(text, "am pm "))
		return false;
	for (size_t i = 1; i < text.bytes; i++) {
		const uint8_t byte = text.at[i];
		if (gzs_is_digit(byte) ? byte > '3' || !(gzs_is_letter(text.at[i - 1]) || text.at[i - 1] == '^')
				       : byte < 0x80 && !gzs_is_letter(byte) && (!byte || !strchr("/%^ .*$", byte)))
			return false;
	}
	return true;
}

/* What stands around the digits. */
struct trimmings {
	unsigned minuses;
	bool in_brackets;
	struct gzs_span unit;
};

static struct gzs_span take_front(struct gzs_span text, struct trimmings *around)
{
	/* Spreadsheets get an apostrophe before a sign, so that they take it for no formula. */
	if (text.bytes > 2 && *text.at == '\'' && (text.at[1] == '-' || text.at[1] == '+'))
		text = gzs_span_after(text, 1);
	for (size_t bytes; text.bytes; text = gzs_span_after(text, bytes)) {
		if ((bytes = MATCH(text, minuses))) {
			around->minuses++;
		} else if (*text.at == '(' && !around->in_brackets) {
			around->in_brackets = true;
			around->minuses++;
			bytes = 1;
		} else if (!around->unit.bytes && (bytes = MATCH(text, symbols))) {
			around->unit = (struct gzs_span){text.at, bytes};
		} else if (!(bytes = MATCH(text, spaces))) {
			break;
		}
	}
	return text;
}

/* The closing bracket or the minus sign may stand on either side of the unit. */
static bool take_back(struct gzs_span text, struct trimmings *around)
{
	const uint8_t sign = around->in_brackets ? ')' : '-';
	bool is_signed = text.bytes && text.at[text.bytes - 1] == sign;
	text.bytes -= is_signed;
	if (!is_signed && text.bytes && *text.at == sign && (text.bytes < 2 || !gzs_is_letter(text.at[1]))) {
		is_signed = true;
		text = gzs_span_after(text, 1);
	}
	around->minuses += is_signed && !around->in_brackets;
	for (size_t bytes; (bytes = MATCH(text, spaces));)
		text = gzs_span_after(text, bytes);
	while (text.bytes && text.at[text.bytes - 1] == ' ')
		text.bytes--;
	if (text.bytes && (around->unit.bytes || !may_be_unit(text)))
		return false;
	around->unit = text.bytes ? text : around->unit;
	return is_signed || !around->in_brackets;
}

bool gzs_quantity_parse(struct gzs_span text, uint8_t decimal, struct gzs_number *number, struct gzs_span *unit)
{
	struct trimmings around = {.unit = {text.at, 0}};
	*unit = around.unit;
	size_t bytes = text.bytes ? gzs_number_scan(text, decimal, number) : 0;
	if (bytes == text.bytes)
		return bytes;
	/* No unit starts so. It is a clock, or a number with the other decimal mark. */
	if (bytes && (text.at[bytes] == '.' || text.at[bytes] == ',' || text.at[bytes] == ':'))
		return false;
	if (!bytes) {
		text = take_front(text, &around);
		bytes = text.bytes ? gzs_number_scan(text, decimal, number) : 0;
	}
	if (!bytes || !take_back(gzs_span_after(text, bytes), &around) ||
	    (around.minuses && around.minuses + number->negative + number->plus > 1))
		return false;
	number->negative |= around.minuses;
	*unit = around.unit;
	return true;
}
