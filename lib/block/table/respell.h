/*
 * Times that no pattern describes (see text/time_plain.h) would be stored as strings. So the table is rewritten, coded
 * as any other, and written back by the decoder. A control character stands in for each piece of text that is in the
 * way, and a field of two parts becomes two fields. With ^N and ^O for such stand-ins:
 *
 *	2024年3月,7.5              2024^N3^O,7.5
 *	06:00 - 06:15,7.5          06:00^N,06:15,7.5
 */
#ifndef GZS_BLOCK_TABLE_RESPELL_H
#define GZS_BLOCK_TABLE_RESPELL_H

#include "block/table/table.h"
#include "text/time_plain.h"

#define GZS_RESPELL_MAX_RULES 16
#define GZS_RULE_MAX_BYTES 15

/* The decoder puts `text` in place of `code`, which is a stand-in and perhaps more, such as a separator. */
struct gzs_respell_rule {
	uint8_t code[GZS_RULE_MAX_BYTES];
	size_t code_bytes;
	struct gzs_span text;
};

struct gzs_respelling {
	struct gzs_respell_rule rules[GZS_RESPELL_MAX_RULES];
	size_t rule_count;
	struct gzs_span text;       /* as rewritten; at most twice as long as it was */
	struct gzs_table_plan plan; /* of that text */
};

/* The result is in the arena, and points into `text`. It has no rules if there is nothing to gain. */
enum gzs_status gzs_respell(struct gzs_arena *arena, const struct gzs_table_plan *plan, struct gzs_span text,
			    struct gzs_respelling *respelling);

/* These store the rules and the length of the rewritten text. `text_bytes` is the length that it had. */
void gzs_respelling_write(const struct gzs_respelling *respelling, struct gzs_buffer *out);
enum gzs_status gzs_respelling_read(struct gzs_cursor *in, size_t text_bytes, struct gzs_respelling *respelling);

/* Writes the text as it was. False unless that comes to exactly `bytes`. */
bool gzs_respelling_undo(const struct gzs_respelling *respelling, uint8_t *text, size_t bytes);

#endif
