/* Writes made-up time series for the demo and the tests: the same bytes on every machine for a given seed. */
#include "../unit/check.h"
#include "base/bytes.h"

#include <inttypes.h>
#include <time.h>

#define FIRST_TIME INT64_C(1704067200) /* 2024-01-01 00:00:00 UTC */
#define STEP_SECONDS 60
#define DAY_ROWS (24 * 60 * 60 / STEP_SECONDS)
#define WIDE_COLUMNS 50
#define DEVICES 10
#define DEVICE_READINGS 5
_Static_assert(DEVICES *DEVICE_READINGS <= WIDE_COLUMNS, "each reading of each device has its own drift");

/* A weather station. Readings are whole hundredths, so that no floating-point rounding reaches them. */
struct station {
	uint64_t random;
	int64_t row;
	int64_t time;
	int drift[WIDE_COLUMNS];
};

/* A daily wave, plus a random walk that is pulled back towards zero. */
static int reading(struct station *station, int column)
{
	int phase = (int)((station->row + column * 97) % DAY_ROWS);
	int wave = phase * (DAY_ROWS - phase) / 600;
	int *drift = &station->drift[column];
	*drift += (int)random_below(&station->random, 9) - 4 - *drift / 256;
	return 1500 + wave + *drift;
}

static void put_word(uint64_t word, size_t bytes)
{
	uint8_t little[8];
	gzs_store_le64(little, word);
	fwrite(little, 1, bytes, stdout);
}

static void put_hundredths(int value)
{
	printf(",%d.%02d", value / 100, value % 100);
}

static void put_date(const struct station *station)
{
	time_t seconds = (time_t)station->time;
	struct tm parts;
	char text[32];
	CHECK(gmtime_r(&seconds, &parts) && strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S", &parts));
	fputs(text, stdout);
}

static void row_csv(struct station *station)
{
	if (station->row == 0)
		puts("time,temperature,humidity,pressure,site");
	put_date(station);
	put_hundredths(reading(station, 0));
	printf(",%d", reading(station, 1) / 30);
	put_hundredths(99000 + reading(station, 2));
	puts(station->row / 500 % 2 ? ",south" : ",north");
}

static void row_wide(struct station *station)
{
	if (station->row == 0) {
		fputs("time", stdout);
		for (int column = 1; column < WIDE_COLUMNS; column++)
			printf(",s%d", column);
		putchar('\n');
	}
	put_date(station);
	for (int column = 1; column < WIDE_COLUMNS; column++)
		put_hundredths(reading(station, column));
	putchar('\n');
}

/* A fleet of noisy sensors. Each minute every device reports in turn, so the rows of different series interleave. */
static void row_sensors(struct station *station)
{
	static const char *const sites[] = {"north", "south", "harbour", "mill"};
	if (station->row == 0)
		puts("time,site,device,temperature,humidity,pressure,voltage,signal");
	int64_t row = station->row;
	int device = (int)(row % DEVICES), first = device * DEVICE_READINGS;
	station->row = row / DEVICES;
	station->time = FIRST_TIME + station->row * STEP_SECONDS;
	put_date(station);
	printf(",%s,dev-%03d", sites[device / 3], 100 + 7 * device);
	static const unsigned spreads[DEVICE_READINGS] = {32, 60, 64, 160, 600};
	int values[DEVICE_READINGS];
	for (int i = 0; i < DEVICE_READINGS; i++) {
		values[i] = reading(station, first + i);
		values[i] += (int)random_below(&station->random, spreads[i]);
	}
	put_hundredths(values[0]);
	printf(",%d.%d", values[1] / 30, values[1] / 3 % 10);
	put_hundredths(99000 + values[2]);
	printf(",3.%03d,%d\n", values[3] / 8, values[4] / 50 - 115);
	station->row = row;
}

static void row_stamps(struct station *station)
{
	printf("%" PRId64 "\n", station->time);
}

static void row_f64(struct station *station)
{
	put_word(gzs_f64_bits(reading(station, 0) / 100.0), 8);
}

static void row_f32(struct station *station)
{
	put_word(gzs_f32_bits((float)reading(station, 0) / 100.0F), 4);
}

static void row_i64(struct station *station)
{
	put_word((uint64_t)station->time, 8);
}

static void row_i32(struct station *station)
{
	put_word((uint64_t)reading(station, 0), 4);
}

static void row_i16(struct station *station)
{
	put_word((uint64_t)reading(station, 0), 2);
}

static void row_tv(struct station *station)
{
	row_i64(station);
	row_f64(station);
}

static void row_noise(struct station *station)
{
	putchar((int)(random_next(&station->random) & 0xff));
}

static const struct {
	const char *name;
	void (*put_row)(struct station *station);
} kinds[] = {{"csv", row_csv}, {"wide", row_wide}, {"sensors", row_sensors}, {"stamps", row_stamps},
	     {"f64", row_f64}, {"f32", row_f32},   {"i64", row_i64},         {"i32", row_i32},
	     {"i16", row_i16}, {"tv", row_tv},     {"noise", row_noise}};

int main(int argc, char **argv)
{
	for (size_t i = 0; i < GZS_COUNT_OF(kinds) && (argc == 3 || argc == 4); i++) {
		if (strcmp(argv[1], kinds[i].name) != 0)
			continue;
		struct station station = {.random = argc == 4 ? strtoull(argv[3], NULL, 10) : 1, .time = FIRST_TIME};
		for (int64_t rows = strtoll(argv[2], NULL, 10); station.row < rows && !ferror(stdout); station.row++) {
			kinds[i].put_row(&station);
			station.time += STEP_SECONDS;
		}
		return fflush(stdout) != 0 || ferror(stdout);
	}
	fputs("usage: sample csv|wide|sensors|stamps|f64|f32|i64|i32|i16|tv|noise ROWS [SEED]\n", stderr);
	return 2;
}
