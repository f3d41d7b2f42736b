/* The code that reads text many bytes at a time, against the same rules applied byte by byte. */
#include "check.h"
#include "cpu/match.h"
#include "text/scan.h"

#define MOST_BYTES 200

/* Few letters, so that quotes, separators and line ends meet in every way. */
static uint8_t *random_text(uint64_t *seed, size_t bytes)
{
	static const char letters[] = ",,,\"\n\r \t/:09a\xb0";
	uint8_t *text = must_allocate(bytes);
	const size_t plain = random_below(seed, 12);
	for (size_t i = 0; i < bytes; i++)
		text[i] =
			random_below(seed, plain + 1) ? '5' : (uint8_t)letters[random_below(seed, sizeof letters - 1)];
	return text;
}

static size_t after_quotes(const uint8_t *text, size_t at, size_t bytes)
{
	for (size_t next = at + 1; next < bytes; next++) {
		if (text[next] != '"')
			continue;
		if (++next == bytes || strchr(", \t\r\n", text[next]))
			return next;
		if (text[next] != '"')
			break;
	}
	return at;
}

static void check_row(const uint8_t *text, size_t bytes, size_t most)
{
	const struct gzs_dialect dialect = {.separator = ','};
	struct gzs_span fields[MOST_BYTES + 1];
	const struct gzs_row row = gzs_row_read(&dialect, (struct gzs_span){text, bytes}, fields, most);
	for (size_t start = 0, count = 0;; count++) {
		size_t at = start;
		while (at < bytes && gzs_is_blank(text[at]))
			at++;
		at = at < bytes && text[at] == '"' ? after_quotes(text, at, bytes) : at;
		while (at < bytes && text[at] != ',' && text[at] != '\n')
			at++;
		const size_t end = at - (at < bytes && text[at] == '\n' && at > start && text[at - 1] == '\r');
		CHECK(count < row.fields);
		CHECK(count >= most || (fields[count].at == text + start && fields[count].bytes == end - start));
		if (at == bytes || text[at] == '\n') {
			CHECK(row.fields == count + 1 && row.text.bytes == end && row.bytes == at + (at < bytes));
			return;
		}
		start = at + 1;
	}
}

static void check_match(const uint8_t *text, uint8_t byte)
{
	uint32_t wanted = 0;
	for (unsigned i = 0; i < GZS_MATCH_BYTES; i++)
		wanted |= (uint32_t)(text[i] == byte) << i;
	CHECK(gzs_match(text, byte) == wanted && gzs_match_portable(text, byte) == wanted);
}

static void check_alike(const uint8_t *text, size_t bytes, uint64_t *seed)
{
	uint8_t other[MOST_BYTES];
	const size_t at = random_below(seed, bytes);
	memcpy(other, text, bytes);
	other[at] = (uint8_t)(random_below(seed, 2) ? random_next(seed) : '/' + random_below(seed, 12));
	CHECK(gzs_spelled_alike((struct gzs_span){text, bytes}, (struct gzs_span){other, bytes}) ==
	      (text[at] == other[at] || (gzs_is_digit(text[at]) && gzs_is_digit(other[at]))));
}

int main(void)
{
	uint64_t seed = 1;
	for (size_t i = 0; i < 100000; i++) {
		const size_t bytes = 1 + random_below(&seed, MOST_BYTES);
		uint8_t *text = random_text(&seed, bytes);
		check_row(text, bytes, i % 2 ? MOST_BYTES + 1 : random_below(&seed, 4));
		check_alike(text, 1 + random_below(&seed, bytes), &seed);
		if (bytes >= GZS_MATCH_BYTES)
			check_match(text, text[random_below(&seed, bytes)]);
		free(text);
	}
	return 0;
}
