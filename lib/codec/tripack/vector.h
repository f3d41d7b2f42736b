/* One Tripack vector and its bytes. All arithmetic wraps at 64 bits. */
#ifndef GZS_CODEC_TRIPACK_VECTOR_H
#define GZS_CODEC_TRIPACK_VECTOR_H

#include "codec/tripack/flit.h"

#define GZS_TRIPACK_VALUES 64
#define GZS_TRIPACK_ENTRIES 16
#define GZS_TRIPACK_DELTA_CODES 8
#define GZS_TRIPACK_INDEX_CODES 4
/* Flags, scale and dictionary; for each value an index, a delta, a patch and a big integer; room for one more store. */
#define GZS_TRIPACK_MAX_BYTES \
	(2 + (GZS_TRIPACK_ENTRIES + 2) * GZS_FLIT_MAX_BYTES + GZS_TRIPACK_VALUES * (1 + 8 + 10 + 9))

struct gzs_tripack_vector {
	size_t count;
	bool running;                      /* each sum is added to the one before */
	int64_t terms[GZS_TRIPACK_VALUES]; /* the sums to code */
	uint64_t big_places;               /* bit i: the value is big[i], whatever the sum */
	const uint64_t *big;
};

/* Whatever these cannot express becomes a patch, so every recipe is right for every vector. */
struct gzs_tripack_recipe {
	unsigned delta_code;
	unsigned index_code;
	uint64_t scale;
	int64_t entries[GZS_TRIPACK_ENTRIES]; /* ascending */
};

/* The bits of a delta or an index: 0, 1, 2, 4 ... 64. */
GZS_INLINE unsigned gzs_tripack_bits(unsigned code)
{
	return (1U << code) / 2;
}

/* Returns the bytes written, of GZS_TRIPACK_MAX_BYTES. */
size_t gzs_tripack_vector_write(const struct gzs_tripack_vector *vector, const struct gzs_tripack_recipe *recipe,
				uint8_t *to);

/* `last` is the last sum of the vector before, or 0, and is updated. */
enum gzs_status gzs_tripack_vector_read(struct gzs_cursor *in, uint64_t *last, uint64_t *values, size_t count);

/* Replaces the `*best_bytes` bytes at `best` if it finds a shorter form of the vector. */
void gzs_tripack_search(const struct gzs_tripack_vector *vector, uint8_t *best, size_t *best_bytes);

#endif
