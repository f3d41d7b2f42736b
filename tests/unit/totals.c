/* Totals of whole arrays, whose slots repeat in many ways, against the same values added one by one. */
#include "check.h"

#include "query/totals_parts.h"
#include "text/double.h"

#define ROWS 3000
#define SLOTS 4096

/* Series take turns, and now and then all move to new slots, one skips a turn, or the order is lost. */
static void make_slots(uint64_t *seed, uint32_t *slots)
{
	const size_t width = 1 + random_below(seed, random_below(seed, 4) ? 13 : 300);
	const size_t turns = 1 + random_below(seed, 90), rarity = 1 + random_below(seed, 2000);
	const size_t stride = random_below(seed, 3) ? 1 : 1 + random_below(seed, 5);
	for (size_t row = 0, at = random_below(seed, width); row < ROWS; row++, at++) {
		at += !random_below(seed, rarity);
		const size_t slot = at / (width * turns) * width + at * stride % width;
		slots[row] = (uint32_t)(random_below(seed, rarity) ? slot % SLOTS : random_below(seed, width));
	}
}

static void compare(uint64_t *seed, bool of_reals)
{
	static uint32_t slots[ROWS];
	static uint64_t words[ROWS];
	const struct gzs_schema schema = {0};
	const struct gzs_batch batch = {.schema = &schema, .rows = ROWS - random_below(seed, 40)};
	const struct gzs_array array = {
		.as = {of_reals ? GZS_CELL_REAL : GZS_CELL_INTEGER, .type = of_reals ? GZS_F64 : GZS_I64},
		.values = words};
	make_slots(seed, slots);
	for (size_t row = 0; row < ROWS; row++) {
		const int64_t integer = (int64_t)random_next(seed) >> random_below(seed, 2) * 40;
		const double real = random_below(seed, 5000) ? (double)integer / 7 : 1e300;
		words[row] = of_reals ? gzs_f64_bits(real) : (uint64_t)integer;
	}
	struct gzs_totals whole = {0}, single = {0};
	CHECK(gzs_totals_add(&whole, &batch, &array, slots, SLOTS) == GZS_OK);
	CHECK(gzs_totals_add(&single, &(struct gzs_batch){.schema = &schema}, &array, slots, SLOTS) == GZS_OK);
	for (size_t row = 0; row < batch.rows; row++)
		CHECK(gzs_totals_add_value(&single, slots[row], gzs_array_scalar(&array, row)) == GZS_OK);
	const enum gzs_totals_part first = of_reals ? GZS_PART_REAL : GZS_PART_LOW;
	const enum gzs_totals_part parts[] = {GZS_PART_FINITE, first, first + 1};
	for (size_t i = 0; i < GZS_COUNT_OF(parts); i++)
		CHECK(!memcmp(whole.parts[parts[i]], single.parts[parts[i]], SLOTS * sizeof(uint64_t)));
	gzs_totals_free(&whole);
	gzs_totals_free(&single);
}

int main(void)
{
	uint64_t seed = 1;
	for (int i = 0; i < 600; i++)
		compare(&seed, i % 2);
	return 0;
}
