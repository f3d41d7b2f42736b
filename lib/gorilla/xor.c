#include "gorilla/xor.h"

#include "cpu/cpu.h"
#include "gorilla/gorilla.h"
#include "gorilla/run.h"

/* One round of the fast decoder takes up to this many repeats and one changed value. */
#define ROUND_REPEATS 8
/* It starts within a byte, passes the repeats and 13 bits, and loads nine bytes from there. */
#define ROUND_BYTES 16

GZS_INLINE enum gzs_status encode_words(unsigned width, bool rle, const void *values, size_t count,
					struct gzs_buffer *out)
{
	const struct gzs_xor_dialect dialect = gzs_xor_dialect_for(width, true);
	struct gzs_xor_state state = {.previous = gzs_word_get(values, width, 0)};
	struct gzs_bit_writer bits = {0};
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
				gzs_xor_put(&bits, &dialect, &state, gzs_word_get(values, width, i++));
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

/*
 * Decodes from values[i] while both buffers have room to spare, and returns the next index. Real data switches between
 * the three codes at random, so no branch here depends on which it is. Stops before a bad window.
 */
GZS_INLINE size_t decode_rounds(unsigned width, struct gzs_bit_reader *in, struct gzs_xor_state *state, void *values,
				size_t i, size_t count)
{
	const struct gzs_xor_dialect dialect = gzs_xor_dialect_for(width, true);
	const unsigned field_bits = dialect.leading_bits + dialect.length_bits;
	const uint8_t *data = in->data;
	const uint64_t end = in->size > ROUND_BYTES ? (uint64_t)(in->size - ROUND_BYTES) * 8 : 0;
	uint64_t at = in->at;
	uint64_t value = state->previous;
	uint64_t leading = state->leading;
	uint64_t length = dialect.value_bits - state->leading - state->trailing;
	while (at < end && i + ROUND_REPEATS < count) {
		uint64_t next = gzs_load_be64(data + at / 8) << (at % 8);
		for (size_t k = 0; k < ROUND_REPEATS; k++)
			gzs_word_set(values, width, i + k, value);
		if (!(next >> (64 - ROUND_REPEATS))) {
			at += ROUND_REPEATS;
			i += ROUND_REPEATS;
			continue;
		}
		unsigned repeats = (unsigned)__builtin_clzll(next);
		next <<= repeats;
		uint64_t fresh = (uint64_t)((int64_t)(next << 1) >> 63);
		uint64_t new_leading = leading ^ ((leading ^ next << 2 >> (64 - dialect.leading_bits)) & fresh);
		uint64_t new_length =
			(length & ~fresh) + (((next >> (62 - field_bits) & (dialect.value_bits - 1)) + 1) & fresh);
		if (new_leading + new_length > dialect.value_bits)
			break;
		leading = new_leading;
		length = new_length;
		at += repeats + 2 + (field_bits & fresh);
		value ^= gzs_bits_load(data, at) >> (64 - length) << (dialect.value_bits - leading - length);
		at += length;
		i += repeats;
		gzs_word_set(values, width, i++, value);
	}
	in->at = at;
	state->previous = value;
	state->leading = (unsigned)leading;
	state->trailing = (unsigned)(dialect.value_bits - leading - length);
	return i;
}

GZS_INLINE size_t decode_bulk_loop(unsigned width, struct gzs_bit_reader *in, struct gzs_xor_state *state, void *values,
				   size_t count)
{
	if (width == 8)
		return decode_rounds(8, in, state, values, 1, count);
	return width == 4 ? decode_rounds(4, in, state, values, 1, count) : 1;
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
	size_t i = rle ? 1 : decode_bulk(work->avx2, width, &bits, &state, values, count);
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
