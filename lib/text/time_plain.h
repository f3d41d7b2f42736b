/*
 * Spellings of times that no pattern describes, made into ones that a pattern does:
 *
 *	2024年3月11日 6時30分                          2024-3-11 6:30
 *	11/03/2024 06:30 p. m.                         11/03/2024 06:30 PM
 *	2024-071T06:30                                 2024-03-11T06:30
 *	2024-03-11 06:30:00 +0100 CET                  2024-03-11 06:30:00 +0100
 *	11.03.2024 06:30 - 11.03.2024 06:45            11.03.2024 06:30
 */
#ifndef GZS_TEXT_TIME_PLAIN_H
#define GZS_TEXT_TIME_PLAIN_H

#include "text/ascii.h"
#include "text/time.h"

/* No longer text is a time in any spelling. */
#define GZS_TIME_LONGEST_BYTES 128

/* Control characters that the encoder puts in place of odd text in a time. A pattern takes them for marks. */
#define GZS_FIRST_STAND_IN 14
#define GZS_STAND_INS 12

GZS_INLINE bool gzs_is_stand_in(unsigned byte)
{
	return byte - GZS_FIRST_STAND_IN < GZS_STAND_INS;
}

/* Returns the plain spelling of a trimmed field: the start of the field itself, or text in `room`. */
struct gzs_span gzs_time_plain(struct gzs_span text, uint8_t room[GZS_TIME_MAX_BYTES + 1]);

/*
 * The bytes of a time before what adds nothing to it: the end of a period, or the name of a zone after its offset.
 * Sets `joint_bytes` to the length of what parts the two, such as " - ".
 */
size_t gzs_time_head_bytes(struct gzs_span text, size_t *joint_bytes);

/* Text that stands within some times, and what it means in ASCII. */
struct gzs_time_synonym {
	const char *text;
	const char *plain;
};

/* The synonym that stands at `at`, or NULL. */
const struct gzs_time_synonym *gzs_time_synonym_at(struct gzs_span text, size_t at);

#endif
