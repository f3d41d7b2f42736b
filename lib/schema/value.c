#include "schema/value.h"

#include "text/double.h"
#include "text/scan.h"

#include <math.h>

static void set_whole(struct gzs_cell *cell, uint64_t bits, bool is_signed)
{
	cell->kind = is_signed || bits <= INT64_MAX ? GZS_CELL_INTEGER : GZS_CELL_UNSIGNED;
	cell->as.large = bits;
	cell->number = is_signed ? (double)(int64_t)bits : (double)bits;
}

void gzs_cell_from_number(const struct gzs_number *number, struct gzs_cell *cell)
{
	bool whole = !number->has_mark && !number->exponent_letter && !number->too_long;
	/* -0 is a real, or it would lose its sign. */
	if (whole && (!number->negative || number->digits - 1 <= INT64_MAX)) {
		set_whole(cell, number->negative ? 0 - number->digits : number->digits, number->negative);
		return;
	}
	cell->kind = GZS_CELL_REAL;
	cell->as.real = cell->number = gzs_f64_from_bits(gzs_number_f64(number));
}

void gzs_cell_from_bits(enum gzs_type type, uint64_t bits, struct gzs_cell *cell)
{
	cell->bits = bits;
	if (gzs_type_is_float(type)) {
		cell->as.real = cell->number = gzs_word_to_double(type, cell->bits);
		cell->kind = isnan(cell->number) ? GZS_CELL_MISSING : GZS_CELL_REAL;
	} else if (gzs_type_is_signed(type)) {
		set_whole(cell, (uint64_t)gzs_word_signed(cell->bits, gzs_type_width(type)), true);
	} else {
		set_whole(cell, cell->bits, false);
	}
}

bool gzs_count_from_bits(enum gzs_type type, uint64_t bits, struct gzs_instant *count)
{
	struct gzs_cell cell;
	gzs_cell_from_bits(type, bits, &cell);
	*count = (struct gzs_instant){cell.as.integer, 0};
	if (cell.kind != GZS_CELL_REAL || isinf(cell.number))
		return cell.kind == GZS_CELL_INTEGER;
	struct gzs_scientific shortest =
		type == GZS_F32 ? gzs_f32_shortest((uint32_t)cell.bits) : gzs_f64_shortest(gzs_f64_bits(cell.number));
	struct gzs_number number = {
		.digits = shortest.digits, .exponent = shortest.exponent, .negative = cell.number < 0};
	return gzs_count_from_number(&number, count);
}

bool gzs_clock_from_digits(struct gzs_span digits, unsigned width, struct gzs_instant *clock)
{
	uint8_t text[] = "19700101 000000000000000";
	const size_t date_bytes = 9;
	struct gzs_time_pattern pattern = {0};
	if (!digits.bytes || digits.bytes > width || date_bytes + width >= sizeof text)
		return false;
	memcpy(text + date_bytes + width - digits.bytes, digits.at, digits.bytes);
	return gzs_time_read(&pattern, GZS_ORDER_UNKNOWN, text, date_bytes + width, clock);
}

uint32_t gzs_utf8_next(const uint8_t *text, size_t bytes, size_t *at)
{
	static const uint32_t least[] = {0x80, 0x800, 0x10000};
	uint32_t lead = text[(*at)++];
	size_t more = (size_t)(lead >= 0xc0) + (lead >= 0xe0) + (lead >= 0xf0);
	if (more == 0 || lead > 0xf4 || more > bytes - *at)
		return lead;
	uint32_t code = lead & (0x3fU >> more);
	for (size_t i = *at; i < *at + more; i++) {
		if (text[i] >> 6 != 2)
			return lead;
		code = code << 6 | (text[i] & 0x3f);
	}
	if (code < least[more - 1] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
		return lead;
	*at += more;
	return code;
}

static bool is_utf8(const uint8_t *text, size_t bytes)
{
	for (size_t at = 0, start = 0; at < bytes; start = at)
		if (gzs_utf8_next(text, bytes, &at) >= 0x80 && at == start + 1)
			return false;
	return true;
}

static void mend_utf8(struct gzs_buffer *out, size_t start)
{
	/* Where Windows-1252 differs from Latin-1. */
	static const uint16_t from_80[32] = {0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021,
					     0x2c6,  0x2030, 0x160,  0x2039, 0x152,  0x8d,   0x17d,  0x8f,
					     0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014,
					     0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178};
	size_t bytes = out->size - start;
	if (!bytes || is_utf8(out->data + start, bytes))
		return;
	uint8_t *converted = gzs_buffer_reserve(out, 3 * bytes);
	size_t size = 0;
	for (size_t i = 0; converted && i < bytes; i++) {
		uint8_t byte = out->data[start + i];
		uint8_t unit[2];
		gzs_store_le16(unit, byte >> 5 == 0x80 >> 5 ? from_80[byte & 31] : byte);
		size += gzs_utf16_to_utf8(GZS_ENCODING_UTF16LE, unit, 1, converted + size);
	}
	if (converted)
		memmove(out->data + start, converted, size);
	out->size = start + size;
}

void gzs_field_to_utf8(struct gzs_span field, struct gzs_buffer *out)
{
	const size_t start = out->size;
	gzs_text_unquote(field, out);
	mend_utf8(out, start);
}

void gzs_field_to_exact_utf8(struct gzs_span field, struct gzs_buffer *out)
{
	const size_t start = out->size;
	const bool quoted = field.bytes >= 2 && *field.at == '"' && field.at[field.bytes - 1] == '"';
	if (!quoted)
		gzs_buffer_put(out, field.at, field.bytes);
	for (size_t i = 1; quoted && i + 1 < field.bytes; i += 1U + (field.at[i] == '"'))
		gzs_buffer_put_byte(out, field.at[i]);
	mend_utf8(out, start);
}

void gzs_cell_to_utf8(struct gzs_span field, struct gzs_buffer *out)
{
	const struct gzs_span text = gzs_text_trim(field);
	const uint8_t *end = field.at + field.bytes;
	const uint8_t *open = text.bytes ? memchr(field.at, '"', (size_t)(text.at - field.at)) : NULL;
	const uint8_t *close = open ? memchr(text.at + text.bytes, '"', (size_t)(end - text.at) - text.bytes) : NULL;
	if (close)
		gzs_field_to_exact_utf8((struct gzs_span){open, (size_t)(close - open) + 1}, out);
	else
		gzs_field_to_utf8(field, out);
}

void gzs_string_to_utf8(struct gzs_span string, struct gzs_buffer *out)
{
	const size_t start = out->size;
	gzs_buffer_put(out, string.at, string.bytes);
	mend_utf8(out, start);
}
