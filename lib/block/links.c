#include "block/links.h"

#include "block/likeness.h"
#include "cpu/cpu.h"

enum gzs_status gzs_links_init(struct gzs_work *work, const struct gzs_layout *layout, size_t rows,
			       struct gzs_links *links)
{
	*links = (struct gzs_links){.fields = layout->field_count, .rows = rows};
	struct gzs_link *link = links->of = gzs_arena_take(&work->arena, links->fields, sizeof *link);
	links->residuals = gzs_arena_take_zeroed(&work->arena, links->fields, sizeof *links->residuals);
	if (!link || !links->residuals)
		return GZS_NO_MEMORY;
	for (size_t run = 0; run < layout->run_count; run++)
		for (size_t i = 0; i < layout->runs[run].count; i++)
			*link++ = (struct gzs_link){.type = layout->runs[run].type};
	return GZS_OK;
}

bool gzs_links_exist(const struct gzs_links *links)
{
	for (size_t i = 0; i < links->fields; i++)
		if (links->of[i].terms[0].distance || links->of[i].keeps)
			return true;
	return false;
}

enum gzs_status gzs_links_take_residuals(struct gzs_work *work, struct gzs_links *links)
{
	for (size_t i = 0; i < links->fields; i++) {
		if (!links->of[i].keeps)
			continue;
		links->residuals[i] = gzs_arena_take(&work->arena, links->rows, sizeof(int32_t));
		if (!links->residuals[i])
			return GZS_NO_MEMORY;
	}
	return GZS_OK;
}

void gzs_links_write(const struct gzs_links *links, struct gzs_buffer *out)
{
	for (const struct gzs_link *link = links->of; link < links->of + links->fields; link++) {
		unsigned count = 0;
		while (count < GZS_LINK_MAX_TERMS && link->terms[count].distance)
			count++;
		gzs_buffer_put_byte(out, 2 * count + link->keeps);
		for (unsigned i = 0; i < count; i++) {
			gzs_buffer_put_varint(out, link->terms[i].distance);
			gzs_buffer_put_byte(out, (uint8_t)link->terms[i].halves);
		}
	}
}

enum gzs_status gzs_links_read(struct gzs_cursor *in, struct gzs_links *links)
{
	for (size_t index = 0; index < links->fields; index++) {
		struct gzs_link *link = &links->of[index];
		unsigned byte = gzs_cursor_byte(in);
		if (byte / 2 > GZS_LINK_MAX_TERMS)
			return GZS_NEWER;
		link->keeps = byte % 2;
		link->is_needed = byte != 0;
		for (struct gzs_term *term = link->terms; term < link->terms + byte / 2; term++) {
			term->distance = (uint16_t)gzs_cursor_count(in, index);
			term->halves = (int8_t)gzs_cursor_byte(in);
			struct gzs_link *other = link - term->distance;
			if (other == link || gzs_type_width(other->type) != gzs_type_width(link->type))
				return GZS_CORRUPT;
			other->is_needed = true;
		}
	}
	return gzs_cursor_status(in);
}

GZS_INLINE void add_words(unsigned width, struct gzs_link link, uint8_t *const *column, uint64_t sign, void *sums,
			  size_t count)
{
	/* A term that is not there is 0 times the column itself. */
	const void *own = *column, *first = *(column - link.terms[0].distance),
		   *second = *(column - link.terms[1].distance);
	GZS_INDEPENDENT
	for (size_t i = 0; i < count; i++) {
		uint64_t sum = gzs_terms_sum(link.terms, gzs_word_signed(gzs_word_get(first, width, i), width),
					     gzs_word_signed(gzs_word_get(second, width, i), width));
		gzs_word_set(sums, width, i, gzs_word_get(own, width, i) + (sum ^ sign) - sign);
	}
}

/* Adds the terms to `*column` if `sign` is 0, and subtracts them if that is all ones. */
GZS_INLINE void add_terms_loop(const struct gzs_link *link, uint8_t *const *column, uint64_t sign, void *sums,
			       size_t count)
{
	unsigned width = gzs_type_width(link->type);
	if (width == 1)
		add_words(1, *link, column, sign, sums, count);
	else if (width == 2)
		add_words(2, *link, column, sign, sums, count);
	else
		GZS_BY_WIDTH(width, add_words, *link, column, sign, sums, count);
}
GZS_KERNEL_VOID(add_terms,
		(const struct gzs_link *link, uint8_t *const *column, uint64_t sign, void *sums, size_t count),
		(link, column, sign, sums, count))

/* Decodes what the column itself holds, and keeps its residuals. */
static enum gzs_status decode_own(struct gzs_work *work, const struct gzs_links *links, size_t index,
				  struct gzs_cursor *in, void *words)
{
	const struct gzs_link *link = &links->of[index];
	struct gzs_siblings siblings = {.residuals = links->residuals + index, .earlier = index, .rows = links->rows};
	if (link->keeps)
		memset(links->residuals[index], 0, links->rows * sizeof(int32_t));
	return gzs_column_decode_among(work, in, link->keeps ? &siblings : NULL, gzs_type_width(link->type), words,
				       links->rows);
}

enum gzs_status gzs_links_decode(struct gzs_work *work, const struct gzs_links *links, size_t index,
				 struct gzs_cursor *in, uint8_t *const *columns)
{
	const struct gzs_link *link = &links->of[index];
	if (link->terms[0].distance && work->trace)
		gzs_buffer_put(work->trace, "less(", strlen("less("));
	GZS_TRY(decode_own(work, links, index, in, columns[index]));
	if (link->terms[0].distance && work->trace)
		gzs_buffer_put_byte(work->trace, ')');
	if (link->terms[0].distance)
		add_terms(work->kernels, link, columns + index, 0, columns[index], links->rows);
	return GZS_OK;
}

/* The column is in the output from `start`. Puts the field less its terms in its place, if that is smaller. */
static enum gzs_status try_terms(struct gzs_work *work, const struct gzs_column_options *options,
				 struct gzs_links *links, size_t index, uint8_t *const *columns, void *scratch,
				 size_t start, struct gzs_buffer *out)
{
	struct gzs_link *link = &links->of[index];
	unsigned width = gzs_type_width(link->type);
	size_t end = out->size;
	add_terms(work->kernels, link, columns + index, UINT64_MAX, scratch, links->rows);
	enum gzs_type integers = GZS_I8 - 1 + gzs_bit_length(width);
	GZS_TRY(gzs_column_encode_with(work, options, integers, scratch, links->rows, out));
	size_t bytes = out->size - end;
	if (bytes + 4 < end - start) {
		memmove(out->data + start, out->data + end, bytes);
		end = start + bytes;
	} else {
		memset(link->terms, 0, sizeof link->terms);
	}
	out->size = end;
	return GZS_OK;
}

/*
 * The search writes and drops many recipes, so the sure way to the residuals of the one that it kept is to decode it.
 */
static enum gzs_status encode_linked(struct gzs_work *work, const struct gzs_column_options *options,
				     struct gzs_links *links, size_t index, uint8_t *const *columns,
				     struct gzs_buffer *out)
{
	const struct gzs_link *link = &links->of[index];
	size_t start = out->size;
	GZS_TRY(gzs_column_encode_with(work, options, link->type, columns[index], links->rows, out));
	if (!link->terms[0].distance && !link->is_needed)
		return GZS_OK;
	void *scratch = gzs_arena_take(&work->arena, links->rows, gzs_type_width(link->type));
	if (!scratch)
		return GZS_NO_MEMORY;
	if (link->terms[0].distance)
		GZS_TRY(try_terms(work, options, links, index, columns, scratch, start, out));
	struct gzs_cursor in = {out->data + start, out->size - start, false};
	return link->is_needed ? decode_own(work, links, index, &in, scratch) : GZS_OK;
}

enum gzs_status gzs_links_encode(struct gzs_work *work, struct gzs_column_options options, struct gzs_links *links,
				 uint8_t *const *columns, size_t *ends, struct gzs_buffer *out)
{
	struct gzs_siblings *siblings = NULL;
	if (!work->compatible && options.codec == GZS_CODEC_AUTO && options.level >= GZS_LEVEL_DEFAULT)
		GZS_TRY(gzs_likeness_find(work, options.patient || options.level > GZS_LEVEL_DEFAULT, columns, links,
					  &siblings));
	GZS_TRY(gzs_links_take_residuals(work, links));
	for (size_t i = 0; i < links->fields; i++) {
		struct gzs_arena_mark mark = work->arena.top;
		options.siblings = siblings && links->of[i].keeps ? &siblings[i] : NULL;
		GZS_TRY(encode_linked(work, &options, links, i, columns, out));
		gzs_arena_release(&work->arena, mark);
		ends[i] = out->size;
	}
	return GZS_OK;
}
