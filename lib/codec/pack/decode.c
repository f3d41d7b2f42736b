#include "codec/pack/pack.h"

#include "codec/pack/restore.h"
#include "cpu/cpu.h"

/* What a column's vectors used, for the trace. */
static const char *const feature_names[] = {"narrow", "rotate", "decimal", "divisor", "delta", "dod", "constant"};
enum { USED_NARROW = 1, USED_ROTATE = 2, USED_DECIMAL = 4, USED_DIVISOR = 8, USED_DELTA = 16, USED_CONSTANT = 64 };

struct decoder {
	const void *last_value; /* NULL before the first */
	unsigned used;
	struct gzs_restorer restorer;
	struct gzs_packed residuals;
	struct gzs_stored_list list;
	union gzs_lanes last_vector; /* a short one, since kernels write whole groups */
};

GZS_INLINE uint64_t read_value(struct gzs_cursor *in, unsigned width)
{
	const uint8_t *bytes = gzs_cursor_take(in, width);
	if (bytes && width == 8)
		return gzs_load_le64(bytes);
	uint64_t value = 0;
	for (unsigned i = 0; bytes && i < width; i++)
		value |= (uint64_t)bytes[i] << 8 * i;
	return value;
}

GZS_INLINE void fill_loop(void *values, unsigned width, uint64_t value)
{
	for (unsigned bytes = width; bytes < sizeof value; bytes *= 2)
		value |= value << 8 * bytes;
#pragma GCC unroll 4
	for (size_t i = 0; i < GZS_VECTOR_VALUES / sizeof value * width; i++)
		memcpy((uint8_t *)values + i * sizeof value, &value, sizeof value);
}
GZS_KERNEL_VOID(fill, (void *values, unsigned width, uint64_t value), (values, width, value))

GZS_INLINE enum gzs_status decode_constant(struct decoder *decoder, struct gzs_cursor *in, unsigned flags, void *values)
{
	if (flags > (GZS_VECTOR_CONSTANT | GZS_VECTOR_LITERAL))
		return GZS_NEWER;
	unsigned width = decoder->restorer.form.width;
	fill(decoder->restorer.kernels, values, width,
	     flags & GZS_VECTOR_LITERAL ? read_value(in, width)
	     : decoder->last_value      ? gzs_word_get(decoder->last_value, width, 0)
					: 0);
	decoder->used |= USED_CONSTANT;
	return gzs_cursor_status(in);
}

GZS_INLINE enum gzs_status read_restart(struct decoder *decoder, struct gzs_cursor *in)
{
	struct gzs_restorer *restorer = &decoder->restorer;
	struct gzs_form *form = &restorer->form;
	GZS_TRY(gzs_form_from_byte(gzs_cursor_byte(in), form->width, form));
	restorer->scale.start = (uint64_t)gzs_cursor_signed(in);
	restorer->scale.divisor = gzs_cursor_varint(in);
	gzs_restorer_restart(restorer);
	decoder->used |= (form->narrow ? USED_NARROW : 0U) | (form->kind == GZS_FORM_ROTATED ? USED_ROTATE : 0U) |
			 (form->kind >= GZS_FORM_DECIMAL ? USED_DECIMAL : 0U) |
			 (restorer->scale.divisor > 1 ? USED_DIVISOR : 0U);
	return restorer->scale.divisor ? GZS_OK : GZS_CORRUPT;
}

/* Decodes all that comes before the exceptions. */
GZS_INLINE enum gzs_status decode_residuals(struct decoder *decoder, struct gzs_cursor *in, unsigned flags,
					    size_t count, void *values)
{
	struct gzs_restorer *restorer = &decoder->restorer;
	struct gzs_stored_list *patches = flags & GZS_VECTOR_PATCHES ? &decoder->list : NULL;
	unsigned bits = gzs_cursor_byte(in);
	if (flags & GZS_VECTOR_RESTARTS)
		GZS_TRY(read_restart(decoder, in));
	restorer->order = flags & GZS_VECTOR_ORDER;
	restorer->sum.zigzag = flags & GZS_VECTOR_ZIGZAG;
	if (flags & GZS_VECTOR_REBASES)
		restorer->sum.base += (uint64_t)gzs_cursor_signed(in);
	unsigned lane_bits = 8 * restorer->lane;
	if (bits > lane_bits || (patches && !gzs_list_take(in, count, lane_bits - bits, patches)) ||
	    !gzs_packed_take(in, count, bits, &decoder->residuals))
		return GZS_CORRUPT;
	gzs_restore(restorer, &decoder->residuals, patches, values);
	return GZS_OK;
}

/* Sets words to the XOR of their numbers with `pattern`, or without one, nudges them. */
GZS_INLINE void mend(unsigned width, const struct gzs_stored_list *list, const uint64_t *pattern, void *values)
{
	uint8_t room[GZS_VECTOR_VALUES];
	const uint8_t *positions = gzs_list_positions(list, room), *data = list->numbers.data;
	unsigned bits = list->numbers.bits;
	for (size_t i = 0, count = list->numbers.count; i < count; i++) {
		uint64_t number = gzs_packed_number(data, bits, i);
		gzs_word_set(values, width, positions[i],
			     pattern ? *pattern ^ number
				     : gzs_word_get(values, width, positions[i]) + gzs_unzigzag(number));
	}
}

GZS_INLINE enum gzs_status apply_exceptions(struct decoder *decoder, struct gzs_cursor *in, bool replaces, size_t count,
					    void *values)
{
	unsigned width = decoder->restorer.form.width;
	uint64_t pattern = replaces ? read_value(in, width) : 0;
	if (!gzs_list_take(in, count, 8 * width, &decoder->list))
		return GZS_CORRUPT;
	if (width == 8)
		mend(8, &decoder->list, replaces ? &pattern : NULL, values);
	else if (width == 4)
		mend(4, &decoder->list, replaces ? &pattern : NULL, values);
	else
		mend(width, &decoder->list, replaces ? &pattern : NULL, values);
	return GZS_OK;
}

/* `values` has room for a full vector. */
GZS_INLINE enum gzs_status decode_vector(struct decoder *decoder, struct gzs_cursor *in, size_t count, void *values)
{
	unsigned flags = gzs_cursor_byte(in), order = flags & GZS_VECTOR_ORDER;
	if (order == GZS_VECTOR_CONSTANT)
		return decode_constant(decoder, in, flags, values);
	GZS_TRY(decode_residuals(decoder, in, flags, count, values));
	decoder->used |= USED_DELTA * order;
	if (flags & GZS_VECTOR_NUDGES)
		GZS_TRY(apply_exceptions(decoder, in, false, count, values));
	return flags & GZS_VECTOR_REPLACES ? apply_exceptions(decoder, in, true, count, values) : GZS_OK;
}

/* Decodes the full vectors. All that reads the input is inline, so that the cursor stays in registers. */
GZS_INLINE enum gzs_status decode_vectors_loop(struct decoder *decoder, struct gzs_cursor *from, uint8_t *values,
					       size_t count)
{
	struct gzs_cursor in = *from;
	const size_t width = decoder->restorer.form.width;
	for (; count >= GZS_VECTOR_VALUES; count -= GZS_VECTOR_VALUES, values += GZS_VECTOR_VALUES * width) {
		GZS_TRY(decode_vector(decoder, &in, GZS_VECTOR_VALUES, values));
		decoder->last_value = values + (GZS_VECTOR_VALUES - 1) * width;
	}
	*from = in;
	return GZS_OK;
}
GZS_KERNEL(enum gzs_status, decode_vectors,
	   (struct decoder * decoder, struct gzs_cursor *from, uint8_t *values, size_t count),
	   (decoder, from, values, count))

static void trace_features(unsigned used, struct gzs_buffer *trace)
{
	/* Constant vectors are worth a word only where there is nothing else to say. */
	used = used == USED_CONSTANT ? used : used % USED_CONSTANT;
	for (unsigned i = 0; i < GZS_COUNT_OF(feature_names); i++)
		if (used >> i & 1) {
			gzs_buffer_put_byte(trace, used & gzs_low_mask(i) ? ' ' : '(');
			gzs_buffer_put(trace, feature_names[i], strlen(feature_names[i]));
		}
	if (used)
		gzs_buffer_put_byte(trace, ')');
}

enum gzs_status gzs_pack_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				size_t count)
{
	struct decoder decoder;
	decoder.last_value = NULL;
	decoder.used = 0;
	gzs_restorer_init(&decoder.restorer, work->kernels, width);
	GZS_TRY(decode_vectors(work->kernels, &decoder, in, values, count));
	const size_t rest = count % GZS_VECTOR_VALUES;
	if (rest) {
		GZS_TRY(decode_vector(&decoder, in, rest, &decoder.last_vector));
		memcpy((uint8_t *)values + (count - rest) * width, &decoder.last_vector, rest * width);
	}
	if (work->trace)
		trace_features(decoder.used, work->trace);
	return GZS_OK;
}
