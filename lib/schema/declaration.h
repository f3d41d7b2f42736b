/*
 * The types of a table that was written from typed columns, as its stream's metadata keeps them. Columns are matched
 * by name, so the declarations still hold for a cut of some of them. gzs(5) has the syntax.
 */
#ifndef GZS_SCHEMA_DECLARATION_H
#define GZS_SCHEMA_DECLARATION_H

#include "base/arena.h"
#include "base/buffer.h"
#include "base/type.h"
#include "text/ascii.h"

#define GZS_KEY_COLUMNS "arrow-columns"

/* Of one column. That of the table itself has the format "+s". */
struct gzs_declaration {
	const char *name;
	const char *format; /* of the values, as Arrow's C interface writes types */
	char index;         /* the format of the indexes, if the values are in a dictionary; else 0 */
	bool is_ordered;
	const struct gzs_span *categories; /* what such a dictionary begins with */
	size_t category_count;
	const struct gzs_span *metadata; /* keys and values in turn */
	size_t metadata_count;           /* of both */
};

/* The words that hold a number, a time or a duration of this format. False, and no change, for any other. */
bool gzs_format_type(const char *format, enum gzs_type *type);
/* Of a time: its unit is 10^-scale seconds. Days count as seconds. */
unsigned gzs_format_scale(const char *format);

GZS_INLINE bool gzs_format_is_time(const char *format)
{
	return format[0] == 't' && (format[1] == 's' || format[1] == 'd' || format[1] == 't');
}

/* Appends one entry. The caller checks the buffer. */
void gzs_declaration_write(const struct gzs_declaration *declaration, struct gzs_buffer *out);

/*
 * Takes the first entry off `text`. What it points to is in the arena. Attributes that are not known are passed over.
 */
enum gzs_status gzs_declaration_read(struct gzs_arena *arena, struct gzs_span *text,
				     struct gzs_declaration *declaration);

#endif
