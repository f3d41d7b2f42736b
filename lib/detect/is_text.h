/* Whether bytes look like text. */
#ifndef GZS_DETECT_IS_TEXT_H
#define GZS_DETECT_IS_TEXT_H

#include "base/bytes.h"

enum gzs_text_likeness {
	GZS_NOT_TEXT,
	GZS_MAYBE_TEXT, /* text or numbers: few control bytes, but UTF-16, many high bytes, or no white space */
	GZS_IS_TEXT
};

enum gzs_text_likeness gzs_is_text(const uint8_t *data, size_t bytes);

/*
 * Whether long text has so few digits that a search for a table in it would not pay: under 2% of its bytes, as in
 * prose, or under 5% and fewer than two to a line, as in source code.
 */
bool gzs_is_prose(const uint8_t *data, size_t bytes);

#endif
