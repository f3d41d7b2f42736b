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

/* The quotient is below 2^22 and the float one is two roundings from it, so this is the quotient or one more. */
V_INLINE vec guess_quotients(vec state, vec frequency)
{
	vec_f32 whole = v_i32_to_f32(v_shr32(state, 8)) * 256 + v_i32_to_f32(state & v_all32(0xff));
	return v_f32_to_i32(whole / v_i32_to_f32(frequency));
}

V_INLINE vec grow_states(vec state, vec entry, vec guess, unsigned precision)
{
	const vec frequency = v_shr32(entry, 16);
	const vec rest = v_sub32(state, v_mul32(guess, frequency));
	const vec over = v_sar32(rest, 31);
	return v_add32(v_shl32(v_add32(guess, over), precision),
		       v_add32(v_add32(rest, over & frequency), entry & v_all32(0xffff)));
}

/* Writes the low words of the states that are `full`, a bit for each. */
V_INLINE void give_words(vec state, unsigned full, uint8_t **words)
{
	for (size_t part = V_HALVES; part-- > 0;) {
		unsigned four = full >> 4 * part & 15;
		half given = half_shuffle(v_half(state, part), (half){(long long)collected_words[four]});
		memcpy(*words - 8, &given, 8);
		*words -= 2 * v_count_bits(four);
	}
}

/* Each stage is begun for all vectors before the next, so that the CPU has other work while it waits for one. */
V_INLINE void encode_group(size_t vectors, const struct gzs_ans *ans, const vec indices[2], vec *states,
			   uint8_t **words)
{
	const uint32_t *table = ans->table;
	const unsigned precision = ans->precision;
	vec entries[ANS_GROUP], before[ANS_GROUP], quotients[ANS_GROUP];
	unsigned full[ANS_GROUP];
	V_UNROLL(4)
	for (size_t v = 0; v < vectors; v++) {
		/* The zips left the first eight lanes of each half in one vector, and the rest in the other. */
		const size_t lane = v * V_LANES32, first = lane / 16 * 8 + lane % 8;
		entries[v] = v_barrier(v_gather32(table, &indices[lane / 8 % 2], 2, first, first + 4));
	}
	V_UNROLL(4)
	for (size_t v = 0; v < vectors; v++) {
		const vec frequency = v_shr32(entries[v], 16);
		const vec roomy = v_gt32(frequency, v_shr32(states[v], 32 - precision));
		full[v] = ~v_bits32(roomy);
		before[v] = states[v];
		states[v] = v_select(roomy, states[v], v_shr32(states[v], 16));
		quotients[v] = v_barrier(guess_quotients(states[v], frequency));
	}
	V_UNROLL(4)
	for (size_t back = 1; back <= vectors; back++)
		give_words(before[vectors - back], full[vectors - back], words);
	V_UNROLL(4)
	for (size_t v = 0; v < vectors; v++)
		states[v] = v_barrier(grow_states(states[v], entries[v], quotients[v], precision));
}

V_INLINE uint8_t *encode_lanes(size_t lanes, struct gzs_ans *ans, const uint8_t *symbols, const uint8_t *cells,
			       size_t steps, uint8_t *words)
{
	const size_t vectors = lanes / V_LANES32;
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
		V_UNROLL(4)
		for (size_t g = (vectors - 1) / ANS_GROUP + 1; g > 0; g--)
			encode_group(GZS_MIN(vectors, ANS_GROUP), ans, indices[g - 1], states + (g - 1) * ANS_GROUP,
				     &words);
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

/* How a lane finds its next context. */
enum ans_contexts { ANS_ONLY_ONE, ANS_LINKED, ANS_BY_ACTIVITY };

struct ans_decoder {
	const uint32_t *table;
	struct gzs_ans_fields fields;
	/* The rest is for a table that is not linked. */
	unsigned rate, cell_shift;
	vec pivot;
	struct v_table first_slots; /* the high byte of the start of each cell's table */
};

/* Up to four vectors of lanes. Each two share a vector of 16-bit numbers, in the order in which packing leaves them. */
struct ans_group {
	vec states[ANS_GROUP];
	vec activities[2];
	vec tables[2]; /* the first slot of each lane's context */
};

V_INLINE vec pack_pair(size_t vectors, size_t pair, const vec lanes[ANS_GROUP], unsigned shift, uint32_t mask)
{
	return v_pack32_unsigned(v_shr32(lanes[2 * pair], shift) & v_all32(mask),
				 v_shr32(lanes[2 * pair + (vectors > 1)], shift) & v_all32(mask));
}

/*
 * With many lanes the number of instructions sets the pace, and the slots are loaded from memory two at a time. With
 * few it is the time from one look-up to the next, and it is quicker to extract them.
 */
V_INLINE void find_slots(size_t vectors, bool many, const struct gzs_ans_fields *fields, const struct ans_group *group,
			 vec slots[2])
{
	V_UNROLL(2)
	for (size_t pair = 0; pair < (vectors + 1) / 2; pair++) {
		slots[pair] = pack_pair(vectors, pair, group->states, 0, fields->slot_mask) | group->tables[pair];
		if (many)
			v_spill(&slots[pair], slots[pair]);
	}
}

/* The entries of vector `v` of the group. */
V_INLINE vec find_entries(bool many, const uint32_t *table, const vec slots[2], size_t v)
{
	uint64_t indices[V_LANES32];
	V_UNROLL(4)
	for (size_t i = 0; i < V_LANES32; i += 2) {
		const size_t four = i / 4 * 2 + v % 2;
		uint32_t two = many ? (uint32_t)gzs_word_get(&slots[v / 2], 4, 2 * four + i % 4 / 2)
				    : (uint32_t)((uint64_t)v_half(slots[v / 2], i / 4)[v % 2] >> 16 * (i % 4));
		__asm__("" : "+r"(two));
		indices[i] = (uint16_t)two;
		indices[i + 1] = two >> 16;
	}
	return v_gather32(table, indices, 8, 0, 4);
}

/* Takes the symbols out of the states. Those that fall too low make room for a word, and set their bit in `hungry`. */
V_INLINE vec shrink_states(const struct gzs_ans_fields *fields, vec state, vec entry, size_t *hungry)
{
	const vec rounds = v_shr32(state, fields->precision);
	const vec rest = v_barrier(v_add32(rounds, entry & v_all32(fields->slot_mask)));
	state = v_add32(v_mul32(v_shr32(entry, 32 - fields->precision), rounds), rest);
	const vec low = v_eq32(state & v_all32(0xffff0000), V_ZERO);
	*hungry = v_bits32(low);
	return v_select(low, v_shl32(state, 16), state);
}

V_INLINE void find_tables(size_t vectors, const struct ans_decoder *decoder, struct ans_group *group)
{
	const vec cells = v_pack16_unsigned(v_shr16(group->activities[0], decoder->cell_shift),
					    v_shr16(group->activities[vectors > 2], decoder->cell_shift));
	const vec tables = v_table_find(&decoder->first_slots, GZS_CELLS / 16, v_min_u8(cells, v_all8(GZS_CELLS - 1)));
	for (size_t pair = 0; pair < 2; pair++)
		group->tables[pair] = v_zip(1, pair, V_ZERO, tables);
}

/* Returns the symbols of the entries as bytes, and moves on to the next contexts. */
V_INLINE vec take_symbols(size_t vectors, enum ans_contexts contexts, const struct ans_decoder *decoder,
			  struct ans_group *group, const vec entries[ANS_GROUP])
{
	const struct gzs_ans_fields *fields = &decoder->fields;
	vec symbols[2];
	V_UNROLL(2)
	for (size_t pair = 0; pair < (vectors + 1) / 2; pair++) {
		symbols[pair] = pack_pair(vectors, pair, entries, fields->symbol_shift, fields->symbol_mask);
		if (contexts == ANS_LINKED)
			group->tables[pair] = pack_pair(vectors, pair, entries, 0, fields->link_mask);
		if (contexts != ANS_BY_ACTIVITY)
			continue;
		const vec rise = v_shl16(v_abs16(v_sub16(symbols[pair], decoder->pivot)), 8 - decoder->rate);
		group->activities[pair] = v_add16(
			v_sub16(group->activities[pair], v_shr16(group->activities[pair], decoder->rate)), rise);
	}
	if (contexts == ANS_BY_ACTIVITY)
		find_tables(vectors, decoder, group);
	return v_order32(v_pack16_unsigned(symbols[0], symbols[vectors > 2]));
}

/* Each stage is begun for all vectors before the next, so that the CPU has other work while it waits for one. */
V_INLINE void decode_step(size_t vectors, bool many, enum ans_contexts contexts, const struct ans_decoder *decoder,
			  struct ans_group *group, vec slots[2], const uint8_t **words, uint8_t *symbols)
{
	vec entries[ANS_GROUP];
	size_t hungry[ANS_GROUP];
	V_UNROLL(4)
	for (size_t v = 0; v < vectors; v++)
		entries[v] = find_entries(many, decoder->table, slots, v);
	V_UNROLL(4)
	for (size_t v = 0; v < vectors; v++)
		group->states[v] = shrink_states(&decoder->fields, group->states[v], entries[v], &hungry[v]);
	const vec found = take_symbols(vectors, contexts, decoder, group, entries);
	memcpy(symbols, &found, vectors * V_LANES32);
	V_UNROLL(4)
	for (size_t v = 0; v < vectors; v++) {
		group->states[v] |= v_shuffle(v_load_each_half(*words), ((const vec *)dealt_words)[hungry[v]]);
		*words += 2 * v_count_bits((unsigned)hungry[v]);
	}
	find_slots(vectors, many, &decoder->fields, group, slots);
}

/* Takes up the lanes from number `first` on. */
V_INLINE void load_group(size_t vectors, enum ans_contexts contexts, const struct gzs_ans *ans, size_t first,
			 const struct ans_decoder *decoder, struct ans_group *group)
{
	for (size_t v = 0; v < ANS_GROUP; v++)
		group->states[v] = v_load(ans->states + first + V_LANES32 * v);
	for (size_t pair = 0; pair < 2; pair++) {
		group->activities[pair] = v_load(ans->activities + first + 2 * V_LANES32 * pair);
		group->tables[pair] =
			contexts == ANS_LINKED ? v_load(ans->links + first + 2 * V_LANES32 * pair) : V_ZERO;
	}
	if (contexts == ANS_BY_ACTIVITY)
		find_tables(vectors, decoder, group);
}

V_INLINE void store_group(size_t vectors, struct gzs_ans *ans, size_t first, const struct ans_group *group)
{
	for (size_t v = 0; v < vectors; v++)
		v_store(ans->states + first + V_LANES32 * v, group->states[v]);
	for (size_t pair = 0; 2 * pair < vectors; pair++) {
		v_store(ans->activities + first + 2 * V_LANES32 * pair, group->activities[pair]);
		v_store(ans->links + first + 2 * V_LANES32 * pair, group->tables[pair]);
	}
}

/* The groups take turns, so that one looks up its entries while another waits for its products. */
V_INLINE size_t decode_lanes(size_t lanes, enum ans_contexts contexts, struct gzs_ans *ans,
			     const struct ans_decoder *decoder, const uint8_t **words, const uint8_t *last,
			     uint8_t *symbols, size_t steps)
{
	const size_t vectors = GZS_MIN(lanes / V_LANES32, ANS_GROUP);
	const size_t group_count = lanes / V_LANES32 / vectors;
	const bool many = group_count > 1;
	struct ans_group groups[ANS_VECTORS / ANS_GROUP];
	vec slots[ANS_VECTORS / ANS_GROUP][2];
	V_UNROLL(4)
	for (size_t g = 0; g < group_count; g++) {
		load_group(vectors, contexts, ans, V_BYTES * g, decoder, &groups[g]);
		find_slots(vectors, many, &decoder->fields, &groups[g], slots[g]);
	}
	const uint8_t *at = *words;
	size_t step = 0;
	for (; step < steps && at <= last; step++, symbols += lanes) {
		V_UNROLL(4)
		for (size_t g = 0; g < group_count; g++)
			decode_step(vectors, many, contexts, decoder, &groups[g], slots[g], &at, symbols + V_BYTES * g);
	}
	V_UNROLL(4)
	for (size_t g = 0; g < group_count; g++)
		store_group(vectors, ans, V_BYTES * g, &groups[g]);
	*words = at;
	return step;
}

V_INLINE size_t decode_any_lanes(enum ans_contexts kind, struct gzs_ans *ans, const uint8_t **words,
				 const uint8_t *last, uint8_t *symbols, size_t steps)
{
	const struct gzs_contexts *contexts = ans->contexts;
	uint8_t first_slots[GZS_CELLS];
	for (size_t cell = 0; cell < GZS_CELLS; cell++)
		first_slots[cell] = (uint8_t)(contexts->of_cell[cell] << (ans->precision - 8));
	const struct ans_decoder decoder = {ans->table,           gzs_ans_fields_of(ans),   contexts->rate,
					    contexts->cell_shift, v_all16(contexts->pivot), v_table_of(first_slots)};
	if (ans->lanes == 64)
		return decode_lanes(64, kind, ans, &decoder, words, last, symbols, steps);
	if (ans->lanes == 32)
		return decode_lanes(32, kind, ans, &decoder, words, last, symbols, steps);
#ifdef V_NARROWER
	/* A step of so few lanes takes as long as its slowest chain, which is shorter in narrower vectors. */
	return V_NARROWER.ans_decode(ans, words, last, symbols, steps);
#else
	if (ans->lanes == 16)
		return decode_lanes(16, kind, ans, &decoder, words, last, symbols, steps);
	return decode_lanes(8, kind, ans, &decoder, words, last, symbols, steps);
#endif
}

V_KERNEL size_t ans_decode(struct gzs_ans *ans, const uint8_t **words, const uint8_t *last, uint8_t *symbols,
			   size_t steps)
{
	if (ans->contexts->count == 1)
		return decode_any_lanes(ANS_ONLY_ONE, ans, words, last, symbols, steps);
	return ans->linked ? decode_any_lanes(ANS_LINKED, ans, words, last, symbols, steps)
			   : decode_any_lanes(ANS_BY_ACTIVITY, ans, words, last, symbols, steps);
}

#endif
