#include "detect/detect.h"

#include "detect/period.h"
#include "detect/review.h"

/* A row of this many elements or fewer is taken for channels without a look. */
#define FEW_CHANNELS 64
#define SHORT_MAX_STRIDE 64
#define HEADER_MAX_BYTES 4096
/* Of the 64 bits in 8 bytes. */
#define SLIGHT_BITS 24
#define ALIGNMENT_BITS 12
#define NOISE_BITS 63

/* So few bytes are likely whole records, and every size can be tried. */
static void find_short(const struct gzs_spots *spots, struct gzs_division *best)
{
	gzs_division_find(spots, 1, best);
	for (size_t stride = 2; stride <= spots->bytes && stride <= SHORT_MAX_STRIDE; stride++) {
		bool is_whole = spots->bytes % stride == 0;
		if (!is_whole && (16 % stride || spots->bytes < 4 * stride))
			continue;
		struct gzs_division division;
		gzs_division_find(spots, stride, &division);
		division.score += is_whole ? 0 : division.cost / 8;
		if (division.score < best->score)
			*best = division;
	}
}

/* Sets `part` to the fields of the first `bytes`. False unless the rest of the record repeats their widths. */
static bool take_part(const struct gzs_layout *layout, size_t bytes, struct gzs_layout *part)
{
	gzs_layout_reset(part, GZS_LAYOUT_RECORDS);
	for (size_t i = 0; i < layout->field_count; i++) {
		struct gzs_field field = gzs_layout_field(layout, i);
		if (field.offset < bytes)
			gzs_layout_add(part, field.type, field.big_endian, 1);
		else if (gzs_type_width(field.type) !=
			 gzs_type_width(gzs_layout_field(part, i % part->field_count).type))
			return false;
	}
	return part->record_bytes == bytes;
}

/* A record of 1, 2, 4 or 8 bytes. Widths compete on the same 8 bytes, which the narrower ones then repeat. */
static void find_word(const struct gzs_spots *spots, struct gzs_division *division)
{
	gzs_division_find(spots, 8, division);
	for (size_t bytes = 1; bytes < 8; bytes *= 2) {
		struct gzs_layout part;
		if (take_part(&division->layout, bytes, &part) &&
		    gzs_division_holds(spots, &part, division->lead_bytes, 8)) {
			struct gzs_sample_rows rows;
			gzs_sample_rows(spots, 8, &rows);
			division->cost = gzs_division_price(&rows, &part, division->lead_bytes, bytes).cost /
					 (int64_t)rows.count;
			division->layout = part;
			division->lead_bytes %= bytes;
			return;
		}
	}
}

/* Whether `division` explains each of the periods that its size divides. */
static bool explains(const struct gzs_spots *spots, const struct gzs_division *division, const size_t *periods,
		     size_t count)
{
	const struct gzs_layout *layout = &division->layout;
	bool holds = layout->kind == GZS_LAYOUT_RECORDS;
	for (size_t i = 0; holds && i < count; i++)
		holds = periods[i] % layout->record_bytes ||
			gzs_division_holds(spots, layout, division->lead_bytes, periods[i]);
	return holds;
}

/* Bytes are most alike at some multiple of the record's size, so the shortest record that explains that is taken. */
static void find_long(struct gzs_work *work, const struct gzs_spots *spots, struct gzs_division *best)
{
	size_t periods[GZS_PERIODS_MAX], count = gzs_periods_find(spots, periods), known = 0;
	struct gzs_division division;
	/* A time and its values are the usual record, and no shorter one is made of both. */
	if (count && periods[0] <= SHORT_MAX_STRIDE) {
		gzs_division_find(spots, periods[known++], &division);
		const struct gzs_layout *layout = &division.layout;
		bool is_usual = division.familiar && layout->run_count == 2 && layout->runs[0].count == 1 &&
				division.clock == 0;
		if (is_usual && explains(spots, &division, periods + 1, count - 1)) {
			*best = division;
			return;
		}
	}
	find_word(spots, best);
	bool divides = count == 0 || periods[count - 1] % best->layout.record_bytes == 0;
	if (divides ? explains(spots, best, periods, count) : best->familiar && periods[count - 1] < 8)
		return;
	for (size_t i = 0; i < count; i++) {
		if (i >= known)
			gzs_division_find(spots, periods[i], &division);
		/* A part of the record that is nonsense costs the same at any distance, and so would explain it. */
		if (i + 1 < count && division.cost > best->cost + best->cost / 4)
			continue;
		if (!work->compatible && division.layout.kind == GZS_LAYOUT_RECORDS)
			gzs_review_packed(spots, &division);
		if (explains(spots, &division, periods + i + 1, count - i - 1)) {
			if (!divides && division.score >= best->score - best->cost / 8)
				return;
			gzs_review_tone(spots, &division);
			if (spots->thorough)
				gzs_review_repeats(work, spots, best, &division);
			*best = division;
			return;
		}
	}
}

/* Makes records start with field `first`, unless that takes too many runs. */
static bool rotate(struct gzs_division *division, size_t first)
{
	const struct gzs_layout *layout = &division->layout;
	size_t count = layout->field_count;
	struct gzs_layout turned = {0};
	for (size_t i = 0; i < count; i++) {
		struct gzs_field field = gzs_layout_field(layout, (first + i) % count);
		if (!gzs_layout_add_field(&turned, field, 1))
			return false;
	}
	division->lead_bytes = (division->lead_bytes + gzs_layout_field(layout, first).offset) % layout->record_bytes;
	if (division->clock < count)
		division->clock = (division->clock + count - first) % count;
	division->layout = turned;
	return true;
}

/* Fields may align better after a lead, but if one starts with the data, that is no sign of a header. */
static void drop_needless_lead(struct gzs_division *division)
{
	const struct gzs_layout *layout = &division->layout;
	for (size_t i = 1; i < layout->field_count && division->lead_bytes; i++)
		if (division->lead_bytes + gzs_layout_field(layout, i).offset == layout->record_bytes)
			rotate(division, i);
}

/*
 * Where there is a sign of a header, records are taken to start with their clock, and the header to last until that
 * has the size that it has later on. Without such a sign, an odd first row stays a row.
 */
static void find_header(const uint8_t *data, size_t bytes, bool is_all, struct gzs_division *division)
{
	struct gzs_field field = gzs_layout_field(&division->layout, division->clock);
	size_t stride = division->layout.record_bytes, start = (division->lead_bytes + field.offset) % stride;
	bool has_text = true;
	for (size_t i = 0; i < 8; i++)
		has_text &= data[i] >= ' ' && data[i] <= '~';
	bool size_agrees = is_all && start > 0 && bytes % stride == start;
	if (!has_text && !division->lead_bytes && !size_agrees)
		return;
	field.offset = 0;
	uint64_t later = gzs_field_load(field, data + start + (bytes - start) / stride / 2 * stride);
	if (!rotate(division, division->clock))
		return;
	/* Only a count from 1970 keeps its size. */
	for (size_t at = start; later >> 28 && at < GZS_MIN(bytes / 2, HEADER_MAX_BYTES); at += stride) {
		uint64_t time = gzs_field_load(field, data + at);
		if (time - (later - later / 32) <= later / 16) {
			division->lead_bytes = at;
			return;
		}
	}
}

/* Unless they are small, numbers cost far more when they are read one byte off. Code and tables of offsets do not. */
static bool is_doubtful(const struct gzs_spots *spots, const struct gzs_division *division)
{
	const struct gzs_layout *layout = &division->layout;
	bool is_odd = layout->run_count > 4;
	for (size_t i = 0; i < layout->run_count; i++)
		is_odd |= gzs_type_width(layout->runs[i].type) == 1;
	if (division->familiar || is_odd || division->cost < SLIGHT_BITS * GZS_BIT_COST)
		return is_odd;
	struct gzs_sample_rows rows;
	size_t stride = layout->record_bytes, row_bytes = 8 % stride || spots->bytes < 8 ? stride : 8;
	gzs_sample_rows(spots, row_bytes, &rows);
	int64_t shifted = gzs_division_price(&rows, layout, division->lead_bytes + 1, stride).cost;
	return shifted * 8 / (int64_t)(rows.count * row_bytes) < division->cost + ALIGNMENT_BITS * GZS_BIT_COST;
}

void gzs_detect_records(struct gzs_work *work, const uint8_t *data, size_t bytes, bool thorough, bool is_all,
			struct gzs_guess *guess)
{
	struct gzs_spots spots;
	struct gzs_division division;
	gzs_spots_init(&spots, data, bytes, work->kernels, thorough);
	if (bytes < GZS_SAMPLE_SHORT_BYTES)
		find_short(&spots, &division);
	else
		find_long(work, &spots, &division);
	const struct gzs_layout *layout = &division.layout;
	unsigned bits = (unsigned)(division.cost / GZS_BIT_COST);
	bool doubtful = is_doubtful(&spots, &division);
	drop_needless_lead(&division);
	if (division.clock < layout->field_count && bytes >= GZS_SAMPLE_SHORT_BYTES)
		find_header(data, bytes, is_all, &division);
	*guess = (struct gzs_guess){*layout, division.lead_bytes, doubtful, bits};
	if (bits >= NOISE_BITS && !division.familiar)
		*guess = (struct gzs_guess){.layout.kind = GZS_LAYOUT_BYTES, .doubtful = true, .bits = 64};
}

void gzs_detect_array(const struct gzs_work *work, const struct gzs_npy *npy, const uint8_t *data, size_t bytes,
		      struct gzs_layout *layout)
{
	*layout = npy->element;
	struct gzs_layout row;
	if (!gzs_npy_row(npy, &row) || row.field_count == layout->field_count)
		return;
	if (row.field_count > FEW_CHANNELS || npy->array_bytes / row.record_bytes < row.field_count) {
		if (bytes / row.record_bytes < 16)
			return;
		struct gzs_spots spots;
		gzs_spots_init(&spots, data, bytes, work->kernels, false);
		if (gzs_division_holds(&spots, layout, 0, row.record_bytes))
			return;
	}
	*layout = row;
}
