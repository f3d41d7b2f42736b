/* Finds the spelling of a column of times, and of a single one. */
#include "text/time_items.h"
#include "text/time_plain.h"

#define SEEDS 4  /* fields whose shapes are tried */
#define BATCH 64 /* fields parsed at a time */

/* What the fields of a sample showed of the things that one field leaves open. */
struct survey {
	unsigned padded[3][GZS_PART_HOUR12 + 1];
	unsigned whole_name;
	uint8_t mark;
	/* How many fractions were written with [i] digits where [j] would do. */
	unsigned fractions[GZS_TIME_MAX_SCALE + 1][GZS_TIME_MAX_SCALE + 1];
	unsigned scale;
	uint32_t form;
	size_t count;
};

struct candidate {
	struct gzs_time_guess guess;
	uint64_t roughness; /* the bits of the steps between its values */
};

static void survey_add(struct survey *survey, const struct gzs_time_scanned *time)
{
	static const struct gzs_time_pattern trimmed = {.scale = 9, .digit_step = 1};
	for (unsigned style = 0; style < 3; style++)
		for (unsigned part = 0; part <= GZS_PART_HOUR12; part++)
			survey->padded[style][part] += time->padded[style] >> part & 1;
	survey->whole_name |= time->whole_name;
	if (time->digits)
		survey->mark = time->mark;
	survey->fractions[time->digits][time->nanos ? gzs_time_rule_digits(&trimmed, time->nanos) : 0]++;
	survey->scale = GZS_MAX(survey->scale, time->digits);
	survey->form |= survey->count++ ? time->form & GZS_FORM_MIDNIGHT : time->form;
}

static unsigned shown_padding(const struct survey *survey, enum gzs_time_part part, unsigned otherwise)
{
	unsigned best = otherwise;
	for (unsigned style = 0; style < 3; style++)
		if (survey->padded[style][part] > survey->padded[best][part])
			best = style;
	return best;
}

/* A part that was never below ten is taken to be padded as its neighbour is. */
static unsigned choose_padding(const struct survey *survey, enum gzs_time_part part)
{
	static const uint8_t neighbour[] = {[GZS_PART_DAY] = GZS_PART_MONTH,     [GZS_PART_HOUR] = GZS_PART_DAY,
					    [GZS_PART_MINUTE] = GZS_PART_SECOND, [GZS_PART_SECOND] = GZS_PART_MINUTE,
					    [GZS_PART_MONTH] = GZS_PART_DAY,     [GZS_PART_HOUR12] = GZS_PART_DAY};
	bool bare = shown_padding(survey, neighbour[part], GZS_PAD_ZERO) == GZS_PAD_NONE;
	return shown_padding(survey, part, bare ? GZS_PAD_NONE : GZS_PAD_ZERO);
}

static unsigned rule_hits(const struct survey *survey, unsigned least, unsigned step)
{
	unsigned hits = 0;
	for (unsigned needed = 0, digits = least; needed <= survey->scale; needed++) {
		digits += needed > digits ? step : 0;
		hits += survey->fractions[digits][needed];
	}
	return hits;
}

static void choose_fraction(const struct survey *survey, struct gzs_time_pattern *pattern)
{
	unsigned scale = survey->scale;
	unsigned best = rule_hits(survey, scale, 0);
	pattern->scale = pattern->least_digits = (uint8_t)scale;
	for (unsigned least = scale; least-- > 0;) {
		for (unsigned step = 1; least + step <= scale; step++) {
			unsigned hits = (scale - least) % step ? 0 : rule_hits(survey, least, step);
			if (hits > best) {
				best = hits;
				pattern->least_digits = (uint8_t)least;
				pattern->digit_step = (uint8_t)step;
			}
		}
	}
}

static bool refine(const struct gzs_time_fields *sample, struct gzs_time_pattern *pattern)
{
	struct survey survey = {0};
	for (size_t i = 0; i < sample->count; i++) {
		struct gzs_time_scanned time;
		if (gzs_time_scan(pattern, sample->text + sample->starts[i], sample->lengths[i], &time))
			survey_add(&survey, &time);
	}
	unsigned count = 0;
	for (unsigned i = 0; i < pattern->count; i++) {
		uint8_t item = pattern->items[i];
		enum gzs_time_part part = gzs_item_part(item);
		if (part <= GZS_PART_HOUR12)
			item = gzs_time_item(part, choose_padding(&survey, part));
		else if (part == GZS_PART_FRACTION)
			item = gzs_time_item(part, survey.mark);
		else if (survey.whole_name >> part & 1)
			item |= GZS_NAME_WHOLE;
		if (part != GZS_PART_FRACTION || survey.scale)
			pattern->items[count++] = item;
	}
	pattern->count = (uint8_t)count;
	pattern->usual_form = survey.form;
	choose_fraction(&survey, pattern);
	return survey.count && gzs_time_pattern_finish(pattern) == GZS_OK;
}

static void score(const struct gzs_time_fields *sample, struct candidate *candidate)
{
	uint64_t last = 0;
	for (size_t done = 0; done < sample->count; done += BATCH) {
		struct gzs_time_fields batch = {sample->text, sample->text_bytes, sample->starts + done,
						sample->lengths + done, GZS_MIN(BATCH, sample->count - done)};
		int64_t values[BATCH];
		uint32_t forms[BATCH];
		gzs_time_parse(&candidate->guess.pattern, &batch, values, forms);
		for (size_t i = 0; i < batch.count; i++) {
			if (forms[i] == GZS_TIME_REJECTED)
				continue;
			if (candidate->guess.matched++)
				candidate->roughness += gzs_bit_length(gzs_zigzag((uint64_t)values[i] - last));
			last = (uint64_t)values[i];
		}
	}
}

/*
 * Nearly every DD/MM/YY is also some YY/MM/DD, which few people write. So the year is thought to come first only
 * where that makes the series smoother, or as smooth with dashes between numbers.
 */
static bool is_far_fetched(const struct candidate *year_first, const struct candidate *other)
{
	const struct gzs_time_pattern *pattern = &year_first->guess.pattern;
	if (pattern->order != GZS_ORDER_YMD || year_first->guess.matched > other->guess.matched)
		return false;
	if (year_first->roughness != other->roughness)
		return year_first->roughness > other->roughness;
	for (unsigned i = 1; i < pattern->count; i++)
		if (gzs_item_part(pattern->items[i]) == GZS_PART_MONTH)
			return pattern->items[i - 1] != '-';
	return true;
}

static void keep_better(struct candidate *best, const struct candidate *next)
{
	if (next->guess.matched > best->guess.matched) {
		*best = *next;
	} else if (next->guess.matched == best->guess.matched && next->guess.pattern.order &&
		   best->guess.pattern.order && next->guess.pattern.order != best->guess.pattern.order &&
		   !is_far_fetched(next, best)) {
		if (next->roughness < best->roughness)
			*best = *next;
		best->guess.order_is_guess = true;
	}
}

static bool fits_order(const struct gzs_time_pattern *pattern, enum gzs_date_order order)
{
	return !order || !pattern->order || pattern->order == order;
}

/* Dates come before clocks with points, and the year first comes last of the dates. */
static const enum gzs_date_order orders[] = {GZS_ORDER_DMY, GZS_ORDER_MDY, GZS_ORDER_YMD, GZS_ORDER_UNKNOWN};

static void try_seed(const struct gzs_time_fields *sample, size_t seed, enum gzs_date_order order,
		     struct candidate *best)
{
	for (size_t i = 0; i < GZS_COUNT_OF(orders); i++) {
		struct candidate next = {0};
		struct gzs_time_pattern *pattern = &next.guess.pattern;
		if (!gzs_time_shape(sample->text + sample->starts[seed], sample->lengths[seed], orders[i], pattern) ||
		    !fits_order(pattern, order) || !refine(sample, pattern))
			continue;
		score(sample, &next);
		keep_better(best, &next);
		if (!pattern->order)
			break;
	}
}

static bool is_digits_only(const struct gzs_time_pattern *pattern)
{
	for (unsigned i = 0; i < pattern->count; i++) {
		enum gzs_time_part part = gzs_item_part(pattern->items[i]);
		bool edge = i == 0 || i + 1 == pattern->count;
		if (part > GZS_PART_FRACTION && !(part == GZS_PART_LITERAL && edge))
			return false;
	}
	return true;
}

bool gzs_time_guess(const struct gzs_time_fields *sample, enum gzs_date_order order, struct gzs_time_guess *guess)
{
	size_t filled = 0;
	for (size_t i = 0; i < sample->count; i++)
		filled += sample->lengths[i] > 0;
	struct candidate best = {0};
	/* Seeds are spread over the sample, and start away from its top, where a header may be. */
	for (size_t i = 0, seen = 0, seeds = 0; i < sample->count && best.guess.matched < filled; i++) {
		if (sample->lengths[i] && seen++ >= (2 * seeds + 1) * filled / SEEDS / 2) {
			try_seed(sample, i, order, &best);
			seeds++;
		}
	}
	*guess = best.guess;
	guess->digits_only = is_digits_only(&guess->pattern);
	/* Plain numbers look like dates now and then, but hardly ever nine times in ten. */
	return guess->matched &&
	       (guess->digits_only ? guess->matched >= filled - filled / 10 : guess->matched >= filled - filled / 2);
}

bool gzs_time_order_is_proven(const struct gzs_time_pattern *pattern, const int64_t *values, const uint32_t *forms,
			      size_t count)
{
	if (!pattern->order)
		return true;
	for (size_t i = 0; i < count; i++) {
		struct gzs_time_spelled time;
		if (forms[i] == GZS_TIME_REJECTED || (i && values[i] == values[i - 1]) ||
		    !gzs_time_spell(pattern, values[i], forms[i] ^ pattern->usual_form, &time))
			continue;
		/* A two-digit year may itself be taken for the day. */
		bool year_is_plain = time.style[GZS_PART_YEAR] == GZS_YEAR_LONG || time.date.year % 100 - 1 >= 31;
		if (pattern->order == GZS_ORDER_MDY
			    ? time.date.day > 12
			    : year_is_plain && (time.date.day > 12 || pattern->order == GZS_ORDER_YMD ||
						time.end[GZS_PART_MONTH_NAME]))
			return true;
	}
	return false;
}

/* Reads a time by its own shape, which then replaces the pattern. */
static bool scan_anew(struct gzs_time_pattern *pattern, enum gzs_date_order order, struct gzs_span text,
		      struct gzs_time_scanned *time)
{
	for (size_t i = 0; i < GZS_COUNT_OF(orders); i++) {
		struct gzs_time_pattern other;
		if (gzs_time_shape(text.at, text.bytes, orders[i], &other) && (!other.order || other.order == order) &&
		    gzs_time_scan(&other, text.at, text.bytes, time)) {
			*pattern = other;
			return true;
		}
	}
	return false;
}

bool gzs_time_read(struct gzs_time_pattern *pattern, enum gzs_date_order order, const uint8_t *text, size_t bytes,
		   struct gzs_instant *instant)
{
	struct gzs_time_scanned time;
	if (!pattern->count || !gzs_time_scan(pattern, text, bytes, &time)) {
		uint8_t room[GZS_TIME_MAX_BYTES + 1];
		const struct gzs_span plain = gzs_time_plain((struct gzs_span){text, bytes}, room);
		if (!(pattern->count && gzs_time_scan(pattern, plain.at, plain.bytes, &time)) &&
		    !scan_anew(pattern, order, plain, &time))
			return false;
	}
	*instant = (struct gzs_instant){time.seconds, time.nanos};
	return true;
}
