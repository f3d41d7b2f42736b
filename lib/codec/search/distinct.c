#include "codec/search/distinct.h"

#include "codec/transform/floats.h"
#include "cpu/cpu.h"

#define FIRST_TABLE_BITS 10
#define STRETCH 256
#define DENSITY_PROBES 256
#define LEAST_TO_GLANCE 16384
#define LATER_PROBES 512

struct range {
	int32_t low;
	int32_t high;
};

GZS_INLINE struct range range_of_loop(const int32_t *words, size_t count)
{
	int32_t low = INT32_MAX;
	int32_t high = INT32_MIN;
	for (size_t i = 0; i < count; i++) {
		low = GZS_MIN(low, words[i]);
		high = GZS_MAX(high, words[i]);
	}
	return (struct range){low, high};
}
GZS_KERNEL(struct range, range_of, (const int32_t *words, size_t count), (words, count))

/* Whether few of the words lie beside an integer that never occurs. Then ranks are the integers over again. */
static bool is_dense(const struct gzs_sequence *sequence, const uint8_t *seen, uint32_t low)
{
	const uint32_t *words = sequence->words;
	size_t lonely = 0;
	for (size_t i = 0; i < DENSITY_PROBES; i++)
		lonely += !seen[words[i * sequence->count / DENSITY_PROBES] - low + 1];
	return lonely < 8;
}

/* Integers of a small range need neither hashing nor sorting. */
static bool find_in_range(struct gzs_search *search, const struct gzs_sequence *sequence, uint32_t low, size_t span,
			  size_t most, struct gzs_distinct *distinct)
{
	const uint32_t *words = sequence->words;
	size_t count = sequence->count;
	uint8_t *seen = gzs_search_take(search, span + 1, 1);
	uint32_t *rank_of = gzs_search_take(search, span, sizeof *rank_of);
	uint32_t *entries = gzs_search_take(search, GZS_MIN(span, count) + 1, sizeof *entries);
	uint32_t *ranks = gzs_search_take(search, count, sizeof *ranks);
	if (!ranks)
		return false;
	memset(seen, 0, span);
	seen[span] = 1;
	/* In a long sequence, the words just after those that is_dense looks at often settle the matter. */
	if (count >= LEAST_TO_GLANCE) {
		for (size_t probe = 0; probe < DENSITY_PROBES; probe++)
			for (size_t i = probe * count / DENSITY_PROBES, end = i + count / DENSITY_PROBES / 6; i < end;
			     i++)
				seen[words[i] - low] = 1;
		if (is_dense(sequence, seen, low))
			return false;
	}
#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++)
		seen[words[i] - low] = 1;
	if (is_dense(sequence, seen, low))
		return false;
	uint32_t rank = 0;
	for (uint32_t i = 0; i < span; rank += seen[i++]) {
		rank_of[i] = rank;
		entries[rank] = low + i;
	}
	if (rank > most)
		return false;
#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++)
		ranks[i] = rank_of[words[i] - low];
	*distinct = (struct gzs_distinct){entries, rank, ranks};
	return true;
}

/* Open addressing. Words are numbered from 1 as they first appear, and a slot holds a number or 0. */
struct table {
	uint32_t *slots;
	unsigned bits;
	uint64_t *words;
	uint32_t count;
	size_t probes_left;
};

GZS_INLINE size_t home_of(uint64_t word, unsigned bits)
{
	return (size_t)((word ^ word >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - bits));
}

static bool resize(struct table *table, unsigned bits)
{
	size_t last = ((size_t)1 << bits) - 1;
	table->bits = bits;
	memset(table->slots, 0, (last + 1) * sizeof *table->slots);
	for (uint32_t number = 1; number <= table->count; number++) {
		size_t slot = home_of(table->words[number], bits);
		for (; table->slots[slot]; slot = (slot + 1) & last)
			if (!table->probes_left--)
				return false;
		table->slots[slot] = number;
	}
	return true;
}

/* Numbers words from `i` until `end`, or until `full` have numbers or the probes run out. Returns where it stopped. */
GZS_INLINE size_t number_words(unsigned width, struct table *table, const void *words, size_t i, size_t end,
			       size_t full, uint32_t *numbers)
{
	struct table t = *table;
	size_t last = ((size_t)1 << t.bits) - 1;
	for (; i < end && t.count < full; i++) {
		uint64_t word = gzs_word_get(words, width, i);
		size_t slot = home_of(word, t.bits);
		/* An empty slot names word 0, which is made to match, so a new word takes no branch of its own. */
		t.words[0] = word;
		while (t.words[t.slots[slot]] != word) {
			slot = (slot + 1) & last;
			if (!t.probes_left--)
				return SIZE_MAX;
		}
		uint32_t number = t.slots[slot];
		t.words[t.count + 1] = word;
		t.count += !number;
		numbers[i] = t.slots[slot] = number ? number : t.count;
	}
	*table = t;
	return i;
}

/* The same where few words are new, so that a branch for those is well predicted. The table has a word or more. */
GZS_INLINE size_t number_known_words(unsigned width, struct table *table, const void *words, size_t i, size_t end,
				     size_t full, uint32_t *restrict numbers)
{
	const uint32_t *slots = table->slots;
	uint64_t *known = table->words;
	const unsigned bits = table->bits;
	while (i < end && table->count < full) {
		/* The first word's slot is not empty, so no word that finds an empty slot matches this. */
		known[0] = known[1];
		for (; i < end; i++) {
			const uint64_t word = gzs_word_get(words, width, i);
			const uint32_t number = slots[home_of(word, bits)];
			if (known[number] != word)
				break;
			numbers[i] = number;
		}
		i = number_words(width, table, words, i, GZS_MIN(i + 1, end), full, numbers);
	}
	return i;
}

GZS_INLINE size_t number_some_loop(const struct gzs_sequence *sequence, struct table *table, size_t i, size_t end,
				   size_t full, uint32_t *numbers)
{
	for (bool few_new = false; i < end && table->count < full;) {
		const size_t stop = GZS_MIN(i + STRETCH, end);
		const uint32_t before = table->count;
		i = few_new ? GZS_BY_WIDTH(sequence->width, number_known_words, table, sequence->words, i, stop, full,
					   numbers)
			    : GZS_BY_WIDTH(sequence->width, number_words, table, sequence->words, i, stop, full,
					   numbers);
		few_new = table->count - before < STRETCH / 8;
	}
	return i;
}
GZS_KERNEL(size_t, number_some,
	   (const struct gzs_sequence *sequence, struct table *table, size_t i, size_t end, size_t full,
	    uint32_t *numbers),
	   (sequence, table, i, end, full, numbers))

/*
 * Whether `count` random draws that end with `most` distinct words would have repeated more often than this by now.
 * If few of them are distinct, they come from about `most` words. If most are, repeats grow with the square of the
 * draws.
 */
static bool is_hopeless(size_t done, size_t found, size_t most, size_t count)
{
	uint64_t expected = (uint64_t)done * done / (2 * most + done);
	if (most > count / 4 * 3)
		expected = (uint64_t)done * done / count * (count - GZS_MIN(most, count)) / count;
	return expected >= 16 && done - found < expected;
}

/*
 * Whether the words after the first `done` use those so often that an eighth of all may be repeats, however few so far.
 */
static bool recur_later(const struct gzs_sequence *sequence, const struct table *table, size_t done)
{
	size_t last = ((size_t)1 << table->bits) - 1, hits = 0;
	for (size_t i = 0; i < LATER_PROBES && done < sequence->count; i++) {
		uint64_t word = gzs_word_get(sequence->words, sequence->width,
					     done + (sequence->count - done) * i / LATER_PROBES);
		/* Most words lie in their first or second slot, and a few misses do no harm. */
		for (size_t slot = home_of(word, table->bits), end = slot + 2; slot < end; slot++)
			hits += table->slots[slot & last] && table->words[table->slots[slot & last]] == word;
	}
	return hits * 6 * sequence->count > LATER_PROBES * done;
}

static bool number_all(struct gzs_search *search, const struct gzs_sequence *sequence, size_t most, struct table *table,
		       uint32_t *numbers)
{
	/* A table at most a quarter full, while it is small, makes most probes the first. */
	unsigned most_bits = GZS_MAX(gzs_bit_length(most) + 1, FIRST_TABLE_BITS);
	*table = (struct table){.probes_left = 3 * sequence->count + 64};
	table->slots = gzs_search_take(search, (size_t)1 << most_bits, sizeof *table->slots);
	table->words = gzs_search_take(search, most + 3, sizeof *table->words);
	if (!table->words || !resize(table, FIRST_TABLE_BITS))
		return false;
	for (size_t done = 0, check = sequence->count / 16 + 1; done < sequence->count;) {
		size_t full =
			table->bits < most_bits ? (size_t)1 << (table->bits - (table->bits < 15 ? 3 : 2)) : SIZE_MAX;
		done = number_some(search->work->kernels, sequence, table, done, GZS_MIN(check, sequence->count),
				   GZS_MIN(full, most + 1), numbers);
		if (done == SIZE_MAX || table->count > most)
			return false;
		if (done == check && is_hopeless(done, table->count, most, sequence->count) &&
		    (most <= sequence->count / 4 * 3 || !recur_later(sequence, table, done)))
			return false;
		check *= done == check ? 2 : 1;
		if (table->count >= full && !resize(table, GZS_MIN(table->bits + 2, most_bits)))
			return false;
	}
	return true;
}

/* The top bits of a word's place in the order, above its number. */
#define NUMBER_BITS 20
#define DIGITS 3

/* Least significant digit first. Returns whichever of the two arrays then holds the items. */
GZS_INLINE uint64_t *radix_sort(unsigned digit_bits, uint64_t *items, uint64_t *spare, size_t count)
{
	const uint32_t last = (1U << digit_bits) - 1;
	uint32_t starts[DIGITS][1 << 11];
	for (unsigned place = 0; place < DIGITS; place++)
		memset(starts[place], 0, (last + 1) * sizeof **starts);
	for (size_t i = 0; i < count; i++) {
		const uint64_t key = items[i] >> NUMBER_BITS;
		for (unsigned place = 0; place < DIGITS; place++)
			starts[place][key >> place * digit_bits & last]++;
	}
	for (unsigned place = 0; place < DIGITS; place++) {
		const unsigned shift = NUMBER_BITS + place * digit_bits;
		uint32_t *start = starts[place];
		if (start[items[0] >> shift & last] == count)
			continue;
		for (uint32_t digit = 0, total = 0; digit <= last; digit++) {
			const uint32_t with_digit = start[digit];
			start[digit] = total;
			total += with_digit;
		}
		for (size_t i = 0; i < count; i++) {
			const uint64_t item = items[i];
			spare[start[item >> shift & last]++] = item;
		}
		uint64_t *sorted = spare;
		spare = items;
		items = sorted;
	}
	return items;
}

/* Short digits have fewer counts to clear and add up, and long ones leave fewer ties. */
static unsigned digit_bits_for(size_t count)
{
	return count > 4096 ? 11 : count > 256 ? 8 : 5;
}

__attribute__((noinline)) static void sort_items(uint64_t *items, uint64_t *spare, size_t count)
{
	const unsigned bits = digit_bits_for(count);
	const uint64_t *sorted = bits == 11  ? radix_sort(11, items, spare, count)
				 : bits == 8 ? radix_sort(8, items, spare, count)
					     : radix_sort(5, items, spare, count);
	if (sorted != items)
		memcpy(items, sorted, count * sizeof *items);
}

#define NUMBER_OF(item) ((item) & ((1U << NUMBER_BITS) - 1))

/* Sorts numbers by the keys that they index: by the top bits of the keys' range, and then each group that ties. */
static void sort_numbers(const uint64_t *keys, uint64_t *items, uint64_t *spare, size_t count)
{
	if (count <= 24) {
		for (size_t i = 1; i < count; i++) {
			uint64_t item = items[i];
			size_t j = i;
			for (; j && keys[NUMBER_OF(items[j - 1])] > keys[NUMBER_OF(item)]; j--)
				items[j] = items[j - 1];
			items[j] = item;
		}
		return;
	}
	uint64_t low = UINT64_MAX;
	uint64_t high = 0;
	for (size_t i = 0; i < count; i++) {
		low = GZS_MIN(low, keys[NUMBER_OF(items[i])]);
		high = GZS_MAX(high, keys[NUMBER_OF(items[i])]);
	}
	const unsigned key_bits = DIGITS * digit_bits_for(count);
	const unsigned dropped = GZS_MAX(gzs_bit_length(high - low), key_bits) - key_bits;
	for (size_t i = 0; i < count; i++)
		items[i] = (keys[NUMBER_OF(items[i])] - low) >> dropped << NUMBER_BITS | NUMBER_OF(items[i]);
	sort_items(items, spare, count);
	for (size_t start = 0, end = 1; dropped && start < count; start = end++) {
		while (end < count && items[end] >> NUMBER_BITS == items[start] >> NUMBER_BITS)
			end++;
		if (end - start > 1)
			sort_numbers(keys, items + start, spare, end - start);
	}
}

/* An unsigned number that sorts as the word does, and, given that, the word again. */
static uint64_t key_of(const struct gzs_sequence *sequence, uint64_t word)
{
	word = sequence->floats ? gzs_order_word(word, sequence->width) : word;
	return word ^ UINT64_C(1) << (8 * sequence->width - 1);
}

static uint64_t word_of(const struct gzs_sequence *sequence, uint64_t key)
{
	key ^= UINT64_C(1) << (8 * sequence->width - 1);
	return sequence->floats ? gzs_order_word(key, sequence->width) : key;
}

static bool find_by_hash(struct gzs_search *search, const struct gzs_sequence *sequence, size_t most,
			 struct gzs_distinct *distinct)
{
	uint32_t *ranks = gzs_search_take(search, sequence->count, sizeof *ranks);
	void *entries = gzs_search_take(search, most, sequence->width);
	struct gzs_arena_mark mark = search->work->arena.top;
	struct table table;
	if (!entries || !number_all(search, sequence, most, &table, ranks))
		return false;
	uint64_t *items = gzs_search_take(search, table.count, 2 * sizeof *items);
	if (!items)
		return false;
	uint64_t *keys = table.words;
	for (uint32_t number = 1; number <= table.count; number++) {
		keys[number] = key_of(sequence, table.words[number]);
		items[number - 1] = number;
	}
	sort_numbers(keys, items, items + table.count, table.count);
	uint32_t *rank_of = table.slots;
	for (uint32_t rank = 0; rank < table.count; rank++) {
		rank_of[NUMBER_OF(items[rank])] = rank;
		gzs_word_set(entries, sequence->width, rank, word_of(sequence, keys[NUMBER_OF(items[rank])]));
	}
	const struct gzs_kernels *kernels = search->work->kernels;
	const size_t count = sequence->count;
	for (size_t i = kernels->look_up ? kernels->look_up(4, rank_of, table.count + 1, ranks, ranks, count) : 0;
	     i < count; i++)
		ranks[i] = rank_of[ranks[i]];
	gzs_arena_release(&search->work->arena, mark);
	*distinct = (struct gzs_distinct){entries, table.count, ranks};
	return true;
}

bool gzs_distinct_find(struct gzs_search *search, const struct gzs_sequence *sequence, size_t most,
		       struct gzs_distinct *distinct)
{
	if (!sequence->floats && sequence->width == 4) {
		struct range range = range_of(search->work->kernels, sequence->words, sequence->count);
		uint64_t span = (uint64_t)((int64_t)range.high - range.low) + 1;
		if (span <= 2 * (uint64_t)sequence->count)
			return find_in_range(search, sequence, (uint32_t)range.low, (size_t)span, most, distinct);
	}
	return find_by_hash(search, sequence, most, distinct);
}
