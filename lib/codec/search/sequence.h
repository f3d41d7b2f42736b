/* What the parts of the search share. */
#ifndef GZS_CODEC_SEARCH_SEQUENCE_H
#define GZS_CODEC_SEARCH_SEQUENCE_H

#include "base/step.h"

/* The ways to open a sequence, in the order in which they are considered. What none of them takes is entropy coded. */
enum gzs_move {
	GZS_MOVE_PARTS,
	GZS_MOVE_DOMINANT,
	GZS_MOVE_RUNS,
	GZS_MOVE_REPEATS,
	GZS_MOVE_SCALE,
	GZS_MOVE_QUANTUM,
	GZS_MOVE_DICTIONARY,
	GZS_MOVE_FLOATS,
	GZS_MOVE_SENTINEL,
	GZS_MOVE_ADAPT,
	GZS_MOVE_PREDICT,
	GZS_MOVE_COUNT
};

#define GZS_MOVE_BIT(name) (1U << GZS_MOVE_##name)
#define GZS_EVERY_MOVE ((1U << GZS_MOVE_COUNT) - 1)

/* What a level may spend. */
struct gzs_effort {
	unsigned moves;         /* those it considers */
	unsigned trial_moves;   /* those it tries by encoding, where an estimate would otherwise decide */
	unsigned sample_shift;  /* estimates look at one value in 2^this */
	unsigned near_pairs;    /* of taps in linear prediction */
	unsigned seasons;       /* multiples of the period that get taps */
	unsigned longest_lag;   /* of a period */
	unsigned anchor_shift;  /* repeats are first sought at one place in 2^this */
	unsigned context_kinds; /* how many ways to choose a table are compared */
	bool thorough;          /* a smaller column is preferred even where it decodes more slowly */
	int lower_level;        /* a level that is tried as well, or 0 */
	size_t segment_count;   /* the most values under one recipe */
};

struct gzs_search {
	struct gzs_work *work;
	struct gzs_buffer *out; /* fails on lack of memory, after which nothing written matters */
	const struct gzs_effort *effort;
	unsigned value_width; /* in the column, before any step */
	uint64_t work_done;   /* the counts of the steps written, as the format limits them */
	bool in_doubt;        /* a move that was asked to judge sets it last, if its estimate is not to be trusted */
	bool patient;         /* as in gzs_column_options */
	bool is_settled;      /* the recipe has won a contest on a sample, and needs no other effort to beat */
	bool is_sound;        /* a long signal, whose bins are chosen for speed as those of the quick levels are */
	bool has_no_echo;     /* or none worth looking for */
	const struct gzs_siblings *siblings; /* or NULL */
	size_t segment_count;                /* the values under the present recipe */
	size_t segment_end;                  /* the row after them */
};

/* Words of 4 or 8 bytes that need a recipe. */
struct gzs_sequence {
	const void *words;
	size_t count;
	unsigned width;
	bool floats;
	unsigned moves; /* those still open */
	unsigned depth;
	unsigned differences; /* how often these words have been differenced */
	size_t period;        /* of their changes, once sought; 1 for none */
};

/*
 * A move writes a whole column and is true, or writes nothing. Variant 0 asks it to judge whether it pays; the others
 * name its forms, and are refused only if they cannot pay.
 */
typedef bool gzs_move_write(struct gzs_search *search, const struct gzs_sequence *sequence, unsigned variant);

gzs_move_write gzs_move_parts, gzs_move_dominant, gzs_move_runs, gzs_move_repeats, gzs_move_scale, gzs_move_dictionary,
	gzs_move_floats, gzs_move_sentinel, gzs_move_predict, gzs_move_quantum, gzs_move_adapt;

/* Writes the sequence by the best of its open moves. */
void gzs_search_sequence(struct gzs_search *search, const struct gzs_sequence *sequence);
/* Writes the sequence by bins or varints. */
void gzs_search_leaf(struct gzs_search *search, const struct gzs_sequence *sequence);

/* Writes a column's residuals through the mix step, if it has siblings. Otherwise false. */
bool gzs_search_siblings(struct gzs_search *search, const struct gzs_sequence *sequence);

/* Writes residuals through the echo step, if that pays. Otherwise false. */
bool gzs_search_echo(struct gzs_search *search, const struct gzs_sequence *sequence);

/* Other words one step below `parent`, with its moves. */
struct gzs_sequence gzs_sequence_below(struct gzs_search *search, const struct gzs_sequence *parent, const void *words,
				       size_t count);
/* Writes lengths, distances or corrections one step below `parent`. */
void gzs_search_counts(struct gzs_search *search, const struct gzs_sequence *parent, const uint32_t *counts,
		       size_t count);

/* Scratch memory until the move ends, or NULL with the output failed. */
void *gzs_search_take(struct gzs_search *search, size_t count, size_t size);

GZS_INLINE int64_t gzs_sequence_get(const struct gzs_sequence *sequence, size_t index)
{
	return sequence->width == 8 ? ((const int64_t *)sequence->words)[index]
				    : ((const int32_t *)sequence->words)[index];
}

GZS_INLINE const void *gzs_sequence_at(const struct gzs_sequence *sequence, size_t index)
{
	return (const uint8_t *)sequence->words + index * sequence->width;
}

#endif
