#include "layout/fields.h"

#define WIDTH_CODES 4
#define OFFSETS (GZS_FIELDS_MAX_STRIDE + GZS_FIELDS_MAX_LEAD + 1)
#define NO_COST UINT32_MAX
/* What a column costs before its first value. */
#define COLUMN_COST (24 * GZS_BIT_COST)
/* Fewer rows than this fit some division of the record by chance. */
#define LEAD_MIN_ROWS 16

/* The readings at each offset in one byte order, made when first needed. */
struct chart {
	const struct gzs_sample_rows *rows;
	bool big_endian;
	uint32_t field_cost;
	struct cell {
		uint32_t cost;
		uint8_t type;
		bool certain, idle, known;
	} (*cells)[WIDTH_CODES];
};

static struct cell cell_at(struct chart *chart, size_t offset, unsigned width_code)
{
	struct cell *cells = chart->cells[offset];
	if (cells[width_code].known)
		return cells[width_code];
	struct gzs_words words;
	gzs_words_gather(chart->rows, offset, chart->rows->stride, chart->big_endian, &words);
	for (unsigned code = 0; code <= width_code; code++) {
		/* Most often an f64 is certain, and its parts are never asked for. */
		if (cells[code].known || (code < width_code && width_code == WIDTH_CODES - 1))
			continue;
		struct gzs_reading reading = gzs_words_read(&words, 1U << code);
		cells[code] = (struct cell){reading.cost + chart->field_cost, (uint8_t)reading.type, reading.certain,
					    reading.idle, true};
	}
	return cells[width_code];
}

/* A division of the record: the width code of the field that ends at each boundary. */
struct division {
	uint32_t cost;
	uint8_t codes[GZS_FIELDS_MAX_STRIDE + 1];
};

/* The cheapest path from the record's start to its end. */
static void divide_freely(struct chart *chart, size_t lead, struct division *division)
{
	size_t stride = chart->rows->stride;
	uint32_t costs[GZS_FIELDS_MAX_STRIDE + 1];
	memset(costs, 0xff, (stride + 1) * sizeof costs[0]);
	costs[0] = 0;
	for (size_t at = 0; at < stride; at++)
		for (unsigned code = WIDTH_CODES; costs[at] != NO_COST && code-- > 0;) {
			size_t width = (size_t)1 << code;
			if (at + width > stride)
				continue;
			struct cell cell = cell_at(chart, lead + at, code);
			/* Of equal divisions, the one with aligned fields wins. */
			uint32_t cost = costs[at] + cell.cost + (at % width != 0);
			if (cost < costs[at + width]) {
				costs[at + width] = cost;
				division->codes[at + width] = (uint8_t)code;
			}
			if (cell.certain && width == 8)
				break;
		}
	division->cost = costs[stride];
}

/* Channels of one width are far more common than a mixture, so they may cost a little more. */
static void divide(struct chart *chart, size_t lead, struct division *division)
{
	divide_freely(chart, lead, division);
	size_t stride = chart->rows->stride;
	unsigned widths_used = 0;
	for (size_t end = stride; end > 0; end -= (size_t)1 << division->codes[end])
		widths_used |= 1U << division->codes[end];
	uint32_t limit = division->cost + division->cost / 32;
	for (unsigned code = 0; code < WIDTH_CODES && (widths_used & (widths_used - 1)); code++) {
		uint32_t cost = stride % (1U << code) ? NO_COST : 0;
		for (size_t at = 0; at < stride && cost <= limit; at += (size_t)1 << code)
			cost += cell_at(chart, lead + at, code).cost;
		if (cost <= limit) {
			limit = cost;
			memset(division->codes, (int)code, stride + 1);
		}
	}
}

/* What a few values cannot settle, a record's other fields of the same width do. */
struct votes {
	size_t reals, integers, without_sign;
};

static enum gzs_type settle_type(struct cell cell, struct votes votes, unsigned code)
{
	enum gzs_type real = GZS_F16 - 1 + code;
	if (code == 1)
		return votes.reals * 2 > votes.integers          ? real
		       : votes.without_sign * 4 > votes.integers ? GZS_U16
								 : GZS_I16;
	if (code == 0)
		return votes.without_sign * 2 >= votes.integers ? GZS_U8 : GZS_I8;
	if (cell.idle)
		return votes.reals || code == 3 ? real : GZS_I32;
	return cell.type == GZS_I32 && votes.without_sign * 4 > votes.integers ? GZS_U32 : cell.type;
}

static void make_layout(struct chart *chart, size_t lead, const struct division *division, struct gzs_fields *fields)
{
	uint8_t codes[GZS_FIELDS_MAX_STRIDE];
	struct votes votes[WIDTH_CODES] = {{0}};
	size_t count = 0;
	for (size_t end = chart->rows->stride; end > 0;) {
		unsigned code = codes[count++] = division->codes[end];
		end -= (size_t)1 << code;
		struct cell cell = cell_at(chart, lead + end, code);
		bool is_integer = !cell.idle && !gzs_type_is_float(cell.type);
		votes[code].reals += gzs_type_is_float(cell.type);
		votes[code].integers += is_integer;
		if (is_integer && code < 3) {
			struct gzs_words words;
			gzs_words_gather(chart->rows, lead + end, 0, chart->big_endian, &words);
			votes[code].without_sign += gzs_words_are_unsigned(&words, 1U << code);
		}
	}
	gzs_layout_reset(&fields->layout, GZS_LAYOUT_RECORDS);
	fields->lead_bytes = lead;
	fields->cost = division->cost;
	while (count-- > 0) {
		struct cell cell = cell_at(chart, lead + fields->layout.record_bytes, codes[count]);
		if (!gzs_layout_add(&fields->layout, settle_type(cell, votes[codes[count]], codes[count]),
				    chart->big_endian, 1)) {
			gzs_layout_reset(&fields->layout, GZS_LAYOUT_AUTO);
			return;
		}
	}
}

/* Floats, with or without a time before them, do not come about by a wrong lead or byte order. */
static bool is_evident(struct chart *chart, const struct gzs_fields *fields)
{
	const struct gzs_layout *layout = &fields->layout;
	if (layout->run_count != 1U + (layout->run_count && layout->runs[0].type == GZS_I64))
		return false;
	struct gzs_field last = gzs_layout_field(layout, layout->field_count - 1);
	return last.type == GZS_F64 && cell_at(chart, fields->lead_bytes + last.offset, 3).certain;
}

void gzs_fields_find(const struct gzs_sample *sample, size_t stride, struct gzs_fields *fields)
{
	struct gzs_sample_rows rows;
	gzs_sample_rows(sample, stride, &rows);
	size_t total = sample->bytes / stride,
	       leads = total < LEAD_MIN_ROWS ? 1 : GZS_MIN(stride, GZS_FIELDS_MAX_LEAD + 1);
	uint32_t field_cost = (uint32_t)(rows.count * GZS_BIT_COST / 2 + rows.count * COLUMN_COST / total);
	uint64_t best = UINT64_MAX;
	fields->rows = rows.count;
	struct cell cells[OFFSETS][WIDTH_CODES];
	for (unsigned big_endian = 0; big_endian <= (stride > 1); big_endian++) {
		struct chart chart = {&rows, big_endian, field_cost, cells};
		memset(cells, 0, (stride + leads) * sizeof cells[0]);
		for (size_t lead = 0; lead < leads; lead++) {
			struct division division;
			divide(&chart, lead, &division);
			/* The plain case is the likely one: another order, and still more a lead, must gain. */
			uint64_t score = division.cost + (big_endian ? rows.count * GZS_BIT_COST / 4 : 0) +
					 (lead ? rows.count * 2 * GZS_BIT_COST + division.cost / 16 : 0);
			if (score >= best)
				continue;
			best = score;
			make_layout(&chart, lead, &division, fields);
			if (is_evident(&chart, fields))
				return;
		}
	}
}

enum { LAG_RECORD, LAG_SHORTER, LAG_MIDDLE, LAGS };

bool gzs_fields_repeat(const struct gzs_sample *sample, const struct gzs_fields *fields, size_t shorter)
{
	const struct gzs_layout *layout = &fields->layout;
	size_t stride = layout->record_bytes, parts = stride / shorter, first_fields = 0;
	size_t lags[LAGS] = {stride, shorter, parts / 2 * shorter};
	struct gzs_sample_rows rows;
	gzs_sample_rows(sample, stride, &rows);
	uint64_t costs[LAGS] = {0}, first_cost = 0;
	for (size_t i = 0; i < layout->field_count; i++) {
		struct gzs_field field = gzs_layout_field(layout, i);
		struct gzs_reading reading = {field.type, 0, false, false};
		for (size_t lag = 0; lag < (parts > 3 ? LAGS : LAG_MIDDLE); lag++) {
			struct gzs_words words;
			gzs_words_gather(&rows, fields->lead_bytes + field.offset, lags[lag], field.big_endian, &words);
			if (lag == LAG_RECORD)
				reading = gzs_words_read(&words, gzs_type_width(field.type));
			costs[lag] += lag == LAG_RECORD ? reading.cost : gzs_words_cost(&words, reading);
		}
		if (reading.certain && shorter % gzs_type_width(field.type))
			return false;
		if (field.offset < shorter) {
			first_cost = costs[LAG_SHORTER];
			first_fields++;
		}
	}
	uint64_t bit = (uint64_t)rows.count * layout->field_count * GZS_BIT_COST, cost = costs[LAG_SHORTER];
	/* With few rows, the fixed cost of the columns that are saved counts too. */
	uint64_t saved = (uint64_t)rows.count * (layout->field_count - first_fields) * 2 * COLUMN_COST /
			 (sample->bytes / stride);
	if (cost <= costs[LAG_RECORD] + bit / 2 + saved)
		return true;
	/* A curve runs on from one record into the next, and strays further over half a record than over one step. */
	bool runs_on = first_cost * layout->field_count <= (cost + bit * 3 / 2) * first_fields;
	if (parts >= 20 && cost + bit * 3 / 2 <= costs[LAG_MIDDLE])
		return runs_on;
	return runs_on && cost + bit <= costs[LAG_MIDDLE] && cost <= costs[LAG_RECORD] + 3 * bit;
}
