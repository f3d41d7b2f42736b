#include "container/recording.h"

#include <math.h>

#define SECOND 1e9

/* A signal is in every row if the samples of all others fall on its own. */
static bool is_dense(const struct gzs_signals *signals, size_t index)
{
	for (size_t i = 0; i < signals->count; i++)
		if (!signals->is_text[i] && signals->samples[index] % signals->samples[i])
			return false;
	return true;
}

static bool add_signals(struct gzs_recording *recording, enum gzs_type type, bool may_be_dense)
{
	const struct gzs_signals *signals = &recording->container.signals;
	bool fits = true;
	gzs_layout_reset(&recording->row, GZS_LAYOUT_RECORDS);
	for (size_t i = 0; fits && i < signals->count; i++) {
		recording->is_dense[i] = may_be_dense && !signals->is_text[i] && is_dense(signals, i);
		/* An f32 holds every sample of 24 bits. */
		fits = signals->is_text[i] ||
		       gzs_layout_add(&recording->row, recording->is_dense[i] ? type : GZS_F32, false, 1);
	}
	return fits && recording->row.field_count && gzs_layout_add(&recording->row, GZS_F64, false, 1);
}

bool gzs_recording_init(struct gzs_recording *recording, const struct gzs_container *container)
{
	*recording = (struct gzs_recording){.container = *container, .bytes_left = container->data_bytes};
	enum gzs_type type = container->layout.runs[0].type;
	/* Rates that alternate from signal to signal may take more runs than a layout has. */
	if (container->signals.count)
		return add_signals(recording, type, true) || add_signals(recording, type, false);
	return gzs_layout_add(&recording->row, type, false, container->layout.field_count) &&
	       gzs_layout_add(&recording->row, GZS_F64, false, 1);
}

GZS_INLINE uint8_t *put(uint8_t *to, uint64_t bits, unsigned width)
{
	if (width == 8)
		gzs_store_le64(to, bits);
	else if (width == 4)
		gzs_store_le32(to, (uint32_t)bits);
	else if (width == 2)
		gzs_store_le16(to, (uint16_t)bits);
	else
		*to = (uint8_t)bits;
	return to + width;
}

/* In nanoseconds: `numerator` / `denominator` rows or data records. */
static double nanos_at(const struct gzs_container *container, double numerator, double denominator)
{
	return container->pace.rows
		       ? numerator / (denominator * (double)container->pace.rows) * (double)container->pace.nanos
		       : NAN;
}

/* Times have nine decimals at most in every tool, so a time is the f64 nearest to a whole number of nanoseconds. */
static uint64_t time_bits(double nanos)
{
	if (isnan(nanos))
		return gzs_f64_bits(NAN);
	return gzs_f64_bits((nanos < 0x1p52 ? nanos + 0x1p52 - 0x1p52 : nanos) / SECOND);
}

static void put_plain_rows(struct gzs_recording *recording, const uint8_t *data, uint8_t *to, size_t count)
{
	const struct gzs_layout *layout = &recording->container.layout;
	struct gzs_field field = gzs_layout_field(layout, 0);
	unsigned step = gzs_field_bytes(field), width = gzs_type_width(field.type);
	for (size_t row = 0; row < count; row++) {
		for (size_t i = 0; i < layout->field_count; i++, data += step)
			to = put(to, gzs_field_load(field, data), width);
		to = put(to, time_bits(nanos_at(&recording->container, (double)recording->done++, 1)), 8);
	}
}

/*
 * In EDF+, the first annotation of a data record is its onset in seconds, such as "+12.5". Gives nanoseconds, or NaN.
 */
static double onset_of(const struct gzs_container *container, const uint8_t *record)
{
	const struct gzs_signals *signals = &container->signals;
	size_t first = 0;
	for (; first < signals->count && !signals->is_text[first]; first++)
		record += signals->samples[first] * container->layout.record_bytes;
	if (first == signals->count || *record != '+')
		return NAN;
	const uint8_t *end = memchr(record, 0x14, signals->samples[first] * container->layout.record_bytes);
	uint64_t nanos = end ? gzs_edf_billionths(record, (size_t)(end - record)) : UINT64_MAX;
	return nanos == UINT64_MAX ? NAN : (double)nanos;
}

/* The signal whose next sample comes first, or the count of signals at the end of the data record. */
static size_t find_earliest(const struct gzs_recording *recording)
{
	const struct gzs_signals *signals = &recording->container.signals;
	const uint32_t *next = recording->next;
	size_t best = signals->count;
	for (size_t i = 0; i < signals->count; i++) {
		if (signals->is_text[i] || next[i] == signals->samples[i])
			continue;
		if (recording->is_dense[i])
			return i;
		if (best == signals->count ||
		    (uint64_t)next[i] * signals->samples[best] < (uint64_t)next[best] * signals->samples[i])
			best = i;
	}
	return best;
}

static void put_signal_row(struct gzs_recording *recording, const uint8_t *record, size_t earliest, uint8_t *to)
{
	const struct gzs_container *container = &recording->container;
	const struct gzs_signals *signals = &container->signals;
	struct gzs_field field = gzs_layout_field(&container->layout, 0);
	unsigned step = gzs_field_bytes(field), width = gzs_type_width(field.type);
	/* The row lies this far into the data record. */
	uint64_t part = recording->next[earliest], whole = signals->samples[earliest];
	double nanos = container->has_gaps
			       ? onset_of(container, record) + nanos_at(container, (double)part, (double)whole)
			       : nanos_at(container, (double)(recording->done * whole + part), (double)whole);
	for (size_t i = 0; i < signals->count; record += (size_t)signals->samples[i++] * step) {
		if (signals->is_text[i])
			continue;
		bool is_due = recording->next[i] * whole == part * signals->samples[i];
		uint64_t bits = is_due ? gzs_field_load(field, record + (size_t)recording->next[i]++ * step) : 0;
		if (recording->is_dense[i])
			to = put(to, bits, width);
		else
			to = put(to, gzs_f32_bits(is_due ? (float)gzs_word_signed(bits, width) : NAN), 4);
	}
	put(to, time_bits(nanos), 8);
}

size_t gzs_recording_rows(struct gzs_recording *recording, const uint8_t *data, size_t bytes, size_t *used,
			  uint8_t *rows, size_t most)
{
	const struct gzs_signals *signals = &recording->container.signals;
	size_t count = 0;
	bytes = (size_t)GZS_MIN(bytes, recording->bytes_left);
	*used = 0;
	if (!signals->count) {
		count = GZS_MIN(most, bytes / recording->container.layout.record_bytes);
		*used = count * recording->container.layout.record_bytes;
		put_plain_rows(recording, data, rows, count);
	}
	while (signals->count && bytes - *used >= signals->record_bytes) {
		size_t earliest = find_earliest(recording);
		if (earliest == signals->count) {
			memset(recording->next, 0, signals->count * sizeof *recording->next);
			recording->done++;
			*used += signals->record_bytes;
		} else if (count < most) {
			put_signal_row(recording, data + *used, earliest, rows + count++ * recording->row.record_bytes);
		} else {
			break;
		}
	}
	recording->bytes_left -= *used;
	return count;
}

void gzs_recording_name(const struct gzs_container *container, const uint8_t *header, size_t field,
			char name[GZS_CHANNEL_NAME_BYTES])
{
	const struct gzs_signals *signals = &container->signals;
	size_t channel = field;
	for (size_t i = 0; i <= channel && i < signals->count; i++)
		channel += signals->is_text[i];
	if (channel < (signals->count ? signals->count : container->layout.field_count))
		container->format->name_channel(container, header, channel, name);
	else
		memcpy(name, "time", sizeof "time");
}
