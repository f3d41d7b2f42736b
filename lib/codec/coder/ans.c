#include "codec/coder/ans.h"

#include "codec/coder/weights.h"
#include "cpu/cpu.h"

/* The coder runs backwards, from the end of its room. It returns the start of the words. */
static uint8_t *encode(struct gzs_ans *ans, const uint8_t *symbols, const uint8_t *cells, size_t steps, uint8_t *words)
{
	for (size_t i = steps * ans->lanes; i-- > 0;) {
		uint32_t entry = ans->table[ans->contexts->of_cell[cells[i]] * GZS_MAX_BINS + symbols[i]];
		uint32_t frequency = entry >> 16;
		uint32_t state = ans->states[i & (ans->lanes - 1)];
		bool full = state >> (32 - ans->precision) >= frequency;
		gzs_store_le16(words - 2, (uint16_t)state);
		words -= 2 * (size_t)full;
		state >>= 16 * full;
		ans->states[i & (ans->lanes - 1)] =
			(state / frequency << ans->precision) + state % frequency + (entry & 0xffff);
	}
	return words;
}

void gzs_ans_write(struct gzs_buffer *out, struct gzs_work *work, const struct gzs_symbol_code *code,
		   unsigned symbol_count, const uint8_t *symbols, const uint8_t *cells, size_t steps)
{
	size_t room = 2 * steps * code->lanes + GZS_ANS_REACH;
	uint32_t *table = gzs_arena_take(&work->arena, code->contexts.count, GZS_MAX_BINS * sizeof *table);
	uint8_t *end = gzs_arena_take(&work->arena, room, 1);
	if (!table || !end) {
		out->failed = true;
		return;
	}
	end += room;
	for (size_t context = 0; context < code->contexts.count; context++) {
		uint16_t frequencies[GZS_MAX_BINS];
		gzs_roots_to_frequencies(code->roots[context], symbol_count, code->precision, frequencies);
		for (uint32_t symbol = 0, slot = 0; symbol < symbol_count; slot += frequencies[symbol++])
			table[context * GZS_MAX_BINS + symbol] = (uint32_t)frequencies[symbol] << 16 | slot;
	}
	struct gzs_ans ans = {
		.contexts = &code->contexts, .table = table, .precision = code->precision, .lanes = code->lanes};
	for (unsigned lane = 0; lane < ans.lanes; lane++)
		ans.states[lane] = GZS_STATE_FLOOR;
	uint8_t *words = work->kernels->ans_encode && ans.lanes >= 8
				 ? work->kernels->ans_encode(&ans, symbols, cells, steps, end)
				 : encode(&ans, symbols, cells, steps, end);
	for (unsigned lane = 0; lane < ans.lanes; lane++) {
		uint8_t state[4];
		gzs_store_le32(state, ans.states[lane]);
		gzs_buffer_put(out, state, sizeof state);
	}
	gzs_buffer_put(out, words, (size_t)(end - words));
}

typedef uint32_t eight_slots __attribute__((vector_size(32), aligned(4), may_alias));

/* Writes up to 8 entries too many, which the next symbol, context or the arena's slack takes. */
GZS_INLINE void fill_slots_loop(const uint16_t *frequencies, unsigned symbol_count, uint32_t *slots)
{
	const eight_slots rise = {0 << 8, 1 << 8, 2 << 8, 3 << 8, 4 << 8, 5 << 8, 6 << 8, 7 << 8};
	for (uint32_t symbol = 0; symbol < symbol_count; slots += frequencies[symbol++]) {
		uint32_t frequency = frequencies[symbol];
		eight_slots entries = rise + ((frequency - 1) << 20 | symbol);
		uint32_t done = 0;
		do {
			*(eight_slots *)(slots + done) = entries;
			entries += 8 << 8;
			done += 8;
		} while (done < frequency);
	}
}
GZS_KERNEL_VOID(fill_slots, (const uint16_t *frequencies, unsigned symbol_count, uint32_t *slots),
		(frequencies, symbol_count, slots))

/* Decodes steps while their words start at or before `last`, and returns how many. */
GZS_INLINE size_t decode_lanes(unsigned lanes, bool with_contexts, struct gzs_ans *ans, const uint8_t **words,
			       const uint8_t *last, uint8_t *symbols, size_t steps)
{
	struct gzs_ans now = *ans;
	const uint8_t *of_cell = now.contexts->of_cell;
	unsigned rate = now.contexts->rate;
	unsigned cell_shift = now.contexts->cell_shift;
	uint8_t pivot = (uint8_t)now.contexts->pivot;
	const uint8_t *at = *words;
	size_t step = 0;
	for (; step < steps && at <= last; step++) {
		for (unsigned lane = 0; lane < lanes; lane++) {
			uint32_t state = now.states[lane];
			uint16_t activity = now.activities[lane];
			uint32_t context = with_contexts ? of_cell[gzs_activity_cell(activity, cell_shift)] : 0;
			uint32_t entry = now.table[context << now.precision | (state & ((1U << now.precision) - 1))];
			state = ((entry >> 20) + 1) * (state >> now.precision) + (entry >> 8 & 0xfff);
			uint32_t low = state < GZS_STATE_FLOOR;
			now.states[lane] = state << 16 * low | (gzs_load_le16(at) & (0 - low));
			at += 2 * (size_t)low;
			if (with_contexts)
				now.activities[lane] = gzs_activity_after(activity, (uint8_t)entry, pivot, rate);
			*symbols++ = (uint8_t)entry;
		}
	}
	*ans = now;
	*words = at;
	return step;
}

GZS_INLINE size_t decode_scalar_loop(struct gzs_ans *ans, const uint8_t **words, const uint8_t *last, uint8_t *symbols,
				     size_t steps)
{
	bool with_contexts = ans->contexts->count > 1;
	if (ans->lanes == 1 && !with_contexts)
		return decode_lanes(1, false, ans, words, last, symbols, steps);
	if (ans->lanes == 1)
		return decode_lanes(1, true, ans, words, last, symbols, steps);
	return decode_lanes(ans->lanes, with_contexts, ans, words, last, symbols, steps);
}
GZS_KERNEL(size_t, decode_scalar,
	   (struct gzs_ans * ans, const uint8_t **words, const uint8_t *last, uint8_t *symbols, size_t steps),
	   (ans, words, last, symbols, steps))

static size_t decode(const struct gzs_kernels *kernels, struct gzs_ans *ans, const uint8_t **words, const uint8_t *last,
		     uint8_t *symbols, size_t steps)
{
	return kernels->ans_decode && ans->lanes >= 8 ? kernels->ans_decode(ans, words, last, symbols, steps)
						      : decode_scalar(kernels, ans, words, last, symbols, steps);
}

/* The loops check their input once a step, so its last bytes are read from a padded copy. */
static bool decode_all(const struct gzs_kernels *kernels, struct gzs_ans *ans, struct gzs_cursor *in, uint8_t *symbols,
		       size_t steps)
{
	size_t done = 0;
	if (in->left >= GZS_ANS_REACH) {
		const uint8_t *at = in->at;
		done = decode(kernels, ans, &at, at + in->left - GZS_ANS_REACH, symbols, steps);
		gzs_cursor_take(in, (size_t)(at - in->at));
	}
	if (done < steps) {
		uint8_t padded[2 * GZS_ANS_REACH] = {0};
		const uint8_t *at = memcpy(padded, in->at, in->left);
		done += decode(kernels, ans, &at, padded + in->left, symbols + done * ans->lanes, steps - done);
		gzs_cursor_take(in, (size_t)(at - padded));
	}
	return done == steps && !in->failed;
}

enum gzs_status gzs_ans_read(struct gzs_cursor *in, struct gzs_work *work, const struct gzs_symbol_code *code,
			     unsigned symbol_count, uint8_t *symbols, size_t steps)
{
	const uint8_t *states = gzs_cursor_take(in, 4 * (uint64_t)code->lanes);
	if (!states)
		return GZS_CORRUPT;
	uint32_t *table = gzs_arena_take(&work->arena, code->contexts.count << code->precision, sizeof *table);
	if (!table)
		return GZS_NO_MEMORY;
	for (size_t context = 0; context < code->contexts.count; context++) {
		uint16_t frequencies[GZS_MAX_BINS];
		gzs_roots_to_frequencies(code->roots[context], symbol_count, code->precision, frequencies);
		fill_slots(work->kernels, frequencies, symbol_count, table + (context << code->precision));
	}
	struct gzs_ans ans = {
		.contexts = &code->contexts, .table = table, .precision = code->precision, .lanes = code->lanes};
	for (size_t lane = 0; lane < ans.lanes; lane++)
		ans.states[lane] = gzs_load_le32(states + 4 * lane);
	bool whole = decode_all(work->kernels, &ans, in, symbols, steps);
	for (size_t lane = 0; lane < ans.lanes; lane++)
		whole = whole && ans.states[lane] == GZS_STATE_FLOOR;
	return whole ? GZS_OK : GZS_CORRUPT;
}
