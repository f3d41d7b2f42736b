#include "block/records.h"

#include "block/ranges.h"
#include "block/transpose.h"
#include "block/zstd_fallback.h"
#include "codec/coder/lz.h"
#include "codec/column/column.h"
#include "container/npy.h"
#include "cpu/cpu.h"

/* The first byte of a payload. */
enum { FORM_MASK = 3, HAS_LEAD = 4, HAS_LINKS = 16, KNOWN_BITS = FORM_MASK | HAS_LEAD | HAS_LINKS };

/* Links and sizes are known only once the columns are written, so they go in front of all columns afterwards. */
static enum gzs_status encode_columns(struct gzs_work *work, const struct gzs_block_options *options,
				      const struct gzs_block_plan *plan, uint8_t *const *columns, size_t count,
				      struct gzs_buffer *out, unsigned *form)
{
	struct gzs_links links;
	GZS_TRY(gzs_links_init(work, &plan->layout, count, &links));
	size_t start = out->size, *ends = gzs_arena_take(&work->arena, links.fields, sizeof *ends);
	if (!ends)
		return GZS_NO_MEMORY;
	struct gzs_column_options each = {.level = options->level, .codec = options->codec, .patient = plan->patient};
	GZS_TRY(gzs_links_encode(work, each, &links, columns, ends, out));
	size_t end = out->size;
	*form = GZS_RECORDS_COLUMNS | (gzs_links_exist(&links) ? HAS_LINKS : 0U);
	if (*form & HAS_LINKS)
		gzs_links_write(&links, out);
	for (size_t i = 0; i + 1 < links.fields; i++)
		gzs_buffer_put_varint(out, ends[i] - (i ? ends[i - 1] : start));
	size_t front_bytes = out->size - end;
	if (front_bytes && gzs_buffer_reserve(out, front_bytes)) {
		memmove(out->data + start + front_bytes, out->data + start, out->size - start);
		memcpy(out->data + start, out->data + out->size, front_bytes);
	}
	return gzs_buffer_status(out);
}

/* Times mostly rise, and a stretch that does has its range at its ends. */
GZS_INLINE void find_range_loop(const int64_t *times, size_t count, struct gzs_block_head *head)
{
	enum { STRETCH = 128 };
	int64_t least = times[count - 1], most = least;
	for (size_t start = 0; start + 1 < count; start += STRETCH) {
		const size_t end = GZS_MIN(start + STRETCH, count - 1);
		int64_t falls = 0;
		for (size_t i = start; i < end; i++)
			falls += times[i] > times[i + 1];
		least = GZS_MIN(least, times[start]);
		most = GZS_MAX(most, times[end]);
		for (size_t i = falls ? start : end; i < end; i++) {
			least = GZS_MIN(least, times[i]);
			most = GZS_MAX(most, times[i]);
		}
	}
	head->time_min = least;
	head->time_max = most;
	head->flags |= GZS_TIME_NUMBER;
}
GZS_KERNEL_VOID(find_range, (const int64_t *times, size_t count, struct gzs_block_head *head), (times, count, head))

/* A lone field is a signal, which is seldom asked for by its value, and its encoding is too quick to hide this. */
static void add_ranges(struct gzs_work *work, const struct gzs_layout *layout, uint8_t *const *columns, size_t count,
		       size_t payload_bytes)
{
	gzs_buffer_clear(work->ranges);
	for (size_t i = 0; layout->field_count > 1 && i < layout->field_count; i++) {
		const struct gzs_ranged_column column = {gzs_layout_field(layout, i).type, columns[i], count, NULL, 0};
		if (!gzs_ranges_add(work, &column, gzs_ranges_room(payload_bytes)))
			break;
	}
}

/* Appends `count` whole records, which is not 0, as columns, and sets the head's time range. */
static enum gzs_status encode_fields(struct gzs_work *work, const struct gzs_block_options *options,
				     const struct gzs_block_plan *plan, const uint8_t *records, size_t count,
				     struct gzs_block_head *head, struct gzs_buffer *out, unsigned *form)
{
	const struct gzs_layout *layout = &plan->layout;
	uint8_t *only = (uint8_t *)records, **columns = &only;
	if (!gzs_transpose_is_needless(layout, records)) {
		columns = gzs_transpose_room(work, layout, count);
		if (!columns)
			return GZS_NO_MEMORY;
		if (plan->planar)
			gzs_transpose_planes(work->kernels, layout, only, count, columns, false);
		else
			gzs_transpose_split(work->kernels, layout, records, count, columns);
	}
	size_t time_field = gzs_layout_time_field(layout);
	if (time_field < layout->field_count)
		find_range(work->kernels, (const int64_t *)columns[time_field], count, head);
	const size_t start = out->size;
	GZS_TRY(encode_columns(work, options, plan, columns, count, out, form));
	if (work->ranges)
		add_ranges(work, layout, columns, count, out->size - start);
	return GZS_OK;
}

/* Appends the whole records in their smallest form. */
static enum gzs_status encode_body(struct gzs_work *work, const struct gzs_block_options *options,
				   const struct gzs_block_plan *plan, const uint8_t *records, size_t count,
				   struct gzs_block_head *head, struct gzs_buffer *out, unsigned *form)
{
	size_t start = out->size, bytes = count * plan->layout.record_bytes;
	struct gzs_arena_mark mark = work->arena.top;
	enum gzs_status status = encode_fields(work, options, plan, records, count, head, out, form);
	gzs_arena_release(&work->arena, mark);
	GZS_TRY(status);
	bool replaced = false;
	if (options->codec == GZS_CODEC_AUTO && !plan->doubtful)
		GZS_TRY(gzs_zstd_fallback(work, options->level, false, records, bytes, out, start, &replaced));
	*form = replaced ? GZS_RECORDS_ZSTD : *form;
	if (replaced && work->ranges && work->ranges->size > gzs_ranges_room(out->size - start))
		work->ranges->size = 0;
	if (out->size - start >= bytes) {
		*form = GZS_RECORDS_STORED;
		out->size = start;
		gzs_buffer_put(out, records, bytes);
	}
	return GZS_OK;
}

/* A lead is its size, the size of its Zstandard frame or 0 if it is stored, and then either. */
static enum gzs_status encode_lead(struct gzs_work *work, const struct gzs_block_options *options, const uint8_t *lead,
				   size_t bytes, struct gzs_buffer *out)
{
	struct gzs_buffer frame = {0};
	enum gzs_status status = GZS_OK;
	if (options->codec != GZS_CODEC_STORE)
		status = gzs_lz_encode(work, gzs_lz_level(options->level), lead, bytes, &frame);
	size_t frame_bytes = frame.size + gzs_varint_bytes(frame.size) <= bytes ? frame.size : 0;
	gzs_buffer_put_varint(out, bytes);
	gzs_buffer_put_varint(out, frame_bytes);
	gzs_buffer_put(out, frame_bytes ? frame.data : lead, frame_bytes ? frame_bytes : bytes);
	gzs_buffer_free(&frame);
	return status;
}

enum gzs_status gzs_records_encode(struct gzs_work *work, const struct gzs_block_options *options,
				   const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				   struct gzs_buffer *out)
{
	size_t count = (plan->bytes - plan->lead_bytes) / plan->layout.record_bytes;
	size_t tail_bytes = (plan->bytes - plan->lead_bytes) % plan->layout.record_bytes;
	bool ends_in_row = tail_bytes || (plan->begins_in_row && !plan->completes_row);
	*head = (struct gzs_block_head){.kind = GZS_BLOCK_RECORDS,
					.flags = (plan->begins_in_row ? GZS_BEGINS_IN_ROW : 0U) |
						 (ends_in_row ? GZS_ENDS_IN_ROW : 0U),
					.raw_bytes = plan->bytes,
					.rows = count + plan->completes_row};
	size_t start = out->size;
	gzs_buffer_put_byte(out, 0);
	gzs_layout_write(&plan->layout, out);
	if (plan->lead_bytes)
		GZS_TRY(encode_lead(work, options, raw, plan->lead_bytes, out));
	gzs_buffer_put(out, raw + plan->bytes - tail_bytes, tail_bytes);
	unsigned form = GZS_RECORDS_STORED;
	if (count)
		GZS_TRY(encode_body(work, options, plan, raw + plan->lead_bytes, count, head, out, &form));
	GZS_TRY(gzs_buffer_status(out));
	out->data[start] = (uint8_t)(form | (plan->lead_bytes ? HAS_LEAD : 0U));
	return GZS_OK;
}

static enum gzs_status open_lead(struct gzs_work *work, struct gzs_cursor *in, size_t most, struct gzs_records *records)
{
	records->lead_bytes = gzs_cursor_count(in, most);
	size_t frame_bytes = gzs_cursor_count(in, in->left);
	records->lead = gzs_cursor_take(in, frame_bytes ? frame_bytes : records->lead_bytes);
	if (in->failed || !frame_bytes)
		return gzs_cursor_status(in);
	const uint8_t *frame = records->lead;
	uint8_t *lead = gzs_arena_take(&work->arena, records->lead_bytes, 1);
	records->lead = lead;
	return lead ? gzs_lz_decode(work, frame, frame_bytes, lead, records->lead_bytes) : GZS_NO_MEMORY;
}

static enum gzs_status open_columns(struct gzs_work *work, struct gzs_records *records, bool has_links)
{
	const struct gzs_layout *layout = &records->layout;
	struct gzs_records_column *column = gzs_arena_take(&work->arena, layout->field_count, sizeof *column);
	if (!column)
		return GZS_NO_MEMORY;
	records->columns = column;
	size_t offset = 0;
	for (const struct gzs_field_run *run = layout->runs; run < layout->runs + layout->run_count; run++) {
		unsigned width = gzs_field_bytes(gzs_run_field(*run, 0));
		size_t share = (size_t)((uint64_t)records->body_bytes * width / layout->record_bytes);
		for (size_t i = 0; i < run->count; i++, offset += width)
			*column++ = (struct gzs_records_column){gzs_run_field(*run, offset), NULL, NULL, share};
	}
	if (records->form != GZS_RECORDS_COLUMNS)
		return has_links ? GZS_CORRUPT : GZS_OK;
	struct gzs_cursor in = {records->body, records->body_bytes, false};
	GZS_TRY(gzs_links_init(work, layout, records->count, &records->links));
	if (has_links)
		GZS_TRY(gzs_links_read(&in, &records->links));
	records->decoded = NULL;
	records->decoded_count = 0;
	for (size_t i = 0; i + 1 < layout->field_count; i++)
		records->columns[i].stored_bytes = gzs_cursor_count(&in, in.left);
	for (size_t i = 0; i < layout->field_count; i++) {
		if (i + 1 == layout->field_count)
			records->columns[i].stored_bytes = in.left;
		records->columns[i].stored = gzs_cursor_take(&in, records->columns[i].stored_bytes);
	}
	return gzs_cursor_status(&in);
}

static enum gzs_status open_payload(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				    size_t payload_bytes, struct gzs_records *records)
{
	struct gzs_cursor in = {payload, payload_bytes, false};
	unsigned first = gzs_cursor_byte(&in);
	if (first & ~(unsigned)KNOWN_BITS || (first & FORM_MASK) > GZS_RECORDS_ZSTD)
		return GZS_NEWER;
	records->form = first & FORM_MASK;
	GZS_TRY(gzs_layout_read(&in, &records->layout));
	records->lead = payload;
	records->lead_bytes = 0;
	if (first & HAS_LEAD)
		GZS_TRY(open_lead(work, &in, head->raw_bytes, records));
	size_t record_bytes = records->layout.record_bytes;
	records->count = (head->raw_bytes - records->lead_bytes) / record_bytes;
	records->tail_bytes = (head->raw_bytes - records->lead_bytes) % record_bytes;
	records->tail = gzs_cursor_take(&in, records->tail_bytes);
	records->body = in.at;
	records->body_bytes = in.left;
	bool completes_row = (head->flags & GZS_BEGINS_IN_ROW) && head->rows == records->count + 1;
	bool is_sized =
		records->form == GZS_RECORDS_STORED ? in.left == records->count * record_bytes : records->count > 0;
	if (in.failed || !is_sized || head->rows != records->count + completes_row)
		return GZS_CORRUPT;
	return open_columns(work, records, first & HAS_LINKS);
}

enum gzs_status gzs_records_open(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				 size_t payload_bytes, struct gzs_records *records)
{
	GZS_TRY(open_payload(work, head, payload, payload_bytes, records));
	const char **names = gzs_arena_take_zeroed(&work->arena, records->layout.field_count, sizeof *names);
	if (!names)
		return GZS_NO_MEMORY;
	GZS_TRY(gzs_npy_names(&work->arena, records->lead, records->lead_bytes, &records->layout, names));
	for (size_t i = 0; i < records->layout.field_count; i++)
		records->columns[i].name = names[i];
	return GZS_OK;
}

static enum gzs_status decode_column(struct gzs_work *work, const struct gzs_records *records, size_t index,
				     void *values)
{
	const struct gzs_records_column *column = &records->columns[index];
	struct gzs_cursor in = {column->stored, column->stored_bytes, false};
	GZS_TRY(gzs_column_decode(work, &in, gzs_type_width(column->field.type), values, records->count));
	return in.left ? GZS_CORRUPT : GZS_OK;
}

/* Decodes the columns before `end` into records->decoded: all, or only those that links need. */
static enum gzs_status decode_until(struct gzs_work *work, struct gzs_records *records, size_t end, bool all)
{
	if (!records->decoded) {
		GZS_TRY(gzs_links_take_residuals(work, &records->links));
		records->decoded = gzs_transpose_room(work, &records->layout, records->count);
	}
	if (!records->decoded)
		return GZS_NO_MEMORY;
	for (size_t i = records->decoded_count; i < end; records->decoded_count = ++i) {
		struct gzs_cursor in = {records->columns[i].stored, records->columns[i].stored_bytes, false};
		if (!all && !records->links.of[i].is_needed)
			continue;
		GZS_TRY(gzs_links_decode(work, &records->links, i, &in, records->decoded));
		if (in.left)
			return GZS_CORRUPT;
	}
	return GZS_OK;
}

static enum gzs_status read_linked(struct gzs_work *work, struct gzs_records *records, size_t index, void *values)
{
	struct gzs_buffer *trace = work->trace;
	work->trace = NULL;
	enum gzs_status status = decode_until(work, records, index, false);
	work->trace = trace;
	GZS_TRY(status);
	/* A recipe shows only in decoding. */
	records->decoded_count = trace ? index : records->decoded_count;
	GZS_TRY(decode_until(work, records, index + 1, false));
	memcpy(values, records->decoded[index], records->count * gzs_type_width(records->columns[index].field.type));
	return GZS_OK;
}

enum gzs_status gzs_records_read_column(struct gzs_work *work, struct gzs_records *records, size_t index, void *values)
{
	if (records->form == GZS_RECORDS_COLUMNS)
		return records->links.of[index].is_needed ? read_linked(work, records, index, values)
							  : decode_column(work, records, index, values);
	size_t record_bytes = records->layout.record_bytes;
	const char *recipe = records->form == GZS_RECORDS_ZSTD ? "zstd" : "store";
	if (work->trace)
		gzs_buffer_put(work->trace, recipe, strlen(recipe));
	if (records->form == GZS_RECORDS_ZSTD) {
		uint8_t *body = gzs_arena_take(&work->arena, records->count, record_bytes);
		if (!body)
			return GZS_NO_MEMORY;
		GZS_TRY(gzs_lz_decode(work, records->body, records->body_bytes, body, records->count * record_bytes));
		records->body = body;
		records->body_bytes = records->count * record_bytes;
		records->form = GZS_RECORDS_STORED;
	}
	struct gzs_field field = records->columns[index].field;
	for (size_t i = 0; i < records->count; i++)
		gzs_word_set(values, gzs_type_width(field.type), i,
			     gzs_field_load(field, records->body + i * record_bytes));
	return GZS_OK;
}

static enum gzs_status decode_body(struct gzs_work *work, struct gzs_records *records, bool planar, uint8_t *to)
{
	const struct gzs_layout *layout = &records->layout;
	if (records->form == GZS_RECORDS_ZSTD)
		return gzs_lz_decode(work, records->body, records->body_bytes, to,
				     records->count * layout->record_bytes);
	if (records->form == GZS_RECORDS_STORED) {
		memcpy(to, records->body, records->body_bytes);
		return GZS_OK;
	}
	if (gzs_transpose_is_needless(layout, to) && !records->links.of[0].is_needed)
		return decode_column(work, records, 0, to);
	GZS_TRY(decode_until(work, records, layout->field_count, true));
	if (planar)
		gzs_transpose_planes(work->kernels, layout, to, records->count, records->decoded, true);
	else
		gzs_transpose_join(work->kernels, layout, records->decoded, records->count, to);
	return GZS_OK;
}

enum gzs_status gzs_records_decode(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				   size_t payload_bytes, uint8_t *raw)
{
	struct gzs_records records;
	GZS_TRY(open_payload(work, head, payload, payload_bytes, &records));
	memcpy(raw, records.lead, records.lead_bytes);
	memcpy(raw + head->raw_bytes - records.tail_bytes, records.tail, records.tail_bytes);
	return decode_body(work, &records, false, raw + records.lead_bytes);
}

enum gzs_status gzs_records_decode_planar(struct gzs_work *work, const struct gzs_block_head *head,
					  const uint8_t *payload, size_t payload_bytes, uint8_t *raw)
{
	struct gzs_records records;
	GZS_TRY(open_payload(work, head, payload, payload_bytes, &records));
	return records.lead_bytes || records.tail_bytes ? GZS_CORRUPT : decode_body(work, &records, true, raw);
}
