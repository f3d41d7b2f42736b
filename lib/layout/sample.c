#include "layout/sample.h"

#define ROWS_PER_SPOT 4
/* A multiple of the usual record sizes, so that a constant series looks still. */
#define STILL_LAG 48
#define SCAN_STEP 40

/* A difference costs its bits and these two, for saying how many they are. That makes one field cheaper than its parts.
 */
#define CHANGE_COST (2 * GZS_BIT_COST)
#define REPEAT_COST (GZS_BIT_COST / 2)

void gzs_sample_init(struct gzs_sample *sample, const uint8_t *data, size_t bytes, bool avx2, bool thorough)
{
	size_t count = thorough ? GZS_SAMPLE_MAX_SPOTS : GZS_SAMPLE_MAX_SPOTS * 3 / 8, part = bytes / count;
	*sample = (struct gzs_sample){data, bytes, avx2, thorough, count, {0}};
	for (size_t i = 0; i < count; i++) {
		/* Uneven steps, which no period in the data can follow. */
		size_t spot = i * part + (size_t)((uint64_t)part * (i * 40503 % 65536) >> 17), at = spot;
		size_t end = (i + 1) * part;
		while (at >= STILL_LAG && at + 8 <= end &&
		       gzs_load_le64(data + at) == gzs_load_le64(data + at - STILL_LAG))
			at += SCAN_STEP;
		sample->spots[i] = at + 8 <= end ? at : spot;
	}
}

void gzs_sample_rows(const struct gzs_sample *sample, size_t stride, struct gzs_sample_rows *rows)
{
	size_t total = sample->bytes / stride, run = stride > 64 ? ROWS_PER_SPOT / 2 : ROWS_PER_SPOT;
	rows->sample = sample;
	rows->stride = stride;
	rows->count = 0;
	if (total <= sample->spot_count * run) {
		/* The first row has none before it. That tells about a few rows, and would only blur many. */
		for (size_t row = total > 8; row < total; row++)
			rows->starts[rows->count++] = row * stride;
		return;
	}
	size_t next = 1;
	for (size_t i = 0; i < sample->spot_count; i++) {
		next = GZS_MAX(next, sample->spots[i] / stride);
		for (size_t end = GZS_MIN(next + run, total); next < end; next++)
			rows->starts[rows->count++] = next * stride;
	}
}

GZS_INLINE uint64_t load_word(const struct gzs_sample *sample, size_t at, bool big_endian)
{
	uint64_t word = 0;
	if (at + 8 <= sample->bytes)
		word = gzs_load_le64(sample->data + at);
	else
		for (size_t i = at; i < sample->bytes; i++)
			word |= (uint64_t)sample->data[i] << 8 * (i - at);
	return big_endian ? __builtin_bswap64(word) : word;
}

void gzs_words_gather(const struct gzs_sample_rows *rows, size_t offset, size_t lag, bool big_endian,
		      struct gzs_words *words)
{
	words->big_endian = big_endian;
	words->count = rows->count;
	for (size_t i = 0; i < rows->count; i++) {
		size_t at = rows->starts[i] + offset;
		words->now[i] = load_word(rows->sample, at, big_endian);
		words->before[i] = at >= lag ? load_word(rows->sample, at - lag, big_endian) : 0;
	}
}

/* Moves a field of a word to its top, where differences wrap as the field's own do. */
struct lens {
	unsigned shift;
	uint64_t mask;
};

static struct lens lens_of(const struct gzs_words *words, unsigned width)
{
	return (struct lens){words->big_endian ? 0 : 64 - 8 * width, ~gzs_low_mask(64 - 8 * width)};
}

static struct lens high_half(struct lens lens, unsigned width)
{
	return (struct lens){lens.shift, ~gzs_low_mask(64 - 4 * width)};
}

static struct lens low_half(struct lens lens, unsigned width)
{
	return (struct lens){lens.shift + 4 * width, ~gzs_low_mask(64 - 4 * width)};
}

GZS_INLINE uint64_t look(struct lens lens, uint64_t word)
{
	return word << lens.shift & lens.mask;
}

struct changes {
	uint32_t count;
	uint32_t bits;  /* of all that are not zero, with their signs */
	uint32_t zeros; /* low bits of the field that no change touches */
};

/* A float's sign is looked at last, as its lowest bit would be. */
GZS_INLINE struct changes measure(const struct gzs_words *words, struct lens lens, bool is_float)
{
	uint64_t any = 0;
	uint32_t count = 0, bits = 0, flips = 0;
	for (size_t i = 0; i < words->count; i++) {
		uint64_t now = look(lens, words->now[i]), before = look(lens, words->before[i]);
		uint64_t change = is_float ? (now & INT64_MAX) - (before & INT64_MAX) : now - before;
		uint64_t size = (int64_t)change < 0 ? 0 - change : change;
		any |= change;
		count += change != 0;
		bits += 63 ^ (uint32_t)__builtin_clzll(size | 1);
		flips += is_float ? (uint32_t)((now ^ before) >> 63) : 0;
	}
	uint32_t unused = (uint32_t)__builtin_ctzll(lens.mask), lowest = any ? (uint32_t)__builtin_ctzll(any) : unused;
	return (struct changes){count, bits + 2 * count - count * unused + 2 * flips, lowest - unused};
}

static uint32_t cost_of(const struct gzs_words *words, struct changes changes)
{
	/* A common divisor removes the untouched bits. A trace of their cost stays, to settle where a field begins. */
	return changes.bits * GZS_BIT_COST - changes.count * changes.zeros * (GZS_BIT_COST - 1) +
	       changes.count * CHANGE_COST + ((uint32_t)words->count - changes.count) * REPEAT_COST;
}

/* The top 16 bits, without the sign, of the floats that measurements come as. */
static const struct float_range {
	uint16_t least, most, infinity, quiet_nan;
} float_ranges[] = {
	[2] = {0x0400, 0x7800, 0x7c00, 0x7e00}, /* 2^-14 to 2^15 */
	[4] = {0x1d80, 0x5380, 0x7f80, 0x7fc0}, /* 2^-68 to 2^40 */
	[8] = {0x3700, 0x4500, 0x7ff0, 0x7ff8}, /* 2^-143 to 2^81 */
};

/* Zeros and the usual NaN count neither way; a few others may be fill values or the end of a decay. */
static bool look_like_floats(const struct gzs_words *words, struct lens lens, unsigned width)
{
	struct float_range range = float_ranges[width];
	size_t usual = 0, odd = 0;
	uint64_t last_odd = 0;
	for (size_t i = 0; i < words->count && odd * 8 <= words->count; i++) {
		uint64_t size = look(lens, words->now[i]) & INT64_MAX, top = size >> 48;
		if (top >= range.least && top < range.most) {
			usual++;
		} else if (size << 16 == 0 && (top == range.infinity || top == range.quiet_nan)) {
			usual += width > 2;
		} else if (size && size != last_odd) {
			last_odd = size;
			odd++;
		}
	}
	return usual > odd * 7 || (odd == 1 && usual >= 4);
}

/* A clock or counter can pass through the range of floats, but floats do not keep one step in their bits. */
static bool step_evenly(const struct gzs_words *words, struct lens lens)
{
	size_t same = 0;
	uint64_t last = 0;
	for (size_t i = 0; i < words->count; i++) {
		uint64_t step = look(lens, words->now[i]) - look(lens, words->before[i]);
		same += step && step == last;
		last = step;
	}
	return words->count > 8 && same * 8 >= words->count * 7;
}

/* The low half of a float is still, or leaps about: as noise, or as the repeating digits of a decimal fraction. */
static bool has_idle_low_half(const struct gzs_words *words, struct lens lens, unsigned width)
{
	struct lens low = low_half(lens, width);
	struct changes changes = measure(words, low, false);
	if (changes.count == 0)
		return true;
	if (changes.bits < changes.count * (width == 8 ? 27 : 13))
		return false;
	return width == 4 || changes.zeros >= 24 || !look_like_floats(words, low, 4);
}

uint32_t gzs_words_cost(const struct gzs_words *words, struct gzs_reading reading)
{
	unsigned width = gzs_type_width(reading.type);
	struct lens lens = lens_of(words, width);
	if (!gzs_type_is_float(reading.type))
		return cost_of(words, measure(words, lens, false));
	return cost_of(words, measure(words, reading.certain ? high_half(lens, width) : lens, true));
}

struct gzs_reading gzs_words_read(const struct gzs_words *words, unsigned width)
{
	struct lens lens = lens_of(words, width);
	unsigned width_code = gzs_bit_length(width) - 1;
	struct gzs_reading integer = {GZS_I8 + width_code, 0, false, false};
	struct gzs_reading real = {GZS_F16 - 1 + width_code, 0, false, false};
	bool may_be_real =
		width > 1 && look_like_floats(words, lens, width) && (width == 8 || !step_evenly(words, lens));
	if (may_be_real) {
		real.certain = width > 2 && has_idle_low_half(words, lens, width);
		real.cost = gzs_words_cost(words, real);
		if (width > 2)
			return real;
	}
	struct changes changes = measure(words, lens, false);
	integer.cost = cost_of(words, changes);
	integer.idle = changes.count == 0;
	for (size_t i = 0; i < words->count && integer.idle; i++)
		integer.idle = look(lens, words->now[i]) == 0;
	/* Most 16-bit integers pass for f16, so that reading has to pay. */
	return may_be_real && real.cost + words->count * GZS_BIT_COST / 4 < integer.cost ? real : integer;
}

bool gzs_words_are_unsigned(const struct gzs_words *words, unsigned width)
{
	struct lens lens = lens_of(words, width);
	uint64_t least[2] = {UINT64_MAX, UINT64_MAX}, most[2] = {0, 0};
	for (size_t i = 0; i < words->count; i++)
		for (uint64_t sign = 0; sign < 2; sign++) {
			uint64_t value = look(lens, words->now[i]) ^ sign << 63;
			least[sign] = GZS_MIN(least[sign], value);
			most[sign] = GZS_MAX(most[sign], value);
		}
	uint64_t without = most[0] - least[0], with = most[1] - least[1];
	return without < with - with / 16 || (width == 1 && without <= with);
}
