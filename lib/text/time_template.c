#include "text/time_template.h"

GZS_INLINE void open_digits(struct gzs_mould *mould, unsigned end, unsigned digits)
{
	for (unsigned i = 0; i < GZS_TIME_MAX_SCALE && i < digits; i++) {
		mould->text[end - 1 - i] = '0';
		mould->limit[end - 1 - i] = 9;
	}
}

GZS_INLINE void open_slot(struct gzs_mould *mould, struct gzs_mould_slot *slot, const struct gzs_time_spelled *time,
			  enum gzs_time_part part, unsigned number, unsigned least, unsigned most)
{
	unsigned end = time->end[part];
	unsigned digits = time->style[part] == GZS_PAD_ZERO || number >= 10 ? 2 : 1;
	if (!end) {
		*slot = (struct gzs_mould_slot){.first = time->length, .last = time->length};
		return;
	}
	if (time->style[part] != GZS_PAD_ZERO) {
		least = digits == 2 ? GZS_MAX(least, 10) : least;
		most = digits == 1 ? GZS_MIN(most, 9) : most;
	}
	*slot = (struct gzs_mould_slot){
		least, most - least, digits == 2 ? 0x0f0f : 0x0f, digits == 2 ? 0x0a01 : 0x0100, end - digits, end - 1};
	open_digits(mould, end, digits);
}

/* Returns the seconds that the slots stand for in this time. */
static uint32_t open_slots(struct gzs_mould *mould, const struct gzs_time_spelled *time)
{
	unsigned day = time->end[GZS_PART_DAY] ? time->date.day : 0;
	unsigned hour = time->clock[0];
	struct gzs_mould_slot *slots = mould->slots;
	if (time->end[GZS_PART_WEEKDAY])
		open_slot(mould, slots, time, GZS_PART_DAY, day, day, day);
	else
		open_slot(mould, slots, time, GZS_PART_DAY, day, 1, gzs_month_days(time->date.year, time->date.month));
	if (time->end[GZS_PART_HOUR12]) {
		hour = (hour + 11) % 12 + 1;
		open_slot(mould, slots + 1, time, GZS_PART_HOUR12, hour, hour == 12 ? 12 : 1, hour == 12 ? 12 : 11);
	} else {
		open_slot(mould, slots + 1, time, GZS_PART_HOUR, hour, 0, 23);
	}
	open_slot(mould, slots + 2, time, GZS_PART_MINUTE, time->clock[1], 0, 59);
	open_slot(mould, slots + 3, time, GZS_PART_SECOND, time->clock[2], 0, 59);
	return day * GZS_DAY_SECONDS + hour * 3600 + time->clock[1] * 60 + time->clock[2];
}

static bool can_mould(const struct gzs_time_pattern *pattern, const struct gzs_time_spelled *time, int64_t value,
		      uint32_t form)
{
	/* A month of nanoseconds is under 2^52, so nothing that a mould covers can wrap. */
	const int64_t safe = INT64_MAX - (INT64_C(1) << 53);
	bool midnight = time->clock[0] % 24 == 0 && !time->clock[1] && !time->clock[2] && !time->fraction;
	if (midnight && (time->clock[0] || (form | pattern->usual_form) & GZS_FORM_MIDNIGHT))
		return false;
	bool all_printed = (pattern->has_clock || !time->clock[0]) && (time->end[GZS_PART_MINUTE] || !time->clock[1]) &&
			   (time->end[GZS_PART_SECOND] || !time->clock[2]);
	return all_printed && !(form & GZS_FORM_DIGITS) && time->length < GZS_MOULD_BYTES && value > -safe &&
	       value < safe && (!time->digits || time->end[GZS_PART_FRACTION] >= 8);
}

static void make_lanes(struct gzs_mould *mould)
{
	struct gzs_time_lanes *lanes = &mould->lanes;
	*lanes = (struct gzs_time_lanes){
		mould->text, mould->limit, mould->digits ? 0 : mould->base, mould->length, mould->form, 0, 0, 0};
	for (unsigned i = 0; i < GZS_TIME_QUICK_PARTS; i++) {
		const struct gzs_mould_slot *slot = &mould->slots[i];
		uint64_t tens = slot->first == slot->last ? GZS_NO_PLACE : slot->first;
		uint64_t units = slot->mask ? slot->last : GZS_NO_PLACE;
		lanes->places |= (tens | units << 8) << 16 * i;
		lanes->least |= (uint64_t)slot->least << 16 * i;
		lanes->span |= (uint64_t)slot->span << 16 * i;
	}
}

void gzs_mould_make(struct gzs_mould *mould, const struct gzs_time_pattern *pattern,
		    const struct gzs_time_spelled *time, int64_t value, uint32_t form)
{
	if (!can_mould(pattern, time, value, form))
		return;
	memcpy(mould->text, time->text, sizeof mould->text);
	for (uint8_t i = 0; i < GZS_MOULD_BYTES; i++)
		mould->limit[i] = i < (uint8_t)time->length ? 0 : 0xff;
	mould->base =
		(uint64_t)value - time->fraction - (uint64_t)open_slots(mould, time) * gzs_time_tens[pattern->scale];
	mould->length = time->length;
	mould->form = form ^ pattern->usual_form;
	mould->digits = time->digits;
	mould->fraction_end = time->end[GZS_PART_FRACTION];
	mould->fraction_mask = ~gzs_low_mask(64 - 8 * GZS_MIN(time->digits, 8));
	open_digits(mould, mould->fraction_end, time->digits);
	mould->midnight = !(form & GZS_FORM_MIDNIGHT) ? UINT32_MAX : time->end[GZS_PART_HOUR12] ? 12 * 3600 : 0;
	mould->has_lanes = pattern->avx2 && pattern->least_digits == pattern->scale && time->length <= 32 &&
			   mould->midnight == UINT32_MAX;
	if (mould->has_lanes)
		make_lanes(mould);
}

void gzs_moulds_clear(struct gzs_mould *moulds)
{
	for (unsigned i = 0; i < GZS_MOULDS; i++) {
		moulds[i].length = UINT32_MAX;
		moulds[i].form = 0;
		moulds[i].has_lanes = false;
	}
}
