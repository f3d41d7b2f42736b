/*
 * A column is an array of numbers coded as a tree of numbered steps. It says where it ends, but neither its count nor
 * its type: the caller stores those. Values are in the machine's byte order and aligned to their width. Nothing
 * outside `values` and the cursor's bytes is touched.
 */
#ifndef GZS_CODEC_COLUMN_COLUMN_H
#define GZS_CODEC_COLUMN_COLUMN_H

#include "base/cursor.h"
#include "base/type.h"
#include "base/work.h"
#include "cpu/cpu.h"

/* Appends a column to `out`. With GZS_CODEC_AUTO it is at most one byte larger than the values. */
enum gzs_status gzs_column_encode(struct gzs_work *work, int level, enum gzs_codec codec, enum gzs_type type,
				  const void *values, size_t count, struct gzs_buffer *out);

struct gzs_siblings;

struct gzs_column_options {
	int level;
	enum gzs_codec codec;
	/* The values come from an instrument's file, whose usual codecs are slow: the default level tries harder. */
	bool patient;
	const struct gzs_siblings *siblings; /* if the column keeps residuals; see codec/predict/mix.h */
};

/* As gzs_column_encode. */
enum gzs_status gzs_column_encode_with(struct gzs_work *work, const struct gzs_column_options *options,
				       enum gzs_type type, const void *values, size_t count, struct gzs_buffer *out);

/* Roughly the bits that gzs_column_encode would write, from a sample: for choosing between forms of one column. */
uint64_t gzs_column_estimate_bits(struct gzs_work *work, enum gzs_type type, const void *values, size_t count);

/* Reads one column of `count` words of `width` bytes, and leaves `in` after it. */
enum gzs_status gzs_column_decode(struct gzs_work *work, struct gzs_cursor *in, unsigned width, void *values,
				  size_t count);

/* As gzs_column_decode, for a column that keeps residuals, unless `siblings` is NULL. */
enum gzs_status gzs_column_decode_among(struct gzs_work *work, struct gzs_cursor *in,
					const struct gzs_siblings *siblings, unsigned width, void *values,
					size_t count);

/* A decoded column whose row i is values[ranks[i]]. Without ranks it is values[0] if count is 1, else values[i]. */
struct gzs_indexed {
	void *values;
	size_t count;
	uint32_t *ranks;
};

/* As gzs_column_decode, but a dictionary or a constant is not expanded. The result lives in the work's arena. */
enum gzs_status gzs_column_decode_indexed(struct gzs_work *work, struct gzs_cursor *in, unsigned width, size_t count,
					  struct gzs_indexed *column);

#endif
