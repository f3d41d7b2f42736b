/* Shell patterns. Unlike fnmatch(3), these take text with a length, and read it as UTF-8 in every locale. */
#ifndef GZS_TEXT_PATTERN_H
#define GZS_TEXT_PATTERN_H

#include "text/ascii.h"

/* Whether all of `text` matches. A pattern may have *, ?, sets such as [a-c] and [!0-9], and \ before any character. */
bool gzs_pattern_matches(struct gzs_span pattern, struct gzs_span text);

#endif
