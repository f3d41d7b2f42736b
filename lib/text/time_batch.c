/*
 * Parses and prints columns of times. Neighbours nearly always share their length, year, month and zone, so one time
 * that went the slow way leaves a mould, and the next ones only have their day, clock and fraction read or filled in.
 */
#include "cpu/time_avx2.h"
#include "text/time_items.h"

#define MOULD_BYTES 48
#define MOULDS 16 /* by length or by fraction digits, so that times that alternate in these each keep theirs */
#define ZEROS UINT64_C(0x3030303030303030)

typedef uint8_t bytes16 __attribute__((vector_size(16)));

/* One of the quick parts. It keeps its width while its number is from `least` to `least + span`. */
struct slot {
	uint32_t least, span;
	uint32_t mask, factor; /* from two bytes at `first` to the number, times 256 */
	uint32_t first, last;  /* the same place for one digit, and past the text for none */
};

struct mould {
	uint8_t text[GZS_TIME_MAX_BYTES + 1]; /* with '0' for every digit that varies */
	uint8_t limit[MOULD_BYTES];           /* how far above `text` a byte may be */
	struct slot slots[GZS_TIME_QUICK_PARTS];
	uint64_t base; /* the value if all those digits were zero */
	uint32_t length;
	uint32_t form;
	uint32_t digits, fraction_end;
	uint64_t fraction_mask; /* of the eight bytes before fraction_end */
	bool has_lanes;         /* whether `lanes` is filled in */
	struct gzs_time_lanes lanes;
	uint32_t midnight; /* the second of the day that may be spelled otherwise, if any */
};

static const uint32_t part_seconds[GZS_TIME_QUICK_PARTS] = {GZS_DAY_SECONDS, 3600, 60, 1};

GZS_INLINE void open_digits(struct mould *mould, unsigned end, unsigned digits)
{
	for (unsigned i = 0; i < GZS_TIME_MAX_SCALE && i < digits; i++) {
		mould->text[end - 1 - i] = '0';
		mould->limit[end - 1 - i] = 9;
	}
}

GZS_INLINE void open_slot(struct mould *mould, struct slot *slot, const struct gzs_time_spelled *time,
			  enum gzs_time_part part, unsigned number, unsigned least, unsigned most)
{
	unsigned end = time->end[part];
	unsigned digits = time->style[part] == GZS_PAD_ZERO || number >= 10 ? 2 : 1;
	if (!end) {
		*slot = (struct slot){.first = time->length, .last = time->length};
		return;
	}
	if (time->style[part] != GZS_PAD_ZERO) {
		least = digits == 2 ? GZS_MAX(least, 10) : least;
		most = digits == 1 ? GZS_MIN(most, 9) : most;
	}
	*slot = (struct slot){least,        most - least, digits == 2 ? 0x0f0f : 0x0f, digits == 2 ? 0x0a01 : 0x0100,
			      end - digits, end - 1};
	open_digits(mould, end, digits);
}

/* Returns the seconds that the slots stand for in this time. */
static uint32_t open_slots(struct mould *mould, const struct gzs_time_spelled *time)
{
	unsigned day = time->end[GZS_PART_DAY] ? time->date.day : 0;
	unsigned hour = time->clock[0];
	struct slot *slots = mould->slots;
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
	return all_printed && !(form & GZS_FORM_DIGITS) && time->length < MOULD_BYTES && value > -safe &&
	       value < safe && (!time->digits || time->end[GZS_PART_FRACTION] >= 8);
}

static void make_lanes(struct mould *mould)
{
	struct gzs_time_lanes *lanes = &mould->lanes;
	*lanes = (struct gzs_time_lanes){mould->text, mould->limit, mould->base, mould->length, mould->form, 0, 0, 0};
	for (unsigned i = 0; i < GZS_TIME_QUICK_PARTS; i++) {
		const struct slot *slot = &mould->slots[i];
		uint64_t tens = slot->first == slot->last ? GZS_NO_PLACE : slot->first;
		uint64_t units = slot->mask ? slot->last : GZS_NO_PLACE;
		lanes->places |= (tens | units << 8) << 16 * i;
		lanes->least |= (uint64_t)slot->least << 16 * i;
		lanes->span |= (uint64_t)slot->span << 16 * i;
	}
}

static void make_mould(struct mould *mould, const struct gzs_time_pattern *pattern, const struct gzs_time_spelled *time,
		       int64_t value, uint32_t form)
{
	if (!can_mould(pattern, time, value, form))
		return;
	memcpy(mould->text, time->text, sizeof mould->text);
	for (uint8_t i = 0; i < MOULD_BYTES; i++)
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
	mould->has_lanes = pattern->avx2 && !pattern->scale && pattern->stride <= 32 && mould->midnight == UINT32_MAX;
	if (mould->has_lanes)
		make_lanes(mould);
}

static void clear_moulds(struct mould *moulds)
{
	for (unsigned i = 0; i < MOULDS; i++) {
		moulds[i].length = UINT32_MAX;
		moulds[i].form = 0;
		moulds[i].has_lanes = false;
	}
}

GZS_INLINE bool text_fits(const struct mould *mould, const uint8_t *text, unsigned vectors)
{
	bytes16 over = {0};
	for (size_t i = 0; i < vectors; i++) {
		bytes16 got;
		bytes16 want;
		bytes16 limit;
		memcpy(&got, text + 16 * i, 16);
		memcpy(&want, mould->text + 16 * i, 16);
		memcpy(&limit, mould->limit + 16 * i, 16);
		over |= (bytes16)((bytes16)(got - want) > limit);
	}
	uint64_t halves[2];
	memcpy(halves, &over, 16);
	return !(halves[0] | halves[1]);
}

GZS_INLINE uint32_t read_fraction(const struct mould *mould, const uint8_t *text)
{
	const uint8_t *end = text + mould->fraction_end;
	uint64_t digits = (gzs_load_le64(end - 8) ^ ZEROS) & mould->fraction_mask;
	digits = (digits * 0x0a01 >> 8) & UINT64_C(0x00ff00ff00ff00ff);
	digits = (digits * 0x00640001 >> 16) & UINT64_C(0x0000ffff0000ffff);
	uint32_t number = (uint32_t)(digits * UINT64_C(0x0000271000000001) >> 32);
	return mould->digits == 9 ? number + (end[-9] & 15U) * 100000000 : number;
}

/* `parts` is 1 for dates alone, and `fraction` says whether the pattern has one: both are constants. */
GZS_INLINE bool parse_in_mould(const struct gzs_time_pattern *pattern, const struct mould *mould, const uint8_t *text,
			       unsigned parts, bool fraction, unsigned vectors, int64_t *value)
{
	if (!text_fits(mould, text, vectors))
		return false;
	uint32_t seconds = 0;
	for (unsigned i = parts; i-- > 0;) {
		const struct slot *slot = &mould->slots[i];
		uint32_t number = (uint8_t)((gzs_load_le16(text + slot->first) & slot->mask) * slot->factor >> 8);
		if (number - slot->least > slot->span || (i == 0 && seconds == mould->midnight))
			return false;
		seconds += number * part_seconds[i];
	}
	uint64_t ticks = seconds;
	if (fraction) {
		uint32_t rest =
			mould->digits ? read_fraction(mould, text) * gzs_time_tens[pattern->scale - mould->digits] : 0;
		if (gzs_time_rule_digits(pattern, rest) != mould->digits)
			return false;
		ticks = ticks * gzs_time_tens[pattern->scale] + rest;
	}
	*value = (int64_t)(mould->base + ticks);
	return true;
}

/* Returns the form, and leaves `value` alone if that is GZS_TIME_REJECTED. */
static uint32_t parse_slowly(const struct gzs_time_pattern *pattern, struct mould *moulds, const uint8_t *text,
			     size_t length, int64_t *value)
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
	make_mould(&moulds[length % MOULDS], pattern, &time, ticks, form);
	*value = ticks;
	return form ^ pattern->usual_form;
}

GZS_INLINE size_t parse_all(const struct gzs_time_pattern *pattern, struct gzs_time_fields fields, int64_t *values,
			    uint32_t *forms, unsigned parts, bool fraction, unsigned vectors)
{
	struct mould moulds[MOULDS];
	size_t rejected = 0;
	size_t roomy = fields.text_bytes - GZS_MIN(fields.text_bytes, MOULD_BYTES);
	clear_moulds(moulds);
	for (size_t i = 0; i < fields.count; i++) {
		const struct mould *mould = &moulds[fields.lengths[i] % MOULDS];
		if (!fraction && mould->has_lanes) {
			i = GZS_PICK(true, gzs_time_parse_avx2(&mould->lanes, &fields, i, values, forms), i);
			mould = &moulds[fields.lengths[i] % MOULDS];
		}
		const uint8_t *text = fields.text + fields.starts[i];
		if (__builtin_expect(mould->length == fields.lengths[i] && fields.starts[i] < roomy &&
					     parse_in_mould(pattern, mould, text, parts, fraction, vectors, &values[i]),
				     1)) {
			forms[i] = mould->form;
			continue;
		}
		values[i] = i ? values[i - 1] : 0;
		forms[i] = parse_slowly(pattern, moulds, text, fields.lengths[i], &values[i]);
		rejected += forms[i] == GZS_TIME_REJECTED;
	}
	return rejected;
}

size_t gzs_time_parse(const struct gzs_time_pattern *pattern, const struct gzs_time_fields *fields, int64_t *values,
		      uint32_t *forms)
{
	if (pattern->scale)
		return parse_all(pattern, *fields, values, forms, GZS_TIME_QUICK_PARTS, true, 3);
	if (!pattern->has_clock && pattern->stride == 16)
		return parse_all(pattern, *fields, values, forms, 1, false, 1);
	if (pattern->stride <= 32)
		return parse_all(pattern, *fields, values, forms, GZS_TIME_QUICK_PARTS, false, 2);
	return parse_all(pattern, *fields, values, forms, GZS_TIME_QUICK_PARTS, false, 3);
}

/* Division by a constant is several times faster. */
GZS_INLINE uint64_t whole_seconds(uint64_t ticks, unsigned scale)
{
	if (scale == 3)
		return ticks / 1000;
	if (scale == 6)
		return ticks / 1000000;
	return scale == 9 ? ticks / GZS_SECOND_NANOS : ticks / gzs_time_tens[scale];
}

/* The eight bytes that end with the fraction are written whole, so this comes before the slots. */
GZS_INLINE void write_fraction(const struct mould *mould, uint32_t number, uint8_t *cell)
{
	uint8_t *end = cell + mould->fraction_end;
	if (mould->digits == 9) {
		end[-9] = (uint8_t)('0' + number / 100000000);
		number %= 100000000;
	}
	uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
	uint64_t high = (fours * 10486 >> 20) & UINT64_C(0x0000007f0000007f);
	uint64_t twos = high | (fours - 100 * high) << 16;
	high = (twos * 103 >> 10) & UINT64_C(0x000f000f000f000f);
	gzs_store_le64(end - 8, gzs_load_le64(mould->text + mould->fraction_end - 8) | high | (twos - 10 * high) << 8);
}

GZS_INLINE bool print_slots(const struct mould *mould, uint32_t seconds, unsigned parts, uint8_t *cell)
{
	static const char tens[] = "000000000011111111112222222222333333333344444444445555555555";
	static const char units[] = "012345678901234567890123456789012345678901234567890123456789";
	for (unsigned i = 0; i < parts; i++) {
		const struct slot *slot = &mould->slots[i];
		uint32_t number = seconds / part_seconds[i];
		seconds %= part_seconds[i];
		if (number - slot->least > slot->span || (i == 0 && seconds == mould->midnight))
			return false;
		cell[slot->first] = (uint8_t)tens[number];
		cell[slot->last] = (uint8_t)units[number];
	}
	return seconds == 0;
}

GZS_INLINE bool print_in_mould(const struct gzs_time_pattern *pattern, const struct mould *mould, int64_t value,
			       unsigned parts, bool fraction, size_t stride, uint8_t *cell)
{
	uint64_t seconds = (uint64_t)value - mould->base;
	for (size_t i = 0; i < stride; i += 16)
		memcpy(cell + i, mould->text + i, 16);
	if (fraction) {
		uint64_t ticks = seconds;
		seconds = whole_seconds(ticks, pattern->scale);
		uint32_t rest = (uint32_t)(ticks - seconds * gzs_time_tens[pattern->scale]);
		if (mould->digits < pattern->scale)
			rest /= gzs_time_tens[pattern->scale - mould->digits];
		if (mould->digits)
			write_fraction(mould, rest, cell);
	}
	return seconds <= UINT32_MAX && print_slots(mould, (uint32_t)seconds, parts, cell);
}

/* Returns the length, or -1 if the time cannot be printed. */
static int print_slowly(const struct gzs_time_pattern *pattern, struct mould *mould, int64_t value, uint32_t form,
			uint8_t *cell)
{
	struct gzs_time_spelled time;
	if (!gzs_time_spell(pattern, value, form ^ pattern->usual_form, &time))
		return -1;
	memcpy(cell, time.text, pattern->stride);
	make_mould(mould, pattern, &time, value, form ^ pattern->usual_form);
	return (int)time.length;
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

GZS_INLINE enum gzs_status print_all(const struct gzs_time_pattern *restrict pattern, const int64_t *values,
				     const uint32_t *forms, size_t count, uint8_t *restrict cells,
				     uint8_t *restrict lengths, unsigned parts, bool fraction, size_t stride)
{
	struct mould moulds[MOULDS];
	clear_moulds(moulds);
	for (size_t i = 0; i < count; i++) {
		if (!fraction && moulds->has_lanes)
			i = GZS_PICK(
				true,
				gzs_time_print_avx2(&moulds->lanes, values, forms, i, count, cells, stride, lengths),
				i);
		uint8_t *cell = cells + i * stride;
		struct mould *mould = &moulds[fraction ? digits_of(pattern, values[i]) : 0];
		uint32_t form = forms ? forms[i] : 0;
		if (__builtin_expect(mould->form == form && mould->length != UINT32_MAX &&
					     print_in_mould(pattern, mould, values[i], parts, fraction, stride, cell),
				     1)) {
			lengths[i] = (uint8_t)mould->length;
			continue;
		}
		int length = print_slowly(pattern, mould, values[i], form, cell);
		if (length < 0)
			return GZS_CORRUPT;
		lengths[i] = (uint8_t)length;
	}
	return GZS_OK;
}

enum gzs_status gzs_time_print(const struct gzs_time_pattern *pattern, const int64_t *values, const uint32_t *forms,
			       size_t count, uint8_t *cells, uint8_t *lengths)
{
	if (pattern->scale)
		return print_all(pattern, values, forms, count, cells, lengths, GZS_TIME_QUICK_PARTS, true,
				 pattern->stride);
	if (!pattern->has_clock && pattern->stride == 16)
		return print_all(pattern, values, forms, count, cells, lengths, 1, false, 16);
	if (pattern->stride == 32)
		return print_all(pattern, values, forms, count, cells, lengths, GZS_TIME_QUICK_PARTS, false, 32);
	return print_all(pattern, values, forms, count, cells, lengths, GZS_TIME_QUICK_PARTS, false, pattern->stride);
}
