#include "convert/fit.h"
#include "convert/join.h"
#include "convert/pivot.h"
#include "convert/points.h"
#include "convert/spool.h"

#include <inttypes.h>
#include <stdlib.h>

/* Below this, settling a schema twice costs more than keeping the rows. */
#define REHEARSAL_MIN_BYTES 131072

struct gzs_convert *gzs_convert_new(const struct gzs_convert_options *options)
{
	struct gzs_convert *convert = calloc(1, sizeof *convert);
	if (!convert)
		return NULL;
	convert->options = *options;
	convert->parameters = &convert->options.parameters;
	convert->state = gzs_arena_take_zeroed(&convert->arena, 1, options->target->state_bytes + 1);
	if (convert->state)
		return convert;
	gzs_convert_free(convert);
	return NULL;
}

void gzs_convert_free(struct gzs_convert *convert)
{
	if (!convert)
		return;
	if (convert->state && convert->options.target->release)
		convert->options.target->release(convert);
	gzs_points_free(convert->points);
	gzs_join_free(convert->join);
	gzs_pivot_free(convert->pivot);
	gzs_spool_free(convert->spool);
	gzs_buffer_free(&convert->text);
	gzs_buffer_free(&convert->out);
	gzs_buffer_free(&convert->kept);
	gzs_buffer_free(&convert->index);
	gzs_buffer_free(&convert->codecs);
	gzs_dictionary_free(&convert->names);
	gzs_encoder_free(convert->encoder);
	gzs_arena_free(&convert->arena);
	free(convert);
}

const char *gzs_convert_message(const struct gzs_convert *convert)
{
	return convert->message;
}

static enum gzs_status read_input(struct gzs_convert *convert, const struct gzs_convert_input *input)
{
	convert->input = input;
	convert->inputs++;
	convert->in = (struct gzs_input){.source = {.read = input->read, .context = input->data}};
	enum gzs_status status = input->format->read(convert);
	if (status == GZS_OK)
		status = gzs_points_flush(convert);
	/* Lines of text are of use without those that follow, so the rows before damage are not held back. */
	if (status != GZS_OK && gzs_status_is_damage(status) && convert->options.target->text)
		gzs_convert_flush(convert);
	gzs_input_free(&convert->in);
	return convert->in.status == GZS_OK ? status : convert->in.status;
}

/*
 * Reads the input once for the number of its rows and the types of its columns, and goes back. That costs less than
 * keeping the rows until the end. Whatever goes wrong here will again, and be reported then.
 */
static enum gzs_status rehearse(struct gzs_convert *convert, const struct gzs_convert_input *input)
{
	struct gzs_convert *rehearsal = gzs_convert_new(&convert->options);
	if (!rehearsal)
		return GZS_NO_MEMORY;
	rehearsal->is_rehearsal = true;
	rehearsal->options.tell = NULL;
	rehearsal->options.meaning.warn = NULL;
	enum gzs_status status = read_input(rehearsal, input);
	size_t bytes = rehearsal->foresight.columns * sizeof *convert->foresight.types;
	if (status == GZS_OK && rehearsal->damage == GZS_OK && rehearsal->foresight.types &&
	    (convert->foresight.types = gzs_arena_take(&convert->arena, bytes + 1, 1))) {
		memcpy(convert->foresight.types, rehearsal->foresight.types, bytes);
		convert->foresight.columns = rehearsal->foresight.columns;
		convert->foresight.rows = rehearsal->foresight.rows;
	}
	gzs_convert_free(rehearsal);
	return status == GZS_IO_FAILED || input->seek(input->data, 0) != 0 ? GZS_IO_FAILED : GZS_OK;
}

enum gzs_status gzs_convert_read(struct gzs_convert *convert, const struct gzs_convert_input *input)
{
	const struct gzs_format *format = input->format;
	bool may_rehearse = convert->options.target->counts_first && !convert->options.many_inputs && input->seek &&
			    !format->text && !format->has_index && !format->is_folder;
	/* A seek past the end fails, which tells a short input. */
	if (may_rehearse && input->seek(input->data, REHEARSAL_MIN_BYTES) == 0)
		GZS_TRY(input->seek(input->data, 0) == 0 ? rehearse(convert, input) : GZS_IO_FAILED);
	return read_input(convert, input);
}

/* Input without a table still gives a valid, empty file. */
static enum gzs_status begin_empty_table(struct gzs_convert *convert)
{
	const struct gzs_format *target = convert->options.target;
	struct gzs_schema empty = {.column_count = !target->only_times, .time_unit = GZS_UNIT_S};
	empty.clock = target->times == GZS_FORMAT_UNTIMED ? GZS_TIMES_NONE : GZS_TIMES_NUMBERS;
	empty.columns = gzs_arena_take(&convert->arena, 1, sizeof *empty.columns);
	if (!empty.columns)
		return GZS_NO_MEMORY;
	*empty.columns = gzs_value_column(NULL, NULL, GZS_F64);
	return gzs_fit_table(convert, &empty, &(struct gzs_origin){.absolute = true});
}

enum gzs_status gzs_convert_finish(struct gzs_convert *convert)
{
	const struct gzs_format *target = convert->options.target;
	if (convert->is_complete)
		return GZS_OK;
	GZS_TRY(gzs_join_finish(convert));
	if (!convert->tables && target->holds != GZS_HOLDS_SERIES && !target->has_layout)
		GZS_TRY(begin_empty_table(convert));
	GZS_TRY(gzs_fit_end(convert));
	if (target->finish)
		GZS_TRY(target->finish(convert));
	if (convert->losses > 1)
		gzs_convert_tell(convert, true, "%" PRIu64 " points in all were changed or left out", convert->losses);
	GZS_TRY(gzs_convert_flush(convert));
	return convert->damage == GZS_OK ? GZS_OK
					 : gzs_convert_fail(convert, convert->damage, "%s", convert->damage_message);
}
