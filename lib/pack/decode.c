#include "pack/pack.h"

#include "cpu/cpu.h"
#include "pack/divisor.h"
#include "pack/form.h"
#include "pack/residual.h"

/* What a column's vectors used, for the trace. */
static const char *const feature_names[] = {"narrow", "rotate", "decimal", "divisor", "delta", "dod", "constant"};
enum { USED_NARROW = 1, USED_ROTATE = 2, USED_DECIMAL = 4, USED_DIVISOR = 8, USED_DELTA = 16, USED_CONSTANT = 64 };

struct decoder {
	bool avx2;
	struct gzs_cursor in;
	struct gzs_form form;
	struct gzs_scale scale;
	struct gzs_carry carry;
	uint64_t base;
	uint64_t last_value;
	unsigned used;

	struct gzs_list list;
	union gzs_lanes residuals;
	union gzs_lanes integers;
	union gzs_lanes last_vector; /* a short one, since kernels write whole groups */
};

static uint64_t read_value(struct gzs_cursor *in, unsigned width)
{
	uint64_t value = 0;
	for (unsigned i = 0; i < width; i++)
		value |= (uint64_t)gzs_cursor_byte(in) << 8 * i;
	return value;
}

GZS_INLINE void fill_loop(void *values, unsigned width, uint64_t value)
{
	for (unsigned bytes = width; bytes < sizeof value; bytes *= 2)
		value |= value << 8 * bytes;
	for (size_t i = 0; i < GZS_VECTOR_VALUES / sizeof value * width; i++)
		memcpy((uint8_t *)values + i * sizeof value, &value, sizeof value);
}
GZS_KERNEL_VOID(fill, (void *values, unsigned width, uint64_t value), (values, width, value))

static enum gzs_status decode_constant(struct decoder *decoder, unsigned flags, void *values)
{
	if (flags > (GZS_VECTOR_CONSTANT | GZS_VECTOR_LITERAL))
		return GZS_NEWER;
	unsigned width = decoder->form.width;
	fill(decoder->avx2, values, width,
	     flags & GZS_VECTOR_LITERAL ? read_value(&decoder->in, width) : decoder->last_value);
	decoder->used |= USED_CONSTANT;
	return gzs_cursor_status(&decoder->in);
}

static enum gzs_status read_restart(struct decoder *decoder)
{
	struct gzs_form *form = &decoder->form;
	GZS_TRY(gzs_form_from_byte(gzs_cursor_byte(&decoder->in), form->width, form));
	decoder->scale.start = (uint64_t)gzs_cursor_signed(&decoder->in);
	decoder->scale.divisor = gzs_cursor_varint(&decoder->in);
	decoder->carry = (struct gzs_carry){decoder->scale.divisor == 1 ? decoder->scale.start : 0, 0};
	decoder->base = 0;
	decoder->used |= (form->narrow ? USED_NARROW : 0U) | (form->kind == GZS_FORM_ROTATED ? USED_ROTATE : 0U) |
			 (form->kind >= GZS_FORM_DECIMAL ? USED_DECIMAL : 0U) |
			 (decoder->scale.divisor > 1 ? USED_DIVISOR : 0U);
	return decoder->scale.divisor ? GZS_OK : GZS_CORRUPT;
}

/* Reads all that comes before the exceptions, and sets the lane that the residuals are in. */
static enum gzs_status read_residuals(struct decoder *decoder, unsigned flags, size_t count, unsigned *lane)
{
	struct gzs_cursor *in = &decoder->in;
	unsigned bits = gzs_cursor_byte(in);
	if (flags & GZS_VECTOR_RESTARTS)
		GZS_TRY(read_restart(decoder));
	if (flags & GZS_VECTOR_REBASES)
		decoder->base += (uint64_t)gzs_cursor_signed(in);
	unsigned lane_bits = 8 * gzs_form_lane(decoder->form), patch_bits = 0;
	if (bits > lane_bits)
		return GZS_CORRUPT;
	if (flags & GZS_VECTOR_PATCHES) {
		GZS_TRY(gzs_list_read(decoder->avx2, in, count, lane_bits - bits, &decoder->list));
		patch_bits = decoder->list.bits;
	}
	*lane = gzs_lane_for(bits + patch_bits);
	gzs_bits_read(decoder->avx2, in, count, bits, *lane, &decoder->residuals);
	if (patch_bits && !in->failed)
		gzs_residuals_patch(decoder->avx2, &decoder->list, bits, &decoder->residuals, *lane);
	return gzs_cursor_status(in);
}

static enum gzs_status apply_exceptions(struct decoder *decoder, bool replaces, size_t count, void *values)
{
	struct gzs_list *list = &decoder->list;
	unsigned width = decoder->form.width;
	uint64_t first = replaces ? read_value(&decoder->in, width) : 0;
	GZS_TRY(gzs_list_read(decoder->avx2, &decoder->in, count, 8 * width, list));
	gzs_list_locate(list);
	for (size_t i = 0, end = list->count; i < end; i++) {
		uint64_t number = gzs_word_get(&list->numbers, list->lane == 8 ? 8 : 4, i);
		size_t at = list->positions[i];
		gzs_word_set(values, width, at,
			     replaces ? first ^ number : gzs_word_get(values, width, at) + gzs_unzigzag(number));
	}
	return GZS_OK;
}

/* `values` has room for a full vector. */
static enum gzs_status decode_vector(struct decoder *decoder, size_t count, void *values)
{
	unsigned flags = gzs_cursor_byte(&decoder->in), order = flags & GZS_VECTOR_ORDER, residual_lane;
	if (order == GZS_VECTOR_CONSTANT)
		return decode_constant(decoder, flags, values);
	GZS_TRY(read_residuals(decoder, flags, count, &residual_lane));
	decoder->used |= USED_DELTA * order;
	unsigned lane = gzs_form_lane(decoder->form);
	void *integers = gzs_form_is_identity(decoder->form) ? values : &decoder->integers;
	gzs_residuals_restore(decoder->avx2, (struct gzs_prediction){order, flags & GZS_VECTOR_ZIGZAG, decoder->base},
			      decoder->carry, &decoder->residuals, residual_lane, count, integers, lane);
	if (count == GZS_VECTOR_VALUES)
		decoder->carry = gzs_carry_after(integers, lane);
	if (decoder->scale.divisor != 1)
		gzs_divisor_multiply(decoder->avx2, decoder->scale, integers, lane, count);
	if (integers != values)
		gzs_form_join(decoder->avx2, decoder->form, &decoder->integers, count, values);
	if (flags & GZS_VECTOR_NUDGES)
		GZS_TRY(apply_exceptions(decoder, false, count, values));
	return flags & GZS_VECTOR_REPLACES ? apply_exceptions(decoder, true, count, values) : GZS_OK;
}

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
	memset(&decoder, 0, offsetof(struct decoder, list));
	decoder.avx2 = work->avx2;
	decoder.in = *in;
	decoder.form.width = width;
	decoder.scale.divisor = 1;
	uint8_t *to = values;
	for (; count >= GZS_VECTOR_VALUES; count -= GZS_VECTOR_VALUES, to += GZS_VECTOR_VALUES * width) {
		GZS_TRY(decode_vector(&decoder, GZS_VECTOR_VALUES, to));
		decoder.last_value = gzs_word_get(to, width, GZS_VECTOR_VALUES - 1);
	}
	if (count) {
		GZS_TRY(decode_vector(&decoder, count, &decoder.last_vector));
		memcpy(to, &decoder.last_vector, count * width);
	}
	*in = decoder.in;
	if (work->trace)
		trace_features(decoder.used, work->trace);
	return GZS_OK;
}
