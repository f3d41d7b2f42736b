#include "detect/change.h"

#include "detect/detect.h"
#include "detect/division.h"
#include "detect/is_text.h"

#define PROBE_BYTES GZS_CHANGE_MIN_BYTES
#define PROBE_GAP_BYTES ((size_t)256 << 10)
#define STEP_BYTES 256
/* In bits for 8 bytes. A layout that suits no more costs over twice the raw size, so that any other is cheaper. */
#define MISFIT_BITS 160
#define STILL_BITS 2

struct input {
	struct gzs_work *work;
	const uint8_t *data;
};

/* What the probe at `at` holds. Its lead counts from the start of the input. */
static void identify(struct input input, size_t at, struct gzs_guess *content)
{
	*content = (struct gzs_guess){.layout.kind = GZS_LAYOUT_TEXT};
	if (gzs_is_text(input.data + at, PROBE_BYTES) != GZS_IS_TEXT)
		gzs_detect_records(input.work, input.data + at, PROBE_BYTES, false, false, content);
	content->lead_bytes += at;
}

/* The bits that 8 of the bytes at `at` cost if they are taken for more of `content`. */
static unsigned price(struct input input, size_t at, size_t bytes, const struct gzs_guess *content)
{
	const struct gzs_layout *layout = &content->layout;
	bool is_text = gzs_is_text(input.data + at, bytes) == GZS_IS_TEXT;
	if (is_text != (layout->kind == GZS_LAYOUT_TEXT))
		return MISFIT_BITS;
	if (layout->kind != GZS_LAYOUT_RECORDS)
		return content->bits;
	size_t stride = layout->record_bytes, lead = (content->lead_bytes % stride + stride - at % stride) % stride;
	struct gzs_spots spots;
	struct gzs_sample_rows rows;
	gzs_spots_init(&spots, input.data + at + lead, bytes - lead, input.work->kernels, false);
	gzs_sample_rows(&spots, stride, &rows);
	struct gzs_price found = gzs_division_price(&rows, layout, 0, stride);
	if (found.misfits * 2 >= layout->field_count)
		return MISFIT_BITS;
	return (unsigned)((uint64_t)found.cost * 8 / (rows.count * stride * GZS_BIT_COST));
}

static bool is_trusted(const struct gzs_guess *content)
{
	return content->layout.kind == GZS_LAYOUT_RECORDS && !content->doubtful;
}

static bool prefers(struct input input, size_t at, size_t bytes, const struct gzs_guess *next,
		    const struct gzs_guess *first)
{
	unsigned bits = price(input, at, bytes, next);
	return bits + bits / 4 + 6 < price(input, at, bytes, first);
}

/*
 * Whether the two probes that end at `end` hold other content, which `next` is set to. What is no numbers on either
 * side stays together, for libzstd's sake.
 */
static bool has_changed(struct input input, size_t end, const struct gzs_guess *first, struct gzs_guess *next)
{
	size_t at = end - PROBE_BYTES;
	if (!first->doubtful && price(input, at, PROBE_BYTES, first) <= first->bits + first->bits / 4 + 6)
		return false;
	identify(input, at, next);
	return (is_trusted(first) || is_trusted(next)) && prefers(input, at, PROBE_BYTES, next, first) &&
	       prefers(input, at - PROBE_BYTES, PROBE_BYTES, next, first);
}

/* A place just past the change, which lies between `same` and `other`. */
static size_t bisect(struct input input, size_t same, size_t other, const struct gzs_guess *first,
		     const struct gzs_guess *next)
{
	size_t stride = GZS_MAX(first->layout.record_bytes, next->layout.record_bytes);
	size_t bytes = GZS_MAX(2 * STEP_BYTES, 8 * stride);
	while (other - same > STEP_BYTES) {
		size_t middle = same + (other - same) / 2;
		if (prefers(input, middle, bytes, next, first))
			other = middle;
		else
			same = middle;
	}
	/* A probe starts anywhere in a record, but the record most likely starts with its time. */
	size_t time = gzs_layout_time_field(&next->layout), start = next->lead_bytes;
	start += time < next->layout.field_count ? gzs_layout_field(&next->layout, time).offset : 0;
	stride = GZS_MAX(next->layout.record_bytes, 1);
	other += bytes / 2;
	return other + (start % stride + stride - other % stride) % stride;
}

size_t gzs_change_find(struct gzs_work *work, const uint8_t *data, size_t bytes, bool *patchy)
{
	*patchy = false;
	if (bytes < 8 * PROBE_BYTES)
		return bytes;
	struct input input = {work, data};
	struct gzs_guess first, next;
	identify(input, 0, &first);
	next = first;
	size_t probes = 2 + bytes / PROBE_GAP_BYTES, same = 0;
	for (size_t i = 1; i <= probes; i++) {
		*patchy |= !is_trusted(&next);
		size_t end = bytes / PROBE_BYTES * i / probes * PROBE_BYTES;
		/* Still bytes could be the start of anything. */
		if (is_trusted(&first) && first.bits < STILL_BITS && first.layout.runs[0].type != GZS_I64) {
			identify(input, end - PROBE_BYTES, &first);
		} else if (has_changed(input, end, &first, &next)) {
			size_t change = bisect(input, same, end - 2 * PROBE_BYTES, &first, &next);
			if (change >= GZS_CHANGE_MIN_BYTES)
				return change;
			first = next;
		}
		same = end - PROBE_BYTES;
	}
	*patchy |= !is_trusted(&next);
	return bytes;
}
