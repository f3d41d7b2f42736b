/* The caller's floating-point mode changes no result, and is what the caller finds again, in callbacks too. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#include "streams.h"

#include "gzs_series.h"

#include <fenv.h>
#include <float.h>

enum mode { USUAL, UPWARD, DOWNWARD, TOWARD_ZERO, FLUSH_TO_ZERO, TRAPS, MODES };

/* What linking with -Ofast does. */
static bool flush_to_zero(void)
{
#if defined(__SSE2__)
	__builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040);
	return true;
#elif defined(__aarch64__)
	uint64_t control;
	__asm__ volatile("mrs %0, fpcr" : "=r"(control));
	__asm__ volatile("msr fpcr, %0" : : "r"(control | 1U << 24));
	return true;
#else
	return false;
#endif
}

/* False if this machine has no such mode; most ARM cores have no traps. */
static bool set_mode(enum mode mode)
{
	static const int roundings[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
	CHECK(fesetenv(FE_DFL_ENV) == 0);
	if (mode <= TOWARD_ZERO)
		return fesetround(roundings[mode]) == 0;
#ifdef __GLIBC__
	if (mode == TRAPS)
		return feenableexcept(FE_ALL_EXCEPT) != -1;
#endif
	return mode == FLUSH_TO_ZERO && flush_to_zero();
}

static enum mode find_mode(void)
{
#ifdef __GLIBC__
	if (fegetexcept() > 0)
		return TRAPS;
#endif
	if (fegetround() != FE_TONEAREST)
		return fegetround() == FE_UPWARD ? UPWARD : fegetround() == FE_DOWNWARD ? DOWNWARD : TOWARD_ZERO;
	volatile double tiny = DBL_MIN;
	tiny /= 4;
	return gzs_f64_bits(tiny) ? USUAL : FLUSH_TO_ZERO;
}

static enum mode callers_mode;

static int append_in_callers_mode(void *buffer, const void *data, size_t bytes)
{
	CHECK(find_mode() == callers_mode);
	return append(buffer, data, bytes);
}

/* Decimals with subnormal numbers, infinities and signalling NaNs among them, as f32 or as f64. */
static struct gzs_buffer make_awkward(bool wide)
{
	static const uint64_t odd[][4] = {{1, 0x12345, 0x7f800000, 0x7f800001},
					  {1, 0x12345, UINT64_C(0x7ff0) << 48, (UINT64_C(0x7ff0) << 48) + 1}};
	struct gzs_buffer data = {0};
	uint64_t seed = wide;
	for (unsigned i = 0; i < 6000; i++) {
		double value = (double)(i + random_below(&seed, 90)) / 100;
		uint64_t bits = wide ? gzs_f64_bits(value) : gzs_f32_bits((float)value);
		uint8_t word[8];
		gzs_store_le64(word, i % 53 ? bits : odd[wide][i % 4]);
		CHECK(append(&data, word, wide ? 8 : 4) == 0);
	}
	return data;
}

static void round_trip(const struct gzs_buffer *data, int level, unsigned threads, struct gzs_buffer *stream)
{
	struct gzs_encoder *encoder = gzs_encoder_new();
	struct gzs_decoder *decoder = gzs_decoder_new();
	struct gzs_buffer back = {0};
	gzs_buffer_clear(stream);
	gzs_encoder_set_level(encoder, level);
	gzs_encoder_set_block_bytes(encoder, 8192);
	gzs_encoder_set_threads(encoder, threads);
	gzs_encoder_begin(encoder, append_in_callers_mode, stream);
	gzs_encoder_write(encoder, data->data, data->size);
	CHECK(gzs_encoder_end(encoder) == GZS_OK && find_mode() == callers_mode);
	gzs_decoder_set_threads(decoder, threads);
	gzs_decoder_begin(decoder, append_in_callers_mode, &back);
	gzs_decoder_write(decoder, stream->data, stream->size);
	CHECK(gzs_decoder_end(decoder) == GZS_OK && same(data, &back) && find_mode() == callers_mode);
	gzs_encoder_free(encoder);
	gzs_decoder_free(decoder);
	gzs_buffer_free(&back);
}

static void test_same_stream(struct gzs_buffer data, int level)
{
	struct gzs_buffer usual = {0}, other = {0};
	for (callers_mode = USUAL; callers_mode < MODES; callers_mode++) {
		if (!set_mode(callers_mode))
			continue;
		round_trip(&data, level, 1 + callers_mode % 2 * 2, callers_mode == USUAL ? &usual : &other);
		CHECK(callers_mode == USUAL || same(&usual, &other));
	}
	set_mode(USUAL);
	gzs_buffer_free(&usual);
	gzs_buffer_free(&other);
	gzs_buffer_free(&data);
}

static void test_same_storage_numbers(void)
{
	for (unsigned i = 1; i < 200; i++) {
		volatile double value = i * 1234.567 / 7;
		uint32_t word = gzs_netdata_pack(value);
		uint64_t bits = gzs_f64_bits(gzs_netdata_unpack(word));
		for (enum mode mode = UPWARD; mode < MODES; mode++)
			if (set_mode(mode))
				CHECK(gzs_netdata_pack(value) == word &&
				      gzs_f64_bits(gzs_netdata_unpack(word)) == bits && find_mode() == mode);
		set_mode(USUAL);
	}
}

int main(void)
{
	static const enum sample samples[] = {POINTS, GAPS, WAVE, TAGGED, UNTIDY};
	for (int level = GZS_LEVEL_MIN; level <= GZS_LEVEL_MAX; level += 4) {
		test_same_stream(make_awkward(false), level);
		test_same_stream(make_awkward(true), level);
		for (size_t i = 0; i < GZS_COUNT_OF(samples); i++)
			test_same_stream(make_sample(samples[i], 24000), level);
	}
	test_same_storage_numbers();
	return 0;
}
