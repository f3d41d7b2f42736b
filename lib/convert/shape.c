/* Fits a table to the writer: makes, drops or rescales its times, and drops values that the format has no place for. */
#include "convert/model.h"

/* What records make of a table follows from how many fields they have. */
static enum gzs_format_times times_of_records(const struct gzs_layout *layout, const struct gzs_point_table *table,
					      bool *only_times)
{
	bool has_time_field = gzs_layout_time_field(layout) < layout->field_count;
	*only_times = table->timed && has_time_field && layout->field_count == 1;
	if (*only_times || (layout->field_count == table->column_count + 1 && (table->timed || has_time_field)))
		return GZS_FORMAT_INTEGERS;
	return has_time_field ? GZS_FORMAT_OPTIONAL : GZS_FORMAT_UNTIMED;
}

static enum gzs_status plan_presence(struct gzs_convert *convert, enum gzs_format_times times)
{
	const struct gzs_parameters *parameters = convert->parameters;
	struct gzs_point_table *table = &convert->table;
	if (times == GZS_FORMAT_UNTIMED) {
		if (table->timed)
			gzs_convert_tell(convert, true, "the target holds values only: the times are left out");
		table->timed = false;
		return GZS_OK;
	}
	if (table->timed || (times == GZS_FORMAT_OPTIONAL && !parameters->start.given && !parameters->step.given))
		return GZS_OK;
	if (!parameters->start.given || !parameters->step.given)
		return gzs_convert_fail(
			convert, GZS_BAD_ARGUMENT, "the input has no times: give%s%s",
			parameters->start.given ? "" : " -p start=", parameters->step.given ? "" : " -p step=");
	convert->plan.generate = table->timed = true;
	table->absolute = table->dates = parameters->start_is_date;
	table->has_clock = parameters->start.value % GZS_DAY_SECONDS || parameters->step.value % GZS_DAY_SECONDS;
	table->unit = table->dates ? GZS_UNIT_S : GZS_UNIT_UNKNOWN;
	return GZS_OK;
}

/* The coarsest unit in which times with the expected fraction are whole. */
static enum gzs_time_unit whole_unit(const struct gzs_point_table *table, enum gzs_time_unit unit)
{
	return unit ? (enum gzs_time_unit)GZS_MIN(unit + (table->time_digits + 2) / 3, GZS_UNIT_NS) : unit;
}

/* `-p unit=` is the unit of whichever side has none of its own. Without it, bare integers pass through. */
static enum gzs_status plan_units(struct gzs_convert *convert, bool as_dates, bool as_text)
{
	struct gzs_point_table *table = &convert->table;
	struct gzs_time_plan *plan = &convert->plan;
	const struct gzs_format *target = convert->options.target;
	enum gzs_time_unit given = convert->parameters->unit;
	plan->from = given && (!table->unit || table->unit_is_guess) ? given : table->unit;
	plan->to = plan->from;
	plan->whole = !as_text;
	if (as_dates && !plan->from)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
					"the unit of the times is not known: give -p unit=s, ms, us or ns");
	if (as_dates)
		plan->to = GZS_UNIT_S;
	else if (plan->from && target->unit && (given || table->absolute))
		plan->to = target->unit;
	else if (given)
		plan->to = given;
	else if (table->dates || (table->absolute && plan->whole))
		plan->to = whole_unit(table, plan->from);
	else if (plan->from && target->unit && plan->from != target->unit && convert->tables == 1)
		gzs_convert_tell(convert, true,
				 "times in %s pass unchanged to %s, which counts %s; -p unit=%s rescales",
				 gzs_time_unit_name(plan->from), target->name, gzs_time_unit_name(target->unit),
				 gzs_time_unit_name(plan->from));
	table->has_clock |= !table->dates;
	table->dates = as_dates;
	table->unit_is_guess &= !given;
	table->unit = plan->to;
	table->step.given &= plan->from == plan->to;
	return GZS_OK;
}

static enum gzs_status plan_times(struct gzs_convert *convert, enum gzs_format_times times)
{
	const struct gzs_format *target = convert->options.target;
	const struct gzs_point_table *table = &convert->table;
	enum gzs_time_style style = convert->parameters->time;
	convert->plan = (struct gzs_time_plan){0};
	GZS_TRY(plan_presence(convert, times));
	if (!table->timed)
		return GZS_OK;
	bool as_text = target->text || (target->holds == GZS_HOLDS_ALL && gzs_stream_holds_text(table));
	bool as_dates = as_text && (style ? style == GZS_TIMES_ISO : table->dates);
	return plan_units(convert, as_dates || times == GZS_FORMAT_DATES, as_text);
}

enum gzs_status gzs_shape_end(struct gzs_convert *convert)
{
	const struct gzs_format *target = convert->options.target;
	if (convert->tables && target->end)
		GZS_TRY(target->end(convert));
	return gzs_buffer_status(&convert->out);
}

enum gzs_status gzs_shape_table(struct gzs_convert *convert, const struct gzs_point_table *table)
{
	const struct gzs_format *target = convert->options.target;
	if (convert->tables && target->holds != GZS_HOLDS_SERIES && target->holds != GZS_HOLDS_ALL)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
					"there are several series: choose one with -p series=%s",
					target->holds == GZS_HOLDS_ONE ? "" : ", or join them with -p shape=");
	GZS_TRY(gzs_shape_end(convert));
	convert->tables++;
	convert->table = *table;
	bool only_times = target->only_times;
	enum gzs_format_times times = target == &gzs_format_records
					      ? times_of_records(&convert->options.layout, table, &only_times)
					      : target->times;
	if (only_times && table->column_count) {
		gzs_convert_tell(convert, true, "the target holds times only: the values are left out");
		convert->table.column_count = 0;
	}
	if (!table->column_count && !only_times && times != GZS_FORMAT_OPTIONAL && target != &gzs_format_records)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT, "the input has no values, which %s needs",
					target->name);
	if (convert->parameters->name && convert->table.column_count == 1 && !table->one_of_many) {
		struct gzs_point_column *named = gzs_arena_take(&convert->arena, 1, sizeof *named);
		if (!named)
			return GZS_NO_MEMORY;
		*named = (struct gzs_point_column){convert->parameters->name, table->columns->unit,
						   .type = table->columns->type, .tag = table->columns->tag};
		convert->table.columns = named;
	}
	GZS_TRY(plan_times(convert, times));
	return target->begin ? target->begin(convert) : GZS_OK;
}

/* False if the time does not fit in 64 bits. */
static bool move_time(struct gzs_convert *convert, struct gzs_instant *time)
{
	struct gzs_time_plan *plan = &convert->plan;
	if (plan->generate) {
		*time = (struct gzs_instant){0};
		if (__builtin_mul_overflow(plan->rows++, convert->parameters->step.value, &time->seconds) ||
		    __builtin_add_overflow(time->seconds, convert->parameters->start.value, &time->seconds))
			return false;
	}
	return plan->from == plan->to ||
	       gzs_instant_to_count(gzs_instant_from_count(*time, plan->from), plan->to, time);
}

enum gzs_status gzs_shape_row(struct gzs_convert *convert, const struct gzs_point_row *row)
{
	struct gzs_point_row moved = *row;
	convert->row = row->number;
	if (!move_time(convert, &moved.time))
		return gzs_convert_loss(convert, "the time is out of range for 64 bits");
	if (convert->plan.whole && moved.time.nanos) {
		const char *unit = gzs_time_unit_name(convert->plan.to);
		GZS_TRY(gzs_convert_loss(convert, "the time is not a whole number of %s%s", unit ? unit : "its unit",
					 convert->options.target->unit && unit ? ""
									       : " (see -p unit= and --time-unit)"));
	}
	GZS_TRY(convert->options.target->row(convert, &moved));
	return gzs_convert_drain(convert);
}
