/* Fits a table to the writer: makes, drops or rescales its times, and drops values that the format has no place for. */
#include "convert/fit.h"

/* What records make of a table follows from how many fields they have. */
static enum gzs_format_times times_of_records(const struct gzs_layout *layout, const struct gzs_schema *table,
					      bool *only_times)
{
	bool has_time_field = gzs_layout_time_field(layout) < layout->field_count;
	*only_times = gzs_is_timed(table) && has_time_field && layout->field_count == 1;
	if (*only_times || (layout->field_count == table->column_count + 1 && (gzs_is_timed(table) || has_time_field)))
		return GZS_FORMAT_INTEGERS;
	return has_time_field ? GZS_FORMAT_OPTIONAL : GZS_FORMAT_UNTIMED;
}

static enum gzs_status plan_presence(struct gzs_convert *convert, enum gzs_format_times times)
{
	const struct gzs_parameters *parameters = convert->parameters;
	struct gzs_schema *table = &convert->schema;
	if (times == GZS_FORMAT_UNTIMED) {
		if (gzs_is_timed(table))
			gzs_convert_tell(convert, true, "the target holds values only: the times are left out");
		table->clock = GZS_TIMES_NONE;
		return GZS_OK;
	}
	if (gzs_is_timed(table) ||
	    (times == GZS_FORMAT_OPTIONAL && !parameters->start.given && !parameters->step.given))
		return GZS_OK;
	if (!parameters->start.given || !parameters->step.given)
		return gzs_convert_fail(
			convert, GZS_BAD_ARGUMENT, "the input has no times: give%s%s",
			parameters->start.given ? "" : " -p start=", parameters->step.given ? "" : " -p step=");
	convert->plan.generate = true;
	convert->origin.absolute = parameters->start_is_date;
	table->clock = parameters->start_is_date ? GZS_TIMES_DATES : GZS_TIMES_NUMBERS;
	table->time_has_clock = parameters->start.value % GZS_DAY_SECONDS || parameters->step.value % GZS_DAY_SECONDS;
	table->time_unit = parameters->start_is_date ? GZS_UNIT_S : GZS_UNIT_UNKNOWN;
	return GZS_OK;
}

/* The coarsest unit in which times with the expected fraction are whole. */
static enum gzs_time_unit whole_unit(const struct gzs_schema *table, enum gzs_time_unit unit)
{
	return unit ? (enum gzs_time_unit)GZS_MIN(unit + (table->time_digits + 2) / 3, GZS_UNIT_NS) : unit;
}

/* `-p unit=` is the unit of whichever side has none of its own. Without it, bare integers pass through. */
static enum gzs_status plan_units(struct gzs_convert *convert, bool as_dates, bool as_text)
{
	struct gzs_schema *table = &convert->schema;
	struct gzs_time_plan *plan = &convert->plan;
	const struct gzs_format *target = convert->options.target;
	enum gzs_time_unit given = convert->parameters->unit;
	plan->from = given && (!table->time_unit || convert->origin.unit_is_guess) ? given : table->time_unit;
	plan->to = plan->from;
	plan->whole = !as_text;
	if (as_dates && !plan->from)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
					"the unit of the times is not known: give -p unit=s, ms, us or ns");
	if (as_dates)
		plan->to = GZS_UNIT_S;
	else if (plan->from && target->unit && (given || convert->origin.absolute))
		plan->to = target->unit;
	else if (given)
		plan->to = given;
	else if (table->clock == GZS_TIMES_DATES || (convert->origin.absolute && plan->whole))
		plan->to = whole_unit(table, plan->from);
	else if (plan->from && target->unit && plan->from != target->unit && convert->tables == 1)
		gzs_convert_tell(convert, true,
				 "times in %s pass unchanged to %s, which counts %s; -p unit=%s rescales",
				 gzs_time_unit_name(plan->from), target->name, gzs_time_unit_name(target->unit),
				 gzs_time_unit_name(plan->from));
	table->time_has_clock |= table->clock != GZS_TIMES_DATES;
	/* Dates may be local, while a count from 1970 is in UTC. */
	table->time_has_zone |= table->clock != GZS_TIMES_DATES && !as_dates && !convert->origin.is_local;
	table->clock = as_dates ? GZS_TIMES_DATES : GZS_TIMES_NUMBERS;
	convert->origin.unit_is_guess &= !given;
	table->time_unit = plan->to;
	convert->origin.step.given &= plan->from == plan->to;
	return GZS_OK;
}

static enum gzs_status plan_times(struct gzs_convert *convert, enum gzs_format_times times)
{
	const struct gzs_format *target = convert->options.target;
	const struct gzs_schema *table = &convert->schema;
	enum gzs_time_style style = convert->parameters->time;
	convert->plan = (struct gzs_time_plan){0};
	GZS_TRY(plan_presence(convert, times));
	if (!gzs_is_timed(table))
		return GZS_OK;
	bool as_text = target->text || (target->holds == GZS_HOLDS_ALL && gzs_is_stored_as_text(table));
	bool as_dates = as_text && (style ? style == GZS_TIMES_ISO : table->clock == GZS_TIMES_DATES);
	convert->plan.may_be_null = target->holds == GZS_HOLDS_TABLE || (target->holds == GZS_HOLDS_ALL && as_text);
	return plan_units(convert, as_dates || times == GZS_FORMAT_DATES, as_text);
}

enum gzs_status gzs_fit_end(struct gzs_convert *convert)
{
	const struct gzs_format *target = convert->options.target;
	if (convert->tables && target->end)
		GZS_TRY(target->end(convert));
	return gzs_buffer_status(&convert->out);
}

static enum gzs_status rename_series(struct gzs_convert *convert)
{
	struct gzs_column *named = gzs_arena_take(&convert->arena, 1, sizeof *named);
	if (!named)
		return GZS_NO_MEMORY;
	*named = *convert->schema.columns;
	named->name = convert->parameters->name;
	convert->schema.columns = named;
	convert->origin.selector = NULL;
	return GZS_OK;
}

enum gzs_status gzs_fit_table(struct gzs_convert *convert, const struct gzs_schema *schema,
			      const struct gzs_origin *origin)
{
	const struct gzs_format *target = convert->options.target;
	if (convert->tables && target->holds != GZS_HOLDS_SERIES && target->holds != GZS_HOLDS_ALL)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
					"there are several series: choose one with -p series=%s",
					target->holds == GZS_HOLDS_ONE ? "" : ", or join them with -p shape=");
	GZS_TRY(gzs_fit_end(convert));
	convert->tables++;
	convert->schema = *schema;
	convert->origin = *origin;
	bool only_times = target->only_times;
	enum gzs_format_times times =
		target->has_layout ? times_of_records(&convert->options.layout, schema, &only_times) : target->times;
	if (only_times && schema->column_count) {
		gzs_convert_tell(convert, true, "the target holds times only: the values are left out");
		convert->schema.column_count = 0;
	}
	if (!schema->column_count && !only_times && times != GZS_FORMAT_OPTIONAL && !target->has_layout)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT, "the input has no values, which %s needs",
					target->name);
	if (convert->parameters->name && convert->schema.column_count == 1 && !origin->one_of_many)
		GZS_TRY(rename_series(convert));
	GZS_TRY(plan_times(convert, times));
	return target->begin ? target->begin(convert) : GZS_OK;
}

/* A column that was chosen twice has one array under two places, whose rows may be moved only once. */
static enum gzs_status drop_rows(const struct gzs_convert *convert, struct gzs_batch *batch, const uint8_t *keep)
{
	size_t count = convert->parameters->columns ? batch->array_count : 0;
	size_t *twins = gzs_arena_take_zeroed(&batch->arena, count + 1, sizeof *twins);
	if (!twins)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++) {
		while (batch->arrays[twins[i]].values != batch->arrays[i].values)
			twins[i]++;
		if (twins[i] < i)
			batch->arrays[i].as.kind = GZS_CELL_MISSING;
	}
	enum gzs_status status = gzs_batch_filter(batch, keep);
	for (size_t i = 0; i < count; i++)
		batch->arrays[i] = batch->arrays[twins[i]];
	return status;
}

enum gzs_status gzs_drop_untimed(struct gzs_convert *convert, struct gzs_batch *batch, bool only_unread)
{
	if (!(only_unread ? batch->time.misfits.size : batch->time.null_count))
		return GZS_OK;
	uint8_t *keep = gzs_arena_take(&batch->arena, batch->rows, 1);
	if (!keep)
		return GZS_NO_MEMORY;
	for (size_t row = 0; row < batch->rows; row++) {
		struct gzs_cell cell;
		gzs_array_cell(&batch->time, row, &cell);
		keep[row] = gzs_array_is_valid(&batch->time, row) || (only_unread && cell.kind == GZS_CELL_MISSING);
		convert->row = gzs_batch_row_number(batch, row);
		if (!keep[row])
			GZS_TRY(gzs_convert_loss(convert, "its time is missing or unreadable"));
	}
	return drop_rows(convert, batch, keep);
}

/* False if the time does not fit in 64 bits. */
static bool move_time(struct gzs_convert *convert, struct gzs_instant *time)
{
	struct gzs_time_plan *plan = &convert->plan;
	if (plan->generate && (__builtin_mul_overflow(plan->rows++, convert->parameters->step.value, &time->seconds) ||
			       __builtin_add_overflow(time->seconds, convert->parameters->start.value, &time->seconds)))
		return false;
	return plan->from == plan->to ||
	       gzs_instant_to_count(gzs_instant_from_count(*time, plan->from), plan->to, time);
}

static enum gzs_status move_times(struct gzs_convert *convert, struct gzs_batch *batch)
{
	const char *unit = gzs_time_unit_name(convert->plan.to);
	uint8_t *keep = gzs_arena_take(&batch->arena, batch->rows + 1, 1);
	if (convert->plan.generate) {
		batch->time.as = (struct gzs_array_type){.kind = GZS_CELL_INTEGER, .type = GZS_I64};
		batch->time.values = gzs_arena_take_zeroed(&batch->arena, batch->rows + 1, sizeof(int64_t));
	}
	if (!keep || !batch->time.values)
		return GZS_NO_MEMORY;
	for (size_t row = 0; row < batch->rows; row++) {
		struct gzs_instant time = gzs_batch_time(batch, row);
		convert->row = gzs_batch_row_number(batch, row);
		keep[row] = move_time(convert, &time);
		if (!keep[row])
			GZS_TRY(gzs_convert_loss(convert, "the time is out of range for 64 bits"));
		else if (convert->plan.whole && time.nanos)
			GZS_TRY(gzs_convert_loss(
				convert, "the time is not a whole number of %s%s", unit ? unit : "its unit",
				convert->options.target->unit && unit ? "" : " (see -p unit= and --time-unit)"));
		GZS_TRY(gzs_put_instant(batch, row, time));
	}
	return drop_rows(convert, batch, keep);
}

enum gzs_status gzs_fit_batch(struct gzs_convert *convert, struct gzs_batch *batch)
{
	const struct gzs_format *target = convert->options.target;
	const struct gzs_time_plan *plan = &convert->plan;
	batch->schema = &convert->schema;
	if (gzs_is_timed(&convert->schema))
		GZS_TRY(gzs_drop_untimed(convert, batch, plan->may_be_null));
	if (plan->generate || plan->from != plan->to || (plan->whole && batch->nanos))
		GZS_TRY(move_times(convert, batch));
	if (!batch->rows)
		return GZS_OK;
	return target->write ? target->write(convert, batch) : gzs_convert_rows(convert, batch, target->row);
}
