#include "base/step.h"

enum gzs_status gzs_read_followed(struct gzs_recipe_reader *reader, struct gzs_follower *follower, unsigned width,
				  void *words, size_t count)
{
	reader->nested_follower = follower;
	GZS_TRY(reader->read(reader, width, words, count));
	gzs_follow(follower, count);
	return GZS_OK;
}

enum gzs_status gzs_read_scratch(struct gzs_recipe_reader *reader, unsigned width, size_t count, void **words)
{
	*words = gzs_arena_take(&reader->work->arena, count, width);
	return *words ? reader->read(reader, width, *words, count) : GZS_NO_MEMORY;
}

enum gzs_status gzs_read_counts(struct gzs_recipe_reader *reader, size_t count, const uint32_t **counts)
{
	void *words;
	enum gzs_status status = gzs_read_scratch(reader, 4, count, &words);
	*counts = words;
	return status;
}

struct mapper {
	struct gzs_follower follower;
	const struct gzs_map *map;
	const struct gzs_kernels *kernels;
	const uint8_t *from;
	uint8_t *to;
};

static void map_words(struct gzs_follower *follower, size_t end)
{
	const struct mapper *mapper = (const struct mapper *)follower;
	const struct gzs_map *map = mapper->map;
	uint64_t last[32];
	for (size_t done = follower->done, count; done < end; done += count) {
		const uint8_t *from = mapper->from + done * map->from_width;
		uint8_t *to = mapper->to + done * map->to_width;
		count = GZS_MIN(end - done, GZS_TILE_WORDS);
		if (map->to_width > map->from_width) {
			/* The output gains on its input. It must stop short of it, and the last words come from a copy.
			 */
			const size_t room = (size_t)(from - to) / map->to_width;
			count = GZS_MIN(count, GZS_MAX(room, GZS_COUNT_OF(last)));
			if (count > room)
				from = memcpy(last, from, count * map->from_width);
		}
		map->apply(map, mapper->kernels, from, to, count);
		gzs_follow(follower->next, done + count);
	}
}

enum gzs_status gzs_read_mapped(struct gzs_recipe_reader *reader, const struct gzs_map *map, void *words, size_t count)
{
	/* Where it fits, the nested column goes into the end of the output, which spares the cache a second array. */
	uint8_t *from = map->from_width > map->to_width ? gzs_arena_take(&reader->work->arena, count, map->from_width)
							: (uint8_t *)words + count * (map->to_width - map->from_width);
	if (!from)
		return GZS_NO_MEMORY;
	struct mapper mapper = {{map_words, 0, reader->follower}, map, reader->work->kernels, from, words};
	return gzs_read_followed(reader, &mapper.follower, map->from_width, from, count);
}
