#include "inspect/compare.h"

#include "block/block.h"

#include <time.h>

/* A step is repeated until it has run this long, and its best time counts. */
#define MEASURE_SECONDS 0.03
#define READ_BYTES ((size_t)1 << 20)

struct bench {
	struct gzs_encoder *encoder;
	struct gzs_decoder *decoder;
	gzs_read_fn *read;
	gzs_seek_fn *seek;
	void *context;
	struct gzs_buffer raw, stored, decoded;
};

static double now(void)
{
	struct timespec time;
	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Reads a byte more than the limit, if there is one, to learn whether the input ends there. */
static enum gzs_status read_input(struct bench *bench)
{
	if (bench->raw.size && bench->seek(bench->context, 0) != 0)
		return GZS_IO_FAILED;
	for (bench->raw.size = 0; bench->raw.size <= GZS_COMPARE_MAX_BYTES;) {
		size_t wanted = GZS_MIN(READ_BYTES, GZS_COMPARE_MAX_BYTES + 1 - bench->raw.size);
		uint8_t *room = gzs_buffer_reserve(&bench->raw, wanted);
		if (!room)
			return GZS_NO_MEMORY;
		ptrdiff_t got = bench->read(bench->context, room, wanted);
		if (got <= 0)
			return got < 0 ? GZS_IO_FAILED : GZS_OK;
		bench->raw.size += (size_t)got;
	}
	return GZS_OK;
}

static enum gzs_status encode(struct bench *bench)
{
	return gzs_encode(bench->encoder, bench->raw.data, bench->raw.size, bench->stored.data, bench->stored.capacity,
			  &bench->stored.size);
}

static enum gzs_status decode(struct bench *bench)
{
	return gzs_decode(bench->decoder, bench->stored.data, bench->stored.size, bench->decoded.data,
			  bench->decoded.capacity, &bench->decoded.size);
}

static enum gzs_status measure(enum gzs_status (*step)(struct bench *), struct bench *bench, double *best)
{
	double total = 0;
	while (total < MEASURE_SECONDS) {
		double start = now();
		GZS_TRY(step(bench));
		double seconds = now() - start;
		*best = total > 0 ? GZS_MIN(*best, seconds) : seconds;
		total += seconds;
	}
	return GZS_OK;
}

/* Touches the memory too, so that no step is charged for fresh pages. */
static enum gzs_status make_room(struct gzs_buffer *buffer, size_t bytes)
{
	buffer->size = 0;
	if (!gzs_buffer_reserve(buffer, bytes))
		return GZS_NO_MEMORY;
	memset(buffer->data, 0, bytes);
	return GZS_OK;
}

static enum gzs_status try_one(struct bench *bench, enum gzs_codec codec, int level, struct gzs_comparison *comparison)
{
	struct gzs_trial trial = {.codec = gzs_codec_name(codec), .level = level};
	GZS_TRY(gzs_encoder_set_codec(bench->encoder, codec));
	GZS_TRY(gzs_encoder_set_level(bench->encoder, level ? level : GZS_LEVEL_DEFAULT));
	GZS_TRY(make_room(&bench->stored, gzs_encode_bound(bench->encoder, bench->raw.size)));
	GZS_TRY(make_room(&bench->decoded, bench->raw.size + 1));
	enum gzs_status status = measure(encode, bench, &trial.encode_seconds);
	if (status == GZS_BAD_ARGUMENT && codec != GZS_CODEC_AUTO)
		return GZS_OK;
	GZS_TRY(status);
	GZS_TRY(measure(decode, bench, &trial.decode_seconds));
	if (bench->decoded.size != bench->raw.size ||
	    memcmp(bench->decoded.data, bench->raw.data, bench->raw.size) != 0)
		return GZS_CORRUPT;
	trial.stored_bytes = bench->stored.size;
	comparison->trials[comparison->count++] = trial;
	return GZS_OK;
}

static enum gzs_status try_all(struct bench *bench, struct gzs_comparison *comparison)
{
	struct gzs_trial *plain = &comparison->trials[comparison->count++];
	/* The time that a pipe takes is its writer's, and says nothing about reading. */
	GZS_TRY(read_input(bench));
	if (bench->seek)
		GZS_TRY(measure(read_input, bench, &plain->decode_seconds));
	comparison->whole = bench->raw.size <= GZS_COMPARE_MAX_BYTES;
	bench->raw.size = GZS_MIN(bench->raw.size, GZS_COMPARE_MAX_BYTES);
	plain->stored_bytes = comparison->raw_bytes = bench->raw.size;
	plain->codec = "read";
	for (int level = GZS_LEVEL_MIN; level <= GZS_LEVEL_MAX; level++)
		GZS_TRY(try_one(bench, GZS_CODEC_AUTO, level, comparison));
	for (int codec = GZS_CODEC_STORE; codec <= GZS_CODEC_TRIPACK; codec++)
		GZS_TRY(try_one(bench, (enum gzs_codec)codec, 0, comparison));
	return GZS_OK;
}

enum gzs_status gzs_compare(struct gzs_encoder *encoder, gzs_read_fn *read, gzs_seek_fn *seek, void *context,
			    struct gzs_comparison *comparison)
{
	struct bench bench = {
		.encoder = encoder, .decoder = gzs_decoder_new(), .read = read, .seek = seek, .context = context};
	*comparison = (struct gzs_comparison){0};
	enum gzs_status status = bench.decoder ? try_all(&bench, comparison) : GZS_NO_MEMORY;
	gzs_decoder_free(bench.decoder);
	gzs_buffer_free(&bench.raw);
	gzs_buffer_free(&bench.stored);
	gzs_buffer_free(&bench.decoded);
	return status;
}

static void print_trial(const struct gzs_trial *trial, double raw_bytes, enum gzs_medium medium, struct gzs_buffer *out)
{
	bool json = medium == GZS_FOR_JSON;
	gzs_print(out, json ? "{\"codec\":\"%s\",\"level\":" : "%s\t", trial->codec);
	if (trial->level)
		gzs_print(out, "%d", trial->level);
	else
		gzs_print_string(out, medium, NULL);
	gzs_print(out, json ? ",\"stored_bytes\":%zu,\"ratio\":" : "\t%zu\t", trial->stored_bytes);
	gzs_print_ratio(out, medium, raw_bytes, (double)trial->stored_bytes);
	gzs_print(out, json ? ",\"encode_mb_per_s\":" : "\t");
	gzs_print_ratio(out, medium, raw_bytes / 1e6, trial->encode_seconds);
	gzs_print(out, json ? ",\"decode_mb_per_s\":" : "\t");
	gzs_print_ratio(out, medium, raw_bytes / 1e6, trial->decode_seconds);
	gzs_print(out, json ? "}" : "\n");
}

void gzs_comparison_print(const struct gzs_comparison *comparison, const char *name, enum gzs_medium medium,
			  struct gzs_buffer *out)
{
	bool json = medium == GZS_FOR_JSON;
	gzs_print(out, "%s", json ? "{\"file\":" : "");
	gzs_print_string(out, medium, name);
	if (json)
		gzs_print(out, ",\"raw_bytes\":%zu,\"whole\":%s,\"trials\":[", comparison->raw_bytes,
			  comparison->whole ? "true" : "false");
	else
		gzs_print(out, ": %s%zu bytes, on one thread\n", comparison->whole ? "" : "the first ",
			  comparison->raw_bytes);
	size_t start = out->size;
	gzs_print(out, "%s", json ? "" : "codec\tlevel\tbytes\tratio\tencode MB/s\tdecode MB/s\n");
	for (size_t i = 0; i < comparison->count; i++) {
		gzs_print(out, "%s", json && i ? "," : "");
		print_trial(&comparison->trials[i], (double)comparison->raw_bytes, medium, out);
	}
	if (json)
		gzs_print(out, "]}\n");
	else
		gzs_print_align(out, start, "lrrrrr");
}
