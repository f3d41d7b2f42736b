/* Tests conditions on cells, and on whole arrays of them. */
#include "scan/rows_state.h"
#include "scan/where.h"
#include "text/double.h"
#include "text/pattern.h"

#include <math.h>

/* 0.1 stands for the f32 that is printed as 0.1, which is another number than the double. */
double gzs_condition_round(const struct gzs_condition *condition, double number)
{
	const double rounded = condition->type == GZS_F32   ? (float)number
			       : condition->type == GZS_F16 ? gzs_f16_to_double(gzs_f16_from_double(number))
							    : number;
	return isinf(rounded) ? number : rounded;
}

int gzs_condition_compare(const struct gzs_condition *condition, struct gzs_scalar scalar)
{
	if (gzs_condition_rounds(condition))
		scalar = gzs_scalar_of_real(gzs_condition_round(condition, gzs_scalar_to_double(scalar)));
	return gzs_scalar_compare(scalar, condition->value);
}

static bool accepts_order(const struct gzs_condition *condition, int order)
{
	return condition->accepts & (order < 0 ? GZS_BELOW : order > 0 ? GZS_ABOVE : GZS_EQUAL);
}

static bool holds_string(const struct gzs_condition *condition, struct gzs_span string)
{
	const struct gzs_span value = condition->string;
	if (condition->is_pattern)
		return gzs_pattern_matches(value, string);
	const int order = string.bytes ? memcmp(string.at, value.at, GZS_MIN(string.bytes, value.bytes)) : 0;
	return accepts_order(condition, order ? order : (string.bytes > value.bytes) - (string.bytes < value.bytes));
}

bool gzs_condition_holds(const struct gzs_condition *condition, const struct gzs_cell *cell)
{
	if (cell->ambiguity)
		return true;
	if (gzs_condition_is_textual(condition))
		return cell->kind == GZS_CELL_TEXT &&
		       holds_string(condition, (struct gzs_span){(const uint8_t *)cell->text, cell->text_bytes});
	const struct gzs_scalar value = gzs_scalar_of_cell(cell);
	return value.kind && (value.kind == GZS_CELL_TIME) == (condition->value.kind == GZS_CELL_TIME) &&
	       accepts_order(condition, gzs_condition_compare(condition, value));
}

bool gzs_condition_holds_field(const struct gzs_condition *condition, const struct gzs_schema *schema,
			       struct gzs_span field, struct gzs_buffer *scratch)
{
	struct gzs_cell cell = {.kind = GZS_CELL_TEXT};
	if (schema->columns[condition->column].kind != GZS_CELL_TEXT)
		gzs_schema_read_cell(schema, condition->column, field, &cell);
	if (!gzs_condition_is_textual(condition) || cell.kind != GZS_CELL_TEXT || cell.ambiguity)
		return gzs_condition_holds(condition, &cell);
	gzs_buffer_clear(scratch);
	return gzs_schema_read_string(schema, condition->column, field, scratch) &&
	       (scratch->failed || holds_string(condition, (struct gzs_span){scratch->data, scratch->size}));
}

/* A tag is compared as a string, even if it looks like a number. */
static bool tests_tag(const struct gzs_condition *condition, const struct gzs_schema *schema)
{
	return condition->column != GZS_NO_COLUMN && gzs_condition_is_textual(condition) &&
	       gzs_schema_is_text(schema) && schema->columns[condition->column].kind == GZS_CELL_TEXT;
}

enum gzs_status gzs_where_holds_row(const struct gzs_where *where, bool *holds)
{
	struct gzs_rows *rows = where->rows;
	size_t ambiguous = GZS_NO_COLUMN;
	struct gzs_cell cell;
	*holds = true;
	for (size_t i = 0; *holds && i < where->count; i++) {
		const struct gzs_condition *condition = &where->conditions[i];
		if (tests_tag(condition, rows->schema) && condition->column < rows->row.cell_count) {
			gzs_rows_warn_of_column(rows, condition->column);
			*holds = gzs_condition_holds_field(condition, rows->schema,
							   gzs_rows_field(rows, condition->column), &rows->text);
			GZS_TRY(gzs_buffer_status(&rows->text));
			continue;
		}
		const enum gzs_status status =
			condition->column == GZS_NO_COLUMN ? GZS_OK : gzs_rows_cell(rows, condition->column, &cell);
		if (status == GZS_BAD_ARGUMENT)
			ambiguous = condition->column;
		else
			GZS_TRY(status);
		*holds = condition->column != GZS_NO_COLUMN && gzs_condition_holds(condition, &cell);
	}
	/* An ambiguous cell matters only in a row that all else lets pass. Reading it again fails with the message. */
	return *holds && ambiguous != GZS_NO_COLUMN ? gzs_rows_cell(rows, ambiguous, &cell) : GZS_OK;
}

GZS_INLINE void test_codes_loop(const uint32_t *codes, size_t count, uint32_t code, uint8_t *restrict passes)
{
	for (size_t i = 0; i < count; i++)
		passes[i] = codes[i] == code;
}
GZS_KERNEL_VOID(test_codes, (const uint32_t *codes, size_t count, uint32_t code, uint8_t *passes),
		(codes, count, code, passes))

/* Each string of the dictionary is tested once. A caller may have asked for numbers as text, which are then read. */
static enum gzs_status test_strings(const struct gzs_condition *condition, const struct gzs_batch *batch,
				    struct gzs_work *work, uint8_t *restrict passes)
{
	const struct gzs_array *array = &batch->arrays[condition->column];
	uint8_t *by_code = gzs_arena_take_zeroed(&work->arena, array->dictionary.count + 1, 1);
	if (!by_code)
		return GZS_NO_MEMORY;
	for (size_t code = 0; code < array->dictionary.count; code++) {
		const struct gzs_span string = gzs_dictionary_at(&array->dictionary, code);
		struct gzs_cell cell = {GZS_CELL_TEXT, .text = (const char *)string.at, .text_bytes = string.bytes};
		if (!gzs_condition_is_textual(condition))
			gzs_schema_read_cell(batch->schema, condition->column, string, &cell);
		by_code[code] =
			gzs_condition_holds(condition, &cell) &&
			!(array->as.as_spelled && gzs_schema_is_missing(batch->schema, condition->column, string));
	}
	const uint32_t *codes = array->values;
	const uint8_t *first = memchr(by_code, 1, array->dictionary.count);
	const size_t code = first ? (size_t)(first - by_code) : 0;
	if (first && !memchr(first + 1, 1, array->dictionary.count - code)) {
		test_codes(work->kernels, codes, batch->rows, (uint32_t)code, passes);
		return GZS_OK;
	}
	for (size_t row = 0, rows = batch->rows; row < rows; row++)
		passes[row] = by_code[codes[row]];
	return GZS_OK;
}

/* A NaN is neither below, equal nor above. */
#define DEFINE_TEST(name, type)                                                                                   \
	GZS_INLINE void name##_loop(const type *values, size_t count, type value, unsigned accepts,               \
				    uint8_t *restrict passes)                                                     \
	{                                                                                                         \
		for (size_t i = 0; i < count; i++)                                                                \
			passes[i] = ((values[i] < value ? GZS_BELOW : 0) | (values[i] == value ? GZS_EQUAL : 0) | \
				     (values[i] > value ? GZS_ABOVE : 0)) &                                       \
						    accepts                                                       \
					    ? 1                                                                   \
					    : 0;                                                                  \
	}                                                                                                         \
	GZS_KERNEL_VOID(name, (const type *values, size_t count, type value, unsigned accepts, uint8_t *passes),  \
			(values, count, value, accepts, passes))
DEFINE_TEST(test_integers, int64_t)
DEFINE_TEST(test_doubles, double)

/* Whether the condition's value is exactly one of the array's 64-bit integers or ticks. */
static bool is_among_integers(struct gzs_scalar value, struct gzs_array_type as, int64_t *integer)
{
	*integer = value.as.integer;
	if (as.kind == GZS_CELL_TIME)
		return value.kind == GZS_CELL_TIME &&
		       gzs_instant_to_ticks((struct gzs_instant){value.as.integer, value.nanos}, as.scale, integer);
	return as.type == GZS_I64 && value.kind == GZS_CELL_INTEGER;
}

/* Whether doubles compare as the array's numbers and the condition's value do. Below 2^53 every integer is one. */
static bool suits_doubles(struct gzs_scalar value, struct gzs_array_type as)
{
	if (!gzs_kind_is_number(value.kind) || as.kind == GZS_CELL_TIME)
		return false;
	const double number = gzs_scalar_to_double(value);
	return (number > -0x1p53 && number < 0x1p53) || (value.kind == GZS_CELL_REAL && as.kind == GZS_CELL_REAL);
}

/* What this leaves in `passes` for a null row means nothing. */
static enum gzs_status test_values(const struct gzs_condition *condition, const struct gzs_batch *batch,
				   struct gzs_work *work, uint8_t *passes)
{
	const struct gzs_array *array = &batch->arrays[condition->column];
	int64_t integer;
	if (array->as.kind == GZS_CELL_TEXT)
		return test_strings(condition, batch, work, passes);
	if (is_among_integers(condition->value, array->as, &integer)) {
		test_integers(work->kernels, array->values, batch->rows, integer, condition->accepts, passes);
	} else if (suits_doubles(condition->value, array->as)) {
		double *room = gzs_arena_take(&work->arena, batch->rows, sizeof *room);
		if (!room)
			return GZS_NO_MEMORY;
		const double *values = gzs_array_doubles(array, batch->rows, room);
		const bool rounds = gzs_condition_rounds(condition) && array->as.type != condition->type;
		for (size_t row = 0; rounds && row < batch->rows; row++)
			room[row] = gzs_condition_round(condition, values[row]);
		test_doubles(work->kernels, rounds ? room : values, batch->rows, gzs_scalar_to_double(condition->value),
			     condition->accepts, passes);
	} else {
		for (size_t row = 0; row < batch->rows; row++) {
			struct gzs_cell cell;
			gzs_array_cell(array, row, &cell);
			passes[row] = gzs_condition_holds(condition, &cell);
		}
	}
	return GZS_OK;
}

static enum gzs_status test_array(const struct gzs_condition *condition, const struct gzs_batch *batch,
				  struct gzs_work *work, uint8_t *restrict keep)
{
	const struct gzs_array *array = &batch->arrays[condition->column];
	const size_t rows = batch->rows;
	uint8_t *passes = gzs_arena_take(&work->arena, rows, 1);
	if (!passes)
		return GZS_NO_MEMORY;
	GZS_TRY(test_values(condition, batch, work, passes));
	for (size_t row = 0; array->null_count && row < rows; row++)
		passes[row] &= gzs_array_is_valid(array, row);
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	for (size_t i = 0; i < count; i++)
		passes[misfits[i].row] = gzs_condition_holds(condition, &misfits[i].cell);
	for (size_t row = 0; row < rows; row++)
		keep[row] &= passes[row];
	return GZS_OK;
}

enum gzs_status gzs_where_filter(const struct gzs_where *where, const struct gzs_batch *batch, struct gzs_work *work,
				 uint8_t *keep)
{
	const struct gzs_arena_mark mark = work->arena.top;
	enum gzs_status status = GZS_OK;
	for (size_t i = 0; status == GZS_OK && i < where->count; i++) {
		if (where->conditions[i].column == GZS_NO_COLUMN)
			memset(keep, 0, batch->rows);
		else
			status = test_array(&where->conditions[i], batch, work, keep);
		gzs_arena_release(&work->arena, mark);
	}
	return status;
}
