/* The time of a row, from the columns that hold its parts, and of a block, from its head. */
#include "schema/value.h"

#include "text/time_format.h"
#include "text/time_items.h"
#include "text/time_plain.h"
#include "text/words.h"

#define HALF_DAY (GZS_DAY_SECONDS / 2)

int gzs_meridiem_of(struct gzs_span text)
{
	uint8_t room[GZS_TIME_MAX_BYTES + 1];
	if (text.bytes < 2 || text.bytes > 8 || gzs_is_digit(*text.at))
		return 0;
	text = gzs_time_plain(text, room);
	return gzs_word_is_in(text, "am ") ? -1 : gzs_word_is_in(text, "pm ");
}

unsigned gzs_month_of_name(struct gzs_span text)
{
	for (size_t i = 0; i < text.bytes; i++)
		if (!gzs_is_letter(text.at[i]))
			return 0;
	return (unsigned)(gzs_time_find_name(gzs_month_names, 12, text.at, text.bytes) + 1);
}

struct gzs_span gzs_first_hour(struct gzs_span text)
{
	size_t digits = 0;
	while (digits < text.bytes && gzs_is_digit(text.at[digits]))
		digits++;
	const bool is_range = digits - 1 < 2 && text.bytes <= sizeof "00 - 01" &&
			      gzs_is_digit(text.at[text.bytes - 1]) &&
			      memchr(text.at + digits, '-', GZS_MIN(text.bytes - digits, 2));
	return is_range ? (struct gzs_span){text.at, digits} : text;
}

/* What the parts of one row have given so far. */
struct sum {
	struct gzs_date date;
	struct gzs_instant at; /* to add to that date */
};

static void add(struct sum *sum, struct gzs_instant more)
{
	const uint32_t nanos = sum->at.nanos + more.nanos;
	sum->at = (struct gzs_instant){sum->at.seconds + more.seconds + nanos / GZS_SECOND_NANOS,
				       nanos % GZS_SECOND_NANOS};
}

static bool add_number(const struct gzs_schema *schema, size_t index, enum gzs_time_role role, struct gzs_span text,
		       struct sum *sum, const char **ambiguity)
{
	static const struct {
		uint32_t most, seconds;
	} parts[] = {[GZS_ROLE_YEAR] = {9999, 0},
		     [GZS_ROLE_MONTH] = {12, 0},
		     [GZS_ROLE_DAY] = {31, GZS_DAY_SECONDS},
		     [GZS_ROLE_YEAR_DAY] = {366, GZS_DAY_SECONDS},
		     [GZS_ROLE_HOUR] = {24, 3600},
		     [GZS_ROLE_MINUTE] = {59, 60},
		     [GZS_ROLE_SECOND] = {60, 1}};
	struct gzs_number number = {0};
	struct gzs_instant count = {role == GZS_ROLE_MONTH ? gzs_month_of_name(text) : 0, 0};
	if (!count.seconds && !(gzs_schema_read_number(schema, index, text, &number, ambiguity) &&
				gzs_count_from_number(&number, &count)))
		return false;
	const bool counts_from_one = role >= GZS_ROLE_MONTH && role <= GZS_ROLE_YEAR_DAY;
	if (count.seconds < counts_from_one || count.seconds > parts[role].most ||
	    (count.nanos && !parts[role].seconds))
		return false;
	const unsigned whole = (unsigned)count.seconds;
	if (role == GZS_ROLE_YEAR)
		sum->date.year = whole < 100 ? gzs_year_from_short(whole) : whole;
	else if (role == GZS_ROLE_MONTH)
		sum->date.month = whole;
	count.seconds -= counts_from_one;
	if (parts[role].seconds)
		add(sum, role == GZS_ROLE_SECOND
				 ? count
				 : gzs_instant_from_fraction(count, number.decimals, parts[role].seconds));
	if (role == GZS_ROLE_YEAR_DAY)
		return whole <= 337 + gzs_month_days(sum->date.year, 2);
	return role != GZS_ROLE_DAY || whole <= gzs_month_days(sum->date.year, sum->date.month);
}

static bool add_clock_digits(const struct gzs_column *column, struct gzs_span text, struct sum *sum,
			     const char **ambiguity)
{
	/* The hour may have lacked its leading zero in every row of the sample. */
	const unsigned width = column->width + (column->width <= 6 ? column->width % 2 : column->width % 3 == 2);
	struct gzs_instant clock;
	if (!gzs_clock_from_digits(text, width, &clock)) {
		*ambiguity = "is not a time of day like those above it: name the date alone with --time-column";
		return false;
	}
	add(sum, clock);
	return true;
}

/* 12:30 AM is half an hour after midnight. A clock past 12:59 has said it all. */
static bool add_meridiem(struct gzs_span text, struct sum *sum)
{
	const int meridiem = gzs_meridiem_of(text);
	const int64_t hour = (sum->at.seconds % GZS_DAY_SECONDS + GZS_DAY_SECONDS) % GZS_DAY_SECONDS / 3600;
	if (hour <= 12)
		sum->at.seconds += (meridiem > 0 ? HALF_DAY : 0) - (hour == 12 ? HALF_DAY : 0);
	return meridiem;
}

static bool add_part(const struct gzs_schema *schema, size_t index, enum gzs_time_role role, struct gzs_span text,
		     struct sum *sum, const char **ambiguity)
{
	struct gzs_instant time;
	if (role == GZS_ROLE_MERIDIEM)
		return add_meridiem(text, sum);
	if (role != GZS_ROLE_TIME && role != GZS_ROLE_CLOCK)
		return add_number(schema, index, role, role == GZS_ROLE_HOUR ? gzs_first_hour(text) : text, sum,
				  ambiguity);
	if (role == GZS_ROLE_CLOCK && !schema->columns[index].is_time)
		return add_clock_digits(&schema->columns[index], text, sum, ambiguity);
	if (!gzs_schema_read_instant(schema, index, text, &time, ambiguity))
		return false;
	add(sum, time);
	return true;
}

/* The format sees the fields with a space between each two. */
static bool read_formatted(const struct gzs_schema *schema, const struct gzs_span *fields, size_t count,
			   struct gzs_instant *time)
{
	uint8_t joined[2 * GZS_TIME_LONGEST_BYTES];
	size_t bytes = 0;
	for (size_t i = 0; i < count; i++) {
		const struct gzs_span text = gzs_text_trim(fields[i]);
		if (text.bytes >= sizeof joined - bytes)
			return false;
		memcpy(joined + bytes, text.at, text.bytes);
		bytes += text.bytes;
		joined[bytes++] = ' ';
	}
	return gzs_time_format_read(schema->meaning.time_format, (struct gzs_span){joined, bytes - 1}, time);
}

static void set_count(const struct gzs_schema *schema, bool found, struct gzs_row_time *time)
{
	time->missing = !found;
	time->has_instant = found && schema->time_unit;
	if (found)
		time->at = gzs_instant_from_count(time->count, schema->time_unit);
}

void gzs_schema_read_parts(const struct gzs_schema *schema, const struct gzs_time_parts *parts,
			   const struct gzs_span *fields, struct gzs_row_time *time)
{
	const struct gzs_span first = gzs_text_trim(fields[0]);
	struct gzs_number number;
	*time = (struct gzs_row_time){.missing = true};
	if (gzs_schema_is_missing(schema, parts->columns[0], first))
		return;
	struct gzs_span text = first;
	if (parts->roles[0] == GZS_ROLE_COUNT) {
		set_count(schema,
			  gzs_schema_read_number(schema, parts->columns[0], text, &number, &time->ambiguity) &&
				  gzs_count_from_number(&number, &time->count),
			  time);
	} else if (parts->roles[0] == GZS_ROLE_FORMAT) {
		time->has_instant = read_formatted(schema, fields, parts->count, &time->at);
		time->missing = !time->has_instant;
	} else {
		struct sum sum = {.date = {1970, 1, 1}};
		size_t done = 0;
		for (; done < parts->count; done++) {
			text = done ? gzs_text_trim(fields[done]) : first;
			if (done && gzs_schema_is_missing(schema, parts->columns[done], text))
				text = first;
			else if (add_part(schema, parts->columns[done], parts->roles[done], text, &sum,
					  &time->ambiguity))
				continue;
			break;
		}
		time->has_instant = done == parts->count;
		time->missing = !time->has_instant;
		time->at = sum.at;
		if (parts->roles[0] == GZS_ROLE_YEAR)
			time->at.seconds += (int64_t)gzs_date_to_days(sum.date) * GZS_DAY_SECONDS;
	}
	if (time->missing)
		time->unread = text;
}

void gzs_schema_read_time(const struct gzs_schema *schema, const struct gzs_span *fields, struct gzs_row_time *time)
{
	gzs_schema_read_parts(schema, &schema->time_parts, fields, time);
}

void gzs_schema_record_time(const struct gzs_schema *schema, uint64_t bits, struct gzs_row_time *time)
{
	const struct gzs_column *column = &schema->columns[schema->time_column];
	*time = (struct gzs_row_time){0};
	bool found = !gzs_column_is_nat(column, bits) && gzs_count_from_bits(column->type, bits, &time->count);
	if (found && schema->time_tick &&
	    __builtin_mul_overflow(time->count.seconds, schema->time_tick, &time->count.seconds)) {
		time->unread = gzs_span_of("out of range");
		found = false;
	}
	set_count(schema, found, time);
}
