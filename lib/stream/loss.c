#include "stream/loss.h"

#include <inttypes.h>

void gzs_loss_add_damage(struct gzs_loss *loss, const struct gzs_fault_record *fault, const struct gzs_frame *block)
{
	if (loss->pending)
		return;
	loss->pending = true;
	loss->damaged = block ? *block : (struct gzs_frame){.kind = GZS_FRAME_NONE};
	gzs_fault_copy(&loss->fault, fault);
}

static bool has_times(const struct gzs_frame *frame)
{
	return frame->block.flags & GZS_TIME_MASK;
}

static void append_time(struct gzs_fault_record *fault, const char *lead, const struct gzs_frame *frame, int64_t time)
{
	unsigned kind = frame->block.flags & GZS_TIME_MASK;
	char text[GZS_TIME_MAX_BYTES + 1];
	if (kind != GZS_TIME_NUMBER && gzs_instant_print((struct gzs_instant){.seconds = time}, text))
		gzs_fault_append(fault, "%s%s%s", lead, text, kind == GZS_TIME_GUESSED ? " (a guess)" : "");
	else
		gzs_fault_append(fault, "%s%" PRId64, lead, time);
}

/* Exact where the one lost block kept its head. Otherwise its neighbours bound it, if the times run in order. */
static void append_times(struct gzs_loss *loss, const struct gzs_frame *next)
{
	struct gzs_fault_record *fault = &loss->fault;
	const struct gzs_frame *before = &loss->good;
	const struct gzs_frame *damaged = &loss->damaged;
	if (has_times(damaged) && damaged->block.raw_bytes == fault->detail.lost_bytes) {
		append_time(fault, ", times ", damaged, damaged->block.time_min);
		append_time(fault, " to ", damaged, damaged->block.time_max);
	} else if (has_times(before) && has_times(next)) {
		bool descending = next->block.time_max < before->block.time_min;
		append_time(fault, ", times between ", before,
			    descending ? before->block.time_min : before->block.time_max);
		append_time(fault, " and ", next, descending ? next->block.time_max : next->block.time_min);
	} else if (has_times(before) || has_times(next)) {
		const struct gzs_frame *known = has_times(before) ? before : next;
		append_time(fault, known == before ? ", after times " : ", before times ", known,
			    known->block.time_min);
		append_time(fault, " to ", known, known->block.time_max);
	}
}

static void append_range(struct gzs_fault_record *fault, struct gzs_position from, struct gzs_position to)
{
	gzs_fault_append(fault, "bytes %" PRIu64 "-%" PRIu64, from.bytes, to.bytes - 1);
	if (to.rows > from.rows)
		gzs_fault_append(fault, ", rows %" PRIu64 "-%" PRIu64, from.rows + 1, to.rows);
}

/* No later frame of the stream says how long it was. */
static void account_for_tail(struct gzs_loss *loss, struct gzs_position from, const struct gzs_frame *next)
{
	struct gzs_fault_record *fault = &loss->fault;
	fault->detail.lost_bytes = fault->detail.lost_rows = GZS_UNKNOWN;
	gzs_fault_append(fault, "; lost any bytes from %" PRIu64, from.bytes);
	if (from.rows)
		gzs_fault_append(fault, ", rows from %" PRIu64, from.rows + 1);
	append_times(loss, &(struct gzs_frame){.kind = GZS_FRAME_NONE});
	if (next->position.bytes) {
		gzs_fault_append(fault, "; and of the next stream ");
		append_range(fault, (struct gzs_position){0}, next->position);
	}
}

static void account(struct gzs_loss *loss, const struct gzs_frame *next, uint64_t offset)
{
	struct gzs_fault_record *fault = &loss->fault;
	bool was_inside = loss->good.kind == GZS_FRAME_HEADER || loss->good.kind == GZS_FRAME_BLOCK;
	bool is_inside = next->kind == GZS_FRAME_BLOCK || next->kind == GZS_FRAME_END;
	struct gzs_position from = was_inside ? gzs_frame_position_after(&loss->good) : (struct gzs_position){0};
	struct gzs_position to = next->position;
	fault->detail.lost_offset = from.bytes;
	fault->detail.lost_row = from.rows;
	/* A writer that is killed between two frames has lost nothing that it wrote. */
	bool is_clean_cut = fault->detail.status == GZS_TRUNCATED && offset == fault->detail.offset;
	loss->is_real = !is_clean_cut && !(is_inside && to.bytes == from.bytes);
	if (is_inside && to.bytes > from.bytes && to.rows >= from.rows) {
		fault->detail.lost_bytes = to.bytes - from.bytes;
		fault->detail.lost_rows = to.rows - from.rows;
		gzs_fault_append(fault, "; lost ");
		append_range(fault, from, to);
		append_times(loss, next);
	} else if (is_inside && to.bytes == from.bytes) {
		gzs_fault_append(fault, "; no data lost");
	} else if (is_inside && offset == fault->detail.offset) {
		gzs_fault_append(fault, "; the data goes back from byte %" PRIu64 " to %" PRIu64, from.bytes, to.bytes);
	} else if (was_inside) {
		account_for_tail(loss, from, next);
	} else if (offset > fault->detail.offset) {
		fault->detail.lost_bytes = fault->detail.lost_rows = GZS_UNKNOWN;
		gzs_fault_append(fault, "; skipped %" PRIu64 " bytes of input", offset - fault->detail.offset);
	}
}

const struct gzs_fault_record *gzs_loss_add_good(struct gzs_loss *loss, const struct gzs_frame *frame, uint64_t offset)
{
	bool pending = loss->pending;
	if (pending)
		account(loss, frame, offset);
	loss->pending = false;
	loss->good = *frame;
	return pending ? &loss->fault : NULL;
}
