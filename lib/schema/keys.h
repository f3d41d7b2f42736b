/*
 * The columns of a line format, found by the keys in each line. A line is split into one field for each column, which
 * is then read as a table's would be. A field is empty if the line lacks its key, and is in double quotes, with no
 * escapes left inside, if the format says that it is a string.
 */
#ifndef GZS_SCHEMA_KEYS_H
#define GZS_SCHEMA_KEYS_H

#include "schema/schema.h"

#define GZS_MAX_KEYS 16384
/* Keys may be rare, so far more text is looked at than for a table. It is the encoder's usual block. */
#define GZS_KEYS_SURVEY_BYTES ((size_t)4 << 20)

GZS_INLINE bool gzs_text_is_boolean(struct gzs_span text)
{
	return gzs_span_equal(text, gzs_span_of("true")) || gzs_span_equal(text, gzs_span_of("false"));
}

/* The column of this key, or GZS_NO_COLUMN. It is quickest for keys in their usual order. Not for several threads. */
size_t gzs_keys_find(struct gzs_keys *keys, enum gzs_pair_role role, struct gzs_span key);

/* An empty set in the arena, or NULL. */
struct gzs_keys *gzs_keys_new(struct gzs_arena *arena);
/* Makes this the key of the next column, of at most GZS_MAX_KEYS. The text must last as long as the set. */
void gzs_keys_add(struct gzs_keys *keys, enum gzs_pair_role role, struct gzs_span key);

/* The field for a pair's value. If the line does not have it as it is needed, it is written at `*room`, which moves. */
struct gzs_span gzs_pair_field(const struct gzs_pair *pair, uint8_t **room);
/* That takes at most this much more than the value. */
#define GZS_PAIR_FIELD_EXTRA_BYTES 2

enum gzs_line_split {
	GZS_LINE_SPLIT,
	GZS_LINE_NOT_VALID, /* all its fields are empty */
	GZS_LINE_HAS_NEW_KEY
};

/* Sets a field for each column. They point into the line, and into `room`, which has twice its bytes and 16 more. */
enum gzs_line_split gzs_schema_split_line(const struct gzs_schema *schema, struct gzs_span line,
					  struct gzs_span *fields, uint8_t *room);

#endif
