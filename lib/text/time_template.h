/*
 * Neighbours in a column of times nearly always share their length, year, month and zone. So one time that went the
 * slow way leaves a template, and the next ones only have their day, clock and fraction read or filled in.
 */
#ifndef GZS_TEXT_TIME_TEMPLATE_H
#define GZS_TEXT_TIME_TEMPLATE_H

#include "cpu/cpu.h"
#include "cpu/time_model.h"
#include "text/time_items.h"

#define GZS_TIME_TEMPLATE_BYTES 48
#define GZS_TIME_TEMPLATES \
	16 /* by length or by fraction digits, so that times that alternate in these each keep theirs */

/* One of the quick parts. It keeps its width while its number is from `least` to `least + span`. */
struct gzs_time_template_slot {
	uint32_t least, span;
	uint32_t mask, factor; /* from two bytes at `first` to the number, times 256 */
	uint32_t first, last;  /* the same place for one digit, and past the text for none */
};

struct gzs_time_template {
	uint8_t text[GZS_TIME_TEMPLATE_BYTES];  /* with '0' for every digit that varies */
	uint8_t limit[GZS_TIME_TEMPLATE_BYTES]; /* how far above `text` a byte may be */
	struct gzs_time_template_slot slots[GZS_TIME_QUICK_PARTS];
	uint64_t base; /* the value if all those digits were zero */
	uint32_t length;
	uint32_t form;
	uint32_t digits, fraction_end;
	uint64_t fraction_mask; /* of the eight bytes before fraction_end */
	bool has_lanes;         /* whether `lanes` is filled in */
	struct gzs_time_lanes lanes;
	uint32_t midnight; /* the second of the day that may be spelled otherwise, if any */
};

GZS_INLINE uint32_t gzs_part_seconds(unsigned part)
{
	return part == GZS_PART_DAY ? GZS_DAY_SECONDS : part == GZS_PART_HOUR ? 3600 : part == GZS_PART_MINUTE ? 60 : 1;
}

/* Makes all GZS_TIME_TEMPLATES fit nothing. */
void gzs_time_templates_clear(struct gzs_time_template *templates);
/* Leaves the template as it was if this time cannot stand for its neighbours. `form` is whole. */
void gzs_time_template_make(struct gzs_time_template *template, const struct gzs_time_pattern *pattern,
			    const struct gzs_time_spelled *time, int64_t value, uint32_t form);

#endif
