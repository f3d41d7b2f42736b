#include "convert/csv_text.h"
#include "schema/value.h"

#define DATE_BYTES 10

struct gzs_span gzs_csv_field(struct gzs_span *line, uint8_t separator)
{
	size_t bytes = 0;
	for (bool quoted = false; bytes < line->bytes && (quoted || line->at[bytes] != separator); bytes++)
		quoted ^= line->at[bytes] == '"';
	struct gzs_span field = {line->at, bytes};
	*line = gzs_span_after(*line, bytes + (bytes < line->bytes));
	return field;
}

const char *gzs_csv_copy_unguarded(struct gzs_arena *arena, struct gzs_span field)
{
	struct gzs_buffer text = {0};
	gzs_field_to_utf8(field, &text);
	gzs_buffer_put_byte(&text, 0);
	char *copy = text.failed ? NULL : gzs_arena_take(arena, text.size, 1);
	if (copy)
		memcpy(copy, text.data, text.size);
	gzs_buffer_free(&text);
	return copy ? (const char *)gzs_csv_unguard(gzs_span_of(copy)).at : NULL;
}

static bool parse(struct gzs_span field, struct gzs_number *number)
{
	return gzs_number_parse(gzs_text_trim(field), '.', number) && !number->group.bytes;
}

bool gzs_csv_integer(struct gzs_span field, int64_t *value)
{
	struct gzs_number number;
	return parse(field, &number) && gzs_number_scaled(&number, 0, value);
}

bool gzs_csv_double(struct gzs_span field, double *value)
{
	struct gzs_number number;
	if (!parse(field, &number))
		return false;
	*value = gzs_f64_from_bits(gzs_number_f64(&number));
	return true;
}

/* Apostrophes and blanks in front count too, so that adding and removing one apostrophe are exact opposites. */
bool gzs_csv_is_formula(struct gzs_span text)
{
	size_t at = 0;
	double number;
	while (at < text.bytes && (text.at[at] == '\'' || text.at[at] == ' '))
		at++;
	return at < text.bytes && text.at[at] && strchr("=+-@\t\r", text.at[at]) &&
	       !gzs_csv_double(gzs_span_after(text, at), &number);
}

static void put_field(struct gzs_buffer *out, struct gzs_span text, bool guards)
{
	bool quoted = gzs_text_trim(text).bytes != text.bytes;
	for (size_t i = 0; i < text.bytes && !quoted; i++)
		quoted = strchr(",;|\t\"\r\n", text.at[i]) != NULL;
	gzs_buffer_put(out, "\"", quoted);
	gzs_buffer_put(out, "'", guards);
	for (size_t i = 0; i < text.bytes; i++) {
		gzs_buffer_put(out, "\"", text.at[i] == '"');
		gzs_buffer_put_byte(out, text.at[i]);
	}
	gzs_buffer_put(out, "\"", quoted);
}

void gzs_csv_put(struct gzs_buffer *out, struct gzs_span text)
{
	/* The +Inf that labels a histogram's last bucket is a number, and other tools would not take a guard off. */
	put_field(out, text, gzs_csv_is_formula(text) && !gzs_text_infinity(text));
}

void gzs_csv_put_stored(struct gzs_buffer *out, struct gzs_span text)
{
	put_field(out, text, gzs_csv_unguard(text).bytes != text.bytes);
}

struct gzs_span gzs_csv_unguard(struct gzs_span text)
{
	if (text.bytes && text.at[0] == '\'' && gzs_csv_is_formula(text))
		return gzs_span_after(text, 1);
	return text;
}

bool gzs_csv_put_time(struct gzs_buffer *out, struct gzs_instant time, bool clock, char separator)
{
	char text[GZS_TIME_MAX_BYTES + 1];
	size_t bytes = gzs_is_date(time.seconds) ? gzs_instant_print(time, text) : 0;
	if (!bytes)
		return false;
	text[DATE_BYTES] = separator;
	gzs_buffer_put(out, text, clock || time.nanos || time.seconds % GZS_DAY_SECONDS ? bytes : DATE_BYTES);
	return true;
}

void gzs_csv_put_day(struct gzs_buffer *out, int64_t seconds)
{
	seconds -= (seconds % GZS_DAY_SECONDS + GZS_DAY_SECONDS) % GZS_DAY_SECONDS;
	gzs_csv_put_time(out, (struct gzs_instant){seconds, 0}, false, ' ');
}
