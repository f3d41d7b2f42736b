#include "codec/column/column.h"

#include "codec/coder/bins.h"
#include "codec/gorilla/gorilla.h"
#include "codec/pack/pack.h"
#include "codec/predict/adaptive.h"
#include "codec/predict/delta.h"
#include "codec/predict/echo.h"
#include "codec/predict/linear.h"
#include "codec/predict/mix.h"
#include "codec/transform/affine.h"
#include "codec/transform/decimal.h"
#include "codec/transform/dictionary.h"
#include "codec/transform/floats.h"
#include "codec/transform/merge.h"
#include "codec/transform/patch.h"
#include "codec/transform/plain.h"
#include "codec/transform/repeats.h"
#include "codec/transform/rounded.h"
#include "codec/transform/runs.h"
#include "codec/transform/scale.h"
#include "codec/transform/split.h"
#include "codec/tripack/tripack.h"

/* What a step takes. */
enum { NARROW = 1, LONG = 2 };

static const struct step {
	const char *name;
	unsigned takes;      /* widths of 1 and 2 bytes; more than GZS_STEP_MAX_COUNT values */
	gzs_step_read *read; /* or, for a codec that nests no columns: */
	enum gzs_status (*decode)(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *words,
				  size_t count);
} steps[] = {
	[GZS_STEP_STORE] = {"store", NARROW | LONG, gzs_store_read, NULL},
	[GZS_STEP_RAMP] = {"ramp", NARROW | LONG, gzs_ramp_read, NULL},
	[GZS_STEP_VARINTS] = {"varints", NARROW | LONG, gzs_varints_read, NULL},
	[GZS_STEP_BINS] = {"bins", 0, gzs_bins_read, NULL},
	[GZS_STEP_SPLIT] = {"split", NARROW | LONG, gzs_split_read, NULL},
	[GZS_STEP_SCALE] = {"scale", NARROW, gzs_scale_read, NULL},
	[GZS_STEP_DECIMAL] = {"decimal", 0, gzs_decimal_read, NULL},
	[GZS_STEP_WIDEN] = {"widen", 0, gzs_widen_read, NULL},
	[GZS_STEP_ORDER] = {"order", NARROW, gzs_order_read, NULL},
	[GZS_STEP_DICTIONARY] = {"dictionary", 0, gzs_dictionary_read, NULL},
	[GZS_STEP_PATCH] = {"patch", 0, gzs_patch_read, NULL},
	[GZS_STEP_MERGE] = {"merge", 0, gzs_merge_read, NULL},
	[GZS_STEP_RUNS] = {"runs", 0, gzs_runs_read, NULL},
	[GZS_STEP_REPEATS] = {"repeats", 0, gzs_repeats_read, NULL},
	[GZS_STEP_DELTA] = {"delta", 0, gzs_delta_read, NULL},
	[GZS_STEP_LINEAR] = {"linear", 0, gzs_linear_read, NULL},
	[GZS_STEP_PACK] = {"pack", NARROW | LONG, NULL, gzs_pack_decode},
	[GZS_STEP_GORILLA_XOR] = {"gorilla-xor", NARROW | LONG, NULL, gzs_gorilla_xor_decode},
	[GZS_STEP_GORILLA_DOD] = {"gorilla-dod", NARROW | LONG, NULL, gzs_gorilla_dod_decode},
	[GZS_STEP_GORILLA_XOR_RLE] = {"gorilla-xor-rle", NARROW | LONG, NULL, gzs_gorilla_xor_rle_decode},
	[GZS_STEP_GORILLA_DOD_RLE] = {"gorilla-dod-rle", NARROW | LONG, NULL, gzs_gorilla_dod_rle_decode},
	[GZS_STEP_GORILLA32] = {"gorilla32", NARROW | LONG, NULL, gzs_gorilla32_decode},
	[GZS_STEP_TRIPACK] = {"tripack", NARROW | LONG, NULL, gzs_tripack_decode},
	[GZS_STEP_ROUNDED] = {"rounded", 0, gzs_rounded_read, NULL},
	[GZS_STEP_ADAPTIVE] = {"adaptive", 0, gzs_adaptive_read, NULL},
	[GZS_STEP_AFFINE] = {"affine", 0, gzs_affine_read, NULL},
	[GZS_STEP_MIX] = {"mix", 0, gzs_mix_read, NULL},
	[GZS_STEP_ECHO] = {"echo", 0, gzs_echo_read, NULL},
};

/* Nested recipes go in brackets after their parent's name, with commas between them. */
static void trace_start(struct gzs_buffer *trace, const struct step *step, unsigned depth)
{
	if (depth && trace->size && trace->data[trace->size - 1] != '(')
		gzs_buffer_put_byte(trace, ',');
	gzs_buffer_put(trace, step->name, strlen(step->name));
	if (step->read)
		gzs_buffer_put_byte(trace, '(');
}

static void trace_end(struct gzs_buffer *trace, const struct step *step)
{
	if (step->read && trace->size && trace->data[trace->size - 1] == '(')
		trace->size--;
	else if (step->read)
		gzs_buffer_put_byte(trace, ')');
}

/* Reads a step's number, and checks the step against the limits. */
static enum gzs_status begin_step(struct gzs_recipe_reader *reader, unsigned width, size_t count,
				  const struct step **step)
{
	unsigned number = gzs_cursor_byte(reader->in);
	GZS_TRY(gzs_cursor_status(reader->in));
	if (number >= GZS_COUNT_OF(steps))
		return GZS_NEWER;
	*step = &steps[number];
	unsigned needs = (width < 4 ? NARROW : 0U) | (count > GZS_STEP_MAX_COUNT ? LONG : 0U);
	if (needs & ~(*step)->takes || reader->depth == GZS_RECIPE_MAX_DEPTH || count > reader->work_left)
		return GZS_CORRUPT;
	if (reader->work->trace)
		trace_start(reader->work->trace, *step, reader->depth);
	reader->work_left -= count;
	reader->depth++;
	return GZS_OK;
}

static void end_step(struct gzs_recipe_reader *reader, const struct step *step)
{
	reader->depth--;
	if (reader->work->trace)
		trace_end(reader->work->trace, step);
}

static enum gzs_status read_column(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	struct gzs_follower *outer = reader->follower, *own = reader->nested_follower;
	reader->nested_follower = NULL;
	if (!count)
		return gzs_cursor_status(reader->in);
	const struct step *step;
	GZS_TRY(begin_step(reader, width, count, &step));
	struct gzs_arena_mark mark = reader->work->arena.top;
	reader->follower = own;
	enum gzs_status status = step->read ? step->read(reader, width, words, count)
					    : step->decode(reader->work, reader->in, width, words, count);
	reader->follower = outer;
	gzs_arena_release(&reader->work->arena, mark);
	end_step(reader, step);
	return status;
}

static struct gzs_recipe_reader reader_of(struct gzs_work *work, struct gzs_cursor *in, size_t count)
{
	return (struct gzs_recipe_reader){
		.work = work, .in = in, .work_left = GZS_RECIPE_MAX_WORK * (uint64_t)count, .read = read_column};
}

enum gzs_status gzs_column_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				  size_t count)
{
	return gzs_column_decode_among(work, in, NULL, width, values, count);
}

enum gzs_status gzs_column_decode_among(struct gzs_work *work, struct gzs_cursor *in,
					const struct gzs_siblings *siblings, unsigned width, void *values, size_t count)
{
	struct gzs_recipe_reader reader = reader_of(work, in, count);
	reader.siblings = siblings;
	return read_column(&reader, width, values, count);
}

enum gzs_status gzs_column_decode_indexed(struct gzs_work *work, struct gzs_cursor *in, unsigned width, size_t count,
					  struct gzs_indexed *column)
{
	struct gzs_recipe_reader reader = reader_of(work, in, count);
	*column = (struct gzs_indexed){.count = count && gzs_ramp_is_constant(in) ? 1 : count};
	if (!count || in->failed || !in->left || *in->at != GZS_STEP_DICTIONARY)
		return gzs_read_scratch(&reader, width, column->count, &column->values);
	const struct step *step;
	GZS_TRY(begin_step(&reader, width, count, &step));
	column->ranks = gzs_arena_take(&work->arena, count, sizeof *column->ranks);
	if (!column->ranks)
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_dictionary_read_parts(&reader, width, &column->values, &column->count, column->ranks, count));
	end_step(&reader, step);
	return GZS_OK;
}
