/* Messages, strings and output, for every part of a conversion. */
#include "convert/model.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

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

void gzs_convert_survive(struct gzs_convert *convert, enum gzs_status status, const char *message)
{
	if (convert->damage != GZS_OK)
		gzs_convert_tell(convert, true, "%s", convert->damage_message);
	convert->damage = status;
	snprintf(convert->damage_message, sizeof convert->damage_message, "%s",
		 *message ? message : gzs_status_text(status));
}

enum gzs_status gzs_convert_loss(struct gzs_convert *convert, const char *format, ...)
{
	if (convert->losses++)
		return GZS_OK;
	char reason[256];
	char series[128] = "";
	const struct gzs_schema *schema = &convert->schema;
	FORMAT_INTO(reason, format);
	if (convert->origin.one_of_many && schema->column_count == 1 && schema->columns->name)
		snprintf(series, sizeof series, "series %.100s, ", schema->columns->name);
	else if (convert->origin.one_of_many)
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

/* A copy with a NUL, in the arena, or NULL. */
static const char *copy_text(struct gzs_convert *convert, const void *text, size_t bytes)
{
	char *copy = gzs_arena_take_zeroed(&convert->arena, bytes + 1, 1);
	return copy && bytes ? memcpy(copy, text, bytes) : copy;
}

const char *gzs_convert_take_text(struct gzs_convert *convert)
{
	struct gzs_buffer *text = &convert->text;
	for (size_t i = 0; i < text->size; i++)
		text->data[i] = text->data[i] ? text->data[i] : '?';
	const char *copy = text->failed ? NULL : copy_text(convert, text->data, text->size);
	gzs_buffer_clear(text);
	return copy;
}

bool gzs_convert_keep(struct gzs_convert *convert, const char *text, const char **copy)
{
	*copy = text ? copy_text(convert, text, strlen(text)) : NULL;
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

enum gzs_status gzs_convert_rows(struct gzs_convert *convert, const struct gzs_batch *batch, gzs_row_fn *put)
{
	for (size_t row = 0; row < batch->rows; row++) {
		convert->row = gzs_batch_row_number(batch, row);
		GZS_TRY(put(convert, batch, row));
		GZS_TRY(gzs_convert_drain(convert));
	}
	return GZS_OK;
}
