/*
 * The value code of the Gorilla paper: the XOR with the previous value, without the zeros at its ends. A window is a
 * remembered count of those zeros. Implementations fill the paper's gaps differently; a dialect says how.
 */
#ifndef GZS_CODEC_GORILLA_XOR_H
#define GZS_CODEC_GORILLA_XOR_H

#include "codec/gorilla/bits.h"

#define GZS_XOR_MAX_BYTES 10 /* of one code */

struct gzs_xor_dialect {
	unsigned value_bits;
	unsigned leading_bits; /* of the field for leading zeros; a larger count is lowered to fit */
	unsigned length_bits;  /* of the field for the window's length */
	bool length_wraps;     /* the length is stored modulo value_bits, and not less one */
	bool reuse_is_one;     /* 11 reuses the window and 10 makes a new one */
	bool thrifty;          /* a window that fits is reused only if a new one would cost more */
	bool window_follows;   /* the window is that of the previous XOR, however that was written */
};

/* Zeroed but for `previous`, it is the state after the first value. */
struct gzs_xor_state {
	uint64_t previous;
	unsigned leading;
	unsigned trailing;
	bool has_window;
};

/* The field sizes for values of `width` bytes: 5 and 6 bits for doubles, and one fewer for each halving. */
GZS_INLINE struct gzs_xor_dialect gzs_xor_dialect_for(unsigned width, bool thrifty)
{
	unsigned length_bits = gzs_bit_length(width) + 2;
	return (struct gzs_xor_dialect){.value_bits = width * 8,
					.leading_bits = length_bits - 1,
					.length_bits = length_bits,
					.thrifty = thrifty};
}

/* Sets the window to exactly the zeros around `change`. */
GZS_INLINE void gzs_xor_follow(struct gzs_xor_state *state, const struct gzs_xor_dialect *dialect, uint64_t change)
{
	state->has_window = change != 0;
	state->leading = change ? dialect->value_bits - gzs_bit_length(change) : 0;
	state->trailing = change ? (unsigned)__builtin_ctzll(change) : 0;
}

/* Returns whether it made a new window. */
GZS_INLINE bool gzs_xor_put_change(struct gzs_bit_writer *out, const struct gzs_xor_dialect *dialect,
				   struct gzs_xor_state *state, uint64_t change)
{
	unsigned leading = GZS_MIN(dialect->value_bits - gzs_bit_length(change), (1U << dialect->leading_bits) - 1);
	unsigned trailing = (unsigned)__builtin_ctzll(change);
	unsigned length = dialect->value_bits - leading - trailing;
	unsigned window = dialect->value_bits - state->leading - state->trailing;
	unsigned field_bits = dialect->leading_bits + dialect->length_bits;
	if (state->has_window && leading >= state->leading && trailing >= state->trailing &&
	    (!dialect->thrifty || window < field_bits + length)) {
		gzs_bits_put_short(out, 2U + dialect->reuse_is_one, 2);
		gzs_bits_put(out, change >> state->trailing, window);
		return false;
	}
	unsigned fields =
		leading << dialect->length_bits | ((length - !dialect->length_wraps) & (dialect->value_bits - 1));
	gzs_bits_put_short(out, (3U - dialect->reuse_is_one) << field_bits | fields, 2 + field_bits);
	gzs_bits_put(out, change >> trailing, length);
	state->has_window = true;
	state->leading = leading;
	state->trailing = trailing;
	return true;
}

GZS_INLINE void gzs_xor_put(struct gzs_bit_writer *out, const struct gzs_xor_dialect *dialect,
			    struct gzs_xor_state *state, uint64_t value)
{
	uint64_t change = value ^ state->previous;
	if (change)
		gzs_xor_put_change(out, dialect, state, change);
	else
		gzs_bits_put_short(out, 0, 1);
	if (dialect->window_follows)
		gzs_xor_follow(state, dialect, change);
	state->previous = value;
}

/* Leaves the next value in state->previous. False if its window is wider than a value. */
GZS_INLINE bool gzs_xor_get(struct gzs_bit_reader *in, const struct gzs_xor_dialect *dialect,
			    struct gzs_xor_state *state)
{
	uint64_t change = 0;
	if (gzs_bits_get(in, 1)) {
		if (gzs_bits_get(in, 1) != dialect->reuse_is_one) {
			unsigned leading = (unsigned)gzs_bits_get(in, dialect->leading_bits);
			unsigned length = (unsigned)gzs_bits_get(in, dialect->length_bits) + !dialect->length_wraps;
			length = length ? length : dialect->value_bits;
			if (leading + length > dialect->value_bits)
				return false;
			state->has_window = true;
			state->leading = leading;
			state->trailing = dialect->value_bits - leading - length;
		}
		change = gzs_bits_get(in, dialect->value_bits - state->leading - state->trailing) << state->trailing;
	}
	if (dialect->window_follows)
		gzs_xor_follow(state, dialect, change);
	state->previous ^= change;
	return true;
}

#endif
