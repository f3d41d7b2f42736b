#include "codec/gorilla/xor.h"

#include "codec/gorilla/gorilla.h"
#include "codec/gorilla/run.h"
#include "cpu/cpu.h"

#define WASTE_BITS 512
#define SLACK_BITS 4
/* A column up to this long decodes at once either way, so it wastes nothing. */
#define SHORT_COUNT 4096

/* One round of the fast decoder takes up to this many repeats and one changed value. */
#define ROUND_REPEATS 8
/* It starts within a byte, passes the repeats and a code, and loads eight bytes from there. */
#define ROUND_BYTES (2 + GZS_XOR_MAX_BYTES + 8)

/*
 * The paper reuses a window whenever it fits, so that one wide XOR spoils all that follow. Beringei opens a new one
 * whenever that is shorter, which is so often that decoding cannot be predicted. Here a window that fits is kept until
 * it has wasted `allowed` bits, beyond SLACK_BITS a value.
 */
GZS_INLINE void put_value(struct gzs_bit_writer *out, struct gzs_xor_dialect dialect, struct gzs_xor_state *state,
			  int *waste, int allowed, uint64_t value)
{
	uint64_t change = value ^ state->previous;
	state->previous = value;
	if (!change) {
		gzs_bits_put_short(out, 0, 1);
		return;
	}
	unsigned leading = GZS_MIN(dialect.value_bits - gzs_bit_length(change), (1U << dialect.leading_bits) - 1);
	int spare = (int)(leading + (unsigned)__builtin_ctzll(change)) - (int)(state->leading + state->trailing);
	*waste = GZS_MAX(*waste + spare - SLACK_BITS, 0);
	dialect.thrifty = *waste >= allowed;
	if (gzs_xor_put_change(out, &dialect, state, change))
		*waste = 0;
}

GZS_INLINE enum gzs_status encode_words(unsigned width, bool rle, const void *values, size_t count,
					struct gzs_buffer *out)
{
	const struct gzs_xor_dialect dialect = gzs_xor_dialect_for(width, true);
	struct gzs_xor_state state = {.previous = gzs_word_get(values, width, 0)};
	struct gzs_bit_writer bits = {0};
	const int allowed = count > SHORT_COUNT ? WASTE_BITS : 0;
	int waste = 0;
	if (!gzs_bits_reserve(&bits, out, width))
		return GZS_NO_MEMORY;
	gzs_bits_put(&bits, state.previous, dialect.value_bits);
	for (size_t i = 1; i < count;) {
		size_t end = GZS_MIN(count, i + GZS_RUN_BATCH);
		if (!gzs_bits_reserve(&bits, out, (end - i) * GZS_XOR_MAX_BYTES + GZS_RUN_MAX_BYTES))
			return GZS_NO_MEMORY;
		while (i < end) {
			size_t start = i;
			while (rle && i < count && gzs_word_get(values, width, i) == state.previous)
				i++;
			if (i > start)
				gzs_run_put(&bits, i - start);
			else
				put_value(&bits, dialect, &state, &waste, allowed, gzs_word_get(values, width, i++));
		}
	}
	gzs_bits_finish(&bits, out);
	return GZS_OK;
}

static enum gzs_status encode(unsigned width, bool rle, const void *values, size_t count, struct gzs_buffer *out)
{
	if (!count)
		return GZS_OK;
	return width == 8 ? encode_words(8, rle, values, count, out) : encode_words(width, rle, values, count, out);
}

/* The value_bits that end at bit `at`, which is no less than that. `word` is the eight bytes from that bit's own. */
GZS_INLINE uint64_t bits_before(unsigned width, const uint8_t *data, uint64_t at, uint64_t word)
{
	uint64_t before = gzs_load_be64(data + at / 8 - width) << (at % 8);
	return width == 8 ? before | word >> 1 >> (63 - at % 8) : before >> (64 - 8 * width);
}

/*
 * Decodes from values[1] while both buffers have room to spare, and returns the next index, or 0 at a bad window.
 * Repeats come at random, so they are counted and not branched on. New windows are rare enough for a branch, which
 * takes their fields off the path from one code to the next.
 */
GZS_INLINE size_t decode_rounds(unsigned width, struct gzs_bit_reader *in, struct gzs_xor_state *state, void *values,
				size_t count)
{
	const struct gzs_xor_dialect dialect = gzs_xor_dialect_for(width, true);
	const unsigned field_bits = dialect.leading_bits + dialect.length_bits;
	const uint8_t *data = in->data;
	if (in->size <= ROUND_BYTES + width || count <= ROUND_REPEATS)
		return 1;
	const uint64_t end = (uint64_t)(in->size - ROUND_BYTES) * 8;
	uint64_t at = in->at;
	uint64_t word = gzs_load_be64(data + at / 8);
	uint64_t value = state->previous;
	uint64_t code_bits = 2 + dialect.value_bits; /* in the present window */
	uint64_t mask = UINT64_MAX;
	uint64_t trailing = 0;
	size_t i = 1;
	while (at < end && i < count - ROUND_REPEATS) {
		uint64_t next = word << (at % 8);
		for (size_t k = 0; k < ROUND_REPEATS; k++)
			gzs_word_set(values, width, i + k, value);
		if (!(next >> (64 - ROUND_REPEATS))) {
			at += ROUND_REPEATS;
			i += ROUND_REPEATS;
			word = gzs_load_be64(data + at / 8);
			continue;
		}
		uint64_t repeats = (uint64_t)__builtin_clzll(next);
		next <<= repeats;
		if (__builtin_expect(next >> 62 & 1, 0)) {
			uint64_t length = (next >> (62 - field_bits) & (dialect.value_bits - 1)) + 1;
			trailing = dialect.value_bits - length - (next << 2 >> (64 - dialect.leading_bits));
			if (trailing >= dialect.value_bits)
				return 0;
			mask = UINT64_MAX >> (64 - length);
			code_bits = 2 + length;
			at += field_bits;
		}
		at += code_bits + repeats;
		word = gzs_load_be64(data + at / 8);
		value ^= (bits_before(width, data, at, word) & mask) << trailing;
		i += (size_t)repeats;
		gzs_word_set(values, width, i++, value);
	}
	in->at = at;
	state->previous = value;
	state->trailing = (unsigned)trailing;
	state->leading = (unsigned)(dialect.value_bits + 2 - code_bits - trailing);
	return i;
}

GZS_INLINE size_t decode_bulk_loop(unsigned width, struct gzs_bit_reader *in, struct gzs_xor_state *state, void *values,
				   size_t count)
{
	if (width == 8)
		return decode_rounds(8, in, state, values, count);
	return width == 4 ? decode_rounds(4, in, state, values, count) : 1;
}

GZS_KERNEL(size_t, decode_bulk,
	   (unsigned width, struct gzs_bit_reader *in, struct gzs_xor_state *state, void *values, size_t count),
	   (width, in, state, values, count))

static enum gzs_status decode(const struct gzs_work *work, bool rle, struct gzs_cursor *in, unsigned width,
			      void *values, size_t count)
{
	if (!count)
		return GZS_OK;
	const struct gzs_xor_dialect dialect = gzs_xor_dialect_for(width, true);
	struct gzs_bit_reader bits = {in->at, in->left, 0};
	struct gzs_xor_state state = {.previous = gzs_bits_get(&bits, dialect.value_bits)};
	gzs_word_set(values, width, 0, state.previous);
	size_t i = rle ? 1 : decode_bulk(work->kernels, width, &bits, &state, values, count);
	if (!i)
		return GZS_CORRUPT;
	while (i < count) {
		size_t points = gzs_run_get(&bits, rle, count - i);
		if (points == SIZE_MAX || (!points && !gzs_xor_get(&bits, &dialect, &state)))
			return GZS_CORRUPT;
		for (size_t end = i + GZS_MAX(points, 1); i < end; i++)
			gzs_word_set(values, width, i, state.previous);
	}
	return gzs_run_leave(&bits, in);
}

enum gzs_status gzs_gorilla_xor_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				       struct gzs_buffer *out)
{
	(void)work;
	return encode(gzs_type_width(type), false, values, count, out);
}

enum gzs_status gzs_gorilla_xor_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				       size_t count)
{
	return decode(work, false, in, width, values, count);
}

enum gzs_status gzs_gorilla_xor_rle_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
					   struct gzs_buffer *out)
{
	(void)work;
	return encode(gzs_type_width(type), true, values, count, out);
}

enum gzs_status gzs_gorilla_xor_rle_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
					   size_t count)
{
	return decode(work, true, in, width, values, count);
}
