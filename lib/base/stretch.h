/*
 * In a long table the series mostly take turns, so for a while the numbers that stand for them repeat. Such a stretch
 * of rows is a matrix with a column for each series, and can be worked on by vector.
 */
#ifndef GZS_BASE_STRETCH_H
#define GZS_BASE_STRETCH_H

#include "base/bytes.h"

/* A stretch with fewer turns repays no special work. */
#define GZS_STRETCH_MIN_TURNS 4
/* Where no matrix begins, this many rows are passed before the next look. */
#define GZS_STRETCH_LOOSE_ROWS 64

struct gzs_stretch {
	size_t rows;
	size_t series, turns; /* of the matrix in its first rows; both are 0 if there is none */
};

/*
 * Sets `*next` to the next row with the first row's number, or returns false with it at the row where the search ended.
 * Series are numbered as they are met, so in one turn their numbers rise, but for one fall back to the first. That also
 * shows that no number comes twice in it.
 */
GZS_INLINE bool gzs_stretch_find_turn(unsigned width, const void *numbers, size_t count, size_t *next)
{
	size_t falls = 0;
	for (*next = 1; *next <= count / GZS_STRETCH_MIN_TURNS; ++*next) {
		const uint64_t number = gzs_word_get(numbers, width, *next);
		falls += number <= gzs_word_get(numbers, width, *next - 1);
		if (falls > 1 || number == gzs_word_get(numbers, width, 0))
			return falls == 1;
	}
	return false;
}

/* The first stretch of `count` numbers, each of `width` bytes. It has all the rows that were looked at, so that a pass
 * over many stretches takes linear time. */
GZS_INLINE struct gzs_stretch gzs_stretch_find(unsigned width, const void *numbers, size_t count)
{
	size_t rows;
	const size_t series = gzs_stretch_find_turn(width, numbers, count, &rows) ? rows : 0;
	const size_t step = 128 / width;
	for (; series && rows + step <= count; rows += step) {
		const uint8_t *now = (const uint8_t *)numbers + rows * width;
		uint64_t differs = 0;
		for (size_t i = 0; i < step * width; i += 8)
			differs |= gzs_load_le64(now + i) ^ gzs_load_le64(now - series * width + i);
		if (differs)
			break;
	}
	while (series && rows < count &&
	       gzs_word_get(numbers, width, rows) == gzs_word_get(numbers, width, rows - series))
		rows++;
	if (!series || rows < GZS_STRETCH_MIN_TURNS * series)
		return (struct gzs_stretch){.rows = GZS_MIN(count, GZS_MAX(rows, GZS_STRETCH_LOOSE_ROWS))};
	return (struct gzs_stretch){rows, series, rows / series};
}

#endif
