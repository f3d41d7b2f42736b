/* Text is printed by column into slots of one size, which are then joined by row with one wide copy each. */
#ifndef GZS_TABLE_SLOT_H
#define GZS_TABLE_SLOT_H

#include "base/arena.h"
#include "base/status.h"
#include "cpu/cpu.h"
#include "text/ascii.h"

#define GZS_SLOT_TEXT_BYTES 31
/* As a slot's length: its text holds a struct gzs_span that says where the longer text is. */
#define GZS_SLOT_ELSEWHERE 0xff

struct gzs_slot {
	uint8_t text[GZS_SLOT_TEXT_BYTES];
	uint8_t bytes;
};

/* Copies a whole slot's bytes, in one move where the CPU has one that wide. */
GZS_INLINE void gzs_slot_copy(void *to, const void *from)
{
	typedef uint8_t block __attribute__((vector_size(sizeof(struct gzs_slot)), aligned(1), may_alias));
	*(block *)to = *(const block *)from;
}

#define GZS_GLUE_MAX_BYTES 8

/* What follows a field in every row, and shares its slot: separators, constant fields, the line end. */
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
	slot->bytes = to == slot->text ? (uint8_t)bytes : GZS_SLOT_ELSEWHERE;
	if (to != slot->text)
		memcpy(slot->text, &(struct gzs_span){to, bytes}, sizeof text);
	return GZS_OK;
}

GZS_INLINE struct gzs_span gzs_slot_text(const struct gzs_slot *slot)
{
	struct gzs_span text = {slot->text, slot->bytes};
	if (slot->bytes == GZS_SLOT_ELSEWHERE)
		memcpy(&text, slot->text, sizeof text);
	return text;
}

#endif
