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
	gzs_restorer_restart(restorer);
}

void gzs_restorer_restart(struct gzs_restorer *restorer)
{
	const struct gzs_form form = restorer->form;
	const bool has_kernels = restorer->kernels->add_up, is_scaled = restorer->scale.divisor != 1;
	restorer->sum.carry = (struct gzs_carry){is_scaled ? 0 : restorer->scale.start, 0};
	restorer->sum.base = 0;
	restorer->lane = gzs_form_lane(form);
	restorer->is_short = form.width == 2 && form.kind == GZS_FORM_PLAIN && !is_scaled;
	restorer->is_direct =
		has_kernels && !is_scaled && (form.kind >= GZS_FORM_DECIMAL || gzs_form_is_identity(form));
	restorer->narrow_bits = restorer->lane == 4 ? 32 : GZS_TERMS_MAX_NARROW_BITS;
	if (!has_kernels || form.kind == GZS_FORM_LONG_DECIMAL)
		restorer->narrow_bits = -1;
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
	const bool are_values = gzs_form_is_identity(*form);
	const unsigned width = restorer->lane;
	struct gzs_terms *other = terms == &restorer->spare ? &restorer->residuals : &restorer->spare;
	void *integers = are_values ? values : &other->lanes;
	sum_up(restorer, terms, width, count, integers);
	if (is_scaled)
		gzs_divisor_multiply(kernels, restorer->scale, integers, width, count);
	if (!are_values)
		gzs_form_join(kernels, *form, other, count, values);
}

void gzs_restore_terms(struct gzs_restorer *restorer, struct gzs_terms *terms, size_t count, void *values)
{
	struct gzs_sum *sum = &restorer->sum;
	const uint64_t base = sum->base, last = sum->carry.last;
	if (restorer->order == 2) {
		sum->carry.last = sum->carry.step;
		sum_up(restorer, terms, restorer->lane, count, &restorer->spare.lanes);
		*sum = (struct gzs_sum){.runs = true, .carry.last = last, .lane = restorer->lane};
		terms = &restorer->spare;
	}
	finish(restorer, terms, count, values);
	sum->base = base;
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
	bool zigzag = restorer->sum.zigzag;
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
	else if (restorer->sum.zigzag)
		unzigzag(restorer->kernels, tops, lane, patches->numbers.count);
	restorer->kernels->patch(&patches->marks, tops, patch_lane, residuals->bits, numbers, lane);
	if (residuals->bits && restorer->sum.zigzag)
		unzigzag(restorer->kernels, numbers, lane, residuals->count);
}

void gzs_restore_unpack(struct gzs_restorer *restorer, const struct gzs_packed *residuals,
			const struct gzs_stored_list *patches)
{
	if (restorer->kernels->patch && patches && !patches->positions)
		unpack_dense(restorer, residuals, patches, restorer->sum.lane);
	else
		unpack_sparse(restorer, residuals, patches, restorer->sum.lane);
}
