#include "codec/coder/bins.h"

#include "codec/coder/lanes.h"
#include "codec/coder/offsets.h"
#include "codec/coder/weights.h"

#define BIN_MAX_BYTES 12
#define CONTEXTS_MAX_BYTES (8 + GZS_CELLS)

/* Where a bin starts if it follows the one before without a gap. */
static uint64_t end_of_previous(const struct gzs_bins *bins, unsigned bin)
{
	return bin ? bins->lower[bin - 1] + gzs_low_mask(bins->bits[bin - 1]) + 1 : 0;
}

/* A gap between two wide bins is often a whole number of the narrower one. */
static unsigned gap_unit_bits(const struct gzs_bins *bins, unsigned bin)
{
	return bin ? GZS_MIN(bins->bits[bin], bins->bits[bin - 1]) % 64 : 0;
}

static void write_ranges(struct gzs_bit_sink *sink, const struct gzs_bins *bins, unsigned width)
{
	gzs_sink_put_golomb(sink, bins->count - 1, 2);
	for (unsigned bin = 0; bin < bins->count; bin++) {
		gzs_sink_put_golomb(
			sink, (uint32_t)gzs_zigzag((uint64_t)bins->bits[bin] - (bin ? bins->bits[bin - 1] : 0)), 0);
		int64_t gap = gzs_word_signed(bins->lower[bin] - end_of_previous(bins, bin), width);
		unsigned unit = gap_unit_bits(bins, bin);
		bool in_units = ((uint64_t)gap & gzs_low_mask(unit)) == 0;
		gzs_sink_put_number(sink, gzs_zigzag((uint64_t)(in_units ? gap >> unit : gap)));
		if (gap && unit)
			gzs_sink_put(sink, in_units, 1);
	}
}

GZS_INLINE bool read_ranges_loop(struct gzs_bit_source *from, struct gzs_bins *restrict bins, unsigned width)
{
	struct gzs_bit_source source = *from;
	bins->count = gzs_source_take_golomb(&source, 2) + 1;
	if (bins->count > GZS_MAX_BINS)
		return false;
	uint64_t bits = 0;
	for (unsigned bin = 0; bin < bins->count; bin++) {
		bits += gzs_unzigzag(gzs_source_take_golomb(&source, 0));
		uint64_t gap;
		if (bits > 8 * (uint64_t)width || !gzs_source_take_number(&source, &gap))
			return false;
		bins->bits[bin] = (uint8_t)bits;
		unsigned unit = gap_unit_bits(bins, bin);
		bool in_units = gap && unit && gzs_source_take(&source, 1);
		bins->lower[bin] = end_of_previous(bins, bin) + (gzs_unzigzag(gap) << (in_units ? unit : 0));
	}
	from->position = source.position;
	return true;
}
GZS_KERNEL(bool, read_ranges, (struct gzs_bit_source * from, struct gzs_bins *bins, unsigned width),
	   (from, bins, width))

static void write_contexts(struct gzs_bit_sink *sink, const struct gzs_contexts *contexts)
{
	gzs_sink_put(sink, contexts->count - 1, 4);
	if (contexts->count == 1)
		return;
	gzs_sink_put(sink, contexts->rate, 3);
	gzs_sink_put(sink, contexts->pivot, 8);
	gzs_sink_put(sink, GZS_MAX_CELL_SHIFT - contexts->cell_shift, 3);
	for (unsigned start = 0, end = 1; start < GZS_CELLS; start = end) {
		while (end < GZS_CELLS && contexts->of_cell[end] == contexts->of_cell[start])
			end++;
		gzs_sink_put(sink, contexts->of_cell[start], gzs_bit_length(contexts->count - 1));
		gzs_sink_put_golomb(sink, end < GZS_CELLS ? end - start : 0, 1);
	}
}

static bool read_contexts(struct gzs_bit_source *source, struct gzs_contexts *contexts)
{
	*contexts = (struct gzs_contexts){.count = (unsigned)gzs_source_take(source, 4) + 1};
	if (contexts->count == 1)
		return true;
	contexts->rate = (unsigned)gzs_source_take(source, 3);
	contexts->pivot = (unsigned)gzs_source_take(source, 8);
	contexts->cell_shift = GZS_MAX_CELL_SHIFT - (unsigned)gzs_source_take(source, 3);
	for (unsigned cell = 0; cell < GZS_CELLS;) {
		uint32_t context = (uint32_t)gzs_source_take(source, gzs_bit_length(contexts->count - 1));
		uint32_t length = gzs_source_take_golomb(source, 1);
		if (context >= contexts->count || length > GZS_CELLS - cell)
			return false;
		for (unsigned end = length ? cell + length : GZS_CELLS; cell < end; cell++)
			contexts->of_cell[cell] = (uint8_t)context;
	}
	return true;
}

static void write_code(struct gzs_bit_sink *sink, const struct gzs_symbol_code *code, unsigned symbol_count)
{
	gzs_sink_put(sink, gzs_bit_length(code->lanes >> 1), 3);
	gzs_sink_put(sink, code->precision - GZS_ANS_MIN_PRECISION, 2);
	write_contexts(sink, &code->contexts);
	for (unsigned context = 0; context < code->contexts.count; context++)
		gzs_roots_write(sink, code->roots[context], symbol_count);
}

static bool read_code(const struct gzs_kernels *kernels, struct gzs_bit_source *source, struct gzs_symbol_code *code,
		      unsigned symbol_count)
{
	code->lanes = 1U << gzs_source_take(source, 3);
	code->precision = GZS_ANS_MIN_PRECISION + (unsigned)gzs_source_take(source, 2);
	if (code->lanes > GZS_MAX_LANES || code->precision > GZS_ANS_MAX_PRECISION ||
	    !read_contexts(source, &code->contexts))
		return false;
	for (unsigned context = 0; context < code->contexts.count; context++)
		if (!gzs_roots_read(kernels, source, code->roots[context], symbol_count))
			return false;
	return true;
}

void gzs_bins_write(struct gzs_buffer *out, struct gzs_work *work, const struct gzs_binned *binned, unsigned width,
		    const void *words, size_t count)
{
	const struct gzs_bins *bins = &binned->bins;
	gzs_buffer_put_byte(out, GZS_STEP_BINS);
	size_t room =
		CONTEXTS_MAX_BYTES + (size_t)bins->count * (BIN_MAX_BYTES + GZS_MAX_CONTEXTS * GZS_ROOT_MAX_BYTES);
	struct gzs_bit_sink sink = {.at = gzs_buffer_reserve(out, room)};
	if (!sink.at)
		return;
	write_ranges(&sink, bins, width);
	if (bins->count > 1)
		write_code(&sink, &binned->code, bins->count);
	out->size = (size_t)(gzs_sink_end(&sink) - out->data);
	if (bins->count > 1)
		gzs_ans_write(out, work, &binned->code, bins->count, binned->interleaved, binned->cells,
			      gzs_lane_steps(count, binned->code.lanes));
	gzs_offsets_write(out, work->kernels, bins, binned->symbols, width, words, count);
}

static enum gzs_status read_symbols(struct gzs_recipe_reader *reader, const struct gzs_symbol_code *code,
				    unsigned symbol_count, uint8_t *symbols, size_t count)
{
	struct gzs_work *work = reader->work;
	size_t steps = gzs_lane_steps(count, code->lanes);
	uint8_t *interleaved = gzs_arena_take(&work->arena, steps, code->lanes);
	if (!interleaved)
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_ans_read(reader->in, work, code, symbol_count, interleaved, steps));
	gzs_lanes_transpose(work->kernels, interleaved, steps, code->lanes, symbols);
	return GZS_OK;
}

enum gzs_status gzs_bins_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	const struct gzs_kernels *kernels = reader->work->kernels;
	struct gzs_cursor *in = reader->in;
	struct gzs_bit_source source = {.data = in->at, .size = in->left};
	struct gzs_bins bins;
	struct gzs_symbol_code code;
	if (!read_ranges(kernels, &source, &bins, width) ||
	    (bins.count > 1 && !read_code(kernels, &source, &code, bins.count)) ||
	    !gzs_cursor_take(in, gzs_source_bytes(&source)))
		return GZS_CORRUPT;
	uint8_t *symbols = gzs_arena_take(&reader->work->arena, count + GZS_MAX_LANES, 1);
	if (!symbols)
		return GZS_NO_MEMORY;
	if (bins.count > 1)
		GZS_TRY(read_symbols(reader, &code, bins.count, symbols, count));
	else
		memset(symbols, 0, count);
	return gzs_offsets_read(reader, &bins, symbols, width, words, count);
}
