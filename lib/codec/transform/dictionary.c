#include "codec/transform/dictionary.h"

#include "cpu/cpu.h"

void gzs_dictionary_write(struct gzs_buffer *out, size_t entry_count)
{
	gzs_buffer_put_byte(out, GZS_STEP_DICTIONARY);
	gzs_buffer_put_varint(out, entry_count);
}

static enum gzs_status read_entries(struct gzs_recipe_reader *reader, unsigned width, size_t count, void **entries,
				    size_t *entry_count)
{
	*entry_count = gzs_cursor_count(reader->in, count);
	return *entry_count ? gzs_read_scratch(reader, width, *entry_count, entries) : GZS_CORRUPT;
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
	GZS_TRY(read_entries(reader, width, count, entries, entry_count));
	GZS_TRY(reader->read(reader, 4, ranks, count));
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

struct finder {
	struct gzs_follower follower;
	const struct gzs_kernels *kernels;
	unsigned width;
	uint32_t *ranks;
	uint8_t *words;
	void *entries;
	size_t entry_count;
	bool failed;
};

static void find_entries(struct gzs_follower *follower, size_t end)
{
	struct finder *finder = (struct finder *)follower;
	const unsigned width = finder->width;
	size_t done = follower->done;
	if (finder->kernels->look_up)
		done += finder->kernels->look_up(width, finder->entries, finder->entry_count, finder->ranks + done,
						 finder->words + done * width, end - done);
	if (!GZS_BY_WIDTH(width, look_up, finder->entries, finder->entry_count, finder->ranks, finder->words, done,
			  end))
		finder->failed = true;
	if (!finder->failed)
		gzs_follow(follower->next, end);
}

enum gzs_status gzs_dictionary_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	/* The ranks go into the end of the output: each is read before it is overwritten. */
	struct finder finder = {.follower = {find_entries, 0, reader->follower},
				.kernels = reader->work->kernels,
				.width = width,
				.ranks = (uint32_t *)words + (width == 8 ? count : 0),
				.words = words};
	GZS_TRY(read_entries(reader, width, count, &finder.entries, &finder.entry_count));
	GZS_TRY(gzs_read_followed(reader, &finder.follower, 4, finder.ranks, count));
	return finder.failed ? GZS_CORRUPT : GZS_OK;
}
