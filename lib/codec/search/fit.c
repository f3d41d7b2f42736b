#include "codec/search/fit.h"

#include "codec/search/mask.h"
#include "codec/transform/patch.h"

#define CHUNK 512
#define SHORT_SPAN 4

struct proof {
	void *n;
	uint64_t *misfits; /* a mask */
	size_t misfit_count;
	uint32_t *skips; /* made at the first correction */
	uint32_t *corrections;
	size_t patch_count;
	size_t patched_end;
};

static bool correct(struct gzs_search *search, struct proof *proof, size_t index, int64_t miss, size_t count)
{
	if (!proof->patch_count) {
		proof->skips = gzs_search_take(search, count - index, sizeof *proof->skips);
		proof->corrections = gzs_search_take(search, count - index, sizeof *proof->corrections);
	}
	if (!proof->corrections)
		return false;
	proof->skips[proof->patch_count] = (uint32_t)(index - proof->patched_end);
	proof->corrections[proof->patch_count++] = (uint32_t)miss;
	proof->patched_end = index + 1;
	return true;
}

/* Maps every word there and back with the decoder's own code, and notes those that changed. */
static bool prove(struct gzs_search *search, const struct gzs_sequence *sequence, const struct gzs_fit *fit,
		  struct proof *proof)
{
	const struct gzs_kernels *kernels = search->work->kernels;
	unsigned width = sequence->width;
	*proof = (struct proof){.n = gzs_search_take(search, sequence->count, fit->map.from_width)};
	proof->misfits = gzs_search_take(search, gzs_mask_words(sequence->count), sizeof *proof->misfits);
	for (size_t start = 0; start < sequence->count && proof->misfits; start += CHUNK) {
		size_t count = GZS_MIN(CHUNK, sequence->count - start);
		const void *words = gzs_sequence_at(sequence, start);
		void *n = (uint8_t *)proof->n + start * fit->map.from_width;
		uint64_t *mask = proof->misfits + start / 64;
		uint64_t back[CHUNK];
		fit->forward(&fit->map, kernels, words, n, count);
		fit->map.apply(&fit->map, kernels, n, back, count);
		gzs_mask_differences(kernels, width, words, back, 1, count, mask);
		for (size_t base = 0; base < count && fit->tolerance; base += 64) {
			for (uint64_t bits = mask[base / 64]; bits; bits &= bits - 1) {
				size_t i = base + (size_t)__builtin_ctzll(bits);
				int64_t miss = gzs_word_signed(
					gzs_word_get(words, width, i) - gzs_word_get(back, width, i), width);
				if ((uint64_t)miss + fit->tolerance <= 2 * fit->tolerance &&
				    correct(search, proof, start + i, miss, sequence->count))
					mask[base / 64] ^= UINT64_C(1) << i % 64;
			}
		}
	}
	if (search->out->failed)
		return false;
	proof->misfit_count = gzs_mask_count(kernels, proof->misfits, 0, sequence->count);
	return true;
}

/* In a stretch of finer values a few fit by chance. They go with their neighbours, which saves their turns. */
static void absorb_short_spans(const struct gzs_sequence *sequence, struct gzs_turns *turns)
{
	size_t count = 0;
	size_t at = 0;
	for (size_t i = 0; i < turns->count; i++) {
		uint32_t kept = turns->kept[i];
		uint32_t aside = turns->aside[i];
		if (count && kept < SHORT_SPAN &&
		    gzs_sequence_get(sequence, at - 1) != gzs_sequence_get(sequence, at + kept)) {
			turns->aside[count - 1] += kept + aside;
			turns->aside_total += kept;
		} else {
			turns->kept[count] = kept;
			turns->aside[count++] = aside;
		}
		at += kept + aside;
	}
	turns->count = count;
}

static void write_proven(struct gzs_search *search, const struct gzs_sequence *sequence, const struct gzs_fit *fit,
			 const struct proof *proof)
{
	struct gzs_sequence mapped = *sequence;
	if (proof->patch_count) {
		gzs_patch_write(search->out, proof->patch_count);
		mapped = gzs_sequence_below(search, sequence, sequence->words, sequence->count);
	}
	fit->write(search->out, &fit->map);
	struct gzs_sequence n = gzs_sequence_below(search, &mapped, proof->n, sequence->count);
	n.width = fit->map.from_width;
	n.floats = fit->gives_floats;
	if (sequence->floats)
		n.moves |= n.floats ? GZS_MOVE_BIT(FLOATS) | GZS_MOVE_BIT(QUANTUM) : GZS_MOVE_BIT(SCALE);
	gzs_search_sequence(search, &n);
	if (proof->patch_count) {
		gzs_search_counts(search, sequence, proof->skips, proof->patch_count);
		gzs_search_counts(search, sequence, proof->corrections, proof->patch_count);
	}
}

bool gzs_search_fit(struct gzs_search *search, const struct gzs_sequence *sequence, const struct gzs_fit *fit)
{
	struct proof proof;
	if (!prove(search, sequence, fit, &proof))
		return false;
	if (!proof.misfit_count) {
		write_proven(search, sequence, fit, &proof);
		return true;
	}
	struct gzs_turns turns;
	if (!gzs_mask_turns(search, proof.misfits, sequence->count, true, proof.misfit_count, &turns))
		return false;
	absorb_short_spans(sequence, &turns);
	if (turns.count > fit->most_turns || turns.aside_total > sequence->count - GZS_MAX(sequence->count / 5, 1))
		return false;
	struct gzs_sequence kept = gzs_search_merge(search, sequence, &turns, fit->aside_moves);
	if (prove(search, &kept, fit, &proof))
		write_proven(search, &kept, fit, &proof);
	return true;
}
