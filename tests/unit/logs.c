/* Logs whose writer stops at random bytes, or that are damaged: a scan gives each whole row once, and no other. */
#include "streams.h"

#include "query/compact.h"
#include "scan/scan.h"
#include "stream/encoder.h"

#define FIRST_TIME 1700000000
#define MAX_ROWS 4000

enum form { CSV, RECORDS, JSON, FORMS };
enum stop { KILLED, POWER_CUT, SIGNALLED, FEEDER_DIED, STOPS };

struct log {
	enum form form;
	uint64_t seed;
	struct gzs_buffer stream;
	size_t rows;  /* begun so far */
	bool was_cut; /* by a power cut, in any run so far */
	bool is_whole[MAX_ROWS];
	/* The frames that hold each row lie within these bytes of the stream. */
	size_t from[MAX_ROWS], to[MAX_ROWS];
};

/* Any part of a row gives another time or value. */
static int64_t value_of(size_t row)
{
	return 100000 + (int64_t)(row * 7919 % 99991);
}

static size_t print_row(enum form form, size_t row, char text[ROW_MAX_BYTES])
{
	long time = FIRST_TIME + (long)row, value = (long)value_of(row);
	if (form == CSV)
		return (size_t)snprintf(text, ROW_MAX_BYTES, "%ld,%ld\n", time, value);
	if (form == JSON)
		return (size_t)snprintf(text, ROW_MAX_BYTES, "{\"time\":%ld,\"v\":%ld}\n", time, value);
	gzs_store_le64(text, (uint64_t)time);
	gzs_store_le64(text + 8, (uint64_t)value);
	return 16;
}

/* A run's input, and where each of its rows ends. */
struct run {
	struct gzs_buffer input;
	size_t first_row, rows, header_bytes;
	size_t ends[MAX_ROWS];
};

static void make_input(struct log *log, struct run *run)
{
	char text[ROW_MAX_BYTES];
	bool is_first = log->rows == 0;
	*run = (struct run){.first_row = log->rows};
	run->rows = 2 + random_below(&log->seed, random_below(&log->seed, 3) ? 4 : 500);
	if (log->form == CSV && (is_first || random_below(&log->seed, 2)))
		CHECK(append(&run->input, "time,v\n", run->header_bytes = 7) == 0);
	for (size_t i = 0; i < run->rows; i++) {
		CHECK(append(&run->input, text, print_row(log->form, log->rows++, text)) == 0);
		run->ends[i] = run->input.size;
	}
}

/* Notes that the input's bytes `from` to `to` went into the stream from `offset` on. */
static void note_flush(struct log *log, const struct run *run, size_t from, size_t to, size_t offset)
{
	for (size_t i = 0, start = run->header_bytes; i < run->rows; start = run->ends[i++]) {
		size_t row = run->first_row + i;
		if (start >= from && start < to)
			log->from[row] = offset;
		if (run->ends[i] > from && run->ends[i] <= to) {
			log->to[row] = log->stream.size;
			log->is_whole[row] = true;
		}
	}
}

static void add_run(struct log *log, enum stop stop, bool is_complete)
{
	static struct run run;
	struct gzs_encoder *encoder = gzs_encoder_new();
	make_input(log, &run);
	/* The first run gets as far as its first row, so that the columns have names. */
	size_t least = run.first_row ? 0 : run.ends[0];
	size_t total = is_complete ? run.input.size : least + random_below(&log->seed, run.input.size - least + 1);
	size_t most = random_below(&log->seed, 2) && run.rows < 50 ? 30 : 3000;
	size_t header_at = log->stream.size;
	gzs_encoder_set_layout(encoder, log->form == RECORDS ? "i64,i64" : "auto");
	gzs_encoder_begin(encoder, append, &log->stream);
	size_t start = log->stream.size;
	for (size_t at = 0, piece; at < total; at += piece) {
		size_t offset = log->stream.size;
		piece = 1 + random_below(&log->seed, most);
		piece = GZS_MIN(piece, total - at);
		gzs_encoder_write(encoder, run.input.data + at, piece);
		CHECK(gzs_encoder_flush(encoder) == GZS_OK);
		note_flush(log, &run, at, at + piece, offset);
	}
	if (stop >= SIGNALLED)
		CHECK(gzs_encoder_end_log(encoder, stop == SIGNALLED) == GZS_OK);
	if (stop == POWER_CUT) {
		/* Two torn heads in a row are damage, so a header is torn only after a whole frame. */
		size_t kept = !run.first_row ? log->to[0] : log->was_cut ? start : header_at + 1;
		log->stream.size = kept + random_below(&log->seed, log->stream.size - kept + 1);
	}
	log->was_cut |= stop == POWER_CUT;
	for (size_t row = run.first_row; row < log->rows; row++)
		log->is_whole[row] &= log->to[row] <= log->stream.size;
	gzs_encoder_free(encoder);
	gzs_buffer_free(&run.input);
}

static void take_batch(const struct log *log, const struct gzs_batch *batch, size_t *next, bool *seen)
{
	CHECK(batch->array_count == 2);
	for (size_t i = 0; i < batch->rows; i++) {
		struct gzs_cell time, value;
		gzs_array_cell(&batch->arrays[0], i, &time);
		gzs_array_cell(&batch->arrays[1], i, &value);
		CHECK(time.number >= FIRST_TIME + (double)*next && time.number < FIRST_TIME + (double)log->rows);
		size_t row = (size_t)time.number - FIRST_TIME;
		CHECK(value.number == (double)value_of(row));
		seen[row] = true;
		*next = row + 1;
	}
}

/* Marks the rows that the stream gives, and returns whether there was a failure. */
static bool scan(const struct log *log, const struct gzs_buffer *stream, struct gzs_scan_options options, bool *seen)
{
	struct gzs_cursor in = {stream->data, stream->size, false};
	options.reading.input = GZS_ROWS_STREAM;
	struct gzs_scanner *scanner = gzs_scanner_new(&options);
	gzs_scanner_set_input(scanner, read_cursor, NULL, &in);
	memset(seen, 0, MAX_ROWS);
	bool failed = false, more = true;
	for (size_t next = 0; more;) {
		struct gzs_batch *batch;
		enum gzs_status status = gzs_scanner_next(scanner, &batch);
		more = status == GZS_OK ? batch != NULL : gzs_rows_can_resume(gzs_scanner_rows(scanner));
		CHECK(status == GZS_OK || (options.reading.recover ? more : status == GZS_TRUNCATED));
		failed |= status != GZS_OK;
		if (batch)
			take_batch(log, batch, &next, seen);
	}
	gzs_scanner_free(scanner);
	return failed;
}

static struct gzs_buffer compacted(const struct gzs_buffer *stream, bool recover)
{
	struct gzs_buffer out = {0};
	struct gzs_cursor in = {stream->data, stream->size, false};
	struct gzs_compact *compact =
		gzs_compact_new(&(struct gzs_compact_options){.threads = 1, .recover = recover}, append, &out);
	CHECK(gzs_compact_run(compact, read_cursor, &in) == GZS_OK && gzs_compact_end(compact) == GZS_OK);
	gzs_compact_free(compact);
	return out;
}

static void test_restarts(enum form form, uint64_t seed)
{
	static struct log log;
	static bool seen[MAX_ROWS];
	log = (struct log){.form = form, .seed = seed};
	for (size_t runs = 1 + random_below(&log.seed, 6); runs > 0; runs--) {
		/* At the very end, a feeder that died cannot be told from a file without a last line end. */
		enum stop stop = (enum stop)random_below(&log.seed, runs == 1 ? FEEDER_DIED : STOPS);
		add_run(&log, stop, false);
	}
	scan(&log, &log.stream, (struct gzs_scan_options){.threads = 1}, seen);
	CHECK(memcmp(seen, log.is_whole, MAX_ROWS) == 0);
	const struct gzs_scan_options recovering = {.reading.recover = true, .threads = 3, .memory_limit = 32 << 20};
	CHECK(!scan(&log, &log.stream, recovering, seen) || log.was_cut);
	CHECK(memcmp(seen, log.is_whole, MAX_ROWS) == 0);

	struct gzs_buffer compact = compacted(&log.stream, false), before = {0}, after = {0};
	decode_onto(&log.stream, &before);
	CHECK(decode_onto(&compact, &after) == GZS_OK && same(&before, &after));
	CHECK(!scan(&log, &compact, (struct gzs_scan_options){.threads = 1}, seen));
	CHECK(memcmp(seen, log.is_whole, MAX_ROWS) == 0);
	gzs_buffer_free(&compact);
	gzs_buffer_free(&before);
	gzs_buffer_free(&after);
	gzs_buffer_free(&log.stream);
}

/* A changed byte costs the rows of its own flush and no others, whether the log is read or compacted first. */
static void test_damage(enum form form, uint64_t seed)
{
	static struct log log;
	static bool seen[MAX_ROWS];
	log = (struct log){.form = form, .seed = seed};
	add_run(&log, FEEDER_DIED, true);
	add_run(&log, FEEDER_DIED, true);
	size_t place = random_below(&log.seed, log.stream.size);
	log.stream.data[place] ^= 0x40;
	struct gzs_buffer compact = compacted(&log.stream, true);
	for (unsigned pass = 0; pass < 2; pass++) {
		const struct gzs_scan_options options = {.reading.recover = true, .threads = 1 + seed % 2};
		bool failed = scan(&log, pass ? &compact : &log.stream, options, seen);
		for (size_t row = 0; row < log.rows; row++)
			CHECK(seen[row] || (place >= log.from[row] && place < log.to[row] && failed == !pass));
	}
	gzs_buffer_free(&compact);
	gzs_buffer_free(&log.stream);
}

int main(void)
{
	for (uint64_t seed = 0; seed < 100; seed++) {
		for (enum form form = 0; form < FORMS; form++) {
			test_restarts(form, seed);
			test_damage(form, seed);
		}
	}
	return 0;
}
