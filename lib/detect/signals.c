/*
 * The spans of data records that hold a run of each signal. Signals of one rate become the fields of one inner block.
 */
#include "detect/structure.h"

/* Track 0 has the header, annotations, and any record that the block holds only in part. */
static enum gzs_status assign_tracks(struct gzs_work *work, const struct gzs_block_plan *plan,
				     struct gzs_structure *structure, uint32_t *tracks)
{
	const struct gzs_signals *signals = &plan->signals;
	gzs_structure_add_part(structure, (struct gzs_part){.track_count = 1, .coding = GZS_PART_BYTES});
	for (size_t first = 0; first < signals->count; first++) {
		if (tracks[first] || signals->is_text[first])
			continue;
		struct gzs_layout *layout = gzs_arena_take_zeroed(&work->arena, 1, sizeof *layout);
		if (!layout)
			return GZS_NO_MEMORY;
		size_t count = 0;
		for (size_t i = first; i < signals->count; i++)
			if (signals->samples[i] == signals->samples[first] && !signals->is_text[i])
				tracks[i] = (uint32_t)(structure->map.track_count + count++);
		gzs_layout_add_field(layout, gzs_layout_field(&plan->layout, 0), count);
		gzs_structure_add_part(
			structure,
			(struct gzs_part){.track_count = count, .coding = GZS_PART_PLANES, .layout = layout});
	}
	return GZS_OK;
}

enum gzs_status gzs_find_signals(struct gzs_work *work, const struct gzs_block_plan *plan, const uint8_t *raw,
				 struct gzs_structure *structure)
{
	(void)raw;
	const struct gzs_signals *signals = &plan->signals;
	size_t records = (plan->bytes - plan->lead_bytes) / signals->record_bytes;
	if (!records)
		return GZS_OK;
	uint32_t tracks[GZS_SIGNALS_MAX] = {0};
	GZS_TRY(gzs_structure_init(work, records * signals->count + 2, signals->count + 1, structure));
	GZS_TRY(assign_tracks(work, plan, structure, tracks));
	gzs_structure_add_span(structure, 0, plan->lead_bytes);
	for (size_t record = 0; record < records; record++)
		for (size_t i = 0; i < signals->count; i++)
			gzs_structure_add_span(structure, tracks[i], signals->samples[i] * plan->layout.record_bytes);
	gzs_structure_add_span(structure, 0, (plan->bytes - plan->lead_bytes) % signals->record_bytes);
	return GZS_OK;
}
