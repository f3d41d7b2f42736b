/* Reads conditions, and settles what they mean for a table. */
#include "scan/where.h"

#include "scan/rows_state.h"
#include "schema/value.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#define SHOWN_BYTES 120

/* The longer ones come first. */
static const struct {
	char spelling[3];
	unsigned accepts;
} operators[] = {{"==", GZS_EQUAL},
		 {"!=", GZS_BELOW | GZS_ABOVE},
		 {"<>", GZS_BELOW | GZS_ABOVE},
		 {"<=", GZS_BELOW | GZS_EQUAL},
		 {">=", GZS_ABOVE | GZS_EQUAL},
		 {"=", GZS_EQUAL},
		 {"<", GZS_BELOW},
		 {">", GZS_ABOVE},
		 {"~", GZS_EQUAL}};

/* Drops blanks around the text, and then a pair of quotes. Returns whether it had those. */
static bool unquote(struct gzs_span *text)
{
	while (text->bytes && gzs_is_blank(text->at[0]))
		*text = gzs_span_after(*text, 1);
	while (text->bytes && gzs_is_blank(text->at[text->bytes - 1]))
		text->bytes--;
	if (text->bytes < 2 || (text->at[0] != '"' && text->at[0] != '\'') || text->at[text->bytes - 1] != text->at[0])
		return false;
	*text = (struct gzs_span){text->at + 1, text->bytes - 2};
	return true;
}

/* Parts the text at the first operator from `*at` on that has something on both sides, and moves past that. */
static bool split(struct gzs_condition *condition, size_t *at, struct gzs_span *column)
{
	for (const char *text = condition->text; text[*at]; ++*at) {
		for (size_t i = 0; i < GZS_COUNT_OF(operators); i++) {
			const size_t bytes = strlen(operators[i].spelling);
			if (strncmp(text + *at, operators[i].spelling, bytes) != 0)
				continue;
			*column = (struct gzs_span){(const uint8_t *)text, *at};
			unquote(column);
			condition->accepts = operators[i].accepts;
			condition->is_pattern = text[*at] == '~';
			condition->written = gzs_span_of(text + *at + bytes);
			condition->is_quoted = unquote(&condition->written);
			if (!column->bytes || (!condition->written.bytes && !condition->is_quoted)) {
				*at += bytes - 1;
				break;
			}
			*at += bytes;
			return true;
		}
	}
	return false;
}

enum gzs_status gzs_where_add(struct gzs_where *where, const char *text)
{
	struct gzs_condition *conditions = realloc(where->conditions, (where->count + 1) * sizeof *conditions);
	if (!conditions)
		return GZS_NO_MEMORY;
	where->conditions = conditions;
	struct gzs_condition *added = &conditions[where->count];
	*added = (struct gzs_condition){.text = strdup(text)};
	if (!added->text)
		return GZS_NO_MEMORY;
	struct gzs_span column;
	if (!split(added, &(size_t){0}, &column)) {
		free(added->text);
		return GZS_BAD_ARGUMENT;
	}
	where->count++;
	return GZS_OK;
}

void gzs_where_free(struct gzs_where *where)
{
	for (size_t i = 0; i < where->count; i++) {
		free(where->conditions[i].text);
		free(where->conditions[i].name);
	}
	free(where->conditions);
	free(where->plan.types);
	*where = (struct gzs_where){0};
}

static enum gzs_status refuse(const struct gzs_condition *condition, struct gzs_rows *rows, const char *reason)
{
	return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "condition '%.*s': %s", SHOWN_BYTES, condition->text, reason);
}

/* A name may have an operator in it, as "wind>10" has, so each is tried until a column's name stands before it. */
static enum gzs_status find_first_column(struct gzs_condition *condition, struct gzs_rows *rows)
{
	const struct gzs_schema *schema = rows->schema;
	struct gzs_span name;
	condition->column = GZS_NO_COLUMN;
	for (size_t at = 0; condition->column == GZS_NO_COLUMN && split(condition, &at, &name);)
		condition->column = gzs_schema_find_column(schema, (const char *)name.at, name.bytes);
	if (condition->column == GZS_NO_COLUMN)
		return refuse(condition, rows, "the table has no such column");
	const char *own = schema->columns[condition->column].name;
	condition->position = condition->column;
	if (!own || gzs_schema_find_column(schema, own, strlen(own)) != condition->column)
		return GZS_OK;
	free(condition->name);
	condition->name = strdup(own);
	return condition->name ? GZS_OK : GZS_NO_MEMORY;
}

static size_t find_column_again(const struct gzs_condition *condition, const struct gzs_schema *schema)
{
	for (size_t i = 0; i < schema->column_count; i++) {
		const char *name = schema->columns[i].name;
		if (condition->name ? name && !strcmp(name, condition->name) : i == condition->position)
			return i;
	}
	return GZS_NO_COLUMN;
}

static struct gzs_scalar read_number(const struct gzs_condition *condition)
{
	const struct gzs_span text = condition->written;
	struct gzs_number number;
	struct gzs_cell cell;
	if (gzs_text_infinity(text))
		return gzs_scalar_of_real(gzs_text_infinity(text) * HUGE_VAL);
	if (!gzs_number_parse(text, '.', &number) || number.group.bytes)
		return (struct gzs_scalar){0};
	gzs_cell_from_number(&number, &cell);
	if (gzs_condition_rounds(condition) || !gzs_kind_is_number(cell.kind))
		return gzs_scalar_of_real(gzs_condition_round(condition, gzs_f64_from_bits(gzs_number_f64(&number))));
	return gzs_scalar_of_cell(&cell);
}

/* A date, a year alone, or a time of day. */
static bool read_time(struct gzs_span text, struct gzs_time_bound *bound)
{
	char copy[GZS_TIME_MAX_BYTES + 1] = "";
	if (text.bytes >= sizeof copy)
		return false;
	memcpy(copy, text.at, text.bytes);
	if (text.bytes == 4 && strspn(copy, "0123456789") == 4)
		memcpy(copy + 4, "-01", sizeof "-01");
	return gzs_time_bound_parse(copy, bound) && bound->kind != GZS_BOUND_NUMBER;
}

/* A date, to a time column of epoch numbers. */
static struct gzs_scalar read_epoch(struct gzs_span text, const struct gzs_schema *schema)
{
	struct gzs_time_bound bound;
	struct gzs_instant count;
	if (!schema->time_unit || !read_time(text, &bound) || bound.kind != GZS_BOUND_DATE ||
	    !gzs_instant_to_count(bound.at, schema->time_unit, &count))
		return (struct gzs_scalar){0};
	return count.nanos ? gzs_scalar_of_real((double)count.seconds + count.nanos / 1e9)
			   : gzs_scalar_of_integer(count.seconds);
}

/* Booleans are the text true or false. Python spells them with a capital, and C as 1 and 0. */
static const char *read_boolean(struct gzs_condition *condition, const struct gzs_column *column)
{
	static const char *const words[] = {"false", "true"};
	const struct gzs_span text = condition->written;
	for (size_t i = 0; i < GZS_COUNT_OF(words); i++) {
		if ((text.bytes == strlen(words[i]) && !strncasecmp((const char *)text.at, words[i], text.bytes)) ||
		    (column->is_declared_boolean && text.bytes == 1 && *text.at == '0' + i)) {
			condition->string = gzs_span_of(words[i]);
			return NULL;
		}
	}
	return column->is_declared_boolean ? "the column holds booleans; give true or false" : NULL;
}

/* Whether the value goes on as another condition would, as in "a = 1 and b = 2". */
static bool joins_conditions(const struct gzs_condition *condition)
{
	static const char *const joints[] = {" and ", " AND ", " or ", " OR ", "&&", "||"};
	const char *value = (const char *)condition->written.at;
	if (condition->is_quoted && !memchr(value, value[-1], condition->written.bytes))
		return false;
	for (size_t i = 0; i < GZS_COUNT_OF(joints); i++) {
		const char *rest = strstr(value, joints[i]);
		if (rest && strpbrk(rest, "=<>~"))
			return true;
	}
	return false;
}

/* Sets the value. Returns NULL, or why it does not suit the column. */
static const char *read_value(struct gzs_condition *condition, const struct gzs_schema *schema)
{
	const struct gzs_column *column = &schema->columns[condition->column];
	const bool is_order = !(condition->accepts & GZS_BELOW) != !(condition->accepts & GZS_ABOVE);
	const bool is_declared_real = column->declaration.bytes && column->kind == GZS_CELL_REAL;
	condition->type = is_declared_real ? column->declared_type : column->type;
	condition->string = condition->written;
	condition->value = (struct gzs_scalar){0};
	const struct gzs_scalar number = read_number(condition);
	struct gzs_time_bound time;
	if (joins_conditions(condition))
		return "give each condition by itself, and all must hold; if this is one value, put it in quotes";
	if (!condition->is_pattern && (column->is_declared_boolean || (column->has_booleans && !condition->is_quoted &&
								       column->kind == GZS_CELL_TEXT && !is_order)))
		return read_boolean(condition, column);
	if (column->kind == GZS_CELL_TEXT)
		return is_order && number.kind && !condition->is_quoted
			       ? "the column holds text, in which 10 comes before 9; put the value in quotes to "
				 "compare text, or set the column's type to float"
			       : NULL;
	/* The top of the table does not show what the column holds, so the value says it. */
	if (column->is_blank && (condition->is_pattern || !number.kind))
		return NULL;
	if (condition->is_pattern)
		return "a pattern takes a column of text; set the column's type to text";
	if (column->kind == GZS_CELL_TIME) {
		if (!read_time(condition->string, &time) || (time.kind == GZS_BOUND_DATE) != column->has_date)
			return column->has_date ? "the column holds dates; give one such as 2024-01-31T09:30"
						: "the column holds times of day; give one such as 09:30";
		condition->value = gzs_scalar_of_time(time.at);
		return NULL;
	}
	const bool is_epoch = schema->clock == GZS_TIMES_NUMBERS && condition->column == schema->time_column;
	condition->value = !number.kind && is_epoch ? read_epoch(condition->string, schema) : number;
	return condition->value.kind ? NULL
				     : "the column holds numbers; give one such as 1234.5, or set its type to text";
}

enum gzs_status gzs_where_bind(struct gzs_where *where, struct gzs_rows *rows, struct gzs_scan_plan *plan)
{
	const struct gzs_schema *schema = rows->schema;
	free(where->plan.types);
	where->plan.types = calloc(schema->column_count, sizeof *where->plan.types);
	if (!where->plan.types)
		return GZS_NO_MEMORY;
	for (struct gzs_condition *at = where->conditions; where->count && at < where->conditions + where->count;
	     at++) {
		if (where->rows)
			at->column = find_column_again(at, schema);
		else
			GZS_TRY(find_first_column(at, rows));
		if (at->column == GZS_NO_COLUMN)
			continue;
		const char *wrong = read_value(at, schema);
		if (wrong)
			return refuse(at, rows, wrong);
		if (!where->rows && at->accepts == GZS_EQUAL && !at->is_pattern &&
		    gzs_schema_is_missing(schema, at->column, at->string))
			gzs_rows_warn(rows,
				      "condition '%.*s': that value means a missing cell, which passes no condition",
				      SHOWN_BYTES, at->text);
		where->plan.types[at->column] = gzs_column_array_type(&schema->columns[at->column]);
		if (plan && plan->types[at->column].kind == GZS_CELL_MISSING)
			plan->types[at->column] = where->plan.types[at->column];
	}
	where->rows = rows;
	if (plan)
		plan->where = where;
	return GZS_OK;
}
