#include "detect/reading.h"

/* A float's size counts from here, far above that of any integer. */
#define FLOAT_SIZE (512 * GZS_BIT_COST)
#define DECIMAL_COST (10 * GZS_BIT_COST)

bool gzs_reading_init(struct gzs_arena *arena, const struct gzs_layout *layout, size_t lead_bytes,
		      struct gzs_reading *reading)
{
	size_t stride = layout->record_bytes, at = lead_bytes;
	uint8_t *widths = gzs_arena_take_zeroed(arena, stride, 1);
	*reading = (struct gzs_reading){stride, layout->field_count, lead_bytes % stride, false, widths};
	for (const struct gzs_field_run *run = layout->runs; widths && run < layout->runs + layout->run_count; run++) {
		unsigned width = gzs_field_bytes(gzs_run_field(*run, 0));
		reading->big_endian |= run->big_endian;
		for (size_t i = 0; i < run->count; i++, at += width)
			widths[at % stride] = (uint8_t)width;
	}
	return widths;
}

bool gzs_reading_equal(const struct gzs_reading *a, const struct gzs_reading *b)
{
	return a->stride == b->stride && a->big_endian == b->big_endian &&
	       (!a->stride || memcmp(a->widths, b->widths, a->stride) == 0);
}

static bool is_printable(uint8_t byte)
{
	return (byte >= ' ' && byte <= '~') || byte == '\n';
}

/* Roughly as libzstd does: well on text and padding, and not at all on the rest. */
static int32_t cost_as_bytes(const uint8_t *raw, size_t from, size_t to)
{
	int32_t cost = 0;
	size_t run = 0;
	for (size_t at = from - GZS_MIN(from, 8); at < to; at++) {
		/* The bytes of a decimal such as 0.35 repeat too, so only those that pad count. */
		bool repeats = at && raw[at] == raw[at - 1], pads = !raw[at] || raw[at] == ' ' || raw[at] == UINT8_MAX;
		run = is_printable(raw[at]) ? run + (!repeats || pads) : 0;
		if (at >= from)
			cost += repeats && pads ? GZS_BIT_COST / 4 : run > 6 ? GZS_BIT_COST : 8 * GZS_BIT_COST;
	}
	return cost;
}

/* A field at the top of a word, where differences wrap as its own do. */
GZS_INLINE uint64_t field_at(const uint8_t *at, unsigned width, bool big_endian)
{
	uint64_t word = gzs_load_le64(at);
	return big_endian ? __builtin_bswap64(word) & ~gzs_low_mask(64 - 8 * width) : word << (64 - 8 * width);
}

/* Without the zeros at either end, since a divisor or a decimal takes out the low ones. */
GZS_INLINE int32_t cost_of(uint64_t number)
{
	number = (int64_t)number < 0 ? 0 - number : number;
	return number ? (67 - __builtin_clzll(number) - __builtin_ctzll(number)) * GZS_BIT_COST : GZS_BIT_COST / 2;
}

/* Whether 8 bytes are an f64 with at most six decimal places, whose other bits then cost nothing. */
GZS_INLINE bool is_short_decimal(uint64_t word)
{
	double scaled = __builtin_fabs(gzs_f64_from_bits(word)) * 1e6;
	return scaled >= 1 && scaled < 0x1p42 &&
	       __builtin_fabs(scaled + 0x1.8p52 - 0x1.8p52 - scaled) <= scaled * 0x1p-50;
}

GZS_INLINE int32_t size_of(uint64_t word, unsigned width)
{
	int32_t exponent =
		width == 8 ? (int32_t)(word >> 48 & 0x7fff) - 1023 * 16 : (int32_t)(word >> 51 & 0xfff) - 127 * 16;
	if (width >= 4 && exponent > -64 * 16 && exponent < 48 * 16)
		return FLOAT_SIZE + exponent;
	unsigned bits = gzs_bit_length(((int64_t)word < 0 ? 0 - word : word) >> (64 - 8 * width));
	/* A wide field with all its bits in use is a NaN or a fill value. */
	return !word || (width >= 4 && bits > 8 * width - 4) ? GZS_NO_SIZE : (int32_t)bits * GZS_BIT_COST;
}

struct gzs_traits gzs_reading_traits(const struct gzs_reading *reading, const uint8_t *raw, size_t bytes, size_t from,
				     size_t to)
{
	size_t stride = reading->stride, covered = 0;
	if (!stride)
		return (struct gzs_traits){cost_as_bytes(raw, from, to) / (int32_t)(to - from), GZS_NO_SIZE};
	int32_t cost = 0, sizes = 0, sized = 0;
	to = GZS_MIN(to, bytes - sizeof(uint64_t));
	for (size_t at = from, offset = from % stride; at < to;) {
		unsigned width = reading->widths[offset];
		if (width) {
			uint64_t word = field_at(raw + at, width, reading->big_endian);
			uint64_t before = at >= stride ? field_at(raw + at - stride, width, reading->big_endian) : 0;
			int32_t size = size_of(word, width);
			int32_t change = cost_of(word ? word - before : 0);
			cost += width == 8 && is_short_decimal(word) ? GZS_MIN(change, DECIMAL_COST) : change;
			sizes += GZS_MAX(size, 0);
			sized += size != GZS_NO_SIZE;
			covered += width;
		}
		at += GZS_MAX(width, 1);
		offset += GZS_MAX(width, 1);
		offset -= offset >= stride ? stride : 0;
	}
	return (struct gzs_traits){covered ? cost / (int32_t)covered : 8 * GZS_BIT_COST,
				   sized ? sizes / sized : GZS_NO_SIZE};
}
