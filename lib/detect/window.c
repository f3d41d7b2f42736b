#include "detect/window.h"

#include <stdlib.h>

/* The field that the user named by its number, else the first i64; past the last if there is none. */
static size_t find_time_field(const struct gzs_meaning *meaning, const struct gzs_layout *layout)
{
	char *end;
	unsigned long number = strtoul(meaning->time_column, &end, 10);
	if (strcmp(meaning->time_column, "none") == 0)
		return layout->field_count;
	return *end || number == 0 ? gzs_layout_time_field(layout) : (size_t)(number - 1);
}

/* A float is rounded down. False for one that no integer holds. */
static bool load_time(struct gzs_field field, const uint8_t *record, int64_t *time)
{
	uint64_t bits = gzs_field_load(field, record);
	if (!gzs_type_is_float(field.type)) {
		*time = gzs_type_is_signed(field.type) ? gzs_word_signed(bits, gzs_type_width(field.type))
						       : (int64_t)bits;
		return true;
	}
	double value = field.type == GZS_F64 ? gzs_f64_from_bits(bits) : gzs_f32_from_bits((uint32_t)bits);
	if (field.type == GZS_F16 || !(value > -0x1p62 && value < 0x1p62))
		return false;
	*time = (int64_t)value - ((double)(int64_t)value > value);
	return true;
}

/* Without a stated unit, the coarsest in which `time` is within 3,000 years of 1970. */
static uint64_t nanos_per_tick(enum gzs_time_unit unit, int64_t time)
{
	uint64_t nanos = GZS_SECOND_NANOS;
	for (unsigned scale = gzs_time_unit_scale(unit); scale > 0; scale--)
		nanos /= 10;
	for (; unit == GZS_UNIT_UNKNOWN && nanos > 1 && time / INT64_C(100000000000) != 0; time /= 1000)
		nanos /= 1000;
	return nanos;
}

size_t gzs_window_records(const struct gzs_block_options *options, const struct gzs_layout *layout,
			  const uint8_t *records, size_t count)
{
	size_t index = find_time_field(&options->meaning, layout);
	if (!options->window_nanos || index >= layout->field_count)
		return count;
	struct gzs_field field = gzs_layout_field(layout, index);
	size_t row = 0;
	int64_t time = 0;
	while (row < count && !load_time(field, records + row * layout->record_bytes, &time))
		row++;
	uint64_t whole_ticks = options->window_nanos / nanos_per_tick(options->meaning.time_unit, time);
	int64_t ticks = (int64_t)GZS_MIN(GZS_MAX(whole_ticks, 1), INT64_MAX);
	/* Unsigned, so that a window which starts before the least time wraps and still compares rightly. */
	uint64_t start = (uint64_t)time - (uint64_t)(time % ticks < 0 ? time % ticks + ticks : time % ticks);
	for (; row < count; row++)
		if (load_time(field, records + row * layout->record_bytes, &time) &&
		    (uint64_t)time - start >= (uint64_t)ticks)
			break;
	return row;
}
