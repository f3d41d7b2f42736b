#include "block/likeness.h"

#include "codec/search/cost.h"
#include "codec/transform/floats.h"

#include <stdlib.h>

#define LEAST_ROWS_FOR_TERMS 16
#define LEAST_ROWS_FOR_PAIRS 2048
#define LEAST_ROWS_FOR_MIX 256
/* How many columns back to look. */
#define TERM_REACH 8
#define MIX_REACH 64
#define TERM_SAMPLE 64
#define STRETCHES 8

/* Which way a column bends in each sampled row. Bends resemble residuals, and their signs know no outliers. */
struct bends {
	uint64_t up[STRETCHES];
	uint64_t down[STRETCHES];
};

static void take_bends(const uint8_t *column, enum gzs_type type, size_t rows, struct bends *bends)
{
	unsigned width = gzs_type_width(type);
	*bends = (struct bends){0};
	/* Few rows give fewer stretches, since one that is counted twice would make chance look like a likeness. */
	size_t stretches = GZS_MIN(STRETCHES, rows / 66);
	for (size_t stretch = 0; stretch < stretches; stretch++) {
		size_t start = rows / stretches * stretch + (rows / stretches - 66) / 2;
		uint64_t words[66];
		for (size_t i = 0; i < GZS_COUNT_OF(words); i++) {
			words[i] = gzs_word_get(column, width, start + i);
			words[i] = gzs_type_is_float(type) ? gzs_order_word(words[i], width) : words[i];
		}
		for (size_t i = 0; i < 64; i++) {
			int64_t bend = gzs_word_signed(words[i] - 2 * words[i + 1] + words[i + 2], width);
			bends->up[stretch] |= (uint64_t)(bend > 0) << i;
			bends->down[stretch] |= (uint64_t)(bend < 0) << i;
		}
	}
}

/* In percent of the rows where `own` bends: how many more agree with `other` than disagree, or the reverse. */
static int agreement(const struct bends *own, const struct bends *other)
{
	int balance = 0, count = 0;
	for (size_t i = 0; i < STRETCHES; i++) {
		balance += __builtin_popcountll((own->up[i] & other->up[i]) | (own->down[i] & other->down[i])) -
			   __builtin_popcountll((own->up[i] & other->down[i]) | (own->down[i] & other->up[i]));
		count += __builtin_popcountll(own->up[i] | own->down[i]);
	}
	/* Chance gives the root of the count, and a little more since neighbouring bends share words. */
	return count >= 64 && balance * balance > 16 * count ? 100 * abs(balance) / count : 0;
}

/* Keeps the candidates that agree best, in that order. */
static void find_candidates(const struct bends *bends, size_t index, bool patient, struct gzs_siblings *siblings)
{
	int scores[GZS_MIX_MAX_TAPS + 1];
	size_t distances[GZS_MIX_MAX_TAPS + 1], count = 0;
	for (size_t distance = 1; distance <= GZS_MIN(index, MIX_REACH); distance++) {
		int score = agreement(&bends[index], &bends[index - distance]);
		if (!score)
			continue;
		size_t at = count;
		for (; at > 0 && scores[at - 1] < score; at--) {
			scores[at] = scores[at - 1];
			distances[at] = distances[at - 1];
		}
		scores[at] = score;
		distances[at] = distance;
		count = GZS_MIN(count + 1, GZS_MIX_MAX_TAPS);
	}
	/* For normal noise, 65% is a correlation of 0.85, which saves about a bit on each value. */
	siblings->candidate_count = patient ? count : count && scores[0] >= 65 ? GZS_MIN(count, 3) : 0;
	memcpy(siblings->candidates, distances, siblings->candidate_count * sizeof *distances);
}

/* The rows of one column in which terms are tried, and the best terms so far. */
struct trial {
	uint8_t *const *column;
	unsigned width;
	size_t count;
	size_t stride;
	unsigned least; /* the bits to beat */
	struct gzs_term *best;
};

GZS_INLINE int64_t word_at(const struct trial *trial, size_t distance, size_t row)
{
	return gzs_word_signed(gzs_word_get(*(trial->column - distance), trial->width, row), trial->width);
}

GZS_INLINE uint64_t rest_at(const struct trial *trial, const struct gzs_term *terms, size_t row)
{
	return (uint64_t)word_at(trial, 0, row) -
	       gzs_terms_sum(terms, word_at(trial, terms[0].distance, row), word_at(trial, terms[1].distance, row));
}

/* The bits of the field less the terms, as it is or as differences. Gives up once it is well behind the best. */
static unsigned sampled_bits(const struct trial *trial, const struct gzs_term *terms)
{
	unsigned level = 0, change = 0;
	for (size_t i = 0; i < trial->count; i++) {
		uint64_t before = rest_at(trial, terms, i * trial->stride),
			 now = rest_at(trial, terms, i * trial->stride + 1);
		level += gzs_bit_length(gzs_zigzag((uint64_t)gzs_word_signed(now, trial->width)));
		change += gzs_bit_length(gzs_zigzag((uint64_t)gzs_word_signed(now - before, trial->width)));
		if (GZS_MIN(level, change) * trial->count > (i + 4) * (uint64_t)trial->least)
			return UINT32_MAX;
	}
	return GZS_MIN(level, change);
}

static void try_terms(struct trial *trial, struct gzs_term first, struct gzs_term second)
{
	struct gzs_term terms[GZS_LINK_MAX_TERMS] = {first, second};
	unsigned bits = sampled_bits(trial, terms);
	if (bits < trial->least) {
		trial->least = bits;
		memcpy(trial->best, terms, sizeof terms);
	}
}

/* Two terms are for a field that is computed from others, so they must leave no more than rounding does. */
static void try_pairs(struct trial *trial, const uint16_t *distances, size_t count)
{
	static const int8_t halves[][2] = {{2, 2}, {2, -2}, {-2, 2}, {-2, -2}, {1, 1}, {-1, -1}, {2, -1}, {-1, 2}};
	trial->least = GZS_MIN(trial->least * 3 / 4, 2 * (unsigned)trial->count);
	for (size_t i = 0; i < count; i++)
		for (size_t j = 0; j < i; j++)
			for (size_t k = 0; k < GZS_COUNT_OF(halves); k++)
				try_terms(trial, (struct gzs_term){distances[i], halves[k][0]},
					  (struct gzs_term){distances[j], halves[k][1]});
}

static void find_terms(uint8_t *const *columns, struct gzs_links *links, size_t index, bool patient)
{
	struct gzs_link *link = &links->of[index];
	bool floats = gzs_type_is_float(link->type);
	struct trial trial = {columns + index, gzs_type_width(link->type), GZS_MIN(TERM_SAMPLE, links->rows - 1),
			      .least = UINT32_MAX, .best = link->terms};
	trial.stride = (links->rows - 1) / trial.count;
	uint16_t distances[TERM_REACH];
	size_t count = 0;
	for (size_t distance = 1; distance <= GZS_MIN(index, TERM_REACH); distance++) {
		enum gzs_type other = (link - distance)->type;
		if (gzs_type_width(other) == trial.width && gzs_type_is_float(other) == floats)
			distances[count++] = (uint16_t)distance;
	}
	unsigned own = count ? sampled_bits(&trial, link->terms) : 0;
	/* The difference of two floats has lost their decimals, so it is of use only where they are near copies. */
	trial.least = floats ? own / 2 : own - own / (patient ? 16 : 5);
	for (size_t i = 0; i < count && trial.least; i++)
		try_terms(&trial, (struct gzs_term){distances[i], 2}, (struct gzs_term){0});
	if (!floats && trial.least > trial.count && links->rows >= LEAST_ROWS_FOR_PAIRS)
		try_pairs(&trial, distances, count);
}

enum gzs_status gzs_likeness_find(struct gzs_work *work, bool patient, uint8_t *const *columns, struct gzs_links *links,
				  struct gzs_siblings **siblings)
{
	*siblings = NULL;
	for (size_t i = 1; i < links->fields && links->rows >= LEAST_ROWS_FOR_TERMS; i++)
		find_terms(columns, links, i, patient);
	if (links->fields < 2 || links->rows < LEAST_ROWS_FOR_MIX)
		return GZS_OK;
	struct bends *bends = gzs_arena_take(&work->arena, links->fields, sizeof *bends);
	*siblings = gzs_arena_take(&work->arena, links->fields, sizeof **siblings);
	if (!bends || !*siblings)
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < links->fields; i++) {
		struct gzs_siblings *own = &(*siblings)[i];
		*own = (struct gzs_siblings){.residuals = links->residuals + i, .earlier = i, .rows = links->rows};
		take_bends(columns[i], links->of[i].type, links->rows, &bends[i]);
		find_candidates(bends, i, patient, own);
		for (size_t j = 0; j < own->candidate_count; j++) {
			struct gzs_link *other = &links->of[i - own->candidates[j]];
			links->of[i].keeps = other->keeps = other->is_needed = true;
		}
	}
	return GZS_OK;
}
