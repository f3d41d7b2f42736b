/* The number that ends a line of Prometheus is its time only if a value comes before it, whatever the blanks. */
#include "text/line_time.h"
#include "check.h"

static enum gzs_line_time read_time(const char *line, struct gzs_instant *time)
{
	struct gzs_line_clock clock = {.syntax = &(struct gzs_line_syntax){GZS_FORMAT_PROMETHEUS, 4, "time"}};
	return gzs_line_read_time(&clock, gzs_span_of(line), GZS_ORDER_UNKNOWN, time);
}

int main(void)
{
	static const char *const without[] = {"load 5", "load \t 5", "load\t\t 5", "load{a=\"b\"} \t 5"};
	static const char *const with[] = {"load 1 5", "load\t1 5", "load\t 1 5", "load 1\t 5", "load 1\t5"};
	struct gzs_instant time;
	for (size_t i = 0; i < GZS_COUNT_OF(without); i++)
		CHECK(read_time(without[i], &time) == GZS_LINE_NO_TIME);
	for (size_t i = 0; i < GZS_COUNT_OF(with); i++)
		CHECK(read_time(with[i], &time) == GZS_LINE_NUMBER && time.seconds == 5);
	return 0;
}
