/* Whole streams of the short series that monitoring systems hold, with no option set. Prints their sizes. */
#include "base/bytes.h"
#include "check.h"
#include "gzs.h"

#define START 1705334400

enum kind { CONSTANT, REGULAR, NOISY, CPU };

static uint8_t *make_points(enum kind kind, size_t count)
{
	uint8_t *points = must_allocate(16 * count);
	uint64_t seed = 3;
	double load = 45;
	for (size_t i = 0; i < count; i++) {
		double chance = (double)(random_next(&seed) >> 11) * 0x1p-53;
		load += (chance - 0.5) * 2;
		const double values[] = {42, 50 + (double)i * 0.01, chance * 100, load};
		size_t time = START + (kind == CPU ? 15 * i : i) + (kind == NOISY ? random_below(&seed, 5) : 0);
		gzs_store_le64(points + 16 * i, time);
		gzs_store_le64(points + 16 * i + 8, gzs_f64_bits(values[kind]));
	}
	return points;
}

static size_t stream_bytes(enum kind kind, size_t count, enum gzs_codec codec)
{
	uint8_t *points = make_points(kind, count);
	struct gzs_encoder *encoder = gzs_encoder_new();
	struct gzs_decoder *decoder = gzs_decoder_new();
	CHECK(encoder && decoder && gzs_encoder_set_codec(encoder, codec) == GZS_OK);
	size_t capacity = gzs_encode_bound(encoder, 16 * count), bytes, decoded_bytes;
	uint8_t *stream = must_allocate(capacity);
	uint8_t *decoded = must_allocate(16 * count);
	CHECK(gzs_encode(encoder, points, 16 * count, stream, capacity, &bytes) == GZS_OK);
	CHECK(gzs_decode(decoder, stream, bytes, decoded, 16 * count, &decoded_bytes) == GZS_OK);
	CHECK(decoded_bytes == 16 * count && memcmp(decoded, points, decoded_bytes) == 0);
	printf("%s, %zu points, %s: %zu bytes\n", (const char *[]){"constant", "regular", "noisy", "cpu"}[kind], count,
	       gzs_codec_name(codec), bytes);
	gzs_encoder_free(encoder);
	gzs_decoder_free(decoder);
	free(points);
	free(stream);
	free(decoded);
	return bytes;
}

int main(void)
{
	CHECK(stream_bytes(CONSTANT, 1000, GZS_CODEC_AUTO) <= 96);
	CHECK(stream_bytes(REGULAR, 1000, GZS_CODEC_AUTO) <= 400);
	CHECK(stream_bytes(NOISY, 1000, GZS_CODEC_AUTO) < stream_bytes(NOISY, 1000, GZS_CODEC_GORILLA));
	CHECK(stream_bytes(CPU, 240, GZS_CODEC_AUTO) < stream_bytes(CPU, 240, GZS_CODEC_GORILLA));
	CHECK(stream_bytes(CONSTANT, 10000000, GZS_CODEC_AUTO) <= 12288);
	return 0;
}
