/* Reading the offsets of words in their bins, as codec/coder/offsets.c defines them. */
#ifndef GZS_CPU_AVX512_OFFSETS_H
#define GZS_CPU_AVX512_OFFSETS_H

#include "base/bitstream.h"
#include "base/follower.h"
#include "cpu/avx512/table.h"
#include "cpu/bins_model.h"

/* The way from a symbol to its word is long, so the offsets of a batch of words are first located, and then read. */
#define OFFSET_BATCH 256
/* How far the loads for a batch may go past its first byte. */
#define OFFSET_REACH (8 * OFFSET_BATCH + 8)

/* Eight offsets of so many bits lie within eight bytes. */
#define NARROW_BITS 7

struct offset_tables {
	_Alignas(64) uint32_t lower[2][GZS_MAX_BINS]; /* the low 32 bits, and the high ones */
	uint8_t bits[GZS_MAX_BINS];
};

struct offset_batch {
	vec bits[OFFSET_BATCH / 64];
	vec starts[OFFSET_BATCH / 64]; /* in bits, from the first of their eight; only for words of 4 bytes */
	vec eights[OFFSET_BATCH / 64]; /* where each eight starts, in bits from the first byte of the batch */
	bool narrow;                   /* no offset has more than NARROW_BITS */
};

/* Returns the position after `count` offsets, a multiple of 64. */
V_INLINE size_t locate_offsets(size_t entries, const struct offset_tables *tables, const uint8_t *symbols, size_t count,
			       size_t position, struct offset_batch *batch)
{
	vec before = v_all64(position), all_bits = V_ZERO;
	for (size_t i = 0; i < count / 64; i++) {
		const vec bits = batch->bits[i] = v_find8(tables->bits, entries, v_load(symbols + 64 * i));
		batch->starts[i] = _mm512_mullo_epi64(bits, v_all64(UINT64_MAX / 0xff << 8));
		const vec lengths = _mm512_sad_epu8(bits, V_ZERO), ends = v_running64(lengths);
		v_spill(&batch->eights[i], _mm512_add_epi64(_mm512_sub_epi64(ends, lengths), before));
		all_bits |= bits;
		before = _mm512_add_epi64(before, v_last64(ends));
	}
	batch->narrow = !_mm512_cmpgt_epu8_mask(all_bits, v_all8(NARROW_BITS));
	return (size_t)before[0];
}

V_INLINE size_t first_byte(const struct offset_batch *batch, size_t i, size_t eight)
{
	return (size_t)gzs_word_get(&batch->eights[i], 8, eight) / 8;
}

/* Sixteen number `part` of 64 bytes, in lanes of 32 bits. */
V_INLINE vec widen_part(vec bytes, size_t part)
{
	return _mm512_maskz_permutexvar_epi8(UINT64_MAX / 15, _mm512_add_epi32(V_COUNTING32, v_all32(16 * part)),
					     bytes);
}

/* 64 offsets of a narrow batch, as bytes. */
V_INLINE vec narrow_offsets(const struct offset_batch *batch, size_t i, const uint8_t *data)
{
	const vec lowest = _mm512_broadcast_i32x4(_mm_set_epi64x(0x0808080808080808, 0));
	const size_t first = first_byte(batch, i, 0);
	const vec bytes = _mm512_sub_epi64(_mm512_srli_epi64(batch->eights[i], 3), v_all64(first));
	const vec places = _mm512_add_epi8(_mm512_shuffle_epi8(bytes, lowest), v_all64(0x0706050403020100));
	const vec shifts = _mm512_add_epi8(batch->starts[i], _mm512_shuffle_epi8(batch->eights[i], lowest) & v_all8(7));
	return _mm512_multishift_epi64_epi8(shifts, _mm512_permutexvar_epi8(places, v_load(data + first))) &
	       _mm512_shuffle_epi8(v_all64(0x7f3f1f0f07030100), batch->bits[i]);
}

/* Sixteen number `part` of 64 offsets. Each lies within two neighbouring words of the data. */
V_INLINE vec wide_offsets(const struct offset_batch *batch, size_t i, size_t part, const uint8_t *data)
{
	const vec sixteens = _mm512_unpacklo_epi64(batch->eights[i], batch->eights[i]);
	const vec eights = _mm512_sub_epi64(batch->eights[i], sixteens & v_all64(~UINT64_C(7)));
	const vec own_eight = _mm512_add_epi32(_mm512_srli_epi32(V_COUNTING32 & v_all32(8), 2), v_all32(4 * part));
	const vec starts =
		_mm512_add_epi32(widen_part(batch->starts[i], part), _mm512_permutexvar_epi32(own_eight, eights));
	const vec places = _mm512_srli_epi32(starts, 5);
	data += first_byte(batch, i, 2 * part);
	return _mm512_shrdv_epi32(_mm512_permutexvar_epi32(places, v_load(data)),
				  _mm512_permutexvar_epi32(places, v_load(data + 4)), starts) &
	       ~_mm512_sllv_epi32(~V_ZERO, widen_part(batch->bits[i], part));
}

V_INLINE void take_batch(size_t entries, bool narrow, const uint32_t *lowers, const struct offset_batch *batch,
			 const uint8_t *data, const uint8_t *symbols, uint32_t *restrict words, size_t count)
{
	for (size_t i = 0; i < count / 64; i++) {
		const vec bytes = narrow ? narrow_offsets(batch, i, data) : V_ZERO;
		V_UNROLL(4)
		for (size_t part = 0; part < 4; part++, symbols += 16, words += 16) {
			const vec offsets = narrow ? widen_part(bytes, part) : wide_offsets(batch, i, part, data);
			__builtin_prefetch((const void *)((uintptr_t)words + 1024), 1);
			v_store(words, _mm512_add_epi32(v_find32(lowers, entries, v_load_u8_as32(symbols)), offsets));
		}
	}
}

/* One eight of 64 offsets, in lanes of 64 bits. */
V_INLINE vec long_offsets(const struct offset_batch *batch, size_t i, size_t eight, const uint8_t *data)
{
	const vec bits =
		_mm512_cvtepu8_epi64(_mm_loadl_epi64((const void *)((const uint8_t *)&batch->bits[i] + 8 * eight)));
	const vec phase = v_all64(gzs_word_get(&batch->eights[i], 8, eight)) & v_all64(7);
	const vec starts = _mm512_add_epi64(v_running64(bits), _mm512_sub_epi64(phase, bits));
	const vec places = _mm512_srli_epi64(starts, 6);
	data += first_byte(batch, i, eight);
	return _mm512_shrdv_epi64(_mm512_permutexvar_epi64(places, v_load(data)),
				  _mm512_permutexvar_epi64(places, v_load(data + 8)), starts) &
	       ~_mm512_sllv_epi64(~V_ZERO, bits);
}

V_INLINE void take_long_batch(size_t entries, const struct offset_tables *tables, const struct offset_batch *batch,
			      const uint8_t *data, const uint8_t *symbols, uint64_t *restrict words, size_t count)
{
	for (size_t i = 0; i < count; i += 16) {
		vec lowers[2];
		v_find64(tables->lower[0], tables->lower[1], entries, v_load_u8_as32(symbols + i), lowers);
		V_UNROLL(2)
		for (size_t k = 0; k < 2; k++) {
			__builtin_prefetch((const void *)((uintptr_t)(words + i + 8 * k) + 1024), 1);
			v_store(words + i + 8 * k,
				_mm512_add_epi64(lowers[k], long_offsets(batch, i / 64, i % 64 / 8 + k, data)));
		}
	}
}

V_INLINE size_t take_offsets(size_t entries, unsigned width, const struct offset_tables *restrict tables,
			     struct gzs_bit_source *source, const uint8_t *symbols, void *words, size_t count,
			     struct gzs_follower *follower)
{
	/* The last bytes are read from a padded copy. */
	uint8_t padded[2 * OFFSET_REACH];
	const uint8_t *bytes = source->data;
	size_t done = 0, skipped = 0;
	for (size_t some;
	     (some = GZS_MIN(count - done, OFFSET_BATCH) / 64 * 64) != 0 && source->position / 8 <= source->size;) {
		const size_t first = (size_t)(source->position / 8), left = source->size - first;
		if (left < OFFSET_REACH && bytes != padded) {
			memset(padded + left, 0, OFFSET_REACH);
			bytes = memcpy(padded, source->data + first, left);
			skipped = first;
		}
		struct offset_batch batch;
		source->position = 8 * (uint64_t)first +
				   locate_offsets(entries, tables, symbols + done, some, source->position % 8, &batch);
		const uint8_t *data = bytes + (first - skipped);
		if (width == 8)
			take_long_batch(entries, tables, &batch, data, symbols + done, (uint64_t *)words + done, some);
		else if (batch.narrow)
			take_batch(entries, true, tables->lower[0], &batch, data, symbols + done,
				   (uint32_t *)words + done, some);
		else
			take_batch(entries, false, tables->lower[0], &batch, data, symbols + done,
				   (uint32_t *)words + done, some);
		done += some;
		if (done % GZS_TILE_WORDS == 0)
			gzs_follow(follower, done);
	}
	return done;
}

V_INLINE size_t take_any(unsigned width, struct gzs_bit_source *source, const struct gzs_bins *bins,
			 const uint8_t *symbols, void *words, size_t count, struct gzs_follower *follower)
{
	if (count < 64)
		return 0;
	struct offset_tables tables = {0};
	for (unsigned bin = 0; bin < bins->count; bin++) {
		tables.lower[0][bin] = (uint32_t)bins->lower[bin];
		tables.lower[1][bin] = (uint32_t)(bins->lower[bin] >> 32);
		tables.bits[bin] = bins->bits[bin];
	}
	return V_BY_ENTRIES(bins->count, take_offsets, width, &tables, source, symbols, words, count, follower);
}

V_KERNEL size_t offsets_take(struct gzs_bit_source *source, const struct gzs_bins *bins, const uint8_t *symbols,
			     uint32_t *words, size_t count, struct gzs_follower *follower)
{
	return take_any(4, source, bins, symbols, words, count, follower);
}

V_KERNEL size_t long_offsets_take(struct gzs_bit_source *source, const struct gzs_bins *bins, const uint8_t *symbols,
				  uint64_t *words, size_t count, struct gzs_follower *follower)
{
	return take_any(8, source, bins, symbols, words, count, follower);
}

#endif
