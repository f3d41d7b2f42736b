#include "text/line_time.h"

#include "text/look.h"

#define SAMPLE_ROWS 32
#define SAMPLE_BYTES ((size_t)256 << 10)
#define MAX_CANDIDATES 16

static bool read_count(struct gzs_span text, struct gzs_instant *count)
{
	/* Whole epochs are most of what comes here. Nineteen digits cannot overflow 64 bits. */
	uint64_t whole = 0;
	size_t at = 0;
	for (uint64_t word; at + 8 <= text.bytes && at < 16; at += 8) {
		if (gzs_bytes_over_nine(word = gzs_load_le64(text.at + at) ^ GZS_EVERY_BYTE('0')))
			break;
		whole = whole * 100000000 + gzs_eight_digits_value(word);
	}
	for (; at < text.bytes && at < 19 && gzs_is_digit(text.at[at]); at++)
		whole = whole * 10 + text.at[at] - '0';
	*count = (struct gzs_instant){(int64_t)whole, 0};
	struct gzs_number number;
	return (at && at == text.bytes && whole <= INT64_MAX) ||
	       (gzs_number_parse(text, '.', &number) && gzs_count_from_number(&number, count));
}

/* A key that held a time. */
struct candidate {
	struct gzs_line_syntax syntax;
	unsigned merit;
	size_t rows;
};

struct search {
	struct candidate candidates[MAX_CANDIDATES];
	size_t count;
};

/* 2 for a name that means the time of the row, 1 for one such as "start_time" that means some time. */
static unsigned name_merit(struct gzs_span key)
{
	static const char *const names[] = {"timestamp", "time", "ts", "datetime", "date", "at", "t"};
	for (size_t i = 0; i < GZS_COUNT_OF(names); i++) {
		const size_t bytes = strlen(names[i]);
		size_t same = 0;
		while (bytes <= key.bytes && same < bytes &&
		       gzs_to_lower(key.at[key.bytes - bytes + same]) == (unsigned)names[i][same])
			same++;
		if (same < bytes)
			continue;
		const size_t before = key.bytes - bytes;
		const bool is_whole = !before || key.at[before - 1] == '.' || (before == 1 && !gzs_is_letter(*key.at));
		if (is_whole || bytes > 2 || key.at[before - 1] == '_')
			return is_whole ? 2 : 1;
	}
	return 0;
}

/* 0 for a value that is no time. A large number may be anything, so it counts for less than a date. */
static unsigned merit_of(const struct gzs_pair *pair)
{
	struct gzs_instant at;
	struct gzs_time_pattern pattern = {0};
	const struct gzs_span text = pair->value;
	if (text.bytes < 8 || text.bytes > GZS_TIME_MAX_BYTES || pair->type == GZS_PAIR_LITERAL)
		return 0;
	if (read_count(text, &at))
		return gzs_time_unit_of_epoch(at.seconds, at.seconds) ? 1 + 2 * name_merit(pair->key) : 0;
	const bool is_date = gzs_text_look(text, '.') == GZS_LOOK_TIME &&
			     (gzs_time_read(&pattern, GZS_ORDER_DMY, text.at, text.bytes, &at) ||
			      gzs_time_read(&pattern, GZS_ORDER_MDY, text.at, text.bytes, &at));
	return is_date && pattern.has_date ? 2 + 2 * name_merit(pair->key) : 0;
}

static void set_key(struct gzs_line_syntax *syntax, struct gzs_span key)
{
	syntax->key_bytes = (uint8_t)key.bytes;
	memcpy(syntax->key, key.at, key.bytes);
}

static bool consider(void *context, const struct gzs_pair *pair)
{
	struct search *search = context;
	size_t i = 0;
	while (i < search->count && !gzs_span_equal(gzs_time_key(&search->candidates[i].syntax), pair->key))
		i++;
	if (i < search->count) {
		search->candidates[i].rows++;
		return true;
	}
	const unsigned merit = i < MAX_CANDIDATES && pair->key.bytes <= GZS_TIME_KEY_MAX_BYTES ? merit_of(pair) : 0;
	if (merit) {
		search->candidates[search->count++] = (struct candidate){.merit = merit, .rows = 1};
		set_key(&search->candidates[i].syntax, pair->key);
	}
	return true;
}

void gzs_line_find_time_key(struct gzs_line_syntax *syntax, struct gzs_span text, const struct gzs_meaning *meaning)
{
	const char *name =
		*meaning->time_column || !gzs_format_ends_in_time(syntax->format) ? meaning->time_column : "time";
	const size_t bytes = strcmp(name, "none") ? strlen(name) : 0;
	set_key(syntax, (struct gzs_span){(const uint8_t *)name, bytes <= GZS_TIME_KEY_MAX_BYTES ? bytes : 0});
	if (*name)
		return;
	struct search search;
	search.count = 0;
	size_t rows = 0;
	for (const uint8_t *start = text.at;
	     text.bytes && rows < SAMPLE_ROWS && (size_t)(text.at - start) < SAMPLE_BYTES;) {
		const struct gzs_span line = gzs_line_take(&text);
		rows += gzs_line_is_row(syntax->format, line) && gzs_line_read(syntax->format, line, consider, &search);
	}
	/* A key that few rows have is the time of something else. */
	unsigned best = 0;
	for (size_t i = 0; i < search.count; i++) {
		const unsigned merit = search.candidates[i].merit + (3 * search.candidates[i].rows >= rows ? 8 : 0);
		if (merit > best)
			set_key(syntax, gzs_time_key(&search.candidates[i].syntax));
		best = GZS_MAX(best, merit);
	}
}

struct lookup {
	struct gzs_span key;
	bool is_own; /* the format's own time is wanted, and not a tag of that name */
	struct gzs_pair found;
};

static bool look_up(void *context, const struct gzs_pair *pair)
{
	struct lookup *lookup = context;
	if (!gzs_span_equal(pair->key, lookup->key) || lookup->is_own != (pair->role == GZS_PAIR_TIME))
		return true;
	lookup->found = *pair;
	return false;
}

/* The digits that end a line of Influx or Prometheus, if they must be its time. Otherwise empty. */
static struct gzs_span last_digits(enum gzs_line_format format, struct gzs_span line)
{
	size_t start = line.bytes;
	while (start >= 8 && !gzs_bytes_over_nine(gzs_load_le64(line.at + start - 8) ^ GZS_EVERY_BYTE('0')))
		start -= 8;
	while (start && gzs_is_digit(line.at[start - 1]))
		start--;
	bool is_time = start > 2 && line.at[start - 1] == ' ';
	if (is_time && format == GZS_FORMAT_PROMETHEUS) {
		/* They follow a value, and not the metric, its labels or an exemplar. */
		size_t value = start - 1;
		while (value && line.at[value - 1] > ' ' && line.at[value - 1] != '}')
			value--;
		is_time = value > 1 && line.at[value - 1] == ' ' && line.at[value - 2] > ' ' && value < start - 1 &&
			  !memchr(line.at, '#', line.bytes);
	}
	return (struct gzs_span){line.at + start, is_time ? line.bytes - start : 0};
}

/* Rows of one kind start alike. Digits are left out, since a time may be among the first bytes. */
static size_t hash_start(struct gzs_span line)
{
	uint64_t hash = 0;
	for (size_t at = 0; at + 8 <= GZS_MIN(line.bytes, 32); at += 8) {
		const uint64_t word = gzs_load_le64(line.at + at);
		hash = (hash + (word & (word >> 6 & GZS_EVERY_BYTE(1)) * 0xff)) * UINT64_C(0x9e3779b97f4a7c15);
	}
	return (size_t)(hash >> 58) % GZS_CLOCK_STARTS;
}

/* If the line starts as an earlier one did, up to the opening quote of its time, that string. Otherwise empty. */
static struct gzs_span string_at_same_place(struct gzs_span before, struct gzs_span line)
{
	if (!before.bytes || line.bytes <= before.bytes || memcmp(line.at, before.at, before.bytes) != 0)
		return (struct gzs_span){line.at, 0};
	line = gzs_span_after(line, before.bytes);
	const uint8_t *end = memchr(line.at, '"', line.bytes);
	const size_t bytes = end ? (size_t)(end - line.at) : 0;
	return (struct gzs_span){line.at, memchr(line.at, '\\', bytes) ? 0 : bytes};
}

enum gzs_line_time gzs_line_read_time(struct gzs_line_clock *clock, struct gzs_span line, enum gzs_date_order order,
				      struct gzs_instant *time)
{
	const enum gzs_line_format format = clock->syntax->format;
	const struct gzs_span key = gzs_time_key(clock->syntax);
	const bool is_own = gzs_format_ends_in_time(format) && key.bytes == 4 && !memcmp(key.at, "time", 4);
	struct gzs_span *start = &clock->starts[is_own ? 0 : hash_start(line)];
	struct gzs_span text = is_own ? last_digits(format, gzs_line_start(line)) : string_at_same_place(*start, line);
	if (!text.bytes) {
		struct lookup lookup = {key, is_own, {.type = GZS_PAIR_NULL}};
		gzs_line_read(format, line, look_up, &lookup);
		text = lookup.found.value;
		if (lookup.found.type == GZS_PAIR_NULL || !text.bytes)
			return GZS_LINE_NO_TIME;
		if (lookup.found.escapes || lookup.found.type == GZS_PAIR_LITERAL)
			return GZS_LINE_UNREAD;
		if (lookup.found.type == GZS_PAIR_STRING && text.at > line.at && text.at[-1] == '"')
			*start = (struct gzs_span){line.at, (size_t)(text.at - line.at)};
	}
	if ((text.bytes < 5 || text.at[4] != '-') && read_count(text, time))
		return GZS_LINE_NUMBER;
	if (!gzs_span_equal(text, clock->last_text)) {
		if (!gzs_time_read(&clock->pattern, order, text.at, text.bytes, time) || !clock->pattern.has_date)
			return GZS_LINE_UNREAD;
		clock->last_text = text;
		clock->last_date = *time;
	}
	*time = clock->last_date;
	return GZS_LINE_DATE;
}
