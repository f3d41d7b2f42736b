/* The kernels that split, read, print and join text, in each set that this CPU has, against plain C. */
#include "check.h"

#include "cpu/cpu.h"
#include "cpu/join_model.h"
#include "cpu/parse_model.h"
#include "cpu/stencil_model.h"
#include "text/digits.h"

#define ROUNDS 3000
#define FIELDS 67
#define SLACK 64

static void fill_from(const char *alphabet, uint8_t *text, size_t bytes, uint64_t *seed)
{
	for (size_t i = 0; i < bytes; i++)
		text[i] = (uint8_t)alphabet[random_below(seed, strlen(alphabet))];
}

static void check_marks(const struct gzs_kernels *kernels, struct gzs_marks *marks, uint64_t *seed)
{
	static const char *const alphabets[] = {",", "\n", ",,\n1", "1234567, \t", "1234567890123456789, \t\n"};
	const size_t bytes = GZS_MARKS_MAX_BYTES - random_below(seed, random_below(seed, 4) ? GZS_MARKS_MAX_BYTES : 2);
	const uint8_t separator = random_below(seed, 2) ? ',' : ' ';
	uint8_t *text = must_allocate(bytes + 63);
	fill_from(alphabets[random_below(seed, GZS_COUNT_OF(alphabets))], text, bytes + 63, seed);
	for (size_t n = random_below(seed, 4); n; n--)
		memset(text + random_below(seed, bytes), '"', 1 + random_below(seed, 4));
	const size_t line_count = kernels->marks_find(marks, text, bytes, separator, '\n');
	size_t fields = 0, lines = 0;
	bool quoted = false, in_token = false;
	for (size_t at = 0; at < bytes; at++) {
		const bool parts = text[at] == separator || (separator == ' ' && text[at] == '\t');
		const bool ends = text[at] == '\n' || (parts && (separator != ' ' || in_token));
		in_token = !parts && text[at] != '\n';
		quoted ^= text[at] == '"';
		if (ends && quoted)
			break;
		CHECK(!ends || marks->fields[fields++] == at);
		CHECK(text[at] != '\n' || marks->lines[lines++] == at);
	}
	CHECK(fields == marks->field_count && lines == line_count);
	free(text);
}

/* False unless the field has the form and at most 8 digits when it is scaled. */
static bool read_short(const struct gzs_short_form *form, const uint8_t *text, size_t bytes, int64_t *value)
{
	if (!bytes || bytes > 8)
		return false;
	const size_t first = *text == '-';
	const uint8_t *mark = memchr(text, form->mark, bytes);
	const size_t whole = (mark ? (size_t)(mark - text) : bytes) - first;
	const size_t decimals = bytes - first - whole - (mark != NULL);
	if (whole < form->whole || whole + form->scale > 8 || (whole > form->whole && text[first] == '0') ||
	    decimals < form->decimals || decimals > form->scale || (mark && !decimals) ||
	    (decimals > form->decimals && text[bytes - 1] == '0'))
		return false;
	*value = 0;
	for (size_t i = first; i < bytes; i++) {
		if (text + i != mark && (text[i] < '0' || text[i] > '9'))
			return false;
		*value = text + i == mark ? *value : *value * 10 + (text[i] - '0');
	}
	*value *= (first ? -1 : 1) * (int64_t)gzs_powers_of_ten[form->scale - decimals];
	return !first || *value;
}

static void check_short(const struct gzs_kernels *kernels, uint64_t *seed)
{
	const struct gzs_short_form form = {random_below(seed, 2) ? '.' : ',', 1 + (unsigned)random_below(seed, 5) / 3,
					    (unsigned)random_below(seed, 6) / 2, (unsigned)random_below(seed, 8)};
	uint8_t text[SLACK + 4096 + SLACK];
	uint32_t starts[FIELDS], lengths[FIELDS], left[FIELDS + 4];
	int64_t values[FIELDS];
	fill_from(random_below(seed, 4) ? "0001234567899-.," : "0019-.,/:e \xb0", text, sizeof text, seed);
	for (size_t i = 0; i < FIELDS; i++) {
		starts[i] = SLACK + (uint32_t)random_below(seed, 2048);
		lengths[i] = (uint32_t)random_below(seed, random_below(seed, 8) ? 10 : 600);
	}
	const size_t left_count = kernels->parse_short(&form, text, starts, lengths, FIELDS, values, left);
	size_t next = 0;
	for (size_t i = 0; i < FIELDS; i++) {
		int64_t value = 0;
		const bool fits = read_short(&form, text + starts[i], lengths[i], &value);
		const bool is_left = next < left_count && left[next] == i;
		CHECK(is_left ? !fits || i >= FIELDS / 8 * 8 : fits && values[i] == value);
		next += is_left;
	}
	CHECK(next == left_count);
}

static void check_long(const struct gzs_kernels *kernels, uint64_t *seed)
{
	static const char *const alphabets[] = {"0123456789", "000000000000000019.", "0123456789012345678999.,/:\xb0"};
	static struct gzs_long_batch batch;
	uint8_t text[SLACK + 1024 + SLACK];
	const size_t longest = 14 + random_below(seed, GZS_LONG_MAX_BYTES - 13);
	fill_from(alphabets[random_below(seed, GZS_COUNT_OF(alphabets))], text, sizeof text, seed);
	batch.count = 1 + random_below(seed, GZS_LONG_BATCH);
	for (size_t i = 0; i < batch.count; i++) {
		batch.lengths[i] = (uint8_t)random_below(seed, longest + 1);
		batch.ends[i] = SLACK + batch.lengths[i] + (uint32_t)random_below(seed, 1024);
	}
	kernels->parse_long('.', text, &batch);
	for (size_t i = 0; i < batch.count; i++) {
		uint64_t value = 0;
		uint8_t after_mark = 0;
		bool valid = true;
		for (uint8_t left = batch.lengths[i]; left; left--) {
			const uint8_t byte = text[batch.ends[i] - left];
			if (byte == '.' && !after_mark) {
				after_mark = left;
				continue;
			}
			valid &= byte >= '0' && byte <= '9' && value < gzs_powers_of_ten[18];
			value = value * 10 + (byte & 15);
		}
		CHECK(batch.valid[i] == valid);
		CHECK(!valid || (batch.digits[i] == value && batch.after_marks[i] == after_mark));
	}
}

/* Of any size, and often at or beside a multiple of `unit`. */
static uint64_t random_size(uint64_t unit, unsigned most_bits, uint64_t *seed)
{
	const uint64_t size = random_next(seed) >> (64 - most_bits) >> random_below(seed, most_bits);
	return random_below(seed, 2) ? size : size / unit * unit + random_below(seed, 3) - 1;
}

static void check_digits(const struct gzs_stencil_batch *batch, size_t i, uint64_t size)
{
	const size_t count = batch->is_long ? 16 : 8;
	for (size_t k = count; k--; size /= 10)
		CHECK(batch->digits[count * i + k] == size % 10);
	for (size_t k = 4; batch->is_long && k--; size /= 10)
		CHECK((uint8_t)(batch->tops[i] >> 8 * k) == size % 10);
}

static void check_short_digits(const struct gzs_kernels *kernels, uint64_t *seed)
{
	static struct gzs_stencil_batch batch;
	uint32_t sizes[GZS_STENCIL_BATCH];
	batch.count = 1 + random_below(seed, GZS_STENCIL_BATCH);
	for (size_t i = 0; i < batch.count; i++)
		batch.parts[i] = sizes[i] = (uint32_t)(random_size(10000, 27, seed) % 100000000);
	kernels->stencil_spell(&batch);
	for (size_t i = 0; i < batch.count; i++)
		check_digits(&batch, i, sizes[i]);
}

static void check_long_digits(const struct gzs_kernels *kernels, uint64_t *seed)
{
	static struct gzs_stencil_batch batch;
	const unsigned width = random_below(seed, 4) ? 8 : 4;
	const uint64_t least = random_below(seed, 2) ? gzs_powers_of_ten[random_below(seed, 17)] : 0;
	const unsigned more_bits = 8 + (unsigned)random_below(seed, 12);
	const unsigned bits = least ? GZS_MIN(gzs_bit_length(least) + more_bits, 64) : 64;
	batch.count = 1 + random_below(seed, GZS_STENCIL_BATCH);
	batch.is_long = true;
	void *values = must_allocate(batch.count * width);
	for (size_t i = 0; i < batch.count; i++) {
		const uint64_t size = random_size(least ? 9 * least : gzs_powers_of_ten[8 << i % 2], bits, seed);
		gzs_word_set(values, width, i,
			     !i && !least            ? UINT64_C(1) << (8 * width - 1)
			     : random_below(seed, 2) ? size
						     : 0 - size);
	}
	const unsigned greatest = kernels->integers_split(width, values, least, -7, &batch);
	kernels->stencil_spell(&batch);
	uint64_t most = 0;
	for (size_t i = 0; i < batch.count; i++) {
		const int64_t value = gzs_word_signed(gzs_word_get(values, width, i), width);
		const uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
		const uint64_t decade = least && size ? (size - 1) / (9 * least) : 0;
		most = GZS_MAX(most, decade);
		if (decade > 1000)
			continue;
		check_digits(&batch, i, least && size ? (size - 1) % (9 * least) + least : size);
		CHECK(batch.keys[i] >> GZS_STENCIL_KEY_SHIFT == 2 * (GZS_STENCIL_LONG_BIAS - 7 + decade) + (value < 0));
	}
	CHECK(greatest == GZS_MIN(most, UINT16_MAX));
	free(values);
}

static void make_random_part(struct gzs_join_part *part, uint64_t *seed)
{
	for (size_t i = 0; i < GZS_JOIN_PART_BYTES; i++) {
		const bool starts = !i || !random_below(seed, 8);
		part->owners[i] = starts ? (uint8_t)i : part->owners[i - 1];
		part->places[i] = starts ? GZS_JOIN_NO_TEXT : (uint8_t)(i - part->owners[i] - 1);
	}
}

static void check_join(const struct gzs_kernels *kernels, uint64_t *seed)
{
	struct gzs_join_part parts[6];
	uint32_t starts[6];
	const size_t first = random_below(seed, 3), count = 1 + random_below(seed, 12);
	const struct gzs_padded_rows rows = {must_allocate((first + count) * 448), 448, parts, starts,
					     1 + random_below(seed, 6)};
	for (size_t i = 0; i < rows.part_count; i++) {
		make_random_part(&parts[i], seed);
		starts[i] = i ? starts[i - 1] + 1 + (uint32_t)random_below(seed, GZS_JOIN_PART_BYTES) : 0;
	}
	for (size_t i = 0; i < (first + count) * rows.stride; i++)
		rows.cells[i] = (uint8_t)random_below(seed, count % 2 ? 12 : 256);
	uint8_t *text = must_allocate(count * rows.part_count * GZS_JOIN_PART_BYTES);
	const uint8_t *end = kernels->join_padded(&rows, first, count, text), *at = text;
	for (size_t row = first; row < first + count; row++) {
		for (size_t i = 0; i < rows.part_count; i++) {
			const uint8_t *cells = rows.cells + row * rows.stride + starts[i];
			for (size_t k = 0; k < GZS_JOIN_PART_BYTES; k++)
				CHECK(parts[i].places[k] >= cells[parts[i].owners[k]] || *at++ == cells[k]);
		}
	}
	CHECK(at == end);
	free(text);
	free(rows.cells);
}

static void check_chosen(const struct gzs_kernels *kernels, uint64_t *seed)
{
	static const uint8_t texts[FIELDS + 8], words[32 * 6];
	const uint8_t *items[FIELDS + 8], *cells[FIELDS + 8];
	const size_t rows = 1 + random_below(seed, FIELDS);
	const uint32_t shapes = (uint32_t)random_below(seed, 7);
	uint32_t *choices = must_allocate(rows * sizeof *choices);
	for (size_t i = 0; i < GZS_COUNT_OF(items); i++)
		items[i] = texts + i;
	for (size_t row = 0; row < rows; row++)
		choices[row] = (uint32_t)random_below(seed, 6);
	kernels->point_at_chosen(choices, rows, shapes, (uintptr_t)words, items, cells);
	for (size_t row = 0, item = 0; row < rows; row++)
		CHECK(cells[row] == (choices[row] < shapes ? texts + item++ : words + (size_t)32 * choices[row]));
	free(choices);
}

static void check_set(const struct gzs_kernels *kernels, size_t rounds, uint64_t *seed)
{
	static struct gzs_marks marks;
	if (kernels->marks_init)
		kernels->marks_init(&marks);
	for (size_t round = 0; round < rounds; round++) {
		if (kernels->marks_find && round % 8 == 0)
			check_marks(kernels, &marks, seed);
		if (kernels->parse_short)
			check_short(kernels, seed);
		if (kernels->parse_long)
			check_long(kernels, seed);
		if (kernels->stencil_spell)
			check_short_digits(kernels, seed);
		if (kernels->integers_split)
			check_long_digits(kernels, seed);
		if (kernels->join_padded) {
			check_join(kernels, seed);
			check_chosen(kernels, seed);
		}
	}
}

/* An argument is the number of seeded cases. */
int main(int argc, char **argv)
{
	uint64_t seed = 1;
	for (size_t i = 0; gzs_kernels_usable(i); i++)
		check_set(gzs_kernels_usable(i), argc > 1 ? strtoul(argv[1], NULL, 10) : ROUNDS, &seed);
	return 0;
}
