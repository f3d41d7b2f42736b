/* Every allocation and every thread start fails in turn. This program is linked with --wrap for those functions. */
#include "streams.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>

/* Calls left before the one that fails; negative when none is to. */
static atomic_long countdown = -1;
static atomic_bool no_threads;
static atomic_int threads_started;

static bool strikes(void)
{
	return atomic_fetch_sub(&countdown, 1) == 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t bytes);
int __real_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *context);

void *__wrap_malloc(size_t bytes)
{
	return strikes() ? NULL : __real_malloc(bytes);
}

void *__wrap_calloc(size_t count, size_t size)
{
	return strikes() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *memory, size_t bytes)
{
	return strikes() ? NULL : __real_realloc(memory, bytes);
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *context)
{
	if (no_threads || strikes())
		return EAGAIN;
	threads_started++;
	return __real_pthread_create(thread, attributes, run, context);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

struct trial {
	const struct gzs_buffer *data;
	const struct gzs_buffer *stream; /* to decode; NULL to encode */
	int level;
	unsigned threads;
	struct gzs_encoder *encoder;
	struct gzs_decoder *decoder;
	struct gzs_buffer out; /* with room for all, so that the test itself does not allocate */
};

static enum gzs_status encode(struct trial *trial)
{
	if (!trial->encoder && !(trial->encoder = gzs_encoder_new()))
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_encoder_set_level(trial->encoder, trial->level));
	GZS_TRY(gzs_encoder_set_threads(trial->encoder, trial->threads));
	GZS_TRY(gzs_encoder_set_block_bytes(trial->encoder, 16384));
	GZS_TRY(gzs_encoder_set_metadata(trial->encoder, "name", "flow"));
	GZS_TRY(gzs_encoder_set_hint(trial->encoder, "time-column", "1"));
	gzs_buffer_clear(&trial->out);
	GZS_TRY(gzs_encoder_begin(trial->encoder, append, &trial->out));
	GZS_TRY(gzs_encoder_write(trial->encoder, trial->data->data, trial->data->size));
	return gzs_encoder_end(trial->encoder);
}

static enum gzs_status decode(struct trial *trial)
{
	if (!trial->decoder && !(trial->decoder = gzs_decoder_new()))
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_decoder_set_threads(trial->decoder, trial->threads));
	return decode_in_pieces(trial->decoder, trial->stream, 5000, &trial->out);
}

/* A run fails for want of memory or gives the usual bytes, and its context works again afterwards. */
static void fail_each_call(struct trial *trial, enum gzs_status (*run)(struct trial *), const struct gzs_buffer *wanted)
{
	long refusals = 0;
	for (long call = 0, left = -1; left < 0; call++) {
		countdown = call;
		enum gzs_status status = run(trial);
		left = atomic_exchange(&countdown, -1);
		CHECK(status == GZS_OK || (status == GZS_NO_MEMORY && starts_with(wanted, &trial->out)));
		refusals += status != GZS_OK;
		CHECK((status == GZS_OK || run(trial) == GZS_OK) && same(&trial->out, wanted));
		gzs_buffer_clear(&trial->out);
		gzs_encoder_free(trial->encoder);
		gzs_decoder_free(trial->decoder);
		trial->encoder = NULL;
		trial->decoder = NULL;
	}
	CHECK(refusals > 0);
}

static void test_data(const struct gzs_buffer *data, int level)
{
	struct trial trial = {.data = data, .level = level, .threads = 1};
	struct gzs_buffer stream = {0};
	CHECK(gzs_buffer_reserve(&trial.out, 2 * data->size) && encode(&trial) == GZS_OK);
	CHECK(append(&stream, trial.out.data, trial.out.size) == 0);
	gzs_encoder_free(trial.encoder);
	gzs_buffer_clear(&trial.out);
	trial.encoder = NULL;
	trial.stream = &stream;
	for (trial.threads = 1; trial.threads <= 2; trial.threads++) {
		fail_each_call(&trial, encode, &stream);
		fail_each_call(&trial, decode, data);
	}
	gzs_buffer_free(&trial.out);
	gzs_buffer_free(&stream);
}

/* Returns how many threads four were given to start. */
static int round_trip(size_t bytes)
{
	struct gzs_buffer data = make_sample(POINTS, bytes);
	struct trial trial = {.data = &data, .level = 1, .threads = 4};
	threads_started = 0;
	CHECK(encode(&trial) == GZS_OK);
	struct gzs_buffer stream = trial.out;
	trial.out = (struct gzs_buffer){0};
	trial.stream = &stream;
	CHECK(decode(&trial) == GZS_OK && same(&trial.out, &data));
	gzs_encoder_free(trial.encoder);
	gzs_decoder_free(trial.decoder);
	gzs_buffer_free(&trial.out);
	gzs_buffer_free(&stream);
	gzs_buffer_free(&data);
	return threads_started;
}

int main(void)
{
	for (enum sample sample = 0; sample < SAMPLES; sample++) {
		struct gzs_buffer data = make_sample(sample, 40000);
		if (sample == NOISE) {
			struct gzs_buffer inner = encode_as("bytes", 4096, &data);
			gzs_buffer_free(&data);
			data = inner;
		}
		test_data(&data, GZS_LEVEL_MIN);
		test_data(&data, GZS_LEVEL_DEFAULT);
		gzs_buffer_free(&data);
	}
	CHECK(round_trip(16000) == 0 && round_trip(300000) > 0);
	no_threads = true;
	CHECK(round_trip(300000) == 0);
	return 0;
}
