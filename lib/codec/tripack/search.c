/* The encoder's choice of scale, delta width and dictionary for one vector. */
#include "codec/tripack/vector.h"

/* Scales are guessed from groups of this many terms, so that a few odd terms spoil only their own groups. */
#define SCALE_GROUP 8
/* What a patch nearly always costs at least: its place and one byte. */
#define PATCH_BYTES 2

/* Terms that no dictionary entry covers yet, ascending. */
struct uncovered {
	size_t count;
	int64_t terms[GZS_TRIPACK_VALUES];
};

struct search {
	const struct gzs_tripack_vector *vector;
	uint8_t *best;
	size_t best_bytes;
};

static void insert_sorted(int64_t *sorted, size_t count, int64_t number)
{
	for (; count && sorted[count - 1] > number; count--)
		sorted[count] = sorted[count - 1];
	sorted[count] = number;
}

static uint64_t distance(int64_t a, int64_t b)
{
	return (uint64_t)GZS_MAX(a, b) - (uint64_t)GZS_MIN(a, b);
}

static uint64_t group_divisor(const int64_t *terms, size_t count)
{
	uint64_t divisor = 0;
	for (size_t i = 1; i < count && divisor != 1; i++) {
		for (uint64_t other = distance(terms[i], terms[0]); other;) {
			uint64_t rest = divisor % other;
			divisor = other;
			other = rest;
		}
	}
	return divisor;
}

/* The largest guess at whose multiples three terms in four lie, with those terms; or 1. */
static uint64_t find_scale(const struct gzs_tripack_vector *vector, const struct uncovered *all,
			   struct uncovered *on_scale)
{
	uint64_t best = 1;
	for (size_t start = 0; start < vector->count; start += SCALE_GROUP) {
		uint64_t scale = group_divisor(vector->terms + start, GZS_MIN(SCALE_GROUP, vector->count - start));
		if (scale <= best)
			continue;
		struct uncovered found = {0};
		for (size_t i = 0; i < all->count; i++)
			if (distance(all->terms[i], vector->terms[start]) % scale == 0)
				found.terms[found.count++] = all->terms[i];
		if (found.count * 4 >= all->count * 3) {
			best = scale;
			*on_scale = found;
		}
	}
	return best;
}

/* Removes the most terms that lie within `reach` above one of them, and returns that one. */
static int64_t cover_densest(struct uncovered *left, uint64_t reach)
{
	size_t first = 0;
	size_t most = 1;
	for (size_t start = 0; start + most < left->count;) {
		if ((uint64_t)left->terms[start + most] - (uint64_t)left->terms[start] > reach) {
			start++;
		} else {
			first = start;
			most++;
		}
	}
	int64_t entry = left->terms[first];
	left->count -= most;
	memmove(left->terms + first, left->terms + first + most, (left->count - first) * sizeof entry);
	return entry;
}

/* Grows the dictionary greedily, and writes each size of it that could beat the best so far. */
static void try_dictionaries(struct search *search, struct gzs_tripack_recipe recipe, struct uncovered left)
{
	size_t count = search->vector->count;
	size_t off_scale = count - left.count;
	unsigned delta_bits = gzs_tripack_bits(recipe.delta_code);
	uint64_t reach;
	if (__builtin_mul_overflow(gzs_low_mask(delta_bits), recipe.scale, &reach))
		reach = UINT64_MAX;
	size_t entries = 0;
	for (; left.count && recipe.index_code < GZS_TRIPACK_INDEX_CODES; recipe.index_code++) {
		unsigned index_bits = gzs_tripack_bits(recipe.index_code);
		size_t wanted = (size_t)1 << index_bits;
		size_t least_bytes = 1 + wanted + count * (delta_bits + index_bits) / 8;
		if (least_bytes >= search->best_bytes)
			return;
		for (; entries < wanted; entries++)
			insert_sorted(recipe.entries, entries,
				      left.count ? cover_densest(&left, reach) : recipe.entries[0]);
		if (least_bytes + PATCH_BYTES * (left.count + off_scale) >= search->best_bytes + PATCH_BYTES)
			continue;
		uint8_t bytes[GZS_TRIPACK_MAX_BYTES];
		size_t size = gzs_tripack_vector_write(search->vector, &recipe, bytes);
		if (size < search->best_bytes) {
			memcpy(search->best, bytes, size);
			search->best_bytes = size;
		}
	}
}

/* Starts at the width that needs no patches, which soon gives a bound to prune by. */
static void try_widths(struct search *search, uint64_t scale, const struct uncovered *terms)
{
	unsigned bits = gzs_bit_length(distance(terms->terms[0], terms->terms[terms->count - 1]) / scale);
	unsigned widest = 0;
	while (gzs_tripack_bits(widest) < bits)
		widest++;
	for (unsigned code = widest + 1; code-- > 0;)
		try_dictionaries(search, (struct gzs_tripack_recipe){.delta_code = code, .scale = scale}, *terms);
}

void gzs_tripack_search(const struct gzs_tripack_vector *vector, uint8_t *best, size_t *best_bytes)
{
	struct search search = {.vector = vector, .best_bytes = *best_bytes};
	search.best = best;
	struct uncovered all = {0};
	for (; all.count < vector->count; all.count++)
		insert_sorted(all.terms, all.count, vector->terms[all.count]);
	struct uncovered on_scale = {0};
	uint64_t scale = find_scale(vector, &all, &on_scale);
	if (on_scale.count)
		try_widths(&search, scale, &on_scale);
	try_widths(&search, 1, &all);
	*best_bytes = search.best_bytes;
}
