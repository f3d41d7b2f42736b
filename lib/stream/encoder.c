/* The calling thread splits the input; the pool encodes the blocks; their frames leave in order. */
#include "stream/encoder.h"

#include "base/float_mode.h"
#include "base/pages.h"
#include "block/ranges.h"
#include "detect/is_text.h"

#include <stdlib.h>

#define ROOM_LEAST_BYTES ((size_t)64 << 10)

struct job {
	const struct gzs_block_options *options;
	struct gzs_block_plan plan;
	const uint8_t *raw;
	enum gzs_status status;
	struct gzs_frame frame;
	struct gzs_buffer payload;
	struct gzs_buffer own_raw;
	bool wants_ranges;
	struct gzs_buffer ranges; /* of its columns, as in block/ranges.h */
};

static void run_job(void *slot, struct gzs_work *work)
{
	struct job *job = slot;
	gzs_buffer_clear(&job->ranges);
	work->ranges = job->wants_ranges ? &job->ranges : NULL;
	job->status = gzs_frame_encode(work, job->options, &job->plan, job->raw, &job->frame, &job->payload);
	work->ranges = NULL;
	if (job->status == GZS_OK)
		job->status = gzs_buffer_status(&job->ranges);
	/* A block and its ranges together stay below the raw size, so gzs_encode_bound need not count them. */
	const bool has_room = job->payload.size <= job->plan.bytes - job->plan.bytes / 100;
	if (!has_room || !gzs_ranges_suit(job->frame.block.kind) || gzs_ranges_are_void(&job->ranges))
		job->ranges.size = 0;
}

/* A reader decodes a stream's first block in any case, for the schema. The fastest level spends no time on ranges. */
static bool wants_ranges(const struct gzs_encoder *encoder)
{
	const struct gzs_block_options *options = &encoder->options;
	return encoder->pending.offset && !options->compatible && options->codec == GZS_CODEC_AUTO &&
	       options->level > GZS_LEVEL_MIN;
}

static void free_job(void *slot)
{
	struct job *job = slot;
	gzs_buffer_free(&job->payload);
	gzs_buffer_free(&job->own_raw);
	gzs_buffer_free(&job->ranges);
}

struct gzs_encoder *gzs_encoder_new(void)
{
	struct gzs_encoder *encoder = calloc(1, sizeof *encoder);
	if (!encoder)
		return NULL;
	encoder->options.level = GZS_LEVEL_DEFAULT;
	encoder->threads = 1;
	encoder->message = "";
	gzs_pool_init(&encoder->pool, run_job, sizeof(struct job));
	return encoder;
}

void gzs_encoder_free(struct gzs_encoder *encoder)
{
	if (!encoder)
		return;
	gzs_pool_free(&encoder->pool, free_job);
	gzs_writer_free(&encoder->writer);
	gzs_buffer_free(&encoder->pending.buffer);
	gzs_buffer_free(&encoder->metadata);
	free(encoder);
}

static enum gzs_status collect(struct gzs_encoder *encoder, bool wait)
{
	for (struct job *job; (job = gzs_pool_collect(&encoder->pool, wait));) {
		GZS_TRY(job->status);
		GZS_TRY(gzs_writer_put_ranges(&encoder->writer, &job->frame,
					      (struct gzs_span){job->ranges.data, job->ranges.size}));
		GZS_TRY(gzs_writer_put(&encoder->writer, &job->frame, job->payload.data));
		encoder->timed |= (job->frame.block.flags & GZS_TIME_MASK) != 0;
		encoder->in_row = job->frame.block.flags & GZS_ENDS_IN_ROW;
	}
	return GZS_OK;
}

/* This and the pool's jobs are all that compute with floats, so callbacks run in the caller's own mode. */
static enum gzs_status split(struct gzs_encoder *encoder, enum gzs_split_mode mode, struct gzs_block_plan *plan)
{
	const struct gzs_source *pending = &encoder->pending;
	/* The splitter is the first to use this arena, and the fastest level uses little of it. */
	encoder->pool.work.arena.fills_chunks |=
		pending->left >= GZS_PAGES_WORTH_BYTES && encoder->options.level > GZS_LEVEL_MIN;
	struct gzs_float_mode callers;
	gzs_float_mode_enter(&callers);
	enum gzs_status status =
		gzs_split(&encoder->splitter, &encoder->pool.work, pending->at, pending->left, mode, plan);
	gzs_float_mode_leave(&callers);
	return status;
}

/*
 * Other threads need their blocks to stay put while more input comes. Blocks that are a fair part of the pending input
 * stay where they are, and the last of their jobs, which also retires last, keeps the buffer. Shorter ones are copied.
 */
static enum gzs_status advance(struct gzs_encoder *encoder, enum gzs_split_mode mode)
{
	struct gzs_source *pending = &encoder->pending;
	struct job *keeper = NULL;
	while (pending->left > 0 && (mode != GZS_SPLIT_MORE || pending->left >= encoder->splitter.need)) {
		struct job *job = gzs_pool_vacant(&encoder->pool);
		GZS_TRY(split(encoder, mode, &job->plan));
		if (job->plan.bytes == 0)
			break;
		job->options = &encoder->options;
		job->raw = pending->at;
		job->wants_ranges = wants_ranges(encoder);
		gzs_source_drop(pending, job->plan.bytes);
		if (encoder->pool.threads > 1 && !encoder->borrowed) {
			if (keeper || job->plan.bytes >= pending->left / 4)
				keeper = job;
			else
				GZS_TRY(gzs_source_detach(pending, &job->raw, job->plan.bytes, &job->own_raw));
		}
		gzs_pool_submit(&encoder->pool);
		GZS_TRY(collect(encoder, false));
	}
	if (keeper)
		GZS_TRY(gzs_source_hand_over(pending, &keeper->own_raw));
	return collect(encoder, mode != GZS_SPLIT_MORE);
}

/* Ends the stream on a failure, so that no thread goes on using the caller's memory. */
static enum gzs_status settle(struct gzs_encoder *encoder, enum gzs_status status)
{
	if (status == GZS_OK)
		return GZS_OK;
	gzs_pool_cancel(&encoder->pool);
	encoder->open = false;
	encoder->stop = status;
	return gzs_encoder_fail(encoder, status, NULL);
}

static enum gzs_status standing(struct gzs_encoder *encoder)
{
	if (!encoder)
		return GZS_BAD_ARGUMENT;
	if (encoder->open || encoder->stop != GZS_OK)
		return encoder->stop;
	return gzs_encoder_fail(encoder, encoder->stop = GZS_BAD_ARGUMENT, "no stream has been begun");
}

enum gzs_status gzs_encoder_begin(struct gzs_encoder *encoder, gzs_write_fn *write, void *context)
{
	if (!encoder)
		return GZS_BAD_ARGUMENT;
	gzs_pool_cancel(&encoder->pool);
	encoder->open = encoder->borrowed = encoder->timed = encoder->in_row = false;
	encoder->room = NULL;
	const char *complaint = write ? gzs_block_options_check(&encoder->options) : "no write callback";
	if (complaint)
		return gzs_encoder_fail(encoder, encoder->stop = GZS_BAD_ARGUMENT, complaint);
	encoder->open = true;
	encoder->stop = GZS_OK;
	encoder->message = "";
	gzs_source_restart(&encoder->pending);
	gzs_splitter_init(&encoder->splitter, &encoder->options);
	/* This is the work that splits. Those that encode take the setting from the options, block by block. */
	encoder->pool.work.compatible = encoder->options.compatible;
	GZS_TRY(settle(encoder, gzs_pool_prepare(&encoder->pool, encoder->threads, free_job)));
	return settle(encoder, gzs_writer_begin(&encoder->writer, write, context, &encoder->metadata));
}

void *gzs_encoder_room(struct gzs_encoder *encoder, size_t *capacity)
{
	if (capacity)
		*capacity = 0;
	if (standing(encoder) != GZS_OK)
		return NULL;
	if (!capacity) {
		settle(encoder, GZS_BAD_ARGUMENT);
		return NULL;
	}
	/* Reading no further than the splitter looks leaves little behind a block to be moved. */
	size_t need = GZS_MAX(encoder->splitter.need, ROOM_LEAST_BYTES);
	size_t bytes = need > encoder->pending.left ? need - encoder->pending.left : ROOM_LEAST_BYTES;
	/* A short first read shows whether the input is long enough for huge pages. */
	const uint64_t seen = encoder->pending.offset + encoder->pending.left;
	bytes = seen < GZS_SOURCE_LONG_BYTES ? GZS_SOURCE_LONG_BYTES - (size_t)seen : bytes;
	encoder->pending.in_pages = true;
	uint8_t *room = gzs_source_room(&encoder->pending, bytes);
	if (settle(encoder, room ? GZS_OK : GZS_NO_MEMORY) == GZS_OK)
		*capacity = bytes;
	encoder->room = room;
	return room;
}

enum gzs_status gzs_encoder_write(struct gzs_encoder *encoder, const void *data, size_t bytes)
{
	GZS_TRY(standing(encoder));
	if (!data && bytes)
		return settle(encoder, GZS_BAD_ARGUMENT);
	for (const uint8_t *from = data; bytes > 0;) {
		size_t step = bytes;
		if (from != encoder->room) {
			uint8_t *room = gzs_encoder_room(encoder, &step);
			if (!room)
				return encoder->stop;
			step = GZS_MIN(step, bytes);
			memcpy(room, from, step);
		}
		encoder->room = NULL;
		gzs_source_commit(&encoder->pending, step);
		GZS_TRY(settle(encoder, advance(encoder, GZS_SPLIT_MORE)));
		from += step;
		bytes -= step;
	}
	return GZS_OK;
}

enum gzs_status gzs_encoder_flush(struct gzs_encoder *encoder)
{
	GZS_TRY(standing(encoder));
	encoder->room = NULL;
	return settle(encoder, advance(encoder, GZS_SPLIT_FLUSH));
}

enum gzs_status gzs_encoder_end(struct gzs_encoder *encoder)
{
	GZS_TRY(standing(encoder));
	GZS_TRY(settle(encoder, advance(encoder, GZS_SPLIT_END)));
	GZS_TRY(settle(encoder, gzs_writer_end(&encoder->writer)));
	encoder->open = false;
	if (encoder->options.window_nanos && !encoder->timed && encoder->writer.position.bytes)
		encoder->message = "no time column was found, so blocks do not follow the window";
	return GZS_OK;
}

enum gzs_status gzs_encoder_end_log(struct gzs_encoder *encoder, bool interrupted)
{
	GZS_TRY(standing(encoder));
	/*
	 * The end of the input ends a line of text, while a flush marks it as unfinished. Records are marked by both.
	 */
	const struct gzs_source *pending = &encoder->pending;
	if (pending->left && pending->at[pending->left - 1] != '\n' &&
	    gzs_is_text(pending->at, pending->left) != GZS_NOT_TEXT)
		GZS_TRY(gzs_encoder_flush(encoder));
	GZS_TRY(gzs_encoder_end(encoder));
	if (!interrupted || !encoder->in_row)
		return GZS_OK;
	struct gzs_writer *writer = &encoder->writer;
	GZS_TRY(settle(encoder, gzs_writer_begin(writer, writer->write, writer->context, &encoder->metadata)));
	return settle(encoder, gzs_writer_end(writer));
}

size_t gzs_encode_bound(const struct gzs_encoder *encoder, size_t in_bytes)
{
	if (!encoder)
		return 0;
	const struct gzs_block_options *options = &encoder->options;
	size_t blocks = in_bytes / (options->window_nanos ? 1 : gzs_split_least_bytes(options));
	size_t each = GZS_HEAD_BOUND_BYTES + GZS_BLOCK_MAX_OVERHEAD;
	size_t bound;
	if (__builtin_mul_overflow(blocks, each, &bound) || __builtin_add_overflow(bound, in_bytes, &bound) ||
	    __builtin_add_overflow(bound, each + (size_t)2 * GZS_HEAD_BOUND_BYTES + encoder->metadata.size, &bound))
		return SIZE_MAX;
	return bound;
}

struct memory {
	uint8_t *at;
	size_t left;
};

static int write_memory(void *context, const void *data, size_t bytes)
{
	struct memory *memory = context;
	if (bytes > memory->left)
		return -1;
	memcpy(memory->at, data, bytes);
	memory->at += bytes;
	memory->left -= bytes;
	return 0;
}

enum gzs_status gzs_encode(struct gzs_encoder *encoder, const void *in, size_t in_bytes, void *out, size_t capacity,
			   size_t *out_bytes)
{
	if (out_bytes)
		*out_bytes = 0;
	if (!encoder)
		return GZS_BAD_ARGUMENT;
	if (!out_bytes || (!in && in_bytes) || (!out && capacity))
		return settle(encoder, GZS_BAD_ARGUMENT);
	struct memory memory = {out, capacity};
	enum gzs_status status = gzs_encoder_begin(encoder, write_memory, &memory);
	if (status == GZS_OK) {
		encoder->borrowed = true;
		gzs_source_borrow(&encoder->pending, in, in_bytes);
		status = gzs_encoder_end(encoder);
	}
	*out_bytes = status == GZS_OK ? capacity - memory.left : 0;
	return status == GZS_IO_FAILED ? settle(encoder, GZS_NO_ROOM) : status;
}
