/* What the series of a pivot are called. */
#include "convert/pivot_state.h"
#include "convert/selector.h"
#include "convert/value.h"

struct gzs_span gzs_pivot_tag_at(struct gzs_pivot_row tags, size_t column)
{
	struct gzs_span text = gzs_span_of("");
	gzs_value_text(tags.batch, column, tags.row, &text);
	return text;
}

/* Appends metric{tag="value",...}. If the first column gave the metric, it is no label, nor is a tag that is empty. */
static enum gzs_status put_selector(const char *metric, bool is_first_column, struct gzs_pivot_row tags,
				    struct gzs_buffer *out)
{
	const struct gzs_schema *table = tags.batch->schema;
	struct gzs_dictionary taken = {0};
	struct gzs_buffer label = {0};
	uint32_t code;
	enum gzs_status status =
		gzs_selector_put_metric(out, metric) ? gzs_dictionary_add(&taken, gzs_span_of("name"), &code) : GZS_OK;
	for (size_t i = is_first_column; status == GZS_OK && i < table->column_count; i++) {
		if (!gzs_is_tag(&table->columns[i]) || (is_first_column && !gzs_pivot_tag_at(tags, i).bytes))
			continue;
		gzs_buffer_clear(&label);
		gzs_selector_put_name(&label, table->columns[i].name ? table->columns[i].name : "tag", false);
		status = gzs_names_claim(&taken, &label);
		gzs_buffer_put_byte(&label, 0);
		if (!label.failed)
			gzs_selector_add_label(out, (const char *)label.data, gzs_pivot_tag_at(tags, i));
		out->failed |= label.failed;
	}
	gzs_dictionary_free(&taken);
	gzs_buffer_free(&label);
	return status == GZS_OK ? gzs_buffer_status(out) : status;
}

/* Lines whose columns are "metric", labels and "value", as those of Prometheus are, name their own metric. */
static enum gzs_status name_selector(struct gzs_convert *convert, const char *metric, bool plain,
				     struct gzs_pivot_row tags, struct gzs_pivot_series *series)
{
	const struct gzs_column *first = convert->pivot->table.columns;
	const bool has_metric = plain && convert->pivot->origin.may_grow && gzs_is_tag(first) && first->name &&
				!strcmp(first->name, "metric") && gzs_pivot_tag_at(tags, 0).bytes;
	if (has_metric) {
		const struct gzs_span own = gzs_pivot_tag_at(tags, 0);
		gzs_buffer_put(&convert->text, own.at, own.bytes);
		metric = gzs_convert_take_text(convert);
	}
	if (!metric)
		return GZS_NO_MEMORY;
	GZS_TRY(put_selector(metric, has_metric, tags, &convert->text));
	series->origin.selector = gzs_convert_take_text(convert);
	return series->origin.selector ? GZS_OK : GZS_NO_MEMORY;
}

/* The name is the tags and the column's own, joined by dots. A lone tag called "series" is the whole name. */
enum gzs_status gzs_pivot_name_by_tags(struct gzs_convert *convert, struct gzs_pivot_row tags,
				       struct gzs_pivot_series *series)
{
	const struct gzs_schema *table = &convert->pivot->table;
	const char *own_name = series->column.name ? series->column.name : "value";
	/* A lone column called "value" says nothing that the tags beside it do not. */
	bool plain = convert->pivot->value_count == 1 && !strcmp(own_name, "value");
	bool whole = plain && table->column_count == 2;
	gzs_buffer_clear(&convert->text);
	for (size_t i = 0, count = 0; i < table->column_count; i++) {
		if (!gzs_is_tag(&table->columns[i]))
			continue;
		struct gzs_span tag = gzs_pivot_tag_at(tags, i);
		whole = whole && table->columns[i].name && !strcmp(table->columns[i].name, "series");
		if (tag.bytes && memchr(tag.at, 0, tag.bytes))
			GZS_TRY(gzs_convert_loss(convert, "a name cannot hold the NUL in this tag"));
		gzs_buffer_put_text(&convert->text, count++ ? "." : "");
		gzs_buffer_put(&convert->text, tag.at, tag.bytes);
	}
	gzs_buffer_put_text(&convert->text, plain ? "" : ".");
	gzs_buffer_put_text(&convert->text, plain ? "" : own_name);
	series->column.name = gzs_convert_take_text(convert);
	if (!series->column.name)
		return GZS_NO_MEMORY;
	return whole ? GZS_OK : name_selector(convert, own_name, plain, tags, series);
}

enum gzs_status gzs_pivot_name_apart(struct gzs_convert *convert, struct gzs_pivot_series *series)
{
	struct gzs_buffer *name = &convert->text;
	gzs_buffer_clear(name);
	gzs_buffer_put_text(name, series->column.name ? series->column.name : "series");
	if (!series->column.name)
		gzs_buffer_put_decimal(name, (int64_t)series->number);
	GZS_TRY(gzs_names_claim(&convert->pivot->taken, name));
	series->column.name = gzs_convert_take_text(convert);
	return series->column.name ? GZS_OK : GZS_NO_MEMORY;
}
