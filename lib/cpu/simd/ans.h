/* rANS over 8 to 64 lanes, as codec/coder/ans.c defines it. */
#ifndef GZS_CPU_SIMD_ANS_H
#define GZS_CPU_SIMD_ANS_H

#include "cpu/bins_model.h"
#include "cpu/simd/vector.h"

/* For each mask of the lanes that take a word, the shuffle that deals the next words to them, and 0 to the others. */
#define WORD_OF_LANE(m, j) ((m) >> (j)&1 ? 0x80800100U + 0x0202U * V_RANK(m, j) : 0x80808080U)
#define WORDS_OF_FOUR(m, j) \
	WORD_OF_LANE(m, j), WORD_OF_LANE(m, (j) + 1), WORD_OF_LANE(m, (j) + 2), WORD_OF_LANE(m, (j) + 3)
#if V_BYTES == 32
#define WORDS_OF_LANES(m) WORDS_OF_FOUR(m, 0), WORDS_OF_FOUR(m, 4)
static _Alignas(V_BYTES) const uint32_t dealt_words[] = {V_EVERY_BYTE(WORDS_OF_LANES)};
#else
#define WORDS_OF_LANES(m) WORDS_OF_FOUR(m, 0)
static _Alignas(V_BYTES) const uint32_t dealt_words[] = {V_SIXTEEN(WORDS_OF_LANES, 0U)};
#endif

/* For each mask of four lanes that give a word, the shuffle that puts those words, in order, at the end of 8 bytes. */
#define LANE_OF_WORD(m, j) \
	((uint64_t)((m) >> (j)&1) * (0x0100 + 0x0404 * (j)) << 16 * (3 - __builtin_popcount((m) >> (j) >> 1)))
#define LANES_OF_WORDS(m) (LANE_OF_WORD(m, 0) | LANE_OF_WORD(m, 1) | LANE_OF_WORD(m, 2) | LANE_OF_WORD(m, 3))
static const uint64_t collected_words[16] = {V_SIXTEEN(LANES_OF_WORDS, 0U)};

/* The most vectors of states, and how many of them have their symbols in one vector of bytes. */
#define ANS_VECTORS (GZS_MAX_LANES / V_LANES32)
#define ANS_GROUP ((size_t)4)

/* The quotient is below 2^22 and the float one is two roundings from it, so it is off by one at most. */
V_INLINE vec divide_states(vec state, vec frequency, vec *remainder)
{
	vec_f32 whole = v_i32_to_f32(v_shr32(state, 8)) * 256 + v_i32_to_f32(state & v_all32(0xff));
	/* Rounding to nearest gives the quotient or one more. */
	vec quotient = v_f32_to_i32(whole / v_i32_to_f32(frequency));
	vec rest = v_sub32(state, v_mul32(quotient, frequency));
	vec over = v_sar32(rest, 31);
	*remainder = v_add32(rest, over & frequency);
	return v_add32(quotient, over);
}

V_INLINE vec encode_vector(vec state, vec entry, unsigned precision, uint8_t **words)
{
	vec frequency = v_shr32(entry, 16);
	vec roomy = v_gt32(frequency, v_shr32(state, 32 - precision));
	unsigned full = ~v_bits32(roomy);
	for (size_t part = V_HALVES; part-- > 0;) {
		unsigned four = full >> 4 * part & 15;
		half given = half_shuffle(v_half(state, part), (half){(long long)collected_words[four]});
		memcpy(*words - 8, &given, 8);
		*words -= 2 * v_count_bits(four);
	}
	vec remainder;
	vec quotient = divide_states(v_select(roomy, state, v_shr32(state, 16)), frequency, &remainder);
	return v_add32(v_shl32(quotient, precision), v_add32(remainder, entry & v_all32(0xffff)));
}

V_INLINE uint8_t *encode_lanes(size_t lanes, struct gzs_ans *ans, const uint8_t *symbols, const uint8_t *cells,
			       size_t steps, uint8_t *words)
{
	const size_t vectors = lanes / V_LANES32;
	const uint32_t *table = ans->table;
	const unsigned precision = ans->precision;
	const struct v_table of_cell = v_table_of(ans->contexts->of_cell);
	vec states[ANS_VECTORS];
	memcpy(states, ans->states, sizeof states);
	for (size_t step = steps; step-- > 0;) {
		vec indices[ANS_VECTORS / ANS_GROUP][2];
		/* With few lanes this looks past the step, at the worst into the slack of scratch memory. */
		for (size_t v = 0; v < vectors; v += ANS_GROUP) {
			size_t at = step * lanes + v * V_LANES32;
			vec context = v_table_find(&of_cell, GZS_CELLS / 16, v_load(cells + at));
			for (size_t part = 0; part < 2; part++)
				v_spill(&indices[v / ANS_GROUP][part], v_zip(1, part, v_load(symbols + at), context));
		}
		V_UNROLL(16)
		for (size_t back = 1; back <= vectors; back++) {
			size_t v = vectors - back;
			/* The zips left the first eight lanes of each half in one vector, and the rest in the other. */
			size_t lane = v % ANS_GROUP * V_LANES32;
			size_t first = lane / 16 * 8 + lane % 8;
			vec entry = v_gather32(table, &indices[v / ANS_GROUP][lane / 8 % 2], 2, first, first + 4);
			states[v] = encode_vector(states[v], entry, precision, &words);
		}
	}
	memcpy(ans->states, states, sizeof states);
	return words;
}

V_KERNEL uint8_t *ans_encode(struct gzs_ans *ans, const uint8_t *symbols, const uint8_t *cells, size_t steps,
			     uint8_t *words)
{
	if (ans->lanes == 64)
		return encode_lanes(64, ans, symbols, cells, steps, words);
	if (ans->lanes == 32)
		return encode_lanes(32, ans, symbols, cells, steps, words);
	return ans->lanes == 16 ? encode_lanes(16, ans, symbols, cells, steps, words)
				: encode_lanes(8, ans, symbols, cells, steps, words);
}

struct ans_decoder {
	const uint32_t *table;
	struct gzs_ans_fields fields;
	/* The rest is for a table that is not linked. */
	unsigned rate, cell_shift;
	vec pivot;
	struct v_table first_slots; /* the high byte of the start of each cell's table */
};

V_INLINE vec next_state(const struct gzs_ans_fields *fields, vec state, vec entry, const uint8_t **words)
{
	const vec rounds = v_shr32(state, fields->precision);
	const vec rest = v_barrier(v_add32(rounds, entry & v_all32(fields->slot_mask)));
	state = v_add32(v_mul32(v_shr32(entry, 32 - fields->precision), rounds), rest);
	const vec low = v_eq32(state & v_all32(0xffff0000), V_ZERO);
	const size_t hungry = v_bits32(low);
	const vec next = v_shuffle(v_load_each_half(*words), ((const vec *)dealt_words)[hungry]);
	*words += 2 * v_count_bits((unsigned)hungry);
	return v_select(low, v_shl32(state, 16), state) | next;
}

V_INLINE vec symbols_of(const struct gzs_ans_fields *fields, vec entries)
{
	return v_shr32(entries, fields->symbol_shift) & v_all32(fields->symbol_mask);
}

/* Up to four vectors of lanes. Each two share a vector of 16-bit numbers, in the order in which packing leaves them. */
struct ans_group {
	vec states[ANS_GROUP];
	vec activities[2];
};

/*
 * Both kinds of step return the symbols at `slots`, and leave the next slots there. A step takes as long as the way
 * from one look-up to the next, so in a linked table no vector waits for another.
 */
V_INLINE vec step_linked(size_t vectors, const struct ans_decoder *decoder, struct ans_group *group,
			 vec slots[ANS_GROUP], const uint8_t **words)
{
	const struct gzs_ans_fields *fields = &decoder->fields;
	vec symbols[ANS_GROUP];
	V_UNROLL(4)
	for (size_t v = 0; v < vectors; v++) {
		const vec entries = v_gather32(decoder->table, &slots[v], 4, 0, 4);
		group->states[v] = next_state(fields, group->states[v], entries, words);
		v_spill(&slots[v],
			(group->states[v] & v_all32(fields->slot_mask)) | (entries & v_all32(fields->link_mask)));
		symbols[v] = symbols_of(fields, entries);
	}
	return v_pack16_unsigned(v_pack32_unsigned(symbols[0], symbols[1 % vectors]),
				 v_pack32_unsigned(symbols[2 % vectors], symbols[3 % vectors]));
}

/* Sets the slots, as 16-bit numbers, from the states and activities. */
V_INLINE void find_slots(size_t vectors, const struct ans_decoder *decoder, const struct ans_group *group, vec slots[2])
{
	const vec mask = v_all32(decoder->fields.slot_mask);
	const vec cells = v_pack16_unsigned(v_shr16(group->activities[0], decoder->cell_shift),
					    v_shr16(group->activities[vectors > 2], decoder->cell_shift));
	const vec tables = v_table_find(&decoder->first_slots, GZS_CELLS / 16, v_min_u8(cells, v_all8(GZS_CELLS - 1)));
	for (size_t pair = 0; 2 * pair < vectors; pair++)
		v_spill(&slots[pair], v_pack32_unsigned(group->states[2 * pair] & mask,
							group->states[2 * pair + (vectors > 1)] & mask) |
					      v_zip(1, pair, V_ZERO, tables));
}

V_INLINE vec step_by_activity(size_t vectors, const struct ans_decoder *decoder, struct ans_group *group, vec slots[2],
			      const uint8_t **words)
{
	const struct gzs_ans_fields *fields = &decoder->fields;
	vec symbols[2];
	V_UNROLL(2)
	for (size_t pair = 0; 2 * pair < vectors; pair++) {
		vec entries[2];
		for (size_t v = 0; v < GZS_MIN(vectors, 2); v++)
			entries[v] = v_gather32(decoder->table, &slots[pair], 2, 4 * v, 4 * v + 8);
		symbols[pair] =
			v_pack32_unsigned(symbols_of(fields, entries[0]), symbols_of(fields, entries[vectors > 1]));
		const vec rise = v_shl16(v_abs16(v_sub16(symbols[pair], decoder->pivot)), 8 - decoder->rate);
		group->activities[pair] = v_add16(
			v_sub16(group->activities[pair], v_shr16(group->activities[pair], decoder->rate)), rise);
		for (size_t v = 0; v < GZS_MIN(vectors, 2); v++)
			group->states[2 * pair + v] =
				next_state(fields, group->states[2 * pair + v], entries[v], words);
	}
	find_slots(vectors, decoder, group, slots);
	return v_pack16_unsigned(symbols[0], symbols[vectors > 2]);
}

/* Takes up the lanes from number `first` on. */
V_INLINE void load_group(size_t vectors, bool linked, const struct gzs_ans *ans, size_t first,
			 const struct ans_decoder *decoder, struct ans_group *group, vec slots[ANS_GROUP])
{
	for (size_t v = 0; v < ANS_GROUP; v++)
		group->states[v] = v_load(ans->states + first + V_LANES32 * v);
	for (size_t pair = 0; pair < 2; pair++)
		group->activities[pair] = v_load(ans->activities + first + 2 * V_LANES32 * pair);
	for (size_t v = 0; linked && v < vectors; v++)
		v_spill(&slots[v], (group->states[v] & v_all32(decoder->fields.slot_mask)) |
					   v_load(ans->links + first + V_LANES32 * v));
	if (!linked)
		find_slots(vectors, decoder, group, slots);
}

V_INLINE void store_group(size_t vectors, bool linked, struct gzs_ans *ans, size_t first,
			  const struct ans_decoder *decoder, const struct ans_group *group, const vec slots[ANS_GROUP])
{
	for (size_t v = 0; v < vectors; v++) {
		v_store(ans->states + first + V_LANES32 * v, group->states[v]);
		if (linked)
			v_store(ans->links + first + V_LANES32 * v, slots[v] & v_all32(decoder->fields.link_mask));
	}
	for (size_t pair = 0; !linked && 2 * pair < vectors; pair++)
		v_store(ans->activities + first + 2 * V_LANES32 * pair, group->activities[pair]);
}

/* The groups take turns, so that one looks up its entries while another waits for its products. */
V_INLINE size_t decode_lanes(size_t lanes, bool linked, struct gzs_ans *ans, const struct ans_decoder *decoder,
			     const uint8_t **words, const uint8_t *last, uint8_t *symbols, size_t steps)
{
	const size_t vectors = GZS_MIN(lanes / V_LANES32, ANS_GROUP);
	const size_t group_count = lanes / V_LANES32 / vectors;
	struct ans_group groups[ANS_VECTORS / ANS_GROUP];
	vec slots[ANS_VECTORS / ANS_GROUP][ANS_GROUP];
	V_UNROLL(4)
	for (size_t g = 0; g < group_count; g++)
		load_group(vectors, linked, ans, V_BYTES * g, decoder, &groups[g], slots[g]);
	const uint8_t *at = *words;
	size_t step = 0;
	for (; step < steps && at <= last; step++, symbols += lanes) {
		V_UNROLL(4)
		for (size_t g = 0; g < group_count; g++) {
			const vec found =
				v_order32(linked ? step_linked(vectors, decoder, &groups[g], slots[g], &at)
						 : step_by_activity(vectors, decoder, &groups[g], slots[g], &at));
			memcpy(symbols + V_BYTES * g, &found, vectors * V_LANES32);
		}
	}
	V_UNROLL(4)
	for (size_t g = 0; g < group_count; g++)
		store_group(vectors, linked, ans, V_BYTES * g, decoder, &groups[g], slots[g]);
	*words = at;
	return step;
}

V_INLINE size_t decode_any_lanes(bool linked, struct gzs_ans *ans, const uint8_t **words, const uint8_t *last,
				 uint8_t *symbols, size_t steps)
{
	const struct gzs_contexts *contexts = ans->contexts;
	uint8_t first_slots[GZS_CELLS];
	for (size_t cell = 0; cell < GZS_CELLS; cell++)
		first_slots[cell] = (uint8_t)(contexts->of_cell[cell] << (ans->precision - 8));
	const struct ans_decoder decoder = {ans->table,           gzs_ans_fields_of(ans),   contexts->rate,
					    contexts->cell_shift, v_all16(contexts->pivot), v_table_of(first_slots)};
	if (ans->lanes == 64)
		return decode_lanes(64, linked, ans, &decoder, words, last, symbols, steps);
	if (ans->lanes == 32)
		return decode_lanes(32, linked, ans, &decoder, words, last, symbols, steps);
	if (ans->lanes == 16)
		return decode_lanes(16, linked, ans, &decoder, words, last, symbols, steps);
	return decode_lanes(8, linked, ans, &decoder, words, last, symbols, steps);
}

V_KERNEL size_t ans_decode(struct gzs_ans *ans, const uint8_t **words, const uint8_t *last, uint8_t *symbols,
			   size_t steps)
{
	return ans->linked ? decode_any_lanes(true, ans, words, last, symbols, steps)
			   : decode_any_lanes(false, ans, words, last, symbols, steps);
}

#endif
