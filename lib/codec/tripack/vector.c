#include "codec/tripack/vector.h"

enum {
	HEAD_INDEX_SHIFT = 3,
	HEAD_PATCHES = 0x20,
	HEAD_RUNNING = 0x40,
	HEAD_EXTRAS = 0x80,
	EXTRA_NEGATIVE = 1,
	EXTRA_SCALE = 2,
	EXTRA_BIG = 4,
	EXTRA_RESERVED = 0xf8,
	PLACE_SAME = 0x40, /* the amount of the patch before */
	PLACE_MORE = 0x80
};

struct parts {
	uint64_t indexes[GZS_TRIPACK_VALUES];
	uint64_t deltas[GZS_TRIPACK_VALUES];
	uint64_t patches[GZS_TRIPACK_VALUES];
	uint64_t patch_places;
};

/* Fields of a power of two bits, from the lowest bit of each byte. */
static uint8_t *write_fields(uint8_t *to, const uint64_t *fields, size_t count, unsigned bits)
{
	size_t bytes = (count * bits + 7) / 8;
	memset(to, 0, bytes);
	for (size_t i = 0; bits && i < count; i++) {
		if (bits < 8)
			to[i * bits / 8] |= (uint8_t)(fields[i] << (i * bits % 8));
		else
			gzs_store_le64(to + i * bits / 8, fields[i]);
	}
	return to + bytes;
}

static void read_fields(struct gzs_cursor *in, uint64_t *fields, size_t count, unsigned bits)
{
	uint8_t padded[(GZS_TRIPACK_VALUES + 1) * sizeof(uint64_t)];
	size_t bytes = (count * bits + 7) / 8;
	const uint8_t *from = gzs_cursor_take(in, bytes);
	if (!from || !bits) {
		memset(fields, 0, count * sizeof *fields);
		return;
	}
	memcpy(padded, from, bytes);
	memset(padded + bytes, 0, sizeof(uint64_t));
	for (size_t i = 0; i < count; i++)
		fields[i] = gzs_load_le64(padded + i * bits / 8) >> (i * bits % 8) & gzs_low_mask(bits);
}

/* Gives each term the entry and the delta that leave the smallest patch. */
static void split(const struct gzs_tripack_vector *vector, const struct gzs_tripack_recipe *recipe, struct parts *parts)
{
	size_t entries = (size_t)1 << gzs_tripack_bits(recipe->index_code);
	uint64_t most = gzs_low_mask(gzs_tripack_bits(recipe->delta_code));
	parts->patch_places = 0;
	for (size_t i = 0; i < vector->count; i++) {
		int64_t term = vector->terms[i];
		size_t index = 0;
		for (size_t half = entries / 2; half; half /= 2)
			index += recipe->entries[index + half] <= term ? half : 0;
		uint64_t patch = (uint64_t)term - (uint64_t)recipe->entries[index];
		uint64_t delta = recipe->scale == 1 ? patch : patch / recipe->scale;
		delta = term < recipe->entries[index] ? 0 : GZS_MIN(delta, most);
		patch -= delta * recipe->scale;
		if (patch && index + 1 < entries) {
			uint64_t from_above = (uint64_t)term - (uint64_t)recipe->entries[index + 1];
			if (gzs_zigzag(from_above) < gzs_zigzag(patch)) {
				index++;
				delta = 0;
				patch = from_above;
			}
		}
		parts->indexes[i] = index;
		parts->deltas[i] = delta;
		parts->patches[i] = patch;
		parts->patch_places |= (uint64_t)(patch != 0) << i;
	}
}

static uint8_t *write_list(uint8_t *to, uint64_t places, const uint64_t *numbers, bool big)
{
	for (uint64_t before = 0; places;) {
		unsigned place = (unsigned)__builtin_ctzll(places);
		places &= places - 1;
		bool same = numbers[place] == before;
		before = numbers[place];
		*to++ = (uint8_t)(place | (same ? PLACE_SAME : 0) | (places ? PLACE_MORE : 0));
		if (!same && big) {
			gzs_store_le64(to, before);
			to += sizeof before;
		} else if (!same) {
			to = gzs_flit_store(to, gzs_zigzag(before));
		}
	}
	return to;
}

/* Big integers replace values, and patches are added to them. */
static enum gzs_status read_list(struct gzs_cursor *in, uint64_t *values, size_t count, bool big)
{
	uint64_t number = 0;
	for (unsigned byte = PLACE_MORE, least = 0; byte & PLACE_MORE;) {
		byte = gzs_cursor_byte(in);
		unsigned place = byte % GZS_TRIPACK_VALUES;
		if (place < least || place >= count)
			return GZS_CORRUPT;
		least = place + 1;
		if (!(byte & PLACE_SAME) && big)
			read_fields(in, &number, 1, 64);
		else if (!(byte & PLACE_SAME))
			number = gzs_unzigzag(gzs_flit_read(in));
		values[place] = big ? number : values[place] + number;
	}
	return GZS_OK;
}

size_t gzs_tripack_vector_write(const struct gzs_tripack_vector *vector, const struct gzs_tripack_recipe *recipe,
				uint8_t *to)
{
	struct parts parts;
	split(vector, recipe, &parts);
	unsigned index_bits = gzs_tripack_bits(recipe->index_code);
	uint64_t first = (uint64_t)recipe->entries[0];
	unsigned extras = (first >> 63 ? EXTRA_NEGATIVE : 0) | (recipe->scale != 1 ? EXTRA_SCALE : 0) |
			  (vector->big_places ? EXTRA_BIG : 0);
	uint8_t *at = to;
	*at++ = (uint8_t)(recipe->delta_code | recipe->index_code << HEAD_INDEX_SHIFT |
			  (parts.patch_places ? HEAD_PATCHES : 0) | (vector->running ? HEAD_RUNNING : 0) |
			  (extras ? HEAD_EXTRAS : 0));
	if (extras)
		*at++ = (uint8_t)extras;
	if (extras & EXTRA_SCALE)
		at = gzs_flit_store(at, recipe->scale);
	at = gzs_flit_store(at, extras & EXTRA_NEGATIVE ? 0 - first : first);
	for (size_t i = 1; i < (size_t)1 << index_bits; i++)
		at = gzs_flit_store(at, (uint64_t)recipe->entries[i] - (uint64_t)recipe->entries[i - 1]);
	at = write_fields(at, parts.indexes, vector->count, index_bits);
	at = write_fields(at, parts.deltas, vector->count, gzs_tripack_bits(recipe->delta_code));
	at = write_list(at, parts.patch_places, parts.patches, false);
	return (size_t)(write_list(at, vector->big_places, vector->big, true) - to);
}

enum gzs_status gzs_tripack_vector_read(struct gzs_cursor *in, uint64_t *last, uint64_t *values, size_t count)
{
	unsigned head = gzs_cursor_byte(in);
	unsigned extras = head & HEAD_EXTRAS ? gzs_cursor_byte(in) : 0;
	if (extras & EXTRA_RESERVED)
		return GZS_NEWER;
	uint64_t scale = extras & EXTRA_SCALE ? gzs_flit_read(in) : 1;
	unsigned index_bits = gzs_tripack_bits((head >> HEAD_INDEX_SHIFT) % GZS_TRIPACK_INDEX_CODES);
	uint64_t entries[GZS_TRIPACK_ENTRIES] = {gzs_flit_read(in)};
	if (extras & EXTRA_NEGATIVE)
		entries[0] = 0 - entries[0];
	for (size_t i = 1; i < (size_t)1 << index_bits; i++)
		entries[i] = entries[i - 1] + gzs_flit_read(in);
	uint64_t indexes[GZS_TRIPACK_VALUES];
	read_fields(in, indexes, count, index_bits);
	read_fields(in, values, count, gzs_tripack_bits(head % GZS_TRIPACK_DELTA_CODES));
	for (size_t i = 0; i < count; i++)
		values[i] = values[i] * scale + entries[indexes[i]];
	if (head & HEAD_PATCHES)
		GZS_TRY(read_list(in, values, count, false));
	for (size_t i = 0; head & HEAD_RUNNING && i < count; i++)
		values[i] = *last += values[i];
	*last = values[count - 1];
	if (extras & EXTRA_BIG)
		GZS_TRY(read_list(in, values, count, true));
	return gzs_cursor_status(in);
}
