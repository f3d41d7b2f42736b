#include "convert/csv_text.h"
#include "convert/pixie_old.h"
#include "convert/points.h"

#include <inttypes.h>

/* One line of the index. */
struct entry {
	const char *cells[GZS_PID_COLUMNS];
	int64_t offset, length;
	int64_t start;
	struct gzs_pid_step step;
};

static enum gzs_status check_headings(struct gzs_convert *convert, struct gzs_input *index)
{
	struct gzs_span line = gzs_span_of("");
	gzs_input_line(index, &line);
	for (size_t i = 0; i < GZS_PID_COLUMNS; i++)
		if (!gzs_span_is(gzs_csv_field(&line, ','), gzs_pid_headings[i]))
			return gzs_convert_fail(convert, GZS_NOT_A_STREAM,
						"not an index of the older Pixie: column %zu is not headed %s", i + 1,
						gzs_pid_headings[i]);
	return GZS_OK;
}

static bool parse_date(const char *text, int64_t *seconds)
{
	struct gzs_time_bound bound;
	if (!gzs_time_bound_parse(text, &bound) || bound.kind != GZS_BOUND_DATE || bound.at.nanos)
		return false;
	*seconds = bound.at.seconds;
	return gzs_is_date(*seconds);
}

/* The end date is redundant, and so it is the check on what the step's word was taken to mean. */
static enum gzs_status read_times(struct gzs_convert *convert, struct entry *entry)
{
	const char *const *cells = entry->cells;
	int64_t end;
	int64_t last;
	if (!gzs_pid_step_of(convert->parameters, cells[GZS_PID_STEP], &entry->step))
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT,
					"series %.200s has the unknown step \"%.40s\": give its seconds with -p step=",
					cells[GZS_PID_NAME], cells[GZS_PID_STEP]);
	if (!entry->length)
		return GZS_OK;
	if (parse_date(cells[GZS_PID_START], &entry->start) && parse_date(cells[GZS_PID_END], &end) &&
	    gzs_pid_time_at(entry->start, entry->step, (uint64_t)entry->length - 1, &last) &&
	    (last == end || (!strchr(cells[GZS_PID_END], ':') && last > end && last - end < GZS_DAY_SECONDS)))
		return GZS_OK;
	return gzs_convert_fail(
		convert, GZS_CORRUPT, "series %.200s: %" PRId64 " points a %.40s apart do not run from %.40s to %.40s",
		cells[GZS_PID_NAME], entry->length, cells[GZS_PID_STEP], cells[GZS_PID_START], cells[GZS_PID_END]);
}

static enum gzs_status read_entry(struct gzs_convert *convert, struct gzs_span line, uint64_t number,
				  struct entry *entry)
{
	bool valid = true;
	for (size_t i = 0; i < GZS_PID_COLUMNS; i++) {
		/* The name is the rest of the line, whatever commas it has. */
		struct gzs_span cell = i == GZS_PID_NAME ? line : gzs_csv_field(&line, ',');
		valid = valid && (i == GZS_PID_NAME || cell.at + cell.bytes != line.at);
		entry->cells[i] = gzs_csv_copy_unguarded(&convert->arena, cell);
		if (!entry->cells[i])
			return GZS_NO_MEMORY;
	}
	if (!valid || !gzs_csv_integer(gzs_span_of(entry->cells[GZS_PID_OFFSET]), &entry->offset) ||
	    !gzs_csv_integer(gzs_span_of(entry->cells[GZS_PID_LENGTH]), &entry->length) || entry->length < 0 ||
	    entry->length > UINT32_MAX)
		return gzs_convert_fail(convert, GZS_CORRUPT, "line %" PRIu64 " of the index is damaged or cut off",
					number);
	return read_times(convert, entry);
}

static enum gzs_status fail_block(struct gzs_convert *convert, const struct entry *entry, const char *what)
{
	return gzs_convert_fail(convert, GZS_CORRUPT, "series %.200s, at byte %" PRIu64 " of the .pib: %s",
				entry->cells[GZS_PID_NAME], convert->in.source.offset, what);
}

static enum gzs_status begin_series(struct gzs_convert *convert, const struct entry *entry, uint32_t codec)
{
	const char *const *cells = entry->cells;
	struct gzs_series_head head = {cells[GZS_PID_NAME], *cells[GZS_PID_UNITS] ? cells[GZS_PID_UNITS] : NULL,
				       GZS_F64, .clock = GZS_TIMES_DATES, .time_unit = GZS_UNIT_S};
	head.time_has_clock = entry->start % GZS_DAY_SECONDS || entry->step.seconds % GZS_DAY_SECONDS;
	head.origin = (struct gzs_origin){"Date", .one_of_many = true, .absolute = true};
	head.origin.step = (struct gzs_setting){entry->step.seconds > 0, entry->step.seconds};
	head.origin.extras[GZS_EXTRA_UID] = cells[GZS_PID_UID];
	head.origin.extras[GZS_EXTRA_CODEC] = codec == GZS_PID_GORILLA ? "15" : "16";
	head.origin.extras[GZS_EXTRA_STEP] = cells[GZS_PID_STEP];
	return gzs_points_begin(convert, &head);
}

/* The further copies of a value, under codec 16. */
static uint64_t get_copies(struct gzs_bit_reader *in)
{
	if (!gzs_bits_get(in, 1))
		return 0;
	return gzs_bits_get(in, gzs_bits_get(in, 1) ? 32 : 8) + 1;
}

static enum gzs_status read_payload(struct gzs_convert *convert, const struct entry *entry, uint32_t codec,
				    uint32_t bytes)
{
	struct gzs_input *input = &convert->in;
	struct gzs_bit_reader in = {0};
	struct gzs_xor_state value = {0};
	uint64_t length = (uint64_t)entry->length;
	gzs_input_bits(input, &in, GZS_PID_POINT_BYTES);
	unsigned padding = (unsigned)gzs_bits_get(&in, GZS_PID_PADDING_BITS);
	uint64_t end_bit = (input->source.offset + bytes) * 8;
	for (uint64_t done = 0; done < length;) {
		bool valid = gzs_xor_get(&in, &gzs_pid_values, &value);
		uint64_t run = 1 + (codec == GZS_PID_GORILLA_RUNS ? get_copies(&in) : 0);
		if (gzs_bits_overrun(&in))
			return fail_block(convert, entry, "cut off");
		if (!valid || run > length - done || input->source.offset * 8 + in.at > end_bit)
			return fail_block(convert, entry, "damaged");
		for (int64_t time; run; run--, done++) {
			if (!gzs_pid_time_at(entry->start, entry->step, done, &time))
				return fail_block(convert, entry, "a month does not have the day of the start date");
			GZS_TRY(gzs_points_add(convert, time, value.previous));
		}
		gzs_input_bits(input, &in, GZS_PID_POINT_BYTES);
	}
	bool padded = !padding || !gzs_bits_get(&in, padding);
	if (gzs_bits_overrun(&in))
		return fail_block(convert, entry, "cut off");
	if (!padded || input->source.offset * 8 + in.at != end_bit)
		return fail_block(convert, entry, "damaged");
	gzs_input_skip(input, (size_t)(in.at / 8));
	return GZS_OK;
}

static enum gzs_status read_block(struct gzs_convert *convert, const struct entry *entry, struct gzs_buffer *codecs)
{
	if (convert->in.source.offset != (uint64_t)entry->offset)
		return fail_block(convert, entry, "the index gives another offset");
	struct gzs_span head = gzs_input_peek(&convert->in, GZS_PID_HEAD_BYTES);
	if (head.bytes < GZS_PID_HEAD_BYTES)
		return fail_block(convert, entry, "cut off");
	uint32_t codec = gzs_load_le32(head.at);
	uint32_t payload_bytes = gzs_load_le32(head.at + 8);
	if (codec != GZS_PID_GORILLA && codec != GZS_PID_GORILLA_RUNS)
		return gzs_convert_fail(convert, GZS_NEWER,
					"series %.200s has codec %" PRIu32 "; only 15 and 16 are known",
					entry->cells[GZS_PID_NAME], codec);
	if (gzs_load_le32(head.at + 4) != entry->length)
		return fail_block(convert, entry, "the index gives another length");
	gzs_input_skip(&convert->in, GZS_PID_HEAD_BYTES);
	gzs_buffer_put_byte(codecs, codec);
	GZS_TRY(begin_series(convert, entry, codec));
	return read_payload(convert, entry, codec, payload_bytes);
}

static enum gzs_status read_blocks(struct gzs_convert *convert, struct gzs_input *index, struct gzs_buffer *codecs)
{
	GZS_TRY(check_headings(convert, index));
	for (struct gzs_span line; gzs_input_line(index, &line);) {
		struct entry entry = {0};
		if (!gzs_text_trim(line).bytes)
			continue;
		GZS_TRY(read_entry(convert, line, index->line, &entry));
		GZS_TRY(read_block(convert, &entry, codecs));
	}
	if (gzs_input_peek(&convert->in, 1).bytes)
		return gzs_convert_fail(convert, GZS_CORRUPT,
					"the index has no line for the data at byte %" PRIu64 " of the .pib",
					convert->in.source.offset);
	/* A writer of this format prints the codecs that it used. */
	if (convert->options.target != convert->input->format)
		gzs_pid_tell_codecs(convert, codecs);
	return gzs_buffer_status(codecs);
}

enum gzs_status gzs_pid_read(struct gzs_convert *convert)
{
	struct gzs_input index = {.source = {.read = convert->input->read, .context = convert->input->index}};
	struct gzs_buffer codecs = {0};
	enum gzs_status status = read_blocks(convert, &index, &codecs);
	gzs_input_free(&index);
	gzs_buffer_free(&codecs);
	return index.status == GZS_OK ? status : index.status;
}
