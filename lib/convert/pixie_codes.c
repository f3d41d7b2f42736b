#include "convert/pixie_codes.h"

#define LEADING_BITS 5
#define LENGTH_BITS 6
#define BUCKETS 4

static const unsigned field_bits[BUCKETS] = {7, 9, 12, 32};
/* What brings the lowest change of each bucket to 0. The last is stored without it, in two's complement. */
static const uint32_t biases[BUCKETS] = {63, 255, 2047, UINT32_C(1) << 31};

static bool put_time(struct gzs_bit_writer *out, struct gzs_pixie_state *state, uint64_t step)
{
	if (step == state->step) {
		gzs_bits_put(out, 0, 1);
		return true;
	}
	if (step == state->odd_step) {
		gzs_bits_put(out, 2, 2);
		return true;
	}
	uint64_t change = step - state->odd_step;
	for (unsigned bucket = 0; bucket < BUCKETS; bucket++) {
		if ((change + biases[bucket]) >> field_bits[bucket])
			continue;
		gzs_bits_put(out, 0xc | bucket, 4);
		gzs_bits_put(out, bucket + 1 < BUCKETS ? change + biases[bucket] : change, field_bits[bucket]);
		state->odd_step = step;
		return true;
	}
	return false;
}

static void put_value(struct gzs_bit_writer *out, const struct gzs_pixie_state *state, uint64_t value)
{
	uint64_t change = value ^ state->value;
	if (!change) {
		gzs_bits_put(out, 0, 1);
		return;
	}
	unsigned leading = GZS_MIN(state->value_bits - gzs_bit_length(change), (1U << LEADING_BITS) - 1);
	unsigned trailing = (unsigned)__builtin_ctzll(change);
	unsigned length = state->value_bits - leading - trailing;
	if (LEADING_BITS + LENGTH_BITS + length > state->value_bits) {
		gzs_bits_put(out, 3, 2);
		gzs_bits_put(out, value, state->value_bits);
		return;
	}
	gzs_bits_put(out, (2U << LEADING_BITS | leading) << LENGTH_BITS | length, 2 + LEADING_BITS + LENGTH_BITS);
	gzs_bits_put(out, change >> trailing, length);
}

bool gzs_pixie_put(struct gzs_bit_writer *out, struct gzs_pixie_state *state, uint64_t time, uint64_t value)
{
	if (!put_time(out, state, time - state->time))
		return false;
	put_value(out, state, value);
	state->time = time;
	state->value = value;
	return true;
}

static uint64_t get_step(struct gzs_bit_reader *in, struct gzs_pixie_state *state)
{
	if (!gzs_bits_get(in, 1))
		return state->step;
	if (gzs_bits_get(in, 1)) {
		uint64_t bucket = gzs_bits_get(in, 2);
		uint64_t field = gzs_bits_get(in, field_bits[bucket]);
		state->odd_step += bucket + 1 < BUCKETS ? field - biases[bucket] : (uint64_t)gzs_word_signed(field, 4);
	}
	return state->odd_step;
}

bool gzs_pixie_get(struct gzs_bit_reader *in, struct gzs_pixie_state *state)
{
	state->time += get_step(in, state);
	if (!gzs_bits_get(in, 1))
		return true;
	if (gzs_bits_get(in, 1)) {
		state->value = gzs_bits_get(in, state->value_bits);
		return true;
	}
	unsigned leading = (unsigned)gzs_bits_get(in, LEADING_BITS);
	unsigned length = (unsigned)gzs_bits_get(in, LENGTH_BITS);
	if (leading + length > state->value_bits)
		return false;
	if (length)
		state->value ^= gzs_bits_get(in, length) << (state->value_bits - leading - length);
	return true;
}
