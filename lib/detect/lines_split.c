#include "detect/lines_split.h"

/* The length of the lines at the start of `text` that are in the same window as the first row with a time. */
static size_t window_bytes(const struct gzs_line_syntax *syntax, struct gzs_span text,
			   const struct gzs_table_input *input)
{
	struct gzs_line_clock clock = {.syntax = syntax};
	const enum gzs_date_order order = input->meaning->date_order ? input->meaning->date_order : GZS_ORDER_DMY;
	bool found = false;
	int64_t window = 0;
	for (struct gzs_span rest = text; rest.bytes;) {
		const struct gzs_span line = gzs_line_take(&rest);
		struct gzs_instant time;
		if (rest.at[-1] != '\n' || !gzs_line_is_row(syntax->format, line))
			continue;
		const enum gzs_line_time kind = gzs_line_read_time(&clock, line, order, &time);
		if (kind != GZS_LINE_NUMBER && kind != GZS_LINE_DATE)
			continue;
		const enum gzs_time_unit unit = input->meaning->time_unit;
		if (kind == GZS_LINE_NUMBER)
			time = gzs_instant_from_count(time,
						      unit ? unit : gzs_line_time_unit(syntax->format, time.seconds));
		if (found && gzs_instant_window(time, input->window_nanos) != window)
			return (size_t)(line.at - text.at);
		window = gzs_instant_window(time, input->window_nanos);
		found = true;
	}
	return text.bytes;
}

/* Notes what kind of line is coming in, from its next piece. */
static void note_piece(struct gzs_lines_splitter *splitter, struct gzs_span piece)
{
	piece = gzs_line_start(gzs_line_take(&piece));
	if (!splitter->first && piece.bytes)
		splitter->first = *piece.at ? *piece.at : '?';
}

/* Settles the syntax of `text`, which starts a line. */
static void find_syntax(struct gzs_line_syntax *syntax, struct gzs_span text, const struct gzs_table_input *input)
{
	const enum gzs_line_format format = gzs_line_format_detect(text, input->end, syntax->format);
	if (format != syntax->format)
		*syntax = (struct gzs_line_syntax){.format = format};
	if (format && !syntax->key_bytes)
		gzs_line_find_time_key(syntax, text, input->meaning);
}

void gzs_lines_split(struct gzs_lines_splitter *splitter, const struct gzs_table_input *input,
		     struct gzs_block_plan *plan)
{
	struct gzs_span rest = {input->data, input->bytes};
	if (splitter->in_line)
		gzs_line_take(&rest);
	else
		find_syntax(&splitter->syntax, rest, input);
	if (!splitter->syntax.format)
		return;
	const size_t lead = input->bytes - rest.bytes;
	const struct gzs_span text = {input->data, GZS_MIN(input->bytes, input->limit)};
	const bool is_last = input->end && text.bytes == input->bytes;
	size_t whole = is_last ? text.bytes : gzs_lines_whole_bytes(text);
	size_t end = whole && !(input->flush && text.bytes == input->bytes) ? whole : text.bytes;
	if (input->window_nanos && splitter->syntax.key_bytes && lead < whole) {
		const size_t inside =
			lead + window_bytes(&splitter->syntax, (struct gzs_span){rest.at, whole - lead}, input);
		end = inside < whole ? whole = inside : end;
	}
	plan->syntax = splitter->syntax;
	plan->bytes = end;
	plan->lead_bytes = GZS_MIN(lead, end);
	plan->begins_in_row = splitter->in_line;
	plan->ends_in_row = splitter->in_line = whole < end;
	note_piece(splitter, (struct gzs_span){text.at, plan->lead_bytes});
	plan->completes_row = plan->begins_in_row && whole && splitter->first &&
			      gzs_line_is_row(plan->syntax.format, (struct gzs_span){&splitter->first, 1});
	splitter->first = whole ? 0 : splitter->first;
	note_piece(splitter, (struct gzs_span){text.at + whole, end - whole});
}
