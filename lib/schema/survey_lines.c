/* The schema of a line format: a column for each key, typed by the values that the lines near the top give it. */
#include "schema/keys.h"
#include "schema/sample.h"
#include "schema/value.h"

#include <stdio.h>

/* The format shows within this many lines, comments included. */
#define DETECT_LINES 64
/* A column's sample has its first values, then those whose count is a power of two, and last its longest. */
#define SAMPLE_VALUES 48
#define FIRST_VALUES 32
/* A longer value is no number or time, and is sampled as a plain string. */
#define SAMPLED_MAX_BYTES 80

/* What the lines showed of one key. */
struct tally {
	enum gzs_pair_role role;
	struct gzs_span key;
	size_t values;
	size_t strings;
	bool has_float;
	bool has_booleans, has_boolean_strings;
	size_t sampled;
	struct gzs_span *sample;
	struct gzs_span longest;
};

struct census {
	struct gzs_schema *schema;
	struct gzs_arena scratch;
	struct gzs_keys *keys;
	struct tally *tallies;
	size_t count;
	size_t known; /* the first of them, which an earlier schema has settled */
	bool has_new_key;
	enum gzs_status status;
};

static size_t add_key(struct census *census, enum gzs_pair_role role, struct gzs_span key)
{
	if (census->count == GZS_MAX_KEYS)
		return GZS_NO_COLUMN;
	if (!(key.at = gzs_schema_keep(census->schema, key.at, key.bytes))) {
		census->status = GZS_NO_MEMORY;
		return GZS_NO_COLUMN;
	}
	gzs_keys_add(census->keys, role, key);
	census->tallies[census->count] = (struct tally){.role = role, .key = key};
	return census->count++;
}

static bool sample_value(struct census *census, struct tally *tally, const struct gzs_pair *pair)
{
	const bool is_next = tally->sampled < SAMPLE_VALUES - 1 &&
			     (tally->values <= FIRST_VALUES || !(tally->values & (tally->values - 1)));
	const bool is_short = pair->value.bytes <= SAMPLED_MAX_BYTES;
	if (!is_next && (!is_short || pair->value.bytes + GZS_PAIR_FIELD_EXTRA_BYTES <= tally->longest.bytes ||
			 (pair->type != GZS_PAIR_STRING && pair->value.bytes <= tally->longest.bytes)))
		return true;
	uint8_t text[SAMPLED_MAX_BYTES + GZS_PAIR_FIELD_EXTRA_BYTES];
	struct gzs_span field = is_short ? gzs_pair_field(pair, &(uint8_t *){text}) : gzs_span_of("long");
	if (!is_next && field.bytes <= tally->longest.bytes)
		return true;
	if (!tally->sample && !(tally->sample = gzs_arena_take(&census->scratch, SAMPLE_VALUES, sizeof *tally->sample)))
		return false;
	if (field.at == text) {
		uint8_t *copy = gzs_arena_take(&census->scratch, field.bytes, 1);
		if (!copy)
			return false;
		field.at = memcpy(copy, text, field.bytes);
	}
	if (is_next)
		tally->sample[tally->sampled++] = field;
	if (field.bytes > tally->longest.bytes)
		tally->longest = field;
	return true;
}

static bool has_fraction(struct gzs_span number)
{
	size_t at = 1;
	while (at < number.bytes && gzs_is_digit(number.at[at]))
		at++;
	return at < number.bytes && gzs_line_number_bytes(number) == number.bytes;
}

static bool count_pair(void *context, const struct gzs_pair *pair)
{
	struct census *census = context;
	const size_t index = gzs_keys_find(census->keys, pair->role, pair->key);
	census->has_new_key |= index == GZS_NO_COLUMN;
	if (census->has_new_key || index < census->known || pair->type == GZS_PAIR_NULL)
		return true;
	struct tally *tally = &census->tallies[index];
	tally->values++;
	tally->strings += pair->type == GZS_PAIR_STRING || pair->type == GZS_PAIR_LITERAL;
	if (pair->type <= GZS_PAIR_LITERAL && gzs_text_is_boolean(pair->value))
		*(pair->type == GZS_PAIR_LITERAL ? &tally->has_booleans : &tally->has_boolean_strings) = true;
	if (!tally->has_float && pair->type >= GZS_PAIR_NUMBER)
		tally->has_float = pair->type == GZS_PAIR_FLOAT || has_fraction(pair->value);
	if (!sample_value(census, tally, pair))
		census->status = GZS_NO_MEMORY;
	return true;
}

static bool add_pair(void *context, const struct gzs_pair *pair)
{
	struct census *census = context;
	if (gzs_keys_find(census->keys, pair->role, pair->key) == GZS_NO_COLUMN)
		add_key(census, pair->role, pair->key);
	return true;
}

/* Only a line that is valid to its end may bring new keys, so one that has any is read again. */
static enum gzs_status count_lines(struct census *census, struct gzs_span text)
{
	const enum gzs_line_format format = census->schema->syntax.format;
	while (text.bytes && census->status == GZS_OK) {
		const struct gzs_span line = gzs_line_take(&text);
		census->has_new_key = false;
		if (!gzs_line_is_row(format, line) || !gzs_line_read(format, line, count_pair, census) ||
		    !census->has_new_key)
			continue;
		census->has_new_key = false;
		gzs_line_read(format, line, add_pair, census);
		gzs_line_read(format, line, count_pair, census);
	}
	return census->status;
}

static bool has_key(const struct census *census, struct gzs_span key, enum gzs_pair_role but)
{
	for (enum gzs_pair_role role = GZS_PAIR_SERIES; role <= GZS_PAIR_TIME; role++)
		if (role != but && gzs_keys_find(census->keys, role, key) != GZS_NO_COLUMN)
			return true;
	return false;
}

/* --type makes a column of a key that comes too late to be seen. */
static void add_stated_keys(struct census *census)
{
	struct gzs_schema *schema = census->schema;
	const enum gzs_pair_role role = schema->syntax.format == GZS_FORMAT_PROMETHEUS ? GZS_PAIR_TAG : GZS_PAIR_FIELD;
	struct gzs_span key;
	for (const char *rest = schema->meaning.types; gzs_meaning_next(&rest, &key);) {
		gzs_meaning_split_type(&key);
		if (gzs_line_number_bytes(key) == key.bytes || has_key(census, key, role) ||
		    gzs_keys_find(census->keys, role, key) != GZS_NO_COLUMN)
			continue;
		gzs_schema_doubt(schema, GZS_NO_COLUMN, "--type: no line near the top has the key '%.*s'",
				 (int)key.bytes, (const char *)key.at);
		add_key(census, role, key);
	}
}

/* A tag may have the name of a field, and either may have that of a column that the format itself gives. */
static enum gzs_status name_column(struct census *census, const struct tally *tally, struct gzs_column *column)
{
	const bool is_given = tally->role == GZS_PAIR_SERIES || tally->role == GZS_PAIR_TIME;
	const char *suffix = "";
	if (!is_given && tally->role == GZS_PAIR_TAG && has_key(census, tally->key, GZS_PAIR_TAG))
		suffix = "_tag";
	else if (!is_given && (gzs_keys_find(census->keys, GZS_PAIR_SERIES, tally->key) != GZS_NO_COLUMN ||
			       gzs_keys_find(census->keys, GZS_PAIR_TIME, tally->key) != GZS_NO_COLUMN))
		suffix = "_field";
	struct gzs_buffer name = {0};
	gzs_string_to_utf8(tally->key, &name);
	gzs_buffer_put(&name, suffix, strlen(suffix));
	*column = (struct gzs_column){
		.name = gzs_schema_keep(census->schema, name.data, name.size), .key = tally->key, .role = tally->role};
	const bool failed = name.failed || !column->name;
	gzs_buffer_free(&name);
	return failed ? GZS_NO_MEMORY : GZS_OK;
}

/* Puts new columns in the order of their roles, as a line has them, and lays their samples side by side. */
static enum gzs_status make_columns(struct census *census, struct tally **order, struct gzs_row_sample *sample)
{
	struct gzs_schema *schema = census->schema;
	size_t count = 0;
	for (; count < census->known; count++)
		order[count] = &census->tallies[count];
	for (enum gzs_pair_role role = GZS_PAIR_SERIES; role <= GZS_PAIR_TIME; role++)
		for (size_t i = census->known; i < census->count; i++)
			if (census->tallies[i].role == role)
				order[count++] = &census->tallies[i];
	schema->column_count = count;
	schema->dialect.columns = (uint32_t)count;
	schema->columns = gzs_arena_take(&schema->arena, count, sizeof *schema->columns);
	schema->names = gzs_arena_take_zeroed(&schema->arena, count, sizeof *schema->names);
	schema->keys = gzs_keys_new(&schema->arena);
	*sample = (struct gzs_row_sample){
		gzs_arena_take(&census->scratch, count * SAMPLE_VALUES, sizeof *sample->fields), SAMPLE_VALUES, count};
	if (!schema->columns || !schema->names || !schema->keys || !sample->fields)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++) {
		struct tally *tally = order[i];
		GZS_TRY(name_column(census, tally, &schema->columns[i]));
		gzs_keys_add(schema->keys, tally->role, tally->key);
		if (tally->values > FIRST_VALUES)
			tally->sample[tally->sampled++] = tally->longest;
		for (size_t row = 0; row < SAMPLE_VALUES; row++)
			sample->fields[row * count + i] = row < tally->sampled ? tally->sample[row] : gzs_span_of("");
	}
	return GZS_OK;
}

/* The key is chosen as the encoder chooses it. How its values are read is left to the rules for tables. */
static void choose_time(struct gzs_schema *schema, const struct gzs_survey_input *input, struct tally *const *order,
			const struct gzs_row_sample *sample)
{
	struct gzs_meaning *meaning = &schema->meaning;
	const enum gzs_line_format format = schema->syntax.format;
	const enum gzs_pair_role role = gzs_format_ends_in_time(format) ? GZS_PAIR_TIME : GZS_PAIR_FIELD;
	const size_t index = gzs_keys_find(schema->keys, role, gzs_time_key(&schema->syntax));
	const bool is_found = schema->syntax.key_bytes && index != GZS_NO_COLUMN && order[index]->values;
	const bool is_given = *meaning->time_column;
	if (!is_given)
		snprintf(meaning->time_column, sizeof meaning->time_column, "%s",
			 is_found ? schema->columns[index].name : "none");
	gzs_schema_choose_time(schema, input, sample);
	if (!is_given)
		*meaning->time_column = '\0';
	if (schema->clock == GZS_TIMES_NUMBERS && !schema->time_unit && schema->time_column == index)
		schema->time_unit = gzs_line_time_unit(format, 0);
	schema->has_indexed_key = schema->has_plan && is_found && schema->time_column == index &&
				  schema->time_parts.count == 1 &&
				  gzs_span_equal(gzs_time_key(&schema->syntax), gzs_time_key(&input->syntax));
}

/* The formats say what is a string and what is a float, where a table can only go by looks. */
static void follow_format(struct gzs_schema *schema, size_t index, const struct tally *tally)
{
	struct gzs_column *column = &schema->columns[index];
	if (column->stated || gzs_schema_is_time_part(schema, index))
		return;
	const bool is_tag = tally->role < GZS_PAIR_FIELD;
	const bool is_string = schema->syntax.format != GZS_FORMAT_LOGFMT && 2 * tally->strings > tally->values;
	if (is_tag || (is_string && !column->is_time)) {
		*column = (struct gzs_column){.name = column->name,
					      .key = column->key,
					      .role = column->role,
					      .kind = GZS_CELL_TEXT,
					      .type = GZS_F64,
					      .is_all_text = true,
					      .is_sampled = true};
	} else if (column->kind != GZS_CELL_TEXT && (tally->has_float || !column->is_time)) {
		/* A number that could be a date in digits is a number. */
		column->is_time &= schema->syntax.format == GZS_FORMAT_LOGFMT || is_string;
		if (tally->has_float && !column->is_time) {
			column->kind = GZS_CELL_REAL;
			column->type = GZS_F64;
			column->decimals = GZS_MAX(column->decimals, 1);
		}
	}
}

static enum gzs_status keep_column(struct gzs_schema *schema, const struct gzs_column *from, struct gzs_column *to)
{
	const struct gzs_span key = to->key;
	*to = *from;
	to->key = key;
	to->name = gzs_schema_keep(schema, from->name, strlen(from->name));
	to->unit = from->unit ? gzs_schema_keep(schema, from->unit, strlen(from->unit)) : NULL;
	return to->name && (to->unit || !from->unit) ? GZS_OK : GZS_NO_MEMORY;
}

static void add_given_keys(struct census *census)
{
	const enum gzs_line_format format = census->schema->syntax.format;
	if (!gzs_format_ends_in_time(format))
		return;
	add_key(census, GZS_PAIR_SERIES, gzs_span_of(format == GZS_FORMAT_INFLUX ? "measurement" : "metric"));
	add_key(census, GZS_PAIR_TIME, gzs_span_of("time"));
	if (format == GZS_FORMAT_PROMETHEUS)
		add_key(census, GZS_PAIR_FIELD, gzs_span_of("value"));
}

/* With an `input` the schema is a new one. Without, it takes all that it has from `before`, and adds to that. */
static enum gzs_status take_census(struct census *census, struct gzs_span text, const struct gzs_survey_input *input,
				   const struct gzs_schema *before)
{
	struct gzs_schema *schema = census->schema;
	struct gzs_row_sample sample;
	census->keys = gzs_keys_new(&census->scratch);
	census->tallies = gzs_arena_take(&census->scratch, GZS_MAX_KEYS, sizeof *census->tallies);
	struct tally **order = gzs_arena_take(&census->scratch, GZS_MAX_KEYS, sizeof(void *));
	if (!census->keys || !census->tallies || !order)
		return GZS_NO_MEMORY;
	for (; !input && census->known < before->column_count; census->known++)
		add_key(census, before->columns[census->known].role, before->columns[census->known].key);
	if (input)
		add_given_keys(census);
	GZS_TRY(count_lines(census, text));
	if (input)
		add_stated_keys(census);
	GZS_TRY(census->status);
	GZS_TRY(make_columns(census, order, &sample));
	GZS_TRY(gzs_schema_take_options(schema));
	if (input)
		choose_time(schema, input, order, &sample);
	for (size_t i = census->known; i < schema->column_count; i++) {
		gzs_schema_sample_column(schema, &sample, i);
		follow_format(schema, i, order[i]);
		schema->columns[i].has_booleans = order[i]->has_booleans;
		schema->columns[i].has_boolean_strings = order[i]->has_boolean_strings;
	}
	GZS_TRY(gzs_schema_settle_types(schema, &sample));
	for (size_t i = 0; i < census->known; i++)
		GZS_TRY(keep_column(schema, &before->columns[i], &schema->columns[i]));
	return GZS_OK;
}

static enum gzs_status survey(struct gzs_schema *schema, struct gzs_span text, const struct gzs_survey_input *input,
			      const struct gzs_schema *before)
{
	struct census census = {.schema = schema, .scratch.budget = schema->arena.budget};
	const enum gzs_status status = take_census(&census, text, input, before);
	gzs_arena_free(&census.scratch);
	return status;
}

static struct gzs_span first_line(struct gzs_span text)
{
	struct gzs_span rest = text;
	gzs_line_take(&rest);
	return (struct gzs_span){text.at, text.bytes - rest.bytes};
}

/* The lines that end within a survey's reach, and at least the first. */
static struct gzs_span surveyed_lines(struct gzs_span text)
{
	const size_t bytes =
		gzs_lines_whole_bytes((struct gzs_span){text.at, GZS_MIN(text.bytes, GZS_KEYS_SURVEY_BYTES)});
	return bytes ? (struct gzs_span){text.at, bytes} : first_line(text);
}

/* Most text is a table, whose survey should not pay for more of it than it needs. */
static void widen_for_detection(struct gzs_survey_input *input)
{
	for (size_t lines = 0, at = 0; lines < DETECT_LINES && at < GZS_KEYS_SURVEY_BYTES;) {
		input->widen(input, at + 1);
		if (at == input->window.bytes)
			return;
		const uint8_t *end = memchr(input->window.at + at, '\n', input->window.bytes - at);
		at = end ? (size_t)(end - input->window.at) + 1 : input->window.bytes;
		lines += end != NULL;
	}
}

enum gzs_status gzs_schema_survey_lines(struct gzs_schema *schema, struct gzs_survey_input *input,
					const struct gzs_schema *before)
{
	if (input->meaning->separator || input->meaning->header_line || input->meaning->declarations)
		return GZS_OK;
	widen_for_detection(input);
	const enum gzs_line_format format =
		gzs_line_format_detect(input->window, input->ended && !input->is_cut,
				       input->syntax.format ? input->syntax.format : before->syntax.format);
	if (!(schema->syntax.format = format ? format : input->syntax.format))
		return GZS_OK;
	input->widen(input, GZS_KEYS_SURVEY_BYTES);
	gzs_layout_reset(&schema->layout, GZS_LAYOUT_TEXT);
	struct gzs_span text = {input->window.at, gzs_survey_whole_bytes(schema, input)};
	if (text.bytes >= GZS_KEYS_SURVEY_BYTES || !input->ended)
		text = surveyed_lines(text);
	const struct gzs_span first = first_line(text);
	const bool is_crlf = first.bytes > 1 && first.at[first.bytes - 2] == '\r';
	schema->dialect = (struct gzs_dialect){.line_end = is_crlf ? GZS_LINE_CRLF : GZS_LINE_LF, .decimal = '.'};
	schema->encoding = input->encoding;
	schema->decimal = '.';
	schema->preamble = gzs_span_of("");
	schema->first_line = 1;
	schema->has_plan = input->syntax.format == schema->syntax.format;
	gzs_line_find_time_key(&schema->syntax, text, &schema->meaning);
	return survey(schema, text, input, before);
}

enum gzs_status gzs_schema_add_keys(struct gzs_schema *schema, const struct gzs_schema *before, struct gzs_span text)
{
	*schema = *before;
	schema->arena = (struct gzs_arena){.budget = before->arena.budget};
	schema->doubt_count = schema->sentinel_count = 0;
	return survey(schema, text.bytes <= GZS_KEYS_SURVEY_BYTES ? text : surveyed_lines(text), NULL, before);
}
