/* Linear prediction, as codec/predict/linear.c defines it. */
#ifndef GZS_CPU_SIMD_LINEAR_H
#define GZS_CPU_SIMD_LINEAR_H

#include "cpu/linear_model.h"
#include "cpu/simd/zip.h"

/* Pairs of taps that reach less than a tile of 8 steps back. */
#define NEAR_PAIRS 4
/* The vectors that one step of all lanes takes. */
#define LINEAR_PARTS (GZS_LINEAR_LANES / V_LANES32)

/* In every element, the older word's weight and then the newer one's, as memories lie. */
V_KERNEL void spread_weights(const struct gzs_linear *model, vec *weights)
{
	for (unsigned i = 0; i < model->pair_count; i++)
		weights[i] = v_all32((uint16_t)model->pairs[i].weights[1] |
				     (uint32_t)(uint16_t)model->pairs[i].weights[0] << 16);
}

V_KERNEL size_t linear_subtract(const struct gzs_linear *model, const int16_t *memories, const uint32_t *words,
				size_t count, uint32_t *residuals)
{
	vec weights[GZS_LINEAR_MAX_PAIRS];
	spread_weights(model, weights);
	const unsigned down = model->weight_shift;
	const unsigned up = model->memory_shift;
	const size_t end = count - count % (2 * V_LANES32);
	for (size_t i = 0; i < end; i += 2 * V_LANES32) {
		vec even = v_all32((1U << down) >> 1);
		vec odd = even;
		for (unsigned pair = 0; pair < model->pair_count; pair++) {
			const int16_t *then = memories + i - model->pairs[pair].lag;
			even = v_add32(even, v_dot_i16(v_load(then - 1), weights[pair]));
			odd = v_add32(odd, v_dot_i16(v_load(then), weights[pair]));
		}
		even = v_shl32(v_sar32(even, down), up);
		odd = v_shl32(v_sar32(odd, down), up);
		for (size_t part = 0; part < 2; part++) {
			const size_t at = i + 4 * part;
			v_store_halves(residuals + at, residuals + at + 8,
				       v_sub32(v_load_halves(words + at, words + at + 8), v_zip(4, part, even, odd)));
		}
	}
	return end;
}

struct predictor {
	vec near[NEAR_PAIRS]; /* the weights of the lags 1, 3, 5 and 7 */
	vec centre;
	unsigned down, up;
	/* Each lane's last memory, alone and after the one before it. */
	vec memory[LINEAR_PARTS], newest_pair[LINEAR_PARTS];
};

/* From a residual to its word, given the `sum` of all taps but the newest two. */
V_INLINE vec predict_step(bool shifted, struct predictor *p, size_t part, vec sum, vec residual)
{
	/* The barriers keep the additions that wait for the last step after all others. */
	vec guess = v_sar32(v_add32(v_barrier(sum), v_dot_i16(p->newest_pair[part], p->near[0])), p->down);
	guess = shifted ? v_shl32(guess, p->up) : guess;
	vec newest = v_add32(v_barrier(v_sub32(residual, p->centre)), guess);
	newest = shifted ? v_sar32(newest, p->up) : newest;
	newest = v_pack32_signed(newest, newest);
	p->newest_pair[part] = v_zip(2, 0, p->memory[part], newest);
	p->memory[part] = newest;
	return v_add32(residual, guess);
}

V_INLINE size_t add_predictions(bool shifted, int near_pairs, const struct gzs_linear *model, uint32_t *words,
				size_t lane_count, uint32_t *ring, size_t ring_steps)
{
	vec weights[GZS_LINEAR_MAX_PAIRS];
	spread_weights(model, weights);
	struct predictor p = {.centre = v_all32(model->centre), .down = model->weight_shift, .up = model->memory_shift};
	unsigned first_far = 0;
	for (; first_far < model->pair_count && model->pairs[first_far].lag < 2 * NEAR_PAIRS; first_far++)
		p.near[model->pairs[first_far].lag / 2] = weights[first_far];
	/* Each step of the ring holds two neighbouring memories a lane. Its first tile is repeated after its end. */
	vec(*past)[LINEAR_PARTS] = (void *)ring;
	const size_t end = lane_count / 8 * 8;
	for (size_t start = 0; start < end; start += 8) {
		vec sums[LINEAR_PARTS][8], tile[LINEAR_PARTS][8];
		V_UNROLL(2)
		for (size_t part = 0; part < LINEAR_PARTS; part++) {
			for (size_t i = 0; i < 8; i++)
				sums[part][i] = v_all32((1U << p.down) >> 1);
			for (unsigned pair = first_far; pair < model->pair_count; pair++) {
				const size_t then = (start - model->pairs[pair].lag) & (ring_steps - 1);
				for (size_t i = 0; i < 8; i++)
					sums[part][i] =
						v_add32(sums[part][i], v_dot_i16(past[then + i][part], weights[pair]));
			}
			move_steps(false, words + part * V_LANES32 * lane_count + start, lane_count, tile[part]);
		}
		vec(*before)[LINEAR_PARTS] = past + ((start - 8) & (ring_steps - 1)) + 8;
		vec(*now)[LINEAR_PARTS] = past + (start & (ring_steps - 1));
		V_UNROLL(16)
		for (size_t k = 0; k < 8 * LINEAR_PARTS; k++) {
			const int i = (int)(k / LINEAR_PARTS);
			const size_t part = k % LINEAR_PARTS;
			vec sum = sums[part][i];
			for (int pair = near_pairs - 1; pair > 0; pair--)
				sum = v_add32(sum, v_dot_i16((i > 2 * pair ? now : before)[i - 2 * pair - 1][part],
							     p.near[pair]));
			tile[part][i] = predict_step(shifted, &p, part, sum, tile[part][i]);
			now[i][part] = p.newest_pair[part];
		}
		if (now == past)
			memcpy(past + ring_steps, past, 8 * sizeof *past);
		V_UNROLL(2)
		for (size_t part = 0; part < LINEAR_PARTS; part++)
			move_steps(true, words + part * V_LANES32 * lane_count + start, lane_count, tile[part]);
	}
	return end;
}

V_KERNEL size_t linear_add(const struct gzs_linear *model, uint32_t *words, size_t lane_count, uint32_t *ring,
			   size_t ring_steps)
{
	if (model->memory_shift)
		return add_predictions(true, NEAR_PAIRS, model, words, lane_count, ring, ring_steps);
	if (gzs_linear_reach(model) <= NEAR_PAIRS)
		return add_predictions(false, NEAR_PAIRS / 2, model, words, lane_count, ring, ring_steps);
	return add_predictions(false, NEAR_PAIRS, model, words, lane_count, ring, ring_steps);
}

#endif
