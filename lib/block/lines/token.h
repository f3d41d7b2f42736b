/*
 * Tells values from the fixed text around them, with no grammar. These are only guesses at what will code well: the
 * bytes come back however the text is divided. The text must have GZS_FIELDS_SLACK zeros before and after it.
 */
#ifndef GZS_BLOCK_LINES_TOKEN_H
#define GZS_BLOCK_LINES_TOKEN_H

#include "text/ascii.h"

enum gzs_token_kind {
	GZS_TOKEN_END,      /* no value: the fixed text ends a line, or the block */
	GZS_TOKEN_NUMBER,   /* or a time, or anything else that starts with a digit, with any padding */
	GZS_TOKEN_EPOCH,    /* ten digits or more that stand alone at the end of a line */
	GZS_TOKEN_QUOTED,   /* what is between quotes */
	GZS_TOKEN_ASSIGNED, /* what follows '=' */
	GZS_TOKEN_NAME,     /* such as eth0, a hash, or JSON's true */
	GZS_TOKEN_XOR,      /* the two characters after an NMEA sentence's '*' */
	GZS_TOKEN_SUM       /* the three digits of FIX's field 10 */
};

/* Fixed text, and the value after it. */
struct gzs_token {
	struct gzs_span fixed;
	enum gzs_token_kind kind;
};

#define GZS_TOKEN_NONE SIZE_MAX

/* The length of the value of this kind at `at`, or GZS_TOKEN_NONE. A checksum is not verified. */
size_t gzs_token_value(enum gzs_token_kind kind, const uint8_t *at);

/* The token at the start of `text`, which reaches to the end of the block. Sets the length of its value. */
struct gzs_token gzs_token_read(struct gzs_span text, bool starts_line, size_t *value_bytes);

/* What a value is called, as far as the text before it says. Values with the same key share a column. */
struct gzs_key {
	uint32_t scope;   /* a hash of the line's first word, or of the name of the last object opened; 0 for none */
	uint32_t name;    /* a hash of the last words; 0 for none */
	uint16_t ordinal; /* counts values and commas since those words, or since an opening bracket */
	bool in_array;
};

/* The key of a token's value, given that of the token before. A line starts with a zeroed key. */
struct gzs_key gzs_key_next(struct gzs_key key, struct gzs_token token, size_t value_bytes, bool starts_line);

#endif
