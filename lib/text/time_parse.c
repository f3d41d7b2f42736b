/* Parses a column of times. */
#include "text/time_template.h"

typedef uint8_t bytes16 __attribute__((vector_size(16)));

GZS_INLINE bool text_fits(const struct gzs_time_template *template, const uint8_t *text, unsigned vectors)
{
	bytes16 over = {0};
	for (size_t i = 0; i < vectors; i++) {
		bytes16 got;
		bytes16 want;
		bytes16 limit;
		memcpy(&got, text + 16 * i, 16);
		memcpy(&want, template->text + 16 * i, 16);
		memcpy(&limit, template->limit + 16 * i, 16);
		over |= (bytes16)((bytes16)(got - want) > limit);
	}
	uint64_t halves[2];
	memcpy(halves, &over, 16);
	return !(halves[0] | halves[1]);
}

GZS_INLINE uint32_t read_fraction(const struct gzs_time_template *template, const uint8_t *text)
{
	const uint8_t *end = text + template->fraction_end;
	const uint32_t number =
		gzs_eight_digits_value((gzs_load_le64(end - 8) ^ GZS_EVERY_BYTE('0')) & template->fraction_mask);
	return template->digits == 9 ? number + (end[-9] & 15U) * 100000000 : number;
}

/* `parts` is 1 for dates alone, and `fraction` says whether the pattern has one: both are constants. */
GZS_INLINE bool parse_in_template(const struct gzs_time_pattern *pattern, const struct gzs_time_template *template,
				  const uint8_t *text, unsigned parts, bool fraction, unsigned vectors, int64_t *value)
{
	if (!text_fits(template, text, vectors))
		return false;
	uint32_t seconds = 0;
	for (unsigned i = parts; i-- > 0;) {
		const struct gzs_time_template_slot *slot = &template->slots[i];
		uint32_t number = (uint8_t)((gzs_load_le16(text + slot->first) & slot->mask) * slot->factor >> 8);
		if (number - slot->least > slot->span || (i == 0 && seconds == template->midnight))
			return false;
		seconds += number * gzs_part_seconds(i);
	}
	uint64_t ticks = seconds;
	if (fraction) {
		uint32_t rest = template->digits ? read_fraction(template, text) *
							   gzs_time_tens[pattern->scale - template->digits]
						 : 0;
		if (gzs_time_rule_digits(pattern, rest) != template->digits)
			return false;
		ticks = ticks * gzs_time_tens[pattern->scale] + rest;
	}
	*value = (int64_t)(template->base + ticks);
	return true;
}

/* The kernel knows whole seconds only, so fractions are added after it. */
GZS_INLINE size_t parse_run(const struct gzs_kernels *kernels, const struct gzs_time_template *template,
			    const struct gzs_time_fields *fields, size_t at, int64_t *restrict values, uint32_t *forms,
			    bool fraction)
{
	size_t end = kernels->time_parse(&template->lanes, fields, at, values, forms);
	for (size_t i = at; fraction && i < end; i++)
		values[i] = (int64_t)(template->base + (uint64_t)values[i] * gzs_time_tens[template->digits] +
				      read_fraction(template, fields->text + fields->starts[i]));
	return end;
}

/* Returns the form, and leaves `value` alone if that is GZS_TIME_REJECTED. */
static uint32_t parse_slowly(const struct gzs_time_pattern *pattern, struct gzs_time_template *templates,
			     const uint8_t *text, size_t length, int64_t *value)
{
	struct gzs_time_scanned read;
	struct gzs_time_spelled time;
	int64_t ticks;
	if (!length || !gzs_time_scan(pattern, text, length, &read) || read.digits > pattern->scale ||
	    !gzs_instant_to_ticks((struct gzs_instant){read.seconds, read.nanos}, pattern->scale, &ticks))
		return GZS_TIME_REJECTED;
	uint32_t form = read.form;
	if (pattern->scale &&
	    read.digits != gzs_time_rule_digits(pattern, read.nanos / gzs_time_tens[9 - pattern->scale]))
		form |= read.digits + 1;
	if (!gzs_time_spell(pattern, ticks, form, &time) || time.length != length ||
	    memcmp(time.text, text, length) != 0)
		return GZS_TIME_REJECTED;
	gzs_time_template_make(&templates[length % GZS_TIME_TEMPLATES], pattern, &time, ticks, form);
	*value = ticks;
	return form ^ pattern->usual_form;
}

GZS_INLINE size_t parse_all(const struct gzs_time_pattern *pattern, struct gzs_time_fields fields, int64_t *values,
			    uint32_t *forms, unsigned parts, bool fraction, unsigned vectors)
{
	struct gzs_time_template templates[GZS_TIME_TEMPLATES];
	size_t rejected = 0;
	size_t roomy = fields.text_bytes - GZS_MIN(fields.text_bytes, GZS_TIME_TEMPLATE_BYTES);
	gzs_time_templates_clear(templates);
	for (size_t i = 0; i < fields.count; i++) {
		const struct gzs_time_template *template = &templates[fields.lengths[i] % GZS_TIME_TEMPLATES];
		if (template->has_lanes) {
			i = parse_run(pattern->kernels, template, &fields, i, values, forms, fraction);
			template = &templates[fields.lengths[i] % GZS_TIME_TEMPLATES];
		}
		const uint8_t *text = fields.text + fields.starts[i];
		if (__builtin_expect(
			    template->length == fields.lengths[i] && fields.starts[i] < roomy &&
				    parse_in_template(pattern, template, text, parts, fraction, vectors, &values[i]),
			    1)) {
			forms[i] = template->form;
			continue;
		}
		values[i] = i ? values[i - 1] : 0;
		forms[i] = parse_slowly(pattern, templates, text, fields.lengths[i], &values[i]);
		rejected += forms[i] == GZS_TIME_REJECTED;
	}
	return rejected;
}

size_t gzs_time_parse(const struct gzs_time_pattern *pattern, const struct gzs_time_fields *fields, int64_t *values,
		      uint32_t *forms)
{
	if (pattern->scale)
		return parse_all(pattern, *fields, values, forms, GZS_TIME_QUICK_PARTS, true, 3);
	if (!pattern->has_clock && pattern->longest < 16)
		return parse_all(pattern, *fields, values, forms, 1, false, 1);
	if (pattern->longest < 32)
		return parse_all(pattern, *fields, values, forms, GZS_TIME_QUICK_PARTS, false, 2);
	return parse_all(pattern, *fields, values, forms, GZS_TIME_QUICK_PARTS, false, 3);
}
