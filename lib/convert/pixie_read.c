#include "convert/csv_text.h"
#include "convert/pixie.h"
#include "convert/points.h"

#include <inttypes.h>
#include <stdlib.h>

#define OLDER_PIXIE "this is the older Pixie, whose files are named .pid and .pib"

/* The times of a line are not read: the payload has them, and some writers leave nonsense there. */
struct entry {
	int64_t fields[GZS_PIXIE_FIELDS];
	const char *name;
};

static enum gzs_status read_entry(struct gzs_convert *convert, struct gzs_span line, uint64_t number,
				  struct gzs_buffer *entries)
{
	struct entry entry = {0};
	for (size_t i = 0; i < GZS_PIXIE_FIELDS; i++) {
		struct gzs_span field = gzs_csv_field(&line, ',');
		bool is_time = i == GZS_PIXIE_START || i == GZS_PIXIE_END;
		if (field.at + field.bytes == line.at || (!is_time && !gzs_csv_integer(field, &entry.fields[i])))
			return gzs_convert_fail(convert, GZS_CORRUPT,
						"line %" PRIu64 " of the index is damaged or cut off", number);
	}
	entry.name = gzs_csv_copy_unguarded(&convert->arena, line);
	gzs_buffer_put(entries, &entry, sizeof entry);
	return entry.name ? gzs_buffer_status(entries) : GZS_NO_MEMORY;
}

static enum gzs_status read_index(struct gzs_convert *convert, struct gzs_input *index, struct gzs_buffer *entries)
{
	struct gzs_span line = gzs_span_of("");
	gzs_input_line(index, &line);
	struct gzs_span first = gzs_csv_field(&line, ',');
	if (gzs_span_is(first, "Field"))
		return gzs_convert_fail(convert, GZS_NOT_A_STREAM, OLDER_PIXIE);
	if (!gzs_span_is(first, "index"))
		return gzs_convert_fail(convert, GZS_NOT_A_STREAM,
					"not a Pixie index: it does not begin with \"index,\"");
	while (gzs_input_line(index, &line))
		if (gzs_text_trim(line).bytes)
			GZS_TRY(read_entry(convert, line, index->line, entries));
	return GZS_OK;
}

static int compare_entries(const void *first, const void *second)
{
	int64_t a = ((const struct entry *)first)->fields[GZS_PIXIE_INDEX];
	int64_t b = ((const struct entry *)second)->fields[GZS_PIXIE_INDEX];
	return (a > b) - (a < b);
}

static enum gzs_status fail_block(struct gzs_convert *convert, const struct entry *entry, const char *what)
{
	return gzs_convert_fail(convert, GZS_CORRUPT, "series %.200s, at byte %" PRIu64 " of the .pxb: %s", entry->name,
				convert->in.source.offset, what);
}

static enum gzs_status read_block(struct gzs_convert *convert, const struct entry *entry)
{
	struct gzs_input *input = &convert->in;
	struct gzs_bit_reader in = {0};
	if (input->source.offset != (uint64_t)entry->fields[GZS_PIXIE_OFFSET])
		return fail_block(convert, entry, "the index gives another offset");
	gzs_input_bits(input, &in, GZS_PIXIE_POINT_BYTES);
	uint64_t codec = gzs_bits_get(&in, 16);
	uint64_t payload_bytes = gzs_bits_get(&in, 32);
	uint64_t end = input->source.offset + GZS_PIXIE_HEAD_BYTES + payload_bytes;
	if (codec > 1)
		return gzs_convert_fail(convert, GZS_NEWER, "series %.200s has codec %" PRIu64 ", not Kalix's 0 or 1%s",
					entry->name, codec, codec == 15 || codec == 16 ? ": " OLDER_PIXIE : "");
	struct gzs_pixie_state state = {.value_bits = codec ? 32 : 64, .step = (uint64_t)entry->fields[GZS_PIXIE_STEP]};
	uint64_t count = 0;
	if (payload_bytes) {
		state.step = gzs_bits_get(&in, 64);
		count = gzs_bits_get(&in, 32);
		state.time = gzs_bits_get(&in, 64);
		state.value = gzs_bits_get(&in, state.value_bits);
	}
	if (gzs_bits_overrun(&in))
		return fail_block(convert, entry, "cut off");
	if (count != (uint64_t)entry->fields[GZS_PIXIE_LENGTH] || state.step != (uint64_t)entry->fields[GZS_PIXIE_STEP])
		return fail_block(convert, entry, "the index gives another length or step");
	struct gzs_series_head head = {entry->name, .type = gzs_float_of_width(state.value_bits),
				       .clock = GZS_TIMES_NUMBERS, .time_unit = GZS_UNIT_S,
				       .origin = {.one_of_many = true, .step = {true, (int64_t)state.step}}};
	GZS_TRY(gzs_points_begin(convert, &head));
	for (uint64_t i = 1; i <= count; i++) {
		bool valid = i == 1 || gzs_pixie_get(&in, &state);
		if (gzs_bits_overrun(&in))
			return fail_block(convert, entry, "cut off");
		if (!valid || input->source.offset * 8 + in.at > end * 8)
			return fail_block(convert, entry, "damaged");
		GZS_TRY(gzs_points_add(convert, (int64_t)state.time, state.value));
		gzs_input_bits(input, &in, GZS_PIXIE_POINT_BYTES);
	}
	bool padded = in.at % 8 == 0 || !gzs_bits_get(&in, 8 - (unsigned)(in.at % 8));
	gzs_input_skip(input, (size_t)(in.at / 8));
	return padded && input->source.offset == end ? GZS_OK : fail_block(convert, entry, "damaged");
}

static enum gzs_status read_blocks(struct gzs_convert *convert, struct entry *entries, size_t count)
{
	if (count)
		qsort(entries, count, sizeof *entries, compare_entries);
	for (size_t i = 0; i < count; i++)
		GZS_TRY(read_block(convert, &entries[i]));
	if (!gzs_input_peek(&convert->in, 1).bytes)
		return GZS_OK;
	return gzs_convert_fail(convert, GZS_CORRUPT,
				"the index has no line for the data at byte %" PRIu64 " of the .pxb",
				convert->in.source.offset);
}

enum gzs_status gzs_pixie_read(struct gzs_convert *convert)
{
	struct gzs_input index = {.source = {.read = convert->input->read, .context = convert->input->index}};
	struct gzs_buffer entries = {0};
	enum gzs_status status = read_index(convert, &index, &entries);
	if (index.status != GZS_OK)
		status = index.status;
	if (status == GZS_OK)
		status =
			read_blocks(convert, (struct entry *)(void *)entries.data, entries.size / sizeof(struct entry));
	gzs_input_free(&index);
	gzs_buffer_free(&entries);
	return status;
}
