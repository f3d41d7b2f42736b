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
	struct gzs_ans ans = {.contexts = &code->contexts,
			      .table = table,
			      .precision = code->precision,
			      .symbol_count = symbol_count,
			      .lanes = code->lanes};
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

/*
 * One context's table. It writes up to 16 entries too many, which the next symbol, context or the arena's slack takes.
 */
GZS_INLINE void fill_slots_loop(const uint16_t *frequencies, const uint32_t *tags, unsigned symbol_count,
				unsigned precision, uint32_t *restrict slots)
{
	for (uint32_t symbol = 0; symbol < symbol_count; symbol++) {
		const uint32_t frequency = frequencies[symbol];
		uint32_t entry = (frequency - 1) << (32 - precision) | tags[symbol], *some = slots;
		slots += frequency;
		do {
			/* Unrolled, this loop would not be vectorised. */
#pragma GCC unroll 2
			for (uint32_t i = 0; i < 16; i++)
				some[i] = entry + i;
			/* Otherwise the compiler joins the two loops, into one whose setup outlasts most symbols. */
			__asm__("" : "+r"(some));
			entry += 16;
		} while ((some += 16) < slots);
	}
}
GZS_KERNEL_VOID(fill_slots,
		(const uint16_t *frequencies, const uint32_t *tags, unsigned symbol_count, unsigned precision,
		 uint32_t *slots),
		(frequencies, tags, symbol_count, precision, slots))

/* Decides whether the table is linked, and fills it. */
static void make_table(const struct gzs_kernels *kernels, const struct gzs_symbol_code *code, unsigned symbol_count,
		       uint32_t *table, struct gzs_ans *ans)
{
	const struct gzs_contexts *contexts = &code->contexts;
	const unsigned link_bits = gzs_bit_length(contexts->count - 1);
	ans->linked = contexts->count == 1 ||
		      (contexts->rate == 0 && 2 * code->precision + link_bits + gzs_bit_length(symbol_count - 1) <= 32);
	ans->link_bits = ans->linked ? link_bits : 0;
	uint32_t tags[GZS_MAX_BINS];
	for (uint32_t symbol = 0; symbol < symbol_count; symbol++) {
		const uint16_t activity = gzs_activity_after(0, (uint8_t)symbol, (uint8_t)contexts->pivot, 0);
		const uint32_t link =
			ans->link_bits ? contexts->of_cell[gzs_activity_cell(activity, contexts->cell_shift)] : 0;
		tags[symbol] = (symbol << ans->link_bits | link) << code->precision;
	}
	for (size_t context = 0; context < contexts->count; context++) {
		uint16_t *frequencies = ans->frequencies[context];
		gzs_roots_to_frequencies(code->roots[context], symbol_count, code->precision, frequencies);
		fill_slots(kernels, frequencies, tags, symbol_count, code->precision,
			   table + (context << code->precision));
	}
	for (size_t lane = 0; lane < GZS_MAX_LANES; lane++)
		ans->links[lane] = (uint16_t)(contexts->of_cell[0] << code->precision);
}

/* Decodes steps while their words start at or before `last`, and returns how many. */
GZS_INLINE size_t decode_lanes(unsigned lanes, bool linked, struct gzs_ans *ans, const uint8_t **words,
			       const uint8_t *last, uint8_t *restrict symbols, size_t steps)
{
	const struct gzs_ans_fields fields = gzs_ans_fields_of(ans);
	const struct gzs_contexts contexts = *ans->contexts;
	const uint32_t *table = ans->table;
	uint32_t states[GZS_MAX_LANES], links[GZS_MAX_LANES];
	uint16_t activities[GZS_MAX_LANES];
	for (unsigned lane = 0; lane < lanes; lane++) {
		states[lane] = ans->states[lane];
		links[lane] = ans->links[lane];
		activities[lane] = ans->activities[lane];
	}
	const uint8_t *at = *words;
	size_t step = 0;
	for (; step < steps && at <= last; step++) {
		for (unsigned lane = 0; lane < lanes; lane++) {
			const uint32_t entry = table[links[lane] | (states[lane] & fields.slot_mask)];
			const uint8_t symbol = (uint8_t)(entry >> fields.symbol_shift & fields.symbol_mask);
			const uint32_t rounds = states[lane] >> fields.precision;
			const uint32_t state =
				(entry >> (32 - fields.precision)) * rounds + (rounds + (entry & fields.slot_mask));
			/* Whether a word is needed cannot be predicted, and the compiler must not try. */
			uint32_t refilled = state << 16 | gzs_load_le16(at);
			__asm__("" : "+r"(refilled));
			states[lane] = state < GZS_STATE_FLOOR ? refilled : state;
			at += 2 * (size_t)(state < GZS_STATE_FLOOR);
			if (linked) {
				links[lane] = entry & fields.link_mask;
			} else {
				activities[lane] = gzs_activity_after(activities[lane], symbol, (uint8_t)contexts.pivot,
								      contexts.rate);
				links[lane] = (uint32_t)contexts
						      .of_cell[gzs_activity_cell(activities[lane], contexts.cell_shift)]
					      << fields.precision;
			}
			*symbols++ = symbol;
		}
	}
	for (unsigned lane = 0; lane < lanes; lane++) {
		ans->states[lane] = states[lane];
		ans->links[lane] = (uint16_t)links[lane];
		ans->activities[lane] = activities[lane];
	}
	*words = at;
	return step;
}

GZS_INLINE size_t decode_scalar_loop(struct gzs_ans *ans, const uint8_t **words, const uint8_t *last, uint8_t *symbols,
				     size_t steps)
{
	if (ans->lanes == 1)
		return ans->linked ? decode_lanes(1, true, ans, words, last, symbols, steps)
				   : decode_lanes(1, false, ans, words, last, symbols, steps);
	return ans->linked ? decode_lanes(ans->lanes, true, ans, words, last, symbols, steps)
			   : decode_lanes(ans->lanes, false, ans, words, last, symbols, steps);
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
	uint16_t frequencies[GZS_MAX_CONTEXTS][GZS_MAX_BINS];
	struct gzs_ans ans = {.contexts = &code->contexts,
			      .table = table,
			      .precision = code->precision,
			      .frequencies = frequencies,
			      .symbol_count = symbol_count,
			      .lanes = code->lanes};
	make_table(work->kernels, code, symbol_count, table, &ans);
	for (size_t lane = 0; lane < ans.lanes; lane++)
		ans.states[lane] = gzs_load_le32(states + 4 * lane);
	bool whole = decode_all(work->kernels, &ans, in, symbols, steps);
	for (size_t lane = 0; lane < ans.lanes; lane++)
		whole = whole && ans.states[lane] == GZS_STATE_FLOOR;
	return whole ? GZS_OK : GZS_CORRUPT;
}
