/*
 * The formats that are one series of interleaved timestamp and value codes: four readings of the Gorilla paper, and
 * the three streams of Python's gorillacompression.
 */
#include "codec/gorilla/dod.h"
#include "codec/gorilla/xor.h"
#include "convert/points.h"
#include "convert/value.h"

#include <inttypes.h>

#define BLOCK_SECONDS 7200
#define OFFSET_BITS 14
#define ABSOLUTE_BITS 31
#define FIRST_STEP 60 /* assumed by the dialects that start with an absolute time */
#define MARKER_BITS 36
/* More than a header and a point. */
#define POINT_BYTES 48

struct dialect {
	unsigned header_bits;
	unsigned time_bits;    /* a time is unsigned in this many bits, or any at 64; 0 if there are no times */
	bool first_has_flag;   /* a 0 bit, to tell it from the marker */
	bool first_is_coded;   /* the first value is a code against 0 */
	bool restarts_at_zero; /* the point after time 0 is written as a first one */
	bool needs_window;     /* none may be reused before one is made */
	bool any_width;        /* then `values` is not used */
	uint64_t marker;       /* at the end, or 0 */
	struct gzs_dod_dialect times;
	struct gzs_xor_dialect values;
};

struct series {
	const struct dialect *dialect;
	struct gzs_xor_dialect coding;
	enum gzs_type type;
	bool has_values;
	uint64_t header;
	uint64_t points;
	uint64_t time, step;
	struct gzs_xor_state value;
};

static struct series series_for(const struct gzs_format *format, enum gzs_type type)
{
	const struct dialect *dialect = format->dialect;
	struct series series = {dialect, dialect->values, GZS_F64, .has_values = !format->only_times};
	if (dialect->any_width) {
		series.type = type;
		series.coding = gzs_xor_dialect_for(gzs_type_width(type), false);
	}
	series.value.has_window = dialect->first_is_coded;
	return series;
}

static bool starts_absolute(const struct dialect *dialect)
{
	return dialect->time_bits == ABSOLUTE_BITS;
}

static bool is_first(const struct series *series)
{
	return !series->points || (series->dialect->restarts_at_zero && !series->time);
}

static void start_values(struct series *series, uint64_t value)
{
	series->value.previous = value;
	if (series->coding.window_follows)
		gzs_xor_follow(&series->value, &series->coding, value);
}

/* False if no writer could have written it. */
static bool get_time(struct series *series, struct gzs_bit_reader *in, bool first)
{
	const struct dialect *dialect = series->dialect;
	if (first && dialect->first_has_flag && gzs_bits_get(in, 1))
		return false;
	if (first && starts_absolute(dialect)) {
		series->time = gzs_bits_get(in, ABSOLUTE_BITS);
		series->step = FIRST_STEP;
	} else if (first) {
		series->step = gzs_bits_get(in, OFFSET_BITS);
		series->time = series->header + series->step;
	} else {
		series->step += gzs_dod_get(in, &dialect->times);
		series->time += series->step;
	}
	if (starts_absolute(dialect))
		return !(series->time >> ABSOLUTE_BITS) && !(series->step >> 63);
	series->time &= gzs_low_mask(dialect->time_bits);
	return true;
}

static bool get_value(struct series *series, struct gzs_bit_reader *in, bool first)
{
	if (first && !series->dialect->first_is_coded) {
		start_values(series, gzs_bits_get(in, series->coding.value_bits));
		return true;
	}
	if (series->dialect->needs_window && !series->value.has_window && gzs_bits_peek(in) >> 62 == 2)
		return false;
	return gzs_xor_get(in, &series->coding, &series->value);
}

/* Passes the end marker, if there is one and it is next. */
static bool at_end(const struct gzs_convert *convert, const struct series *series, struct gzs_bit_reader *in)
{
	const struct gzs_parameters *parameters = convert->parameters;
	const struct dialect *dialect = series->dialect;
	if (!dialect->marker && series->coding.window_follows && parameters->bits.given)
		return convert->in.source.offset * 8 + in->at >= (uint64_t)parameters->bits.value;
	if (!dialect->marker)
		return series->points == (uint64_t)parameters->count.value;
	/* A first point of go-tsz may begin like the marker, but is longer. */
	if (gzs_bits_peek(in) >> (64 - MARKER_BITS) != dialect->marker ||
	    (dialect->restarts_at_zero && is_first(series) && in->at + OFFSET_BITS + 64 <= (uint64_t)in->size * 8))
		return false;
	in->at += MARKER_BITS + dialect->restarts_at_zero;
	return true;
}

static enum gzs_status fail_cut_off(struct gzs_convert *convert, const struct series *series)
{
	return gzs_convert_fail(convert, GZS_TRUNCATED, "cut off after %" PRIu64 " points%s", series->points,
				series->dialect->marker ? ", with no end marker" : ", or a -p option is wrong");
}

static enum gzs_status check_end(struct gzs_convert *convert, const struct series *series, struct gzs_bit_reader *in)
{
	const struct gzs_setting *bits = &convert->parameters->bits;
	if (gzs_bits_overrun(in))
		return fail_cut_off(convert, series);
	gzs_input_bits(&convert->in, in, POINT_BYTES);
	if (series->coding.window_follows && bits->given &&
	    convert->in.source.offset * 8 + in->at != (uint64_t)bits->value)
		return gzs_convert_fail(convert, GZS_CORRUPT, "-p bits= ends inside point %" PRIu64, series->points);
	/* gibbon keeps whole 64-bit words. */
	size_t spare_bytes = series->coding.window_follows ? 7 : 0;
	if (in->size > (in->at > 0) + spare_bytes || gzs_bits_peek(in))
		return gzs_convert_fail(convert, GZS_CORRUPT,
					"more data follows the %" PRIu64 " points, at byte %" PRIu64, series->points,
					convert->in.source.offset);
	return GZS_OK;
}

static enum gzs_status check_parameters(struct gzs_convert *convert, const struct dialect *dialect)
{
	const struct gzs_parameters *parameters = convert->parameters;
	if (dialect->values.window_follows && !parameters->bits.given && !parameters->count.given)
		return gzs_convert_missing(convert, "bits", "its length");
	if (dialect->values.window_follows)
		return parameters->start.given ? GZS_OK : gzs_convert_missing(convert, "start", "its header time");
	return dialect->marker || parameters->count.given
		       ? GZS_OK
		       : gzs_convert_missing(convert, "count", "its number of points");
}

static enum gzs_status read_series(struct gzs_convert *convert)
{
	const struct gzs_format *format = convert->input->format;
	struct series series = series_for(format, gzs_float_of_width(convert->parameters->width));
	const struct dialect *dialect = series.dialect;
	struct gzs_series_head head = {.type = series.type,
				       .only_times = !series.has_values,
				       .clock = dialect->time_bits ? GZS_TIMES_NUMBERS : GZS_TIMES_NONE,
				       .time_unit = format->unit};
	struct gzs_bit_reader in = {0};
	GZS_TRY(check_parameters(convert, dialect));
	GZS_TRY(gzs_points_begin(convert, &head));
	gzs_input_bits(&convert->in, &in, POINT_BYTES);
	series.header = dialect->header_bits ? gzs_bits_get(&in, dialect->header_bits)
					     : (uint64_t)convert->parameters->start.value;
	while (!at_end(convert, &series, &in)) {
		bool first = is_first(&series);
		bool valid = (!dialect->time_bits || get_time(&series, &in, first)) &&
			     (!series.has_values || get_value(&series, &in, first));
		if (gzs_bits_overrun(&in))
			return fail_cut_off(convert, &series);
		if (!valid)
			return gzs_convert_fail(convert, GZS_CORRUPT,
						"point %" PRIu64 " at byte %" PRIu64 ": damaged, or not %s",
						series.points + 1, convert->in.source.offset, format->name);
		series.points++;
		GZS_TRY(gzs_points_add(convert, (int64_t)series.time, series.value.previous));
		gzs_input_bits(&convert->in, &in, POINT_BYTES);
	}
	return check_end(convert, &series, &in);
}

static enum gzs_status begin_series(struct gzs_convert *convert)
{
	struct series *series = convert->state;
	*series = series_for(convert->options.target, gzs_value_float_type(convert, 16));
	series->header = (uint64_t)convert->parameters->start.value;
	if (series->dialect->header_bits && series->header > gzs_low_mask(series->dialect->header_bits))
		return gzs_convert_fail(convert, GZS_BAD_ARGUMENT, "-p start= is out of range for %s",
					convert->options.target->name);
	return GZS_OK;
}

/* These two return NULL, or write nothing and say what is wrong with the time. */
static const char *put_first_time(struct gzs_convert *convert, struct series *series, uint64_t time)
{
	const struct dialect *dialect = series->dialect;
	if (starts_absolute(dialect)) {
		gzs_bits_put(&convert->bits, time, ABSOLUTE_BITS);
		series->step = FIRST_STEP;
		return NULL;
	}
	if (!series->points && !convert->parameters->start.given)
		series->header = time - (uint64_t)(((int64_t)time % BLOCK_SECONDS + BLOCK_SECONDS) % BLOCK_SECONDS);
	uint64_t offset = (time - series->header) & gzs_low_mask(dialect->time_bits);
	if (offset >> OFFSET_BITS)
		return "is out of range, not 0 to 16383 after the header time (-p start=),";
	if (!series->points && dialect->header_bits)
		gzs_bits_put(&convert->bits, series->header, dialect->header_bits);
	gzs_bits_put(&convert->bits, offset, OFFSET_BITS + dialect->first_has_flag);
	series->step = offset;
	return NULL;
}

static const char *put_later_time(struct gzs_convert *convert, struct series *series, uint64_t time)
{
	uint64_t step = time - series->time;
	uint64_t change = step - series->step;
	if (starts_absolute(series->dialect) && time < series->time)
		return "goes backward, which is not allowed";
	/* Modulo 2^32, into the last bucket's range. */
	if (series->dialect->time_bits == 32)
		change = (uint64_t)(uint32_t)(change + INT32_MAX) - INT32_MAX;
	if (!gzs_dod_put(&convert->bits, &series->dialect->times, change))
		return "makes a change of step that is out of range";
	series->step = step;
	return NULL;
}

static enum gzs_status write_point(struct gzs_convert *convert, const struct gzs_batch *batch, size_t row)
{
	struct series *series = convert->state;
	const struct dialect *dialect = series->dialect;
	uint64_t time = (uint64_t)gzs_get_instant(batch, row).seconds;
	uint64_t value = 0;
	bool first = is_first(series);
	if (series->has_values)
		GZS_TRY(gzs_value_as(convert, batch->arrays, row, series->type, &value));
	if (!gzs_bits_reserve(&convert->bits, &convert->out, POINT_BYTES))
		return GZS_NO_MEMORY;
	if (dialect->time_bits) {
		const char *wrong = time > gzs_low_mask(dialect->time_bits)
					    ? "is out of range"
					    : (first ? put_first_time : put_later_time)(convert, series, time);
		if (wrong)
			return gzs_convert_loss(convert, "the time %" PRId64 " %s in %s", (int64_t)time, wrong,
						convert->options.target->name);
	}
	if (series->has_values && first && !dialect->first_is_coded) {
		gzs_bits_put(&convert->bits, value, series->coding.value_bits);
		start_values(series, value);
	} else if (series->has_values) {
		gzs_xor_put(&convert->bits, &series->coding, &series->value, value);
	}
	series->time = time;
	series->points++;
	return GZS_OK;
}

static enum gzs_status end_series(struct gzs_convert *convert)
{
	const struct series *series = convert->state;
	const struct dialect *dialect = series->dialect;
	if (!gzs_bits_reserve(&convert->bits, &convert->out, POINT_BYTES))
		return GZS_NO_MEMORY;
	if (!series->points && dialect->header_bits)
		gzs_bits_put(&convert->bits, series->header, dialect->header_bits);
	if (dialect->marker)
		gzs_bits_put(&convert->bits, dialect->marker << dialect->restarts_at_zero,
			     MARKER_BITS + dialect->restarts_at_zero);
	else if (series->coding.window_follows)
		gzs_convert_tell(convert, !convert->parameters->start.given,
				 "read this back with -p start=%" PRId64 " -p bits=%" PRIu64, (int64_t)series->header,
				 (convert->written + convert->out.size) * 8 + convert->bits.used);
	else
		gzs_convert_tell(convert, false, "read this back with -p count=%" PRIu64 " -p width=%u", series->points,
				 series->coding.value_bits);
	gzs_bits_finish(&convert->bits, &convert->out);
	return GZS_OK;
}

static const struct dialect go_tsz = {.header_bits = 32,
				      .time_bits = 32,
				      .restarts_at_zero = true,
				      .marker = UINT64_C(0xfffffffff),
				      .times = {GZS_DOD_WRAPPED, 4, {7, 9, 12, 32}},
				      .values = {64, 5, 6, .length_wraps = true}};
static const struct dialect tsz_rs = {.header_bits = 64,
				      .time_bits = 64,
				      .first_has_flag = true,
				      .marker = UINT64_C(0xf00000000),
				      .times = {GZS_DOD_WRAPPED, 4, {7, 9, 12, 32}},
				      .values = {.value_bits = 64, .leading_bits = 6, .length_bits = 6}};
static const struct dialect beringei = {.time_bits = ABSOLUTE_BITS,
					.first_is_coded = true,
					.times = {GZS_DOD_SHIFTED, 4, {7, 9, 12, 32}},
					.values = {64, 5, 6, .reuse_is_one = true, .thrifty = true}};
static const struct dialect gibbon = {.time_bits = 64,
				      .needs_window = true,
				      .times = {GZS_DOD_BIASED, 4, {7, 9, 12, 32}},
				      .values = {64, 5, 6, .window_follows = true}};
static const struct dialect py_values = {.needs_window = true, .any_width = true};
static const struct dialect py_timed = {.time_bits = ABSOLUTE_BITS,
					.needs_window = true,
					.any_width = true,
					.times = {GZS_DOD_SHIFTED, 4, {7, 9, 12, 31}}};

#define CALLS                                                                                                 \
	.state_bytes = sizeof(struct series), .read = read_series, .begin = begin_series, .row = write_point, \
	.end = end_series

const struct gzs_format gzs_format_go_tsz = {"go-tsz",           ".gotsz",           "a block of dgryski/go-tsz",
					     .unit = GZS_UNIT_S, .dialect = &go_tsz, CALLS};
const struct gzs_format gzs_format_tsz_rs = {"tsz-rs", ".tszrs", "a block of the Rust crate tsz", .dialect = &tsz_rs,
					     CALLS};
const struct gzs_format gzs_format_beringei = {
	"beringei",           "",   "a series of Facebook's Beringei; to read: count", .unit = GZS_UNIT_S,
	.dialect = &beringei, CALLS};
const struct gzs_format gzs_format_gibbon = {
	"gibbon",           "",   "a block of johshoff/gibbon; to read: start, bits", .unit = GZS_UNIT_S,
	.dialect = &gibbon, CALLS};
const struct gzs_format gzs_format_py_values = {"py-values",
						".values",
						"values of Python's gorillacompression; to read: count, width",
						.times = GZS_FORMAT_UNTIMED,
						.dialect = &py_values,
						CALLS};
const struct gzs_format gzs_format_py_times = {"py-times",
					       ".timestamps",
					       "timestamps of gorillacompression; to read: count",
					       .unit = GZS_UNIT_S,
					       .only_times = true,
					       .dialect = &py_timed,
					       CALLS};
const struct gzs_format gzs_format_py_pairs = {
	"py-pairs",           ".pairs", "pairs of gorillacompression; to read: count, width", .unit = GZS_UNIT_S,
	.dialect = &py_timed, CALLS};
