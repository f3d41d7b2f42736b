/*
 * Text is printed by column into cells, which are then joined by row with a wide copy or two each. A cell is a length
 * byte and that much text, and GZS_ARENA_SLACK bytes after it can be read. A slot is a cell of the usual size.
 */
#ifndef GZS_CELLS_SLOT_H
#define GZS_CELLS_SLOT_H

#include "base/arena.h"
#include "base/status.h"
#include "text/ascii.h"

#define GZS_SLOT_TEXT_BYTES 31
/* As a cell's length: it holds a struct gzs_span that says where the longer text is. */
#define GZS_CELL_ELSEWHERE 0xff
/* As a cell's length: its value cannot be printed. That is damage only if a row has it. */
#define GZS_CELL_UNPRINTABLE 0xfe

struct gzs_slot {
	uint8_t bytes;
	uint8_t text[GZS_SLOT_TEXT_BYTES];
};

/* Where the cells of a column are printed to. Bytes after the text of a cell may be overwritten. */
struct gzs_cell_sink {
	uint8_t *at;
	size_t stride;
	uint8_t longest; /* is raised to at least the length byte of each cell */
};

#define GZS_GLUE_MAX_BYTES 8

/* What follows a field in every row, and shares its cell: separators, constant fields, the line end. */
struct gzs_glue {
	uint8_t text[GZS_GLUE_MAX_BYTES];
	size_t bytes;
};

/* Text that does not fit goes to the arena. */
GZS_INLINE enum gzs_status gzs_slot_set(struct gzs_slot *slot, struct gzs_span text, const struct gzs_glue *glue,
					struct gzs_arena *arena)
{
	const size_t bytes = text.bytes + glue->bytes;
	uint8_t *to = bytes <= GZS_SLOT_TEXT_BYTES ? slot->text : gzs_arena_take(arena, bytes, 1);
	if (!to)
		return GZS_NO_MEMORY;
	memcpy(to, text.at, text.bytes);
	memcpy(to + text.bytes, glue->text, glue->bytes);
	slot->bytes = to == slot->text ? (uint8_t)bytes : GZS_CELL_ELSEWHERE;
	if (to != slot->text)
		memcpy(slot->text, &(struct gzs_span){to, bytes}, sizeof text);
	return GZS_OK;
}

GZS_INLINE enum gzs_status gzs_cell_text(const uint8_t *cell, struct gzs_span *text)
{
	*text = (struct gzs_span){cell + 1, *cell};
	if (*cell == GZS_CELL_ELSEWHERE)
		memcpy(text, cell + 1, sizeof *text);
	return *cell == GZS_CELL_UNPRINTABLE ? GZS_CORRUPT : GZS_OK;
}

#endif
