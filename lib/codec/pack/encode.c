#include "codec/pack/pack.h"

#include "codec/pack/divisor.h"
#include "codec/pack/form.h"
#include "codec/pack/residual.h"

/* A search is repeated after this many vectors, twice as many each time that it changes nothing. */
#define SEARCH_MIN_GAP 4
#define SEARCH_MAX_GAP 32
/* The residuals and three lists at their longest, with all that comes before them. */
#define VECTOR_MAX_BYTES (4 * (GZS_VECTOR_VALUES * sizeof(uint64_t) + 64) + GZS_BITS_SLACK)

struct encoder {
	const struct gzs_kernels *kernels;
	enum gzs_type type;

	/* What the decoder has, or will have after a restart. */
	struct gzs_form form;
	struct gzs_scale scale;
	struct gzs_carry carry;
	uint64_t base;
	uint64_t last_value;
	bool restarts;

	size_t search_in; /* vectors */
	size_t search_gap;
	size_t usual_cost; /* the highest since the last search */

	struct gzs_residuals *best, *other;
	struct gzs_residuals candidates[2];
	struct gzs_exceptions exceptions;
	struct gzs_list patches;
	struct gzs_terms integers;   /* after the two that came before */
	union gzs_lanes last_vector; /* a short one, padded to whole groups */
};

static void split(struct encoder *encoder, const void *values, size_t count)
{
	gzs_form_split(encoder->kernels, encoder->form, gzs_type_is_signed(encoder->type), values, count,
		       &encoder->integers.lanes, &encoder->exceptions);
}

/* Readies the integers for prediction. False if they do not fit the divisor, and have to be split again. */
static bool divide(struct encoder *encoder, size_t count)
{
	unsigned lane = gzs_form_lane(encoder->form);
	uint8_t *before = (uint8_t *)&encoder->integers + offsetof(struct gzs_terms, lanes) - 2 * lane;
	gzs_word_set(before, lane, 0, encoder->carry.last - encoder->carry.step);
	gzs_word_set(before, lane, 1, encoder->carry.last);
	return encoder->scale.divisor == 1 ||
	       gzs_divisor_divide(encoder->kernels, encoder->scale, &encoder->integers.lanes, lane, count);
}

/* Starts one step before the first integer, so that the first difference is like the second. */
static void restart(struct encoder *encoder, uint64_t divisor, size_t count)
{
	unsigned lane = gzs_form_lane(encoder->form);
	uint64_t start = 2 * gzs_word_get(&encoder->integers.lanes, lane, 0) -
			 gzs_word_get(&encoder->integers.lanes, lane, count > 1);
	encoder->scale = (struct gzs_scale){start, divisor};
	encoder->carry = (struct gzs_carry){divisor == 1 ? start : 0, 0};
	encoder->base = 0;
	encoder->restarts = true;
}

static size_t vector_cost(const struct encoder *encoder, size_t count)
{
	const struct gzs_list *nudges = &encoder->exceptions.nudges, *replacements = &encoder->exceptions.replacements;
	return encoder->best->cost + 8 * (gzs_list_bytes(nudges->count, nudges->bits, count) +
					  gzs_list_bytes(replacements->count, replacements->bits, count));
}

/* Returns whether the choice is another than before. */
static bool choose_prediction(struct encoder *encoder, size_t count)
{
	/* In order of the time that decoding takes. */
	static const struct gzs_prediction choices[] = {
		{0, false, 0}, {0, true, 0}, {1, false, 0}, {1, true, 0}, {2, true, 0}};
	struct gzs_prediction before = encoder->best->prediction;
	size_t least = SIZE_MAX;
	for (size_t i = 0; i < GZS_COUNT_OF(choices) && least > 0; i++) {
		/* A second difference helps only where a first one did. */
		if (choices[i].order == 2 && encoder->best->prediction.order == 0)
			break;
		struct gzs_residuals *trial = encoder->other;
		trial->prediction = choices[i];
		gzs_residuals_make(encoder->kernels, &encoder->integers.lanes, gzs_form_lane(encoder->form), count,
				   trial);
		/* Each difference, and a zigzag, takes time to decode, and must save a bit a value. */
		size_t charge = (choices[i].order + choices[i].zigzag) * count;
		if (trial->cost + charge < least) {
			least = trial->cost + charge;
			encoder->other = encoder->best;
			encoder->best = trial;
		}
	}
	return before.order != encoder->best->prediction.order || before.zigzag != encoder->best->prediction.zigzag;
}

static void search(struct encoder *encoder, const void *values, size_t count)
{
	struct gzs_form form = gzs_form_choose(encoder->kernels, encoder->type, values, count);
	bool same = encoder->search_gap && gzs_form_byte(form) == gzs_form_byte(encoder->form);
	encoder->form = form;
	split(encoder, values, count);
	uint64_t divisor = gzs_divisor_find(&encoder->integers.lanes, gzs_form_lane(form), count);
	if (same && divisor == encoder->scale.divisor && divisor > 1) {
		/* The steps fit the divisor, but the integers may have moved off its multiples. */
		uint64_t distance =
			gzs_word_get(&encoder->integers.lanes, gzs_form_lane(form), 0) - encoder->scale.start;
		int64_t signed_distance = gzs_word_signed(distance, gzs_form_lane(form));
		same = (signed_distance < 0 ? 0 - (uint64_t)signed_distance
					    : distance & gzs_low_mask(8 * gzs_form_lane(form))) %
			       divisor ==
		       0;
	}
	if (!same || divisor != encoder->scale.divisor)
		restart(encoder, divisor, count);
	divide(encoder, count);
	bool changed = choose_prediction(encoder, count) || encoder->restarts;
	encoder->search_gap = changed ? SEARCH_MIN_GAP : GZS_MIN(2 * encoder->search_gap, SEARCH_MAX_GAP);
	encoder->search_in = encoder->search_gap;
	encoder->usual_cost = vector_cost(encoder, count);
}

/* Codes the vector as the one before it. False if that fails, or costs so much more that a search may pay. */
static bool continue_as_before(struct encoder *encoder, const void *values, size_t count)
{
	if (encoder->search_in == 0)
		return false;
	encoder->search_in--;
	split(encoder, values, count);
	if (!divide(encoder, count))
		return false;
	gzs_residuals_make(encoder->kernels, &encoder->integers.lanes, gzs_form_lane(encoder->form), count,
			   encoder->best);
	size_t cost = vector_cost(encoder, count), usual = encoder->usual_cost;
	encoder->usual_cost = GZS_MAX(usual, cost);
	return cost <= usual + usual / 2 + 2 * GZS_VECTOR_VALUES;
}

static uint8_t *store_signed(uint8_t *to, uint64_t value, unsigned lane)
{
	return gzs_store_varint(to, gzs_zigzag((uint64_t)gzs_word_signed(value, lane)));
}

static uint8_t *store_value(uint8_t *to, uint64_t value, unsigned width)
{
	gzs_store_le64(to, value);
	return to + width;
}

static uint8_t *write_vector(struct encoder *encoder, size_t count, uint8_t *to)
{
	struct gzs_residuals *residuals = encoder->best;
	struct gzs_exceptions *exceptions = &encoder->exceptions;
	struct gzs_prediction prediction = residuals->prediction;
	unsigned lane = gzs_form_lane(encoder->form);
	bool rebases = prediction.base != encoder->base;
	*to++ = (uint8_t)(prediction.order | (prediction.zigzag ? GZS_VECTOR_ZIGZAG : 0U) |
			  (encoder->restarts ? GZS_VECTOR_RESTARTS : 0U) | (rebases ? GZS_VECTOR_REBASES : 0U) |
			  (residuals->patch_count ? GZS_VECTOR_PATCHES : 0U) |
			  (exceptions->nudges.count ? GZS_VECTOR_NUDGES : 0U) |
			  (exceptions->replacements.count ? GZS_VECTOR_REPLACES : 0U));
	*to++ = (uint8_t)residuals->bits;
	if (encoder->restarts) {
		*to++ = (uint8_t)gzs_form_byte(encoder->form);
		to = gzs_store_varint(store_signed(to, encoder->scale.start, lane), encoder->scale.divisor);
	}
	if (rebases)
		to = store_signed(to, prediction.base - encoder->base, lane);
	gzs_residuals_list_patches(residuals, &encoder->patches);
	to = gzs_list_write(encoder->kernels, &encoder->patches, count, to);
	to = gzs_bits_write(encoder->kernels, &residuals->numbers, gzs_lane_for(residuals->most_bits), count,
			    residuals->bits, to);
	to = gzs_list_write(encoder->kernels, &exceptions->nudges, count, to);
	if (exceptions->replacements.count)
		to = store_value(to, exceptions->first_replacement, encoder->form.width);
	encoder->restarts = false;
	encoder->base = prediction.base;
	return gzs_list_write(encoder->kernels, &exceptions->replacements, count, to);
}

static uint8_t *encode_vector(struct encoder *encoder, const uint8_t *values, size_t count, uint8_t *to)
{
	unsigned width = gzs_type_width(encoder->type);
	uint64_t before = encoder->last_value, last = encoder->last_value = gzs_word_get(values, width, count - 1);
	if (last == gzs_word_get(values, width, 0) && memcmp(values, values + width, (count - 1) * width) == 0) {
		*to++ = GZS_VECTOR_CONSTANT | (last != before ? GZS_VECTOR_LITERAL : 0);
		return last != before ? store_value(to, last, width) : to;
	}
	if (count < GZS_VECTOR_VALUES) {
		memset((uint8_t *)&encoder->last_vector + count * width, 0, GZS_GROUP_VALUES * width);
		values = memcpy(&encoder->last_vector, values, count * width);
	}
	if (!continue_as_before(encoder, values, count))
		search(encoder, values, count);
	if (count == GZS_VECTOR_VALUES)
		encoder->carry = gzs_carry_after(&encoder->integers.lanes, gzs_form_lane(encoder->form));
	return write_vector(encoder, count, to);
}

enum gzs_status gzs_pack_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				struct gzs_buffer *out)
{
	struct encoder encoder;
	memset(&encoder, 0, offsetof(struct encoder, candidates));
	encoder.kernels = work->kernels;
	encoder.type = type;
	encoder.best = &encoder.candidates[0];
	encoder.other = &encoder.candidates[1];
	encoder.best->prediction = (struct gzs_prediction){0};
	for (size_t first = 0; first < count; first += GZS_VECTOR_VALUES) {
		uint8_t *to = gzs_buffer_reserve(out, VECTOR_MAX_BYTES);
		if (!to)
			break;
		const uint8_t *vector = (const uint8_t *)values + first * gzs_type_width(type);
		out->size +=
			(size_t)(encode_vector(&encoder, vector, GZS_MIN(count - first, GZS_VECTOR_VALUES), to) - to);
	}
	return gzs_buffer_status(out);
}
