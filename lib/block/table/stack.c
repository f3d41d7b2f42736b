#include "block/table/stack.h"

#include "block/table/frame.h"

/* Loops over this many bytes are vectorised. */
#define STRIDE 32

GZS_INLINE unsigned count_line_ends(const uint8_t text[STRIDE])
{
	uint8_t count = 0;
	for (size_t i = 0; i < STRIDE; i++)
		count = (uint8_t)(count + (text[i] == '\n'));
	return count;
}

/* Of a run of blanks only the first is a break, and the others pad the next field. Returns how many it made. */
static uint32_t break_line(uint8_t separator, struct gzs_span line, uint8_t *restrict to)
{
	const bool blanks = separator == GZS_SEPARATOR_BLANKS;
	uint32_t breaks = 0;
	to[0] = line.at[0];
	for (size_t i = 1; i < line.bytes; i++) {
		const bool is_break = (line.at[i] == separator) & !(blanks & (line.at[i - 1] == separator));
		to[i] = is_break ? '\n' : line.at[i];
		breaks += is_break;
	}
	return breaks;
}

static struct gzs_span first_line(struct gzs_span text)
{
	const uint8_t *end = memchr(text.at, '\n', text.bytes);
	return (struct gzs_span){text.at, end ? (size_t)(end + 1 - text.at) : text.bytes};
}

enum gzs_status gzs_stack_make(struct gzs_arena *arena, uint8_t separator, struct gzs_span text,
			       struct gzs_stack *stack)
{
	size_t lines = 0;
	for (struct gzs_span rest = text; rest.bytes && lines < GZS_TABLE_MAX_ROWS; lines++)
		rest = gzs_span_after(rest, first_line(rest).bytes);
	uint8_t *to = gzs_arena_take(arena, text.bytes, 1);
	*stack = (struct gzs_stack){{to, text.bytes}, gzs_arena_take(arena, lines, sizeof *stack->breaks), lines};
	if (!to || !stack->breaks)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < lines; i++) {
		const struct gzs_span line = first_line(text);
		stack->breaks[i] = break_line(separator, line, to);
		text = gzs_span_after(text, line.bytes);
		to += line.bytes;
	}
	memcpy(to, text.at, text.bytes);
	return GZS_OK;
}

struct gzs_span gzs_stack_part(struct gzs_span text)
{
	size_t at = 0;
	size_t rows = 0;
	for (; text.bytes - at >= STRIDE && rows + STRIDE < GZS_TABLE_MAX_ROWS; at += STRIDE)
		rows += count_line_ends(text.at + at);
	for (; at < text.bytes && rows < GZS_TABLE_MAX_ROWS; at++)
		rows += text.at[at] == '\n';
	return (struct gzs_span){text.at, at};
}

bool gzs_stack_undo(uint8_t separator, const uint32_t *breaks, size_t lines, uint8_t *text, size_t bytes)
{
	const uint8_t *end = text + bytes;
	for (size_t line = 0; line < lines; line++) {
		uint32_t left = breaks[line];
		for (unsigned count; end - text >= STRIDE && (count = count_line_ends(text)) <= left; text += STRIDE) {
			for (size_t i = 0; i < STRIDE; i++)
				text[i] = text[i] == '\n' ? separator : text[i];
			left -= count;
		}
		for (; text < end && (left || *text != '\n'); text++) {
			left -= *text == '\n';
			*text = *text == '\n' ? separator : *text;
		}
		if (left)
			return false;
		text += text < end;
	}
	return true;
}
