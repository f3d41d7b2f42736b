/* The figures of one slot. */
#include "query/totals_parts.h"

#include "text/double.h"

#include <math.h>

/* Item `index` of a part that has `each` of them for a slot, or zeros if no cell has needed it. */
#define ITEM(type, totals, part, each, index)                             \
	((totals)->parts[part] && (index) < (each) * (totals)->slot_count \
		 ? ((const type *)(totals)->parts[part])[index]           \
		 : (type){0})

struct sum {
	double real, error;
	uint64_t count;
};

struct integer_sum {
	uint64_t low;
	int64_t high;
};

GZS_INLINE struct gzs_others others_of(const struct gzs_totals *totals, size_t slot)
{
	return ITEM(struct gzs_others, totals, GZS_PART_OTHERS, 1, slot);
}

GZS_INLINE struct integer_sum integers_of(const struct gzs_totals *totals, size_t slot)
{
	return (struct integer_sum){ITEM(uint64_t, totals, GZS_PART_LOW, 1, slot),
				    ITEM(int64_t, totals, GZS_PART_HIGH, 1, slot)};
}

/* With the integers in it, in pieces that doubles hold exactly. */
GZS_INLINE struct sum sum_of(const struct gzs_totals *totals, size_t slot)
{
	struct sum sum = {ITEM(double, totals, GZS_PART_REAL, 1, slot), ITEM(double, totals, GZS_PART_ERROR, 1, slot),
			  ITEM(uint64_t, totals, GZS_PART_FINITE, 1, slot)};
	if (!totals->parts[GZS_PART_LOW])
		return sum;
	const struct integer_sum integers = integers_of(totals, slot);
	gzs_sum_add(&sum.real, &sum.error, (double)integers.high * 0x1p64 + (double)(integers.low >> 32) * 0x1p32);
	gzs_sum_add(&sum.real, &sum.error, (double)(uint32_t)integers.low);
	return sum;
}

uint64_t gzs_totals_count(const struct gzs_totals *totals, size_t slot)
{
	return ITEM(uint64_t, totals, GZS_PART_FINITE, 1, slot) + others_of(totals, slot).count;
}

double gzs_totals_sum(const struct gzs_totals *totals, size_t slot)
{
	const struct sum sum = sum_of(totals, slot);
	const struct gzs_others others = others_of(totals, slot);
	if (others.infinities != 0)
		return others.infinities;
	return sum.count ? sum.real + sum.error + others.huge / GZS_HUGE_SCALE : NAN;
}

double gzs_totals_finite_mean(const struct gzs_totals *totals, size_t slot)
{
	const struct sum sum = sum_of(totals, slot);
	const double count = (double)sum.count;
	return sum.count ? (sum.real + sum.error) / count + others_of(totals, slot).huge / count / GZS_HUGE_SCALE : NAN;
}

double gzs_totals_mean(const struct gzs_totals *totals, size_t slot)
{
	const struct gzs_others others = others_of(totals, slot);
	const struct sum sum = sum_of(totals, slot);
	if (others.infinities != 0 || others.huge != 0 || !sum.count)
		return others.infinities != 0 ? others.infinities : gzs_totals_finite_mean(totals, slot);
	/* What the division leaves over is divided too, so that the mean of equal numbers is that number. */
	const double count = (double)sum.count;
	const double mean = sum.real / count;
	return mean + (fma(-mean, count, sum.real) + sum.error) / count;
}

double gzs_totals_deviation(const struct gzs_totals *totals, size_t slot)
{
	const struct gzs_spread spread = ITEM(struct gzs_spread, totals, GZS_PART_SPREAD, 1, slot);
	return spread.count > 1 ? sqrt(spread.squares / (spread.count - 1)) : NAN;
}

/* Each digit is the rest of a long division by ten, in which no step needs more than 64 bits. */
void gzs_totals_print_integer_sum(const struct gzs_totals *totals, size_t slot, struct gzs_buffer *out)
{
	const struct integer_sum sum = integers_of(totals, slot);
	const bool negative = sum.high < 0;
	uint64_t low = negative ? 0 - sum.low : sum.low;
	uint64_t high = negative ? ~(uint64_t)sum.high + !sum.low : (uint64_t)sum.high;
	char text[GZS_NUMBER_TEXT_BYTES];
	size_t start = sizeof text;
	do {
		const uint64_t upper = high % 10 << 32 | low >> 32;
		const uint64_t lower = upper % 10 << 32 | (uint32_t)low;
		high /= 10;
		low = upper / 10 << 32 | lower / 10;
		text[--start] = (char)('0' + lower % 10);
	} while (high || low);
	gzs_buffer_put(out, "-", negative);
	gzs_buffer_put(out, text + start, sizeof text - start);
}

struct gzs_scalar gzs_totals_extreme(const struct gzs_totals *totals, size_t slot, bool greatest)
{
	return ITEM(struct gzs_scalar, totals, GZS_PART_EXTREMES, 2, 2 * slot + greatest);
}

struct gzs_scalar gzs_totals_end(const struct gzs_totals *totals, size_t slot, bool last)
{
	return ITEM(struct gzs_end, totals, GZS_PART_ENDS, 2, 2 * slot + last).value;
}
