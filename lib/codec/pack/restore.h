/* From a vector's residuals back to its values. The usual way there is inline, as vectors are short. */
#ifndef GZS_CODEC_PACK_RESTORE_H
#define GZS_CODEC_PACK_RESTORE_H

#include "codec/pack/divisor.h"
#include "codec/pack/form.h"
#include "codec/pack/unpack.h"
#include "cpu/kernels.h"

struct gzs_restorer {
	const struct gzs_kernels *kernels;
	struct gzs_form form;
	struct gzs_scale scale;
	unsigned order;
	struct gzs_sum sum; /* its carry and base last from vector to vector */
	/* What follows from the form and the scale. */
	unsigned lane;
	bool is_short;   /* the values are the low 2 bytes of the sums */
	bool is_direct;  /* one kernel makes the values from the terms */
	int narrow_bits; /* the most that terms can have for a kernel to take them in 4 bytes, or -1 */
	struct gzs_terms residuals;
	struct gzs_terms spare;
	struct gzs_terms patches; /* zeros between vectors */
};

/* Starts a column of values of `width` bytes. */
void gzs_restorer_init(struct gzs_restorer *restorer, const struct gzs_kernels *kernels, unsigned width);
/* To be called once the form and the scale have changed. */
void gzs_restorer_restart(struct gzs_restorer *restorer);

/* The parts of gzs_restore that are not inline: into restorer->residuals, and from any terms to the values. */
void gzs_restore_unpack(struct gzs_restorer *restorer, const struct gzs_packed *residuals,
			const struct gzs_stored_list *patches);
void gzs_restore_terms(struct gzs_restorer *restorer, struct gzs_terms *terms, size_t count, void *values);

/* Puts the high bits of the residuals that a list of positions patches into lanes that hold zeros. */
GZS_INLINE void gzs_restore_scatter(unsigned lane, const struct gzs_stored_list *patches, unsigned bits,
				    void *restrict lanes)
{
	const uint8_t *positions = patches->positions, *data = patches->numbers.data;
	const size_t patch_bits = patches->numbers.bits;
	const uint64_t mask = (UINT64_C(1) << patch_bits) - 1;
	for (size_t i = 0, count = patches->numbers.count, bit = 0; i < count; i++, bit += patch_bits) {
		const uint64_t patch = gzs_load_le64(data + bit / 8) >> bit % 8 & mask;
		gzs_word_set(lanes, lane, positions[i], gzs_word_get(lanes, lane, positions[i]) | patch << bits);
	}
}

/* Writes whole groups of values. `patches` may be NULL. After a full vector, the carry is that out of it. */
GZS_INLINE void gzs_restore(struct gzs_restorer *restorer, const struct gzs_packed *residuals,
			    const struct gzs_stored_list *patches, void *values)
{
	const unsigned bits = residuals->bits, all_bits = bits + (patches ? patches->numbers.bits : 0);
	const size_t count = gzs_whole_groups(residuals->count);
	const bool is_narrow = (int)all_bits <= restorer->narrow_bits;
	struct gzs_terms *terms = &restorer->patches;
	struct gzs_sum *sum = &restorer->sum;
	patches = all_bits > bits ? patches : NULL;
	sum->runs = restorer->order > 0;
	sum->lane = is_narrow ? 4 : restorer->lane;
	if (is_narrow && bits && bits <= GZS_TERMS_MAX_PACKED_BITS && (!patches || patches->positions)) {
		sum->source = patches ? GZS_TERMS_PATCHED : GZS_TERMS_PACKED;
		sum->packed = residuals->data;
		sum->bits = bits;
		if (restorer->is_short && restorer->order < 2 && bits <= GZS_TERMS_MAX_SHORT_BITS && all_bits <= 16) {
			sum->lane = 2;
			if (patches)
				gzs_restore_scatter(2, patches, bits, &terms->lanes);
			restorer->kernels->add_up(sum, terms, 2, count, values);
			return;
		}
		if (patches)
			gzs_restore_scatter(4, patches, bits, &terms->lanes);
	} else if (is_narrow && !all_bits) {
		sum->source = GZS_TERMS_NONE;
	} else {
		sum->source = GZS_TERMS_LANES;
		terms = &restorer->residuals;
		gzs_restore_unpack(restorer, residuals, patches);
	}
	if (!restorer->is_direct || restorer->order == 2)
		gzs_restore_terms(restorer, terms, count, values);
	else if (restorer->form.kind >= GZS_FORM_DECIMAL)
		restorer->kernels->add_up_decimals(sum, terms, &restorer->form, count, values);
	else
		restorer->kernels->add_up(sum, terms, restorer->form.width, count, values);
}

#endif
