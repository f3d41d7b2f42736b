#include "text/dialect.h"

#include "text/time.h"

#define SAMPLE_ROWS 24
/* Of each row, only these fields are judged. */
#define SAMPLE_FIELDS 32
/* Rows are sampled from this much text, and none longer is followed to its end. */
#define SAMPLE_BYTES ((size_t)4 << 20)
#define LINE_END_BYTES 4096

struct sample {
	struct gzs_span rows[SAMPLE_ROWS]; /* each runs on to the end of the text */
	size_t count;
};

/* How well one separator reads the sample. */
struct rating {
	struct gzs_dialect dialect;
	unsigned score; /* 0 to 1000 */
	bool has_values;
	size_t agree; /* the rows of the sample that have the usual number of fields */
};

static enum gzs_line_end find_line_end(struct gzs_span text)
{
	size_t counts[3] = {0};
	const uint8_t *end = text.at + text.bytes;
	/* A title may end in another way than the rows, so the middle is asked first. */
	for (size_t from = text.bytes > LINE_END_BYTES ? text.bytes / 2 : 0;; from = 0) {
		size_t seen = 0;
		for (const uint8_t *at = text.at + from; at < end && seen < 16; at++) {
			if (*at != '\n' && *at != '\r')
				continue;
			bool pair = *at == '\r' && at + 1 < end && at[1] == '\n';
			counts[pair ? GZS_LINE_CRLF : *at == '\n' ? GZS_LINE_LF : GZS_LINE_CR]++;
			at += pair;
			seen++;
		}
		if (seen || !from)
			break;
	}
	/* A last CR may be the first half of a CRLF. */
	if (counts[GZS_LINE_CR] > 2 * (counts[GZS_LINE_LF] + counts[GZS_LINE_CRLF]) + (end[-1] == '\r'))
		return GZS_LINE_CR;
	return counts[GZS_LINE_CRLF] > counts[GZS_LINE_LF] ? GZS_LINE_CRLF : GZS_LINE_LF;
}

static bool has_digit(struct gzs_span text)
{
	for (size_t i = 0; i < text.bytes; i++)
		if (gzs_is_digit(text.at[i]))
			return true;
	return false;
}

/*
 * Takes rows that may be data, at least `step` bytes apart. A jump can land inside quotes, so a step of 0 reads row
 * after row instead.
 */
static void take_sample(const struct gzs_dialect *dialect, struct gzs_span text, size_t step, struct sample *sample)
{
	sample->count = 0;
	while (text.bytes && sample->count < SAMPLE_ROWS) {
		const uint8_t *end = memchr(text.at, gzs_line_byte(dialect), text.bytes);
		size_t bytes = end ? (size_t)(end - text.at) + 1 : text.bytes;
		if (!step)
			bytes = gzs_row_read(dialect, text, NULL, 0).bytes;
		if ((*text.at != '#' || dialect->hash_rows == GZS_HASH_ALL) &&
		    has_digit((struct gzs_span){text.at, bytes})) {
			sample->rows[sample->count++] = text;
			if (step > bytes) {
				end = step < text.bytes
					      ? memchr(text.at + step, gzs_line_byte(dialect), text.bytes - step)
					      : NULL;
				bytes = end ? (size_t)(end - text.at) + 1 : text.bytes;
			}
		}
		text = gzs_span_after(text, bytes);
	}
}

/* The most common width, or a greater one that is common too. `agree` gets the rows that have either. */
static size_t usual_width(const size_t *widths, size_t count, size_t *agree)
{
	size_t same[SAMPLE_ROWS] = {0};
	size_t best = 0;
	for (size_t i = 0; i < count; i++) {
		for (size_t j = 0; j < count; j++)
			same[i] += widths[i] == widths[j];
		best = same[i] + (widths[i] > 1) > same[best] ? i : best;
	}
	size_t widest = best;
	for (size_t i = count / 2; i < count; i++)
		if (widths[i] > widths[widest] && same[i] >= 2)
			widest = i;
	*agree = same[best] + (widest != best ? same[widest] : 0);
	return widths[widest];
}

/* Fields that are numbers with one decimal mark only, and those that are two different numbers. */
struct marks {
	size_t point, comma;
	size_t either_point, either_comma; /* by the mark that they hold */
	size_t whole;
};

static void count_marks(struct gzs_span field, struct marks *marks)
{
	struct gzs_number point;
	struct gzs_number comma;
	struct gzs_span unit;
	field = gzs_text_trim(field);
	bool is_point = gzs_quantity_parse(field, '.', &point, &unit);
	if (is_point && !point.has_mark && !point.group.bytes) {
		marks->whole += !unit.bytes;
		return;
	}
	bool is_comma = gzs_quantity_parse(field, ',', &comma, &unit);
	marks->point += is_point && !is_comma;
	marks->comma += is_comma && !is_point;
	marks->either_point += is_point && is_comma && point.has_mark;
	marks->either_comma += is_point && is_comma && comma.has_mark;
}

static void choose_decimal(const struct marks *marks, struct gzs_dialect *dialect)
{
	bool european = dialect->separator == ';';
	bool comma = marks->comma > marks->point;
	if (!marks->comma && !marks->point) {
		/* Beside plain integers 1,234 is likelier to be one too. */
		if (marks->either_comma)
			comma = european || (dialect->separator != ',' && !marks->whole);
		dialect->decimal_is_guess = marks->either_comma || (marks->either_point && european);
	}
	dialect->decimal = comma ? ',' : '.';
}

/* The sample, split by one separator. */
struct split_sample {
	struct gzs_span fields[SAMPLE_ROWS][SAMPLE_FIELDS];
	size_t widths[SAMPLE_ROWS];
	size_t rows;
};

static void find_decimal(const struct split_sample *split, struct gzs_dialect *dialect)
{
	struct marks marks = {0};
	for (size_t row = split->rows; row-- && marks.point + marks.comma < 8;)
		for (size_t i = 0; i < GZS_MIN(split->widths[row], SAMPLE_FIELDS); i++)
			count_marks(split->fields[row][i], &marks);
	choose_decimal(&marks, dialect);
}

/* As "12.5 kWh". One such field looks like text, as a name may; a column of them holds numbers. */
static bool has_unit(struct gzs_span field, uint8_t decimal)
{
	struct gzs_number number;
	struct gzs_span unit;
	return gzs_quantity_parse(gzs_text_trim(field), decimal, &number, &unit);
}

/* Picks the key, and returns the share of the bytes that are in values, from 0 to 500. */
static size_t judge_columns(const struct split_sample *split, struct rating *rating)
{
	struct gzs_dialect *dialect = &rating->dialect;
	size_t value_bytes = 0;
	size_t bytes = 1;
	size_t best = 0;
	for (uint32_t column = 0; column < GZS_MIN(dialect->columns, SAMPLE_FIELDS); column++) {
		size_t looks[GZS_LOOK_TIME + 1] = {0};
		struct gzs_span last = {0};
		enum gzs_look look = GZS_LOOK_EMPTY;
		for (size_t row = 0; row < split->rows; row++) {
			if (column >= split->widths[row])
				continue;
			struct gzs_span field = split->fields[row][column];
			if (!gzs_spelled_alike(field, last))
				look = gzs_text_look(field, dialect->decimal);
			last = field;
			looks[look]++;
			bytes += field.bytes + 1;
			value_bytes +=
				look == GZS_LOOK_TEXT && !has_unit(field, dialect->decimal) ? 0 : field.bytes + 1;
		}
		if (!column && looks[GZS_LOOK_TEXT] * 2 > split->rows && !dialect->hash_rows)
			dialect->hash_rows = GZS_HASH_NUMBERED;
		/* Times are the best key, since no title or header has one where the data does. */
		size_t values = looks[GZS_LOOK_NUMBER] + looks[GZS_LOOK_TIME];
		size_t merit = values * 8 >= split->rows * 6 ? SAMPLE_ROWS : values;
		merit += looks[GZS_LOOK_TIME] * 2 >= split->rows ? SAMPLE_ROWS : 0;
		if (values && values + 1 >= 2 * looks[GZS_LOOK_TEXT] && merit > best) {
			best = merit;
			dialect->key = column;
			dialect->key_is_time = looks[GZS_LOOK_TIME] > looks[GZS_LOOK_NUMBER];
		}
	}
	rating->has_values = best * 4 >= split->rows && best;
	return (size_t)((uint64_t)value_bytes * 500 / bytes);
}

/* A time and a number with blanks between them may look like one time. */
static bool has_whole_times(const struct split_sample *split)
{
	struct gzs_time_pattern pattern = {0};
	struct gzs_instant at;
	for (size_t row = split->rows; row--;) {
		const struct gzs_span text = gzs_text_trim(split->fields[row][0]);
		if (gzs_time_read(&pattern, GZS_ORDER_DMY, text.at, text.bytes, &at) ||
		    gzs_time_read(&pattern, GZS_ORDER_MDY, text.at, text.bytes, &at))
			return true;
	}
	return false;
}

static struct rating judge(struct gzs_dialect dialect, const struct sample *sample, bool may_be_one_column)
{
	struct rating rating = {.dialect = dialect};
	struct split_sample split;
	for (split.rows = 0; split.rows < sample->count; split.rows++) {
		const size_t i = split.rows;
		const struct gzs_row row = gzs_row_read(&dialect, sample->rows[i], split.fields[i], SAMPLE_FIELDS);
		split.widths[i] = row.fields;
		/* A last row that was cut short says nothing about the others. */
		if (i && row.bytes == row.text.bytes && row.fields < split.widths[i - 1])
			break;
	}
	if (!split.rows)
		return rating;
	size_t agree;
	size_t columns = usual_width(split.widths, split.rows, &agree);
	if (columns == 1 && !may_be_one_column)
		return rating;
	rating.agree = agree;
	rating.dialect.columns = (uint32_t)GZS_MIN(columns, GZS_TABLE_MAX_COLUMNS);
	if (!dialect.decimal)
		find_decimal(&split, &rating.dialect);
	size_t share = judge_columns(&split, &rating);
	if (columns == 1 && rating.dialect.key_is_time && !has_whole_times(&split))
		share /= 2;
	/* Ragged rows must be mostly values, or prose and code would pass. */
	rating.has_values &= agree * 4 >= split.rows * 3 || share >= 350;
	if (rating.has_values || agree * 4 >= split.rows * 3)
		rating.score = (unsigned)(share * 8 / 5 + agree * 200 / split.rows);
	return rating;
}

static bool is_in_sample(const struct gzs_dialect *dialect, const struct sample *sample)
{
	size_t found = 0;
	for (size_t i = 0; i < sample->count; i++) {
		struct gzs_span text = sample->rows[i];
		const uint8_t *end = memchr(text.at, gzs_line_byte(dialect), text.bytes);
		size_t bytes = end ? (size_t)(end - text.at) : text.bytes;
		found += memchr(text.at, dialect->separator, bytes) != NULL;
	}
	return found * 3 >= sample->count || dialect->separator == GZS_SEPARATOR_NONE;
}

/* Whether a field has several values with blanks between them, which a tag such as "Room 12" has not. */
static bool has_run_of_values(struct gzs_span field, uint8_t decimal)
{
	static const struct gzs_dialect blanks = {.separator = GZS_SEPARATOR_BLANKS};
	struct gzs_span parts[SAMPLE_FIELDS];
	size_t values = 0;
	if (gzs_text_look(field, decimal) != GZS_LOOK_TEXT)
		return false;
	const size_t count = gzs_row_read(&blanks, field, parts, SAMPLE_FIELDS).fields;
	for (size_t i = 0; i < GZS_MIN(count, SAMPLE_FIELDS); i++)
		values += gzs_text_look(parts[i], decimal) >= GZS_LOOK_NUMBER;
	return values > 1;
}

/* Whether a row without a header is plainly parted by its separator. A comma between digits may be a decimal mark. */
static bool is_plainly_split(const struct gzs_dialect *dialect, struct gzs_span text)
{
	struct gzs_span fields[SAMPLE_FIELDS];
	const size_t count = gzs_row_read(dialect, text, fields, SAMPLE_FIELDS).fields;
	bool separates = dialect->separator != ',';
	for (size_t i = 0; i < GZS_MIN(count, SAMPLE_FIELDS); i++) {
		if (has_run_of_values(fields[i], dialect->decimal))
			return false;
		separates |= i && !(fields[i].bytes && gzs_is_digit(*fields[i].at) && gzs_is_digit(fields[i].at[-2]));
	}
	return separates;
}

/*
 * Whether a separator parts the header and the rows alike. It then beats blanks, which often find more numbers, as in
 * "Room 12", and it beats reading "1,5" as one number.
 */
static bool splits_alike(const struct rating *rating, struct gzs_span text, const struct sample *sample)
{
	const struct gzs_dialect *dialect = &rating->dialect;
	struct gzs_row header;
	if (!rating->has_values || !gzs_separator_bytes(dialect) || rating->agree * 2 < sample->count)
		return false;
	const struct gzs_span preamble = {text.at, gzs_preamble_bytes(dialect, text)};
	if (gzs_preamble_last_names(dialect, preamble, &header) && header.fields == dialect->columns)
		return true;
	return rating->agree * 4 >= sample->count * 3 && is_plainly_split(dialect, sample->rows[sample->count / 2]);
}

/* Earlier separators win unless a later one is clearly better. None comes before blanks, which would split a time. */
static struct rating best_separator(struct gzs_dialect dialect, struct gzs_span text, size_t step)
{
	static const uint8_t separators[] = {'\t', ';', '|', ',', GZS_SEPARATOR_NONE, GZS_SEPARATOR_BLANKS};
	const unsigned margin = 30;
	const uint8_t stated = dialect.separator;
	struct rating best = {.dialect = dialect};
	struct sample sample;
	take_sample(&dialect, text, step, &sample);
	if (stated)
		return judge(dialect, &sample, true);
	for (size_t i = 0; i < GZS_COUNT_OF(separators) && best.score + margin < 1000; i++) {
		dialect.separator = separators[i];
		if (dialect.separator == GZS_SEPARATOR_NONE && best.dialect.separator != dialect.decimal &&
		    splits_alike(&best, text, &sample))
			break;
		if (!step)
			take_sample(&dialect, text, 0, &sample);
		if (!sample.count || !is_in_sample(&dialect, &sample))
			continue;
		struct rating rating = judge(dialect, &sample, dialect.separator == GZS_SEPARATOR_NONE);
		/* With decimal commas, a comma separates only if nothing else reads the rows as well. */
		if (dialect.separator == dialect.decimal && dialect.decimal)
			rating.score -= GZS_MIN(rating.score, 2 * margin);
		if (rating.has_values != best.has_values ? rating.has_values : rating.score > best.score + margin)
			best = rating;
	}
	return best;
}

/* A header without commas over rows of "1,5" shows one column with decimal commas. */
static bool is_one_column(const struct gzs_dialect *dialect, struct gzs_span text)
{
	struct gzs_row first = gzs_row_read(dialect, text, NULL, 0);
	return dialect->separator == ',' && dialect->columns == 2 && first.fields == 1 && first.text.bytes &&
	       *first.text.at != '#' && gzs_preamble_bytes(dialect, text) == first.bytes;
}

/* `start` has what the options say, and the line end. */
static struct rating best_dialect(struct gzs_dialect start, struct gzs_span text)
{
	const size_t step = text.bytes / SAMPLE_ROWS + 1;
	struct rating best = best_separator(start, text, step);
	if (best.score < 900 && text.bytes && memchr(text.at, '"', GZS_MIN(text.bytes, GZS_QUOTE_MAX_BYTES))) {
		const struct rating in_order = best_separator(start, text, 0);
		if (in_order.has_values && (!best.has_values || in_order.score > best.score))
			best = in_order;
	}
	if (best.has_values && !start.decimal && !start.separator && is_one_column(&best.dialect, text)) {
		struct sample sample;
		take_sample(&start, text, step, &sample);
		const struct rating single = judge(start, &sample, true);
		best = single.score >= best.score ? single : best;
	}
	return best;
}

/* Rows such as "#1042,2024-03-10,7.5" are taken for data only where there are no others. */
static bool try_hash_rows(struct gzs_dialect start, struct gzs_span text, struct rating *best)
{
	start.hash_rows = GZS_HASH_ALL;
	if (!text.bytes || !memchr(text.at, '#', text.bytes))
		return false;
	const struct rating rating = best_dialect(start, text);
	if (!rating.has_values || !rating.dialect.key || gzs_preamble_bytes(&rating.dialect, text) > text.bytes / 2)
		return false;
	*best = rating;
	return true;
}

/* Programs leave out the empty cells at the end of a row, so a header may name columns that no sampled row has. */
static void widen_to_header(struct gzs_dialect *dialect, struct gzs_span text)
{
	const struct gzs_span preamble = {text.at, gzs_preamble_bytes(dialect, text)};
	struct gzs_row header;
	if (!gzs_separator_bytes(dialect) || dialect->header_line == GZS_HEADER_NONE)
		return;
	if (!gzs_header_find(dialect, preamble, &header)) {
		/* A title has a blank after its commas. */
		if (!gzs_preamble_last_names(dialect, preamble, &header) || header.fields < 2 ||
		    (header.text.at > text.at && header.text.at[-1] == '#') ||
		    *gzs_row_field(dialect, &header, 1).at == ' ')
			return;
	}
	if (header.fields > dialect->columns && header.fields <= GZS_TABLE_MAX_COLUMNS &&
	    gzs_text_look(gzs_row_field(dialect, &header, header.fields - 1), dialect->decimal) == GZS_LOOK_TEXT)
		dialect->columns = (uint32_t)header.fields;
}

/* Text that the options call a table has the columns of its first line, even if none holds values. */
static void take_as_keyless(struct gzs_dialect *dialect, struct gzs_span text, uint8_t separator)
{
	*dialect = (struct gzs_dialect){.line_end = dialect->line_end,
					.separator = separator,
					.decimal = dialect->decimal,
					.is_keyless = true,
					.header_line = dialect->header_line};
	const struct gzs_row first = gzs_row_read(dialect, text, NULL, 0);
	dialect->columns = (uint32_t)first.fields;
	if (!separator)
		gzs_dialect_from_header((struct gzs_span){text.at, first.bytes}, dialect);
	dialect->columns = GZS_MIN(dialect->columns, GZS_TABLE_MAX_COLUMNS);
}

/*
 * Whether names without digits stand over rows that a separator parts alike, though no cell is a bare value: as in
 * "1.5 kg,3 m", which blanks would tear apart. Unless blanks have made a table of it, some cell must have a unit.
 */
static bool try_keyless(struct gzs_span text, struct rating *best)
{
	struct gzs_dialect dialect = best->dialect;
	struct gzs_dialect own;
	struct sample sample;
	if (!text.bytes || (best->has_values && dialect.separator != GZS_SEPARATOR_BLANKS))
		return false;
	take_as_keyless(&dialect, text, 0);
	const struct gzs_row header = gzs_row_read(&dialect, text, NULL, 0);
	if (dialect.columns < 2 || has_digit(header.text) || !gzs_row_may_be_header(&dialect, &header, &own))
		return false;
	take_sample(&dialect, text, 0, &sample);
	bool has_numbers = best->has_values;
	for (size_t i = 0; i < sample.count; i++) {
		const struct gzs_row row = gzs_row_read(&dialect, sample.rows[i], NULL, 0);
		if (row.fields != dialect.columns)
			return false;
		for (size_t k = 0; k < GZS_MIN(row.fields, SAMPLE_FIELDS) && !has_numbers; k++)
			has_numbers = has_unit(gzs_row_field(&dialect, &row, k), '.') ||
				      has_unit(gzs_row_field(&dialect, &row, k), ',');
	}
	if (has_numbers)
		best->dialect = dialect;
	return has_numbers;
}

bool gzs_dialect_detect(struct gzs_span text, bool whole, const struct gzs_meaning *meaning,
			struct gzs_dialect *dialect)
{
	struct gzs_dialect start = {.separator = (uint8_t)meaning->separator,
				    .decimal = (uint8_t)meaning->decimal,
				    .columns = 1,
				    .header_line = meaning->header_line};
	text = gzs_span_after(text, gzs_bom_bytes(text.at, text.bytes));
	whole &= text.bytes <= SAMPLE_BYTES;
	text.bytes = GZS_MIN(text.bytes, SAMPLE_BYTES);
	if (text.bytes)
		start.line_end = find_line_end(text);
	size_t whole_bytes = whole ? 0 : gzs_rows_whole_bytes(&start, text.at, text.bytes);
	text.bytes = whole_bytes ? whole_bytes : text.bytes;
	/* Lines above a stated header have no say. */
	text = gzs_span_after(text, gzs_header_stated_start(&start, text));
	if (start.header_line && start.header_line != GZS_HEADER_NONE)
		start.header_line = 1;

	struct rating best = best_dialect(start, text);
	const bool is_keyless = !start.separator && try_keyless(text, &best);
	const bool has_values = is_keyless || best.has_values || try_hash_rows(start, text, &best);
	const bool is_stated = text.bytes && (meaning->separator || meaning->header_line || *meaning->time_format);
	*dialect = best.dialect;
	dialect->decimal = dialect->decimal ? dialect->decimal : '.';
	if (has_values)
		widen_to_header(dialect, text);
	else if (is_stated)
		take_as_keyless(dialect, text, start.separator);
	dialect->header_line = meaning->header_line;
	return has_values || is_stated;
}

bool gzs_dialect_fits(const struct gzs_dialect *dialect, struct gzs_span text)
{
	struct sample sample;
	take_sample(dialect, text, text.bytes / 8 + 1, &sample);
	size_t fit = 0;
	for (size_t i = 0; i < sample.count; i++) {
		struct gzs_row row = gzs_row_read(dialect, sample.rows[i], NULL, 0);
		/* Rows that lack their last cells are still this table's, so that its blocks agree on its columns. */
		const bool is_short = gzs_separator_bytes(dialect) && row.fields < dialect->columns &&
				      2 * row.fields > dialect->columns;
		fit += (row.fields == dialect->columns || is_short) && gzs_row_is_data(dialect, &row);
	}
	/* A few rows say too little to give up a dialect that has served. */
	return fit * 2 > sample.count || (sample.count < 4 && text.bytes < GZS_QUOTE_MAX_BYTES);
}
