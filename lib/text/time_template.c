#include "text/time_template.h"

GZS_INLINE void open_digits(struct gzs_time_template *template, unsigned end, unsigned digits)
{
	for (unsigned i = 0; i < GZS_TIME_MAX_SCALE && i < digits; i++) {
		template->text[end - 1 - i] = '0';
		template->limit[end - 1 - i] = 9;
	}
}

GZS_INLINE void open_slot(struct gzs_time_template *template, struct gzs_time_template_slot *slot,
			  const struct gzs_time_spelled *time, enum gzs_time_part part, unsigned number, unsigned least,
			  unsigned most)
{
	unsigned end = time->end[part];
	unsigned digits = time->style[part] == GZS_PAD_ZERO || number >= 10 ? 2 : 1;
	if (!end) {
		*slot = (struct gzs_time_template_slot){.first = time->length, .last = time->length};
		return;
	}
	if (time->style[part] != GZS_PAD_ZERO) {
		least = digits == 2 ? GZS_MAX(least, 10) : least;
		most = digits == 1 ? GZS_MIN(most, 9) : most;
	}
	*slot = (struct gzs_time_template_slot){
		least, most - least, digits == 2 ? 0x0f0f : 0x0f, digits == 2 ? 0x0a01 : 0x0100, end - digits, end - 1};
	open_digits(template, end, digits);
}

/* Returns the seconds that the slots stand for in this time. */
static uint32_t open_slots(struct gzs_time_template *template, const struct gzs_time_spelled *time)
{
	unsigned day = time->end[GZS_PART_DAY] ? time->date.day : 0;
	unsigned hour = time->clock[0];
	struct gzs_time_template_slot *slots = template->slots;
	if (time->end[GZS_PART_WEEKDAY])
		open_slot(template, slots, time, GZS_PART_DAY, day, day, day);
	else
		open_slot(template, slots, time, GZS_PART_DAY, day, 1,
			  gzs_month_days(time->date.year, time->date.month));
	if (time->end[GZS_PART_HOUR12]) {
		hour = (hour + 11) % 12 + 1;
		open_slot(template, slots + 1, time, GZS_PART_HOUR12, hour, hour == 12 ? 12 : 1, hour == 12 ? 12 : 11);
	} else {
		open_slot(template, slots + 1, time, GZS_PART_HOUR, hour, 0, 23);
	}
	open_slot(template, slots + 2, time, GZS_PART_MINUTE, time->clock[1], 0, 59);
	open_slot(template, slots + 3, time, GZS_PART_SECOND, time->clock[2], 0, 59);
	return day * GZS_DAY_SECONDS + hour * 3600 + time->clock[1] * 60 + time->clock[2];
}

static bool fits_template(const struct gzs_time_pattern *pattern, const struct gzs_time_spelled *time, int64_t value,
			  uint32_t form)
{
	/* A month of nanoseconds is under 2^52, so nothing that a template covers can wrap. */
	const int64_t safe = INT64_MAX - (INT64_C(1) << 53);
	bool midnight = time->clock[0] % 24 == 0 && !time->clock[1] && !time->clock[2] && !time->fraction;
	if (midnight && (time->clock[0] || (form | pattern->usual_form) & GZS_FORM_MIDNIGHT))
		return false;
	bool all_printed = (pattern->has_clock || !time->clock[0]) && (time->end[GZS_PART_MINUTE] || !time->clock[1]) &&
			   (time->end[GZS_PART_SECOND] || !time->clock[2]);
	return all_printed && !(form & GZS_FORM_DIGITS) && time->length < GZS_TIME_TEMPLATE_BYTES && value > -safe &&
	       value < safe && (!time->digits || time->end[GZS_PART_FRACTION] >= 8);
}

static void make_lanes(struct gzs_time_template *template)
{
	struct gzs_time_lanes *lanes = &template->lanes;
	*lanes = (struct gzs_time_lanes){template->text,
					 template->limit,
					 template->digits ? 0 : template->base,
					 template->length,
					 template->form,
					 0,
					 0,
					 0};
	for (unsigned i = 0; i < GZS_TIME_QUICK_PARTS; i++) {
		const struct gzs_time_template_slot *slot = &template->slots[i];
		uint64_t tens = slot->first == slot->last ? GZS_NO_PLACE : slot->first;
		uint64_t units = slot->mask ? slot->last : GZS_NO_PLACE;
		lanes->places |= (tens | units << 8) << 16 * i;
		lanes->least |= (uint64_t)slot->least << 16 * i;
		lanes->span |= (uint64_t)slot->span << 16 * i;
	}
}

void gzs_time_template_make(struct gzs_time_template *template, const struct gzs_time_pattern *pattern,
			    const struct gzs_time_spelled *time, int64_t value, uint32_t form)
{
	if (!fits_template(pattern, time, value, form))
		return;
	memcpy(template->text, time->text, sizeof template->text);
	for (uint8_t i = 0; i < GZS_TIME_TEMPLATE_BYTES; i++)
		template->limit[i] = i < (uint8_t)time->length ? 0 : 0xff;
	template->base =
		(uint64_t)value - time->fraction - (uint64_t)open_slots(template, time) * gzs_time_tens[pattern->scale];
	template->length = time->length;
	template->form = form ^ pattern->usual_form;
	template->digits = time->digits;
	template->fraction_end = time->end[GZS_PART_FRACTION];
	template->fraction_mask = ~gzs_low_mask(64 - 8 * GZS_MIN(time->digits, 8));
	open_digits(template, template->fraction_end, time->digits);
	template->midnight = !(form & GZS_FORM_MIDNIGHT) ? UINT32_MAX : time->end[GZS_PART_HOUR12] ? 12 * 3600 : 0;
	template->has_lanes = pattern->kernels->time_parse && pattern->least_digits == pattern->scale &&
			      time->length <= 32 && template->midnight == UINT32_MAX;
	if (template->has_lanes)
		make_lanes(template);
}

void gzs_time_templates_clear(struct gzs_time_template *templates)
{
	for (unsigned i = 0; i < GZS_TIME_TEMPLATES; i++) {
		templates[i].length = UINT32_MAX;
		templates[i].form = 0;
		templates[i].has_lanes = false;
	}
}
