#include "codec/transform/dictionary.h"

#include "cpu/cpu.h"

void gzs_dictionary_write(struct gzs_buffer *out, size_t entry_count)
{
	gzs_buffer_put_byte(out, GZS_STEP_DICTIONARY);
	gzs_buffer_put_varint(out, entry_count);
}

static enum gzs_status read_unchecked(struct gzs_recipe_reader *reader, unsigned width, void **entries,
				      size_t *entry_count, uint32_t *ranks, size_t count)
{
	*entry_count = gzs_cursor_count(reader->in, count);
	if (!*entry_count)
		return GZS_CORRUPT;
	GZS_TRY(gzs_read_scratch(reader, width, *entry_count, entries));
	return reader->read(reader, 4, ranks, count);
}

GZS_INLINE uint32_t highest_loop(const uint32_t *ranks, size_t count)
{
	uint32_t most = 0;
	for (size_t i = 0; i < count; i++)
		most = GZS_MAX(most, ranks[i]);
	return most;
}
GZS_KERNEL(uint32_t, highest, (const uint32_t *ranks, size_t count), (ranks, count))

enum gzs_status gzs_dictionary_read_parts(struct gzs_recipe_reader *reader, unsigned width, void **entries,
					  size_t *entry_count, uint32_t *ranks, size_t count)
{
	GZS_TRY(read_unchecked(reader, width, entries, entry_count, ranks, count));
	return highest(reader->work->kernels, ranks, count) < *entry_count ? GZS_OK : GZS_CORRUPT;
}

GZS_INLINE bool look_up(unsigned width, const void *entries, size_t entry_count, const uint32_t *ranks, void *words,
			size_t start, size_t count)
{
	for (size_t i = start; i < count; i++) {
		if (ranks[i] >= entry_count)
			return false;
		gzs_word_set(words, width, i, gzs_word_get(entries, width, ranks[i]));
	}
	return true;
}

enum gzs_status gzs_dictionary_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	/* The ranks go into the end of the output: each is read before it is overwritten. */
	uint32_t *ranks = (uint32_t *)words + (width == 8 ? count : 0);
	void *entries;
	size_t entry_count;
	GZS_TRY(read_unchecked(reader, width, &entries, &entry_count, ranks, count));
	size_t done = reader->work->kernels->look_up
			      ? reader->work->kernels->look_up(width, entries, entry_count, ranks, words, count)
			      : 0;
	return GZS_BY_WIDTH(width, look_up, entries, entry_count, ranks, words, done, count) ? GZS_OK : GZS_CORRUPT;
}
