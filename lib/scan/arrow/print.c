#include "scan/arrow/print.h"

#include "text/digits.h"
#include "text/double.h"
#include "text/scan.h"
#include "text/time.h"

#include <math.h>

/* Days from 1970 to the first of the year 0, and to that of the year 10000. */
#define FIRST_DAY (-719528)
#define END_DAY 2932897
/* The one f32 whose shortest digits, read as a double and then narrowed, give its neighbour. */
#define TWICE_ROUNDED_F32 0x15ae43fd
/* The text "00000000". */
#define ZEROS UINT64_C(0x3030303030303030)

bool gzs_arrow_printer_init(struct gzs_arrow_printer *printer, const struct ArrowSchema *field)
{
	const char *format = field->dictionary ? field->dictionary->format : field->format;
	*printer = (struct gzs_arrow_printer){.is_dictionary = field->dictionary != NULL, .day = INT64_MIN};
	if (!strcmp(format, "u") || !strcmp(format, "U") || !strcmp(format, "vu")) {
		printer->spelling = GZS_PRINT_STRING;
		printer->string_format = *format;
		return !field->dictionary || (!field->format[1] && gzs_format_type(field->format, &printer->type) &&
					      !gzs_type_is_float(printer->type));
	}
	if (field->dictionary)
		return false;
	if (!strcmp(format, "n") || !strcmp(format, "b")) {
		printer->spelling = *format == 'b' ? GZS_PRINT_BOOLEAN : GZS_PRINT_NULL;
		return true;
	}
	if (!gzs_format_type(format, &printer->type))
		return false;
	printer->spelling = gzs_type_is_float(printer->type) ? GZS_PRINT_FLOAT : GZS_PRINT_INTEGER;
	if (gzs_format_is_time(format)) {
		printer->spelling = format[1] == 's'   ? GZS_PRINT_TIMESTAMP
				    : format[1] == 'd' ? GZS_PRINT_DATE
						       : GZS_PRINT_CLOCK;
		printer->scale = gzs_format_scale(format);
		printer->in_days = format[2] == 'D';
		printer->has_zone = format[1] == 's' && format[4];
	}
	return true;
}

bool gzs_arrow_printer_take(struct gzs_arrow_printer *printer, const struct ArrowArray *array,
			    const struct ArrowArray *batch)
{
	const struct ArrowArray *strings = printer->is_dictionary ? array->dictionary : array;
	printer->array = array;
	printer->offset = (size_t)(batch->offset + array->offset);
	if (array->length < batch->offset + batch->length || array->offset < 0)
		return false;
	if (printer->spelling == GZS_PRINT_STRING && (!strings || strings->n_buffers < 3))
		return false;
	return printer->spelling == GZS_PRINT_NULL || array->n_buffers >= 2;
}

GZS_INLINE bool bit_at(const void *bits, size_t index)
{
	return ((const uint8_t *)bits)[index / 8] >> index % 8 & 1;
}

/* Arrow only advises that buffers be aligned. */
GZS_INLINE uint64_t word_at(const void *words, unsigned width, size_t index)
{
	union {
		uint64_t whole;
		uint8_t bytes[8];
	} word;
	if (width == 8)
		return memcpy(word.bytes, (const uint8_t *)words + 8 * index, 8), word.whole;
	if (width == 4)
		return gzs_word_get(memcpy(word.bytes, (const uint8_t *)words + 4 * index, 4), 4, 0);
	return gzs_word_get(memcpy(word.bytes, (const uint8_t *)words + width * index, width), width, 0);
}

/* A view is 4 words: the length, and then a short string itself, or a prefix, a buffer's number and an offset. */
GZS_INLINE struct gzs_span string_at(char format, const struct ArrowArray *array, size_t index)
{
	const uint8_t *places = array->buffers[1];
	if (format != 'v') {
		const unsigned width = format == 'u' ? 4 : 8;
		const size_t start = (size_t)word_at(places, width, index);
		const size_t bytes = (size_t)word_at(places, width, index + 1) - start;
		return (struct gzs_span){bytes ? (const uint8_t *)array->buffers[2] + start : places, bytes};
	}
	const size_t bytes = (size_t)word_at(places, 4, 4 * index);
	if (bytes <= 12)
		return (struct gzs_span){places + 16 * index + 4, bytes};
	const uint8_t *buffer = array->buffers[2 + word_at(places, 4, 4 * index + 2)];
	return (struct gzs_span){buffer + word_at(places, 4, 4 * index + 3), bytes};
}

bool gzs_arrow_string(char format, const struct ArrowArray *array, size_t index, struct gzs_span *string)
{
	index += (size_t)array->offset;
	if (!gzs_arrow_is_valid(array, index))
		return false;
	*string = string_at(format, array, index);
	return true;
}

static const char *print_quoted(struct gzs_span string, struct gzs_buffer *out)
{
	const size_t start = out->size;
	gzs_buffer_put_byte(out, '"');
	for (size_t i = 0; i < string.bytes; i++) {
		if (string.at[i] == '"')
			gzs_buffer_put_byte(out, '"');
		gzs_buffer_put_byte(out, string.at[i]);
	}
	gzs_buffer_put_byte(out, '"');
	return out->size - start < GZS_QUOTE_MAX_BYTES ? NULL : "is a string of 64 KiB or more that needs quotes";
}

/* Not 0 if any of eight bytes is a comma, a quote or a control character. A byte below n borrows when n is taken off.
 */
GZS_INLINE uint64_t find_special(uint64_t bytes)
{
	const uint64_t borrows = (bytes - GZS_EVERY_BYTE(' ')) | ((bytes ^ GZS_EVERY_BYTE(',')) - GZS_EVERY_BYTE(1)) |
				 ((bytes ^ GZS_EVERY_BYTE('"')) - GZS_EVERY_BYTE(1));
	return borrows & ~bytes & GZS_EVERY_BYTE(0x80);
}

/* Copies a string to `to`, and returns whether that will do as its field. No byte past either may be touched. */
GZS_INLINE bool copy_plain(struct gzs_span string, uint8_t *to)
{
	const uint8_t *from = string.at;
	const size_t bytes = string.bytes;
	uint64_t special = 0;
	/* Blanks at an end, '#' and a byte-order mark mean nothing to gz here, but may to other readers of CSV. */
	if (!bytes || *from <= '#' || *from == 0xef || from[bytes - 1] <= ' ' || (bytes == 2 && !memcmp(from, "NA", 2)))
		return false;
	for (size_t i = 0; bytes >= 8 && i < bytes; i += 8) {
		const size_t at = GZS_MIN(i, bytes - 8);
		const uint64_t eight = gzs_load_le64(from + at);
		gzs_store_le64(to + at, eight);
		special |= find_special(eight);
	}
	if (bytes >= 4 && bytes < 8) {
		const uint32_t head = gzs_load_le32(from), tail = gzs_load_le32(from + bytes - 4);
		gzs_store_le32(to, head);
		gzs_store_le32(to + bytes - 4, tail);
		special = find_special(head | (uint64_t)tail << 32);
	}
	for (size_t i = 0; bytes < 4 && i < bytes; i++)
		special |= find_special(GZS_EVERY_BYTE(to[i] = from[i]));
	return !special;
}

const char *gzs_arrow_print_string(struct gzs_span string, struct gzs_buffer *out)
{
	uint8_t *to = gzs_buffer_reserve(out, string.bytes);
	if (to && !copy_plain(string, to))
		return print_quoted(string, out);
	out->size += to ? string.bytes : 0;
	return NULL;
}

/* A number of up to 8 digits, of which 1 to 7 follow the point. One conversion gives the digits on both sides of it. */
GZS_INLINE char *print_eight(char *to, uint32_t number, unsigned decimals)
{
	const uint64_t text = gzs_eight_digits(number), values = text ^ ZEROS;
	const unsigned point = 8 - decimals;
	/* The digit before the point stays, even if it is 0. */
	const unsigned zeros = (unsigned)__builtin_ctzll(values | UINT64_C(1) << 8 * (point - 1)) / 8;
	gzs_store_le64(to, text >> 8 * zeros);
	to += point - zeros;
	*to = '.';
	gzs_store_le64(to + 1, text >> 8 * point);
	return to + 1 + (gzs_bit_length(values >> 8 * point | 1) + 7) / 8;
}

/* Most readings are short decimals, with as many places as the one before. This finds them without a search. */
GZS_INLINE char *print_short(char *to, double value, bool is_f32, unsigned decimals)
{
	const uint64_t unit = gzs_powers_of_ten[decimals];
	const double scaled = fabs(value) * (double)(int64_t)unit + 0.5;
	if (!(scaled < (is_f32 ? 1e6 : 1e15)))
		return NULL;
	const double back = (double)(int64_t)scaled / (double)(int64_t)unit;
	if (is_f32 ? (float)back != (float)fabs(value) : back != fabs(value))
		return NULL;
	const uint64_t digits = (uint64_t)(int64_t)scaled;
	*to = '-';
	to += signbit(value) != 0;
	if (digits < 100000000 && decimals >= 1 && decimals <= 7)
		return print_eight(to, (uint32_t)digits, decimals);
	const uint64_t whole = (uint64_t)(int64_t)fabs(value);
	const uint64_t fraction =
		gzs_eight_digits((uint32_t)((digits - whole * unit) * gzs_powers_of_ten[8 - decimals]));
	to = gzs_put_unsigned(to, whole);
	*to = '.';
	gzs_store_le64(to + 1, fraction);
	return to + 1 + (gzs_bit_length((fraction ^ ZEROS) | 1) + 7) / 8;
}

static char *print_float(struct gzs_arrow_printer *printer, char *to, uint64_t bits)
{
	const enum gzs_type type = printer->type;
	const double value = type == GZS_F64 ? gzs_f64_from_bits(bits) : gzs_word_to_double(type, bits);
	char *end = type == GZS_F32 ? print_short(to, value, true, printer->decimals) : NULL;
	if (end)
		return end;
	if (isnan(value))
		return (char *)memcpy(to, "NaN", 4) + 3;
	const bool widens = type == GZS_F32 && (bits & INT32_MAX) == TWICE_ROUNDED_F32;
	end = to + gzs_format_word(to, widens ? GZS_F64 : type, widens ? gzs_f64_bits(value) : bits);
	const char *mark = memchr(to, '.', (size_t)(end - to));
	if (mark && end - mark <= 1 + GZS_ARROW_MAX_DECIMALS)
		printer->decimals = (unsigned)(end - mark - 1);
	return end;
}

/* Fractions come in groups of three digits, as many as they need. */
static char *print_clock(char *to, uint32_t seconds, uint32_t nanos)
{
	const uint64_t digits = gzs_eight_digits(seconds / 3600 * 1000000 + seconds / 60 % 60 * 1000 + seconds % 60);
	gzs_store_le64(to, digits);
	to[2] = to[5] = ':';
	to[8] = '.';
	if (!nanos)
		return to + 8;
	gzs_put_digits(to + 9, nanos, 9);
	return to + (nanos % 1000 ? 18 : nanos % 1000000 ? 15 : 12);
}

/* NULL if the time has no such spelling. */
static char *print_time(struct gzs_arrow_printer *printer, char *to, int64_t ticks)
{
	const struct gzs_instant at =
		printer->scale ? gzs_instant_from_ticks(ticks, printer->scale)
			       : (struct gzs_instant){printer->in_days ? ticks * GZS_DAY_SECONDS : ticks, 0};
	const int64_t day = at.seconds / GZS_DAY_SECONDS - (at.seconds % GZS_DAY_SECONDS < 0);
	if (day < FIRST_DAY || day >= END_DAY)
		return NULL;
	const uint32_t seconds = (uint32_t)(at.seconds - day * GZS_DAY_SECONDS);
	if (printer->spelling == GZS_PRINT_CLOCK)
		return day ? NULL : print_clock(to, seconds, at.nanos);
	if (day != printer->day) {
		char text[GZS_TIME_MAX_BYTES + 1];
		gzs_instant_print(at, text);
		memcpy(printer->date, text, sizeof printer->date);
		printer->day = day;
	}
	memcpy(to, printer->date, sizeof printer->date);
	if (printer->spelling == GZS_PRINT_DATE)
		return seconds || at.nanos ? NULL : to + 10;
	to = print_clock(to + 11, seconds, at.nanos);
	*to = 'Z';
	return to + printer->has_zone;
}

/* NULL for a time that has no spelling. */
GZS_INLINE char *print_value(struct gzs_arrow_printer *printer, size_t index, char *to)
{
	const void *values = printer->array->buffers[1];
	const unsigned width = gzs_type_width(printer->type);
	if (printer->type == GZS_F64) {
		const uint64_t bits = word_at(values, 8, index);
		char *end = print_short(to, gzs_f64_from_bits(bits), false, printer->decimals);
		return end ? end : print_float(printer, to, bits);
	}
	if (printer->spelling == GZS_PRINT_BOOLEAN)
		return stpcpy(to, bit_at(values, index) ? "true" : "false");
	const uint64_t bits = word_at(values, width, index);
	if (printer->spelling == GZS_PRINT_FLOAT)
		return print_float(printer, to, bits);
	if (!gzs_type_is_signed(printer->type))
		return gzs_put_unsigned(to, bits);
	const int64_t value = gzs_word_signed(bits, width);
	return printer->spelling == GZS_PRINT_INTEGER ? gzs_put_signed(to, value) : print_time(printer, to, value);
}

/* Sets `string`, or leaves it without an address for a null. False for an index outside the dictionary. */
GZS_INLINE bool find_string(const struct gzs_arrow_printer *printer, size_t index, struct gzs_span *string)
{
	const struct ArrowArray *array = printer->array;
	if (!printer->is_dictionary) {
		*string = string_at(printer->string_format, array, index);
		return true;
	}
	const uint64_t code = word_at(array->buffers[1], gzs_type_width(printer->type), index);
	if (code >= (uint64_t)array->dictionary->length)
		return false;
	gzs_arrow_string(printer->string_format, array->dictionary, (size_t)code, string);
	return true;
}

GZS_INLINE void end_cell(struct gzs_slot *slot, char *end)
{
	*end = ',';
	slot->bytes = (uint8_t)(end - (char *)slot);
}

GZS_INLINE char *text_of(struct gzs_slot *slot)
{
	return (char *)slot + 1;
}

GZS_INLINE void print_null(struct gzs_slot *slot, bool is_alone)
{
	end_cell(slot, (char *)memcpy(text_of(slot), "NA", 3) + (is_alone ? 2 : 0));
}

static void print_strings(const struct gzs_arrow_printer *printer, size_t first, size_t count, bool is_alone,
			  struct gzs_slot *restrict slot)
{
	for (size_t index = first; index < first + count; index++, slot++) {
		struct gzs_span string = {0};
		if (gzs_arrow_is_valid(printer->array, index) && !find_string(printer, index, &string)) {
			slot->bytes = GZS_CELL_UNPRINTABLE;
		} else if (!string.at) {
			print_null(slot, is_alone);
		} else if (string.bytes < GZS_SLOT_TEXT_BYTES && copy_plain(string, slot->text)) {
			end_cell(slot, text_of(slot) + string.bytes);
		} else {
			slot->bytes = GZS_CELL_ELSEWHERE;
			memcpy(slot->text, &string, sizeof string);
		}
	}
}

/* The longest value is a timestamp with nanoseconds and a zone, which just fits a slot. */
void gzs_arrow_print_cells(struct gzs_arrow_printer *printer, size_t first, size_t count, bool is_alone,
			   struct gzs_slot *slot)
{
	const struct gzs_slot *last = NULL;
	uint64_t last_ticks = 0;
	first += printer->offset;
	if (printer->spelling == GZS_PRINT_STRING) {
		print_strings(printer, first, count, is_alone, slot);
		return;
	}
	for (size_t index = first; index < first + count; index++, slot++) {
		if (printer->spelling == GZS_PRINT_NULL || !gzs_arrow_is_valid(printer->array, index)) {
			print_null(slot, is_alone);
			continue;
		}
		/* The series of a long table share their times. */
		if (printer->spelling == GZS_PRINT_TIMESTAMP) {
			const uint64_t ticks = word_at(printer->array->buffers[1], 8, index);
			if (last && ticks == last_ticks) {
				*slot = *last;
				continue;
			}
			last = slot;
			last_ticks = ticks;
		}
		char *end = print_value(printer, index, text_of(slot));
		if (end)
			end_cell(slot, end);
		else
			slot->bytes = GZS_CELL_UNPRINTABLE;
	}
}
