/* The chosen columns of a row in a line format, as a valid line of that format. They keep the line's own order. */
#include "query/columns.h"
#include "schema/keys.h"

struct cutter {
	const struct gzs_choice *choice;
	const struct gzs_schema *schema;
	struct gzs_buffer *out;
	size_t fields; /* written so far */
	bool has_braces;
	/* In JSON, the keys of the objects that are open. */
	const uint8_t *open[GZS_KEY_MAX_DEPTH];
	size_t depth;
};

static void put(struct cutter *cutter, const char *before, struct gzs_span text)
{
	gzs_buffer_put(cutter->out, before, strlen(before));
	gzs_buffer_put(cutter->out, text.at, text.bytes);
}

static void close_objects(struct cutter *cutter, size_t depth)
{
	for (; cutter->depth > depth; cutter->depth--)
		gzs_buffer_put_byte(cutter->out, '}');
}

static void put_json(struct cutter *cutter, const struct gzs_pair *pair)
{
	size_t shared = 0;
	while (shared < GZS_MIN(cutter->depth, pair->depth) && cutter->open[shared] == pair->parents[shared].at)
		shared++;
	close_objects(cutter, shared);
	put(cutter, cutter->fields ? "," : "", gzs_span_of(""));
	for (; cutter->depth < pair->depth; cutter->depth++) {
		cutter->open[cutter->depth] = pair->parents[cutter->depth].at;
		put(cutter, "", pair->parents[cutter->depth]);
		put(cutter, ":{", gzs_span_of(""));
	}
	put(cutter, "", pair->source);
}

static void put_influx(struct cutter *cutter, const struct gzs_pair *pair)
{
	const bool follows_comma = pair->role == GZS_PAIR_TAG || (pair->role == GZS_PAIR_FIELD && cutter->fields);
	put(cutter, pair->role == GZS_PAIR_SERIES ? "" : follows_comma ? "," : " ", pair->source);
}

static void put_prometheus(struct cutter *cutter, const struct gzs_pair *pair)
{
	if (pair->role >= GZS_PAIR_FIELD) {
		put(cutter, cutter->has_braces ? "} " : " ", pair->source);
		cutter->has_braces = false;
	} else if (pair->source.bytes == pair->value.bytes) {
		put(cutter, "", pair->source);
	} else {
		put(cutter, cutter->has_braces ? "," : "{", pair->source);
		cutter->has_braces = true;
	}
}

/* No line is valid without its measurement, or without its metric and value. */
static bool is_needed(enum gzs_line_format format, enum gzs_pair_role role)
{
	return role == GZS_PAIR_SERIES || (format == GZS_FORMAT_PROMETHEUS && role == GZS_PAIR_FIELD);
}

static bool cut_pair(void *context, const struct gzs_pair *pair)
{
	struct cutter *cutter = context;
	const enum gzs_line_format format = cutter->schema->syntax.format;
	const size_t column = gzs_keys_find(cutter->schema->keys, pair->role, pair->key);
	if (!is_needed(format, pair->role) && (column == GZS_NO_COLUMN || !cutter->choice->is_chosen.data[column]))
		return true;
	if (format == GZS_FORMAT_JSON)
		put_json(cutter, pair);
	else if (format == GZS_FORMAT_INFLUX)
		put_influx(cutter, pair);
	else if (format == GZS_FORMAT_PROMETHEUS)
		put_prometheus(cutter, pair);
	else
		put(cutter, cutter->fields ? " " : "", pair->source);
	cutter->fields += pair->role == GZS_PAIR_FIELD;
	return true;
}

void gzs_choice_put_line(const struct gzs_choice *choice, const struct gzs_rows *rows, struct gzs_buffer *out)
{
	const enum gzs_line_format format = rows->schema->syntax.format;
	const struct gzs_span line = rows->scanned.text;
	const size_t start = out->size;
	struct cutter cutter = {.choice = choice, .schema = rows->schema, .out = out};
	put(&cutter, format == GZS_FORMAT_JSON ? "{" : "", gzs_span_of(""));
	if (!gzs_line_read(format, line, cut_pair, &cutter) || (!cutter.fields && format != GZS_FORMAT_JSON)) {
		out->size = start;
		return;
	}
	close_objects(&cutter, 0);
	put(&cutter, format == GZS_FORMAT_JSON ? "}" : "",
	    (struct gzs_span){line.at + line.bytes, rows->scanned.bytes - line.bytes});
}

enum gzs_status gzs_choice_prepare_lines(struct gzs_choice *choice, struct gzs_rows *rows)
{
	bool has_field = rows->schema->syntax.format != GZS_FORMAT_INFLUX;
	gzs_buffer_clear(&choice->is_chosen);
	uint8_t *is_chosen = gzs_buffer_reserve(&choice->is_chosen, rows->schema->column_count);
	if (!is_chosen)
		return GZS_NO_MEMORY;
	memset(is_chosen, false, rows->schema->column_count);
	for (size_t i = 0; i < choice->count; i++) {
		is_chosen[choice->indexes[i]] = true;
		has_field |= rows->schema->columns[choice->indexes[i]].role == GZS_PAIR_FIELD;
	}
	return has_field ? GZS_OK
			 : gzs_rows_fail(rows, GZS_BAD_ARGUMENT, "--columns: a line of Influx needs a field; name one");
}
