#include "text/double_exact.h"

#include "text/digits.h"

#include <assert.h>
#include <pthread.h>

/* The sides of a comparison are nearly equal, and neither outgrows the 2555 bits of its longest digits by much. */
#define BIG_LIMBS 96
/* 5^13 is the last power that fits a limb. */
#define FIVES_IN_LIMB 13

/* Lowest limb first, and the highest is not zero. */
struct big {
	size_t count;
	uint32_t limbs[BIG_LIMBS];
};

const uint64_t gzs_powers_of_ten[20] = {
	1,
	10,
	100,
	1000,
	10000,
	100000,
	1000000,
	10000000,
	100000000,
	1000000000,
	10000000000,
	100000000000,
	1000000000000,
	10000000000000,
	100000000000000,
	1000000000000000,
	10000000000000000,
	100000000000000000,
	1000000000000000000,
	10000000000000000000U,
};

struct gzs_wide gzs_power_table[2 * GZS_POWER_MAX + 1];
atomic_bool gzs_power_table_is_filled;

static void big_set(struct big *big, uint64_t value)
{
	for (big->count = 0; value; value >>= 32)
		big->limbs[big->count++] = (uint32_t)value;
}

static void big_multiply_add(struct big *big, uint32_t factor, uint32_t addend)
{
	uint64_t carry = addend;
	for (size_t i = 0; i < big->count; i++) {
		carry += (uint64_t)big->limbs[i] * factor;
		big->limbs[i] = (uint32_t)carry;
		carry >>= 32;
	}
	if (carry) {
		assert(big->count < BIG_LIMBS);
		big->limbs[big->count++] = (uint32_t)carry;
	}
}

static void big_multiply_by_fives(struct big *big, unsigned fives)
{
	while (fives) {
		unsigned step = GZS_MIN(fives, FIVES_IN_LIMB);
		big_multiply_add(big, (uint32_t)(gzs_powers_of_ten[step] >> step), 0);
		fives -= step;
	}
}

static void big_shift_left(struct big *big, unsigned bits)
{
	size_t limbs = bits / 32;
	big_multiply_add(big, UINT32_C(1) << bits % 32, 0);
	assert(big->count + limbs <= BIG_LIMBS);
	memmove(big->limbs + limbs, big->limbs, big->count * sizeof big->limbs[0]);
	memset(big->limbs, 0, limbs * sizeof big->limbs[0]);
	big->count += limbs;
}

static void big_divide_by_five(struct big *big)
{
	uint64_t rest = 0;
	for (size_t i = big->count; i-- > 0;) {
		rest = rest << 32 | big->limbs[i];
		big->limbs[i] = (uint32_t)(rest / 5);
		rest %= 5;
	}
	big->count -= big->limbs[big->count - 1] == 0;
}

/* The first 128 bits of a number of at least five limbs. */
static struct gzs_wide big_head(const struct big *big)
{
	const uint32_t *top = big->limbs + big->count - 1;
	unsigned used = gzs_bit_length(*top);
	uint64_t parts[4];
	for (int i = 0; i < 4; i++)
		parts[i] = (uint32_t)(((uint64_t)top[-i] << 32 | top[-i - 1]) >> used);
	return (struct gzs_wide){parts[0] << 32 | parts[1], parts[2] << 32 | parts[3]};
}

/* Powers of five and ten have the same bits. Rounding down at each division is the same as rounding down once. */
static void fill_powers(void)
{
	struct big up = {.count = 5, .limbs[4] = 1};
	struct big down = {.count = 31, .limbs[30] = 1}; /* 5^343 has 797 bits, which leaves 163 */
	for (int i = 0; i <= GZS_POWER_MAX; i++) {
		gzs_power_table[GZS_POWER_MAX + i] = big_head(&up);
		gzs_power_table[GZS_POWER_MAX - i] = big_head(&down);
		big_multiply_add(&up, 5, 0);
		big_divide_by_five(&down);
	}
	atomic_store_explicit(&gzs_power_table_is_filled, true, memory_order_release);
}

void gzs_power_table_fill(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, fill_powers);
}

static int compare(struct big *left, int exponent, struct gzs_binary binary)
{
	struct big right;
	big_set(&right, binary.significand);
	if (exponent >= 0)
		big_multiply_by_fives(left, (unsigned)exponent);
	else
		big_multiply_by_fives(&right, (unsigned)-exponent);
	if (exponent >= binary.exponent)
		big_shift_left(left, (unsigned)(exponent - binary.exponent));
	else
		big_shift_left(&right, (unsigned)(binary.exponent - exponent));
	if (left->count != right.count)
		return left->count > right.count ? 1 : -1;
	for (size_t i = left->count; i-- > 0;)
		if (left->limbs[i] != right.limbs[i])
			return left->limbs[i] > right.limbs[i] ? 1 : -1;
	return 0;
}

int gzs_compare_exactly(uint64_t digits, int exponent, struct gzs_binary binary)
{
	struct big left;
	big_set(&left, digits);
	return compare(&left, exponent, binary);
}

int gzs_compare_long_exactly(const uint8_t *digits, size_t count, int exponent, struct gzs_binary binary)
{
	struct big left;
	big_set(&left, 0);
	for (size_t i = 0; i < count; i++)
		big_multiply_add(&left, 10, digits[i]);
	return compare(&left, exponent, binary);
}
