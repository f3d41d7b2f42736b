#include "inspect/content.h"

#include "inspect/storage.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Neither 2^64 numbers below the first, nor as many others times the second, can overflow a sum. */
#define HUGE_NUMBER 0x1p900
#define HUGE_SCALE 0x1p-128
#define SHOWN_BYTES 40

void gzs_content_free(struct gzs_content *content)
{
	for (size_t i = 0; i < content->column_count; i++)
		free(content->columns[i].name);
	free(content->columns);
}

static const char *type_name(const struct gzs_schema *table, const struct gzs_column *column)
{
	if (table->layout.kind == GZS_LAYOUT_RECORDS)
		return gzs_type_name(column->type);
	if (gzs_kind_is_number(column->kind))
		return column->kind == GZS_CELL_REAL ? "float" : "int";
	return column->kind == GZS_CELL_TIME ? "time" : "text";
}

static bool same(const char *a, const char *b)
{
	return a && b && strcmp(a, b) == 0;
}

/* In text, one decimal among integers makes a column of floats. */
static const char *common_type(const char *a, const char *b)
{
	if ((same(a, "int") && same(b, "float")) || (same(a, "float") && same(b, "int")))
		return "float";
	return same(a, b) ? a : NULL;
}

static void add_type(struct gzs_content_column *column, bool is_new, const struct gzs_schema *table,
		     const struct gzs_column *about)
{
	if (!is_new && about->is_blank)
		return;
	const char *type = type_name(table, about);
	column->type = is_new || column->is_blank ? type : common_type(column->type, type);
	column->is_blank = about->is_blank;
	column->style = !about->has_date ? GZS_AS_CLOCK : about->has_zone ? GZS_AS_UTC : GZS_AS_DATE;
}

enum gzs_status gzs_content_add_table(struct gzs_content *content, const struct gzs_schema *table)
{
	if (!table || table->serial == content->serial)
		return GZS_OK;
	size_t known = content->column_count;
	GZS_TRY(gzs_array_extend((void *)&content->columns, &content->column_count, table->column_count,
				 sizeof *content->columns));
	content->serial = table->serial;
	if (table->differs_from_array && !content->warning[0])
		snprintf(content->warning, sizeof content->warning,
			 "rows and columns are shown as they are coded, which is not as the .npy header has them");
	content->time_column = table->clock == GZS_TIMES_NONE ? 0 : table->time_column + 1;
	content->time_unit = table->clock == GZS_TIMES_NUMBERS ? table->time_unit : GZS_UNIT_UNKNOWN;
	content->value_column = 0;
	for (size_t i = table->column_count; i-- > 0;) {
		struct gzs_content_column *column = &content->columns[i];
		const char *name = table->columns[i].name;
		if (gzs_column_has_values(table, i))
			content->value_column = i + 1;
		add_type(column, i >= known, table, &table->columns[i]);
		if (i >= known && name) {
			column->name = strdup(name);
			if (!column->name)
				return GZS_NO_MEMORY;
		} else if (name && !same(name, column->name)) {
			free(column->name);
			column->name = NULL;
		}
	}
	return GZS_OK;
}

/* Both are numbers, or both times. */
static bool is_less(const struct gzs_cell *a, const struct gzs_cell *b)
{
	if (a->number != b->number || a->kind == GZS_CELL_REAL || b->kind == GZS_CELL_REAL)
		return a->number < b->number;
	if (a->kind == GZS_CELL_TIME)
		return gzs_instant_before(a->as.time, b->as.time);
	if (a->kind != b->kind)
		return a->kind == GZS_CELL_INTEGER;
	return a->kind == GZS_CELL_INTEGER ? a->as.integer < b->as.integer : a->as.large < b->as.large;
}

/* Neumaier's summation: the rounding error of each addition is kept beside the sum. */
static void add_to_sum(struct gzs_content_column *column, double number)
{
	column->finite++;
	if (fabs(number) >= HUGE_NUMBER) {
		column->huge_sum += number * HUGE_SCALE;
		return;
	}
	double sum = column->sum + number;
	column->sum_error +=
		fabs(column->sum) >= fabs(number) ? column->sum - sum + number : number - sum + column->sum;
	column->sum = sum;
}

double gzs_content_mean(const struct gzs_content_column *column)
{
	double count = (double)column->finite;
	return (column->sum + column->sum_error) / count + column->huge_sum / count / HUGE_SCALE;
}

static void add_cell(struct gzs_content_column *column, const struct gzs_column *about, const struct gzs_cell *cell)
{
	bool is_time = cell->kind == GZS_CELL_TIME, first = column->least.cell.kind == GZS_CELL_MISSING;
	if (about->kind == GZS_CELL_TEXT || (about->is_blank && cell->kind == GZS_CELL_TEXT)) {
		column->missing += cell->kind == GZS_CELL_MISSING;
		return;
	}
	if (cell->kind == GZS_CELL_MISSING || cell->kind == GZS_CELL_TEXT ||
	    (!first && is_time != (column->least.cell.kind == GZS_CELL_TIME))) {
		column->missing++;
		return;
	}
	if (first || is_less(cell, &column->least.cell))
		column->least = (struct gzs_extreme){*cell, about->type};
	if (first || is_less(&column->most.cell, cell))
		column->most = (struct gzs_extreme){*cell, about->type};
	if (!is_time && isfinite(cell->number))
		add_to_sum(column, cell->number);
}

/* What cannot be read without an option is left out, and noted: the rest of a summary is still worth having. */
static enum gzs_status allow_doubt(struct gzs_content *content, const struct gzs_rows *rows, enum gzs_status status)
{
	if (status != GZS_BAD_ARGUMENT)
		return status;
	if (!content->doubt[0])
		snprintf(content->doubt, sizeof content->doubt, "%s", gzs_rows_message(rows));
	return GZS_OK;
}

/* A row without a time is an end only as long as no row has had one. */
static enum gzs_status add_ends(struct gzs_content *content, struct gzs_rows *rows, const struct gzs_schema *table)
{
	struct gzs_content_row row = {.style = gzs_time_format_of(table), .time.missing = true};
	if (content->time_column || (table->time_is_in_doubt && !content->doubt[0]))
		GZS_TRY(allow_doubt(content, rows, gzs_rows_time(rows, &row.time)));
	const bool had_time = content->has_rows && !content->first.time.missing;
	if (row.time.missing && had_time && content->time_column && !content->doubt[0])
		return GZS_OK;
	row.is_date = gzs_time_is_date(table, &row.time);
	if (content->value_column) {
		row.value.type = table->columns[content->value_column - 1].type;
		GZS_TRY(allow_doubt(content, rows, gzs_rows_cell(rows, content->value_column - 1, &row.value.cell)));
	}
	if (!content->has_rows || (!had_time && !row.time.missing && !content->doubt[0]))
		content->first = row;
	content->last = row;
	content->has_rows = true;
	return GZS_OK;
}

static void note_text(struct gzs_content *content, const struct gzs_data_row *row, size_t column,
		      const struct gzs_cell *cell)
{
	snprintf(content->warning, sizeof content->warning,
		 "row %" PRIu64 ", column %zu: '%.*s' is text among values; such cells count as missing", row->number,
		 column + 1, (int)GZS_MIN(cell->text_bytes, SHOWN_BYTES), cell->text);
}

/* Blocks that are not coded by column do not say which columns have fractions, but all their rows come by. */
static void find_fractions(struct gzs_content *content, struct gzs_rows *rows, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct gzs_cell cell;
		if (same(content->columns[i].type, "int") && gzs_rows_cell(rows, i, &cell) == GZS_OK &&
		    cell.kind == GZS_CELL_REAL)
			content->columns[i].type = "float";
	}
}

enum gzs_status gzs_content_add_row(struct gzs_content *content, struct gzs_rows *rows, const struct gzs_data_row *row,
				    bool statistics)
{
	for (size_t i = 0; statistics && i < row->table->column_count; i++) {
		struct gzs_content_column *column = &content->columns[i];
		if (column->ambiguous)
			continue;
		struct gzs_cell cell;
		enum gzs_status status = gzs_rows_cell(rows, i, &cell);
		GZS_TRY(allow_doubt(content, rows, status));
		column->ambiguous = status != GZS_OK;
		const uint64_t missing = column->missing;
		if (!column->ambiguous)
			add_cell(column, &row->table->columns[i], &cell);
		if (cell.kind == GZS_CELL_TEXT && column->missing > missing && !content->warning[0])
			note_text(content, row, i, &cell);
	}
	find_fractions(content, rows, row->table->column_count);
	return add_ends(content, rows, row->table);
}
