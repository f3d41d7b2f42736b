/* The stored form of a block's parts, templates and records. */
#include "block/lines/format.h"

#include "block/table/frame.h"
#include "codec/column/column.h"

/*
 * A list of templates or parts may be stored as guesses. Each symbol remembers the last few that followed it, and a
 * code is the place in that list, or NEW for the first symbol not yet seen, or OTHER plus the symbol. Keys in a fixed
 * order then cost nothing, and those that a Go map shuffles cost a few bits each.
 */
#define FOLLOWERS 8
/* A list that comes to less is not tried in the other form. */
#define SMALL_LIST_BYTES 200
enum { NEW = FOLLOWERS, OTHER };
enum list_form { AS_THEY_ARE = 0, GUESSED = 1 };

struct guesser {
	uint32_t (*followers)[FOLLOWERS]; /* the latest first */
	uint32_t last;
	uint32_t unseen;
};

static bool guesser_init(struct guesser *guesser, struct gzs_arena *arena, size_t symbols)
{
	*guesser = (struct guesser){gzs_arena_take_zeroed(arena, symbols, sizeof *guesser->followers), 0, 0};
	return guesser->followers;
}

/* Notes that `symbol` came, and was at `place` among the followers, or past them. */
GZS_INLINE void guesser_note(struct guesser *guesser, uint32_t symbol, uint32_t place)
{
	uint32_t *followers = guesser->followers[guesser->last];
	uint32_t moved = symbol;
	for (uint32_t i = 0; i <= place && i < FOLLOWERS; i++) {
		const uint32_t next = followers[i];
		followers[i] = moved;
		moved = next;
	}
	guesser->unseen += place == NEW;
	guesser->last = symbol;
}

static enum gzs_status write_list(struct gzs_work *work, int level, const uint32_t *list, size_t count, size_t symbols,
				  struct gzs_buffer *out)
{
	struct guesser guesser;
	uint32_t *codes = gzs_arena_take(&work->arena, count, sizeof *codes);
	if (!codes || !guesser_init(&guesser, &work->arena, symbols))
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++) {
		uint32_t code = 0;
		if (guesser.followers[guesser.last][0] == list[i] && list[i] < guesser.unseen) {
			codes[i] = 0;
			guesser.last = list[i];
			continue;
		}
		while (code < FOLLOWERS && guesser.followers[guesser.last][code] != list[i])
			code++;
		code = list[i] == guesser.unseen ? NEW : code < FOLLOWERS ? code : OTHER + list[i];
		codes[i] = code;
		guesser_note(&guesser, list[i], code);
	}
	const size_t start = out->size;
	const uint64_t guessed_bits = gzs_column_estimate_bits(work, GZS_U32, codes, count);
	const uint64_t plain_bits = gzs_column_estimate_bits(work, GZS_U32, list, count);
	/* An estimate sees no repeats, so it can only rule a form out. */
	const bool is_open = level > GZS_LEVEL_DEFAULT || (guessed_bits > count / 8 && guessed_bits < 2 * plain_bits &&
							   plain_bits < 2 * guessed_bits);
	const bool is_guessed = guessed_bits < plain_bits;
	gzs_buffer_put_byte(out, is_guessed ? GUESSED : AS_THEY_ARE);
	GZS_TRY(gzs_counts_write(work, gzs_lines_level(level, count), is_guessed ? codes : list, count, out));
	const size_t middle = out->size;
	if (!is_open || middle - start < SMALL_LIST_BYTES)
		return GZS_OK;
	gzs_buffer_put_byte(out, is_guessed ? AS_THEY_ARE : GUESSED);
	GZS_TRY(gzs_counts_write(work, gzs_lines_level(level, count), is_guessed ? list : codes, count, out));
	gzs_keep_smaller(out, start, middle);
	return GZS_OK;
}

static bool all_below(const uint32_t *numbers, size_t count, size_t limit)
{
	uint32_t most = 0;
	for (size_t i = 0; i < count; i++)
		most = GZS_MAX(most, numbers[i]);
	return !count || most < limit;
}

static enum gzs_status read_list(struct gzs_work *work, struct gzs_cursor *in, size_t count, size_t symbols,
				 uint32_t **result)
{
	const unsigned form = gzs_cursor_byte(in);
	if (form > GUESSED)
		return GZS_NEWER;
	GZS_TRY(gzs_counts_read(work, in, count, result));
	uint32_t *list = *result;
	if (form == AS_THEY_ARE)
		return all_below(list, count, symbols) ? GZS_OK : GZS_CORRUPT;
	struct guesser guesser;
	if (!guesser_init(&guesser, &work->arena, symbols))
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < count; i++) {
		const uint32_t code = list[i];
		if (!code) {
			const uint32_t symbol = guesser.followers[guesser.last][0];
			list[i] = symbol;
			/* A symbol that follows itself goes on doing so, which need not be looked up. */
			while (symbol == guesser.last && i + 1 < count && !list[i + 1])
				list[++i] = symbol;
			guesser.last = symbol;
			continue;
		}
		list[i] = code < FOLLOWERS ? guesser.followers[guesser.last][code]
			  : code == NEW    ? guesser.unseen
					   : code - OTHER;
		if (list[i] >= symbols)
			return GZS_CORRUPT;
		guesser_note(&guesser, list[i], code);
	}
	return GZS_OK;
}

enum gzs_status gzs_lines_outline_write(struct gzs_work *work, int level, const struct gzs_lines_outline *outline,
					struct gzs_buffer *out)
{
	const struct gzs_arena_mark mark = work->arena.top;
	gzs_buffer_put_varint(out, outline->record_count);
	gzs_buffer_put_varint(out, outline->template_count);
	gzs_buffer_put_varint(out, outline->part_count);
	gzs_buffer_put_varint(out, outline->column_count);
	GZS_TRY(gzs_texts_write(work, level, outline->texts, outline->part_count, out));
	GZS_TRY(gzs_counts_write(work, gzs_lines_level(level, 0), outline->slots, outline->part_count, out));
	GZS_TRY(gzs_counts_write(work, gzs_lines_level(level, 0), outline->lengths, outline->template_count, out));
	GZS_TRY(gzs_counts_write(work, gzs_lines_level(level, 0), outline->series, outline->template_count, out));
	GZS_TRY(write_list(work, level, outline->parts, outline->listed, outline->part_count, out));
	GZS_TRY(write_list(work, level, outline->templates, outline->record_count, outline->template_count, out));
	GZS_TRY(gzs_counts_write(work, gzs_lines_level(level, 0), outline->groups, outline->column_count, out));
	gzs_arena_release(&work->arena, mark);
	return gzs_buffer_status(out);
}

static enum gzs_status read_templates(struct gzs_work *work, struct gzs_cursor *in, size_t most,
				      struct gzs_lines_outline *outline)
{
	GZS_TRY(gzs_counts_read(work, in, outline->template_count, &outline->lengths));
	GZS_TRY(gzs_counts_read(work, in, outline->template_count, &outline->series));
	for (size_t i = 0; i < outline->template_count; i++) {
		if (!outline->lengths[i] || outline->lengths[i] > most - outline->listed)
			return GZS_CORRUPT;
		outline->listed += outline->lengths[i];
	}
	return read_list(work, in, outline->listed, outline->part_count, &outline->parts);
}

enum gzs_status gzs_lines_outline_read(struct gzs_work *work, struct gzs_cursor *in, size_t raw_bytes,
				       struct gzs_lines_outline *outline)
{
	const size_t most = GZS_MIN(raw_bytes, GZS_LINES_MAX_ITEMS);
	*outline = (struct gzs_lines_outline){.record_count = gzs_cursor_count(in, most)};
	outline->template_count = gzs_cursor_count(in, GZS_MIN(outline->record_count, GZS_LINES_MAX_SYMBOLS));
	outline->part_count = gzs_cursor_count(in, GZS_MIN(most, GZS_LINES_MAX_SYMBOLS));
	outline->column_count = gzs_cursor_count(in, GZS_MIN(outline->part_count, GZS_LINES_MAX_COLUMNS));
	if (in->failed || !outline->template_count || !outline->part_count)
		return GZS_CORRUPT;
	GZS_TRY(gzs_texts_read(work, in, outline->part_count, raw_bytes, &outline->texts));
	GZS_TRY(gzs_counts_read(work, in, outline->part_count, &outline->slots));
	GZS_TRY(read_templates(work, in, most, outline));
	GZS_TRY(read_list(work, in, outline->record_count, outline->template_count, &outline->templates));
	GZS_TRY(gzs_counts_read(work, in, outline->column_count, &outline->groups));
	for (size_t i = 0, groups = 0; i < outline->column_count; groups += outline->groups[i++] == groups)
		if (outline->groups[i] > groups)
			return GZS_CORRUPT;
	return all_below(outline->slots, outline->part_count, GZS_LINES_FIRST_COLUMN + outline->column_count)
		       ? GZS_OK
		       : GZS_CORRUPT;
}
