#include "cells/infer.h"

#include "cells/parse_slow.h"
#include "text/look.h"

/* Costs are in tenths of a decimal digit. Digits predict worse and print slower than scaled values. */
#define DIGITS_PENALTY 7
#define WORD_PENALTY 80
#define FLOAT_DIGITS 16
#define SHAPE_TRIALS 6
#define LOOK_BACK 4
/* Where a sample leaves it open: printf and most others write 0.0001 and 1e-05. */
#define USUAL_BELOW 4

static bool are_empty(const uint32_t *lengths, size_t count)
{
	uint32_t any = 0;
	for (size_t i = 0; i < count; i++)
		any |= lengths[i];
	return !any;
}

void gzs_sample_add(struct gzs_sample *sample, const struct gzs_fields *fields, const uint32_t *rows, size_t count,
		    size_t most)
{
	const size_t step = (count + most - 1) / most;
	for (size_t first = 0; first < count; first += step) {
		/* Not the first of each stretch, which would see only one of several series that take turns. */
		const size_t length = GZS_MIN(step, count - first);
		const size_t from = (size_t)((uint64_t)(uint32_t)(sample->count * 0x9e3779b9U) * length >> 32);
		if (!rows && !fields->lengths[first + from] && are_empty(fields->lengths + first, length))
			continue;
		for (size_t i = 0; i < length; i++) {
			size_t at = first + from + i - (from + i < length ? 0 : length);
			at = rows ? rows[at] : at;
			if (!fields->lengths[at])
				continue;
			sample->starts[sample->count] = fields->starts[at];
			sample->lengths[sample->count] = fields->lengths[at];
			sample->weights[sample->count++] = (uint32_t)length;
			break;
		}
	}
}

/* The numbers of a sample. A field that equals one of the last few adds to that one's weight. */
struct numbers {
	struct gzs_reading at[GZS_SAMPLE_MAX];
	uint64_t weights[GZS_SAMPLE_MAX];
	size_t count;
	uint64_t weight;       /* of all */
	uint64_t other_weight; /* of fields that are neither numbers nor missing */
	int most_significant;
};

/* The index of the number with this text among the last few, or else the count. */
static size_t find_same(const struct numbers *numbers, struct gzs_span field)
{
	for (size_t i = numbers->count; i-- > numbers->count - GZS_MIN(numbers->count, LOOK_BACK);) {
		const struct gzs_span other = numbers->at[i].field;
		if (other.bytes == field.bytes && other.at[other.bytes - 1] == field.at[field.bytes - 1] &&
		    gzs_span_equal(other, field))
			return i;
	}
	return numbers->count;
}

static void read_sample(const struct gzs_sample *sample, const uint8_t *text, uint8_t decimal, struct numbers *numbers)
{
	numbers->count = 0;
	numbers->weight = numbers->other_weight = 0;
	numbers->most_significant = 0;
	for (size_t i = 0; i < sample->count; i++) {
		const struct gzs_span field = {text + sample->starts[i], sample->lengths[i]};
		struct gzs_reading *reading = &numbers->at[numbers->count];
		const size_t same = find_same(numbers, field);
		if (same < numbers->count) {
			numbers->weights[same] += sample->weights[i];
			numbers->weight += sample->weights[i];
		} else if (gzs_reading_make(field, decimal, reading)) {
			numbers->weights[numbers->count++] = sample->weights[i];
			numbers->weight += sample->weights[i];
			numbers->most_significant = GZS_MAX(numbers->most_significant, reading->significant);
		} else if (!gzs_text_is_missing(gzs_text_trim(field))) {
			numbers->other_weight += sample->weights[i];
		}
	}
}

/* 950 and 1,050 in a table whose other columns have decimal commas. */
static bool marks_thousands(const struct numbers *numbers)
{
	size_t marked = 0;
	for (size_t i = 0; i < numbers->count; i++) {
		const struct gzs_number *number = &numbers->at[i].number;
		if (number->whole_digits - 1 >= 3 || number->exponent_letter ||
		    (number->has_mark && (number->decimals != 3 || *number->mantissa.at == '0')))
			return false;
		marked += number->has_mark;
	}
	return marked >= 2 && numbers->count - marked >= 2;
}

/* "host7" and the like: a few names, which are better kept as words. */
static bool are_names(const struct numbers *numbers)
{
	size_t repeats = 0;
	for (size_t i = 0; i < numbers->count; i++) {
		const struct gzs_reading *reading = &numbers->at[i];
		const uint8_t *before = reading->field.at + reading->start;
		if (reading->number.has_mark || reading->start < 1 ||
		    !(gzs_is_letter(before[-1]) || before[-1] == '-' || before[-1] == '_'))
			return false;
		size_t j = 0;
		while (j < i && !gzs_span_equal(numbers->at[j].field, reading->field))
			j++;
		repeats += j < i;
	}
	return numbers->count <= 8 || repeats * 4 >= numbers->count;
}

/* 20200131 and longer. */
static bool may_be_dates(const struct numbers *numbers)
{
	for (size_t i = 0; i < numbers->count; i++) {
		const struct gzs_number *number = &numbers->at[i].number;
		if (number->whole_digits < 8 || number->whole_digits == 9 || number->negative ||
		    (*number->mantissa.at != '1' && *number->mantissa.at != '2'))
			return false;
	}
	return true;
}

static uint64_t word_cost(const struct gzs_reading *reading)
{
	return 12 * (unsigned)reading->significant + WORD_PENALTY;
}

static uint64_t scaled_cost(const struct numbers *numbers, int scale)
{
	uint64_t cost = 0;
	for (size_t i = 0; i < numbers->count; i++) {
		const struct gzs_reading *reading = &numbers->at[i];
		int digits = reading->power + 1 + scale;
		int64_t value;
		bool fits = reading->trimmed.exponent + scale >= 0 &&
			    (digits <= 18 ||
			     gzs_reading_value(reading, &(struct gzs_notation){GZS_TABLE_SCALED, scale, 0}, &value));
		if (reading->significant)
			cost += numbers->weights[i] * (fits ? 10 * (unsigned)digits : word_cost(reading));
	}
	return cost;
}

static uint64_t digits_cost(const struct numbers *numbers, int precision)
{
	uint64_t cost = 0;
	for (size_t i = 0; i < numbers->count; i++) {
		const struct gzs_reading *reading = &numbers->at[i];
		if (reading->significant)
			cost += numbers->weights[i] * (reading->significant <= precision
							       ? 10 * (unsigned)precision + DIGITS_PENALTY
							       : word_cost(reading));
	}
	return cost;
}

/* Tries each scale that some number needs. */
static uint64_t best_scale(const struct numbers *numbers, int *scale)
{
	bool tried[GZS_MAX_SCALE] = {true};
	uint64_t best = scaled_cost(numbers, *scale = 0);
	for (size_t i = 0, tries = 0; i < numbers->count && tries < 20; i++) {
		const int needed = numbers->at[i].significant ? -numbers->at[i].trimmed.exponent : 0;
		if (needed <= 0 || tried[needed])
			continue;
		tried[needed] = true;
		tries++;
		uint64_t cost = scaled_cost(numbers, needed);
		if (cost < best) {
			best = cost;
			*scale = needed;
		}
	}
	return best;
}

/* Whether nearly all the numbers are what floats print as, with a shape's `precision`. */
static bool are_floats(const struct numbers *numbers, enum gzs_table_kind kind, int precision)
{
	uint64_t failed = 0;
	for (size_t i = 0; i < numbers->count && failed * 16 <= numbers->weight; i++) {
		int64_t bits;
		gzs_reading_value(&numbers->at[i], &(struct gzs_notation){.kind = kind}, &bits);
		if (!gzs_float_gives(kind, (unsigned)precision, (uint64_t)bits, numbers->at[i].trimmed))
			failed += numbers->weights[i];
	}
	return failed * 16 <= numbers->weight;
}

static bool try_floats(const struct numbers *numbers, enum gzs_table_kind kind, int precision,
		       struct gzs_inference *inference)
{
	if (!are_floats(numbers, kind, precision))
		return false;
	inference->notation = (struct gzs_notation){.kind = kind};
	inference->shape.precision = (uint8_t)precision;
	return true;
}

static uint64_t weight_of_long(const struct numbers *numbers, int significant)
{
	uint64_t weight = 0;
	for (size_t i = 0; i < numbers->count; i++)
		weight += numbers->at[i].significant >= significant ? numbers->weights[i] : 0;
	return weight;
}

/* Long decimals are floats, unless they have so even a length that integers hold them as well. */
static bool choose_floats(const struct numbers *numbers, uint64_t cost, int scale, struct gzs_inference *inference)
{
	const int most = numbers->most_significant;
	const uint64_t nonzero = weight_of_long(numbers, 1);
	if (numbers->count >= 8 && most >= 8 && cost > 76 * nonzero && weight_of_long(numbers, 7) * 2 > nonzero &&
	    ((most <= 9 && try_floats(numbers, GZS_TABLE_F32, 0, inference)) ||
	     (most >= 9 && try_floats(numbers, GZS_TABLE_F32, GZS_MIN(most, GZS_DIGITS_MAX), inference))))
		return true;
	const uint64_t longs = weight_of_long(numbers, FLOAT_DIGITS);
	if (longs * 64 <= nonzero)
		return false;
	bool even = longs * 2 > nonzero && scaled_cost(numbers, scale) <= (scale ? 162 : 200) * nonzero;
	return !even && ((most <= GZS_MAX_PRECISION && try_floats(numbers, GZS_TABLE_F64, 0, inference)) ||
			 try_floats(numbers, GZS_TABLE_F64, GZS_MIN(most, GZS_DIGITS_MAX), inference) ||
			 (most == FLOAT_DIGITS && try_floats(numbers, GZS_TABLE_F64, most + 1, inference)));
}

/* Of the numbers that have more digits than their nearest float needs. */
static uint64_t weight_of_overlong(const struct numbers *numbers, enum gzs_table_kind kind)
{
	uint64_t weight = 0;
	for (size_t i = 0; i < numbers->count; i++) {
		const struct gzs_reading *reading = &numbers->at[i];
		const struct gzs_scientific shortest = kind == GZS_TABLE_F64
							       ? gzs_f64_shortest(gzs_number_f64(&reading->number))
							       : gzs_f32_shortest(gzs_number_f32(&reading->number));
		weight += (int)gzs_digit_count(shortest.digits) < reading->significant ? numbers->weights[i] : 0;
	}
	return weight;
}

/* Floats that were printed to more places than they hold, as %f makes 23.450001 of the f32 23.45. */
static bool try_places(const struct numbers *numbers, enum gzs_table_kind kind, struct gzs_inference *inference)
{
	if (numbers->count < 8 || numbers->most_significant < (kind == GZS_TABLE_F64 ? FLOAT_DIGITS : 8))
		return false;
	int places = 0;
	for (size_t i = 0; i < numbers->count; i++)
		places = GZS_MAX(places, (int)numbers->at[i].number.decimals);
	return places && are_floats(numbers, kind, GZS_PRECISION_PLACES + places) &&
	       weight_of_overlong(numbers, kind) * 8 > numbers->weight &&
	       try_floats(numbers, kind, GZS_PRECISION_PLACES + places, inference);
}

static void choose_notation(const struct numbers *numbers, struct gzs_inference *inference)
{
	int scale;
	uint64_t best = best_scale(numbers, &scale);
	inference->notation = (struct gzs_notation){GZS_TABLE_SCALED, scale, 0};
	int least_power = GZS_MAX_SCALE;
	for (size_t i = 0; i < numbers->count; i++) {
		least_power = GZS_MIN(least_power, numbers->at[i].power);
		if (numbers->at[i].power >= 18 && !scale && numbers->at[i].number.digits > INT64_MAX)
			inference->shape.flags |= GZS_SHAPE_UNSIGNED;
	}
	const int most = GZS_MIN(numbers->most_significant, GZS_MAX_PRECISION);
	/* Round integers need no help: a common divisor or a dictionary takes their zeros. */
	bool integers = !scale && best <= 190 * numbers->weight && weight_of_long(numbers, 1) * WORD_PENALTY > best;
	for (int precision = most; !integers && numbers->count >= 4 && precision > GZS_MAX(most - 4, 0); precision--) {
		uint64_t cost = digits_cost(numbers, precision);
		if (cost < best) {
			/*
			 * There is room below for numbers that the sample missed; parsing gives back what is not used.
			 */
			int room = precision == GZS_MAX_PRECISION ? 30 : GZS_MAX_SCALE / 3;
			inference->notation =
				(struct gzs_notation){GZS_TABLE_DIGITS, least_power - room, (unsigned)precision};
			best = cost;
		}
	}
	if (!choose_floats(numbers, best, scale, inference) && !try_places(numbers, GZS_TABLE_F32, inference))
		try_places(numbers, GZS_TABLE_F64, inference);
	if (inference->notation.kind != GZS_TABLE_SCALED)
		inference->shape.flags = 0;
}

/* Counts the rows whose numbers the shape does not fit, up to `most`. `misfit` gets the first, from `from` on. */
static uint64_t misfits(const struct numbers *numbers, const struct gzs_shape *shape, uint64_t most, size_t from,
			size_t *misfit)
{
	uint64_t weight = 0;
	for (size_t k = 0; k < numbers->count && weight < most; k++) {
		size_t i = from + k - (from + k < numbers->count ? 0 : numbers->count);
		if (gzs_reading_fits(&numbers->at[i], shape))
			continue;
		*misfit = weight ? *misfit : i;
		weight += numbers->weights[i];
	}
	return GZS_MIN(weight, most);
}

/* Spaces beside a number are padding if their count varies. */
static enum gzs_padding find_padding(const struct numbers *numbers)
{
	size_t before = 0;
	size_t after = 0;
	size_t same_width = 0;
	for (size_t i = 1; i < numbers->count; i++) {
		const struct gzs_reading *a = &numbers->at[i - 1];
		const struct gzs_reading *b = &numbers->at[i];
		bool same = a->field.bytes == b->field.bytes;
		same_width += same;
		before += same && a->start != b->start;
		after += same && a->field.bytes - a->end != b->field.bytes - b->end;
	}
	if (before || after)
		return before >= after ? GZS_SPACES_BEFORE : GZS_SPACES_AFTER;
	return same_width + 1 == numbers->count && numbers->at->start > 1 ? GZS_SPACES_BEFORE : GZS_SPACES_NONE;
}

/* Adapts the shape to one number after another, for as long as that makes more of them fit. */
static void choose_shape(const struct numbers *numbers, struct gzs_shape *shape)
{
	const enum gzs_padding padding = find_padding(numbers);
	bool any_plain = false;
	int below = USUAL_BELOW;
	for (size_t i = 0; i < numbers->count; i++) {
		const struct gzs_reading *reading = &numbers->at[i];
		const bool plain = reading->significant && !reading->number.exponent_letter;
		any_plain |= plain;
		below = plain ? GZS_MAX(below, -reading->power) : below;
		if (reading->number.exponent_letter || reading->number.group.bytes || i == numbers->count / 2)
			gzs_reading_adapt(reading, padding, shape);
	}
	shape->below = (uint8_t)GZS_MIN(shape->below, below);
	if (!any_plain)
		shape->below = shape->above = 0;
	size_t next = 0;
	uint64_t best = misfits(numbers, shape, UINT64_MAX, 0, &next);
	for (unsigned trial = 0; best && trial < SHAPE_TRIALS; trial++) {
		struct gzs_shape other = *shape;
		size_t misfit = 0;
		gzs_reading_adapt(&numbers->at[next], padding, &other);
		uint64_t weight = misfits(numbers, &other, best, 0, &misfit);
		if (weight < best) {
			*shape = other;
			best = weight;
		} else {
			misfits(numbers, shape, 1, (next + 1) % numbers->count, &misfit);
			trial += misfit == next ? SHAPE_TRIALS : 1;
		}
		next = misfit;
	}
}

void gzs_infer(const struct gzs_sample *sample, struct gzs_span text, uint8_t decimal, enum gzs_date_order order,
	       struct gzs_inference *inference)
{
	struct numbers numbers;
	memset(inference, 0, sizeof *inference);
	read_sample(sample, text.at, decimal, &numbers);
	if (decimal == ',' && marks_thousands(&numbers))
		read_sample(sample, text.at, decimal = '.', &numbers);
	const bool numeric = numbers.count && numbers.weight >= numbers.other_weight;
	const struct gzs_time_fields fields = {text.at, text.bytes, sample->starts, sample->lengths, sample->count};
	if ((numeric ? may_be_dates(&numbers) : numbers.other_weight > 0) &&
	    gzs_time_guess(&fields, order, &inference->time) &&
	    (!numeric || inference->time.matched == sample->count)) {
		inference->notation.kind = GZS_TABLE_TIME;
	} else if (numeric && !are_names(&numbers)) {
		choose_notation(&numbers, inference);
		inference->shape.flags |= decimal == ',' ? GZS_SHAPE_COMMA : 0;
		choose_shape(&numbers, &inference->shape);
	}
}
