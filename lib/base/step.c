#include "base/step.h"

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

enum gzs_status gzs_read_mapped(struct gzs_recipe_reader *reader, const struct gzs_map *map, void *words, size_t count)
{
	const struct gzs_kernels *kernels = reader->work->kernels;
	if (map->from_width > map->to_width) {
		void *wide;
		GZS_TRY(gzs_read_scratch(reader, map->from_width, count, &wide));
		map->apply(map, kernels, wide, words, count);
		return GZS_OK;
	}
	/* The nested column goes into the end of the output, which spares the cache a second array. */
	uint8_t *to = words;
	uint8_t *from = to + count * (map->to_width - map->from_width);
	GZS_TRY(reader->read(reader, map->from_width, from, count));
	uint64_t last[32];
	while (from != to && count > GZS_COUNT_OF(last)) {
		size_t half = count / 2; /* its output ends where the input begins */
		map->apply(map, kernels, from, to, half);
		from += half * map->from_width;
		to += half * map->to_width;
		count -= half;
	}
	map->apply(map, kernels, from == to ? from : memcpy(last, from, count * map->from_width), to, count);
	return GZS_OK;
}
