#include "codec/pack/restore.h"

#include "cpu/cpu.h"

GZS_INLINE void unzigzag_loop(union gzs_lanes *numbers, unsigned lane, size_t count)
{
	count = gzs_whole_groups(count);
#pragma GCC unroll 4
	for (size_t i = 0; i < count * (lane == 4); i++)
		numbers->narrow[i] = numbers->narrow[i] >> 1 ^ (0 - (numbers->narrow[i] & 1));
#pragma GCC unroll 4
	for (size_t i = 0; i < count * (lane == 8); i++)
		numbers->wide[i] = gzs_unzigzag(numbers->wide[i]);
}
GZS_KERNEL_VOID(unzigzag, (union gzs_lanes * numbers, unsigned lane, size_t count), (numbers, lane, count))

void gzs_restorer_init(struct gzs_restorer *restorer, const struct gzs_kernels *kernels, unsigned width)
{
	memset(restorer, 0, offsetof(struct gzs_restorer, residuals.lanes));
	memset(restorer->spare.before, 0, sizeof restorer->spare.before);
	memset(restorer->patches.lanes.narrow, 0, sizeof restorer->patches.lanes.narrow);
	restorer->kernels = kernels;
	restorer->form.width = width;
	restorer->scale.divisor = 1;
}

static void add_up(struct gzs_sum *sum, struct gzs_terms *terms, unsigned width, size_t count, void *integers)
{
	const struct gzs_sum own = *sum;
	uint64_t last = own.carry.last, before = 0;
	for (size_t i = 0; i < count; i++) {
		before = last;
		last = (own.runs ? last : 0) + own.base + gzs_word_get(&terms->lanes, own.lane, i);
		gzs_word_set(integers, width, i, last);
	}
	sum->carry = (struct gzs_carry){last, last - before};
}

GZS_INLINE void sum_up(struct gzs_restorer *restorer, struct gzs_terms *terms, unsigned width, size_t count,
		       void *integers)
{
	(restorer->kernels->add_up ? restorer->kernels->add_up : add_up)(&restorer->sum, terms, width, count, integers);
}

GZS_INLINE void finish(struct gzs_restorer *restorer, struct gzs_terms *terms, size_t count, void *values)
{
	const struct gzs_kernels *kernels = restorer->kernels;
	const struct gzs_form *form = &restorer->form;
	const bool is_scaled = restorer->scale.divisor != 1;
	if (kernels->add_up_decimals && form->kind >= GZS_FORM_DECIMAL && !is_scaled) {
		kernels->add_up_decimals(&restorer->sum, terms, form, count, values);
		return;
	}
	const bool is_direct =
		gzs_form_is_identity(*form) || (form->kind == GZS_FORM_PLAIN && form->width == 2 && !is_scaled);
	const unsigned width = is_direct ? form->width : gzs_form_lane(*form);
	struct gzs_terms *other = terms == &restorer->spare ? &restorer->residuals : &restorer->spare;
	void *integers = is_direct ? values : &other->lanes;
	sum_up(restorer, terms, width, count, integers);
	if (is_scaled)
		gzs_divisor_multiply(kernels, restorer->scale, integers, width, count);
	if (!is_direct)
		gzs_form_join(kernels, *form, other, count, values);
}

/* The sum already says where the terms are. */
GZS_INLINE void restore_terms(struct gzs_restorer *restorer, struct gzs_terms *terms, size_t count, void *values)
{
	struct gzs_sum *sum = &restorer->sum;
	sum->runs = restorer->prediction.order > 0;
	sum->base = restorer->prediction.base;
	if (restorer->prediction.order == 2) {
		const unsigned lane = gzs_form_lane(restorer->form);
		const uint64_t last = sum->carry.last;
		sum->carry.last = sum->carry.step;
		sum_up(restorer, terms, lane, count, &restorer->spare.lanes);
		*sum = (struct gzs_sum){.runs = true, .carry.last = last, .lane = lane};
		terms = &restorer->spare;
	}
	finish(restorer, terms, count, values);
}

/* With `turned`, the lanes hold residuals whose zigzag is undone. */
GZS_INLINE void patch_lanes(unsigned lane, bool turned, const struct gzs_stored_list *patches, unsigned bits,
			    union gzs_lanes *numbers)
{
	uint8_t room[GZS_VECTOR_VALUES];
	const uint8_t *positions = gzs_list_positions(patches, room), *data = patches->numbers.data;
	unsigned patch_bits = patches->numbers.bits;
	for (size_t i = 0, count = patches->numbers.count; i < count; i++) {
		uint64_t old = gzs_word_get(numbers, lane, positions[i]);
		old = turned ? gzs_zigzag((uint64_t)gzs_word_signed(old, lane)) : old;
		uint64_t residual = old | gzs_packed_number(data, patch_bits, i) << bits;
		gzs_word_set(numbers, lane, positions[i], turned ? gzs_unzigzag(residual) : residual);
	}
}

GZS_INLINE void patch_each_loop(unsigned lane, bool turned, const struct gzs_stored_list *patches, unsigned bits,
				union gzs_lanes *numbers)
{
	if (turned)
		GZS_BY_WIDTH(lane, patch_lanes, true, patches, bits, numbers);
	else
		GZS_BY_WIDTH(lane, patch_lanes, false, patches, bits, numbers);
}
GZS_KERNEL_VOID(patch_each,
		(unsigned lane, bool turned, const struct gzs_stored_list *patches, unsigned bits,
		 union gzs_lanes *numbers),
		(lane, turned, patches, bits, numbers))

/* Where residuals have no bits of their own, only the patches have a zigzag to undo. */
static void unpack_sparse(struct gzs_restorer *restorer, const struct gzs_packed *residuals,
			  const struct gzs_stored_list *patches, unsigned lane)
{
	bool zigzag = restorer->prediction.zigzag;
	union gzs_lanes *numbers = &restorer->residuals.lanes;
	gzs_unpack(restorer->kernels, residuals, lane, numbers);
	if (patches)
		patch_each(restorer->kernels, lane, zigzag && !residuals->bits, patches, residuals->bits, numbers);
	if (zigzag && residuals->bits)
		unzigzag(restorer->kernels, numbers, lane, residuals->count);
}

static void unpack_dense(struct gzs_restorer *restorer, const struct gzs_packed *residuals,
			 const struct gzs_stored_list *patches, unsigned lane)
{
	unsigned patch_lane = residuals->bits ? gzs_lane_for(patches->numbers.bits) : lane;
	union gzs_lanes *numbers = &restorer->residuals.lanes, *tops = &restorer->spare.lanes;
	gzs_unpack(restorer->kernels, &patches->numbers, patch_lane, tops);
	if (residuals->bits)
		gzs_unpack(restorer->kernels, residuals, lane, numbers);
	else if (restorer->prediction.zigzag)
		unzigzag(restorer->kernels, tops, lane, patches->numbers.count);
	restorer->kernels->patch(&patches->marks, tops, patch_lane, residuals->bits, numbers, lane);
	if (residuals->bits && restorer->prediction.zigzag)
		unzigzag(restorer->kernels, numbers, lane, residuals->count);
}

/* Puts the high bits of the residuals that a list of positions patches into lanes that hold zeros. */
GZS_INLINE void scatter_loop(const struct gzs_stored_list *patches, unsigned bits, uint32_t *restrict lanes)
{
	const uint8_t *positions = patches->positions, *data = patches->numbers.data;
	const size_t patch_bits = patches->numbers.bits;
	const uint64_t mask = gzs_low_mask(patches->numbers.bits);
	for (size_t i = 0, count = patches->numbers.count, bit = 0; i < count; i++, bit += patch_bits)
		lanes[positions[i]] |= (uint32_t)(gzs_load_le64(data + bit / 8) >> bit % 8 & mask) << bits;
}
GZS_KERNEL_VOID(scatter, (const struct gzs_stored_list *patches, unsigned bits, uint32_t *lanes),
		(patches, bits, lanes))

/* The kernels take narrow terms for any form but the long decimal, if their windows fit. */
static unsigned lane_of_terms(const struct gzs_restorer *restorer, unsigned bits)
{
	const bool fits = bits <= GZS_TERMS_MAX_NARROW_BITS && restorer->form.kind != GZS_FORM_LONG_DECIMAL;
	return restorer->kernels->add_up && fits ? 4 : gzs_form_lane(restorer->form);
}

void gzs_restore(struct gzs_restorer *restorer, const struct gzs_packed *residuals,
		 const struct gzs_stored_list *patches, void *values)
{
	const struct gzs_kernels *kernels = restorer->kernels;
	const unsigned bits = residuals->bits;
	patches = patches && patches->numbers.bits ? patches : NULL;
	struct gzs_terms *terms = &restorer->residuals;
	struct gzs_sum *sum = &restorer->sum;
	sum->source = GZS_TERMS_LANES;
	sum->lane = lane_of_terms(restorer, bits + (patches ? patches->numbers.bits : 0));
	const bool can_fuse = kernels->add_up && sum->lane == 4 && bits <= GZS_TERMS_MAX_PACKED_BITS;
	if (kernels->patch && patches && !patches->positions) {
		unpack_dense(restorer, residuals, patches, sum->lane);
	} else if (can_fuse && bits) {
		sum->source = patches ? GZS_TERMS_PATCHED : GZS_TERMS_PACKED;
		sum->packed = residuals->data;
		sum->bits = bits;
		sum->zigzag = restorer->prediction.zigzag;
		terms = &restorer->patches;
		if (patches)
			scatter(kernels, patches, bits, terms->lanes.narrow);
	} else if (can_fuse && !patches) {
		sum->source = GZS_TERMS_NONE;
	} else {
		unpack_sparse(restorer, residuals, patches, sum->lane);
	}
	restore_terms(restorer, terms, gzs_whole_groups(residuals->count), values);
}
