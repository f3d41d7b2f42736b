/*
 * The timestamp code of the Gorilla paper: 0 for no change of step, else one 1 bit for each bucket up to the first
 * that holds the change, a 0 unless that is the last bucket, and a field. A field of n bits holds
 * -(2^(n-1) - 1) to 2^(n-1).
 */
#ifndef GZS_CODEC_GORILLA_DOD_H
#define GZS_CODEC_GORILLA_DOD_H

#include "codec/gorilla/bits.h"

#define GZS_DOD_MAX_BYTES 9 /* of one code */

enum gzs_dod_field {
	GZS_DOD_WRAPPED, /* the change modulo 2^n */
	GZS_DOD_SHIFTED, /* the change, less one if positive, plus 2^(n-1) */
	GZS_DOD_BIASED   /* the change plus 2^(n-1) - 1; in the last bucket just the change, unsigned */
};

struct gzs_dod_dialect {
	enum gzs_dod_field field;
	unsigned buckets;
	uint8_t field_bits[5];
};

/* The paper's buckets, and one more for any gap. */
GZS_INLINE struct gzs_dod_dialect gzs_dod_dialect_wide(void)
{
	return (struct gzs_dod_dialect){GZS_DOD_WRAPPED, 5, {7, 9, 12, 32, 64}};
}

/* What is added to a change to bring the bucket's lowest to 0. */
GZS_INLINE uint64_t gzs_dod_bias(const struct gzs_dod_dialect *dialect, unsigned bucket)
{
	if (dialect->field == GZS_DOD_BIASED && bucket + 1 == dialect->buckets)
		return 0;
	return gzs_low_mask(dialect->field_bits[bucket] - 1U);
}

GZS_INLINE bool gzs_dod_fits(const struct gzs_dod_dialect *dialect, unsigned bucket, uint64_t change)
{
	return change + gzs_dod_bias(dialect, bucket) <= gzs_low_mask(dialect->field_bits[bucket]);
}

/* Writes a change of step, in two's complement. False, with nothing written, if no bucket holds it. */
GZS_INLINE bool gzs_dod_put(struct gzs_bit_writer *out, const struct gzs_dod_dialect *dialect, uint64_t change)
{
	if (!change) {
		gzs_bits_put_short(out, 0, 1);
		return true;
	}
	for (unsigned bucket = 0; bucket < dialect->buckets; bucket++) {
		if (!gzs_dod_fits(dialect, bucket, change))
			continue;
		unsigned stop = bucket + 1 < dialect->buckets;
		gzs_bits_put_short(out, UINT64_MAX << stop, bucket + 1 + stop);
		if (dialect->field != GZS_DOD_WRAPPED)
			change += gzs_dod_bias(dialect, bucket) + (dialect->field == GZS_DOD_SHIFTED && change >> 63);
		gzs_bits_put(out, change, dialect->field_bits[bucket]);
		return true;
	}
	return false;
}

GZS_INLINE uint64_t gzs_dod_get(struct gzs_bit_reader *in, const struct gzs_dod_dialect *dialect)
{
	unsigned ones = GZS_MIN(64 - gzs_bit_length(~gzs_bits_peek(in)), dialect->buckets);
	in->at += ones + (ones < dialect->buckets);
	if (!ones)
		return 0;
	unsigned bits = dialect->field_bits[ones - 1];
	uint64_t bias = gzs_dod_bias(dialect, ones - 1);
	uint64_t field = gzs_bits_get(in, bits);
	if (dialect->field == GZS_DOD_WRAPPED)
		field = (field + bias) & gzs_low_mask(bits);
	return field - bias - (dialect->field == GZS_DOD_SHIFTED && field <= bias);
}

#endif
