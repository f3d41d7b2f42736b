/* What the steps of a column share: their numbers, and the way a step reads the columns nested in it. */
#ifndef GZS_BASE_STEP_H
#define GZS_BASE_STEP_H

#include "base/cursor.h"
#include "base/follower.h"
#include "base/work.h"

/* Stored in streams. */
enum gzs_step {
	GZS_STEP_STORE = 0,
	GZS_STEP_RAMP = 1,
	GZS_STEP_VARINTS = 2,
	GZS_STEP_BINS = 3,
	GZS_STEP_SPLIT = 4,
	GZS_STEP_SCALE = 5,
	GZS_STEP_DECIMAL = 6,
	GZS_STEP_WIDEN = 7,
	GZS_STEP_ORDER = 8,
	GZS_STEP_DICTIONARY = 9,
	GZS_STEP_PATCH = 10,
	GZS_STEP_MERGE = 11,
	GZS_STEP_RUNS = 12,
	GZS_STEP_REPEATS = 13,
	GZS_STEP_DELTA = 14,
	GZS_STEP_LINEAR = 15,
	GZS_STEP_PACK = 16,
	GZS_STEP_GORILLA_XOR = 17,
	GZS_STEP_GORILLA_DOD = 18,
	GZS_STEP_GORILLA_XOR_RLE = 19,
	GZS_STEP_GORILLA_DOD_RLE = 20,
	GZS_STEP_GORILLA32 = 21,
	GZS_STEP_TRIPACK = 22,
	GZS_STEP_ROUNDED = 23,
	GZS_STEP_ADAPTIVE = 24,
	GZS_STEP_AFFINE = 25,
	GZS_STEP_MIX = 26,
	GZS_STEP_ECHO = 27
};

/* Steps that need scratch memory for each value take no more values than this; longer columns are split. */
#define GZS_STEP_MAX_COUNT ((size_t)1 << 19)
#define GZS_RECIPE_MAX_DEPTH 32
/* The counts of all steps of a column add up to at most this many times its own, which keeps decoding linear. */
#define GZS_RECIPE_MAX_WORK 64

struct gzs_siblings;

struct gzs_recipe_reader {
	struct gzs_work *work;
	struct gzs_cursor *in;
	unsigned depth;
	uint64_t work_left;
	const struct gzs_siblings *siblings; /* for the mix step; NULL unless the column keeps residuals */
	/* Who follows the present step's words, or NULL. A step need not tell it anything: the rest is told at the end.
	 */
	struct gzs_follower *follower;
	struct gzs_follower *nested_follower; /* set by gzs_read_followed, for one call of `read` */
	/* Decodes the next nested column. One of no values takes no bytes. */
	enum gzs_status (*read)(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count);
};

/* Decodes a step whose number has been read. `count` is at least 1, and scratch memory is released by the caller. */
typedef enum gzs_status gzs_step_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count);

/* Decodes the next nested column, and has the follower work on all of it. */
enum gzs_status gzs_read_followed(struct gzs_recipe_reader *reader, struct gzs_follower *follower, unsigned width,
				  void *words, size_t count);

/* Decodes the next nested column into scratch memory. */
enum gzs_status gzs_read_scratch(struct gzs_recipe_reader *reader, unsigned width, size_t count, void **words);
enum gzs_status gzs_read_counts(struct gzs_recipe_reader *reader, size_t count, const uint32_t **counts);

/* A step that turns each word of one nested column into one word of its own. */
struct gzs_map {
	/* `from` and `to` are the same array or lie apart. */
	void (*apply)(const struct gzs_map *map, const struct gzs_kernels *kernels, const void *from, void *to,
		      size_t count);
	unsigned from_width;
	unsigned to_width;
	uint64_t base;     /* scale and affine */
	uint64_t factor;   /* scale and affine */
	unsigned exponent; /* decimal, rounded and affine */
};

/* Decodes the nested column and maps it to `words`. */
enum gzs_status gzs_read_mapped(struct gzs_recipe_reader *reader, const struct gzs_map *map, void *words, size_t count);

#endif
