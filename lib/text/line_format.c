/* Telling the line formats apart, and from tables. */
#include "text/line_parser.h"

/* Of lines that are neither blank nor comments, this many are judged, from within this much text. */
#define SAMPLE_LINES 16
#define SAMPLE_BYTES ((size_t)1 << 20)
/* A header with a unit in brackets for each column would have to name thousands of them to be taken for a document. */
#define DOCUMENT_LINE_BYTES ((size_t)128 << 10)
#define DOCUMENT_SAMPLE_BYTES 2048
#define DOCUMENT_MIN_MARKS 4

static const struct {
	const char *name;
	bool (*parse)(struct gzs_line_parser *in);
} formats[] = {[GZS_FORMAT_JSON] = {"jsonl", gzs_parse_json_line},
	       [GZS_FORMAT_INFLUX] = {"influx", gzs_parse_influx_line},
	       [GZS_FORMAT_PROMETHEUS] = {"prom", gzs_parse_prometheus_line},
	       [GZS_FORMAT_LOGFMT] = {"logfmt", gzs_parse_logfmt_line}};

const char *gzs_line_format_name(enum gzs_line_format format)
{
	return formats[format].name;
}

bool gzs_line_read(enum gzs_line_format format, struct gzs_span line, gzs_pair_fn *take, void *context)
{
	struct gzs_line_parser in;
	line = gzs_line_start(line);
	in.at = line.at;
	in.end = line.at + line.bytes;
	in.take = take;
	in.context = context;
	if (!formats[format].parse(&in))
		return false;
	gzs_line_skip_blanks(&in);
	return in.at == in.end;
}

static size_t after_digits(struct gzs_span text, size_t at)
{
	while (at < text.bytes && gzs_is_digit(text.at[at]))
		at++;
	return at;
}

static size_t after_sign(struct gzs_span text, size_t at)
{
	return at + (at < text.bytes && (text.at[at] == '-' || text.at[at] == '+'));
}

size_t gzs_line_number_bytes(struct gzs_span text)
{
	const size_t start = after_sign(text, 0);
	size_t end = after_digits(text, start);
	const bool has_point = end < text.bytes && text.at[end] == '.';
	end = has_point ? after_digits(text, end + 1) : end;
	if (end == start + has_point)
		return 0;
	if (end == text.bytes || gzs_to_lower(text.at[end]) != 'e')
		return end;
	const size_t exponent = after_sign(text, end + 1);
	return after_digits(text, exponent) > exponent ? after_digits(text, exponent) : end;
}

/* What one line showed. */
struct evidence {
	size_t pairs;
	size_t flags;   /* keys without a value */
	bool has_label; /* or braces of any kind */
	bool is_odd;    /* valid, but likelier to be something else */
};

static bool weigh_pair(void *context, const struct gzs_pair *pair)
{
	struct evidence *evidence = context;
	const bool is_flag = pair->role == GZS_PAIR_FIELD && pair->source.at == pair->key.at &&
			     pair->source.bytes == pair->key.bytes;
	/* "a=1 b=2" passes for Influx with the measurement "a=1", and a row of CSV for logfmt with commas in a key. */
	if (pair->role == GZS_PAIR_SERIES)
		evidence->is_odd |=
			memchr(pair->source.at, '=', pair->source.bytes) && *pair->source.at != '_' && !pair->escapes;
	else if (pair->source.at == pair->key.at && pair->role == GZS_PAIR_FIELD && !evidence->pairs)
		evidence->is_odd |= is_flag || memchr(pair->key.at, ',', pair->key.bytes) ||
				    memchr(pair->key.at, ';', pair->key.bytes);
	evidence->has_label |= pair->role == GZS_PAIR_TAG;
	evidence->flags += is_flag;
	evidence->pairs++;
	return true;
}

static bool starts_with(struct gzs_span line, struct gzs_span word)
{
	return line.bytes >= word.bytes && !memcmp(line.at, word.at, word.bytes);
}

/* The first format that the line is a good example of. */
static enum gzs_line_format format_of(struct gzs_span line, bool *shows_prometheus)
{
	for (enum gzs_line_format format = GZS_FORMAT_JSON; format <= GZS_FORMAT_LOGFMT; format++) {
		struct evidence evidence = {0};
		if (!gzs_line_read(format, line, weigh_pair, &evidence) || evidence.is_odd)
			continue;
		/* One assignment to a line is a file of settings. */
		if (format == GZS_FORMAT_LOGFMT && evidence.pairs - evidence.flags < GZS_MAX(evidence.flags + 1, 2))
			break;
		*shows_prometheus |= format == GZS_FORMAT_PROMETHEUS && (evidence.has_label || *line.at == '{');
		return format;
	}
	return GZS_FORMAT_NONE;
}

enum gzs_line_format gzs_line_format_detect(struct gzs_span text, bool whole, enum gzs_line_format expected)
{
	size_t votes[GZS_COUNT_OF(formats)] = {0};
	size_t lines = 0;
	bool shows_prometheus = expected == GZS_FORMAT_PROMETHEUS;
	whole &= text.bytes <= SAMPLE_BYTES;
	text.bytes = GZS_MIN(text.bytes, SAMPLE_BYTES);
	while (text.bytes && lines < SAMPLE_LINES && votes[GZS_FORMAT_NONE] < SAMPLE_LINES / 2) {
		const struct gzs_span line = gzs_line_start(gzs_line_take(&text));
		if (!text.bytes && !whole && text.at[-1] != '\n')
			break;
		if (line.bytes && *line.at != '#') {
			votes[format_of(line, &shows_prometheus)]++;
			lines++;
		}
		shows_prometheus |=
			starts_with(line, GZS_LITERAL("# TYPE ")) || starts_with(line, GZS_LITERAL("# HELP "));
	}
	/* A few lines of a live stream say too little to give up a format that has served. */
	if (expected && lines < SAMPLE_LINES / 4)
		return expected;
	if (!lines)
		return shows_prometheus ? GZS_FORMAT_PROMETHEUS : GZS_FORMAT_NONE;
	for (enum gzs_line_format format = GZS_FORMAT_JSON; format <= GZS_FORMAT_LOGFMT; format++)
		if (2 * votes[format] > lines && (format != GZS_FORMAT_PROMETHEUS || shows_prometheus))
			return format;
	return GZS_FORMAT_NONE;
}

bool gzs_text_is_one_line_document(struct gzs_span text)
{
	const size_t bytes = GZS_MIN(text.bytes, DOCUMENT_LINE_BYTES);
	if (bytes <= DOCUMENT_SAMPLE_BYTES || memchr(text.at, '\n', bytes - 1) || memchr(text.at, '\r', bytes - 2))
		return false;
	size_t marks = 0;
	for (size_t i = 0; i < DOCUMENT_SAMPLE_BYTES; i++)
		marks += text.at[i] == '{' || text.at[i] == ']' || text.at[i] == '<' || text.at[i] == ')' ||
			 text.at[i] == 1;
	return marks >= DOCUMENT_MIN_MARKS;
}

static bool is_markup_line(struct gzs_span line)
{
	if (!line.bytes || *line.at == '<')
		return line.bytes && line.at[line.bytes - 1] == '>';
	if (*line.at != '"')
		return line.bytes <= 2 && ((*line.at | 0x20) == '{' || (*line.at | 0x20) == '}');
	const uint8_t *quote = memchr(line.at + 1, '"', line.bytes - 1);
	return quote && quote + 1 < line.at + line.bytes && quote[1] == ':';
}

bool gzs_text_is_indented_document(struct gzs_span text)
{
	size_t lines = 0;
	gzs_line_take(&text);
	while (lines < SAMPLE_LINES && text.bytes && is_markup_line(gzs_line_start(gzs_line_take(&text))))
		lines++;
	return lines == SAMPLE_LINES;
}
