#include "cpu/offsets_avx2.h"

#include "cpu/vector.h"

#if GZS_HAVE_AVX2

/* What eight offsets may touch: 32 bytes, and the same again from 4 bytes on. */
#define REACH 36

struct tables {
	uint32_t lower[GZS_MAX_BINS];
	uint32_t bits[GZS_MAX_BINS];
	bool shared; /* `bits` holds the lower bound too, above 6 bits, so one gather fetches both */
};

static void fill_tables(struct tables *tables, const struct gzs_bins *bins)
{
	tables->shared = true;
	for (unsigned i = 0; i < bins->count; i++) {
		tables->lower[i] = (uint32_t)bins->lower[i];
		tables->bits[i] = tables->lower[i] << 6 | bins->bits[i];
		tables->shared &= (int32_t)tables->bits[i] >> 6 == (int32_t)tables->lower[i];
	}
}

GZS_AVX2 GZS_INLINE __m256i look_up(const struct tables *tables, bool shared, const uint8_t *symbols, __m256i *bits)
{
	__m256i symbol = gzs_vector_load_bytes(symbols);
	__m256i entry = gzs_vector_gather(tables->bits, symbol);
	*bits = _mm256_and_si256(entry, _mm256_set1_epi32(63));
	return shared ? _mm256_srai_epi32(entry, 6) : gzs_vector_gather(tables->lower, symbol);
}

GZS_AVX2 size_t gzs_offsets_put_avx2(struct gzs_bit_sink *sink, const struct gzs_bins *bins, unsigned most_bits,
				     const uint8_t *symbols, const uint32_t *words, size_t count)
{
	struct tables tables;
	fill_tables(&tables, bins);
	struct gzs_bit_sink to = *sink;
	__m256i low_half = _mm256_set1_epi64x(UINT32_MAX);
	size_t end = count / 8 * 8;
	for (size_t i = 0; i < end; i += 8) {
		__m256i bits;
		__m256i offsets = _mm256_sub_epi32(gzs_vector_load(words + i),
						   look_up(&tables, tables.shared, symbols + i, &bits));
		/* Neighbours are joined in twos, and in fours if they fit, so the serial part runs less often. */
		__m256i first_bits = _mm256_and_si256(bits, low_half);
		__m256i joined = _mm256_or_si256(_mm256_and_si256(offsets, low_half),
						 _mm256_sllv_epi64(_mm256_srli_epi64(offsets, 32), first_bits));
		bits = _mm256_add_epi64(first_bits, _mm256_srli_epi64(bits, 32));
		__m256i four_bits = _mm256_add_epi64(bits, _mm256_srli_si256(bits, 8));
		uint64_t values[4];
		uint64_t lengths[4];
		if (4 * most_bits <= GZS_BITS_AT_ONCE ||
		    !_mm256_movemask_epi8(_mm256_cmpgt_epi32(four_bits, _mm256_set1_epi32(GZS_BITS_AT_ONCE)))) {
			gzs_vector_store(
				values, _mm256_or_si256(joined, _mm256_sllv_epi64(_mm256_srli_si256(joined, 8), bits)));
			gzs_vector_store(lengths, four_bits);
			gzs_sink_put(&to, values[0], (unsigned)lengths[0]);
			gzs_sink_put(&to, values[2], (unsigned)lengths[2]);
			continue;
		}
		gzs_vector_store(values, joined);
		gzs_vector_store(lengths, bits);
		for (int pair = 0; pair < 4; pair++)
			gzs_sink_put_wide(&to, values[pair], (unsigned)lengths[pair]);
	}
	*sink = to;
	return end;
}

/* Decodes vectors from word `i` while their bits start at or before byte `last`. */
GZS_AVX2 GZS_INLINE size_t take(const struct tables *tables, bool shared, const uint8_t *data, size_t last,
				uint64_t *position, const uint8_t *symbols, uint32_t *words, size_t i, size_t end)
{
	uint64_t at = *position;
	for (; i < end && at / 8 <= last; i += 8) {
		__m256i bits;
		__m256i lower = look_up(tables, shared, symbols + i, &bits);
		__m256i ends = gzs_vector_running_sum(bits);
		__m256i starts = _mm256_add_epi32(_mm256_sub_epi32(ends, bits), _mm256_set1_epi32((int)(at % 8)));
		/* All eight start within one vector of input, so permutations stand in for a gather. */
		__m256i index = _mm256_srli_epi32(starts, 5);
		__m256i shift = _mm256_and_si256(starts, _mm256_set1_epi32(31));
		__m256i low = _mm256_permutevar8x32_epi32(gzs_vector_load(data + at / 8), index);
		__m256i high = _mm256_permutevar8x32_epi32(gzs_vector_load(data + at / 8 + 4), index);
		__m256i window =
			_mm256_or_si256(_mm256_srlv_epi32(low, shift),
					_mm256_sllv_epi32(high, _mm256_sub_epi32(_mm256_set1_epi32(32), shift)));
		__m256i offsets = _mm256_andnot_si256(_mm256_sllv_epi32(_mm256_set1_epi32(-1), bits), window);
		gzs_vector_store(words + i, _mm256_add_epi32(lower, offsets));
		at += (uint32_t)_mm256_extract_epi32(ends, 7);
	}
	*position = at;
	return i;
}

GZS_AVX2 size_t gzs_offsets_take_avx2(struct gzs_bit_source *source, const struct gzs_bins *bins, unsigned most_bits,
				      const uint8_t *symbols, uint32_t *words, size_t count)
{
	struct tables tables;
	fill_tables(&tables, bins);
	size_t end = count / 8 * 8;
	if (!most_bits) {
		for (size_t i = 0; i < end; i += 8)
			gzs_vector_store(words + i,
					 gzs_vector_gather(tables.lower, gzs_vector_load_bytes(symbols + i)));
		return end;
	}
	size_t done = 0;
	if (source->size >= REACH && tables.shared)
		done = take(&tables, true, source->data, source->size - REACH, &source->position, symbols, words, 0,
			    end);
	else if (source->size >= REACH)
		done = take(&tables, false, source->data, source->size - REACH, &source->position, symbols, words, 0,
			    end);
	if (done == end)
		return end;
	/* The last bytes may serve any number of words, and are read from a padded copy. */
	uint8_t padded[2 * REACH] = {0};
	size_t passed = (size_t)(source->position / 8);
	uint64_t position = source->position % 8;
	memcpy(padded, source->data + passed, source->size - passed);
	done = take(&tables, tables.shared, padded, REACH, &position, symbols, words, done, end);
	source->position = 8 * (uint64_t)passed + position;
	return done;
}

#endif
