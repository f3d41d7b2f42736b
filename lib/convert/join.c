#include "convert/join.h"

#include "convert/fit.h"
#include "convert/pivot.h"
#include "convert/spool.h"

struct gzs_join {
	struct gzs_schema schema; /* of the present table, as its first part had it */
	struct gzs_origin origin;
	uint64_t input; /* that its last part is in */
	/* If the last part is not the first: for each of the table's columns, its place there or GZS_NO_COLUMN. */
	size_t *places;
	/*
	 * The first table waits if it may grow, or if there are several inputs: only the last can show whether they are
	 * all one table.
	 */
	bool waits;
	struct gzs_spool *spool;
	bool pivots;
};

static bool has_names(const struct gzs_schema *schema)
{
	for (size_t i = 0; i < schema->column_count; i++)
		if (schema->columns[i].name)
			return true;
	return false;
}

static bool same_column(const struct gzs_column *a, const struct gzs_column *b)
{
	return gzs_same_string(a->name, b->name) && gzs_is_tag(a) == gzs_is_tag(b) &&
	       (!a->unit || !b->unit || !strcmp(a->unit, b->unit));
}

/*
 * Fills `places`, marks the part's columns that are `taken`, and returns how many those are. Columns without a name, or
 * with the same name, keep their order.
 */
static size_t match_columns(const struct gzs_schema *table, const struct gzs_schema *part, size_t *places, bool *taken)
{
	size_t first_free = 0;
	size_t matched = 0;
	for (size_t i = 0; i < table->column_count; i++) {
		size_t place = first_free;
		while (place < part->column_count &&
		       (taken[place] || !same_column(&table->columns[i], &part->columns[place])))
			place++;
		places[i] = place < part->column_count ? place : GZS_NO_COLUMN;
		if (place == part->column_count)
			continue;
		taken[place] = true;
		matched++;
		while (first_free < part->column_count && taken[first_free])
			first_free++;
	}
	return matched;
}

/* Appends the part's columns that the table lacks. */
static enum gzs_status grow_table(struct gzs_convert *convert, const struct gzs_schema *part, size_t *places,
				  const bool *taken)
{
	struct gzs_schema *table = &convert->join->schema;
	struct gzs_column *columns =
		gzs_arena_take(&convert->arena, table->column_count + part->column_count, sizeof *columns);
	if (!columns)
		return GZS_NO_MEMORY;
	table->columns = memcpy(columns, table->columns, table->column_count * sizeof *columns);
	for (size_t place = 0; place < part->column_count; place++) {
		if (!taken[place]) {
			places[table->column_count] = place;
			columns[table->column_count++] = part->columns[place];
		}
	}
	return GZS_OK;
}

static bool may_continue(const struct gzs_convert *convert, const struct gzs_schema *part,
			 const struct gzs_origin *origin)
{
	const struct gzs_join *join = convert->join;
	const struct gzs_schema *table = &join->schema;
	return (join->waits || join->input == convert->inputs) && !join->origin.one_of_many && !origin->one_of_many &&
	       has_names(table) && table->clock == part->clock &&
	       (!table->time_unit || !part->time_unit || table->time_unit == part->time_unit) &&
	       table->time_has_zone == part->time_has_zone &&
	       gzs_same_string(join->origin.time_name, origin->time_name);
}

/* Sets `continues` if the part is more of the present table. */
static enum gzs_status continue_table(struct gzs_convert *convert, const struct gzs_schema *part,
				      const struct gzs_origin *origin, bool *continues)
{
	struct gzs_join *join = convert->join;
	if (!may_continue(convert, part, origin))
		return GZS_OK;
	size_t *places =
		gzs_arena_take(&convert->arena, join->schema.column_count + part->column_count, sizeof *places);
	bool *taken = gzs_arena_take_zeroed(&convert->arena, part->column_count + 1, sizeof *taken);
	if (!places || !taken)
		return GZS_NO_MEMORY;
	size_t matched = match_columns(&join->schema, part, places, taken);
	bool grows = join->waits && join->origin.may_grow && origin->may_grow;
	*continues = grows || (matched == part->column_count && matched == join->schema.column_count);
	if (!*continues)
		return GZS_OK;
	if (matched < part->column_count)
		GZS_TRY(grow_table(convert, part, places, taken));
	join->places = places;
	join->input = convert->inputs;
	/* These count only while the table waits. */
	join->schema.time_has_clock |= part->time_has_clock;
	join->schema.time_digits = GZS_MAX(join->schema.time_digits, part->time_digits);
	join->origin.absolute |= origin->absolute;
	return GZS_OK;
}

/* Whether the target cannot take the table as it is, if it is alone or one of `several`. */
static bool needs_pivot(const struct gzs_convert *convert, const struct gzs_schema *schema, bool several)
{
	const struct gzs_format *target = convert->options.target;
	bool tagged = gzs_count_tags(schema) > 0;
	if (convert->parameters->series || convert->parameters->shape)
		return true;
	/* With several inputs, a named series may go on in a later one. */
	if (target->holds <= GZS_HOLDS_SERIES)
		return !target->only_times &&
		       (tagged || schema->column_count > 1 || (convert->options.many_inputs && has_names(schema)));
	if (target->holds == GZS_HOLDS_GRID)
		return several || tagged;
	return several && target->holds == GZS_HOLDS_TABLE;
}

static enum gzs_status send_table(struct gzs_convert *convert, bool among_inputs)
{
	struct gzs_join *join = convert->join;
	struct gzs_origin origin = join->origin;
	origin.one_of_many |= among_inputs;
	join->pivots = join->pivots || needs_pivot(convert, &join->schema, origin.one_of_many);
	/* A pivot has all the rows before it writes one, so a rehearsal gives up. */
	if (join->pivots && convert->is_rehearsal)
		return GZS_BAD_ARGUMENT;
	return join->pivots ? gzs_pivot_table(convert, &join->schema, &origin, join->input)
			    : gzs_fit_table(convert, &join->schema, &origin);
}

static enum gzs_status send_batch(struct gzs_convert *convert, struct gzs_batch *batch)
{
	return (convert->join->pivots ? gzs_pivot_batch : gzs_fit_batch)(convert, batch);
}

static enum gzs_status check_one_series(struct gzs_convert *convert, const struct gzs_schema *schema)
{
	const struct gzs_format *target = convert->options.target;
	size_t values = schema->column_count - gzs_count_tags(schema);
	if (target->holds == GZS_HOLDS_ONE && !target->only_times && values > 1 && !convert->parameters->series)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
					"%s holds one series, and there are %zu columns: choose one with -p columns=",
					target->name, values);
	return GZS_OK;
}

static enum gzs_status end_waiting(struct gzs_convert *convert, bool others_follow)
{
	struct gzs_join *join = convert->join;
	if (!join->waits)
		return GZS_OK;
	join->waits = false;
	GZS_TRY(check_one_series(convert, &join->schema));
	GZS_TRY(send_table(convert, others_follow));
	for (struct gzs_batch *batch;;) {
		GZS_TRY(gzs_spool_next(join->spool, &join->schema, &batch));
		if (!batch)
			return GZS_OK;
		GZS_TRY(send_batch(convert, batch));
	}
}

enum gzs_status gzs_join_table(struct gzs_convert *convert, const struct gzs_schema *schema,
			       const struct gzs_origin *origin)
{
	GZS_TRY(check_one_series(convert, schema));
	bool is_first = !convert->join;
	bool continues = false;
	if (is_first && !(convert->join = gzs_arena_take_zeroed(&convert->arena, 1, sizeof *convert->join)))
		return GZS_NO_MEMORY;
	GZS_TRY(continue_table(convert, schema, origin, &continues));
	if (continues)
		return GZS_OK;
	GZS_TRY(end_waiting(convert, true));
	struct gzs_join *join = convert->join;
	join->schema = *schema;
	join->origin = *origin;
	join->input = convert->inputs;
	join->places = NULL;
	join->waits = is_first && !origin->one_of_many && has_names(schema) &&
		      (origin->may_grow || (convert->options.many_inputs && !needs_pivot(convert, schema, false)));
	/* A rehearsal gives up here too: it would only keep the rows twice. */
	if (join->waits && convert->is_rehearsal)
		return GZS_BAD_ARGUMENT;
	return join->waits ? GZS_OK : send_table(convert, convert->options.many_inputs);
}

/* Gives the batch the table's columns. Only a scan's tables grow, and their batches do not own their arrays. */
static enum gzs_status reorder(struct gzs_batch *batch, const struct gzs_schema *table, const size_t *places)
{
	size_t count = table->column_count;
	struct gzs_array *arrays = gzs_arena_take(&batch->arena, count, sizeof *arrays);
	if (!arrays)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++) {
		if (places[i] != GZS_NO_COLUMN)
			arrays[i] = batch->arrays[places[i]];
		else
			GZS_TRY(gzs_make_null_array(batch, &table->columns[i], &arrays[i]));
	}
	batch->arrays = arrays;
	batch->array_count = count;
	return GZS_OK;
}

enum gzs_status gzs_join_batch(struct gzs_convert *convert, struct gzs_batch *batch)
{
	struct gzs_join *join = convert->join;
	if (join->places)
		GZS_TRY(reorder(batch, &join->schema, join->places));
	batch->schema = &join->schema;
	return join->waits ? gzs_spool_put(convert, &join->spool, batch) : send_batch(convert, batch);
}

enum gzs_status gzs_join_finish(struct gzs_convert *convert)
{
	if (!convert->join)
		return GZS_OK;
	GZS_TRY(end_waiting(convert, false));
	return convert->join->pivots ? gzs_pivot_finish(convert) : GZS_OK;
}

void gzs_join_free(struct gzs_join *join)
{
	if (join)
		gzs_spool_free(join->spool);
}
