#include "convert/model.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct gzs_convert *gzs_convert_new(const struct gzs_convert_options *options)
{
	struct gzs_convert *convert = calloc(1, sizeof *convert);
	if (!convert)
		return NULL;
	convert->options = *options;
	convert->parameters = &convert->options.parameters;
	convert->state = gzs_arena_take_zeroed(&convert->arena, 1, options->target->state_bytes + 1);
	if (convert->state)
		return convert;
	gzs_convert_free(convert);
	return NULL;
}

void gzs_convert_free(struct gzs_convert *convert)
{
	if (!convert)
		return;
	gzs_pivot_free(&convert->hold);
	gzs_buffer_free(&convert->text);
	gzs_buffer_free(&convert->out);
	gzs_buffer_free(&convert->kept);
	gzs_buffer_free(&convert->index);
	gzs_buffer_free(&convert->codecs);
	gzs_names_free(&convert->names);
	gzs_encoder_free(convert->encoder);
	gzs_arena_free(&convert->arena);
	free(convert);
}

const char *gzs_convert_message(const struct gzs_convert *convert)
{
	return convert->message;
}

#define FORMAT_INTO(text, format)                                 \
	do {                                                      \
		va_list arguments;                                \
		va_start(arguments, format);                      \
		vsnprintf(text, sizeof(text), format, arguments); \
		va_end(arguments);                                \
	} while (0)

enum gzs_status gzs_convert_fail(struct gzs_convert *convert, enum gzs_status status, const char *format, ...)
{
	GZS_TRY(convert->in.status);
	FORMAT_INTO(convert->message, format);
	return status;
}

enum gzs_status gzs_convert_loss(struct gzs_convert *convert, const char *format, ...)
{
	if (convert->losses++)
		return GZS_OK;
	char reason[256];
	char series[128] = "";
	const struct gzs_point_table *table = &convert->table;
	FORMAT_INTO(reason, format);
	if (table->one_of_many && table->column_count == 1 && table->columns->name)
		snprintf(series, sizeof series, "series %.100s, ", table->columns->name);
	else if (table->one_of_many)
		snprintf(series, sizeof series, "series %" PRIu64 ", ", convert->tables);
	if (!convert->options.lossy)
		return gzs_convert_fail(convert, GZS_OVER_LIMIT, "%srow %" PRIu64 ": %s; --lossy allows this", series,
					convert->row, reason);
	gzs_convert_tell(convert, true, "%srow %" PRIu64 ": %s", series, convert->row, reason);
	return GZS_OK;
}

void gzs_convert_tell(const struct gzs_convert *convert, bool warning, const char *format, ...)
{
	char message[sizeof convert->message];
	FORMAT_INTO(message, format);
	if (convert->options.tell)
		convert->options.tell(warning, message);
}

enum gzs_status gzs_convert_fit_name(struct gzs_convert *convert, char *name, const char *barred, char replacement)
{
	const char *target = convert->options.target->name;
	if (!strpbrk(name, barred))
		return GZS_OK;
	if (!convert->options.lossy)
		return gzs_convert_fail(convert, GZS_OVER_LIMIT, "%s cannot hold the name %.200s; --lossy changes it",
					target, name);
	for (char *at = name; (at = strpbrk(at, barred));)
		*at = replacement;
	gzs_convert_tell(convert, true, "a name was changed to %.200s for %s", name, target);
	return GZS_OK;
}

enum gzs_status gzs_convert_missing(struct gzs_convert *convert, const char *key, const char *what)
{
	return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
				"%s does not store %s: give -p %s=", convert->input->format->name, what, key);
}

const char *gzs_convert_copy(struct gzs_convert *convert, const void *text, size_t bytes)
{
	char *copy = gzs_arena_take_zeroed(&convert->arena, bytes + 1, 1);
	return copy && bytes ? memcpy(copy, text, bytes) : copy;
}

const char *gzs_convert_take_text(struct gzs_convert *convert)
{
	struct gzs_buffer *text = &convert->text;
	for (size_t i = 0; i < text->size; i++)
		text->data[i] = text->data[i] ? text->data[i] : '?';
	const char *copy = text->failed ? NULL : gzs_convert_copy(convert, text->data, text->size);
	gzs_buffer_clear(text);
	return copy;
}

bool gzs_convert_keep(struct gzs_convert *convert, const char *text, const char **copy)
{
	*copy = text ? gzs_convert_copy(convert, text, strlen(text)) : NULL;
	return !text || *copy;
}

enum gzs_status gzs_convert_flush(struct gzs_convert *convert)
{
	struct gzs_buffer *out = &convert->out;
	GZS_TRY(gzs_buffer_status(out));
	gzs_bits_commit(&convert->bits, out);
	if (!out->size)
		return GZS_OK;
	if (convert->encoder)
		GZS_TRY(gzs_encoder_write(convert->encoder, out->data, out->size));
	else if (convert->options.write(convert->options.output, out->data, out->size))
		return GZS_IO_FAILED;
	convert->written += out->size;
	out->size = 0;
	if (convert->bits.at) {
		convert->bits.at = out->data;
		*out->data = (uint8_t)(convert->bits.pending >> 56);
	}
	return GZS_OK;
}

static bool must_pivot(const struct gzs_convert *convert, const struct gzs_point_table *table)
{
	const struct gzs_format *target = convert->options.target;
	bool tagged = gzs_point_table_tags(table) > 0;
	bool several = table->one_of_many || convert->options.many_inputs;
	if (convert->parameters->series || convert->parameters->shape)
		return true;
	if (target->holds <= GZS_HOLDS_SERIES)
		return !target->only_times && (tagged || table->column_count > 1);
	if (target->holds == GZS_HOLDS_GRID)
		return several || tagged;
	return several && target->holds == GZS_HOLDS_TABLE;
}

enum gzs_status gzs_convert_table(struct gzs_convert *convert, const struct gzs_point_table *table)
{
	const struct gzs_format *target = convert->options.target;
	struct gzs_point_table own = *table;
	own.one_of_many |= convert->options.many_inputs;
	size_t values = table->column_count - gzs_point_table_tags(table);
	if (target->holds == GZS_HOLDS_ONE && !target->only_times && values > 1 && !convert->parameters->series)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
					"%s holds one series, and there are %zu columns: choose one with -p columns=",
					target->name, values);
	convert->holding = convert->holding || must_pivot(convert, table);
	return convert->holding ? gzs_pivot_table(convert, &own) : gzs_shape_table(convert, &own);
}

enum gzs_status gzs_convert_row(struct gzs_convert *convert, const struct gzs_point_row *row)
{
	convert->row = row->number;
	return convert->holding ? gzs_pivot_row(convert, row) : gzs_shape_row(convert, row);
}

enum gzs_status gzs_convert_series(struct gzs_convert *convert, struct gzs_point_table table,
				   const struct gzs_point_column *column)
{
	if (convert->parameters->columns)
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT, "%s has no columns to choose from: use -p series=",
					convert->input->format->name);
	struct gzs_point_column *copy = gzs_arena_take_zeroed(&convert->arena, 1, sizeof *copy);
	if (!copy)
		return GZS_NO_MEMORY;
	if (column)
		*copy = *column;
	table.columns = copy;
	table.column_count = column != NULL;
	return gzs_convert_table(convert, &table);
}

enum gzs_status gzs_convert_point(struct gzs_convert *convert, uint64_t number, int64_t time, enum gzs_type type,
				  uint64_t bits)
{
	struct gzs_value value = {.type = type, .bits = bits};
	return gzs_convert_row(convert, &(struct gzs_point_row){number, {time, 0}, &value});
}

enum gzs_status gzs_convert_read(struct gzs_convert *convert, const struct gzs_convert_input *input)
{
	convert->input = input;
	convert->in = (struct gzs_input){.source = {.read = input->read, .context = input->data}};
	enum gzs_status status = input->format->read(convert);
	gzs_input_free(&convert->in);
	return convert->in.status == GZS_OK ? status : convert->in.status;
}

enum gzs_status gzs_convert_finish(struct gzs_convert *convert)
{
	static const struct gzs_point_column column = {.type = GZS_F64};
	const struct gzs_format *target = convert->options.target;
	if (convert->holding)
		GZS_TRY(gzs_pivot_write(convert));
	/* Input without a table still gives a valid, empty file. */
	if (!convert->tables && target->holds != GZS_HOLDS_SERIES && target != &gzs_format_records) {
		struct gzs_point_table empty = {&column, !target->only_times,
						.timed = target->times != GZS_FORMAT_UNTIMED, .unit = GZS_UNIT_S,
						.absolute = true};
		GZS_TRY(gzs_shape_table(convert, &empty));
	}
	GZS_TRY(gzs_shape_end(convert));
	if (target->finish)
		GZS_TRY(target->finish(convert));
	if (convert->losses > 1)
		gzs_convert_tell(convert, true, "%" PRIu64 " points in all were changed or left out", convert->losses);
	return gzs_convert_flush(convert);
}
