/* The end of every recipe: entropy coding, or for a few words, varints. */
#include "codec/coder/lanes.h"
#include "codec/search/contexts.h"
#include "codec/search/cost.h"
#include "codec/transform/plain.h"

#define SHORT_COUNT 256

/* A lane's state costs three bytes, and doubling the lanes saves less time the more there are. */
static unsigned lanes_for(size_t count, uint64_t cost, bool thorough)
{
	uint64_t worth = (count + cost / GZS_BIT / 6) / (thorough ? 4 : 1);
	if (worth < 1600)
		return 1;
	return worth < 6000 ? 8 : worth < 20000 ? 16 : worth < 60000 ? 32 : 64;
}

static bool choose_code(struct gzs_search *search, struct gzs_binned *binned, struct gzs_bin_census *census,
			size_t count)
{
	unsigned lanes = binned->code.lanes = lanes_for(count, census->cost, search->effort->trial_moves != 0);
	size_t steps = gzs_lane_steps(count, lanes);
	uint8_t commonest = 0;
	for (unsigned symbol = 1; symbol < binned->bins.count; symbol++)
		commonest = census->counts[symbol] > census->counts[commonest] ? (uint8_t)symbol : commonest;
	memset(binned->symbols + count, commonest, steps * lanes - count);
	census->counts[commonest] += (uint32_t)(steps * lanes - count);
	binned->interleaved = gzs_search_take(search, steps, lanes);
	if (!binned->interleaved)
		return false;
	gzs_lanes_transpose(search->work->kernels, binned->symbols, lanes, steps, binned->interleaved);
	return gzs_contexts_choose(search, binned, census, steps);
}

static void write_bins(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	struct gzs_binned binned;
	struct gzs_bin_census census = {0};
	binned.symbols = gzs_search_take(search, sequence->count + GZS_MAX_LANES, 1);
	if (!binned.symbols || !gzs_binning_choose(search, sequence, &binned.bins, &census, binned.symbols))
		return;
	if (binned.bins.count == 1 || choose_code(search, &binned, &census, sequence->count))
		gzs_bins_write(search->out, search->work, &binned, sequence->width, sequence->words, sequence->count);
}

void gzs_search_leaf(struct gzs_search *search, const struct gzs_sequence *sequence)
{
	struct gzs_buffer *out = search->out;
	size_t start = out->size;
	if (sequence->count > 2)
		write_bins(search, sequence);
	if (sequence->count > SHORT_COUNT)
		return;
	size_t bins_bytes = sequence->count > 2 ? out->size - start : SIZE_MAX;
	size_t varints_bytes = gzs_varints_bytes(sequence->width, sequence->words, sequence->count);
	size_t stored_bytes = 1 + sequence->count * sequence->width;
	if (bins_bytes < GZS_MIN(varints_bytes, stored_bytes))
		return;
	out->size = start;
	if (varints_bytes < stored_bytes)
		gzs_varints_write(out, sequence->width, sequence->words, sequence->count);
	else
		gzs_store_write(out, sequence->width, sequence->words, sequence->count);
}
