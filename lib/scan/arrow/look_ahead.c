/* Widens the fields until they hold every cell of the inputs. Most stored columns show that without being decoded. */
#include "scan/arrow/fields.h"

struct look {
	struct gzs_arrow_fields *fields;
	struct gzs_pass pass;
	struct gzs_scan_plan *plan;
	bool is_declared; /* the present table was written with types, which all its cells have */
};

static struct gzs_instant instant_of(const struct gzs_batch *batch, size_t row)
{
	const struct gzs_instant time = gzs_batch_time(batch, row);
	return batch->schema->clock == GZS_TIMES_NUMBERS ? gzs_instant_from_count(time, batch->schema->time_unit)
							 : time;
}

bool gzs_arrow_field_ticks(const struct gzs_arrow_field *field, const struct gzs_batch *batch, size_t row,
			   int64_t *ticks)
{
	return gzs_instant_to_ticks(instant_of(batch, row), field->as.scale, ticks);
}

/* An integer among doubles is rounded to the nearest, as every other number there is. */
static bool is_misfit(const struct gzs_arrow_field *field, const struct gzs_cell *cell)
{
	return field->as.type != GZS_F64 || field->as.kind != GZS_CELL_REAL || cell->kind == GZS_CELL_TEXT ||
	       cell->kind == GZS_CELL_TIME;
}

const struct gzs_misfit *gzs_arrow_field_misfit(const struct gzs_arrow_field *field, const struct gzs_batch *batch)
{
	size_t count;
	if (field->place == GZS_NO_COLUMN)
		return NULL;
	const struct gzs_misfit *misfits =
		gzs_array_misfits(field->is_row_time ? &batch->time : &batch->arrays[field->place], &count);
	for (size_t i = 0; i < count; i++)
		if (is_misfit(field, &misfits[i].cell))
			return &misfits[i];
	return NULL;
}

static unsigned scale_of(struct gzs_instant time)
{
	return time.nanos % 1000 ? 9 : time.nanos % 1000000 ? 6 : time.nanos ? 3 : 0;
}

/* The narrowest type that holds both the cell and what `as` holds. */
static struct gzs_array_type widen(struct gzs_array_type as, const struct gzs_cell *cell)
{
	const bool is_whole = as.kind == GZS_CELL_INTEGER || as.kind == GZS_CELL_UNSIGNED;
	if (as.kind == GZS_CELL_TIME && cell->kind == GZS_CELL_TIME && scale_of(cell->as.time) > as.scale)
		return (struct gzs_array_type){GZS_CELL_TIME, GZS_I64, .scale = scale_of(cell->as.time)};
	if (is_whole && cell->kind == GZS_CELL_REAL)
		return (struct gzs_array_type){GZS_CELL_REAL, .type = GZS_F64};
	if (is_whole && as.type == GZS_I64 && cell->kind == GZS_CELL_UNSIGNED)
		return (struct gzs_array_type){GZS_CELL_UNSIGNED, .type = GZS_U64};
	return (struct gzs_array_type){GZS_CELL_TEXT, .type = GZS_I64};
}

static void take_misfits(struct gzs_arrow_fields *fields, struct gzs_pass *pass, struct gzs_arrow_field *field,
			 const struct gzs_array *array)
{
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	for (size_t i = 0; i < count && field->as.kind != GZS_CELL_TEXT; i++) {
		const struct gzs_cell *cell = &misfits[i].cell;
		uint64_t bits;
		if (cell->ambiguity || !is_misfit(field, cell) || gzs_cell_fits(cell, field->as, &bits))
			continue;
		const struct gzs_array_type wider = widen(field->as, cell);
		if (field->is_stated && wider.kind != GZS_CELL_TIME && wider.kind != GZS_CELL_UNSIGNED)
			continue;
		if (wider.kind == GZS_CELL_TEXT && !field->is_blank)
			gzs_pass_warn(
				pass,
				"'%s' is taken as text, since it has '%.*s': give --missing if that means no value",
				field->name, (int)GZS_MIN(cell->text_bytes, 40), cell->text);
		field->as = wider;
		field->declared = (struct gzs_declaration){0};
		fields->has_changed = true;
		/* Earlier cells may not fit these. */
		fields->needs_another_look |= wider.type == GZS_U64 || wider.scale == GZS_TIME_MAX_SCALE;
	}
}

/* Makes a widened field's array, from one whose values and misfits say all that is needed. Returns whether they do. */
static bool recast(struct gzs_batch *batch, struct gzs_array *array, struct gzs_array_type as)
{
	size_t count;
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &count);
	const bool to_text = as.kind == GZS_CELL_TEXT && array->null_count == batch->rows;
	void *values = gzs_arena_take_zeroed(&batch->arena, batch->rows, gzs_array_width(as));
	if (!values || (as.kind != GZS_CELL_REAL && !to_text))
		return false;
	if (!to_text)
		gzs_array_doubles(array, batch->rows, values);
	array->values = values;
	array->as = as;
	for (size_t i = 0; i < count; i++) {
		const struct gzs_cell *cell = &misfits[i].cell;
		const struct gzs_span text = {(const uint8_t *)cell->text, cell->text_bytes};
		if (to_text != (cell->kind == GZS_CELL_TEXT) ||
		    (to_text && gzs_batch_put_string(array, misfits[i].row, text) != GZS_OK))
			return false;
		array->validity[misfits[i].row / 8] |= (uint8_t)(1U << misfits[i].row % 8);
	}
	array->null_count -= count;
	array->misfits.size = 0;
	return true;
}

bool gzs_arrow_fields_widen_for(struct gzs_arrow_fields *fields, struct gzs_pass *pass, struct gzs_batch *batch)
{
	size_t count;
	struct gzs_arrow_field *list = gzs_arrow_fields_of(fields, &count);
	for (struct gzs_arrow_field *field = list; count--; field++) {
		if (field->is_row_time || field->place == GZS_NO_COLUMN)
			continue;
		struct gzs_array *array = &batch->arrays[field->place];
		take_misfits(fields, pass, field, array);
		if ((field->as.kind != array->as.kind || field->as.scale != array->as.scale) &&
		    !recast(batch, array, field->as))
			return false;
	}
	return true;
}

static void take_times(struct look *look, struct gzs_arrow_field *field, const struct gzs_batch *batch)
{
	if (!field->checks_time && batch->arrays[field->place].misfits.size)
		field->checks_time = look->fields->needs_another_look = true;
	const struct gzs_schema *schema = batch->schema;
	unsigned scale = schema->clock == GZS_TIMES_NUMBERS ? gzs_time_unit_scale(schema->time_unit) : 0;
	for (size_t row = 0; batch->nanos && row < batch->rows; row++)
		if (gzs_array_is_valid(&batch->time, row))
			scale = GZS_MAX(scale, scale_of(instant_of(batch, row)));
	look->fields->has_changed |= scale > field->as.scale;
	field->as.scale = GZS_MAX(scale, field->as.scale);
}

static enum gzs_status see_table(void *context, struct gzs_rows *rows, const struct gzs_schema *schema,
				 struct gzs_scan_plan *plan)
{
	struct look *look = context;
	size_t count;
	GZS_TRY(gzs_arrow_fields_match(look->fields, rows, schema, plan));
	struct gzs_arrow_field *list = gzs_arrow_fields_of(look->fields, &count);
	look->is_declared = true;
	plan->misfits_only = true;
	plan->with_time = false;
	for (size_t i = 0; i < count; i++) {
		struct gzs_arrow_field *field = &list[i];
		if (field->place == GZS_NO_COLUMN)
			continue;
		look->is_declared &= field->declared.format != NULL;
		field->checks_time |= field->is_row_time && schema->clock != GZS_TIMES_NUMBERS;
		plan->with_time |= field->checks_time;
		/* Whole epoch numbers are no finer than their unit. */
		if (field->is_row_time && !field->checks_time)
			plan->types[field->place] = (struct gzs_array_type){GZS_CELL_INTEGER, .type = GZS_I64};
		if (field->as.kind == GZS_CELL_TEXT)
			plan->types[field->place].kind = GZS_CELL_MISSING;
	}
	return GZS_OK;
}

static bool skips_block(void *context, struct gzs_reader *reader)
{
	(void)reader;
	return ((const struct look *)context)->is_declared;
}

static enum gzs_status look_once(struct look *look, struct gzs_caller *caller)
{
	struct gzs_arrow_fields *fields = look->fields;
	const struct gzs_scan_options *given = &fields->scan->options;
	const struct gzs_scan_options options = {.reading = given->reading,
						 .threads = given->threads,
						 .memory_limit = given->memory_limit,
						 .allow_ambiguity = true,
						 .on_table = see_table,
						 .skips_block = skips_block,
						 .context = look};
	struct gzs_batch *batch;
	enum gzs_status status;
	GZS_TRY(gzs_pass_begin(&look->pass, fields->scan, &options, caller));
	look->pass.is_quiet = true;
	fields->tables = 0;
	while ((status = gzs_pass_next(&look->pass, &batch)) == GZS_OK && batch) {
		size_t count;
		struct gzs_arrow_field *list = gzs_arrow_fields_of(fields, &count);
		for (size_t i = 0; i < count; i++) {
			if (list[i].place != GZS_NO_COLUMN && list[i].is_row_time)
				take_times(look, &list[i], batch);
			else if (list[i].place != GZS_NO_COLUMN)
				take_misfits(fields, &look->pass, &list[i], &batch->arrays[list[i].place]);
		}
	}
	fields->bytes = gzs_scanner_report(look->pass.scanner).bytes;
	return status == GZS_NO_MEMORY && !given->memory_limit ? status : GZS_OK;
}

enum gzs_status gzs_arrow_fields_look_ahead(struct gzs_arrow_fields *fields, struct gzs_caller *caller)
{
	struct look look = {.fields = fields};
	enum gzs_status status;
	do {
		fields->needs_another_look = false;
		status = look_once(&look, caller);
		gzs_pass_end(&look.pass);
	} while (status == GZS_OK && fields->needs_another_look);
	fields->is_settled = true;
	return status;
}
