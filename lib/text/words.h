/* What the words in a name or a label say. A list of words is in lower case, with a space after each. */
#ifndef GZS_TEXT_WORDS_H
#define GZS_TEXT_WORDS_H

#include "text/ascii.h"

/* Words for a time, a date or a time of day. */
#define GZS_TIME_WORDS                                                                                               \
	"time date datetime timestamp stamp epoch unix ts datum zeit uhrzeit zeitstempel zeitpunkt tijd fecha hora " \
	"heure horodatage czas tid aika 日時 日付 時刻 時間 日期 时间 시간 일시 "

/*
 * Takes the next word off the text. Words are runs of letters, and a capital after a small letter starts another:
 * "eventTime_ms" has three. False if there is none.
 */
bool gzs_words_next(struct gzs_span *text, struct gzs_span *word);

/* Whether all of `word` is in the list, in any case. */
bool gzs_word_is_in(struct gzs_span word, const char *list);
/* Whether any word of the text is in the list. */
bool gzs_words_have(struct gzs_span text, const char *list);

/* Whether a label is that of a summary below a table: "Total", "Grand total", "Average:", "Summe" and the like. */
bool gzs_words_say_total(struct gzs_span label);

/* The same for a label that says nothing else, and cannot be the name of a statistic as "max" can. */
bool gzs_words_are_total(struct gzs_span label);

#endif
