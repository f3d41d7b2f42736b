/* The limit on memory: what it counts, and that a stream fits or not whatever the number of threads. */
#include "streams.h"

#include "base/budget.h"
#include "stream/pool.h"

#define MIB ((size_t)1 << 20)

static void test_budget_counts_arenas_and_buffers(void)
{
	struct gzs_budget budget = {.limit = MIB};
	struct gzs_arena arena = {.budget = &budget};
	struct gzs_buffer buffer = {.budget = &budget};
	CHECK(gzs_arena_take(&arena, 600, 1024) && !gzs_buffer_reserve(&buffer, 600 << 10));
	CHECK(budget.refusals == 1 && budget.wanted > 1200 << 10 && budget.wanted < 1201 << 10);
	gzs_arena_free(&arena);
	gzs_buffer_clear(&buffer);
	CHECK(gzs_buffer_reserve(&buffer, 600 << 10) && !gzs_arena_take(&arena, 600, 1024));
	gzs_buffer_free(&buffer);
	gzs_arena_free(&arena);
	CHECK(budget.used == 0 && arena.budget && buffer.budget);
}

struct job {
	size_t number, input_bytes, scratch_bytes, result_bytes;
	struct gzs_buffer result;
	bool succeeded;
};

static void run_job(void *slot, struct gzs_work *work)
{
	struct job *job = slot;
	struct gzs_arena_mark mark = work->arena.top;
	job->result.budget = work->arena.budget;
	gzs_buffer_clear(&job->result);
	job->succeeded = gzs_buffer_reserve(&job->result, job->result_bytes) &&
			 gzs_arena_take(&work->arena, job->scratch_bytes, 1);
	if (job->succeeded)
		gzs_buffer_put(&job->result, &job->number, sizeof job->number);
	gzs_arena_release(&work->arena, mark);
}

static void free_result(void *slot)
{
	gzs_buffer_free(&((struct job *)slot)->result);
}

/* The sizes are whole MiB, so no job is within a rounding of the limit, which is 33 MiB. */
static void check_job(const struct gzs_pool *pool, const struct job *job, size_t *collected)
{
	size_t need = GZS_MAX(job->input_bytes, pool->limit / 8) + job->scratch_bytes + job->result_bytes;
	CHECK(job->number == (*collected)++);
	CHECK(job->succeeded == (need < pool->limit));
	CHECK(job->succeeded ? memcmp(job->result.data, &job->number, sizeof job->number) == 0
			     : pool->needed > pool->limit);
}

static void test_pool_runs_all_that_fit_alone(unsigned threads, uint64_t seed)
{
	struct gzs_pool pool;
	gzs_pool_init(&pool, run_job, sizeof(struct job));
	CHECK(gzs_pool_prepare(&pool, threads, free_result) == GZS_OK);
	gzs_pool_limit(&pool, 33 * MIB, free_result);
	size_t collected = 0;
	for (size_t number = 0; number < 40; number++) {
		size_t input_bytes = random_below(&seed, 8) ? random_below(&seed, MIB) : 9 * MIB;
		while (gzs_pool_admit(&pool, input_bytes, 0) == GZS_NO_ROOM)
			check_job(&pool, gzs_pool_collect(&pool, true), &collected);
		struct job *job = gzs_pool_vacant(&pool);
		*job = (struct job){.number = number, .input_bytes = input_bytes, .result = job->result};
		job->scratch_bytes = MIB * (1 + random_below(&seed, random_below(&seed, 6) ? 3 : 32));
		job->result_bytes = MIB * (1 + random_below(&seed, 4));
		gzs_pool_submit(&pool);
		CHECK(pool.inputs + pool.budget.used <= pool.limit);
		while ((job = gzs_pool_collect(&pool, number == 39)))
			check_job(&pool, job, &collected);
	}
	CHECK(collected == 40);
	gzs_pool_free(&pool, free_result);
	CHECK(pool.budget.used == 0);
}

/* Raises the limit to what each refusal names, as a user would, and returns the first that suffices. */
static size_t follow_refusals(struct gzs_decoder *decoder, const struct gzs_buffer *stream,
			      const struct gzs_buffer *data)
{
	struct gzs_buffer out = {0};
	size_t limit = 64 << 10;
	for (;;) {
		CHECK(gzs_decoder_set_memory_limit(decoder, limit) == GZS_OK);
		enum gzs_status status = decode_in_pieces(decoder, stream, 50000, &out);
		CHECK(starts_with(data, &out));
		if (status == GZS_OK)
			break;
		const char *need = strstr(gzs_decoder_fault(decoder)->message, "needs at least ");
		CHECK(status == GZS_NO_MEMORY && need);
		char *unit;
		size_t needed = strtoul(need + strlen("needs at least "), &unit, 10);
		needed <<= unit[1] == 'M' ? 20 : 10;
		CHECK(needed > limit);
		limit = needed;
	}
	CHECK(same(data, &out));
	gzs_buffer_free(&out);
	return limit;
}

static void test_decoder_says_what_it_needs(enum sample sample)
{
	struct gzs_buffer data = make_sample(sample, 600000);
	struct gzs_buffer stream = encode_as("auto", 100000, &data), out = {0};
	struct gzs_decoder *decoder = gzs_decoder_new();
	size_t limit = follow_refusals(decoder, &stream, &data);
	CHECK(limit > 100000 && limit < 4 * MIB);
	CHECK(gzs_decoder_set_threads(decoder, 4) == GZS_OK);
	for (size_t times = 1; times <= 16; times *= 4) {
		CHECK(gzs_decoder_set_memory_limit(decoder, times * limit) == GZS_OK);
		CHECK(decode_in_pieces(decoder, &stream, 7000, &out) == GZS_OK && same(&data, &out));
		CHECK(gzs_decode(decoder, stream.data, stream.size, out.data, data.size, &out.size) == GZS_OK);
		CHECK(same(&data, &out));
	}
	gzs_decoder_free(decoder);
	gzs_buffer_free(&data);
	gzs_buffer_free(&stream);
	gzs_buffer_free(&out);
}

int main(void)
{
	test_budget_counts_arenas_and_buffers();
	for (unsigned threads = 1; threads <= 8; threads++)
		test_pool_runs_all_that_fit_alone(threads, threads);
	static const enum sample samples[] = {POINTS, NOISE, PROSE, TAGGED, UTF16};
	for (size_t i = 0; i < GZS_COUNT_OF(samples); i++)
		test_decoder_says_what_it_needs(samples[i]);
	return 0;
}
