#include "convert/pixie_index.h"

#include "convert/csv_text.h"

#include <inttypes.h>
#include <stdio.h>

enum gzs_status gzs_pixie_put_text(struct gzs_convert *convert, const char *text)
{
	struct gzs_buffer *index = &convert->index;
	gzs_buffer_clear(&convert->text);
	gzs_buffer_put(&convert->text, text, strlen(text) + 1);
	GZS_TRY(gzs_buffer_status(&convert->text));
	char *fitted = (char *)convert->text.data;
	GZS_TRY(gzs_convert_fit_name(convert, fitted, "\"", '\''));
	GZS_TRY(gzs_convert_fit_name(convert, fitted, "\r\n", ' '));
	if (gzs_text_trim(gzs_span_of(fitted)).bytes != strlen(fitted))
		gzs_convert_tell(convert, true, "readers of Pixie drop the spaces around the name \"%.200s\"", fitted);
	bool quoted = strchr(fitted, ',') != NULL;
	gzs_buffer_put(index, "\"", quoted);
	gzs_buffer_put(index, "'", gzs_csv_is_formula(gzs_span_of(fitted)));
	gzs_buffer_put_text(index, fitted);
	gzs_buffer_put(index, "\"", quoted);
	return gzs_buffer_status(index);
}

enum gzs_status gzs_pixie_put_name(struct gzs_convert *convert)
{
	const char *name = convert->schema.columns->name;
	char numbered[32] = "value";
	if (convert->origin.one_of_many)
		snprintf(numbered, sizeof numbered, "value%" PRIu64, convert->tables);
	return gzs_pixie_put_text(convert, name ? name : numbered);
}
