#include "schema/index.h"

#include "schema/value.h"

static bool has_plain_clock(const struct gzs_schema *schema)
{
	const struct gzs_time_parts *parts = &schema->time_parts;
	return parts->count == 2 && parts->roles[0] == GZS_ROLE_TIME && parts->roles[1] == GZS_ROLE_CLOCK &&
	       schema->columns[parts->columns[1]].is_time && !schema->columns[parts->columns[1]].is_respelled;
}

void gzs_schema_plan_index(const struct gzs_schema *schema, struct gzs_table_plan *plan)
{
	plan->time_column = (uint32_t)(schema->time_column + 1);
	plan->clock_column = has_plain_clock(schema) ? (uint32_t)schema->clock_column + 1 : 0;
}

/* Whether a block's numbers in the time column are read as the encoder read them. */
static bool reads_alike(const struct gzs_schema *schema, const struct gzs_table_plan *plan)
{
	const struct gzs_column *column = &schema->columns[schema->time_column];
	if (schema->syntax.format)
		return schema->has_indexed_key && !column->spelling && !*schema->meaning.missing;
	return plan->time_column == schema->time_column + 1 && column->spelling != GZS_SPELLED_BY_FORMAT &&
	       schema->time_parts.roles[0] != GZS_ROLE_FORMAT && !*schema->meaning.missing && !column->ends_in_clock &&
	       (!column->is_number || !schema->decimal ||
		gzs_schema_decimal(schema, schema->time_column) == plan->dialect.decimal);
}

bool gzs_schema_index_is_exact(const struct gzs_schema *schema, const struct gzs_table_plan *plan)
{
	if (schema->clock == GZS_TIMES_NONE || !reads_alike(schema, plan) ||
	    schema->columns[schema->time_column].spelling)
		return false;
	if (schema->syntax.format)
		return true;
	return has_plain_clock(schema) ? plan->clock_column == schema->clock_column + 1
				       : schema->time_parts.count == 1 && !plan->clock_column;
}

static int64_t start_of_year(int64_t year)
{
	return (int64_t)gzs_date_to_days((struct gzs_date){(unsigned)year, 1, 1}) * GZS_DAY_SECONDS;
}

/* From a range of years, serial days or ticks to one of seconds. */
static bool convert_counts(const struct gzs_schema *schema, int64_t *least, int64_t *most)
{
	const struct gzs_column *column = &schema->columns[schema->time_column];
	struct gzs_instant first;
	struct gzs_instant after;
	if (schema->time_parts.roles[0] == GZS_ROLE_YEAR && *least >= 100 && *least <= *most && *most < 9999) {
		*least = start_of_year(*least);
		*most = start_of_year(*most + 1);
		return true;
	}
	if (!column->spelling || *most == INT64_MAX ||
	    !gzs_column_time_of_count(column, (struct gzs_instant){*least, 0}, 0, &first) ||
	    !gzs_column_time_of_count(column, (struct gzs_instant){*most + 1, 0}, 0, &after))
		return false;
	*least = first.seconds;
	*most = after.seconds;
	return true;
}

/* A head has the range of the first i64 field, as that is stored: in a datetime64's ticks, and with any NaT. */
static bool scale_record_times(const struct gzs_schema *schema, int64_t *least, int64_t *most)
{
	const int64_t tick = schema->time_tick ? schema->time_tick : 1;
	return !schema->is_regrouped && schema->time_column == gzs_layout_time_field(&schema->layout) &&
	       !gzs_column_is_nat(&schema->columns[schema->time_column], (uint64_t)*least) &&
	       !__builtin_mul_overflow(*least, tick, least) && !__builtin_mul_overflow(*most, tick, most);
}

bool gzs_schema_block_times(const struct gzs_schema *schema, const struct gzs_table_plan *plan,
			    const struct gzs_block_head *head, int64_t *least, int64_t *most)
{
	const unsigned kind = head->flags & GZS_TIME_MASK;
	*least = head->time_min;
	*most = head->time_max;
	if (schema->clock == GZS_TIMES_NONE ||
	    (head->kind == GZS_BLOCK_LINES) != (schema->syntax.format != GZS_FORMAT_NONE))
		return false;
	if (!gzs_schema_is_text(schema))
		return kind == GZS_TIME_NUMBER && scale_record_times(schema, least, most);
	if (gzs_schema_index_is_exact(schema, plan))
		return kind == (schema->clock == GZS_TIMES_NUMBERS ? GZS_TIME_NUMBER : GZS_TIME_SECONDS);
	if (!reads_alike(schema, plan) || plan->clock_column || schema->clock != GZS_TIMES_DATES)
		return false;
	if (kind == GZS_TIME_NUMBER ? !convert_counts(schema, least, most)
				    : kind != GZS_TIME_SECONDS || schema->columns[schema->time_column].spelling)
		return false;
	/* A time of day adds up to 25 hours, and its offset or AM may add or take up to a day. */
	const int64_t slack = schema->time_parts.count > 1 ? GZS_DAY_SECONDS : 0;
	const bool may_go_back =
		schema->time_has_zone || schema->time_parts.roles[schema->time_parts.count - 1] == GZS_ROLE_MERIDIEM;
	return !__builtin_sub_overflow(*least, may_go_back ? slack : 0, least) &&
	       !__builtin_add_overflow(*most, (may_go_back ? 2 * slack : slack) + slack / 24, most);
}
