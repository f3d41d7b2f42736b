/* The places of rows in the order of their keys, where series take turns and where they do not, against a plain sort.
 */
#include "check.h"

#include "cells/relation.h"

#define ROWS 1500

static void make_keys(uint64_t *seed, uint32_t *keys, size_t rows)
{
	const size_t series = 1 + random_below(seed, random_below(seed, 4) ? 13 : 2 * ROWS);
	const size_t run = random_below(seed, 3) ? 1 : 1 + random_below(seed, 200);
	const size_t rarity = 1 + random_below(seed, 3000);
	for (size_t row = 0, at = random_below(seed, series); row < rows; row++, at++) {
		at += !random_below(seed, rarity);
		keys[row] = (uint32_t)(random_below(seed, rarity) ? at / run % series : random_below(seed, series));
	}
}

int main(void)
{
	static uint32_t keys[ROWS];
	const struct gzs_table_column column = {.width = sizeof *keys, .values = keys};
	struct gzs_arena arena = {0};
	uint64_t seed = 9;
	for (int i = 0; i < 1000; i++) {
		const size_t rows = 1 + random_below(&seed, ROWS);
		make_keys(&seed, keys, rows);
		const uint32_t *places = gzs_table_places(&arena, &column, (uint32_t[]){0}, 1, rows);
		uint32_t order[ROWS];
		CHECK(places);
		memset(order, 0xff, sizeof order);
		for (uint32_t row = 0; row < rows; row++) {
			CHECK(places[row] < rows && order[places[row]] == UINT32_MAX);
			order[places[row]] = row;
		}
		for (size_t at = 1; at < rows; at++) {
			const uint32_t before = order[at - 1], row = order[at];
			CHECK(keys[before] < keys[row] || (keys[before] == keys[row] && before < row));
		}
		gzs_arena_release(&arena, (struct gzs_arena_mark){0});
	}
	gzs_arena_free(&arena);
	return 0;
}
