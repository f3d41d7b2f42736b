/*
 * Any bytes as lines of each format: every pair lies in its line, and the quick way to a time agrees with the parser.
 */
#include "fuzz.h"

#include "schema/keys.h"

struct reading {
	struct gzs_span line;
	enum gzs_pair_role time_role;
	uint8_t *room;
	bool has_time;
	struct gzs_pair time;
};

static bool check_pair(void *context, const struct gzs_pair *pair)
{
	struct reading *reading = context;
	const struct gzs_span source = pair->source;
	CHECK(source.at >= reading->line.at && source.at + source.bytes <= reading->line.at + reading->line.bytes);
	CHECK(pair->key.bytes <= GZS_KEY_MAX_BYTES && pair->depth <= GZS_KEY_MAX_DEPTH);
	CHECK(gzs_pair_field(pair, &reading->room).bytes <= pair->value.bytes + GZS_PAIR_FIELD_EXTRA_BYTES);
	if (!reading->has_time && pair->role == reading->time_role && gzs_span_equal(pair->key, gzs_span_of("time"))) {
		reading->has_time = true;
		reading->time = *pair;
	}
	return true;
}

static void check_line(struct gzs_line_clock *clock, struct gzs_span line)
{
	const enum gzs_line_format format = clock->syntax->format;
	uint8_t *room = must_allocate(2 * line.bytes + 16);
	struct reading reading = {line, gzs_format_ends_in_time(format) ? GZS_PAIR_TIME : GZS_PAIR_FIELD, .room = room};
	struct gzs_instant quick;
	struct gzs_instant slow;
	struct gzs_number number;
	const enum gzs_line_time kind = gzs_line_read_time(clock, line, GZS_ORDER_UNKNOWN, &quick);
	if (gzs_line_read(format, line, check_pair, &reading)) {
		const bool has_time =
			reading.has_time && reading.time.type != GZS_PAIR_NULL && reading.time.value.bytes;
		CHECK(has_time == (kind != GZS_LINE_NO_TIME));
		CHECK(kind != GZS_LINE_NUMBER ||
		      (gzs_number_parse(reading.time.value, '.', &number) && gzs_count_from_number(&number, &slow) &&
		       slow.seconds == quick.seconds));
	}
	free(room);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
	const struct gzs_span text = {data, bytes};
	gzs_line_format_detect(text, bytes % 2, GZS_FORMAT_NONE);
	for (enum gzs_line_format format = GZS_FORMAT_JSON; format <= GZS_FORMAT_LOGFMT; format++) {
		struct gzs_line_syntax found = {.format = format};
		gzs_line_find_time_key(&found, text, &(struct gzs_meaning){0});
		struct gzs_line_clock clock = {.syntax = &(struct gzs_line_syntax){format, 4, "time"}};
		for (struct gzs_span rest = text; rest.bytes;) {
			const struct gzs_span line = gzs_line_take(&rest);
			if (gzs_line_is_row(format, line))
				check_line(&clock, line);
		}
	}
	return 0;
}
