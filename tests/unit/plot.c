/* Envelopes keep every extreme, and axes have ticks for any range. */
#include "check.h"

#include "inspect/plot.h"
#include "query/print.h"

#include <float.h>
#include <math.h>

#define POINTS 20000

struct trace {
	struct gzs_plot_point last, highest;
	size_t starts;
};

static void follow(void *context, struct gzs_plot_point to, bool joined)
{
	struct trace *trace = context;
	CHECK(trace->starts == 0 ? !joined : to.x >= trace->last.x);
	if (trace->starts == 0 || to.y > trace->highest.y)
		trace->highest = to;
	trace->starts += !joined;
	trace->last = to;
}

static void test_spike_survives(uint64_t *seed, unsigned order, double step, double offset)
{
	struct gzs_envelope *envelope = must_allocate(sizeof *envelope);
	size_t spike = random_below(seed, POINTS);
	for (size_t i = 0; i < POINTS; i++) {
		size_t place = order == 0 ? i : order == 1 ? POINTS - 1 - i : i * 7919 % POINTS;
		double y = place == spike ? 9 : (double)random_below(seed, 3) - 1;
		gzs_envelope_add(envelope, offset + (double)place * step, y);
	}
	double low, high;
	CHECK(gzs_envelope_range(envelope, &low, &high) && low == -1 && high == 9);
	struct trace trace = {0};
	gzs_envelope_draw(envelope, follow, &trace);
	CHECK(trace.starts == 1 && trace.highest.y == 9);
	CHECK(fabs(trace.highest.x - offset - (double)spike * step) <= POINTS * step * 4 / GZS_ENVELOPE_SLICES);
	free(envelope);
}

static void test_breaks(void)
{
	struct gzs_envelope *envelope = must_allocate(sizeof *envelope);
	double low, high;
	gzs_envelope_add(envelope, 0, NAN);
	CHECK(!gzs_envelope_range(envelope, &low, &high));
	for (int i = 1; i < 300; i++)
		gzs_envelope_add(envelope, i < 200 ? i : i + 100, i == 50 ? INFINITY : 1);
	struct trace trace = {0};
	gzs_envelope_draw(envelope, follow, &trace);
	CHECK(trace.starts == 3);
	gzs_envelope_add(envelope, 0x1p64, 2);
	gzs_envelope_add(envelope, -0x1p64, -2);
	CHECK(gzs_envelope_range(envelope, &low, &high) && low == -2 && high == 2);
	free(envelope);
}

static void check_axis(const struct gzs_axis *axis, double low, double high, size_t most)
{
	CHECK(axis->low <= low && axis->high >= high && axis->low < axis->high);
	CHECK(axis->count <= most && (axis->count > 0 || most < 4));
	for (size_t i = 1; i < axis->count; i++)
		CHECK(axis->ticks[i].at > axis->ticks[i - 1].at &&
		      strcmp(axis->ticks[i].label, axis->ticks[i - 1].label) != 0);
}

static void test_any_range(uint64_t *seed)
{
	static const double ends[] = {-DBL_MAX, -1, -DBL_TRUE_MIN, 0, DBL_TRUE_MIN, 1, 1 + DBL_EPSILON, DBL_MAX};
	struct gzs_axis axis;
	for (size_t i = 0; i < 20000; i++) {
		size_t most = 2 + random_below(seed, GZS_AXIS_MAX_TICKS - 1);
		double low = ldexp((double)random_below(seed, 2000) - 1000, (int)random_below(seed, 80) - 45);
		double high = low + ldexp((double)random_below(seed, 1000), (int)random_below(seed, 80) - 45);
		if (i < 640) {
			low = ends[GZS_MIN(i % 8, i / 8 % 8)];
			high = ends[GZS_MAX(i % 8, i / 8 % 8)];
		}
		gzs_axis_of_numbers(&axis, low, high, most);
		check_axis(&axis, low, high, most);
		for (size_t tick = 0; tick < axis.count; tick++)
			CHECK(strtod(axis.ticks[tick].label, NULL) == axis.ticks[tick].at);
		gzs_axis_of_times(&axis, low, high, most, true);
		check_axis(&axis, low, high, most);
	}
}

static void test_date_labels(void)
{
	static const struct {
		double seconds;
		const char *labels;
	} cases[] = {
		{0.5, "2024-01-01 00:00:00|00:00:00.2|00:00:00.4|"},
		{40, "2024-01-01 00:00:00|00:00:15|00:00:30|"},
		{86400, "2024-01-01 00:00|12:00|2024-01-02 00:00|"},
		{3 * 86400, "2024-01-01|2024-01-02|2024-01-03|2024-01-04|"},
		{200 * 86400, "2024-01|2024-03|2024-05|2024-07|"},
		{5000 * 86400, "2025|2030|2035|"},
	};
	for (size_t i = 0; i < GZS_COUNT_OF(cases); i++) {
		struct gzs_axis axis;
		struct gzs_buffer labels = {0};
		gzs_axis_of_times(&axis, 1704067200, 1704067200 + cases[i].seconds, 4, true);
		for (size_t tick = 0; tick < axis.count; tick++)
			gzs_print(&labels, "%s|", axis.ticks[tick].label);
		gzs_buffer_put_byte(&labels, 0);
		CHECK(strcmp((const char *)labels.data, cases[i].labels) == 0);
		gzs_buffer_free(&labels);
	}
}

int main(void)
{
	uint64_t seed = 1;
	for (unsigned order = 0; order < 3; order++) {
		test_spike_survives(&seed, order, 1e-9, 0);
		test_spike_survives(&seed, order, 60, -1e9);
		test_spike_survives(&seed, order, 1e14, 1e18);
	}
	test_breaks();
	test_any_range(&seed);
	test_date_labels();
	return 0;
}
