#include "codec/pack/residual.h"

#include "cpu/cpu.h"

/* In bits: what the time to decode a list of patches is worth. A dense list takes a pass over the vector. */
#define PATCH_CHARGE 8
#define SPARSE_CHARGE 128
#define DENSE_CHARGE 768

/* The difference of this order at `index`, which may reach back two lanes before the array. */
GZS_INLINE int64_t difference(const void *integers, unsigned lane, unsigned order, size_t index)
{
	const uint8_t *before = (const uint8_t *)integers - 2 * lane;
	uint64_t older = gzs_word_get(before, lane, index), old = gzs_word_get(before, lane, index + 1);
	uint64_t predicted = order == 0 ? 0 : order == 1 ? old : 2 * old - older;
	return gzs_word_signed(gzs_word_get(integers, lane, index) - predicted, lane);
}

/* Continues the integers so that the last difference repeats, which changes neither the least nor the longest. */
static void pad(void *integers, unsigned lane, unsigned order, size_t count)
{
	for (size_t i = count; i % GZS_GROUP_VALUES; i++) {
		gzs_word_set(integers, lane, i, 0);
		gzs_word_set(integers, lane, i,
			     (uint64_t)difference(integers, lane, order, count - 1) -
				     (uint64_t)difference(integers, lane, order, i));
	}
}

static uint64_t least_difference(const void *integers, unsigned lane, unsigned order, size_t count)
{
	int64_t least = INT64_MAX;
	for (size_t i = 0; i < count; i++)
		least = GZS_MIN(least, difference(integers, lane, order, i));
	return (uint64_t)least;
}

/* The median of three differences. Unless they agree on being away from zero, zero is the safer guess. */
static uint64_t central_difference(const void *integers, unsigned lane, unsigned order, size_t count)
{
	int64_t a = difference(integers, lane, order, count / 6), b = difference(integers, lane, order, count / 2);
	int64_t c = difference(integers, lane, order, count * 5 / 6);
	int64_t low = GZS_MIN(GZS_MIN(a, b), c), high = GZS_MAX(GZS_MAX(a, b), c);
	uint64_t median = (uint64_t)a + (uint64_t)b + (uint64_t)c - (uint64_t)low - (uint64_t)high;
	bool is_clear =
		order == 0 || a == b || b == c || a == c || gzs_zigzag(median) / 2 > (uint64_t)high - (uint64_t)low;
	return is_clear ? median : 0;
}

/* Sets the residuals and their bit lengths, and returns the longest. */
static unsigned subtract(struct gzs_prediction prediction, const void *integers, unsigned lane, size_t count,
			 union gzs_lanes *numbers, uint8_t *lengths)
{
	uint64_t residuals[GZS_VECTOR_VALUES], any = 0;
	for (size_t i = 0; i < count; i++) {
		uint64_t offset = (uint64_t)difference(integers, lane, prediction.order, i) - prediction.base;
		uint64_t residual = prediction.zigzag ? gzs_zigzag((uint64_t)gzs_word_signed(offset, lane)) : offset;
		any |= residuals[i] = lane == 4 ? (uint32_t)residual : residual;
		lengths[i] = (uint8_t)gzs_bit_length(residuals[i]);
	}
	for (size_t i = 0; i < count; i++)
		gzs_word_set(numbers, gzs_lane_for(gzs_bit_length(any)), i, residuals[i]);
	return gzs_bit_length(any);
}

static void places_above(const uint8_t *bytes, size_t count, unsigned limit, struct gzs_places *marks)
{
	for (size_t i = 0; i < count; i++)
		marks->words[i / 64] |= (uint64_t)(bytes[i] > limit) << i % 64;
}

void gzs_places_above(const struct gzs_kernels *kernels, const uint8_t *bytes, size_t count, unsigned limit,
		      struct gzs_places *marks)
{
	*marks = (struct gzs_places){{0}};
	if (kernels->places_above)
		kernels->places_above(bytes, count, limit, marks);
	else
		places_above(bytes, count, limit, marks);
}

/* `lengths` fills a vector, with zeros past the residuals. */
static size_t count_above(const uint8_t *lengths, unsigned limit)
{
	size_t total = 0;
	for (size_t i = 0; i < GZS_VECTOR_VALUES; i++)
		total += lengths[i] > limit;
	return total;
}

static void consider(struct gzs_residuals *residuals, size_t count, unsigned bits, size_t patches)
{
	size_t charge = patches < GZS_LIST_DENSE ? SPARSE_CHARGE + patches * PATCH_CHARGE : DENSE_CHARGE;
	size_t cost = count * bits + 8 * gzs_list_bytes(patches, residuals->most_bits - bits, count) +
		      charge * count / GZS_VECTOR_VALUES;
	if (cost < residuals->cost) {
		residuals->cost = cost;
		residuals->bits = bits;
		residuals->patch_count = patches;
	}
}

static void choose_length(const struct gzs_kernels *kernels, const uint8_t *lengths, size_t count,
			  struct gzs_residuals *residuals)
{
	size_t (*const above)(const uint8_t *, unsigned) = kernels->count_above ? kernels->count_above : count_above;
	size_t nonzero = above(lengths, 0);
	consider(residuals, count, 0, nonzero);
	/* Once nearly all that are not zero are patches, only having no bits at all can be better. */
	size_t patches = 0;
	for (unsigned bits = residuals->most_bits - 1; bits > 0 && patches * 4 < nonzero * 3; bits--) {
		patches = above(lengths, bits);
		consider(residuals, count, bits, patches);
	}
	if (residuals->patch_count)
		gzs_places_above(kernels, lengths, GZS_VECTOR_VALUES, residuals->bits, &residuals->patched);
}

void gzs_residuals_make(const struct gzs_kernels *kernels, void *integers, unsigned lane, size_t count,
			struct gzs_residuals *residuals)
{
	struct gzs_prediction *prediction = &residuals->prediction;
	size_t padded = gzs_whole_groups(count);
	pad(integers, lane, prediction->order, count);
	if (prediction->zigzag)
		prediction->base = central_difference(integers, lane, prediction->order, count);
	else
		prediction->base = kernels->least_difference
					   ? kernels->least_difference(integers, lane, prediction->order, padded)
					   : least_difference(integers, lane, prediction->order, padded);
	_Alignas(32) uint8_t lengths[GZS_VECTOR_VALUES];
	residuals->bits = residuals->most_bits =
		kernels->subtract ? kernels->subtract(*prediction, integers, lane, padded, &residuals->numbers, lengths)
				  : subtract(*prediction, integers, lane, padded, &residuals->numbers, lengths);
	residuals->patch_count = 0;
	residuals->cost = count * residuals->bits;
	if (count < GZS_VECTOR_VALUES)
		memset(lengths + count, 0, GZS_VECTOR_VALUES - count);
	if (residuals->most_bits)
		choose_length(kernels, lengths, count, residuals);
}

void gzs_residuals_list_patches(const struct gzs_residuals *residuals, struct gzs_list *patches)
{
	patches->count = residuals->patch_count;
	if (patches->count == 0)
		return;
	unsigned bits = residuals->bits;
	patches->bits = residuals->most_bits - bits;
	patches->lane = gzs_lane_for(residuals->most_bits);
	patches->marks = residuals->patched;
	size_t count = gzs_places_list(&residuals->patched, patches->positions);
	for (size_t i = 0; patches->lane == 4 && i < count; i++)
		patches->numbers.narrow[i] = residuals->numbers.narrow[patches->positions[i]] >> bits;
	for (size_t i = 0; patches->lane == 8 && i < count; i++)
		patches->numbers.wide[i] = residuals->numbers.wide[patches->positions[i]] >> bits;
}
