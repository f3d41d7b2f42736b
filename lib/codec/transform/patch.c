#include "codec/transform/patch.h"

#include "cpu/cpu.h"

void gzs_patch_write(struct gzs_buffer *out, size_t patch_count)
{
	gzs_buffer_put_byte(out, GZS_STEP_PATCH);
	gzs_buffer_put_varint(out, patch_count);
}

GZS_INLINE bool correct(unsigned width, void *words, size_t count, const uint32_t *skips, const uint32_t *corrections,
			size_t patch_count)
{
	size_t at = 0;
	for (size_t i = 0; i < patch_count; i++, at++) {
		if (skips[i] >= count - at)
			return false;
		at += skips[i];
		gzs_word_set(words, width, at,
			     gzs_word_get(words, width, at) + (uint64_t)gzs_word_signed(corrections[i], 4));
	}
	return true;
}

enum gzs_status gzs_patch_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	size_t patch_count = gzs_cursor_count(reader->in, count);
	const uint32_t *skips;
	const uint32_t *corrections;
	GZS_TRY(reader->read(reader, width, words, count));
	GZS_TRY(gzs_read_counts(reader, patch_count, &skips));
	GZS_TRY(gzs_read_counts(reader, patch_count, &corrections));
	return GZS_BY_WIDTH(width, correct, words, count, skips, corrections, patch_count) ? GZS_OK : GZS_CORRUPT;
}
