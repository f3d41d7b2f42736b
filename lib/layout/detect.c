#include "layout/detect.h"

#include "layout/fields.h"
#include "layout/period.h"

#define TEXTURE_PIECES 8
#define TEXTURE_PIECE_BYTES 128
/* A row of this many elements or fewer is taken for channels without a look. */
#define FEW_CHANNELS 64
#define PROBE_BYTES GZS_CHANGE_MIN_BYTES
#define CHANGE_STEP_BYTES 512

struct census {
	size_t bytes, zeros, controls, high, spaces;
};

static void count_bytes(const uint8_t *data, size_t bytes, struct census *census)
{
	uint8_t zeros = 0, controls = 0, high = 0, spaces = 0;
	for (size_t i = 0; i < bytes; i++) {
		uint8_t byte = data[i];
		uint8_t is_space = (byte == ' ') | (byte == '\t') | (byte == '\n') | (byte == '\r');
		zeros = (uint8_t)(zeros + (byte == 0));
		spaces += is_space;
		controls = (uint8_t)(controls + ((byte < ' ') & !is_space & (byte != '\033')));
		high += byte >> 7;
	}
	*census = (struct census){census->bytes + bytes, census->zeros + zeros, census->controls + controls,
				  census->high + high, census->spaces + spaces};
}

enum gzs_texture gzs_detect_texture(const uint8_t *data, size_t bytes)
{
	struct census census = {0};
	size_t step = GZS_MAX(bytes / TEXTURE_PIECES, TEXTURE_PIECE_BYTES);
	for (size_t at = 0; at < bytes; at += step)
		count_bytes(data + at, GZS_MIN(bytes - at, TEXTURE_PIECE_BYTES), &census);
	if (census.controls * 64 <= census.bytes)
		return census.high * 4 < census.bytes && census.spaces ? GZS_TEXTURE_TEXT : GZS_TEXTURE_MIXED;
	bool has_mark = bytes >= 2 && (gzs_load_le16(data) == 0xfeff || gzs_load_le16(data) == 0xfffe);
	bool is_wide_ascii = (census.controls - census.zeros + census.high) * 32 <= census.bytes &&
			     census.zeros * 2 <= census.bytes + TEXTURE_PIECES && census.zeros * 3 >= census.bytes;
	return has_mark || is_wide_ascii ? GZS_TEXTURE_MIXED : GZS_TEXTURE_BINARY;
}

/* The cost of 8 bytes of input, which compares across record sizes. */
static uint64_t word_cost(const struct gzs_fields *fields)
{
	uint64_t bytes = (uint64_t)fields->rows * fields->layout.record_bytes;
	return bytes ? fields->cost * 8 / bytes : UINT64_MAX;
}

/* So few bytes have no period to show, but they are likely whole records, and every size can be tried. */
static void find_short(const struct gzs_sample *sample, struct gzs_fields *best)
{
	gzs_fields_find(sample, 1, best);
	for (size_t stride = 2; stride <= sample->bytes && stride <= 64; stride++) {
		bool is_whole = sample->bytes % stride == 0;
		if (!is_whole && (16 % stride || sample->bytes < 4 * stride))
			continue;
		struct gzs_fields fields;
		gzs_fields_find(sample, stride, &fields);
		if (word_cost(&fields) + (is_whole ? 0 : word_cost(&fields) / 8) < word_cost(best))
			*best = fields;
	}
}

static void find_long(const struct gzs_sample *sample, struct gzs_fields *fields)
{
	size_t stride = gzs_period_find(sample);
	gzs_fields_find(sample, stride, fields);
	for (size_t shorter = 1; shorter <= fields->layout.record_bytes / 2; shorter++)
		if (stride % shorter == 0 && gzs_fields_repeat(sample, fields, shorter)) {
			gzs_fields_find(sample, shorter, fields);
			return;
		}
}

void gzs_detect_records(const struct gzs_work *work, const uint8_t *data, size_t bytes, bool thorough,
			struct gzs_guess *guess)
{
	struct gzs_sample sample;
	struct gzs_fields fields;
	gzs_sample_init(&sample, data, bytes, work->avx2, thorough);
	if (bytes < GZS_PERIOD_MIN_BYTES)
		find_short(&sample, &fields);
	else
		find_long(&sample, &fields);
	uint64_t bits = word_cost(&fields) / GZS_BIT_COST;
	*guess = (struct gzs_guess){fields.layout, fields.lead_bytes, bits > 52 || fields.layout.run_count > 4};
	for (size_t i = 0; i < fields.layout.run_count; i++)
		guess->doubtful |= gzs_type_width(fields.layout.runs[i].type) == 1;
	if (bits >= 63)
		*guess = (struct gzs_guess){.layout.kind = GZS_LAYOUT_BYTES};
}

void gzs_detect_array(const struct gzs_work *work, const struct gzs_npy *npy, const uint8_t *data, size_t bytes,
		      struct gzs_layout *layout)
{
	*layout = npy->element;
	struct gzs_fields row = {.layout = npy->element};
	struct gzs_field_run run = layout->runs[0];
	if (npy->row_elements < 2 || npy->row_elements > GZS_LAYOUT_MAX_FIELDS || layout->run_count > 1 ||
	    !gzs_layout_add(&row.layout, run.type, run.big_endian, (size_t)(npy->row_elements - 1) * run.count))
		return;
	uint64_t rows = npy->array_bytes / row.layout.record_bytes;
	if (row.layout.field_count > FEW_CHANNELS || rows < row.layout.field_count) {
		if (bytes / row.layout.record_bytes < 16)
			return;
		struct gzs_sample sample;
		gzs_sample_init(&sample, data, bytes, work->avx2, false);
		if (gzs_fields_repeat(&sample, &row, layout->record_bytes))
			return;
	}
	*layout = row.layout;
}

/* Kinds of content, coarse enough that one series stays in one. Still bytes could be any kind. */
enum { KIND_ANY = 0, KIND_TEXT = 1, KIND_NOISE = 2, KIND_OF_TYPE = 4 };

static unsigned probe(const struct gzs_work *work, const uint8_t *data, size_t bytes)
{
	if (gzs_detect_texture(data, bytes) == GZS_TEXTURE_TEXT)
		return KIND_TEXT;
	struct gzs_sample sample;
	gzs_sample_init(&sample, data, bytes, work->avx2, false);
	struct gzs_fields fields;
	find_long(&sample, &fields);
	uint64_t bits = word_cost(&fields) / GZS_BIT_COST;
	if (bits >= 63)
		return KIND_NOISE;
	unsigned kind = 0;
	for (size_t i = 0; i < fields.layout.run_count; i++) {
		unsigned type = fields.layout.runs[i].type;
		kind |= (unsigned)KIND_OF_TYPE << (type >= GZS_F32 ? type : type % 4);
	}
	/* A mixture of many types is more often a misreading than a change. */
	return bits < 8 || bits > 52 || fields.layout.run_count > 2 ? KIND_ANY : kind;
}

size_t gzs_detect_change(const struct gzs_work *work, const uint8_t *data, size_t bytes, size_t probes)
{
	if (bytes < 8 * PROBE_BYTES)
		return bytes;
	/* Probes start on multiples of their size, so that they all see fields at the same alignment. */
	size_t last = bytes / PROBE_BYTES - 1, same = 0, other = 0;
	unsigned kind = probe(work, data, PROBE_BYTES), next = KIND_ANY;
	for (size_t i = 1; i <= probes && !other; i++) {
		size_t at = last * i / probes * PROBE_BYTES;
		next = probe(work, data + at, PROBE_BYTES);
		kind = kind ? kind : next;
		if (next == kind)
			same = at;
		else if (next && probe(work, data + at - PROBE_BYTES, PROBE_BYTES) == next)
			other = at - PROBE_BYTES;
	}
	if (other <= same)
		return bytes;
	while (other - same > CHANGE_STEP_BYTES) {
		size_t middle = (same + other) / 2 / CHANGE_STEP_BYTES * CHANGE_STEP_BYTES;
		if (probe(work, data + middle, 4 * CHANGE_STEP_BYTES) == next)
			other = middle;
		else
			same = middle;
	}
	return other < PROBE_BYTES ? bytes : other + CHANGE_STEP_BYTES;
}
