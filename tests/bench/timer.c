/*
 * usage: timer gz|zstd|memcpy LEVEL CODEC_NUMBER LAYOUT SECONDS <FILE
 * Prints the stored size, and the least CPU time that one call took to encode and to decode. Contexts and buffers
 * are reused. The status is 3 if the codec cannot take this input.
 */
#include "../support/read_all.h"

#include <time.h>
#include <zstd.h>

#define STATUS_UNFIT 3

struct trial {
	struct gzs_buffer raw;
	uint8_t *stored, *decoded;
	size_t capacity, stored_bytes, decoded_bytes;
	int level;
	struct gzs_encoder *encoder;
	struct gzs_decoder *decoder;
	ZSTD_CCtx *zstd_encoder;
	ZSTD_DCtx *zstd_decoder;
};

static void encode_gz(struct trial *t)
{
	enum gzs_status status =
		gzs_encode(t->encoder, t->raw.data, t->raw.size, t->stored, t->capacity, &t->stored_bytes);
	if (status == GZS_BAD_ARGUMENT)
		exit(STATUS_UNFIT);
	CHECK(status == GZS_OK);
}

static void decode_gz(struct trial *t)
{
	CHECK(gzs_decode(t->decoder, t->stored, t->stored_bytes, t->decoded, t->raw.size, &t->decoded_bytes) == GZS_OK);
}

static void encode_zstd(struct trial *t)
{
	t->stored_bytes =
		ZSTD_compressCCtx(t->zstd_encoder, t->stored, t->capacity, t->raw.data, t->raw.size, t->level);
	CHECK(!ZSTD_isError(t->stored_bytes));
}

static void decode_zstd(struct trial *t)
{
	t->decoded_bytes = ZSTD_decompressDCtx(t->zstd_decoder, t->decoded, t->raw.size, t->stored, t->stored_bytes);
}

static void encode_copy(struct trial *t)
{
	memcpy(t->stored, t->raw.data, t->stored_bytes = t->raw.size);
}

static void decode_copy(struct trial *t)
{
	memcpy(t->decoded, t->stored, t->decoded_bytes = t->stored_bytes);
}

static double cpu_seconds(void)
{
	struct timespec now;
	CHECK(clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now) == 0);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* At least two calls, since the first one pays for fresh pages. */
static double least_seconds(void (*call)(struct trial *), struct trial *t, double budget)
{
	double least = 1e9, spent = 0;
	for (int calls = 0; calls < 2 || spent < budget; calls++) {
		double start = cpu_seconds();
		call(t);
		double took = cpu_seconds() - start;
		least = GZS_MIN(least, took);
		spent += took;
	}
	return least;
}

int main(int argc, char **argv)
{
	CHECK(argc == 6);
	static struct trial t;
	t.raw = read_all(stdin);
	CHECK(t.raw.data);

	bool gz = strcmp(argv[1], "gz") == 0;
	bool copy = strcmp(argv[1], "memcpy") == 0;
	double budget = strtod(argv[5], NULL);
	t.level = (int)strtol(argv[2], NULL, 10);
	t.encoder = gzs_encoder_new();
	t.decoder = gzs_decoder_new();
	t.zstd_encoder = ZSTD_createCCtx();
	t.zstd_decoder = ZSTD_createDCtx();
	CHECK(t.encoder && t.decoder && t.zstd_encoder && t.zstd_decoder);
	if (gz && t.level)
		CHECK(gzs_encoder_set_level(t.encoder, t.level) == GZS_OK);
	CHECK(gzs_encoder_set_codec(t.encoder, (enum gzs_codec)strtol(argv[3], NULL, 10)) == GZS_OK);
	CHECK(gzs_encoder_set_layout(t.encoder, argv[4]) == GZS_OK);
	t.capacity = gz ? gzs_encode_bound(t.encoder, t.raw.size) : ZSTD_compressBound(t.raw.size);
	t.stored = must_allocate(t.capacity);
	t.decoded = must_allocate(t.raw.size);

	double encode = least_seconds(gz ? encode_gz : copy ? encode_copy : encode_zstd, &t, budget);
	double decode = least_seconds(gz ? decode_gz : copy ? decode_copy : decode_zstd, &t, budget);
	CHECK(t.decoded_bytes == t.raw.size && memcmp(t.decoded, t.raw.data, t.raw.size) == 0);
	printf("%zu %.9f %.9f\n", t.stored_bytes, encode, decode);
	return 0;
}
