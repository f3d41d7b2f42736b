/* Seeded tables, with numbers and times spelled by libc in many ways. */
#ifndef GZS_TESTS_TABLE_FORMS_H
#define GZS_TESTS_TABLE_FORMS_H

#include "check.h"

#include "base/buffer.h"

#include <inttypes.h>
#include <math.h>
#include <time.h>

#define FIELD_ROOM 400

enum style { FIXED, GENERAL, EXPONENT, SHORTEST, INTEGER, UNSIGNED, GROUPED, TIME, TAG, COPY, PRODUCT, STYLES };

struct form {
	enum style style;
	int digits;
	int width; /* negative to pad on the right */
	bool plus, zeros, comma, narrow;
	const char *prefix, *suffix;
	unsigned missing; /* in 64 */
	unsigned repeats; /* likewise */
	double level, step;
	double values[4]; /* of the series that take turns */
};

static inline const char *pick_text(uint64_t *seed, const char *const *texts, size_t count)
{
	return texts[random_below(seed, count)];
}

#define PICK(seed, ...) \
	pick_text(seed, (const char *const[]){__VA_ARGS__}, GZS_COUNT_OF(((const char *const[]){__VA_ARGS__})))

static inline double random_unit(uint64_t *seed)
{
	return (double)(random_next(seed) >> 11) * 0x1p-53;
}

static inline struct form random_form(uint64_t *seed)
{
	struct form form = {.style = (enum style)random_below(seed, STYLES), .prefix = "", .suffix = ""};
	form.digits = (int)random_below(seed, random_below(seed, 2) ? 5 : 21);
	form.width = random_below(seed, 4) ? 0 : (int)random_below(seed, 50) - 15;
	form.plus = !random_below(seed, 8);
	form.zeros = !random_below(seed, 8);
	form.comma = !random_below(seed, 8);
	form.narrow = !random_below(seed, 4);
	if (!random_below(seed, 5)) {
		form.prefix = PICK(seed, " ", "$", "value of it=", "\xe2\x82\xac");
		form.suffix = PICK(seed, "", "%", " kWh", " metres a second");
	}
	form.missing = random_below(seed, 3) ? 0 : (unsigned)random_below(seed, 65);
	form.repeats = random_below(seed, 3) ? 0 : (unsigned)random_below(seed, 65);
	form.level = pow(10, random_below(seed, 8) ? (double)random_below(seed, 14) - 4
						   : (double)random_below(seed, 630) - 322);
	form.step = form.level / pow(10, (double)random_below(seed, 5));
	for (size_t i = 0; i < GZS_COUNT_OF(form.values); i++)
		form.values[i] = form.level * (4 * random_unit(seed) - 1);
	return form;
}

static inline void spell_fixed(const struct form *form, double value, char *text)
{
	if (form->zeros)
		snprintf(text, FIELD_ROOM, "%0*.*f", form->digits + 5, form->digits, value);
	else
		snprintf(text, FIELD_ROOM, form->plus ? "%+.*f" : "%.*f", form->digits, value);
}

static inline void spell_shortest(bool narrow, double value, char *text)
{
	for (int digits = narrow ? 6 : 15; digits <= 17; digits++) {
		snprintf(text, FIELD_ROOM, "%.*g", digits, value);
		if (narrow ? strtof(text, NULL) == value : strtod(text, NULL) == value)
			return;
	}
}

static inline void spell_grouped(const struct form *form, double value, char *text)
{
	char plain[FIELD_ROOM];
	snprintf(plain, sizeof plain, "%.*f", form->digits, fmod(value, 1e15));
	const size_t whole = strcspn(plain, ".");
	for (size_t i = 0; (*text++ = plain[i]); i++)
		if (i + 1 < whole && plain[i] != '-' && (whole - i - 1) % 3 == 0)
			*text++ = '\'';
}

static inline void spell_time(const struct form *form, size_t row, char *text)
{
	const time_t seconds = (time_t)(1000000000 + row * (size_t)(form->digits * form->digits * 431 + 1));
	struct tm tm;
	CHECK(gmtime_r(&seconds, &tm));
	size_t bytes = form->plus    ? strftime(text, FIELD_ROOM, "%d/%m/%Y", &tm)
		       : form->zeros ? strftime(text, FIELD_ROOM, "%a %b %e %I:%M %p %Y", &tm)
				     : strftime(text, FIELD_ROOM, "%Y-%m-%dT%H:%M:%S", &tm);
	if (form->narrow && !form->plus && !form->zeros)
		snprintf(text + bytes, FIELD_ROOM - bytes, ".%06zu+0%zu:00", row * 7919 % 1000000, row / 50 % 2);
}

static inline void spell_value(const struct form *form, double value, size_t row, char *text)
{
	const uint64_t whole = (uint64_t)(int64_t)fmod(value, 9e18);
	if (form->style == GENERAL)
		snprintf(text, FIELD_ROOM, form->zeros ? "%#.*G" : "%.*g", form->digits, value);
	else if (form->style == EXPONENT)
		snprintf(text, FIELD_ROOM, form->plus ? "%+.*E" : "%.*e", form->digits, value);
	else if (form->style == SHORTEST)
		spell_shortest(form->narrow && form->digits % 2, value, text);
	else if (form->style == INTEGER)
		snprintf(text, FIELD_ROOM, "%" PRId64, (int64_t)(whole + (form->plus ? UINT64_C(1) << 63 : 0)));
	else if (form->style == UNSIGNED)
		snprintf(text, FIELD_ROOM, "%" PRIu64, whole);
	else if (form->style == GROUPED)
		spell_grouped(form, value, text);
	else if (form->style == TIME)
		spell_time(form, row, text);
	else if (form->style == TAG)
		snprintf(text, FIELD_ROOM, "%.*s%c", 3 * form->digits, "a name that is longer than most that are seen",
			 "wxyz"[row % 4]);
	else
		spell_fixed(form, value, text);
}

/* `before` has the last two values to the left. */
static inline void put_field(struct form *form, size_t row, double before[2], uint64_t *seed, struct gzs_buffer *out)
{
	char text[FIELD_ROOM];
	char field[2 * FIELD_ROOM];
	double *state = &form->values[form->digits % 3 ? 0 : row % 4];
	if (random_below(seed, 64) >= form->repeats)
		*state += form->step * ((double)random_below(seed, 21) - 10) / 10;
	double value = form->style == COPY ? before[0] : form->style == PRODUCT ? before[0] * before[1] : *state;
	value = isfinite(value) ? value : 0;
	spell_value(form, form->narrow && fabs(value) < 1e38 ? (float)value : value, row, text);
	before[1] = before[0];
	before[0] = strtod(text, NULL);
	if (form->comma && form->style != TIME && strchr(text, '.'))
		*strchr(text, '.') = ',';
	snprintf(field, sizeof field, "%s%*s%s", form->prefix, form->width, text, form->suffix);
	const char *chosen = random_below(seed, 64) < form->missing ? PICK(seed, "", "", "NA", "-9999") : field;
	gzs_buffer_put(out, chosen, strlen(chosen));
}

/* Changes, adds or drops some bytes, mostly for those that mean something in a table. */
static inline void roughen(struct gzs_buffer *text, size_t changes, uint64_t *seed)
{
	static const char bytes[] = "0000199..,,--+eE  \"\"\n\n\r;#\t\0\xff";
	for (; changes && text->size > 1; changes--) {
		const size_t at = random_below(seed, text->size - 1);
		const size_t how = random_below(seed, 4);
		if (how == 0)
			memmove(text->data + at, text->data + at + 1, --text->size - at);
		else
			text->data[at] = (uint8_t)bytes[random_below(seed, sizeof bytes - 1)];
	}
}

static inline void random_table(size_t rows, uint64_t *seed, struct gzs_buffer *out)
{
	struct form forms[6];
	const size_t columns = 1 + random_below(seed, GZS_COUNT_OF(forms));
	const char *separator = PICK(seed, ";", ";", "\t", "|", ",", " ");
	const char *line_end = PICK(seed, "\n", "\n", "\r\n", "\r");
	for (size_t i = 0; i < columns; i++)
		forms[i] = random_form(seed);
	gzs_buffer_clear(out);
	for (size_t row = 0; row < rows; row++) {
		double before[2] = {1, 1};
		for (size_t i = 0; i < columns; i++) {
			put_field(&forms[i], row, before, seed, out);
			const char *after = i + 1 < columns ? separator : line_end;
			gzs_buffer_put(out, after, strlen(after));
		}
	}
	CHECK(!out->failed);
}

#endif
