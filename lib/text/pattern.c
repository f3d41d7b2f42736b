#include "text/pattern.h"

/* Takes one character off text that is not empty. Its bytes, as one number, sort as its code point does. */
static uint32_t take_character(struct gzs_span *text)
{
	uint32_t character = text->at[0];
	size_t bytes = 1;
	for (; text->at[0] >= 0xc0 && bytes < 4 && bytes < text->bytes && text->at[bytes] >> 6 == 2; bytes++)
		character = character << 8 | text->at[bytes];
	*text = gzs_span_after(*text, bytes);
	return character;
}

static uint32_t take_literal(struct gzs_span *pattern)
{
	if (pattern->at[0] == '\\' && pattern->bytes > 1)
		*pattern = gzs_span_after(*pattern, 1);
	return take_character(pattern);
}

/* Takes a set such as [a-c] off the pattern. False if it is not closed, so that the bracket stands for itself. */
static bool take_set(struct gzs_span *pattern, uint32_t character, bool *matches)
{
	struct gzs_span set = gzs_span_after(*pattern, 1);
	const bool negated = set.bytes && (set.at[0] == '!' || set.at[0] == '^');
	bool found = false;
	set = gzs_span_after(set, negated);
	for (bool first = true; set.bytes && (first || set.at[0] != ']'); first = false) {
		const uint32_t low = take_literal(&set);
		uint32_t high = low;
		if (set.bytes > 1 && set.at[0] == '-' && set.at[1] != ']') {
			set = gzs_span_after(set, 1);
			high = take_literal(&set);
		}
		found |= character >= low && character <= high;
	}
	if (!set.bytes)
		return false;
	*pattern = gzs_span_after(set, 1);
	*matches = found != negated;
	return true;
}

/* Takes one item other than a star off the pattern. */
static bool take_item(struct gzs_span *pattern, uint32_t character)
{
	const bool is_any = pattern->at[0] == '?';
	bool matches;
	if (pattern->at[0] == '[' && take_set(pattern, character, &matches))
		return matches;
	return take_literal(pattern) == character || is_any;
}

/* After a mismatch it is enough to let the latest star take one more character, so no recursion is needed. */
bool gzs_pattern_matches(struct gzs_span pattern, struct gzs_span text)
{
	struct gzs_span after_star = {NULL, 0};
	struct gzs_span unmatched = text;
	for (;;) {
		if (pattern.bytes && pattern.at[0] == '*') {
			after_star = pattern = gzs_span_after(pattern, 1);
			unmatched = text;
		} else if (!text.bytes) {
			return !pattern.bytes;
		} else if (!pattern.bytes || !take_item(&pattern, take_character(&text))) {
			if (!after_star.at)
				return false;
			take_character(&unmatched);
			pattern = after_star;
			text = unmatched;
		}
	}
}
