/*
 * The table of kernels: the hot loops that are written by hand in vector operations (see simd/). A member is NULL where
 * a set has no such kernel, and the caller then runs its portable C, which defines the result.
 *
 * Most kernels do whole vectors only. Those that return a size_t without saying what it is return how many items that
 * came to, and the caller does the rest.
 */
#ifndef GZS_CPU_KERNELS_H
#define GZS_CPU_KERNELS_H

#include "base/bytes.h"

/* These are defined in base/bitstream.h, and in the headers of this folder whose names end in _model.h. */
struct gzs_adaptive;
struct gzs_ans;
struct gzs_bins;
struct gzs_bit_sink;
struct gzs_bit_source;
struct gzs_contexts;
struct gzs_follower;
struct gzs_form;
union gzs_lanes;
struct gzs_lattice;
struct gzs_linear;
struct gzs_long_batch;
struct gzs_marks;
struct gzs_padded_rows;
struct gzs_places;
struct gzs_prediction;
struct gzs_short_form;
struct gzs_stencil_batch;
struct gzs_stencil_set;
struct gzs_sum;
struct gzs_terms;
struct gzs_tile;
struct gzs_time_fields;
struct gzs_time_lanes;

enum gzs_instruction_set { GZS_SET_PORTABLE, GZS_SET_128, GZS_SET_AVX2, GZS_SET_AVX512 };

struct gzs_kernels {
	enum gzs_instruction_set set; /* picks among the builds of a GZS_KERNEL loop */
	const char *name;             /* as GZS_CPU spells it */

	/* XXH3_64bits. */
	uint64_t (*hash)(const void *data, size_t bytes);

	/* The bins step (bins_model.h). The rANS kernels are for 8 to 64 lanes. */

	/* Writes words backwards from `words`, and returns their start. */
	uint8_t *(*ans_encode)(struct gzs_ans *ans, const uint8_t *symbols, const uint8_t *cells, size_t steps,
			       uint8_t *words);
	/* Decodes steps while their words start at or before `last`, and returns how many. */
	size_t (*ans_decode)(struct gzs_ans *ans, const uint8_t **words, const uint8_t *last, uint8_t *symbols,
			     size_t steps);
	/* Each of these two does all the work, or does nothing and is false. */
	bool (*transpose_bytes)(const uint8_t *from, size_t rows, size_t columns, uint8_t *to);
	bool (*lanes_cells)(const struct gzs_contexts *contexts, const uint8_t *symbols, size_t steps, unsigned lanes,
			    uint8_t *cells);
	/* keys[i] = of_cell[cells[i]] * stride + symbols[i] */
	size_t (*context_keys)(const uint8_t *of_cell, const uint8_t *cells, const uint8_t *symbols, size_t count,
			       size_t stride, uint16_t *keys);
	size_t (*offsets_put)(struct gzs_bit_sink *sink, const struct gzs_bins *bins, const uint8_t *symbols,
			      const uint32_t *words, size_t count);
	size_t (*offsets_take)(struct gzs_bit_source *source, const struct gzs_bins *bins, const uint8_t *symbols,
			       uint32_t *words, size_t count, struct gzs_follower *follower);
	size_t (*long_offsets_take)(struct gzs_bit_source *source, const struct gzs_bins *bins, const uint8_t *symbols,
				    uint64_t *words, size_t count, struct gzs_follower *follower);

	/* Linear prediction (linear_model.h). Both count the words of one lane. */

	/* One lane's residuals, from its words and their memories. */
	size_t (*linear_subtract)(const struct gzs_linear *model, const int16_t *memories, const uint32_t *words,
				  size_t count, uint32_t *residuals);
	/*
	 * Residuals to words in all lanes at once. `ring` is zeros for 8 more than `ring_steps`, a power of two at
	 * least 8 above the model's reach.
	 */
	size_t (*linear_add)(const struct gzs_linear *model, uint32_t *words, size_t lane_count, uint32_t *ring,
			     size_t ring_steps);

	/*
	 * One tile of the adaptive filter (adaptive_model.h), whose lanes lie `stride` words apart: from words to
	 * residuals or, to `restore`, back. `from` and `to` may be the same.
	 */
	void (*adaptive_tile)(const struct gzs_adaptive *filter, struct gzs_lattice *lattice, const uint32_t *from,
			      uint32_t *to, size_t stride, bool restore);

	/* Words to words. */

	/* n / power as floats of `width` bytes. */
	size_t (*divide)(unsigned width, unsigned n_width, const void *n, void *words, size_t count, double power);
	/* base + factor * n. */
	size_t (*scale_up)(const int32_t *n, uint64_t *words, size_t count, uint64_t base, int32_t factor);
	/* entries[rank]. It stops before a rank that is out of range. The ranks may lie in the end of `words`. */
	size_t (*look_up)(unsigned width, const void *entries, size_t entry_count, const uint32_t *ranks, void *words,
			  size_t count);
	/* Adds to each word all those before it, and `before`. */
	size_t (*running_sum)(unsigned width, void *words, size_t count, uint64_t before);
	/* Sets a bit for each word that is not others[i * others_stride], where the stride is 0 or 1. */
	size_t (*differences)(unsigned width, const void *words, const void *others, size_t others_stride, size_t count,
			      uint64_t *mask);

	/* The pack codec (pack_model.h). Each does all that the portable function of its name in codec/pack does. */

	/* For any `bits` but 63. */
	void (*unpack)(const uint8_t *from, size_t count, unsigned bits, unsigned lane, union gzs_lanes *numbers);
	/* For a dense list. It passes over a full vector, which need not be set if it has no `bits`. */
	void (*patch)(const struct gzs_places *marks, const union gzs_lanes *patches, unsigned patch_lane,
		      unsigned bits, union gzs_lanes *numbers, unsigned lane);
	void (*places_above)(const uint8_t *bytes, size_t count, unsigned limit, struct gzs_places *marks);
	size_t (*count_above)(const uint8_t *lengths, unsigned limit);
	uint64_t (*least_difference)(const void *integers, unsigned lane, unsigned order, size_t count);
	unsigned (*subtract)(struct gzs_prediction prediction, const void *integers, unsigned lane, size_t count,
			     union gzs_lanes *numbers, uint8_t *lengths);
	/* To integers of 2, 4 or 8 bytes. */
	void (*add_up)(struct gzs_sum *sum, struct gzs_terms *terms, unsigned width, size_t count, void *integers);
	void (*form_round)(struct gzs_form form, bool loosely, const void *values, size_t count, void *integers,
			   struct gzs_places *misses);
	/* Adds up the integers of a decimal form and makes floats of them. */
	void (*add_up_decimals)(struct gzs_sum *sum, struct gzs_terms *terms, const struct gzs_form *form, size_t count,
				void *values);

	/* Records (records_model.h). */

	/* For fields that fill GZS_TILE_GROUP_BYTES or more. Returns the first row that it left to the caller. */
	size_t (*transpose_tile)(const struct gzs_tile *tile);
	/*
	 * Compares `count` pieces, a multiple of 8, with the bytes `lag` after each. Returns the sum of costs[d], where
	 * d is the distance between two bytes modulo 256, up to GZS_DISTANCE_MAX. A cost is below 32.
	 */
	uint32_t (*period_distance)(const uint8_t *const *pieces, size_t count, size_t lag, const uint8_t *costs);

	/* Splitting text (parse_model.h). A set has all three or none. */

	void (*marks_init)(struct gzs_marks *marks);
	/*
	 * Returns the number of lines. It stops at the first mark after an odd number of quotes, so none that it gives
	 * can be inside a quoted field. For a `separator` of ' ', fields end at the first space or tab of a run. Up to
	 * 63 bytes past the text are read.
	 */
	size_t (*marks_find)(struct gzs_marks *marks, const uint8_t *text, size_t bytes, uint8_t separator,
			     uint8_t line);
	/* bounds[column * stride + row] = offset + ends[row * period + column]. It reads up to 7 more of `ends`. */
	size_t (*marks_spread)(const uint16_t *ends, size_t period, size_t rows, size_t columns, uint32_t offset,
			       uint32_t *bounds, size_t stride);

	/* Reading numbers (parse_model.h). 40 bytes before a field and 8 from its start may be read. */

	/*
	 * Reads fields of up to 8 bytes as integers times 10^scale, which is below 8. Lists the rows that it leaves,
	 * whose values are unspecified, and returns how many. The list has room for 4 more than `count`.
	 */
	size_t (*parse_short)(const struct gzs_short_form *form, const uint8_t *text, const uint32_t *starts,
			      const uint32_t *lengths, size_t count, int64_t *values, uint32_t *left);
	/* Sets the batch's last three arrays. */
	void (*parse_long)(uint8_t mark, const uint8_t *text, struct gzs_long_batch *batch);

	/*
	 * The doubles nearest to digits[i] / 10^places[i], if they print as that: with their shortest digits, or at a
	 * `precision` of up to 17. Any may be left as GZS_DOUBLE_LEFT. It rounds the count up to whole vectors.
	 */
	void (*doubles_join)(unsigned precision, const uint64_t *digits, const uint8_t *places, size_t count,
			     uint64_t *values);
	/*
	 * Fills a long batch (stencil_model.h) with 17 digits of each double: its shortest and zeros, or all rounded.
	 * Those that it leaves get the key 0. Returns an index before which it left none.
	 */
	size_t (*doubles_split)(bool shortest, const uint64_t *values, struct gzs_stencil_batch *batch);

	/*
	 * Fills a long batch from signed integers, times 10^exponent. Unless `least` is 0, they count the numbers that
	 * have as many digits as that power of ten, decade after decade. Returns the greatest decade, but at most
	 * UINT16_MAX.
	 */
	unsigned (*integers_split)(unsigned width, const void *values, uint64_t least, int exponent,
				   struct gzs_stencil_batch *batch);

	/* Printing numbers (stencil_model.h). A set has both or neither. */

	/* Turns the parts into digits, and finishes the keys. */
	void (*stencil_spell)(struct gzs_stencil_batch *batch);
	/*
	 * Writes the numbers from `first` on, `stride` bytes apart, and up to GZS_STENCIL_BYTES for each. Returns the
	 * count, or the first without a stencil.
	 */
	size_t (*stencil_print)(const struct gzs_stencil_set *set, const struct gzs_stencil_batch *batch, size_t first,
				uint8_t *out, size_t stride);

	/* Joining cells (join_model.h). A set has both or neither. */

	/* Returns the end of the text. It needs GZS_JOIN_PART_BYTES of room for each part of each row. */
	uint8_t *(*join_padded)(const struct gzs_padded_rows *padded, size_t first, size_t count, uint8_t *to);
	/*
	 * Each cell is the next of `items` if its choice is below `shapes`, and else words + 32 * choice. It reads and
	 * writes up to 8 more pointers.
	 */
	void (*point_at_chosen)(const uint32_t *choices, size_t rows, uint32_t shapes, uintptr_t words,
				const uint8_t *const *items, const uint8_t **cells);

	/*
	 * Times (time_model.h). A set has both or neither. Both start at index `at`, and return the first that they
	 * leave to the caller. The last one they always leave.
	 */
	size_t (*time_parse)(const struct gzs_time_lanes *lanes, const struct gzs_time_fields *fields, size_t at,
			     int64_t *values, uint32_t *forms);
	size_t (*time_print)(const struct gzs_time_lanes *lanes, const int64_t *values, const uint32_t *forms,
			     size_t at, size_t count, uint8_t *cells, size_t stride);
};

#endif
