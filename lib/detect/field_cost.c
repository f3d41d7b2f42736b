#include "detect/field_cost.h"

#include "codec/transform/decimal.h"
#include "cpu/cpu.h"

/* A difference costs the bits under its top one, and this: about the entropy of its sign and length. */
#define CHANGE_COST (GZS_BIT_COST * 13 / 4)
#define REPEAT_COST (GZS_BIT_COST / 4)
/* Two whole f32 can make a decimal f64, but one that costs more than this. */
#define CERTAIN_COST (24 * GZS_BIT_COST)

/* Suspicion for each row. Where bytes are constant, costs are equal and only these tell fields apart. */
#define F32_LIKELY (-GZS_BIT_COST * 3 / 2)
#define F64_LIKELY (-2 * GZS_BIT_COST)
#define DECIMALS_LIKELY (-2 * GZS_BIT_COST)
#define CLOCK64_LIKELY (-3 * GZS_BIT_COST)
#define CLOCK32_LIKELY (-GZS_BIT_COST)
#define ZERO_BYTE_UNLIKELY (GZS_BIT_COST / 2)
#define FIXED_BYTE_UNLIKELY GZS_BIT_COST

/* Moves a field to the top of its word, where differences wrap as the field's own do. */
struct lens {
	unsigned shift;
	uint64_t mask;
};

static struct lens lens_of(const struct gzs_words *words, unsigned width)
{
	return (struct lens){words->big_endian ? 0 : 64 - 8 * width, ~gzs_low_mask(64 - 8 * width)};
}

GZS_INLINE uint64_t look(struct lens lens, uint64_t word)
{
	return word << lens.shift & lens.mask;
}

GZS_INLINE uint64_t magnitude(uint64_t number)
{
	return (int64_t)number < 0 ? 0 - number : number;
}

struct tally {
	int32_t count; /* of the differences that are not zero */
	int32_t bits;  /* under their top ones */
};

GZS_INLINE void tally_add(struct tally *tally, uint64_t difference)
{
	tally->count += difference != 0;
	tally->bits += 63 ^ __builtin_clzll(magnitude(difference) | 1);
}

struct changes {
	int32_t cost;    /* of first or second differences, whichever is less */
	int32_t spread;  /* bits between far rows, which show what a seldom changing field is made of */
	unsigned lowest; /* the lowest bit of the word that ever changes; 64 if none does */
	bool even;       /* nearly all steps are the same, and not zero */
};

GZS_INLINE struct changes measure_loop(const struct gzs_words *words, struct lens lens)
{
	struct tally first = {0}, second = {0}, far = {0};
	uint64_t any = 0, drift = 0, origin = look(lens, words->now[0]);
	for (size_t i = 0; i < words->count; i++) {
		uint64_t now = look(lens, words->now[i]), before = look(lens, words->before[i]);
		uint64_t step = now - before, bend = step - before + look(lens, words->older[i]);
		any |= step | bend;
		drift |= now - origin;
		tally_add(&first, step);
		tally_add(&second, bend);
	}
	for (size_t i = 4; i < words->count; i += 4)
		tally_add(&far, look(lens, words->now[i]) - look(lens, words->now[i - 4]));
	/* A common divisor removes the bits that never change. If steps are few, only far rows show which those are. */
	any |= (size_t)first.count * 2 < words->count ? drift : 0;
	int32_t lowest = any ? __builtin_ctzll(any) : 64, each = CHANGE_COST - REPEAT_COST - lowest * GZS_BIT_COST;
	int32_t rows = (int32_t)words->count;
	int32_t cost = GZS_MIN(first.bits * GZS_BIT_COST + first.count * each,
			       second.bits * GZS_BIT_COST + second.count * each);
	return (struct changes){cost + rows * REPEAT_COST, far.bits + far.count * (3 - lowest), (unsigned)lowest,
				rows > 4 && (first.count - second.count) * 8 >= rows * 7};
}
GZS_WIDE_KERNEL(struct changes, measure, (const struct gzs_words *words, struct lens lens), (words, lens))

/* The top 16 bits, without the sign, of the floats that measurements come as. */
static const struct float_range {
	uint16_t least, most, infinity, quiet_nan;
} float_ranges[] = {
	[2] = {0x0400, 0x7800, 0x7c00, 0x7e00}, /* 2^-14 to 2^15 */
	[4] = {0x1d80, 0x5380, 0x7f80, 0x7fc0}, /* 2^-68 to 2^40 */
	[8] = {0x3700, 0x4500, 0x7ff0, 0x7ff8}, /* 2^-143 to 2^81 */
};

/* Zeros and the usual NaN count neither way; a few others may be fill values or the end of a decay.
 * With nothing under their top byte, they are small integers in the other byte order. */
static bool look_like_floats(const struct gzs_words *words, struct lens lens, unsigned width)
{
	struct float_range range = float_ranges[width];
	size_t usual = 0, odd = 0;
	uint64_t last_odd = 0, any = 0;
	for (size_t i = 0; i < words->count && odd * 8 <= words->count; i++) {
		uint64_t size = look(lens, words->now[i]) & INT64_MAX, top = size >> 48;
		if (top >= range.least && top < range.most) {
			usual++;
			any |= size;
		} else if (size << 16 == 0 && (top == range.infinity || top == range.quiet_nan)) {
			usual += width > 2;
			any |= size;
		} else if (size && (size != last_odd || top < range.least)) {
			last_odd = size;
			odd++;
		}
	}
	return any << 8 && (usual > odd * 7 || (odd == 1 && usual >= 4));
}

GZS_INLINE double real_of(struct lens lens, unsigned width, uint64_t word)
{
	uint64_t bits = look(lens, word);
	return width == 8 ? gzs_f64_from_bits(bits) : gzs_f32_from_bits((uint32_t)(bits >> 32));
}

/* For a size below 2^51. */
GZS_INLINE double nearest(double value)
{
	return value + 0x1.8p52 - 0x1.8p52;
}

/* The power of ten that makes nearly all the floats integers, with bits to spare as proof; or 0. */
static double find_power(const struct gzs_words *words, struct lens lens, unsigned width)
{
	double limit = width == 8 ? 0x1p43 : 0x1p20, error = width == 8 ? 0x1p-51 : 0x1p-24;
	size_t hits = 0, misses = 0, exponent = 0;
	/* Backwards, since the first words may be of a header. */
	for (size_t i = words->count; i-- > 0 && misses <= 2 + hits / 4;) {
		double size = __builtin_fabs(real_of(lens, width, words->now[i]));
		bool tells = size > 0 && size < __builtin_inf(), hit = false;
		for (size_t next = exponent; tells && !hit && next <= GZS_DECIMAL_MAX_EXPONENT; next++) {
			double scaled = size * gzs_decimal_scales[next];
			if (scaled >= limit)
				break;
			hit = __builtin_fabs(scaled - nearest(scaled)) <= scaled * error;
			exponent = hit ? next : exponent;
		}
		hits += hit;
		misses += tells && !hit;
	}
	return hits > 4 * misses ? gzs_decimal_scales[exponent] : 0;
}

/* The integer that a float is coded as: over `power`, or if that is 0, its bits with the sign last. */
GZS_INLINE uint64_t integer_of(struct lens lens, unsigned width, double power, uint64_t word)
{
	if (power == 0)
		return look(lens, word) << 1;
	double scaled = real_of(lens, width, word) * power;
	return __builtin_fabs(scaled) < 0x1p51 ? (uint64_t)(int64_t)nearest(scaled) : look(lens, word) >> 1;
}

/*
 * Evenly spaced floats move in steps with low bits of zero, but for the few that cross a power of two. Returns the cost
 * of those bits above `lowest` that two quarters of the rows never change.
 */
static int32_t cost_of_steady_bits(const struct gzs_words *words, unsigned lowest)
{
	unsigned best = 0, second = 0;
	int32_t moves = 0;
	for (size_t quarter = 0; quarter < 4; quarter++) {
		uint64_t any = 0;
		int32_t before = moves;
		for (size_t i = words->count * quarter / 4; i < words->count * (quarter + 1) / 4; i++) {
			any |= words->now[i] - words->before[i];
			moves += words->now[i] != words->before[i];
		}
		unsigned zeros = moves - before >= 6 ? (unsigned)__builtin_ctzll(any) : 0;
		second = GZS_MAX(second, GZS_MIN(best, zeros));
		best = GZS_MAX(best, zeros);
	}
	return second > lowest ? (int32_t)(second - lowest) * moves * (GZS_BIT_COST * 7 / 8) : 0;
}

static struct changes measure_floats(const struct gzs_kernels *kernels, const struct gzs_words *words, unsigned width,
				     double power)
{
	struct lens lens = lens_of(words, width);
	struct gzs_words integers;
	int32_t flips = 0, low_changes = 0;
	integers.count = words->count;
	integers.now[0] = 0;
	for (size_t i = 0; i < words->count; i++) {
		integers.now[i] = integer_of(lens, width, power, words->now[i]);
		integers.before[i] = integer_of(lens, width, power, words->before[i]);
		integers.older[i] = integer_of(lens, width, power, words->older[i]);
		flips += (int64_t)look(lens, words->now[i] ^ words->before[i]) < 0;
		low_changes += (uint32_t)(words->now[i] ^ words->before[i]) != 0;
	}
	struct changes changes = measure(kernels, &integers, (struct lens){0, UINT64_MAX});
	if (power == 0 && width == 4)
		changes.cost -= cost_of_steady_bits(&integers, changes.lowest);
	if (power == 0 && width == 8) {
		/* Round values among long ones save their low half, as they would if that were a field. */
		int32_t high_cost = measure(kernels, &integers, (struct lens){0, ~gzs_low_mask(33)}).cost;
		changes.cost = GZS_MIN(changes.cost, high_cost + low_changes * 32 * GZS_BIT_COST);
	}
	changes.cost += power == 0 ? flips * 2 * GZS_BIT_COST : 0;
	return changes;
}

static struct gzs_field_cost judge_floats(const struct gzs_kernels *kernels, const struct gzs_words *words,
					  unsigned width)
{
	double power = width > 2 ? find_power(words, lens_of(words, width), width) : 0;
	struct changes changes = measure_floats(kernels, words, width, power);
	int32_t likely = (width == 8 ? F64_LIKELY : F32_LIKELY) + (power > 0 ? DECIMALS_LIKELY : 0);
	/* Other floats than decimals use their precision, or in an f64 at least that of an f32. */
	likely = power == 0 && changes.lowest > (width == 8 ? 36 : 44) ? 0 : likely;
	/* Most 16-bit integers pass for f16, so that reading has to pay. */
	likely = width == 2 ? GZS_BIT_COST / 4 : likely;
	return (struct gzs_field_cost){.type = GZS_F16 - 2 + gzs_bit_length(width),
				       .cost = changes.cost,
				       .suspicion = changes.spread * 4 + likely * (int32_t)words->count,
				       .likely = likely < 0,
				       .certain = width == 8 && power > 0 &&
						  changes.cost < CERTAIN_COST * (int32_t)words->count};
}

/* The longest step of integers that run one way and may be times, or 0. With a stray among them it has over 32 bits.
 * Times in ns lie far above all others. */
static uint64_t clock_step(const struct gzs_words *words, struct lens lens, unsigned width)
{
	size_t ups = 0, downs = 0, strays = 0;
	uint64_t longest = 1;
	for (size_t i = 0; i < words->count && (GZS_MIN(ups, downs) + strays) * 8 <= words->count; i++) {
		uint64_t now = look(lens, words->now[i]), step = now - look(lens, words->before[i]);
		bool in_nanos = width == 8 && now >> 59 > 0 && now >> 59 < 8 && magnitude(step) >> 50 == 0;
		bool fits = width == 8 ? in_nanos || (magnitude(now) >> 52 == 0 && magnitude(step) >> 32 == 0)
				       : magnitude(step) >> 52 == 0;
		strays += !fits;
		longest = fits ? GZS_MAX(longest, magnitude(step)) : longest;
		/* A time that repeats from row to row still moves from spot to spot. */
		step = step || i == 0 ? step : now - look(lens, words->now[i - 1]);
		ups += fits && (int64_t)step > 0;
		downs += fits && (int64_t)step < 0;
	}
	size_t against = GZS_MIN(ups, downs) + strays, along = GZS_MAX(ups, downs);
	return along * 4 > words->count && against * 8 < along ? longest | (uint64_t)(strays > 0) << 32 : 0;
}

static struct gzs_field_cost judge_integers(const struct gzs_words *words, unsigned width, struct changes changes)
{
	struct lens lens = lens_of(words, width);
	uint64_t first = look(lens, words->now[0]), step = width >= 4 ? clock_step(words, lens, width) : 0;
	int32_t unlikely = !step ? 0 : width == 8 ? CLOCK64_LIKELY : CLOCK32_LIKELY;
	for (unsigned bit = 64 - 8 * width; changes.lowest < 64 && bit + 8 <= changes.lowest; bit += 8)
		unlikely += first >> bit & 0xff ? FIXED_BYTE_UNLIKELY : ZERO_BYTE_UNLIKELY;
	return (struct gzs_field_cost){.type = GZS_I8 - 1 + gzs_bit_length(width),
				       .cost = changes.cost,
				       .suspicion = changes.spread * 4 + unlikely * (int32_t)words->count,
				       .certain = width == 8 && step && step >> 32 == 0 && changes.lowest < 8,
				       .likely = step && unlikely < 0 && width == 8,
				       .clock = step != 0,
				       .idle = changes.lowest == 64 && first == 0};
}

struct gzs_field_cost gzs_field_cost_of(const struct gzs_kernels *kernels, const struct gzs_words *words,
					unsigned width)
{
	struct lens lens = lens_of(words, width);
	bool may_be_real = width % 2 == 0 && look_like_floats(words, lens, width);
	if (may_be_real && width == 8)
		return judge_floats(kernels, words, width);
	struct changes changes = measure(kernels, words, lens);
	struct gzs_field_cost integers = judge_integers(words, width, changes);
	/* A clock or counter can pass through the range of floats, and there it has no decimals. */
	if (!may_be_real || (changes.even && (width == 2 || find_power(words, lens, width) == 0)))
		return integers;
	struct gzs_field_cost reals = judge_floats(kernels, words, width);
	return width == 4 || reals.cost + reals.suspicion < integers.cost + integers.suspicion ? reals : integers;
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
