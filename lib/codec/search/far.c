/* Looks for residuals that resemble those far back, as the grids of successive times or levels do. */
#include "codec/predict/echo.h"
#include "codec/search/blend.h"
#include "codec/search/estimate.h"
#include "cpu/cpu.h"

#include <stdlib.h>

#define LEAST_COUNT 8192
/* The signs of so many stretches of so many words are compared with those at each lag. */
#define STRETCHES 8
#define STRETCH 64
/* Of those 512 signs, how many more must agree than disagree. Chance gives up to about 100 at some lag. */
#define LEAST_AGREEMENT 112
#define TILE 128

struct peak {
	size_t lag;
	int score;
};

/* Sets scores[longest - lag], for a multiple of TILE lags. Each sampled sign is compared at many lags at once. */
GZS_INLINE void score_lags_loop(const int32_t *words, size_t count, size_t longest, int8_t *signs, int16_t *scores)
{
	for (size_t i = 0; i < count; i++)
		signs[i] = (int8_t)((words[i] > 0) - (words[i] < 0));
	memset(scores, 0, longest * sizeof *scores);
	for (size_t stretch = 0; stretch < STRETCHES; stretch++) {
		const int8_t *now =
			signs + longest + (count - longest - STRETCH) * (2 * stretch + 1) / ((size_t)2 * STRETCHES);
		for (size_t first = 0; first < longest; first += TILE) {
			int8_t sums[TILE] = {0};
			for (const int8_t *at = now; at < now + STRETCH; at++) {
				const int8_t *then = at - longest + first, flip = (int8_t)(*at >> 1),
					     keep = (int8_t) - (*at & 1);
				for (size_t i = 0; i < TILE; i++)
					sums[i] = (int8_t)(sums[i] + (((then[i] ^ flip) - flip) & keep));
			}
			for (size_t i = 0; i < TILE; i++)
				scores[first + i] = (int16_t)(scores[first + i] + sums[i]);
		}
	}
}
GZS_KERNEL_VOID(score_lags, (const int32_t *words, size_t count, size_t longest, int8_t *signs, int16_t *scores),
		(words, count, longest, signs, scores))

/* The best lags, as long as they stand out from the usual score, which a lopsided sign would raise. */
static size_t find_peaks(const int16_t *scores, size_t longest, struct peak *peaks)
{
	size_t count = 0, lags = longest - GZS_ECHO_MIN_LAG;
	int64_t total = 0;
	for (size_t i = 0; i < lags; i++)
		total += scores[i];
	int usual = (int)(total / (int64_t)GZS_MAX(lags, 1));
	for (size_t i = lags; i-- > 0;) {
		struct peak peak = {longest - i, abs(scores[i] - usual)};
		if (peak.score < LEAST_AGREEMENT)
			continue;
		/* A short lag serves more of the words. */
		peak.score -= (int)((size_t)peak.score * peak.lag / longest / 3);
		size_t at = count;
		for (; at > 0 && peaks[at - 1].score < peak.score; at--)
			peaks[at] = peaks[at - 1];
		peaks[at] = peak;
		count = GZS_MIN(count + 1, GZS_ECHO_MAX_TAPS);
	}
	return count;
}

static void find_echo(struct gzs_search *search, const struct gzs_sequence *sequence, struct gzs_echo *echo)
{
	size_t count = sequence->count, longest = count / 3 / TILE * TILE, reach = 0, kept = 0;
	int8_t *signs = gzs_search_take(search, count, 1);
	int16_t *scores = gzs_search_take(search, longest, sizeof *scores);
	if (!scores)
		return;
	score_lags(search->work->kernels, sequence->words, count, longest, signs, scores);
	struct peak peaks[GZS_ECHO_MAX_TAPS + 1];
	/* Until every tap has begun, the weights of the others are too small, so none may begin long after the best. */
	for (size_t i = 0, found = find_peaks(scores, longest, peaks); i < found; i++)
		if (peaks[i].lag <= GZS_MAX(peaks[0].lag + GZS_ECHO_MIN_LAG, count / 6)) {
			reach = GZS_MAX(reach, peaks[i].lag);
			peaks[kept++] = peaks[i];
		}
	const int32_t *others[GZS_ECHO_MAX_TAPS];
	int32_t weights[GZS_ECHO_MAX_TAPS];
	for (size_t i = 0; i < kept; i++)
		others[i] = gzs_sequence_at(sequence, reach - peaks[i].lag);
	gzs_blend_fit(gzs_sequence_at(sequence, reach), count - reach, others, kept, weights);
	for (size_t i = 0; i < kept; i++) {
		echo->lags[echo->tap_count] = peaks[i].lag;
		echo->weights[echo->tap_count] = weights[i];
		echo->tap_count += weights[i] != 0;
	}
}

bool gzs_search_echo(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	if (search->has_no_echo || search->siblings || !search->effort->thorough || search->work->compatible ||
	    sequence->width != 4 || sequence->count < LEAST_COUNT || sequence->count <= search->segment_count / 2)
		return false;
	struct gzs_echo echo = {0};
	find_echo(search, sequence, &echo);
	/* Other recipes for the same values would find none either. */
	search->has_no_echo = !echo.tap_count;
	uint32_t *words = echo.tap_count ? gzs_search_take(search, sequence->count, sizeof *words) : NULL;
	if (!words)
		return false;
	gzs_echo_forward(search->work->kernels, &echo, sequence->words, sequence->count, words);
	struct gzs_windows sample = gzs_windows_of(sequence->count, 4);
	uint64_t plain = gzs_estimate_lag(search->work, sequence, &sample, 0);
	struct gzs_sequence rest = {.words = words, .count = sequence->count, .width = 4};
	if (gzs_estimate_lag(search->work, &rest, &sample, 0) + plain / 64 >= plain)
		return false;
	gzs_echo_write(search->out, &echo);
	rest = gzs_sequence_below(search, sequence, words, sequence->count);
	gzs_search_leaf(search, &rest);
	return true;
}
