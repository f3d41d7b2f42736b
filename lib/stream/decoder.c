/* The calling thread reads frames and checks payloads; the pool decodes them; the results leave in order. */
#include "stream/decoder.h"

#include "base/pages.h"

#include <inttypes.h>
#include <stdlib.h>

/* Small enough that a payload is still in the cache when it is hashed and decoded. */
#define ROOM_BYTES ((size_t)256 << 10)
#define CACHE_LINE_BYTES 64

struct job {
	struct gzs_frame frame;
	uint64_t block;
	uint64_t offset;
	const uint8_t *payload;
	uint8_t *raw; /* in memory that the job was given if `direct`, or else in `own_raw` */
	bool direct;
	enum gzs_status status;
	struct gzs_buffer own_payload;
	struct gzs_buffer own_raw;
};

/* Vectors are stored and hashed faster where none straddles two lines of the cache. */
static uint8_t *align_to_line(uint8_t *room)
{
	return room + (0 - (uintptr_t)room) % CACHE_LINE_BYTES;
}

static void run_job(void *slot, struct gzs_work *work)
{
	struct job *job = slot;
	if (!job->direct) {
		gzs_buffer_clear(&job->own_raw);
		job->own_raw.budget = work->arena.budget;
		uint8_t *room = gzs_pages_reserve(&job->own_raw, job->frame.block.raw_bytes + CACHE_LINE_BYTES);
		job->raw = room ? align_to_line(room) : NULL;
	}
	job->status = job->raw ? gzs_frame_decode(work, &job->frame, job->payload, job->raw) : GZS_NO_MEMORY;
}

static void free_result(void *slot)
{
	gzs_buffer_free(&((struct job *)slot)->own_raw);
}

static void free_job(void *slot)
{
	struct job *job = slot;
	gzs_buffer_free(&job->own_payload);
	gzs_buffer_free(&job->own_raw);
}

struct gzs_decoder *gzs_decoder_new(void)
{
	struct gzs_decoder *decoder = calloc(1, sizeof *decoder);
	if (!decoder)
		return NULL;
	decoder->threads = 1;
	gzs_reader_init(&decoder->reader, NULL, NULL, NULL);
	gzs_pool_init(&decoder->pool, run_job, sizeof(struct job));
	gzs_fault_clear(&decoder->fault);
	return decoder;
}

void gzs_decoder_free(struct gzs_decoder *decoder)
{
	if (!decoder)
		return;
	gzs_pool_free(&decoder->pool, free_job);
	gzs_reader_free(&decoder->reader);
	free(decoder);
}

static void tell(struct gzs_decoder *decoder, const struct gzs_fault_record *fault)
{
	if (decoder->run.first == GZS_OK) {
		decoder->run.first = fault->detail.status;
		gzs_fault_copy(&decoder->fault, fault);
	}
	if (decoder->report)
		decoder->report(decoder->report_context, &fault->detail);
}

static void note_good(struct gzs_decoder *decoder, const struct gzs_frame *frame, uint64_t offset)
{
	const struct gzs_fault_record *fault =
		decoder->recover ? gzs_loss_add_good(&decoder->loss, frame, offset) : NULL;
	if (fault)
		tell(decoder, fault);
}

/* GZS_OK if decoding goes on. */
static enum gzs_status note_fault(struct gzs_decoder *decoder, const struct gzs_fault_record *fault,
				  const struct gzs_frame *block, bool resumable)
{
	if (!gzs_status_is_damage(fault->detail.status)) {
		gzs_fault_copy(&decoder->fault, fault);
		decoder->run.described = true;
		return fault->detail.status;
	}
	if (decoder->recover) {
		gzs_loss_add_damage(&decoder->loss, fault, block);
		return GZS_OK;
	}
	tell(decoder, fault);
	if (resumable)
		return GZS_OK;
	gzs_fault_copy(&decoder->fault, fault);
	return fault->detail.status;
}

static enum gzs_status refuse_block(struct gzs_decoder *decoder, uint64_t block, uint64_t offset)
{
	decoder->run.described = true;
	return gzs_fault_set_memory(&decoder->fault, block, offset, decoder->pool.needed, decoder->pool.limit);
}

static enum gzs_status deliver(struct gzs_decoder *decoder, struct job *job)
{
	struct gzs_decoder_run *run = &decoder->run;
	size_t bytes = job->frame.block.raw_bytes;
	if (decoder->pool.limit)
		gzs_buffer_free(&job->own_payload);
	if (job->status == GZS_NO_MEMORY && decoder->pool.needed)
		return refuse_block(decoder, job->block, job->offset);
	if (job->status != GZS_OK) {
		struct gzs_fault_record fault;
		gzs_fault_set(&fault, job->status, job->block, job->offset, NULL);
		return note_fault(decoder, &fault, &job->frame, false);
	}
	note_good(decoder, &job->frame, job->offset);
	if (!run->direct)
		return run->write && run->write(run->context, job->raw, bytes) != 0 ? GZS_IO_FAILED : GZS_OK;
	/* Only a block that recovery dropped leaves a gap. */
	if (job->raw != run->out + run->written)
		memmove(run->out + run->written, job->raw, bytes);
	run->written += bytes;
	return GZS_OK;
}

static enum gzs_status collect(struct gzs_decoder *decoder, bool wait)
{
	for (struct job *job; (job = gzs_pool_collect(&decoder->pool, wait));)
		GZS_TRY(deliver(decoder, job));
	if (wait)
		decoder->run.assigned = decoder->run.written;
	return GZS_OK;
}

/*
 * A pool of one slot delivers each block before more input comes, so the block can lie behind the input if that leaves
 * room, which spares the system clearing another huge page. NULL otherwise.
 */
static uint8_t *spare_room(const struct gzs_decoder *decoder, size_t bytes)
{
	const struct gzs_buffer *input = &decoder->reader.source.buffer;
	if (decoder->pool.slots > 1 || decoder->pool.limit || decoder->run.room ||
	    input->capacity - input->size < bytes + CACHE_LINE_BYTES)
		return NULL;
	return align_to_line(input->data + input->size);
}

static enum gzs_status find_output(struct gzs_decoder *decoder, struct job *job, size_t bytes)
{
	struct gzs_decoder_run *run = &decoder->run;
	job->raw = run->direct ? NULL : spare_room(decoder, bytes);
	job->direct = run->direct || job->raw;
	if (!run->direct)
		return GZS_OK;
	if (bytes > run->capacity - run->assigned)
		GZS_TRY(collect(decoder, true));
	if (bytes > run->capacity - run->assigned)
		return GZS_NO_ROOM;
	job->raw = run->out + run->assigned;
	run->assigned += bytes;
	return GZS_OK;
}

static enum gzs_status submit(struct gzs_decoder *decoder)
{
	struct gzs_reader *reader = &decoder->reader;
	struct job *job = gzs_pool_vacant(&decoder->pool);
	GZS_TRY(find_output(decoder, job, reader->frame.block.raw_bytes));
	job->frame = reader->frame;
	job->block = reader->blocks;
	job->offset = reader->offset;
	job->payload = reader->payload;
	if (decoder->pool.threads > 1 && (!decoder->run.direct || job->frame.masked))
		GZS_TRY(gzs_reader_detach(reader, &job->payload, &job->own_payload));
	gzs_pool_submit(&decoder->pool);
	return collect(decoder, false);
}

/* Waits until the limit on memory has room for the block whose head has been read. The caller's buffers are free. */
static enum gzs_status admit(struct gzs_decoder *decoder)
{
	struct gzs_reader *reader = &decoder->reader;
	if (!decoder->pool.limit)
		return GZS_OK;
	GZS_TRY(gzs_reader_trim(reader));
	bool direct = decoder->run.direct;
	size_t input_bytes = direct && !reader->frame.masked ? 0 : gzs_reader_payload_cost(reader);
	size_t result_bytes = direct ? 0 : reader->frame.block.raw_bytes;
	enum gzs_status status;
	while ((status = gzs_pool_admit(&decoder->pool, input_bytes, result_bytes)) == GZS_NO_ROOM)
		GZS_TRY(deliver(decoder, gzs_pool_collect(&decoder->pool, true)));
	return status == GZS_OK ? GZS_OK : refuse_block(decoder, reader->blocks, reader->offset);
}

/*
 * A stream that ends inside a row is torn if another follows it. But many whole files end in part of what was taken for
 * a record, so of records that is said only where the next stream is empty, as an interrupted writer leaves it.
 */
static void watch_for_torn_row(struct gzs_decoder *decoder)
{
	const struct gzs_reader *reader = &decoder->reader;
	struct gzs_decoder_run *run = &decoder->run;
	enum gzs_frame_kind kind = reader->frame.kind;
	if (run->torn_at && kind == (run->in_records ? GZS_FRAME_END : GZS_FRAME_HEADER) && decoder->warn) {
		struct gzs_fault_record warning;
		gzs_fault_clear(&warning);
		gzs_fault_append(&warning, "at byte %" PRIu64 ": the stream ends in a torn row", run->torn_at);
		decoder->warn(decoder->report_context, &warning.detail);
	}
	if (kind == GZS_FRAME_BLOCK)
		run->in_records = reader->frame.block.kind == GZS_BLOCK_RECORDS;
	if (kind != GZS_FRAME_HEADER || !run->in_records)
		run->torn_at = kind == GZS_FRAME_END && reader->in_row ? reader->offset : 0;
}

/* Takes every frame that has arrived whole. */
static enum gzs_status advance(struct gzs_decoder *decoder)
{
	struct gzs_reader *reader = &decoder->reader;
	while (!gzs_source_starved(&reader->source)) {
		enum gzs_status status = decoder->run.in_block ? GZS_OK : gzs_reader_next(reader);
		if (status == GZS_OK && reader->frame.kind == GZS_FRAME_BLOCK) {
			if (!decoder->run.in_block)
				GZS_TRY(admit(decoder));
			decoder->run.in_block = true;
			status = gzs_reader_payload(reader);
		}
		if (gzs_source_starved(&reader->source))
			break;
		const struct gzs_frame *block = decoder->run.in_block ? &reader->frame : NULL;
		decoder->run.in_block = false;
		if (status == GZS_OK)
			watch_for_torn_row(decoder);
		if (status != GZS_OK) {
			GZS_TRY(collect(decoder, true));
			GZS_TRY(note_fault(decoder, &reader->fault, block, reader->resumable));
			if (!reader->resumable)
				gzs_reader_resync(reader);
		} else if (block) {
			GZS_TRY(submit(decoder));
		} else {
			if (decoder->recover)
				GZS_TRY(collect(decoder, true));
			note_good(decoder, &reader->frame, reader->offset);
			if (reader->frame.kind == GZS_FRAME_NONE)
				break;
		}
	}
	return GZS_OK;
}

/* Ends the run on a failure, so that no thread goes on using the caller's memory. */
static enum gzs_status settle(struct gzs_decoder *decoder, enum gzs_status status)
{
	if (status == GZS_OK)
		return GZS_OK;
	gzs_pool_cancel(&decoder->pool);
	decoder->run.open = false;
	decoder->run.stop = status;
	if (!gzs_status_is_damage(status) && !decoder->run.described)
		gzs_fault_set(&decoder->fault, status, 0, decoder->reader.offset, NULL);
	return status;
}

static enum gzs_status standing(struct gzs_decoder *decoder)
{
	if (!decoder)
		return GZS_BAD_ARGUMENT;
	if (decoder->run.open || decoder->run.stop != GZS_OK)
		return decoder->run.stop;
	return settle(decoder, GZS_BAD_ARGUMENT);
}

enum gzs_status gzs_decoder_begin(struct gzs_decoder *decoder, gzs_write_fn *write, void *context)
{
	if (!decoder)
		return GZS_BAD_ARGUMENT;
	gzs_pool_cancel(&decoder->pool);
	gzs_reader_restart(&decoder->reader);
	gzs_fault_clear(&decoder->fault);
	decoder->loss.pending = false;
	decoder->loss.good = (struct gzs_frame){.kind = GZS_FRAME_NONE};
	decoder->run = (struct gzs_decoder_run){.open = true, .write = write, .context = context};
	GZS_TRY(settle(decoder, gzs_pool_prepare(&decoder->pool, decoder->threads, free_job)));
	gzs_pool_limit(&decoder->pool, decoder->reader.memory_limit, free_result);
	return GZS_OK;
}

void *gzs_decoder_room(struct gzs_decoder *decoder, size_t *capacity)
{
	if (capacity)
		*capacity = 0;
	if (standing(decoder) != GZS_OK)
		return NULL;
	if (!capacity) {
		settle(decoder, GZS_BAD_ARGUMENT);
		return NULL;
	}
	/* Reading little past the awaited frame leaves little to move. */
	const struct gzs_source *source = &decoder->reader.source;
	size_t missing = gzs_source_starved(source) ? source->wanted - source->left : 0;
	size_t bytes = GZS_MIN(GZS_MAX(missing, ROOM_BYTES / 4), ROOM_BYTES);
	decoder->reader.source.in_pages = !decoder->reader.memory_limit;
	uint8_t *room = gzs_source_room(&decoder->reader.source, bytes);
	if (settle(decoder, room ? GZS_OK : GZS_NO_MEMORY) == GZS_OK)
		*capacity = bytes;
	decoder->run.room = room;
	return room;
}

enum gzs_status gzs_decoder_write(struct gzs_decoder *decoder, const void *data, size_t bytes)
{
	GZS_TRY(standing(decoder));
	if (!data && bytes)
		return settle(decoder, GZS_BAD_ARGUMENT);
	for (const uint8_t *from = data; bytes > 0;) {
		size_t step = bytes;
		if (from != decoder->run.room) {
			uint8_t *room = gzs_decoder_room(decoder, &step);
			if (!room)
				return decoder->run.stop;
			step = GZS_MIN(step, bytes);
			memcpy(room, from, step);
		}
		decoder->run.room = NULL;
		gzs_source_commit(&decoder->reader.source, step);
		GZS_TRY(settle(decoder, advance(decoder)));
		from += step;
		bytes -= step;
	}
	return GZS_OK;
}

enum gzs_status gzs_decoder_flush(struct gzs_decoder *decoder)
{
	GZS_TRY(standing(decoder));
	decoder->reader.impatient = true;
	decoder->reader.source.wanted = 0;
	enum gzs_status status = advance(decoder);
	decoder->reader.impatient = false;
	return settle(decoder, status == GZS_OK ? collect(decoder, true) : status);
}

enum gzs_status gzs_decoder_end(struct gzs_decoder *decoder)
{
	GZS_TRY(standing(decoder));
	decoder->reader.source.ended = true;
	GZS_TRY(settle(decoder, advance(decoder)));
	GZS_TRY(settle(decoder, collect(decoder, true)));
	decoder->run.open = false;
	return settle(decoder, decoder->run.first);
}

enum gzs_status gzs_decode(struct gzs_decoder *decoder, const void *in, size_t in_bytes, void *out, size_t capacity,
			   size_t *out_bytes)
{
	if (out_bytes)
		*out_bytes = 0;
	GZS_TRY(gzs_decoder_begin(decoder, NULL, NULL));
	if (!out_bytes || (!in && in_bytes) || (!out && capacity))
		return settle(decoder, GZS_BAD_ARGUMENT);
	gzs_source_borrow(&decoder->reader.source, in, in_bytes);
	decoder->run.direct = true;
	decoder->run.out = out;
	decoder->run.capacity = capacity;
	enum gzs_status status = gzs_decoder_end(decoder);
	*out_bytes = decoder->run.written;
	return status;
}
