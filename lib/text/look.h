/* What one field of a table holds. */
#ifndef GZS_TEXT_LOOK_H
#define GZS_TEXT_LOOK_H

#include "base/buffer.h"
#include "text/quantity.h"

/* The field without the byte-order mark, padding and quotes around it. Doubled quotes inside stay doubled. */
struct gzs_span gzs_text_strip(struct gzs_span field);

/* The same, without a call for a field that plainly has none of those. */
GZS_INLINE struct gzs_span gzs_text_trim(struct gzs_span field)
{
	const bool is_bare = !field.bytes || (*field.at - 0x23U < 0x5d && field.at[field.bytes - 1] > '"');
	return is_bare ? field : gzs_text_strip(field);
}

/* Appends the trimmed field, with its doubled quotes made single. */
void gzs_text_unquote(struct gzs_span field, struct gzs_buffer *out);

/* Only text/time.h can say that a time is one, and 20200131 looks like a number. The last two are values. */
enum gzs_look { GZS_LOOK_EMPTY, GZS_LOOK_MISSING, GZS_LOOK_TEXT, GZS_LOOK_NUMBER, GZS_LOOK_TIME };

/* A number may have a currency sign or a per cent sign. */
enum gzs_look gzs_text_look(struct gzs_span field, uint8_t decimal);

#endif
