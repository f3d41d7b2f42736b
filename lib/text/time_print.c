#include "text/time_print.h"

#include "text/digits.h"

#define FEW 4  /* times that do not repay the call of a kernel */
#define RUN 32 /* times whose fractions are split off at once */

/* Division by a constant is several times faster. */
GZS_INLINE uint64_t whole_seconds(uint64_t ticks, unsigned scale)
{
	if (scale == 3)
		return ticks / 1000;
	if (scale == 6)
		return ticks / 1000000;
	return scale == 9 ? ticks / GZS_SECOND_NANOS : ticks / gzs_time_tens[scale];
}

GZS_INLINE void write_fraction(const struct gzs_time_template *template, uint32_t number, uint8_t *cell)
{
	uint8_t *end = cell + template->fraction_end;
	if (template->digits == 9) {
		end[-9] = (uint8_t)('0' + number / 100000000);
		number %= 100000000;
	}
	gzs_store_le64(end - 8, gzs_load_le64(end - 8) | (gzs_eight_digits(number) ^ GZS_EVERY_BYTE('0')));
}

GZS_INLINE bool print_slots(const struct gzs_time_template *template, uint32_t seconds, uint8_t *cell)
{
	static const char tens[] = "000000000011111111112222222222333333333344444444445555555555";
	static const char units[] = "012345678901234567890123456789012345678901234567890123456789";
	for (unsigned i = 0; i < GZS_TIME_QUICK_PARTS; i++) {
		const struct gzs_time_template_slot *slot = &template->slots[i];
		uint32_t number = seconds / gzs_part_seconds(i);
		seconds %= gzs_part_seconds(i);
		if (number - slot->least > slot->span || (i == 0 && seconds == template->midnight))
			return false;
		cell[slot->first] = (uint8_t)tens[number];
		cell[slot->last] = (uint8_t)units[number];
	}
	return seconds == 0;
}

GZS_INLINE bool print_in_template(const struct gzs_time_pattern *pattern, const struct gzs_time_template *template,
				  int64_t value, bool fraction, size_t stride, uint8_t *cell)
{
	uint64_t seconds = (uint64_t)value - template->base;
	for (size_t i = 0; i < GZS_MIN(stride, GZS_TIME_TEMPLATE_BYTES); i += 16)
		memcpy(cell + i, template->text + i, 16);
	if (fraction) {
		uint64_t ticks = seconds;
		seconds = whole_seconds(ticks, pattern->scale);
		uint32_t rest = (uint32_t)(ticks - seconds * gzs_time_tens[pattern->scale]);
		if (template->digits < pattern->scale)
			rest /= gzs_time_tens[pattern->scale - template->digits];
		if (template->digits)
			write_fraction(template, rest, cell);
	}
	return seconds <= UINT32_MAX && print_slots(template, (uint32_t)seconds, cell);
}

GZS_INLINE size_t print_run(const struct gzs_kernels *kernels, const struct gzs_time_template *template,
			    const int64_t *values, const uint32_t *forms, size_t at, size_t count,
			    uint8_t *restrict cells, size_t stride, bool fraction)
{
	if (!fraction)
		return kernels->time_print(&template->lanes, values, forms, at, count, cells, stride);
	int64_t seconds[RUN + 1];
	for (size_t done = RUN; done == RUN; at += done) {
		size_t run = GZS_MIN(count - at, RUN + 1);
		for (size_t i = 0; i < run; i++)
			seconds[i] =
				(int64_t)whole_seconds((uint64_t)values[at + i] - template->base, template->digits);
		done = kernels->time_print(&template->lanes, seconds, forms ? forms + at : NULL, 0, run,
					   cells + at * stride, stride);
		for (size_t i = 0; i < done; i++) {
			uint64_t whole = template->base + (uint64_t)seconds[i] * gzs_time_tens[template->digits];
			write_fraction(template, (uint32_t)((uint64_t)values[at + i] - whole),
				       cells + (at + i) * stride);
		}
	}
	return at;
}

/* The template is made of the whole cell. */
static bool print_slowly(const struct gzs_time_printer *printer, struct gzs_time_template *template, int64_t value,
			 uint32_t form, uint8_t *cell)
{
	const struct gzs_time_pattern *pattern = printer->pattern;
	struct gzs_time_spelled time;
	if (!gzs_time_spell(pattern, value, form ^ pattern->usual_form, &time))
		return false;
	memmove(time.text + 1, time.text, GZS_TIME_MAX_BYTES + 1);
	for (size_t i = 0; i < printer->tail.bytes; i++)
		time.text[++time.length] = printer->tail.at[i];
	time.text[0] = (uint8_t)time.length++;
	for (size_t part = 0; part < GZS_PART_COUNT; part++)
		time.end[part] = (uint8_t)(time.end[part] + (time.end[part] != 0));
	for (size_t i = 0; i < printer->stride; i += 16)
		memcpy(cell + i, time.text + i, 16);
	gzs_time_template_make(template, pattern, &time, value, form ^ pattern->usual_form);
	return true;
}

GZS_INLINE unsigned digits_of(const struct gzs_time_pattern *pattern, int64_t value)
{
	if (pattern->least_digits == pattern->scale)
		return 0;
	/* A fraction ends in as many zeros as what it lacks to a whole second, so the sign does not matter. */
	uint64_t ticks = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
	ticks -= whole_seconds(ticks, pattern->scale) * gzs_time_tens[pattern->scale];
	return gzs_time_rule_digits(pattern, (uint32_t)ticks);
}

GZS_INLINE enum gzs_status print_all(struct gzs_time_printer *printer, const int64_t *values, const uint32_t *forms,
				     size_t count, uint8_t *restrict cells, bool fraction, size_t stride)
{
	const struct gzs_time_pattern *pattern = printer->pattern;
	struct gzs_time_template *templates = printer->templates;
	for (size_t i = 0; i < count; i++) {
		if (templates->has_lanes && count - i > FEW)
			i = print_run(pattern->kernels, templates, values, forms, i, count, cells, stride, fraction);
		uint8_t *cell = cells + i * stride;
		struct gzs_time_template *template = &templates[fraction ? digits_of(pattern, values[i]) : 0];
		const uint32_t form = forms ? forms[i] : 0;
		const bool printed = template->form == form && template->length != UINT32_MAX &&
				     print_in_template(pattern, template, values[i], fraction, printer->stride, cell);
		if (!printed && !print_slowly(printer, template, values[i], form, cell))
			return GZS_CORRUPT;
	}
	return GZS_OK;
}

void gzs_time_printer_init(struct gzs_time_printer *printer, const struct gzs_time_pattern *pattern,
			   struct gzs_span tail)
{
	printer->pattern = pattern;
	printer->tail = tail;
	/* A template writes the parts that a pattern lacks to the byte after the text. */
	printer->stride = ((1 + pattern->longest + tail.bytes) | 15) + 1;
	gzs_time_templates_clear(printer->templates);
}

enum gzs_status gzs_time_print_apart(struct gzs_time_printer *printer, const int64_t *values, const uint32_t *forms,
				     size_t count, uint8_t *cells, size_t stride)
{
	if (printer->pattern->scale)
		return print_all(printer, values, forms, count, cells, true, stride);
	return print_all(printer, values, forms, count, cells, false, stride);
}

enum gzs_status gzs_time_print(struct gzs_time_printer *printer, const int64_t *values, const uint32_t *forms,
			       size_t count, uint8_t *cells)
{
	return gzs_time_print_apart(printer, values, forms, count, cells, printer->stride);
}
