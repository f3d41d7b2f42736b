#include "query/groups.h"

#include "convert/csv_text.h"
#include "query/batches.h"
#include "scan/rows_state.h"
#include "scan/scalar.h"
#include "schema/value.h"
#include "text/double.h"

#include <stdio.h>
#include <stdlib.h>

/* The most entries that a cache is cleared of for each batch. */
#define CACHE_MAX_BITS 18
#define CACHE_MIN_BITS 10

/* CSV, such as an earlier roll-up, may have a guard against formulas. Left on, it would get a second. */
static struct gzs_span unguard(const struct gzs_schema *schema, size_t column, struct gzs_span text)
{
	return gzs_column_may_be_guarded(schema, column) ? gzs_csv_unguard(text) : text;
}

char *gzs_column_title(const struct gzs_schema *schema, size_t column)
{
	char title[32];
	snprintf(title, sizeof title, "column %zu", column + 1);
	const char *name = schema->columns[column].name;
	return strdup(name ? (const char *)unguard(schema, column, gzs_span_of(name)).at : title);
}

enum gzs_status gzs_groups_add_column(struct gzs_groups *groups, const struct gzs_schema *schema, size_t column)
{
	if (gzs_groups_have_column(groups, schema->columns[column].id))
		return GZS_OK;
	if (groups->column_count == GZS_GROUP_MAX_COLUMNS)
		return GZS_OVER_LIMIT;
	char *name = gzs_column_title(schema, column);
	if (!name)
		return GZS_NO_MEMORY;
	groups->columns[groups->column_count++] = (struct gzs_group_column){schema->columns[column].id, name, column};
	return GZS_OK;
}

enum gzs_status gzs_groups_add_columns(struct gzs_groups *groups, struct gzs_rows *rows, const char *list)
{
	struct gzs_buffer indexes = {0};
	char message[GZS_SCHEMA_MESSAGE_BYTES];
	enum gzs_status status = gzs_schema_find_columns(rows->schema, list, &indexes, message);
	/* The message starts with the name of the option that most lists come from. */
	if (status == GZS_BAD_ARGUMENT)
		gzs_rows_fail(rows, status, "--group%s", message + strcspn(message, ":"));
	for (size_t i = 0; status == GZS_OK && i < indexes.size / sizeof(uint32_t); i++)
		status = gzs_groups_add_column(groups, rows->schema, (size_t)gzs_word_get(indexes.data, 4, i));
	gzs_buffer_free(&indexes);
	groups->as_spelled = true;
	if (status == GZS_OVER_LIMIT)
		return gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "--group takes at most %d columns", GZS_GROUP_MAX_COLUMNS);
	return status;
}

/* The versions 1.1 and 1.10 are two tags, unless the column is said to hold numbers. */
static bool keeps_decimals(const struct gzs_groups *groups, const struct gzs_schema *schema, size_t column)
{
	return groups->as_spelled && gzs_schema_is_text(schema) && !schema->columns[column].stated;
}

void gzs_groups_bind(struct gzs_groups *groups, const struct gzs_schema *schema, struct gzs_scan_plan *plan)
{
	for (struct gzs_group_column *column = groups->columns; column < groups->columns + groups->column_count;
	     column++) {
		column->place = gzs_schema_find_id(schema, column->id);
		if (column->place == GZS_NO_COLUMN)
			continue;
		struct gzs_array_type *type = &plan->types[column->place];
		const bool is_read = type->kind != GZS_CELL_MISSING;
		if (keeps_decimals(groups, schema, column->place) &&
		    schema->columns[column->place].kind == GZS_CELL_REAL) {
			*type = (struct gzs_array_type){GZS_CELL_TEXT, GZS_F64, .as_spelled = true};
			if (is_read)
				gzs_plan_read(plan, schema, column->place);
			continue;
		}
		gzs_plan_read(plan, schema, column->place);
		type->as_spelled = groups->as_spelled && type->kind == GZS_CELL_TEXT;
	}
}

bool gzs_groups_have_column(const struct gzs_groups *groups, size_t id)
{
	for (size_t i = 0; i < groups->column_count; i++)
		if (groups->columns[i].id == id)
			return true;
	return false;
}

void gzs_groups_free(struct gzs_groups *groups)
{
	for (size_t i = 0; i < groups->column_count; i++)
		free(groups->columns[i].name);
	gzs_dictionary_free(&groups->keys);
	gzs_buffer_free(&groups->numbers);
	gzs_buffer_free(&groups->key);
	gzs_buffer_free(&groups->cache);
	*groups = (struct gzs_groups){0};
}

/* 5 and 5.0 are one tag, whichever type their tables give the column. */
static struct gzs_span spell(const struct gzs_cell *cell, const struct gzs_column *column, char *text)
{
	const bool is_narrow = column->type == GZS_F32 || column->type == GZS_F16;
	uint64_t bits;
	size_t bytes = 0;
	if (cell->kind == GZS_CELL_TEXT)
		return (struct gzs_span){(const uint8_t *)cell->text, cell->text_bytes};
	if (cell->kind == GZS_CELL_TIME) {
		const size_t start = column->has_date ? 0 : sizeof "1970-01-01";
		bytes = gzs_instant_print(cell->as.time, text);
		return (struct gzs_span){(const uint8_t *)text + start, bytes - GZS_MIN(start, bytes)};
	}
	if (cell->kind == GZS_CELL_UNSIGNED)
		bytes = gzs_format_word(text, GZS_U64, cell->as.large);
	else if (cell->kind && cell->number == 0)
		bytes = gzs_format_word(text, GZS_I64, 0);
	else if (cell->kind && gzs_cell_fits(cell, (struct gzs_array_type){GZS_CELL_INTEGER, .type = GZS_I64}, &bits))
		bytes = gzs_format_word(text, GZS_I64, bits);
	else if (cell->kind)
		bytes = gzs_format_word(text, is_narrow ? column->type : GZS_F64,
					is_narrow ? cell->bits : gzs_f64_bits(cell->as.real));
	return (struct gzs_span){(const uint8_t *)text, bytes};
}

/* Gives a number that was spelled in `text` the zeros back that ended its fraction in the input. */
static size_t pad_fraction(const struct gzs_schema *schema, size_t column, const struct gzs_cell *cell, char *text,
			   size_t bytes)
{
	const struct gzs_span field = {(const uint8_t *)cell->text, cell->text_bytes};
	const char *point = memchr(text, '.', bytes), *ambiguity = NULL;
	struct gzs_number number;
	if (!point || memchr(text, 'e', bytes) || !gzs_schema_read_number(schema, column, field, &number, &ambiguity))
		return bytes;
	while (!number.exponent_letter && (size_t)(text + bytes - point) <= number.decimals &&
	       bytes < GZS_NUMBER_TEXT_BYTES)
		text[bytes++] = '0';
	return bytes;
}

static struct gzs_span tag_at(const struct gzs_groups *groups, const struct gzs_batch *batch, size_t column, size_t row,
			      char *text)
{
	const struct gzs_schema *schema = batch->schema;
	const struct gzs_column *about = &schema->columns[column];
	struct gzs_cell cell;
	gzs_array_cell(&batch->arrays[column], row, &cell);
	if (cell.kind == GZS_CELL_TEXT && batch->arrays[column].as.kind == GZS_CELL_TEXT &&
	    about->kind == GZS_CELL_REAL) {
		struct gzs_cell number;
		gzs_schema_read_cell(schema, column, (struct gzs_span){(const uint8_t *)cell.text, cell.text_bytes},
				     &number);
		cell = number.kind == GZS_CELL_TEXT ? cell : number;
	}
	struct gzs_span tag = spell(&cell, about, text);
	if (cell.kind == GZS_CELL_REAL && cell.text_bytes && keeps_decimals(groups, schema, column))
		tag.bytes = pad_fraction(schema, column, &cell, text, tag.bytes);
	return unguard(schema, column, tag);
}

/* The general way, for one row. The two below remember what it gives. */
static enum gzs_status look_up(struct gzs_groups *groups, const struct gzs_batch *batch, size_t row, uint32_t *number)
{
	gzs_buffer_clear(&groups->key);
	for (size_t i = 0; i < groups->column_count; i++) {
		const size_t place = groups->columns[i].place;
		char text[GZS_MAX(GZS_NUMBER_TEXT_BYTES, GZS_TIME_MAX_BYTES + 1)];
		const struct gzs_span tag =
			place == GZS_NO_COLUMN ? (struct gzs_span){0} : tag_at(groups, batch, place, row, text);
		gzs_buffer_put(&groups->key, &(uint32_t){(uint32_t)tag.bytes}, sizeof(uint32_t));
		gzs_buffer_put(&groups->key, tag.at, tag.bytes);
	}
	GZS_TRY(gzs_buffer_status(&groups->key));
	return gzs_dictionary_add(&groups->keys, (struct gzs_span){groups->key.data, groups->key.size}, number);
}

static uint32_t *empty_cache(struct gzs_groups *groups, size_t entries)
{
	gzs_buffer_clear(&groups->cache);
	void *cache = gzs_buffer_reserve(&groups->cache, entries * sizeof(uint32_t));
	return cache ? memset(cache, 0xff, entries * sizeof(uint32_t)) : NULL;
}

/* For columns of text alone. The codes of a row's strings, as the digits of one number, are its place in the cache. */
static enum gzs_status assign_by_codes(struct gzs_groups *groups, const struct gzs_batch *batch,
				       const struct gzs_array *const *arrays, size_t count, size_t combinations,
				       uint32_t *numbers)
{
	uint32_t *cache = empty_cache(groups, combinations);
	const size_t rows = batch->rows;
	if (!cache)
		return GZS_NO_MEMORY;
	const bool is_plain = count == 1 && !arrays[0]->null_count;
	const uint32_t *places = is_plain ? arrays[0]->values : memset(numbers, 0, rows * sizeof *numbers);
	for (size_t i = 0; !is_plain && i < count; i++) {
		const uint32_t *codes = arrays[i]->values;
		const uint32_t missing = (uint32_t)arrays[i]->dictionary.count;
		for (size_t row = 0; row < rows; row++)
			numbers[row] = numbers[row] * (missing + 1) + codes[row];
		for (size_t row = 0; arrays[i]->null_count && row < rows; row++)
			numbers[row] += gzs_array_is_valid(arrays[i], row) ? 0 : missing;
	}
	for (size_t row = 0; row < rows; row++) {
		for (uint32_t known; row < rows && (known = cache[places[row]]) != UINT32_MAX; row++)
			numbers[row] = known;
		if (row < rows) {
			GZS_TRY(look_up(groups, batch, row, &cache[places[row]]));
			numbers[row] = cache[places[row]];
		}
	}
	return GZS_OK;
}

GZS_INLINE uint64_t word_at(const struct gzs_array *array, size_t row)
{
	return gzs_word_get(array->values, gzs_array_width(array->as), row);
}

static bool are_alike(const struct gzs_array *const *arrays, size_t count, size_t a, size_t b)
{
	for (size_t i = 0; i < count; i++) {
		const bool valid = gzs_array_is_valid(arrays[i], a);
		if (word_at(arrays[i], a) != word_at(arrays[i], b) || valid != gzs_array_is_valid(arrays[i], b) ||
		    (!valid && arrays[i]->misfits.size))
			return false;
	}
	return true;
}

/* The cache has, by the hash of a row's values, an earlier row that may have the same. */
static enum gzs_status assign_by_hash(struct gzs_groups *groups, const struct gzs_batch *batch,
				      const struct gzs_array *const *arrays, size_t count, uint32_t *numbers)
{
	const unsigned bits = GZS_MIN(GZS_MAX(gzs_bit_length(groups->keys.count) + 4, CACHE_MIN_BITS), CACHE_MAX_BITS);
	uint32_t *cache = empty_cache(groups, (size_t)1 << bits);
	if (!cache)
		return GZS_NO_MEMORY;
	for (uint32_t row = 0; row < batch->rows; row++) {
		uint64_t hash = 0;
		for (size_t i = 0; i < count; i++)
			hash = (hash ^ word_at(arrays[i], row)) * UINT64_C(0x9e3779b97f4a7c15);
		uint32_t *entry = &cache[hash >> (64 - bits)];
		if (*entry != UINT32_MAX && are_alike(arrays, count, *entry, row))
			numbers[row] = numbers[*entry];
		else
			GZS_TRY(look_up(groups, batch, row, &numbers[row]));
		*entry = row;
	}
	return GZS_OK;
}

enum gzs_status gzs_groups_assign(struct gzs_groups *groups, const struct gzs_batch *batch, const uint32_t **numbers)
{
	const struct gzs_array *arrays[GZS_GROUP_MAX_COLUMNS];
	const uint64_t too_many = UINT64_C(1) << CACHE_MAX_BITS;
	uint64_t combinations = 1;
	size_t count = 0;
	*numbers = NULL;
	if (!groups->column_count)
		return GZS_OK;
	gzs_buffer_clear(&groups->numbers);
	void *room = gzs_buffer_reserve(&groups->numbers, batch->rows * sizeof **numbers);
	if (!(*numbers = room))
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < groups->column_count; i++) {
		if (groups->columns[i].place == GZS_NO_COLUMN)
			continue;
		const struct gzs_array *array = arrays[count++] = &batch->arrays[groups->columns[i].place];
		combinations *= array->as.kind == GZS_CELL_TEXT ? array->dictionary.count + 1 : too_many;
		combinations = GZS_MIN(combinations, too_many);
	}
	return combinations < too_many ? assign_by_codes(groups, batch, arrays, count, (size_t)combinations, room)
				       : assign_by_hash(groups, batch, arrays, count, room);
}

static struct gzs_span take_tag(struct gzs_span *key)
{
	uint32_t bytes;
	memcpy(&bytes, key->at, sizeof bytes);
	*key = gzs_span_after(*key, sizeof bytes + bytes);
	return (struct gzs_span){key->at - bytes, bytes};
}

struct gzs_span gzs_groups_tag(const struct gzs_groups *groups, size_t group, size_t column)
{
	struct gzs_span key = gzs_dictionary_at(&groups->keys, group);
	while (column--)
		take_tag(&key);
	return take_tag(&key);
}

/* Adds each group's key without one of its tags. */
static enum gzs_status omit_tag(struct gzs_groups *groups, size_t column, struct gzs_dictionary *keys)
{
	struct gzs_buffer *key = &groups->key;
	for (uint32_t group = 0, code; group < groups->keys.count && keys->count == group; group++) {
		const struct gzs_span whole = gzs_dictionary_at(&groups->keys, group);
		const struct gzs_span tag = gzs_groups_tag(groups, group, column);
		const size_t start = (size_t)(tag.at - whole.at);
		gzs_buffer_clear(key);
		gzs_buffer_put(key, whole.at, start - sizeof(uint32_t));
		gzs_buffer_put(key, tag.at + tag.bytes, whole.bytes - start - tag.bytes);
		GZS_TRY(gzs_buffer_status(key));
		GZS_TRY(gzs_dictionary_add(keys, (struct gzs_span){key->data, key->size}, &code));
	}
	return GZS_OK;
}

enum gzs_status gzs_groups_reduce(struct gzs_groups *groups)
{
	for (size_t column = groups->column_count; column-- && groups->column_count > 1;) {
		struct gzs_dictionary keys = {0};
		const enum gzs_status status = omit_tag(groups, column, &keys);
		const bool is_spare = status == GZS_OK && keys.count == groups->keys.count;
		gzs_dictionary_free(is_spare ? &groups->keys : &keys);
		GZS_TRY(status);
		if (!is_spare)
			continue;
		groups->keys = keys;
		free(groups->columns[column].name);
		memmove(&groups->columns[column], &groups->columns[column + 1],
			(--groups->column_count - column) * sizeof *groups->columns);
	}
	return GZS_OK;
}

struct sorted {
	struct gzs_span key;
	uint32_t number;
};

static struct gzs_scalar number_in(struct gzs_span tag)
{
	struct gzs_number number;
	struct gzs_cell cell = {0};
	if (gzs_number_parse(tag, '.', &number))
		gzs_cell_from_number(&number, &cell);
	return gzs_scalar_of_cell(&cell);
}

static int compare_tags(struct gzs_span a, struct gzs_span b)
{
	if (!a.bytes || !b.bytes)
		return (a.bytes > 0) - (b.bytes > 0);
	const struct gzs_scalar x = number_in(a);
	const struct gzs_scalar y = number_in(b);
	int order = x.kind && y.kind ? gzs_scalar_compare(x, y) : !x.kind - !y.kind;
	order = order ? order : memcmp(a.at, b.at, GZS_MIN(a.bytes, b.bytes));
	return order ? order : (a.bytes > b.bytes) - (a.bytes < b.bytes);
}

static int compare_keys(const void *first, const void *second)
{
	struct gzs_span a = ((const struct sorted *)first)->key;
	struct gzs_span b = ((const struct sorted *)second)->key;
	int order = 0;
	while (!order && a.bytes)
		order = compare_tags(take_tag(&a), take_tag(&b));
	return order;
}

uint32_t *gzs_groups_sort(const struct gzs_groups *groups)
{
	const size_t count = groups->keys.count;
	struct sorted *sorted = calloc(count + 1, sizeof *sorted);
	uint32_t *numbers = sorted ? calloc(count + 1, sizeof *numbers) : NULL;
	for (uint32_t i = 0; numbers && i < count; i++)
		sorted[i] = (struct sorted){gzs_dictionary_at(&groups->keys, i), i};
	if (numbers)
		qsort(sorted, count, sizeof *sorted, compare_keys);
	for (size_t i = 0; numbers && i < count; i++)
		numbers[i] = sorted[i].number;
	free(sorted);
	return numbers;
}
