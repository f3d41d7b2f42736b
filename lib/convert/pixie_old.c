#include "convert/pixie_old.h"

#include "convert/csv_text.h"

#include <stdio.h>
#include <strings.h>

#define GRID_COLUMNS 16
#define LAST_YEAR 9999

const char *const gzs_pid_headings[GZS_PID_COLUMNS] = {"Field",     "Uid",     "BinPos", "Length", "Step",
						       "StartDate", "EndDate", "Units",  "Name"};

const struct gzs_xor_dialect gzs_pid_values = {64, 5, 6, .reuse_is_one = true, .thrifty = true};

/* Only Day has been seen in a real file. The others have their plain meaning, which the end date must confirm. */
bool gzs_pid_step_of(const struct gzs_parameters *parameters, const char *word, struct gzs_pid_step *step)
{
	static const struct {
		const char *word;
		struct gzs_pid_step step;
	} known[] = {{"Second", {1, 0}},    {"Minute", {60, 0}}, {"Hour", {3600, 0}}, {"Day", {GZS_DAY_SECONDS, 0}},
		     {"Week", {604800, 0}}, {"Month", {0, 1}},   {"Year", {0, 12}}};
	*step = (struct gzs_pid_step){parameters->step.value, 0};
	for (size_t i = 0; i < GZS_COUNT_OF(known); i++) {
		if (!strcasecmp(word, known[i].word)) {
			*step = known[i].step;
			return true;
		}
	}
	return parameters->step.given;
}

bool gzs_pid_time_at(int64_t start, struct gzs_pid_step step, uint64_t count, int64_t *time)
{
	if (!step.months)
		return !__builtin_mul_overflow(count, step.seconds, time) &&
		       !__builtin_add_overflow(*time, start, time) && gzs_is_date(*time);
	int64_t clock = (start % GZS_DAY_SECONDS + GZS_DAY_SECONDS) % GZS_DAY_SECONDS;
	struct gzs_date date = gzs_date_from_days((int32_t)((start - clock) / GZS_DAY_SECONDS));
	uint64_t months = date.year * 12 + date.month - 1 + count * (uint64_t)step.months;
	if (months / 12 > LAST_YEAR)
		return false;
	int32_t days =
		gzs_date_to_days((struct gzs_date){(unsigned)(months / 12), (unsigned)(months % 12) + 1, date.day});
	*time = (int64_t)days * GZS_DAY_SECONDS + clock;
	return gzs_date_from_days(days).day == date.day;
}

void gzs_pid_tell_codecs(const struct gzs_convert *convert, const struct gzs_buffer *codecs)
{
	for (size_t first = 0; first < codecs->size; first += GRID_COLUMNS) {
		char row[GRID_COLUMNS * sizeof " 255"];
		size_t bytes = 0;
		for (size_t i = first; i < GZS_MIN(first + GRID_COLUMNS, codecs->size); i++)
			bytes += (size_t)snprintf(row + bytes, sizeof row - bytes, " %u", codecs->data[i]);
		gzs_convert_tell(convert, false, "%s", row + 1);
	}
}
