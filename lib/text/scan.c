#include "text/scan.h"

#include "cpu/match.h"
#include "text/words.h"

/* The byte that ends a field, or -1 if only blanks and line ends do. */
static int separator_byte(const struct gzs_dialect *dialect)
{
	return gzs_separator_bytes(dialect) ? dialect->separator : -1;
}

/* Whether a quoted field may begin after this code unit, or end before it. */
static bool may_border_quote(const struct gzs_dialect *dialect, unsigned unit)
{
	return (int)unit == separator_byte(dialect) || gzs_is_blank(unit) || unit == '\r' || unit == '\n';
}

/* Just past the quote that closes the one at `at`, or `at` if none does. */
static const uint8_t *skip_quoted(const struct gzs_dialect *dialect, const uint8_t *at, const uint8_t *end)
{
	const uint8_t *stop = at + GZS_MIN((size_t)(end - at), GZS_QUOTE_MAX_BYTES);
	for (const uint8_t *next = at + 1; next < stop; next++) {
		const uint32_t near = stop - next >= GZS_MATCH_BYTES ? gzs_match(next, '"') : 0;
		next = near ? next + __builtin_ctz(near) : memchr(next, '"', (size_t)(stop - next));
		if (!next)
			break;
		if (++next == end || *next != '"')
			return next == end || may_border_quote(dialect, *next) ? next : at;
	}
	return at;
}

/* The separator, line end or end of text that follows the field at `at`. A CR before an LF is still in the field. */
GZS_INLINE const uint8_t *field_end(const struct gzs_dialect *dialect, const uint8_t *at, const uint8_t *end)
{
	const uint8_t line = gzs_line_byte(dialect);
	const int separator = separator_byte(dialect);
	while (at < end && gzs_is_blank(*at) && *at != separator)
		at++;
	if (at < end && *at == '"')
		at = skip_quoted(dialect, at, end);
	if (dialect->separator != GZS_SEPARATOR_BLANKS) {
		while (end - at >= GZS_MATCH_BYTES && *at != separator) {
			const uint32_t ends =
				gzs_match(at, line) | gzs_match(at, separator < 0 ? line : (uint8_t)separator);
			if (ends)
				return at + __builtin_ctz(ends);
			at += GZS_MATCH_BYTES;
		}
		while (at < end && *at != separator && *at != line)
			at++;
		return at;
	}
	while (at < end && !gzs_is_blank(*at) && *at != line)
		at++;
	const uint8_t *next = at;
	while (next < end && gzs_is_blank(*next))
		next++;
	next += end - next >= 2 && next[0] == '\r' && next[1] == line && line == '\n';
	return next == end || *next == line ? next : at;
}

/*
 * Passes over the fields that a separator byte ends, up to the row's last or the first with a quote in it. Adds them to
 * `fields` and `count`, and moves `start` to the next. Returns the line end, if it met that.
 */
GZS_INLINE const uint8_t *take_plain_fields(const struct gzs_dialect *dialect, const uint8_t **start,
					    const uint8_t *end, struct gzs_span *fields, size_t most, size_t *count)
{
	const uint8_t separator = dialect->separator;
	const uint8_t line = gzs_line_byte(dialect);
	for (const uint8_t *at = *start; end - at >= GZS_MATCH_BYTES; at += GZS_MATCH_BYTES) {
		const uint32_t stops = gzs_match(at, line) | gzs_match(at, '"');
		for (uint32_t ends = gzs_match(at, separator) & ~stops & (stops - 1); ends; ends &= ends - 1) {
			const uint8_t *stop = at + __builtin_ctz(ends);
			if (*count < most)
				fields[*count] = (struct gzs_span){*start, (size_t)(stop - *start)};
			++*count;
			*start = stop + 1;
		}
		if (stops)
			return at[__builtin_ctz(stops)] == line ? at + __builtin_ctz(stops) : NULL;
	}
	return NULL;
}

struct gzs_row gzs_row_read(const struct gzs_dialect *dialect, struct gzs_span text, struct gzs_span *fields,
			    size_t most)
{
	const uint8_t *end = text.at + text.bytes;
	const uint8_t line = gzs_line_byte(dialect);
	size_t count = 0;
	for (const uint8_t *start = text.at;; count++) {
		const bool may_be_plain = gzs_separator_bytes(dialect) && start < end && *start != '"';
		const uint8_t *stop =
			may_be_plain ? take_plain_fields(dialect, &start, end, fields, most, &count) : NULL;
		stop = stop ? stop : field_end(dialect, start, end);
		bool last = stop == end || *stop == line;
		size_t bytes = (size_t)(stop - text.at) + (stop < end);
		stop -= stop < end && *stop == '\n' && line == '\n' && stop > start && stop[-1] == '\r';
		if (count < most)
			fields[count] = (struct gzs_span){start, (size_t)(stop - start)};
		if (last)
			return (struct gzs_row){{text.at, (size_t)(stop - text.at)}, bytes, count + 1};
		start = stop + gzs_separator_bytes(dialect);
	}
}

/* Takes the first field off the rest of a row. */
static struct gzs_span take_field(const struct gzs_dialect *dialect, struct gzs_span *rest)
{
	struct gzs_span field = {rest->at, (size_t)(field_end(dialect, rest->at, rest->at + rest->bytes) - rest->at)};
	*rest = gzs_span_after(*rest, GZS_MIN(rest->bytes, field.bytes + gzs_separator_bytes(dialect)));
	return field;
}

struct gzs_span gzs_row_field(const struct gzs_dialect *dialect, const struct gzs_row *row, size_t index)
{
	struct gzs_span rest = row->text;
	for (size_t i = 0; i < index && rest.bytes; i++)
		take_field(dialect, &rest);
	return take_field(dialect, &rest);
}

/* What a spreadsheet leaves of a failed formula, such as #N/A or #DIV/0!. It starts no comment. */
static bool is_error_value(struct gzs_span field)
{
	for (size_t i = 1; i < field.bytes; i++)
		if ((field.at[i] < 'A' || field.at[i] > 'Z') &&
		    (i == 1 || !field.at[i] || !strchr("/0!?", field.at[i])))
			return false;
	return field.bytes > 2;
}

static enum gzs_look key_look(const struct gzs_dialect *dialect)
{
	return dialect->key_is_time ? GZS_LOOK_TIME : GZS_LOOK_NUMBER;
}

bool gzs_row_is_commented_out(const struct gzs_dialect *dialect, const struct gzs_row *row)
{
	if (row->text.bytes < 2 || *row->text.at != '#')
		return false;
	const struct gzs_row rest = gzs_row_read(dialect, gzs_span_after(row->text, 1), NULL, 0);
	return rest.fields == dialect->columns &&
	       gzs_text_look(gzs_row_field(dialect, &rest, dialect->key), dialect->decimal) == key_look(dialect);
}

bool gzs_row_says_total(const struct gzs_dialect *dialect, const struct gzs_row *row)
{
	struct gzs_span label = {0};
	for (struct gzs_span rest = row->text; rest.bytes && gzs_text_is_missing(label);)
		label = gzs_text_trim(take_field(dialect, &rest));
	return gzs_words_say_total(label);
}

/* For a row that starts with '#'. */
static bool is_comment(const struct gzs_dialect *dialect, const struct gzs_row *row)
{
	if (row->fields != dialect->columns || row->text.bytes < 2)
		return true;
	const unsigned next = row->text.at[1];
	if (dialect->hash_rows == GZS_HASH_ALL ? !gzs_is_blank(next) : dialect->hash_rows && gzs_is_digit(next))
		return !gzs_row_is_commented_out(dialect, row);
	return !is_error_value(gzs_row_field(dialect, row, 0));
}

/* The line under the names in Markdown, as in "|---|--:|". Its cells would pass for missing ones. */
static bool is_rule(struct gzs_span text)
{
	size_t run = 0, longest = 0;
	for (size_t i = 0; i < text.bytes; i++) {
		const uint8_t byte = text.at[i];
		if (byte != '-' && byte != '|' && byte != ':' && !gzs_is_blank(byte))
			return false;
		run = byte == '-' ? run + 1 : 0;
		longest = GZS_MAX(longest, run);
	}
	return longest + (*text.at == '|') >= 3;
}

bool gzs_row_is_data(const struct gzs_dialect *dialect, const struct gzs_row *row)
{
	if (dialect->is_exact)
		return true;
	if (!row->text.bytes || (dialect->separator == '|' && is_rule(row->text)))
		return false;
	struct gzs_span key = gzs_row_field(dialect, row, dialect->key);
	if (*row->text.at == '#' && dialect->columns == 1)
		return row->fields == 1 && gzs_text_is_missing(key);
	if (*row->text.at == '#' && is_comment(dialect, row))
		return false;
	if (dialect->is_keyless)
		return row->fields == dialect->columns;
	if (row->fields == dialect->columns && gzs_key_is_plain(key))
		return true;
	enum gzs_look look = gzs_text_look(key, dialect->decimal);
	if (row->fields != dialect->columns)
		return look == key_look(dialect);
	if (look >= GZS_LOOK_NUMBER)
		return true;
	/* A sum has no time. Where the key is a measurement, "Total" may as well be a tag beside a missing value. */
	if ((dialect->key_is_time || !dialect->key) && gzs_row_says_total(dialect, row))
		return false;
	if (look == GZS_LOOK_MISSING)
		return true;
	size_t values = 0;
	size_t texts = 0;
	size_t tags = 0;
	size_t column = 0;
	for (struct gzs_span rest = row->text; rest.bytes; column++) {
		enum gzs_look other = gzs_text_look(take_field(dialect, &rest), dialect->decimal);
		values += other >= GZS_LOOK_NUMBER;
		texts += other == GZS_LOOK_TEXT;
		tags += other == GZS_LOOK_TEXT && column < dialect->key;
	}
	/* As in "Aruba,ABW,,": a row has all its tags, and none of its values. */
	if (look == GZS_LOOK_EMPTY && !dialect->key_is_time && tags && tags == dialect->key)
		return true;
	return values && (look == GZS_LOOK_EMPTY || values >= texts);
}

/* One more than the index of the last `unit` in [from, to), or `from` if there is none. */
static size_t after_last(enum gzs_encoding encoding, const uint8_t *data, size_t from, size_t to, uint8_t unit)
{
	/* There is no memrchr in POSIX, but memchr can pass over whole pieces from the end. */
	for (size_t piece = 8192; encoding == GZS_ENCODING_BYTES && piece >= 32; piece /= 16)
		while (to > from && !memchr(data + to - GZS_MIN(piece, to - from), unit, GZS_MIN(piece, to - from)))
			to -= GZS_MIN(piece, to - from);
	while (to > from && gzs_encoding_unit(encoding, data, to - 1) != unit)
		to--;
	return to;
}

/*
 * A quote that may be open at unit `end`, or SIZE_MAX. Only doubled quotes can follow an open one, so it would start
 * the last run of an odd number of them.
 */
static size_t open_quote(const struct gzs_dialect *dialect, const uint8_t *data, size_t end)
{
	const size_t from = end - GZS_MIN(end, GZS_QUOTE_MAX_BYTES);
	while ((end = after_last(dialect->encoding, data, from, end, '"')) > from) {
		size_t first = end;
		while (first > from && gzs_encoding_unit(dialect->encoding, data, first - 1) == '"')
			first--;
		if ((end - first) % 2) {
			bool opens = !first ||
				     may_border_quote(dialect, gzs_encoding_unit(dialect->encoding, data, first - 1));
			return opens ? first : SIZE_MAX;
		}
		end = first;
	}
	return SIZE_MAX;
}

/* Where quotes come in pairs, counting them shows for certain which line ends lie between two. */
static size_t exact_whole_bytes(const uint8_t *data, size_t bytes)
{
	size_t quotes = 0;
	for (const uint8_t *at = data; (at = memchr(at, '"', bytes - (size_t)(at - data))); at++)
		quotes++;
	for (; bytes && (data[bytes - 1] != '\n' || quotes % 2); bytes--)
		quotes -= data[bytes - 1] == '"';
	return bytes;
}

size_t gzs_rows_whole_bytes(const struct gzs_dialect *dialect, const uint8_t *data, size_t bytes)
{
	if (dialect->is_exact && bytes)
		return exact_whole_bytes(data, bytes);
	const size_t unit_bytes = gzs_encoding_unit_bytes(dialect->encoding);
	const uint8_t line = gzs_line_byte(dialect);
	const size_t last = after_last(dialect->encoding, data, 0, bytes / unit_bytes, line);
	for (size_t end = last; end && last - end <= 2 * GZS_QUOTE_MAX_BYTES;) {
		size_t quote = open_quote(dialect, data, end);
		if (quote == SIZE_MAX)
			return end * unit_bytes;
		end = after_last(dialect->encoding, data, 0, quote, line);
	}
	return last * unit_bytes;
}
