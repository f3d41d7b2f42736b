/* The European Data Format, EDF and EDF+, and BioSemi's BDF. The header is text in fields of fixed width. */
#include "container/container.h"

#define PART_BYTES 256 /* of the header's fixed part, and of what it has for each signal */
#define NUMBER_BYTES 8
#define LABEL_BYTES 16
#define SECOND UINT64_C(1000000000)
/* The standard advises 61,440 bytes, and dense recorders write some megabytes. */
#define RECORD_MAX_BYTES ((size_t)16 << 20)

/* Where the fields of the fixed part start. */
enum { HEADER_SIZE_AT = 184, RESERVED_AT = 192, RECORDS_AT = 236, DURATION_AT = 244, SIGNALS_AT = 252 };
/* Each field of the signals is a list with one entry for each. This many bytes for each signal come before it. */
enum { SAMPLES_AFTER = 216 };

uint64_t gzs_edf_billionths(const uint8_t *at, size_t bytes)
{
	const uint8_t *end = at + bytes;
	while (at < end && (*at == ' ' || *at == '+'))
		at++;
	while (end > at && (end[-1] == ' ' || !end[-1]))
		end--;
	uint64_t number = at < end ? 0 : UINT64_MAX, unit = SECOND;
	for (bool in_fraction = false; at < end; at++) {
		if (*at == '.' && !in_fraction) {
			in_fraction = true;
			continue;
		}
		if (*at < '0' || *at > '9' || (!in_fraction && number >= SECOND * SECOND))
			return UINT64_MAX;
		unit /= in_fraction ? 10 : 1;
		number = number * (in_fraction ? 1 : 10) + (uint64_t)(*at - '0') * unit;
	}
	return number;
}

/* A whole number, or 0. */
static size_t count_at(const uint8_t *at, size_t bytes)
{
	uint64_t number = gzs_edf_billionths(at, bytes);
	return number % SECOND ? 0 : (size_t)(number / SECOND);
}

static bool read_signals(const uint8_t *parts, size_t sample_bytes, struct gzs_signals *signals)
{
	for (size_t i = 0; i < signals->count; i++) {
		size_t samples = count_at(parts + signals->count * SAMPLES_AFTER + i * NUMBER_BYTES, NUMBER_BYTES);
		if (!samples || samples > (RECORD_MAX_BYTES - signals->record_bytes) / sample_bytes)
			return false;
		signals->samples[i] = (uint32_t)samples;
		signals->is_text[i] = memcmp(parts + i * LABEL_BYTES + 1, "DF Annotations", LABEL_BYTES - 2) == 0;
		signals->record_bytes += samples * sample_bytes;
	}
	return true;
}

static bool begins_edf(const uint8_t *data)
{
	return memcmp(data, "0       ", NUMBER_BYTES) == 0 || memcmp(data, "\377BIOSEMI", NUMBER_BYTES) == 0;
}

static bool read_edf(const uint8_t *data, size_t bytes, struct gzs_container *container)
{
	if (bytes < PART_BYTES) {
		/* A table of numbers between blanks may start as EDF does, but soon ends a line. */
		container->header_bytes = memchr(data, '\n', bytes) ? 0 : PART_BYTES;
		return false;
	}
	bool is_bdf = *data != '0';
	struct gzs_signals *signals = &container->signals;
	signals->count = count_at(data + SIGNALS_AT, PART_BYTES - SIGNALS_AT);
	if (count_at(data + HEADER_SIZE_AT, NUMBER_BYTES) != PART_BYTES * (signals->count + 1))
		return false;
	container->header_bytes = PART_BYTES * (signals->count + 1);
	gzs_layout_add_field(&container->layout,
			     (struct gzs_field){.type = is_bdf ? GZS_I32 : GZS_I16, .packed = is_bdf}, 1);
	if (!signals->count || signals->count > GZS_SIGNALS_MAX || container->header_bytes > bytes ||
	    !read_signals(data + PART_BYTES, container->layout.record_bytes, signals))
		return false;
	/* The count is -1 until the recording ends. */
	uint64_t records = count_at(data + RECORDS_AT, NUMBER_BYTES);
	container->data_bytes = records ? records * signals->record_bytes : GZS_CONTAINER_TO_THE_END;
	uint64_t nanos = gzs_edf_billionths(data + DURATION_AT, NUMBER_BYTES);
	container->pace.nanos = nanos == UINT64_MAX ? 0 : nanos;
	container->pace.rows = container->pace.nanos != 0;
	container->has_gaps = memcmp(data + RESERVED_AT + 1, "DF+D", 4) == 0;
	return true;
}

/* A label should be ASCII. Any other byte would not be UTF-8, and becomes a question mark. */
static void name_channel(const struct gzs_container *container, const uint8_t *header, size_t channel,
			 char name[GZS_CHANNEL_NAME_BYTES])
{
	(void)container;
	const uint8_t *at = header + PART_BYTES + channel * LABEL_BYTES, *end = at + LABEL_BYTES;
	while (at < end && *at <= ' ')
		at++;
	while (end > at && end[-1] <= ' ')
		end--;
	for (; at < end; at++)
		*name++ = (char)(*at >= ' ' && *at <= '~' ? *at : '?');
	*name = '\0';
}

const struct gzs_container_format gzs_container_edf = {"EDF", begins_edf, read_edf, name_channel};
