#include "block/table/respell.h"

/* Only this many columns, from the left, are looked at. */
#define MAX_COLUMNS 64
#define MAX_PIECES 3
/* The most that one field can grow to, with a stand-in before each of its bytes and a cut in quotes for each piece. */
#define FIELD_ROOM(bytes) (2 * (bytes) + 4 * MAX_PIECES)

struct writer {
	struct gzs_respelling *respelling;
	uint8_t *at;
	uint8_t separator;
	bool failed; /* the rules have run out */
};

/* "2024-071", a year and a day of the year, is coded as two numbers. */
static bool is_ordinal_date(struct gzs_span text)
{
	return text.bytes >= 8 && gzs_is_digit(*text.at) && !gzs_is_digit(text.at[4]) && gzs_is_digit(text.at[5]) &&
	       gzs_is_digit(text.at[6]) && gzs_is_digit(text.at[7]) && (text.bytes == 8 || !gzs_is_digit(text.at[8]));
}

/* The length of the first piece of what is left of a time. */
static size_t piece_bytes(struct gzs_span rest, bool is_ordinal, unsigned piece, size_t *joint_bytes)
{
	if (!is_ordinal)
		return gzs_time_head_bytes(rest, joint_bytes);
	const size_t bytes = GZS_MIN(rest.bytes, piece ? 3 : 4);
	*joint_bytes = bytes < rest.bytes;
	return bytes;
}

/* How many fields a column of such times becomes; 0 if it is best left as it is. */
static unsigned count_pieces(struct gzs_span field, uint8_t decimal)
{
	uint8_t room[GZS_TIME_MAX_BYTES + 1];
	struct gzs_span text = gzs_text_trim(field);
	if (text.bytes < 7 || gzs_text_look(text, decimal) != GZS_LOOK_TIME ||
	    gzs_span_equal(gzs_time_plain(text, room), text))
		return 0;
	const bool is_ordinal = is_ordinal_date(text);
	unsigned pieces = 0;
	for (size_t joint_bytes; text.bytes && pieces < MAX_PIECES; pieces++) {
		const size_t bytes = piece_bytes(text, is_ordinal, pieces, &joint_bytes);
		text = gzs_span_after(text, bytes + joint_bytes);
	}
	return pieces;
}

static void put(struct writer *out, const uint8_t *from, const uint8_t *to)
{
	memcpy(out->at, from, (size_t)(to - from));
	out->at += to - from;
}

static struct gzs_span cover_of(const struct gzs_respell_rule *rule)
{
	return (struct gzs_span){rule->code + 1, rule->code_bytes - 1};
}

/* The lowest stand-in with which the decoder can tell this code from all others. So AM and PM get the same one. */
static unsigned choose_stand_in(const struct gzs_respelling *respelling, struct gzs_span cover)
{
	unsigned taken = 0;
	for (size_t i = 0; i < respelling->rule_count; i++) {
		const struct gzs_span other = cover_of(&respelling->rules[i]);
		if (!memcmp(other.at, cover.at, GZS_MIN(other.bytes, cover.bytes)))
			taken |= 1U << (respelling->rules[i].code[0] - GZS_FIRST_STAND_IN);
	}
	return GZS_FIRST_STAND_IN + (unsigned)__builtin_ctz(~taken);
}

/* Writes a stand-in for `text`, and then `cover`, which the decoder drops. */
static void put_stand_in(struct writer *out, struct gzs_span text, struct gzs_span cover)
{
	struct gzs_respelling *respelling = out->respelling;
	struct gzs_respell_rule *rule = respelling->rules;
	const struct gzs_respell_rule *end = rule + respelling->rule_count;
	while (rule < end && !(gzs_span_equal(rule->text, text) && gzs_span_equal(cover_of(rule), cover)))
		rule++;
	if (rule == end) {
		const unsigned stand_in = choose_stand_in(respelling, cover);
		out->failed |= respelling->rule_count == GZS_RESPELL_MAX_RULES || !gzs_is_stand_in(stand_in);
		if (out->failed)
			return;
		*rule = (struct gzs_respell_rule){{(uint8_t)stand_in}, 1 + cover.bytes, text};
		memcpy(rule->code + 1, cover.at, cover.bytes);
		respelling->rule_count++;
	}
	put(out, rule->code, rule->code + rule->code_bytes);
}

/* A pattern takes a stand-in for any mark, so only the letters of a synonym, such as PM, need to be spelled out. */
static void put_piece(struct writer *out, struct gzs_span piece)
{
	for (size_t at = 0; at < piece.bytes;) {
		const struct gzs_time_synonym *synonym = gzs_time_synonym_at(piece, at);
		if (!synonym) {
			*out->at++ = piece.at[at++];
			continue;
		}
		const bool has_letters = synonym->plain[strspn(synonym->plain, " -:")];
		put_stand_in(out, (struct gzs_span){piece.at + at, strlen(synonym->text)},
			     gzs_span_of(has_letters ? synonym->plain : ""));
		at += strlen(synonym->text);
	}
}

static void put_field(struct writer *out, struct gzs_span field, unsigned pieces)
{
	struct gzs_span rest = gzs_text_trim(field);
	const uint8_t quoted_cut[] = {'"', out->separator, '"'};
	const bool is_quoted = memchr(field.at, '"', (size_t)(rest.at - field.at)) != NULL;
	const struct gzs_span cut = {quoted_cut + !is_quoted, is_quoted ? 3 : 1};
	const bool is_ordinal = is_ordinal_date(rest);
	put(out, field.at, rest.at);
	for (unsigned piece = 0; piece + 1 < pieces; piece++) {
		size_t joint_bytes = 0;
		const size_t bytes = rest.bytes ? piece_bytes(rest, is_ordinal, piece, &joint_bytes) : 0;
		put_piece(out, (struct gzs_span){rest.at, bytes});
		put_stand_in(out, (struct gzs_span){rest.at + bytes, joint_bytes}, cut);
		rest = gzs_span_after(rest, bytes + joint_bytes);
	}
	put_piece(out, rest);
	put(out, rest.at + rest.bytes, field.at + field.bytes);
}

/* Judges each column by the first row. Returns whether any is to be rewritten. */
static bool choose_columns(const struct gzs_dialect *dialect, struct gzs_span rows, uint8_t *pieces)
{
	struct gzs_span fields[MAX_COLUMNS];
	const struct gzs_row row = gzs_row_read(dialect, rows, fields, MAX_COLUMNS);
	bool any = false;
	for (size_t i = 0; i < GZS_MIN(row.fields, MAX_COLUMNS); i++) {
		pieces[i] = (uint8_t)count_pieces(fields[i], dialect->decimal);
		any |= pieces[i] > 0;
	}
	return any;
}

/* Where a column, from 1, is once those before it are in pieces. */
static uint32_t new_place(const uint8_t *pieces, uint32_t column)
{
	uint32_t place = column;
	for (uint32_t i = 0; i + 1 < column && i < MAX_COLUMNS; i++)
		place += pieces[i] ? pieces[i] - 1U : 0;
	return place;
}

static struct gzs_table_plan plan_pieces(const struct gzs_table_plan *plan, const uint8_t *pieces)
{
	struct gzs_table_plan inner = *plan;
	inner.dialect.encoding = GZS_ENCODING_BYTES;
	inner.dialect.is_keyless = true;
	inner.dialect.key = new_place(pieces, plan->dialect.key + 1) - 1;
	inner.dialect.columns = new_place(pieces, plan->dialect.columns + 1) - 1;
	inner.time_column = new_place(pieces, plan->time_column);
	inner.clock_column = new_place(pieces, plan->clock_column);
	inner.odd_start = false;
	return inner;
}

static bool has_stand_ins(struct gzs_span text)
{
	bool found = false;
	for (size_t i = 0; i < text.bytes; i++)
		found |= gzs_is_stand_in(text.at[i]);
	return found;
}

enum gzs_status gzs_respell(struct gzs_arena *arena, const struct gzs_table_plan *plan, struct gzs_span text,
			    struct gzs_respelling *respelling)
{
	const struct gzs_dialect *dialect = &plan->dialect;
	struct gzs_span rows = gzs_span_after(text, plan->preamble_bytes);
	uint8_t pieces[MAX_COLUMNS] = {0};
	respelling->rule_count = 0;
	if (!gzs_separator_bytes(dialect) || dialect->columns > GZS_TABLE_MAX_COLUMNS - MAX_COLUMNS * MAX_PIECES ||
	    !choose_columns(dialect, rows, pieces) || has_stand_ins(text))
		return GZS_OK;
	uint8_t *room = gzs_arena_take(arena, text.bytes, 2);
	if (!room)
		return GZS_NO_MEMORY;
	struct writer out = {respelling, room, dialect->separator, false};
	const uint8_t *done = text.at;
	while (rows.bytes && !out.failed) {
		struct gzs_span fields[MAX_COLUMNS];
		const struct gzs_row row = gzs_row_read(dialect, rows, fields, MAX_COLUMNS);
		for (size_t i = 0; i < GZS_MIN(row.fields, MAX_COLUMNS) && !out.failed; i++) {
			if (!pieces[i])
				continue;
			/* There must be room for this field at its longest, and for all other text as it is. */
			out.failed = (size_t)(out.at - room) + FIELD_ROOM(fields[i].bytes) >
				     text.bytes + (size_t)(done - text.at);
			if (out.failed)
				break;
			put(&out, done, fields[i].at);
			put_field(&out, fields[i], pieces[i]);
			done = fields[i].at + fields[i].bytes;
		}
		rows = gzs_span_after(rows, row.bytes);
	}
	if (out.failed) {
		respelling->rule_count = 0;
		return GZS_OK;
	}
	put(&out, done, text.at + text.bytes);
	respelling->text = (struct gzs_span){room, (size_t)(out.at - room)};
	respelling->plan = plan_pieces(plan, pieces);
	return GZS_OK;
}

void gzs_respelling_write(const struct gzs_respelling *respelling, struct gzs_buffer *out)
{
	gzs_buffer_put_varint(out, respelling->rule_count);
	for (size_t i = 0; i < respelling->rule_count; i++) {
		gzs_buffer_put_varint(out, respelling->rules[i].code_bytes);
		gzs_buffer_put(out, respelling->rules[i].code, respelling->rules[i].code_bytes);
		gzs_buffer_put_varint(out, respelling->rules[i].text.bytes);
		gzs_buffer_put(out, respelling->rules[i].text.at, respelling->rules[i].text.bytes);
	}
	gzs_buffer_put_varint(out, respelling->text.bytes);
}

enum gzs_status gzs_respelling_read(struct gzs_cursor *in, size_t text_bytes, struct gzs_respelling *respelling)
{
	respelling->rule_count = gzs_cursor_count(in, GZS_RESPELL_MAX_RULES);
	for (size_t i = 0; i < respelling->rule_count; i++) {
		struct gzs_respell_rule *rule = &respelling->rules[i];
		rule->code_bytes = gzs_cursor_count(in, GZS_RULE_MAX_BYTES);
		const uint8_t *code = gzs_cursor_take(in, rule->code_bytes);
		if (in->failed || !rule->code_bytes || !gzs_is_stand_in(*code))
			return GZS_CORRUPT;
		memcpy(rule->code, code, rule->code_bytes);
		rule->text.bytes = gzs_cursor_count(in, GZS_RULE_MAX_BYTES);
		rule->text.at = gzs_cursor_take(in, rule->text.bytes);
	}
	respelling->text.bytes = gzs_cursor_count(in, 2 * text_bytes);
	return respelling->text.bytes ? gzs_cursor_status(in) : GZS_CORRUPT;
}

static const struct gzs_respell_rule *find_rule(const struct gzs_respelling *respelling, struct gzs_span text)
{
	for (const struct gzs_respell_rule *rule = respelling->rules; rule < respelling->rules + respelling->rule_count;
	     rule++)
		if (*rule->code == *text.at && rule->code_bytes <= text.bytes &&
		    !memcmp(rule->code, text.at, rule->code_bytes))
			return rule;
	return NULL;
}

bool gzs_respelling_undo(const struct gzs_respelling *respelling, uint8_t *text, size_t bytes)
{
	const uint8_t *end = text + bytes;
	for (struct gzs_span from = respelling->text; from.bytes;) {
		if (!gzs_is_stand_in(*from.at)) {
			if (text == end)
				return false;
			*text++ = *from.at;
			from = gzs_span_after(from, 1);
			continue;
		}
		const struct gzs_respell_rule *rule = find_rule(respelling, from);
		if (!rule || rule->text.bytes > (size_t)(end - text))
			return false;
		text = (uint8_t *)memcpy(text, rule->text.at, rule->text.bytes) + rule->text.bytes;
		from = gzs_span_after(from, rule->code_bytes);
	}
	return text == end;
}
