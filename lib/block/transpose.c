#include "block/transpose.h"

#include "cpu/cpu.h"
#include "cpu/records_model.h"

/* Records are moved in tiles that stay in the first-level cache while each field passes over them. */
#define TILE_BYTES 16384
#define CACHE_LINE_BYTES 64

/* The strides at which the compiler can move whole vectors: a record of 2, 3 or 4 words. */
GZS_INLINE void move_narrow(uint8_t *restrict records, uint8_t *restrict a, uint8_t *restrict b, uint8_t *restrict c,
			    uint8_t *restrict d, size_t count, size_t width, size_t fields, bool join)
{
	for (size_t i = 0; i < count; i++) {
		uint8_t *words[] = {a + i * width, b + i * width, c + i * width, d + i * width};
		for (size_t field = 0; field < fields; field++) {
			uint8_t *cell = records + (i * fields + field) * width;
			memcpy(join ? cell : words[field], join ? words[field] : cell, width);
		}
	}
}

GZS_INLINE void move_fields(const struct gzs_tile *tile, size_t row, size_t width, bool join)
{
	size_t stride = tile->stride, count = tile->end - row, fields = tile->fields;
	uint8_t *records = tile->records + (row - tile->first) * stride;
	if (stride == fields * width && fields >= 2 && fields <= 4 && stride <= GZS_TILE_GROUP_BYTES) {
		uint8_t *a = tile->columns[0] + row * width, *b = tile->columns[1] + row * width;
		uint8_t *c = tile->columns[GZS_MIN(2, fields - 1)] + row * width;
		uint8_t *d = tile->columns[fields - 1] + row * width;
		if (fields == 2)
			move_narrow(records, a, b, c, d, count, width, 2, join);
		else if (fields == 3)
			move_narrow(records, a, b, c, d, count, width, 3, join);
		else
			move_narrow(records, a, b, c, d, count, width, 4, join);
		return;
	}
	for (size_t field = 0; field < fields; field++) {
		uint8_t *word = tile->columns[field] + row * width, *cell = records + field * width;
		if (stride == width)
			memcpy(join ? cell : word, join ? word : cell, count * width);
#pragma GCC unroll 8
		for (size_t i = stride == width ? count : 0; i < count; i++)
			memcpy(join ? cell + i * stride : word + i * width, join ? word + i * width : cell + i * stride,
			       width);
	}
}

GZS_INLINE void move_words(const struct gzs_tile *tile, size_t row, size_t width)
{
	if (tile->join)
		move_fields(tile, row, width, true);
	else
		move_fields(tile, row, width, false);
}

/* Moves the tile's rows from `row` on. */
GZS_INLINE void move_rows_loop(const struct gzs_tile *tile, size_t row)
{
	if (tile->width == 1)
		move_words(tile, row, 1);
	else if (tile->width == 2)
		move_words(tile, row, 2);
	else if (tile->width == 4)
		move_words(tile, row, 4);
	else
		move_words(tile, row, 8);
}
GZS_KERNEL_VOID(move_rows, (const struct gzs_tile *tile, size_t row), (tile, row))

GZS_INLINE void swap_words_loop(uint8_t *words, size_t count, unsigned width)
{
	for (size_t i = 0; width == 2 && i < count; i++)
		((uint16_t *)words)[i] = __builtin_bswap16(((uint16_t *)words)[i]);
	for (size_t i = 0; width == 4 && i < count; i++)
		((uint32_t *)words)[i] = __builtin_bswap32(((uint32_t *)words)[i]);
	for (size_t i = 0; width == 8 && i < count; i++)
		((uint64_t *)words)[i] = __builtin_bswap64(((uint64_t *)words)[i]);
}
GZS_KERNEL_VOID(swap_words, (uint8_t * words, size_t count, unsigned width), (words, count, width))

static void swap_foreign_columns(const struct gzs_kernels *kernels, const struct gzs_layout *layout,
				 uint8_t *const *columns, size_t count)
{
	for (const struct gzs_field_run *run = layout->runs; run < layout->runs + layout->run_count; run++)
		for (size_t i = 0; i < run->count; i++, columns++)
			if (run->big_endian != GZS_BIG_ENDIAN && !run->packed)
				swap_words(kernels, *columns, count, gzs_type_width(run->type));
}

GZS_INLINE void move_packed_rows(uint8_t *restrict cells, uint32_t *restrict words, size_t count, size_t stride,
				 bool big_endian, bool join)
{
	for (size_t i = 0; i < count && !join; i++)
		words[i] = gzs_load_i24(cells + i * stride, big_endian);
	for (size_t i = 0; i < count && join; i++) {
		cells[i * stride + (big_endian ? 2 : 0)] = (uint8_t)words[i];
		cells[i * stride + 1] = (uint8_t)(words[i] >> 8);
		cells[i * stride + (big_endian ? 0 : 2)] = (uint8_t)(words[i] >> 16);
	}
}

/*
 * Joins mono or stereo sound of 24 bits, two samples to a store. That spills into the next sample, so the last row is
 * left to the caller. Returns how many rows it did.
 */
GZS_INLINE size_t join_packed_pairs(const struct gzs_tile *tile, size_t fields)
{
	const uint32_t *first = (const uint32_t *)tile->columns[0] + tile->first;
	const uint32_t *second = fields == 2 ? (const uint32_t *)tile->columns[1] + tile->first : first + 1;
	const size_t step = 2 / fields, pairs = (tile->end - tile->first - 1) / step;
	uint8_t *to = tile->records;
#pragma GCC unroll 4
	for (size_t i = 0; i < pairs; i++)
		gzs_store_le64(to + 6 * i, (first[i * step] & 0xffffff) | (uint64_t)second[i * step] << 24);
	return pairs * step;
}

/* Fields of three bytes, to and from words in the machine's byte order. */
GZS_INLINE void move_packed_loop(const struct gzs_tile *tile, bool big_endian)
{
	size_t done = 0;
	if (tile->join && !big_endian && tile->stride == 3 * tile->fields && tile->fields <= 2)
		done = tile->fields == 1 ? join_packed_pairs(tile, 1) : join_packed_pairs(tile, 2);
	const size_t count = tile->end - tile->first - done;
	for (size_t field = 0; field < tile->fields; field++) {
		uint32_t *words = (uint32_t *)tile->columns[field] + tile->first + done;
		uint8_t *cells = tile->records + done * tile->stride + 3 * field;
		if (big_endian)
			move_packed_rows(cells, words, count, tile->stride, true, tile->join);
		else if (tile->stride == 3)
			move_packed_rows(cells, words, count, 3, false, tile->join);
		else
			move_packed_rows(cells, words, count, tile->stride, false, tile->join);
	}
}
GZS_KERNEL_VOID(move_packed, (const struct gzs_tile *tile, bool big_endian), (tile, big_endian))

/* `tile` has the rows; neighbouring fields of one width move together, whatever their types. */
static void move_tile(const struct gzs_kernels *kernels, const struct gzs_layout *layout, struct gzs_tile tile)
{
	for (size_t run = 0; run < layout->run_count;) {
		struct gzs_field_run first = layout->runs[run++];
		tile.width = gzs_field_bytes(gzs_run_field(first, 0));
		tile.fields = first.count;
		if (first.packed) {
			move_packed(kernels, &tile, first.big_endian);
		} else {
			while (run < layout->run_count &&
			       gzs_field_bytes(gzs_run_field(layout->runs[run], 0)) == tile.width)
				tile.fields += layout->runs[run++].count;
			bool is_wide = tile.fields * tile.width >= GZS_TILE_GROUP_BYTES;
			size_t row = kernels->transpose_tile && is_wide ? kernels->transpose_tile(&tile) : tile.first;
			if (row < tile.end)
				move_rows(kernels, &tile, row);
		}
		tile.records += tile.fields * tile.width;
		tile.columns += tile.fields;
	}
}

static void move_all(const struct gzs_kernels *kernels, const struct gzs_layout *layout, uint8_t *records, size_t count,
		     uint8_t *const *columns, bool join)
{
	size_t stride = layout->record_bytes;
	size_t rows = GZS_MAX(TILE_BYTES / stride / GZS_TILE_ROWS, 1) * GZS_TILE_ROWS;
	for (size_t first = 0; first < count; first += rows)
		move_tile(kernels, layout,
			  (struct gzs_tile){.records = records + first * stride,
					    .stride = stride,
					    .columns = columns,
					    .first = first,
					    .end = GZS_MIN(first + rows, count),
					    .join = join});
}

void gzs_transpose_split(const struct gzs_kernels *kernels, const struct gzs_layout *layout, const uint8_t *records,
			 size_t count, uint8_t *const *columns)
{
	move_all(kernels, layout, (uint8_t *)records, count, columns, false);
	swap_foreign_columns(kernels, layout, columns, count);
}

void gzs_transpose_join(const struct gzs_kernels *kernels, const struct gzs_layout *layout, uint8_t *const *columns,
			size_t count, uint8_t *records)
{
	swap_foreign_columns(kernels, layout, columns, count);
	move_all(kernels, layout, records, count, columns, true);
}

void gzs_transpose_planes(const struct gzs_kernels *kernels, const struct gzs_layout *layout, uint8_t *planes,
			  size_t count, uint8_t *const *columns, bool join)
{
	struct gzs_layout one;
	for (const struct gzs_field_run *run = layout->runs; run < layout->runs + layout->run_count; run++) {
		gzs_layout_reset(&one, GZS_LAYOUT_RECORDS);
		gzs_layout_add_field(&one, gzs_run_field(*run, 0), 1);
		for (size_t i = 0; i < run->count; i++, columns++, planes += count * one.record_bytes) {
			if (join)
				gzs_transpose_join(kernels, &one, columns, count, planes);
			else
				gzs_transpose_split(kernels, &one, planes, count, columns);
		}
	}
}

uint8_t **gzs_transpose_room(struct gzs_work *work, const struct gzs_layout *layout, size_t count)
{
	size_t row_bytes = 0;
	for (size_t i = 0; i < layout->run_count; i++)
		row_bytes += (size_t)layout->runs[i].count * gzs_type_width(layout->runs[i].type);
	uint8_t **columns = gzs_arena_take(&work->arena, layout->field_count, sizeof *columns);
	uint8_t *next = gzs_arena_take(&work->arena, count * row_bytes + layout->field_count * 2 * CACHE_LINE_BYTES, 1);
	if (!columns || !next)
		return NULL;
	size_t field = 0;
	for (const struct gzs_field_run *run = layout->runs; run < layout->runs + layout->run_count; run++) {
		/* An odd number of cache lines apart, so that columns do not compete for one cache set. */
		size_t lines = (count * gzs_type_width(run->type) + CACHE_LINE_BYTES - 1) / CACHE_LINE_BYTES | 1;
		for (size_t i = 0; i < run->count; i++, next += lines * CACHE_LINE_BYTES)
			columns[field++] = next;
	}
	return columns;
}

bool gzs_transpose_is_needless(const struct gzs_layout *layout, const uint8_t *records)
{
	return layout->field_count == 1 && !layout->runs[0].packed && (uintptr_t)records % layout->record_bytes == 0 &&
	       (layout->record_bytes == 1 || layout->runs[0].big_endian == GZS_BIG_ENDIAN);
}
