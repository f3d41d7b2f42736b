/* Makes a .npy file again of records that gz-cut took from one. No column is read, so every type comes back whole. */
#include "container/npy.h"
#include "convert/npy.h"
#include "convert/spool.h"
#include "scan/labels.h"
#include "stream/metadata.h"

struct restoring {
	struct gzs_reader reader;
	struct gzs_work work;
	struct gzs_buffer raw;
	const char *type, *shape;
	uint64_t bytes;
};

static bool asks_no_change(const struct gzs_convert_options *options)
{
	const struct gzs_parameters *p = &options->parameters;
	return options->target->counts_first && !options->many_inputs && !options->recover && !p->columns &&
	       !p->series && !p->name && !p->shape && !p->width && !p->unit && !p->start.given && !p->step.given &&
	       !*options->meaning.time_column && !options->meaning.time_unit;
}

/* Looks at the metadata of the first stream, and reads nothing. */
static enum gzs_status find_type(struct gzs_convert *convert, struct restoring *restoring)
{
	struct gzs_span start = gzs_input_peek(&convert->in, GZS_HEAD_MAX_BYTES + GZS_METADATA_MAX_BYTES);
	struct gzs_reader reader;
	gzs_reader_init_memory(&reader, start.at, start.bytes);
	enum gzs_status status = gzs_reader_next(&reader);
	if (status == GZS_OK &&
	    !(gzs_convert_keep(convert, gzs_metadata_get(&reader.metadata, GZS_KEY_NPY_TYPE), &restoring->type) &&
	      gzs_convert_keep(convert, gzs_metadata_get(&reader.metadata, GZS_KEY_NPY_SHAPE), &restoring->shape)))
		status = GZS_NO_MEMORY;
	gzs_reader_free(&reader);
	return status == GZS_NO_MEMORY ? status : GZS_OK;
}

static enum gzs_status keep_records(struct gzs_convert *convert, struct restoring *restoring)
{
	struct gzs_reader *reader = &restoring->reader;
	for (;;) {
		enum gzs_status status = gzs_reader_next(reader);
		bool is_block = status == GZS_OK && reader->frame.kind == GZS_FRAME_BLOCK;
		if (is_block)
			status = gzs_reader_decode(reader, &restoring->work, &restoring->raw);
		if (status != GZS_OK || reader->frame.kind == GZS_FRAME_NONE)
			return status == GZS_OK ? GZS_OK
						: gzs_convert_fail(convert, status, "%s", reader->fault.message);
		if (reader->frame.kind == GZS_FRAME_HEADER &&
		    !(gzs_same_string(restoring->type, gzs_metadata_get(&reader->metadata, GZS_KEY_NPY_TYPE)) &&
		      gzs_same_string(restoring->shape, gzs_metadata_get(&reader->metadata, GZS_KEY_NPY_SHAPE))))
			return gzs_convert_fail(convert, GZS_OVER_LIMIT,
						"its streams were cut from arrays of different types or shapes");
		if (is_block) {
			restoring->bytes += restoring->raw.size;
			GZS_TRY(gzs_spool_put_bytes(convert, &convert->spool, &restoring->raw));
		}
	}
}

/* Metadata is anyone's to set, so a header made from it is read before it is trusted. */
static enum gzs_status put_header(struct gzs_convert *convert, const struct restoring *restoring)
{
	const char *shape = restoring->shape ? restoring->shape : "";
	struct gzs_buffer *trial = &convert->kept;
	struct gzs_npy one_row;
	gzs_npy_put_header(trial, gzs_span_of(restoring->type), 1, shape);
	GZS_TRY(gzs_buffer_status(trial));
	if (!gzs_npy_read(trial->data, trial->size, &one_row) || one_row.type.bytes != strlen(restoring->type) ||
	    strspn(shape, "0123456789, L") != strlen(shape) || !one_row.array_bytes ||
	    restoring->bytes % one_row.array_bytes)
		return gzs_convert_fail(convert, GZS_CORRUPT,
					"its records are not those that " GZS_KEY_NPY_TYPE " describes");
	gzs_npy_file_put_header(convert, gzs_span_of(restoring->type), restoring->bytes / one_row.array_bytes, shape);
	return GZS_OK;
}

static enum gzs_status restore(struct gzs_convert *convert, struct restoring *restoring)
{
	GZS_TRY(keep_records(convert, restoring));
	GZS_TRY(put_header(convert, restoring));
	for (bool more = true; more;) {
		GZS_TRY(gzs_convert_flush(convert));
		more = gzs_spool_next_bytes(convert->spool, &convert->out);
	}
	convert->is_complete = true;
	return GZS_OK;
}

enum gzs_status gzs_npy_restore(struct gzs_convert *convert, bool *done)
{
	struct restoring restoring = {0};
	if (asks_no_change(&convert->options))
		GZS_TRY(find_type(convert, &restoring));
	*done = restoring.type != NULL;
	if (!*done || convert->is_rehearsal)
		return GZS_OK;
	gzs_reader_init(&restoring.reader, gzs_input_read, NULL, &convert->in);
	gzs_work_init(&restoring.work);
	enum gzs_status status = restore(convert, &restoring);
	gzs_work_free(&restoring.work);
	gzs_reader_free(&restoring.reader);
	gzs_buffer_free(&restoring.raw);
	return status;
}
