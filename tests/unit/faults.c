/* Every allocation and every thread start fails in turn, on each path through the library. */
#include "failing.h"
#include "streams.h"

#include "convert/convert.h"
#include "gzs_series.h"
#include "inspect/describe.h"
#include "inspect/stamps.h"
#include "query/cut.h"
#include "query/shard.h"

#define SAMPLE_BYTES 16000
#define BLOCK_BYTES 16384

struct trial {
	enum gzs_status (*run)(struct trial *trial);
	const struct gzs_buffer *in;
	int choice; /* a level, or which of the function's uses */
	enum gzs_codec codec;
	unsigned threads;
	const struct gzs_format *from, *to;
	/* These are used again after a failure. */
	struct gzs_encoder *encoder;
	struct gzs_decoder *decoder;
};

/* With room for all, so that the test itself does not allocate. */
static struct gzs_buffer out, index_out;

static enum gzs_status encode(struct trial *trial)
{
	if (!trial->encoder && !(trial->encoder = gzs_encoder_new()))
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_encoder_set_level(trial->encoder, trial->choice));
	GZS_TRY(gzs_encoder_set_codec(trial->encoder, trial->codec));
	GZS_TRY(gzs_encoder_set_threads(trial->encoder, GZS_MAX(trial->threads, 1)));
	GZS_TRY(gzs_encoder_set_block_bytes(trial->encoder, trial->threads ? 4096 : BLOCK_BYTES));
	GZS_TRY(gzs_encoder_set_metadata(trial->encoder, "name", "flow"));
	GZS_TRY(gzs_encoder_set_hint(trial->encoder, "date-order", "ymd"));
	GZS_TRY(gzs_encoder_begin(trial->encoder, append, &out));
	GZS_TRY(gzs_encoder_write(trial->encoder, trial->in->data, trial->in->size));
	return gzs_encoder_end(trial->encoder);
}

static enum gzs_status decode(struct trial *trial)
{
	if (!trial->decoder && !(trial->decoder = gzs_decoder_new()))
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_decoder_set_threads(trial->decoder, GZS_MAX(trial->threads, 1)));
	return decode_in_pieces(trial->decoder, trial->in, 5000, &out);
}

static enum gzs_status cut(struct trial *trial)
{
	struct gzs_cut_options options = {.columns = trial->choice & 1 ? "2" : NULL};
	if (trial->choice & 2)
		CHECK(gzs_time_bound_parse("2024-01-01T00:30", &options.from));
	else
		options.first_row = trial->choice ? 0 : 20;
	struct gzs_cut *state = gzs_cut_new(&options, append, &out);
	if (!state)
		return GZS_NO_MEMORY;
	bool resumable;
	gzs_cut_set_input(state, read_cursor, NULL,
			  &(struct gzs_cursor){.at = trial->in->data, .left = trial->in->size});
	enum gzs_status status = gzs_cut_run(state, &resumable);
	if (status == GZS_OK)
		status = gzs_cut_end(state);
	gzs_cut_free(state);
	return status;
}

static enum gzs_status shard(struct trial *trial)
{
	struct gzs_shard state = {.index = 2, .count = 2, .total_bytes = SAMPLE_BYTES};
	gzs_sink_init(&state.sink, append, &out);
	struct gzs_reader reader;
	gzs_reader_init(&reader, read_cursor, NULL,
			&(struct gzs_cursor){.at = trial->in->data, .left = trial->in->size});
	enum gzs_status status = gzs_shard_copy(&state, &reader);
	if (status == GZS_OK)
		status = gzs_shard_end(&state);
	gzs_reader_free(&reader);
	gzs_sink_free(&state.sink);
	return status;
}

enum { SUMMARY, BLOCKS, MAP, PLOT, PICTURE, STAMPS, GAPS_REPORT, INSPECTIONS };

static enum gzs_status inspect(struct trial *trial)
{
	static const struct gzs_layout automatic;
	struct gzs_cursor in = {.at = trial->in->data, .left = trial->in->size};
	struct gzs_job job = {.name = "input", .read = read_cursor, .input = &in, .write = append, .output = &out};
	if (trial->choice <= MAP)
		return gzs_describe(&job, &(struct gzs_describe_options){.kind = (enum gzs_describe_kind)trial->choice,
									 .statistics = trial->choice == SUMMARY});
	if (trial->choice <= PICTURE)
		return gzs_draw(&job, &(struct gzs_draw_options){.svg = trial->choice == PICTURE, .width = 60});
	return (trial->choice == STAMPS ? gzs_stamps_print : gzs_stamps_report_gaps)(&job, &automatic);
}

/* An index goes in front of its data, as the reading side takes them. */
static enum gzs_status convert(struct trial *trial)
{
	static const char *const settings[] = {"count=100", "start=1704067200", "step=60"};
	struct gzs_convert_options options = {trial->to, .lossy = true, .write = append, .output = &out,
					      .index_output = &index_out};
	CHECK(gzs_format_find("tv", &options.layout));
	for (size_t i = 0; trial->choice && i < GZS_COUNT_OF(settings); i++)
		CHECK(!gzs_parameters_set(&options.parameters, settings[i]));
	gzs_buffer_clear(&index_out);
	GZS_TRY(gzs_convert_memory(&options, trial->from, &options.layout, trial->in->data, trial->in->size));
	if (gzs_format_has_index(trial->to)) {
		gzs_buffer_put(&index_out, "", 1);
		gzs_buffer_put(&index_out, out.data, out.size);
		gzs_buffer_swap(&index_out, &out);
	}
	return GZS_OK;
}

static enum gzs_status hold_series(struct trial *trial)
{
	struct gzs_series *series = gzs_series_new();
	struct gzs_page *page = gzs_page_new();
	struct gzs_iterator *iterator = series ? gzs_iterator_new(series) : NULL;
	enum gzs_status status = GZS_NO_MEMORY;
	if (page && iterator && (trial->encoder || (trial->encoder = gzs_encoder_new())))
		status = gzs_series_load(series, trial->in->data, trial->in->size);
	for (uint32_t i = 0; status == GZS_OK && i < GZS_PAGE_MAX_WORDS; i++)
		status = gzs_page_append(page, i * i);
	if (status == GZS_OK) {
		gzs_series_seal(series);
		status = gzs_series_save(series, trial->encoder, append, &out);
	}
	gzs_iterator_free(iterator);
	gzs_page_free(page);
	gzs_series_free(series);
	return status;
}

static enum gzs_status attempt(struct trial *trial)
{
	gzs_buffer_clear(&out);
	return trial->run(trial);
}

static void drop_contexts(struct trial *trial)
{
	gzs_encoder_free(trial->encoder);
	gzs_decoder_free(trial->decoder);
	trial->encoder = NULL;
	trial->decoder = NULL;
}

/* Short of memory, the search for a recipe may settle for another, but the stream must hold the same. */
static bool is_as_good(const struct gzs_buffer *wanted)
{
	if (same(&out, wanted))
		return true;
	struct gzs_buffer one = {0}, other = {0};
	bool good = decode_onto(wanted, &one) == GZS_OK && decode_onto(&out, &other) == GZS_OK && same(&one, &other);
	gzs_buffer_free(&one);
	gzs_buffer_free(&other);
	return good;
}

/* Each run fails for want of memory or gives the usual output, which is returned. */
static struct gzs_buffer fail_each_call(struct trial trial)
{
	struct gzs_buffer wanted = {0};
	CHECK(attempt(&trial) == GZS_OK && append(&wanted, out.data, out.size) == 0);
	scratch_fails = !trial.threads;
	long refusals = 0;
	for (long call = 0, left = -1; left < 0; call++) {
		drop_contexts(&trial);
		fail_after(call);
		enum gzs_status status = attempt(&trial);
		left = atomic_exchange(&countdown, -1);
		CHECK(status == GZS_OK ? is_as_good(&wanted) : status == GZS_NO_MEMORY);
		CHECK(trial.run != decode || starts_with(&wanted, &out));
		if (status != GZS_OK && (trial.encoder || trial.decoder) && call % 4 == 0)
			CHECK(attempt(&trial) == GZS_OK && same(&out, &wanted));
		refusals += status != GZS_OK;
	}
	CHECK(refusals > 0);
	drop_contexts(&trial);
	return wanted;
}

static void test(struct trial trial)
{
	struct gzs_buffer output = fail_each_call(trial);
	gzs_buffer_free(&output);
}

static void test_round_trip(enum sample sample, int level, enum gzs_codec codec, unsigned threads)
{
	struct gzs_buffer data = make_sample(sample, SAMPLE_BYTES);
	struct gzs_buffer stream =
		fail_each_call((struct trial){encode, &data, level, .codec = codec, .threads = threads});
	test((struct trial){decode, &stream, .threads = threads});
	CHECK(same(&out, &data));
	gzs_buffer_free(&stream);
	gzs_buffer_free(&data);
}

static void test_masked(void)
{
	struct gzs_buffer data = make_sample(NOISE, SAMPLE_BYTES);
	struct gzs_buffer inner = encode_as("bytes", 2000, &data);
	struct gzs_buffer outer = fail_each_call((struct trial){encode, &inner, GZS_LEVEL_MIN, .threads = 2});
	test((struct trial){decode, &outer, .threads = 2});
	test((struct trial){.run = shard, .in = &outer});
	gzs_buffer_free(&outer);
	gzs_buffer_free(&inner);
	gzs_buffer_free(&data);
}

static void test_tools(enum sample sample)
{
	struct gzs_buffer data = make_rows(sample, sample == POINTS ? 400 : 150);
	struct gzs_buffer stream = encode_as("auto", 4096, &data);
	for (int choice = 0; choice < 4; choice++)
		test((struct trial){cut, &stream, .choice = choice});
	for (int choice = 0; choice < INSPECTIONS; choice++)
		test((struct trial){inspect, &stream, .choice = choice});
	if (sample == POINTS)
		test((struct trial){.run = hold_series, .in = &stream});
	gzs_buffer_free(&stream);
	gzs_buffer_free(&data);
}

/* To each format and back, from a table of one series; and from one of several to the formats that take those. */
static void test_conversions(void)
{
	struct gzs_layout layout;
	const struct gzs_format *csv = gzs_format_find("csv", &layout), *format;
	struct gzs_buffer one = make_rows(TABLE, 100), several = make_rows(TAGGED, 100);
	for (size_t i = 0; (format = gzs_format_at(i)); i++) {
		if (!gzs_format_can_read(format) || !gzs_format_can_write(format))
			continue;
		struct gzs_buffer there = fail_each_call((struct trial){convert, &one, .from = csv, .to = format});
		struct trial back = {convert, &there, .from = format, .to = csv};
		back.choice = attempt(&back) == GZS_BAD_ARGUMENT;
		test(back);
		gzs_buffer_free(&there);
		struct trial many = {convert, &several, .from = csv, .to = format};
		if (attempt(&many) == GZS_OK)
			test(many);
	}
	gzs_buffer_free(&one);
	gzs_buffer_free(&several);
}

/* Returns how many threads were started, where four were allowed. */
static int count_threads(size_t bytes)
{
	struct gzs_buffer data = make_sample(POINTS, bytes), stream = {0};
	struct trial trial = {encode, &data, GZS_LEVEL_MIN, .threads = 4};
	threads_started = 0;
	CHECK(attempt(&trial) == GZS_OK && append(&stream, out.data, out.size) == 0);
	trial.in = &stream;
	CHECK(decode(&trial) == GZS_OK && same(&out, &data));
	drop_contexts(&trial);
	gzs_buffer_free(&stream);
	gzs_buffer_free(&data);
	return threads_started;
}

/* The thread sanitizer has no use for the rest. */
static void test_threads(void)
{
	test_round_trip(POINTS, GZS_LEVEL_MIN, GZS_CODEC_AUTO, 2);
	test_masked();
	CHECK(count_threads(4000) == 0 && count_threads(100000) > 0);
	no_threads = true;
	CHECK(count_threads(100000) == 0);
}

int main(void)
{
	CHECK(gzs_buffer_reserve(&out, 1 << 20) && gzs_buffer_reserve(&index_out, 1 << 20));
	test_threads();
	if (getenv("GZS_TEST_THREADS_ONLY"))
		return 0;
	for (enum sample sample = 0; sample < SAMPLES; sample++) {
		test_round_trip(sample, GZS_LEVEL_MIN, GZS_CODEC_AUTO, 0);
		test_round_trip(sample, GZS_LEVEL_DEFAULT, GZS_CODEC_AUTO, 0);
	}
	for (enum gzs_codec codec = GZS_CODEC_STORE; gzs_codec_name(codec); codec++)
		test_round_trip(POINTS, GZS_LEVEL_DEFAULT, codec, 0);
	test_tools(POINTS);
	test_tools(TAGGED);
	test_conversions();
	return 0;
}
