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

static void add_up(struct gzs_sum sum, const struct gzs_terms *terms, unsigned lane, size_t count, void *integers)
{
	for (size_t i = 0; i < count; i++) {
		sum.first = (sum.runs ? sum.first : 0) + sum.base + gzs_word_get(&terms->lanes, lane, i);
		gzs_word_set(integers, lane, i, sum.first);
	}
}

static void sum_up(const struct gzs_kernels *kernels, struct gzs_sum sum, struct gzs_terms *terms, unsigned lane,
		   size_t count, void *integers)
{
	if (kernels->add_up)
		kernels->add_up(&sum, terms, lane, count, integers);
	else
		add_up(sum, terms, lane, count, integers);
}

/* Returns the last integer of the last group. */
static uint64_t finish(struct gzs_restorer *restorer, struct gzs_sum sum, struct gzs_terms *terms, size_t count,
		       void *values)
{
	struct gzs_form form = restorer->form;
	if (restorer->kernels->add_up_decimals && form.kind >= GZS_FORM_DECIMAL && restorer->scale.divisor == 1)
		return restorer->kernels->add_up_decimals(&sum, terms, &restorer->form, count, values);
	unsigned lane = gzs_form_lane(form);
	struct gzs_terms *other = terms == &restorer->spare ? &restorer->residuals : &restorer->spare;
	void *integers = gzs_form_is_identity(form) ? values : &other->lanes;
	sum_up(restorer->kernels, sum, terms, lane, count, integers);
	uint64_t last = gzs_word_get(integers, lane, count - 1);
	if (restorer->scale.divisor != 1)
		gzs_divisor_multiply(restorer->kernels, restorer->scale, integers, lane, count);
	if (integers != values)
		gzs_form_join(restorer->kernels, form, other, count, values);
	return last;
}

/* From residuals whose zigzag is undone. */
static void restore_terms(struct gzs_restorer *restorer, size_t count, void *values)
{
	unsigned lane = gzs_form_lane(restorer->form), order = restorer->prediction.order;
	struct gzs_terms *terms = &restorer->residuals;
	struct gzs_sum sum = {order > 0, restorer->prediction.base, restorer->carry.last};
	count = gzs_whole_groups(count);
	if (order == 2) {
		sum_up(restorer->kernels, (struct gzs_sum){true, sum.base, restorer->carry.step}, terms, lane, count,
		       &restorer->spare.lanes);
		terms = &restorer->spare;
		sum.base = 0;
	}
	restorer->carry.step = gzs_word_get(&terms->lanes, lane, count - 1) +
			       (order ? sum.base : 0 - gzs_word_get(&terms->lanes, lane, count - 2));
	restorer->carry.last = finish(restorer, sum, terms, count, values);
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
			  const struct gzs_stored_list *patches)
{
	unsigned lane = gzs_form_lane(restorer->form);
	bool zigzag = restorer->prediction.zigzag;
	union gzs_lanes *numbers = &restorer->residuals.lanes;
	gzs_unpack(restorer->kernels, residuals, lane, numbers);
	if (patches)
		patch_each(restorer->kernels, lane, zigzag && !residuals->bits, patches, residuals->bits, numbers);
	if (zigzag && residuals->bits)
		unzigzag(restorer->kernels, numbers, lane, residuals->count);
}

static void unpack_dense(struct gzs_restorer *restorer, const struct gzs_packed *residuals,
			 const struct gzs_stored_list *patches)
{
	unsigned lane = gzs_form_lane(restorer->form),
		 patch_lane = residuals->bits ? gzs_lane_for(patches->numbers.bits) : lane;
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

void gzs_restore(struct gzs_restorer *restorer, const struct gzs_packed *residuals,
		 const struct gzs_stored_list *patches, void *values)
{
	patches = patches && patches->numbers.bits ? patches : NULL;
	if (restorer->kernels->patch && patches && !patches->positions)
		unpack_dense(restorer, residuals, patches);
	else
		unpack_sparse(restorer, residuals, patches);
	restore_terms(restorer, residuals->count, values);
}
