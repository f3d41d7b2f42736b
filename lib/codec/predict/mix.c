#include "codec/predict/mix.h"

#include "cpu/cpu.h"

#define TILE GZS_MIX_STRETCH
/* Added to the count of taps. */
#define HAS_DRIFTS 32
/* With this bound, the sums fit 64 bits. */
#define MOST_WEIGHT (1 << 24)

/* Adds the mix to the words if `sign` is 1, and subtracts it if that is -1. `from` and `to` may be the same. */
GZS_INLINE void apply_loop(const struct gzs_mix *mix, const struct gzs_siblings *siblings, const uint32_t *from,
			   uint32_t *to, size_t count, uint32_t sign)
{
	for (size_t start = 0; start < count; start += TILE) {
		size_t length = GZS_MIN(TILE, count - start);
		int64_t sums[TILE];
		for (size_t i = 0; i < length; i++)
			sums[i] = 1 << (GZS_MIX_WEIGHT_BITS - 1);
		for (size_t tap = 0; tap < mix->tap_count; tap++) {
			const int32_t *other = *(siblings->residuals - mix->distances[tap]) + mix->first_row + start;
			int32_t weight = mix->weights[tap];
			if (!tap && mix->drifts)
				weight += GZS_MIX_DRIFT_UNIT * (int16_t)mix->drifts[start / TILE];
			for (size_t i = 0; i < length; i++)
				sums[i] += (int64_t)weight * other[i];
		}
		GZS_INDEPENDENT
		for (size_t i = 0; i < length; i++)
			to[start + i] = from[start + i] + sign * (uint32_t)((uint64_t)sums[i] >> GZS_MIX_WEIGHT_BITS);
	}
}
GZS_KERNEL_VOID(apply,
		(const struct gzs_mix *mix, const struct gzs_siblings *siblings, const uint32_t *from, uint32_t *to,
		 size_t count, uint32_t sign),
		(mix, siblings, from, to, count, sign))

void gzs_mix_forward(const struct gzs_kernels *kernels, const struct gzs_mix *mix, const struct gzs_siblings *siblings,
		     const uint32_t *words, size_t count, uint32_t *rest)
{
	apply(kernels, mix, siblings, words, rest, count, UINT32_MAX);
}

void gzs_mix_write(struct gzs_buffer *out, const struct gzs_mix *mix)
{
	gzs_buffer_put_byte(out, GZS_STEP_MIX);
	gzs_buffer_put_varint(out, mix->first_row);
	gzs_buffer_put_varint(out, mix->tap_count + (mix->drifts ? HAS_DRIFTS : 0));
	for (size_t tap = 0; tap < mix->tap_count; tap++) {
		gzs_buffer_put_varint(out, mix->distances[tap]);
		gzs_buffer_put_signed(out, mix->weights[tap]);
	}
}

int32_t gzs_mix_read_weight(struct gzs_cursor *in)
{
	return (int32_t)gzs_unzigzag(gzs_cursor_count(in, (size_t)2 * MOST_WEIGHT));
}

static bool read_mix(struct gzs_cursor *in, const struct gzs_siblings *siblings, size_t count, struct gzs_mix *mix,
		     bool *has_drifts)
{
	mix->first_row = gzs_cursor_count(in, siblings->rows - count);
	const size_t form = gzs_cursor_count(in, HAS_DRIFTS + GZS_MIX_MAX_TAPS);
	*has_drifts = form > HAS_DRIFTS;
	mix->tap_count = *has_drifts ? form - HAS_DRIFTS : form;
	if (mix->tap_count > GZS_MIX_MAX_TAPS)
		return false;
	for (size_t tap = 0; tap < mix->tap_count; tap++) {
		mix->distances[tap] = gzs_cursor_count(in, siblings->earlier);
		mix->weights[tap] = gzs_mix_read_weight(in);
		if (!mix->distances[tap] || !*(siblings->residuals - mix->distances[tap]))
			return false;
	}
	return !in->failed;
}

enum gzs_status gzs_mix_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	const struct gzs_siblings *siblings = reader->siblings;
	struct gzs_mix mix = {0};
	bool has_drifts;
	if (width != 4 || !siblings || count > siblings->rows ||
	    !read_mix(reader->in, siblings, count, &mix, &has_drifts))
		return GZS_CORRUPT;
	if (has_drifts)
		GZS_TRY(gzs_read_counts(reader, gzs_mix_stretches(count), &mix.drifts));
	GZS_TRY(reader->read(reader, 4, words, count));
	if (mix.tap_count)
		apply(reader->work->kernels, &mix, siblings, words, words, count, 1);
	memcpy(*siblings->residuals + mix.first_row, words, count * sizeof(int32_t));
	return GZS_OK;
}
