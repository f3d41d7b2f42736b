/*
 * Decodes block by block and encodes again. A stream joins the one before it only where no reader could tell: so not
 * after a torn row, and not with other metadata, another layout or another header.
 */
#include "query/compact.h"

#include "query/opening.h"
#include "stream/cores.h"
#include "stream/encoder.h"
#include "stream/gap.h"
#include "stream/loss.h"
#include "stream/metadata.h"

#include <stdlib.h>

/* This much of a stream shows what it holds. The encoder's own guess at records is settled after 8 KiB. */
#define OPENING_BYTES ((size_t)256 << 10)
/* Encoding takes up to about this many times a block's size on each thread. */
#define ENCODING_COST 16
#define USUAL_BLOCK_BYTES ((size_t)4 << 20)

struct gzs_compact {
	struct gzs_compact_options options;
	gzs_write_fn *write;
	void *context;
	struct gzs_reader reader;
	struct gzs_loss loss;
	struct gzs_budget budget;
	struct gzs_work work;
	struct gzs_buffer raw;
	bool after_gap; /* the next bytes may be the rest of a row whose start is lost */

	struct gzs_stream_opening next; /* of the input's stream */
	bool is_gathering;              /* `next` has not gone to the encoder yet */

	struct gzs_encoder *encoder;
	struct gzs_stream_opening first; /* of the output's stream */
	bool is_open;
	bool in_row;      /* its last block was marked as ending inside a row */
	bool in_line;     /* its last byte ends no line */
	bool interrupted; /* it came from a stream without an end mark */
};

struct gzs_compact *gzs_compact_new(const struct gzs_compact_options *options, gzs_write_fn *write, void *context)
{
	struct gzs_compact *compact = calloc(1, sizeof *compact);
	if (!compact || !(compact->encoder = gzs_encoder_new())) {
		free(compact);
		return NULL;
	}
	compact->options = *options;
	compact->write = write;
	compact->context = context;
	gzs_reader_init(&compact->reader, NULL, NULL, NULL);
	gzs_work_init(&compact->work);
	unsigned threads = options->threads;
	if (options->memory_limit) {
		/* Half is for decoding, and half for encoding. */
		const size_t half = compact->budget.limit = options->memory_limit / 2;
		const size_t block_bytes = GZS_MIN(half / ENCODING_COST, USUAL_BLOCK_BYTES);
		threads = (unsigned)GZS_MIN(threads ? threads : gzs_cores_count(), half / ENCODING_COST / block_bytes);
		gzs_encoder_set_block_bytes(compact->encoder, block_bytes < USUAL_BLOCK_BYTES ? block_bytes : 0);
		compact->work.arena.budget = compact->raw.budget = &compact->budget;
		compact->first.bytes.budget = compact->next.bytes.budget = &compact->budget;
	}
	gzs_encoder_set_threads(compact->encoder, threads);
	return compact;
}

void gzs_compact_free(struct gzs_compact *compact)
{
	if (!compact)
		return;
	gzs_encoder_free(compact->encoder);
	gzs_reader_free(&compact->reader);
	gzs_work_free(&compact->work);
	gzs_buffer_free(&compact->raw);
	gzs_stream_opening_free(&compact->first);
	gzs_stream_opening_free(&compact->next);
	free(compact);
}

/* A row that was torn in the input stays torn. */
static enum gzs_status close_output(struct gzs_compact *compact)
{
	if (!compact->is_open)
		return GZS_OK;
	compact->is_open = false;
	if (compact->in_row || compact->interrupted)
		return gzs_encoder_end_log(compact->encoder, compact->interrupted);
	return gzs_encoder_end(compact->encoder);
}

/* The hints among the metadata say which column a block's range of times is of. */
static enum gzs_status open_output(struct gzs_compact *compact)
{
	struct gzs_encoder *encoder = compact->encoder;
	const struct gzs_stream_opening first = compact->next;
	compact->next = compact->first;
	compact->first = first;
	gzs_stream_opening_layout(&first, &encoder->options.layout);
	encoder->options.meaning = (struct gzs_meaning){0};
	const char *key;
	const char *value;
	for (size_t at = 0; gzs_metadata_next(&first.metadata, &at, &key, &value);)
		gzs_meaning_set(&encoder->options.meaning, key, value);
	gzs_buffer_clear(&encoder->metadata);
	gzs_buffer_put(&encoder->metadata, first.metadata.data, first.metadata.size);
	GZS_TRY(gzs_buffer_status(&encoder->metadata));
	compact->is_open = true;
	compact->in_row = compact->in_line = compact->interrupted = false;
	return gzs_encoder_begin(encoder, compact->write, compact->context);
}

static enum gzs_status put(struct gzs_compact *compact, struct gzs_span bytes)
{
	if (bytes.bytes && compact->first.shape.kind != GZS_BLOCK_RECORDS)
		compact->in_line = bytes.at[bytes.bytes - 1] != '\n';
	return gzs_encoder_write(compact->encoder, bytes.at, bytes.bytes);
}

/* Hands the opening to the encoder, in the stream that is open or in a new one. */
static enum gzs_status end_gathering(struct gzs_compact *compact)
{
	if (!compact->is_gathering)
		return GZS_OK;
	compact->is_gathering = false;
	const struct gzs_span bytes = {compact->next.bytes.data, compact->next.bytes.size};
	if (!compact->is_open || compact->in_row || compact->in_line ||
	    !gzs_stream_opening_continues(&compact->first, &compact->next)) {
		GZS_TRY(close_output(compact));
		GZS_TRY(open_output(compact));
	}
	return put(compact, bytes);
}

static enum gzs_status begin_gathering(struct gzs_compact *compact)
{
	GZS_TRY(end_gathering(compact));
	compact->is_gathering = true;
	return gzs_stream_opening_begin(&compact->next, &compact->reader.metadata);
}

/* The input's stream has ended, or broken off. */
static enum gzs_status end_input_stream(struct gzs_compact *compact, bool interrupted)
{
	GZS_TRY(end_gathering(compact));
	compact->in_row = compact->reader.in_row;
	compact->interrupted = interrupted && (compact->in_row || compact->in_line);
	return GZS_OK;
}

/* Whether the layout that the encoder was given still holds. Within text it finds each table's dialect by itself. */
static bool suits_output(const struct gzs_compact *compact, const struct gzs_content_shape *shape)
{
	const struct gzs_layout *layout = &compact->encoder->options.layout;
	if (layout->kind == GZS_LAYOUT_AUTO || shape->kind == GZS_BLOCK_STORED)
		return true;
	return layout->kind == GZS_LAYOUT_TEXT ? shape->kind == GZS_BLOCK_TABLE
					       : gzs_content_shapes_alike(shape, &compact->first.shape);
}

static enum gzs_status take_block(struct gzs_compact *compact)
{
	struct gzs_reader *reader = &compact->reader;
	struct gzs_content_shape shape;
	GZS_TRY(gzs_content_shape_find(&compact->work, reader, &shape));
	struct gzs_span bytes = {compact->raw.data, compact->raw.size};
	if (compact->after_gap) {
		size_t lost_row_bytes;
		GZS_TRY(gzs_gap_row_rest(reader, &compact->work, bytes, &lost_row_bytes, &compact->after_gap));
		if (compact->after_gap)
			return GZS_OK;
		bytes = gzs_span_after(bytes, lost_row_bytes);
		shape.lead_bytes -= GZS_MIN(shape.lead_bytes, lost_row_bytes);
		shape.lead_ends_row = false;
		GZS_TRY(begin_gathering(compact));
	}
	if (!compact->is_gathering && !reader->in_row && !suits_output(compact, &shape))
		GZS_TRY(begin_gathering(compact));
	if (!compact->is_gathering)
		return put(compact, bytes);
	const struct gzs_span part = {bytes.at, GZS_MIN(bytes.bytes, OPENING_BYTES)};
	GZS_TRY(gzs_stream_opening_add(&compact->next, &shape, part));
	if (compact->next.bytes.size < OPENING_BYTES)
		return GZS_OK;
	GZS_TRY(end_gathering(compact));
	return put(compact, gzs_span_after(bytes, part.bytes));
}

static void report(const struct gzs_compact *compact, const struct gzs_fault *fault, bool is_loss)
{
	struct gzs_fault told = *fault;
	told.status = is_loss ? told.status : GZS_OK;
	if (compact->options.report)
		compact->options.report(compact->options.report_context, &told);
}

static enum gzs_status take_frame(struct gzs_compact *compact)
{
	const struct gzs_reader *reader = &compact->reader;
	const struct gzs_fault_record *fault = gzs_loss_add_good(&compact->loss, &reader->frame, reader->offset);
	if (fault)
		report(compact, &fault->detail, compact->loss.is_real);
	if (reader->frame.kind == GZS_FRAME_BLOCK)
		return take_block(compact);
	const bool after_gap = compact->after_gap;
	compact->after_gap = false;
	if (reader->frame.kind == GZS_FRAME_HEADER)
		return begin_gathering(compact);
	return reader->frame.kind == GZS_FRAME_END && !after_gap ? end_input_stream(compact, false) : GZS_OK;
}

/* GZS_OK if the input goes on. A stream that is cut off is what a killed writer leaves, and is simply sealed. */
static enum gzs_status take_fault(struct gzs_compact *compact, enum gzs_status status, bool in_block)
{
	struct gzs_reader *reader = &compact->reader;
	if (!gzs_status_is_damage(status))
		return status;
	const enum gzs_frame_kind last = compact->loss.good.kind;
	if (!compact->after_gap && (last == GZS_FRAME_HEADER || last == GZS_FRAME_BLOCK))
		GZS_TRY(end_input_stream(compact, true));
	if (status == GZS_TRUNCATED && !compact->loss.pending && !compact->options.recover) {
		gzs_fault_append(&reader->fault, "; sealed there");
		report(compact, &reader->fault.detail, false);
	} else if (compact->options.recover) {
		gzs_loss_add_damage(&compact->loss, &reader->fault, in_block ? &reader->frame : NULL);
	} else {
		return status;
	}
	compact->after_gap = true;
	if (!reader->resumable)
		gzs_reader_resync(reader);
	return GZS_OK;
}

static enum gzs_status run(struct gzs_compact *compact)
{
	struct gzs_reader *reader = &compact->reader;
	for (;;) {
		enum gzs_status status = gzs_reader_next(reader);
		const bool in_block = status == GZS_OK && reader->frame.kind == GZS_FRAME_BLOCK;
		if (in_block)
			status = gzs_reader_decode(reader, &compact->work, &compact->raw);
		GZS_TRY(status == GZS_OK ? take_frame(compact) : take_fault(compact, status, in_block));
		if (status == GZS_OK && reader->frame.kind == GZS_FRAME_NONE)
			return GZS_OK;
	}
}

enum gzs_status gzs_compact_run(struct gzs_compact *compact, gzs_read_fn *read, void *context)
{
	struct gzs_reader *reader = &compact->reader;
	gzs_reader_free(reader);
	gzs_reader_init(reader, read, NULL, context);
	reader->source.buffer.budget = reader->unmasked.budget = compact->raw.budget;
	compact->loss = (struct gzs_loss){0};
	const enum gzs_status status = run(compact);
	if (status == GZS_NO_MEMORY && compact->budget.refusals)
		gzs_fault_set_memory(&reader->fault, reader->blocks, reader->offset,
				     2 * GZS_MIN((size_t)compact->budget.wanted, SIZE_MAX / 2),
				     compact->options.memory_limit);
	if (status != GZS_OK && end_gathering(compact) == GZS_OK && compact->is_open)
		gzs_encoder_flush(compact->encoder);
	return status;
}

enum gzs_status gzs_compact_end(struct gzs_compact *compact)
{
	if (!compact->is_open)
		GZS_TRY(open_output(compact));
	return close_output(compact);
}

const char *gzs_compact_message(const struct gzs_compact *compact)
{
	return compact->reader.fault.message;
}
