#include "block/table/tokenize.h"

#include "block/table/frame.h"
#include "cpu/cpu.h"
#include "cpu/parse_model.h"

#define MARKS_MIN_BYTES 1024
#define COPY_BYTES 64
#define ALIGN_SAMPLE_ROWS 32

struct builder {
	struct gzs_work *work;
	struct gzs_table *table;
	struct gzs_tokens *tokens;
	const struct gzs_dialect *dialect;
	size_t at, end; /* of the text that is left */
	size_t most_rows;
	struct gzs_span *fields;
	struct gzs_table_edit *edits;
	size_t edit_room;
	size_t row_end; /* where the usual line end of the last coded row starts, if it has no edit */
	bool failed;
};

static void add_edit(struct builder *b, size_t missing, size_t from, size_t to)
{
	struct gzs_table *table = b->table;
	if (!b->edits || table->edit_count == b->edit_room) {
		struct gzs_table_edit *more = gzs_arena_take(&b->work->arena, 4 * b->edit_room + 16, sizeof *more);
		b->failed |= !more;
		if (!more)
			return;
		if (b->edits)
			memcpy(more, b->edits, b->edit_room * sizeof *more);
		table->edits = b->edits = more;
		b->edit_room = 4 * b->edit_room + 16;
	}
	b->edits[table->edit_count++] = (struct gzs_table_edit){
		(uint32_t)table->rows - 1, (uint32_t)missing, {b->tokens->text + from, to - from}};
}

/* Leaves the text up to `to` as it is. */
static void pass_over(struct builder *b, size_t to)
{
	struct gzs_table *table = b->table;
	if (!table->rows)
		table->head.bytes = to;
	else if (b->edits && b->edits[table->edit_count - 1].row == table->rows - 1)
		b->edits[table->edit_count - 1].text.bytes += to - b->at;
	else if (to > b->at)
		add_edit(b, 0, b->row_end, to);
	b->at = to;
}

/* Takes any one row, with the reader that defines what rows are. */
static void take_row(struct builder *b)
{
	const struct gzs_dialect *dialect = b->dialect;
	struct gzs_tokens *tokens = b->tokens;
	const size_t columns = dialect->columns;
	struct gzs_row row =
		gzs_row_read(dialect, (struct gzs_span){tokens->text + b->at, b->end - b->at}, b->fields, columns);
	bool whole = b->at + row.bytes < b->end || !b->table->plan.ends_in_row;
	bool data = whole && gzs_row_is_data(dialect, &row);
	tokens->data_rows += data;
	if (!data || b->table->rows == b->most_rows) {
		pass_over(b, b->at + row.bytes);
		return;
	}
	const size_t present = GZS_MIN(row.fields, columns);
	uint32_t *bounds = tokens->bounds + b->table->rows++;
	for (size_t i = 0; i < present; i++)
		bounds[i * tokens->stride] = (uint32_t)(b->fields[i].at - tokens->text);
	b->row_end = bounds[(present - 1) * tokens->stride] + b->fields[present - 1].bytes;
	for (size_t i = present; i <= columns; i++)
		bounds[i * tokens->stride] = (uint32_t)(b->row_end + (i - present + 1) * gzs_separator_bytes(dialect));
	b->at += row.bytes;
	if (row.fields != columns || row.bytes - row.text.bytes != gzs_line_text(dialect).bytes)
		add_edit(b, columns - present, b->row_end, b->at);
}

/* Sets the inner bounds of the last `rows`, whose marks are `period` apart from `ends` on. */
static void fill_bounds(const struct builder *b, const uint16_t *ends, size_t period, size_t base, size_t rows)
{
	const size_t columns = b->dialect->columns - 1;
	const size_t stride = b->tokens->stride;
	const uint32_t offset = (uint32_t)base + gzs_separator_bytes(b->dialect);
	uint32_t *bounds = b->tokens->bounds + stride + b->table->rows - rows;
	for (size_t row = b->work->kernels->marks_spread(ends, period, rows, columns, offset, bounds, stride);
	     row < rows; row++)
		for (size_t column = 0; column < columns; column++)
			bounds[column * stride + row] = offset + ends[row * period + column];
}

/* The marks that are left of a stretch of text, from the start of a line on. */
struct stretch {
	size_t base; /* where it starts */
	const uint16_t *fields, *fields_end;
	const uint16_t *lines, *lines_end;
};

static size_t marks_in_line(const struct stretch *stretch)
{
	size_t count = 1;
	while (stretch->fields[count - 1] != *stretch->lines)
		count++;
	return count;
}

/*
 * Takes marked lines while they are plainly data rows in the usual form, with as many marks as the first. Returns how
 * many. A `simple` dialect has a separator byte, and its key in the first of several columns.
 */
GZS_INLINE size_t take_usual(bool simple, size_t crlf, struct builder *b, struct stretch *stretch)
{
	const struct gzs_dialect dialect = *b->dialect;
	const size_t gap = simple ? 1 : gzs_separator_bytes(&dialect);
	const size_t base = stretch->base;
	const uint8_t *text = b->tokens->text + base;
	const size_t period = gap ? dialect.columns : marks_in_line(stretch);
	const uint16_t *fields = stretch->fields, *lines = stretch->lines;
	const size_t most = GZS_MIN(GZS_MIN((size_t)(stretch->lines_end - lines), b->most_rows - b->table->rows),
				    (size_t)(stretch->fields_end - fields) / period);
	const size_t first_start = b->at - base;
	size_t start = first_start;
	size_t rows = 0;
	for (; rows < most && fields[period - 1] == lines[rows]; fields += period, start = lines[rows++] + 1U) {
		const size_t stop = lines[rows];
		if (stop <= start + crlf || (text[stop - 1] == '\r') != crlf || text[start] == '#')
			break;
		const size_t end = stop - crlf;
		if (!gap && period - (dialect.separator == GZS_SEPARATOR_BLANKS && gzs_is_blank(text[end - 1])) !=
				    dialect.columns)
			break;
		const size_t key = !simple && dialect.key ? fields[dialect.key - 1] + gap : start;
		const size_t key_end =
			simple || dialect.key + 1 < dialect.columns ? fields[simple ? 0 : dialect.key] : end;
		if (!gzs_key_is_plain((struct gzs_span){text + key, key_end - key}))
			break;
	}
	if (!rows)
		return 0;
	uint32_t *restrict starts = b->tokens->bounds + b->table->rows;
	uint32_t *restrict ends = starts + dialect.columns * b->tokens->stride;
	starts[0] = (uint32_t)(base + first_start);
	for (size_t row = 1; row < rows; row++)
		starts[row] = (uint32_t)base + lines[row - 1] + 1;
	for (size_t row = 0; row < rows; row++)
		ends[row] = (uint32_t)(base + gap - crlf) + lines[row];
	b->row_end = base + start - 1 - crlf;
	b->tokens->data_rows += rows;
	b->table->rows += rows;
	b->at = base + start;
	fill_bounds(b, stretch->fields, period, base, rows);
	stretch->fields = fields;
	stretch->lines += rows;
	return rows;
}

/* Takes the rows of one stretch of text, or one row if the marks cannot tell where it ends. */
static void take_marked(struct builder *b, struct gzs_marks *marks)
{
	const size_t base = b->at;
	const uint8_t line_byte = gzs_line_byte(b->dialect);
	/* A row that goes on in the next block must not pass for whole, even if it has a line end in quotes. */
	const size_t bytes = GZS_MIN(b->end - base - b->table->plan.ends_in_row, GZS_MARKS_MAX_BYTES);
	const uint8_t separator = b->dialect->separator == GZS_SEPARATOR_NONE ? line_byte : b->dialect->separator;
	const size_t lines = b->work->kernels->marks_find(marks, b->tokens->text + base, bytes, separator, line_byte);
	const bool simple = gzs_separator_bytes(b->dialect) && !b->dialect->key && b->dialect->columns > 1;
	const bool crlf = b->dialect->line_end == GZS_LINE_CRLF;
	struct stretch stretch = {base, marks->fields, marks->fields + marks->field_count, marks->lines,
				  marks->lines + lines};
	while (stretch.lines < stretch.lines_end) {
		if (!simple ? take_usual(false, crlf, b, &stretch)
		    : crlf  ? take_usual(true, 1, b, &stretch)
			    : take_usual(true, 0, b, &stretch))
			continue;
		take_row(b);
		stretch.fields += marks_in_line(&stretch);
		stretch.lines++;
	}
	if (!lines)
		take_row(b);
}

/*
 * Between blanks a field starts where the last one's text ends, which suits numbers set flush right. Where column
 * `next` - 1 is set flush left, its padding is moved into it, so that both have one width.
 */
static void align_bound(const struct gzs_tokens *tokens, size_t rows, size_t next)
{
	const uint32_t *starts = tokens->bounds;
	uint32_t *bounds = tokens->bounds + next * tokens->stride;
	uint32_t least_end = UINT32_MAX;
	uint32_t most_end = 0;
	uint32_t least_start = UINT32_MAX;
	for (size_t row = 0; row < rows; row += (rows / ALIGN_SAMPLE_ROWS) | 1) {
		uint32_t at = bounds[row];
		while (at < bounds[row + tokens->stride] && gzs_is_blank(tokens->text[at]))
			at++;
		least_end = GZS_MIN(least_end, bounds[row] - starts[row]);
		most_end = GZS_MAX(most_end, bounds[row] - starts[row]);
		least_start = GZS_MIN(least_start, at - starts[row]);
	}
	for (size_t row = 0; least_end < most_end && most_end < least_start && row < rows; row++)
		while (bounds[row] < GZS_MIN(starts[row] + least_start - 1, bounds[row + tokens->stride]) &&
		       gzs_is_blank(tokens->text[bounds[row]]) && gzs_is_blank(tokens->text[bounds[row] + 1]))
			bounds[row]++;
}

GZS_INLINE size_t copy_and_count_loop(uint8_t *restrict to, const uint8_t *restrict from, size_t bytes, uint8_t line)
{
	size_t lines = 0;
	size_t at = 0;
	/* Each byte of a vector has a count of its own, and they are added up before one can overflow. */
	for (size_t steps; (steps = GZS_MIN((bytes - at) / COPY_BYTES, UINT8_MAX));) {
		uint8_t counts[COPY_BYTES] = {0};
		for (; steps; steps--, at += COPY_BYTES) {
			for (size_t i = 0; i < COPY_BYTES; i++) {
				to[at + i] = from[at + i];
				counts[i] = (uint8_t)(counts[i] + (from[at + i] == line));
			}
		}
		for (size_t i = 0; i < COPY_BYTES; i++)
			lines += counts[i];
	}
	for (; at < bytes; at++)
		lines += (to[at] = from[at]) == line;
	return lines;
}
GZS_KERNEL(size_t, copy_and_count, (uint8_t *restrict to, const uint8_t *restrict from, size_t bytes, uint8_t line),
	   (to, from, bytes, line))

/* Makes the padded copy, and counts its line ends. */
static enum gzs_status copy_text(struct gzs_work *work, struct gzs_span raw, struct gzs_table *table,
				 struct gzs_tokens *tokens, size_t *lines)
{
	const struct gzs_dialect *dialect = &table->plan.dialect;
	if (dialect->encoding != GZS_ENCODING_BYTES) {
		const size_t first = table->plan.odd_start;
		const size_t units = (raw.bytes - first) / 2;
		uint8_t *converted = gzs_arena_take(&work->arena, units + 1, 3);
		if (!converted)
			return GZS_NO_MEMORY;
		converted[0] = raw.at[0];
		converted[1] = raw.at[raw.bytes - 1];
		table->odd_bytes = (struct gzs_span){converted + !first, raw.bytes - 2 * units};
		raw = (struct gzs_span){converted + 2,
					gzs_utf16_to_utf8(dialect->encoding, raw.at + first, units, converted + 2)};
	}
	const size_t after = GZS_FIELDS_SLACK + dialect->columns;
	uint8_t *text = gzs_arena_take(&work->arena, GZS_FIELDS_SLACK + raw.bytes + after, 1);
	if (!text)
		return GZS_NO_MEMORY;
	text = (uint8_t *)memset(text, 0, GZS_FIELDS_SLACK) + GZS_FIELDS_SLACK;
	*lines = copy_and_count(work->kernels, text, raw.at, raw.bytes, gzs_line_byte(dialect));
	memset(text + raw.bytes, 0, after);
	tokens->text = text;
	table->text_bytes = raw.bytes;
	table->head = (struct gzs_span){text, 0};
	return GZS_OK;
}

enum gzs_status gzs_tokenize(struct gzs_work *work, struct gzs_span raw, struct gzs_table *table,
			     struct gzs_tokens *tokens)
{
	const struct gzs_dialect *dialect = &table->plan.dialect;
	size_t lines;
	*tokens = (struct gzs_tokens){0};
	GZS_TRY(copy_text(work, raw, table, tokens, &lines));
	struct builder b = {
		.work = work, .table = table, .tokens = tokens, .dialect = dialect, .end = table->text_bytes};
	b.most_rows = GZS_MIN(lines + 1, gzs_table_most_rows(b.end, dialect->columns));
	/* Columns that start in the same sets of the cache would push one another out. */
	tokens->stride = b.most_rows < 256 ? b.most_rows : (b.most_rows / 16 + 1) * 16 | 16;
	tokens->bounds = gzs_arena_take(&work->arena, tokens->stride * (dialect->columns + 1), sizeof *tokens->bounds);
	b.fields = gzs_arena_take(&work->arena, dialect->columns, sizeof *b.fields);
	bool vector = work->kernels->marks_find && b.end >= MARKS_MIN_BYTES;
	struct gzs_marks *marks = vector ? gzs_arena_take(&work->arena, 1, sizeof *marks) : NULL;
	if (!tokens->bounds || !b.fields || (vector && !marks))
		return GZS_NO_MEMORY;
	if (vector)
		work->kernels->marks_init(marks);
	table->plan.preamble_bytes = GZS_MIN(table->plan.preamble_bytes, b.end);
	pass_over(&b, table->plan.preamble_bytes);
	while (b.at < b.end)
		vector ? take_marked(&b, marks) : take_row(&b);
	for (size_t next = 1; dialect->separator == GZS_SEPARATOR_BLANKS && next < dialect->columns; next++)
		align_bound(tokens, table->rows, next);
	return b.failed ? GZS_NO_MEMORY : GZS_OK;
}

GZS_INLINE void subtract_loop(uint32_t *restrict lengths, const uint32_t *starts, const uint32_t *next, uint32_t gap,
			      size_t rows)
{
	for (size_t row = 0; row < rows; row++)
		lengths[row] = next[row] - starts[row] - gap;
}
GZS_KERNEL_VOID(subtract,
		(uint32_t *restrict lengths, const uint32_t *starts, const uint32_t *next, uint32_t gap, size_t rows),
		(lengths, starts, next, gap, rows))

struct gzs_fields gzs_tokens_columns(const struct gzs_kernels *kernels, const struct gzs_tokens *tokens,
				     const struct gzs_table *table, size_t first, size_t count, uint32_t *lengths)
{
	const uint32_t *starts = tokens->bounds + first * tokens->stride;
	subtract(kernels, lengths, starts, starts + count * tokens->stride, gzs_separator_bytes(&table->plan.dialect),
		 table->rows);
	return (struct gzs_fields){tokens->text, starts, lengths, table->rows};
}
