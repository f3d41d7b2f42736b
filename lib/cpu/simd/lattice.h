/*
 * The steps of the adaptive filter, as codec/predict/adaptive.c defines them. Each element of a vector serves one lane.
 * The vector operations come from the file that includes this one.
 */
#ifndef GZS_CPU_SIMD_LATTICE_H
#define GZS_CPU_SIMD_LATTICE_H

#include "cpu/adaptive_model.h"
#include "cpu/simd/inline.h"

#define INPUT_LIMIT (1 << GZS_ADAPTIVE_INPUT_BITS)
/* A word takes some 45 cycles from one guess to the next, so up to this many vectors of lanes take turns. */
#define MOST_WAYS 2

/* Some lanes of a lattice: `ways` vectors of them, from the one numbered `first`. */
struct lattice_part {
	struct gzs_lattice *lattice;
	unsigned order, shift;
	size_t first, ways;
	vec_f32 guess[MOST_WAYS];
};

/* The errors of one word on their way through the stages. */
struct lattice_word {
	vec_f32 forward, backward, weight;
};

V_INLINE vec_f32 *stage_of(const struct lattice_part *part, float *array, size_t stage, size_t way)
{
	return (vec_f32 *)(array + stage * (GZS_ADAPTIVE_STAGES / part->order) + part->first) + way;
}

/* Starting the sum from 0 instead could change only the sign of a zero. */
V_INLINE void add_to_guess(struct lattice_part *part, size_t stage, size_t way, vec_f32 backward)
{
	const vec_f32 term = *stage_of(part, part->lattice->reflection, stage, way) * backward;
	part->guess[way] = stage ? part->guess[way] + term : term;
}

/* Turns a word less the centre into its residual or, to `restore`, back. */
V_INLINE struct lattice_word use_guess(const struct lattice_part *part, size_t way, bool restore, vec *given)
{
	const vec_f32 guess = v_clamp_f32(part->guess[way], v_all_f32(-INPUT_LIMIT), v_all_f32(INPUT_LIMIT));
	const vec predicted = v_shl32(v_f32_to_i32(guess), part->shift);
	const vec word = restore ? v_add32(*given, predicted) : *given;
	*given = restore ? word : v_sub32(word, predicted);
	const vec limited = v_min_i32(v_sar32(word, part->shift), v_all32(INPUT_LIMIT));
	const vec_f32 input = v_i32_to_f32(v_max_i32(limited, v_all32((uint32_t)-INPUT_LIMIT))), miss = input - guess;
	vec_f32 *loudness = stage_of(part, part->lattice->loudness, 0, way);
	*loudness = *loudness * 0.75F + 1 + miss * miss;
	return (struct lattice_word){input, input, 4 / *loudness};
}

/* Also adds the stage's share to the next guess. */
V_INLINE void pass_stage(struct lattice_part *part, size_t stage, size_t way, bool learns, struct lattice_word *word)
{
	struct gzs_lattice *lattice = part->lattice;
	const vec_f32 old = *stage_of(part, lattice->backward, stage, way), forward = word->forward;
	const vec_f32 reflection = *stage_of(part, lattice->reflection, stage, way);
	if (learns) {
		const vec_f32 weighted = word->weight * forward;
		*stage_of(part, lattice->correlation, stage, way) += weighted * old;
		*stage_of(part, lattice->energy, stage, way) += weighted * forward + word->weight * old * old;
	}
	*stage_of(part, lattice->backward, stage, way) = word->backward;
	add_to_guess(part, stage, way, word->backward);
	word->backward = old - reflection * forward;
	word->forward = forward - reflection * old;
	/* Without these the compiler does the ways one after the other, and keeps copies of the lattice. */
	if (stage + 1 < part->order) {
		part->guess[way] = (vec_f32)v_barrier((vec)part->guess[way]);
		word->backward = (vec_f32)v_barrier((vec)word->backward);
		word->forward = (vec_f32)v_barrier((vec)word->forward);
	}
	__asm__("" : "+m"(*lattice));
}

V_INLINE void filter_step(struct lattice_part *part, bool restore, bool learns, vec (*tile)[GZS_ADAPTIVE_TILE],
			  size_t step)
{
	struct lattice_word words[MOST_WAYS];
	V_UNROLL(2)
	for (size_t way = 0; way < part->ways; way++)
		words[way] = use_guess(part, way, restore, &tile[way][step]);
	V_UNROLL(16)
	for (size_t i = 0; i < part->order * part->ways; i++)
		pass_stage(part, i / part->ways, i % part->ways, learns, &words[i % part->ways]);
}

/* Filters the steps from one update to the next. */
V_INLINE void filter_period(struct lattice_part part, bool restore, vec (*tile)[GZS_ADAPTIVE_TILE], size_t start)
{
	V_UNROLL(16)
	for (size_t i = 0; i < part.order * part.ways; i++)
		add_to_guess(&part, i / part.ways, i % part.ways,
			     *stage_of(&part, part.lattice->backward, i / part.ways, i % part.ways));
	const bool is_short = part.order == GZS_ADAPTIVE_SHORT;
	V_UNROLL(1)
	for (size_t step = start; step < start + gzs_adaptive_period(part.order); step++) {
		if (is_short)
			filter_step(&part, restore, false, tile, step++);
		filter_step(&part, restore, true, tile, step);
	}
}

V_INLINE void filter_steps(unsigned order, unsigned shift, bool restore, unsigned memory, struct gzs_lattice *lattice,
			   vec (*tile)[GZS_ADAPTIVE_TILE])
{
	const size_t vectors = GZS_ADAPTIVE_STAGES / order / V_LANES32,
		     ways = order == GZS_ADAPTIVE_SHORT ? GZS_MIN(vectors, MOST_WAYS) : 1;
	for (size_t start = 0; start < GZS_ADAPTIVE_TILE; start += gzs_adaptive_period(order)) {
		V_UNROLL(1)
		for (size_t i = 0; i < vectors; i += ways)
			filter_period((struct lattice_part){lattice, order, shift, i * V_LANES32, ways, {{0}}}, restore,
				      tile + i, start);
		gzs_lattice_update(lattice, order, memory);
	}
}

#endif
