#include "cells/affix.h"

/* A prefix or a suffix, with its first 8 bytes in a word. */
struct affix {
	uint64_t word, mask;
	const uint8_t *text;
	uint32_t bytes;
};

GZS_INLINE struct affix affix_of(const uint8_t *text, uint32_t bytes)
{
	return (struct affix){gzs_load_le64(text), gzs_low_mask(8 * GZS_MIN(bytes, 8)), text, bytes};
}

/* Whether the affix is at `at`, where 16 bytes can be read. */
GZS_INLINE bool has_affix(const uint8_t *at, struct affix affix, bool is_short)
{
	return is_short ? !((gzs_load_le64(at) ^ affix.word) & affix.mask) : !memcmp(at, affix.text, affix.bytes);
}

GZS_INLINE uint32_t spaces_before(const uint8_t *at, uint32_t most)
{
	uint32_t count = 0;
	uint64_t other;
	while (!(other = gzs_load_le64(at + count) ^ GZS_EVERY_BYTE(' ')) && count < most)
		count += 8;
	return GZS_MIN(count + (other ? (uint32_t)__builtin_ctzll(other) / 8 : 0), most);
}

GZS_INLINE void strip(bool padded, bool affixed, const struct gzs_shape *from, struct gzs_fields fields,
		      uint32_t *restrict starts, uint32_t *restrict lengths)
{
	const struct affix prefix = affix_of(from->prefix, affixed ? from->prefix_bytes : 0);
	const struct affix suffix = affix_of(from->suffix, affixed ? from->suffix_bytes : 0);
	const uint32_t affixes = prefix.bytes + suffix.bytes;
	const uint32_t width = padded ? from->width : 0;
	const bool before = !affixed || !(from->flags & GZS_SHAPE_LEFT);
	const bool are_short = !padded || (prefix.bytes <= 8 && suffix.bytes <= 8);
	for (size_t row = 0; row < fields.rows; row++) {
		uint32_t start = fields.starts[row];
		uint32_t length = fields.lengths[row];
		bool fits = length - width <= (uint32_t)GZS_CELL_MAX_BYTES - width;
		if (padded && length == width && before) {
			const uint32_t padding = spaces_before(fields.text + start, length);
			start += padding;
			length -= padding;
		} else if (padded && length == width) {
			while (length > affixes && fields.text[start + length - 1] == ' ')
				length--;
		}
		if (affixed)
			fits = fits && length > affixes && has_affix(fields.text + start, prefix, are_short) &&
			       has_affix(fields.text + start + length - suffix.bytes, suffix, are_short);
		starts[row] = start + prefix.bytes;
		lengths[row] = fits ? length - affixes : 0;
	}
}

/* The usual cases get loops of their own: short affixes alone, and spaces in front alone. */
GZS_INLINE void strip_affixes_loop(const struct gzs_shape *shape, const struct gzs_fields *fields, uint32_t *starts,
				   uint32_t *lengths)
{
	if (!shape->width && shape->prefix_bytes <= 8 && shape->suffix_bytes <= 8)
		strip(false, true, shape, *fields, starts, lengths);
	else if (shape->flags & GZS_SHAPE_LEFT || shape->prefix_bytes || shape->suffix_bytes)
		strip(true, true, shape, *fields, starts, lengths);
	else
		strip(true, false, shape, *fields, starts, lengths);
}
GZS_KERNEL_VOID(strip_affixes,
		(const struct gzs_shape *shape, const struct gzs_fields *fields, uint32_t *starts, uint32_t *lengths),
		(shape, fields, starts, lengths))

void gzs_affixes_strip(const struct gzs_kernels *kernels, const struct gzs_shape *shape,
		       const struct gzs_fields *fields, uint32_t *starts, uint32_t *lengths)
{
	strip_affixes(kernels, shape, fields, starts, lengths);
}
