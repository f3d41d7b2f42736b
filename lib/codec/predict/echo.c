#include "codec/predict/echo.h"

#include "codec/predict/mix.h"
#include "cpu/cpu.h"

/* Adds the echo of `words` if `sign` is 1, and subtracts it if that is -1. `to` may be `words`. */
GZS_INLINE void apply_loop(const struct gzs_echo *echo, const uint32_t *words, uint32_t *to, size_t count,
			   uint32_t sign)
{
	for (size_t start = 0; start < count; start += GZS_ECHO_MIN_LAG) {
		size_t length = GZS_MIN(GZS_ECHO_MIN_LAG, count - start);
		int64_t sums[GZS_ECHO_MIN_LAG];
		for (size_t i = 0; i < length; i++)
			sums[i] = 1 << (GZS_MIX_WEIGHT_BITS - 1);
		for (size_t tap = 0; tap < echo->tap_count; tap++) {
			size_t lag = echo->lags[tap];
			int32_t weight = echo->weights[tap];
			for (size_t i = lag - GZS_MIN(lag, start); i < length; i++)
				sums[i] += (int64_t)weight * (int32_t)words[start + i - lag];
		}
		GZS_INDEPENDENT
		for (size_t i = 0; i < length; i++)
			to[start + i] = words[start + i] + sign * (uint32_t)((uint64_t)sums[i] >> GZS_MIX_WEIGHT_BITS);
	}
}
GZS_KERNEL_VOID(apply, (const struct gzs_echo *echo, const uint32_t *words, uint32_t *to, size_t count, uint32_t sign),
		(echo, words, to, count, sign))

void gzs_echo_forward(const struct gzs_kernels *kernels, const struct gzs_echo *echo, const uint32_t *words,
		      size_t count, uint32_t *rest)
{
	apply(kernels, echo, words, rest, count, UINT32_MAX);
}

void gzs_echo_write(struct gzs_buffer *out, const struct gzs_echo *echo)
{
	gzs_buffer_put_byte(out, GZS_STEP_ECHO);
	gzs_buffer_put_varint(out, echo->tap_count);
	for (size_t tap = 0; tap < echo->tap_count; tap++) {
		gzs_buffer_put_varint(out, echo->lags[tap]);
		gzs_buffer_put_signed(out, echo->weights[tap]);
	}
}

enum gzs_status gzs_echo_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	struct gzs_echo echo = {.tap_count = gzs_cursor_count(reader->in, GZS_ECHO_MAX_TAPS)};
	for (size_t tap = 0; tap < echo.tap_count; tap++) {
		echo.lags[tap] = gzs_cursor_count(reader->in, count);
		echo.weights[tap] = gzs_mix_read_weight(reader->in);
		if (echo.lags[tap] < GZS_ECHO_MIN_LAG)
			return GZS_CORRUPT;
	}
	if (width != 4)
		return GZS_CORRUPT;
	GZS_TRY(reader->read(reader, 4, words, count));
	apply(reader->work->kernels, &echo, words, words, count, 1);
	return GZS_OK;
}
