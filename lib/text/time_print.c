/* Prints a column of times. */
#include "text/time_mould.h"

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

GZS_INLINE void write_fraction(const struct gzs_mould *mould, uint32_t number, uint8_t *cell)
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
	gzs_store_le64(end - 8, gzs_load_le64(end - 8) | high | (twos - 10 * high) << 8);
}

GZS_INLINE bool print_slots(const struct gzs_mould *mould, uint32_t seconds, unsigned parts, uint8_t *cell)
{
	static const char tens[] = "000000000011111111112222222222333333333344444444445555555555";
	static const char units[] = "012345678901234567890123456789012345678901234567890123456789";
	for (unsigned i = 0; i < parts; i++) {
		const struct gzs_slot *slot = &mould->slots[i];
		uint32_t number = seconds / gzs_part_seconds(i);
		seconds %= gzs_part_seconds(i);
		if (number - slot->least > slot->span || (i == 0 && seconds == mould->midnight))
			return false;
		cell[slot->first] = (uint8_t)tens[number];
		cell[slot->last] = (uint8_t)units[number];
	}
	return seconds == 0;
}

GZS_INLINE bool print_in_mould(const struct gzs_time_pattern *pattern, const struct gzs_mould *mould, int64_t value,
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

GZS_INLINE size_t print_run(const struct gzs_mould *mould, const int64_t *values, const uint32_t *forms, size_t at,
			    size_t count, uint8_t *restrict cells, size_t stride, uint8_t *lengths, bool fraction)
{
	if (!fraction)
		return gzs_time_print_avx2(&mould->lanes, values, forms, at, count, cells, stride, lengths);
	int64_t seconds[RUN + 1];
	for (size_t done = RUN; done == RUN; at += done) {
		size_t run = GZS_MIN(count - at, RUN + 1);
		for (size_t i = 0; i < run; i++)
			seconds[i] = (int64_t)whole_seconds((uint64_t)values[at + i] - mould->base, mould->digits);
		done = gzs_time_print_avx2(&mould->lanes, seconds, forms ? forms + at : NULL, 0, run,
					   cells + at * stride, stride, lengths + at);
		for (size_t i = 0; i < done; i++) {
			uint64_t whole = mould->base + (uint64_t)seconds[i] * gzs_time_tens[mould->digits];
			write_fraction(mould, (uint32_t)((uint64_t)values[at + i] - whole), cells + (at + i) * stride);
		}
	}
	return at;
}

/* Returns the length, or -1 if the time cannot be printed. */
static int print_slowly(const struct gzs_time_pattern *pattern, struct gzs_mould *mould, int64_t value, uint32_t form,
			uint8_t *cell)
{
	struct gzs_time_spelled time;
	if (!gzs_time_spell(pattern, value, form ^ pattern->usual_form, &time))
		return -1;
	memcpy(cell, time.text, pattern->stride);
	gzs_mould_make(mould, pattern, &time, value, form ^ pattern->usual_form);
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
	struct gzs_mould moulds[GZS_MOULDS];
	gzs_moulds_clear(moulds);
	for (size_t i = 0; i < count; i++) {
		if (moulds->has_lanes)
			i = GZS_PICK(true, print_run(moulds, values, forms, i, count, cells, stride, lengths, fraction),
				     i);
		uint8_t *cell = cells + i * stride;
		struct gzs_mould *mould = &moulds[fraction ? digits_of(pattern, values[i]) : 0];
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
