#include "text/separator.h"

#include "text/time.h"

void gzs_lines_sample(const struct gzs_dialect *dialect, struct gzs_span text, size_t step,
		      struct gzs_line_sample *sample)
{
	sample->count = 0;
	while (text.bytes && sample->count < GZS_RATED_ROWS) {
		const uint8_t *end = memchr(text.at, gzs_line_byte(dialect), text.bytes);
		size_t bytes = end ? (size_t)(end - text.at) + 1 : text.bytes;
		if (!step)
			bytes = gzs_row_read(dialect, text, NULL, 0).bytes;
		if ((*text.at != '#' || dialect->hash_rows == GZS_HASH_ALL) &&
		    gzs_has_digit((struct gzs_span){text.at, bytes})) {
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
	size_t same[GZS_RATED_ROWS] = {0};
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
	struct gzs_span fields[GZS_RATED_ROWS][GZS_RATED_FIELDS];
	size_t widths[GZS_RATED_ROWS];
	size_t rows;
};

static void find_decimal(const struct split_sample *split, struct gzs_dialect *dialect)
{
	struct marks marks = {0};
	for (size_t row = split->rows; row-- && marks.point + marks.comma < 8;)
		for (size_t i = 0; i < GZS_MIN(split->widths[row], GZS_RATED_FIELDS); i++)
			count_marks(split->fields[row][i], &marks);
	choose_decimal(&marks, dialect);
}

bool gzs_field_has_unit(struct gzs_span field, uint8_t decimal)
{
	struct gzs_number number;
	struct gzs_span unit;
	return gzs_quantity_parse(gzs_text_trim(field), decimal, &number, &unit);
}

/* Picks the key, and returns the share of the bytes that are in values, from 0 to 500. */
static size_t judge_columns(const struct split_sample *split, struct gzs_rating *rating)
{
	struct gzs_dialect *dialect = &rating->dialect;
	size_t value_bytes = 0;
	size_t bytes = 1;
	size_t best = 0;
	for (uint32_t column = 0; column < GZS_MIN(dialect->columns, GZS_RATED_FIELDS); column++) {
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
			value_bytes += look == GZS_LOOK_TEXT && !gzs_field_has_unit(field, dialect->decimal)
					       ? 0
					       : field.bytes + 1;
		}
		if (!column && looks[GZS_LOOK_TEXT] * 2 > split->rows && !dialect->hash_rows)
			dialect->hash_rows = GZS_HASH_NUMBERED;
		/* Times are the best key, since no title or header has one where the data does. */
		size_t values = looks[GZS_LOOK_NUMBER] + looks[GZS_LOOK_TIME];
		size_t merit = values * 8 >= split->rows * 6 ? GZS_RATED_ROWS : values;
		merit += looks[GZS_LOOK_TIME] * 2 >= split->rows ? GZS_RATED_ROWS : 0;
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

static struct gzs_rating judge(struct gzs_dialect dialect, const struct gzs_line_sample *sample, bool may_be_one_column)
{
	struct gzs_rating rating = {.dialect = dialect};
	struct split_sample split;
	for (split.rows = 0; split.rows < sample->count; split.rows++) {
		const size_t i = split.rows;
		const struct gzs_row row = gzs_row_read(&dialect, sample->rows[i], split.fields[i], GZS_RATED_FIELDS);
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

static bool is_in_sample(const struct gzs_dialect *dialect, const struct gzs_line_sample *sample)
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
	struct gzs_span parts[GZS_RATED_FIELDS];
	size_t values = 0;
	if (gzs_text_look(field, decimal) != GZS_LOOK_TEXT)
		return false;
	const size_t count = gzs_row_read(&blanks, field, parts, GZS_RATED_FIELDS).fields;
	for (size_t i = 0; i < GZS_MIN(count, GZS_RATED_FIELDS); i++)
		values += gzs_text_look(parts[i], decimal) >= GZS_LOOK_NUMBER;
	return values > 1;
}

/* Whether a row without a header is plainly parted by its separator. A comma between digits may be a decimal mark. */
static bool is_plainly_split(const struct gzs_dialect *dialect, struct gzs_span text)
{
	struct gzs_span fields[GZS_RATED_FIELDS];
	const size_t count = gzs_row_read(dialect, text, fields, GZS_RATED_FIELDS).fields;
	bool separates = dialect->separator != ',';
	for (size_t i = 0; i < GZS_MIN(count, GZS_RATED_FIELDS); i++) {
		if (has_run_of_values(fields[i], dialect->decimal))
			return false;
		separates |= i && !(fields[i].bytes && fields[i - 1].bytes && gzs_is_digit(*fields[i].at) &&
				    gzs_is_digit(fields[i - 1].at[fields[i - 1].bytes - 1]));
	}
	return separates;
}

/*
 * Whether a separator parts the header and the rows alike. It then beats blanks, which often find more numbers, as in
 * "Room 12", and it beats reading "1,5" as one number.
 */
static bool splits_alike(const struct gzs_rating *rating, struct gzs_span text, const struct gzs_line_sample *sample)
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
static struct gzs_rating best_separator(struct gzs_dialect dialect, struct gzs_span text, size_t step)
{
	static const uint8_t separators[] = {'\t', ';', '|', ',', GZS_SEPARATOR_NONE, GZS_SEPARATOR_BLANKS};
	const unsigned margin = 30;
	const uint8_t stated = dialect.separator;
	struct gzs_rating best = {.dialect = dialect};
	struct gzs_line_sample sample;
	gzs_lines_sample(&dialect, text, step, &sample);
	if (stated)
		return judge(dialect, &sample, true);
	for (size_t i = 0; i < GZS_COUNT_OF(separators) && best.score + margin < 1000; i++) {
		dialect.separator = separators[i];
		if (dialect.separator == GZS_SEPARATOR_NONE && best.dialect.separator != dialect.decimal &&
		    splits_alike(&best, text, &sample))
			break;
		if (!step)
			gzs_lines_sample(&dialect, text, 0, &sample);
		if (!sample.count || !is_in_sample(&dialect, &sample))
			continue;
		struct gzs_rating rating = judge(dialect, &sample, dialect.separator == GZS_SEPARATOR_NONE);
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

struct gzs_rating gzs_dialect_best(struct gzs_dialect start, struct gzs_span text)
{
	const size_t step = text.bytes / GZS_RATED_ROWS + 1;
	struct gzs_rating best = best_separator(start, text, step);
	if (best.score < 900 && text.bytes && memchr(text.at, '"', GZS_MIN(text.bytes, GZS_QUOTE_MAX_BYTES))) {
		const struct gzs_rating in_order = best_separator(start, text, 0);
		if (in_order.has_values && (!best.has_values || in_order.score > best.score))
			best = in_order;
	}
	if (best.has_values && !start.decimal && !start.separator && is_one_column(&best.dialect, text)) {
		struct gzs_line_sample sample;
		gzs_lines_sample(&start, text, step, &sample);
		const struct gzs_rating single = judge(start, &sample, true);
		best = single.score >= best.score ? single : best;
	}
	return best;
}
