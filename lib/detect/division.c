#include "detect/division.h"

#define WIDTH_CODES 4
/* Some field starts within the first 8 bytes. */
#define LEADS 8
#define NO_COST INT32_MAX
/* What a column costs before its first value. */
#define COLUMN_COST (32 * GZS_BIT_COST)
/* Fewer rows than this fit some division of the record by chance. */
#define LEAD_MIN_ROWS 16
#define PRICED_FIELDS 15

/* The ratings at each offset in one byte order, made when first needed. */
struct chart {
	const struct gzs_sample_rows *rows;
	bool big_endian;
	int32_t field_cost;
	size_t words_offset;
	struct gzs_words words;
	struct cell {
		int32_t score;
		uint8_t type;
		bool certain : 1, likely : 1, clock : 1, idle : 1, known : 1;
	} cells[GZS_DIVISION_MAX_STRIDE + LEADS][WIDTH_CODES];
};

static const struct gzs_words *words_at(struct chart *chart, size_t offset)
{
	if (chart->words_offset != offset)
		gzs_words_gather(chart->rows, offset, chart->rows->stride, chart->big_endian, &chart->words);
	chart->words_offset = offset;
	return &chart->words;
}

static struct cell cell_at(struct chart *chart, size_t offset, unsigned code)
{
	struct cell *cell = &chart->cells[offset][code];
	if (!cell->known) {
		struct gzs_field_cost v =
			gzs_field_cost_of(chart->rows->spots->kernels, words_at(chart, offset), 1U << code);
		*cell = (struct cell){v.cost + v.suspicion + chart->field_cost,
				      (uint8_t)v.type,
				      v.certain,
				      v.likely,
				      v.clock,
				      v.idle,
				      true};
	}
	return *cell;
}

/* A way through the record: the width code of the field that ends at each boundary. */
struct path {
	int32_t score;
	uint8_t codes[GZS_DIVISION_MAX_STRIDE + 1];
};

static void find_cheapest_path(struct chart *chart, size_t lead, bool aligned, struct path *path)
{
	size_t stride = chart->rows->stride;
	int32_t scores[GZS_DIVISION_MAX_STRIDE + 1], misaligned = (int32_t)chart->rows->count * GZS_BIT_COST / 2;
	for (size_t at = 0; at <= stride; at++)
		scores[at] = at ? NO_COST : 0;
	for (size_t at = 0; at < stride; at++)
		for (unsigned code = WIDTH_CODES; scores[at] != NO_COST && code-- > 0;) {
			size_t width = (size_t)1 << code;
			if (at + width > stride || (aligned && at % width))
				continue;
			struct cell cell = cell_at(chart, lead + at, code);
			int32_t score = scores[at] + cell.score + (at % width ? misaligned : 0);
			if (score < scores[at + width]) {
				scores[at + width] = score;
				path->codes[at + width] = (uint8_t)code;
			}
			if (cell.certain)
				break;
		}
	path->score = scores[stride];
}

/* Two f32 make an f64 that looks right, but the low half of a true f64 seldom looks like an f32. */
static bool is_whole_f64(struct chart *chart, size_t offset)
{
	struct cell whole = cell_at(chart, offset, WIDTH_CODES - 1);
	struct cell low = cell_at(chart, offset + (chart->big_endian ? 4 : 0), WIDTH_CODES - 2);
	return whole.type == GZS_F64 && whole.likely && low.type != GZS_F32 &&
	       low.score > 24 * GZS_BIT_COST * (int32_t)chart->rows->count;
}

/* Channels of one width are far more common than a mixture, so they may cost more, above all if floats. */
static void find_path(struct chart *chart, size_t lead, struct path *path)
{
	find_cheapest_path(chart, lead, false, path);
	size_t stride = chart->rows->stride;
	unsigned widths_used = 0;
	for (size_t end = stride; end > 0;) {
		unsigned code = path->codes[end];
		end -= (size_t)1 << code;
		widths_used |= 1U << code;
		if (code == WIDTH_CODES - 1 &&
		    (cell_at(chart, lead + end, code).certain || is_whole_f64(chart, lead + end)))
			return;
	}
	int32_t least = NO_COST;
	for (unsigned code = 0; code < WIDTH_CODES && (widths_used & (widths_used - 1)); code++) {
		int32_t score = stride % (1U << code) ? NO_COST : 0;
		bool likely = true;
		for (size_t at = 0; at < stride && score != NO_COST; at += (size_t)1 << code) {
			struct cell cell = cell_at(chart, lead + at, code);
			score += cell.score;
			likely &= cell.likely && !cell.clock;
		}
		if (score < least && score <= path->score + GZS_MAX(path->score, 0) / (likely ? 6 : 32)) {
			least = score;
			memset(path->codes, (int)code, stride + 1);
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

static void make_division(struct chart *chart, size_t lead, const struct path *path, struct gzs_division *division)
{
	uint8_t codes[GZS_DIVISION_MAX_STRIDE];
	struct votes votes[WIDTH_CODES] = {{0}};
	size_t count = 0;
	for (size_t end = chart->rows->stride; end > 0;) {
		unsigned code = codes[count++] = path->codes[end];
		end -= (size_t)1 << code;
		struct cell cell = cell_at(chart, lead + end, code);
		bool is_integer = !cell.idle && !gzs_type_is_float(cell.type);
		votes[code].reals += gzs_type_is_float(cell.type);
		votes[code].integers += is_integer;
		if (is_integer && code < 3)
			votes[code].without_sign += gzs_words_are_unsigned(words_at(chart, lead + end), 1U << code);
	}
	struct gzs_layout *layout = &division->layout;
	gzs_layout_reset(layout, GZS_LAYOUT_RECORDS);
	division->lead_bytes = lead;
	division->clock = count;
	division->familiar = true;
	while (count-- > 0) {
		struct cell cell = cell_at(chart, lead + layout->record_bytes, codes[count]);
		division->familiar &= cell.clock || cell.idle || cell.type >= GZS_F32;
		division->clock = cell.clock ? GZS_MIN(division->clock, layout->field_count) : division->clock;
		enum gzs_type type = settle_type(cell, votes[codes[count]], codes[count]);
		if (!gzs_layout_add(layout, type, chart->big_endian, 1)) {
			gzs_layout_reset(layout, GZS_LAYOUT_AUTO);
			return;
		}
	}
}

static void start_chart(struct chart *chart, bool big_endian)
{
	chart->big_endian = big_endian;
	chart->words_offset = SIZE_MAX;
	memset(chart->cells, 0, (chart->rows->stride + LEADS) * sizeof chart->cells[0]);
}

/*
 * Floats and clocks do not come about by a wrong lead or byte order. Zeros say nothing, unless they are all there is.
 */
static bool is_likely(struct chart *chart, size_t lead, const struct path *path)
{
	size_t idle_bytes = 0;
	for (size_t end = chart->rows->stride; end > 0;) {
		unsigned code = path->codes[end];
		end -= (size_t)1 << code;
		struct cell cell = cell_at(chart, lead + end, code);
		if (!cell.idle && !cell.likely)
			return false;
		idle_bytes += (size_t)cell.idle << code;
	}
	return idle_bytes == 0 || idle_bytes == chart->rows->stride;
}

/* Aligned fields from the first byte on, which if they are likely end the search early. */
static bool try_usual(struct chart *chart, struct gzs_division *division)
{
	struct path path;
	if ((chart->rows->stride | chart->rows->spots->bytes) % 4 || chart->rows->count < LEAD_MIN_ROWS)
		return false;
	find_cheapest_path(chart, 0, true, &path);
	if (!is_likely(chart, 0, &path))
		return false;
	division->score = path.score;
	make_division(chart, 0, &path, division);
	return true;
}

/* The plain case is the usual one: another byte order must gain, and so must a lead that nothing else speaks for. */
static int32_t handicap(struct chart *chart, size_t lead, const struct path *path)
{
	int32_t bit = (int32_t)chart->rows->count * GZS_BIT_COST, order = chart->big_endian ? bit / 4 : 0;
	if (lead == 0 || lead == chart->rows->spots->bytes % chart->rows->stride % LEADS)
		return order;
	return order + (is_likely(chart, lead, path) ? bit / 2 : 2 * bit + GZS_MAX(path->score, 0) / 32);
}

/* Improves on the score in `division`. */
static void try_leads(struct chart *chart, struct gzs_division *division)
{
	size_t stride = chart->rows->stride;
	size_t leads = chart->rows->spots->bytes / stride < LEAD_MIN_ROWS ? 1 : GZS_MIN(stride, LEADS);
	for (size_t lead = 0; lead < leads; lead++) {
		struct path path;
		find_path(chart, lead, &path);
		int32_t score = path.score + handicap(chart, lead, &path);
		if (score < division->score) {
			division->score = score;
			make_division(chart, lead, &path, division);
		}
	}
}

void gzs_division_find(const struct gzs_spots *spots, size_t stride, struct gzs_division *division)
{
	struct gzs_sample_rows rows;
	gzs_sample_rows(spots, stride, &rows);
	struct chart chart;
	chart.rows = &rows;
	chart.field_cost =
		(int32_t)(rows.count * GZS_BIT_COST / 2 + rows.count * COLUMN_COST / (spots->bytes / stride));
	division->score = NO_COST;
	start_chart(&chart, false);
	if (!try_usual(&chart, division)) {
		try_leads(&chart, division);
		start_chart(&chart, true);
		try_leads(&chart, division);
	}
	if (division->layout.kind != GZS_LAYOUT_RECORDS) {
		division->cost = division->score = NO_COST;
		return;
	}
	int64_t bytes = (int64_t)(rows.count * stride);
	division->cost = gzs_division_price(&rows, &division->layout, division->lead_bytes, stride).cost * 8 / bytes;
	division->score = division->score * 8 / bytes;
}

struct gzs_price gzs_division_price(const struct gzs_sample_rows *rows, const struct gzs_layout *layout,
				    size_t lead_bytes, size_t lag)
{
	struct gzs_price price = {0};
	int64_t record_cost = 0;
	price.records = GZS_MIN(rows->stride / layout->record_bytes, 1 + PRICED_FIELDS / layout->field_count);
	for (size_t at = 0, index = 0; index < price.records * layout->field_count; index++) {
		struct gzs_field field = gzs_layout_field(layout, index % layout->field_count);
		struct gzs_words words;
		gzs_words_gather(rows, lead_bytes + at, lag, field.big_endian, &words);
		struct gzs_field_cost rating = gzs_field_cost_of(rows->spots->kernels, &words, gzs_field_bytes(field));
		price.cost += rating.cost;
		record_cost = (index % layout->field_count ? record_cost : 0) + rating.cost;
		price.dearest = GZS_MAX(price.dearest, record_cost);
		price.misfits += !rating.idle && (rating.type >= GZS_F32) != (field.type >= GZS_F32);
		at += gzs_field_bytes(field);
	}
	return price;
}

bool gzs_division_holds(const struct gzs_spots *spots, const struct gzs_layout *layout, size_t lead_bytes,
			size_t longer)
{
	struct gzs_sample_rows rows;
	gzs_sample_rows(spots, longer, &rows);
	size_t stride = layout->record_bytes, parts = longer / stride;
	struct gzs_price near = gzs_division_price(&rows, layout, lead_bytes, stride);
	size_t values = rows.count * near.records * layout->field_count;
	int64_t far = gzs_division_price(&rows, layout, lead_bytes, longer).cost, bit = (int64_t)values * GZS_BIT_COST;
	/* Chance moves a sum of n costs by some bits times the root of n. More columns also have more fixed costs. */
	int64_t chance = (int64_t)(4 * GZS_BIT_COST) << gzs_bit_length(values) / 2;
	int64_t saved = (int64_t)((uint64_t)(values - values / parts) * 2 * COLUMN_COST / (spots->bytes / longer));
	/* Channels taken for one series lose less than one series taken for channels. */
	if (near.cost <= far + far / 16 + bit / 4 + chance + saved)
		return true;
	/*
	 * A curve has no seam, as between channels or records, and strays further over half a season than over a step.
	 */
	bool is_bytes = stride > 1 && layout->field_count == stride;
	if (parts < 8 || is_bytes || near.dearest * (int64_t)near.records > near.cost + bit * 2)
		return false;
	int64_t middle = gzs_division_price(&rows, layout, lead_bytes, parts / 2 * stride).cost;
	return near.cost <= far + 3 * bit ? near.cost + bit <= middle : parts >= 20 && near.cost + 3 * bit <= middle;
}
