/*
 * Gorilla columns. Each says where it ends, and touches nothing outside `values` and the cursor's bytes.
 * The _rle forms follow each code for "no change" with the length of its run.
 */
#ifndef GZS_CODEC_GORILLA_GORILLA_H
#define GZS_CODEC_GORILLA_GORILLA_H

#include "base/cursor.h"
#include "base/type.h"
#include "base/work.h"

/* XOR with the previous value: meant for floats, right for any type. */
enum gzs_status gzs_gorilla_xor_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				       struct gzs_buffer *out);
enum gzs_status gzs_gorilla_xor_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				       size_t count);
enum gzs_status gzs_gorilla_xor_rle_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
					   struct gzs_buffer *out);
enum gzs_status gzs_gorilla_xor_rle_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
					   size_t count);

/* Delta-of-delta: meant for integers, right for any type. */
enum gzs_status gzs_gorilla_dod_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				       struct gzs_buffer *out);
enum gzs_status gzs_gorilla_dod_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				       size_t count);
enum gzs_status gzs_gorilla_dod_rle_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
					   struct gzs_buffer *out);
enum gzs_status gzs_gorilla_dod_rle_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
					   size_t count);

/* Netdata's coder. Any width but 4 is GZS_BAD_ARGUMENT to the encoder and GZS_CORRUPT to the decoder. */
enum gzs_status gzs_gorilla32_encode(struct gzs_work *work, enum gzs_type type, const void *values, size_t count,
				     struct gzs_buffer *out);
enum gzs_status gzs_gorilla32_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				     size_t count);

#endif
