#include "convert/names.h"

#include "text/double.h"

enum gzs_status gzs_names_add(struct gzs_dictionary *names, const struct gzs_buffer *text, bool *is_new, uint32_t *code)
{
	size_t known = names->count;
	uint32_t unwanted;
	GZS_TRY(gzs_buffer_status(text));
	GZS_TRY(gzs_dictionary_add(names, text->size ? (struct gzs_span){text->data, text->size} : gzs_span_of(""),
				   code ? code : &unwanted));
	*is_new = names->count > known;
	return GZS_OK;
}

enum gzs_status gzs_names_claim(struct gzs_dictionary *names, struct gzs_buffer *name)
{
	for (bool is_new;;) {
		GZS_TRY(gzs_names_add(names, name, &is_new, NULL));
		if (is_new)
			return GZS_OK;
		gzs_buffer_put_byte(name, ' ');
		gzs_buffer_put_decimal(name, (int64_t)names->count + 1);
	}
}

void gzs_buffer_put_text(struct gzs_buffer *buffer, const char *text)
{
	gzs_buffer_put(buffer, text, strlen(text));
}

void gzs_buffer_put_decimal(struct gzs_buffer *buffer, int64_t number)
{
	char text[GZS_NUMBER_TEXT_BYTES];
	gzs_buffer_put(buffer, text, gzs_format_word(text, GZS_I64, (uint64_t)number));
}
