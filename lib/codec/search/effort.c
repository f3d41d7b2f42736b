#include "codec/search/effort.h"

/* The adaptive filter decodes several times as slowly as the other steps. */
#define QUICK (GZS_EVERY_MOVE & ~GZS_MOVE_BIT(ADAPT))
#define BASIC \
	(QUICK & ~GZS_MOVE_BIT(PARTS) & ~GZS_MOVE_BIT(REPEATS) & ~GZS_MOVE_BIT(DICTIONARY) & ~GZS_MOVE_BIT(QUANTUM))
#define SOME_TRIALS (GZS_MOVE_BIT(DICTIONARY) | GZS_MOVE_BIT(PREDICT))
#define MORE_TRIALS (GZS_EVERY_MOVE & ~GZS_MOVE_BIT(PARTS))
#define SHORT (GZS_STEP_MAX_COUNT / 2)

const struct gzs_effort gzs_effort_patient = {GZS_EVERY_MOVE, 0, 4, 8, 3, 4096, 3, 3, true, 5, SHORT};

const struct gzs_effort *gzs_effort_of(int level)
{
	static const struct gzs_effort efforts[] = {
		/* moves, trials, sample, near pairs, seasons, lag, anchors, contexts, thorough, lower, segment */
		{BASIC, 0, 7, 0, 0, 0, 0, 1, false, 0, SHORT},
		{BASIC | GZS_MOVE_BIT(DICTIONARY), 0, 6, 0, 0, 32, 0, 1, false, 0, SHORT},
		{QUICK, 0, 6, 2, 1, 400, 4, 2, false, 0, SHORT},
		{QUICK, 0, 5, 4, 2, 1500, 3, 2, false, 0, SHORT},
		{GZS_EVERY_MOVE, 0, 3, 8, 3, 4096, 2, 4, true, 5, SHORT},
		{GZS_EVERY_MOVE, SOME_TRIALS, 2, 8, 4, 4096, 0, 6, true, 6, GZS_STEP_MAX_COUNT},
		{GZS_EVERY_MOVE, MORE_TRIALS, 2, 16, 4, 10100, 0, 8, true, 6, GZS_STEP_MAX_COUNT},
		{GZS_EVERY_MOVE, GZS_EVERY_MOVE, 0, 16, 7, 10100, 0, 10, true, 8, GZS_STEP_MAX_COUNT},
	};
	return &efforts[GZS_MIN(GZS_MAX(level, 2), GZS_LEVEL_MAX) - 2];
}
