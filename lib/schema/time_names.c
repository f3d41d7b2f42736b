#include "schema/time_names.h"

#include "text/words.h"

/* These say how a time is written, and not which time it is. */
#define FILLERS "utc gmt local lst lt cet cest est pst of day hh mm ss yyyy dd h m s ms us ns iso "
#define CLOCK_WORDS \
	"time hhmm hhmmss hrmn clock uhrzeit zeit tijd hora heure ora czas godzina tid aika 時刻 時間 时间 시간 "
#define HOUR_WORDS "hour hr hh stunde uur hora heure ora godzina timme 時 时 "
#define PERIOD_WORDS "interval period slot start begin beginning from von anfang beginn intervall zeitraum periode "

static struct gzs_span text_of(const char *name)
{
	return gzs_span_of(name ? name : "");
}

static bool has_word(struct gzs_span text, struct gzs_span word)
{
	for (struct gzs_span own; gzs_words_next(&text, &own);)
		if (gzs_span_equal(own, word))
			return true;
	return false;
}

/* Whether the name has a word of `wanted`, and no others but those of `allowed` or of the name `like`. */
static bool says_only(const char *name, const char *wanted, const char *allowed, const char *like)
{
	bool found = false;
	for (struct gzs_span text = text_of(name), word; gzs_words_next(&text, &word);) {
		if (gzs_word_is_in(word, wanted))
			found = true;
		else if (!gzs_word_is_in(word, allowed) && !has_word(text_of(like), word))
			return false;
	}
	return found;
}

bool gzs_name_is_time(const char *name)
{
	return gzs_words_have(text_of(name), GZS_TIME_WORDS) && !gzs_words_have(text_of(name), "id code zone ");
}

bool gzs_name_is_only_time(const char *name)
{
	return says_only(name, GZS_TIME_WORDS, FILLERS, NULL);
}

bool gzs_name_is_other_time(const char *name)
{
	return gzs_words_have(text_of(name),
			      "duration elapsed length lap pace moving total uptime runtime delay wait sleep "
			      "sunrise sunset moonrise moonset rise set dawn dusk noon daylight max min peak "
			      "high low dauer sonnenaufgang sonnenuntergang duur ");
}

enum gzs_clock_name gzs_name_of_clock(const char *name, const char *date_name)
{
	if (says_only(name, CLOCK_WORDS HOUR_WORDS, FILLERS PERIOD_WORDS "ending ", date_name))
		return GZS_CLOCK_SAID;
	return says_only(name, PERIOD_WORDS, FILLERS, date_name) ? GZS_CLOCK_PERIOD : GZS_CLOCK_UNSAID;
}

bool gzs_name_is_part(const char *name, enum gzs_time_role role)
{
	static const char *const words[] = {
		[GZS_ROLE_YEAR] = "year yr yy yyyy jahr jaar année annee año ano anno rok år 年 ",
		[GZS_ROLE_MONTH] = "month mon mo mth mm monat maand mois mes mese månad 月 ",
		[GZS_ROLE_DAY] = "day dy dd da tag dag jour dia día giorno 日 ",
		[GZS_ROLE_YEAR_DAY] = "doy yday jday dayofyear julian ",
		[GZS_ROLE_HOUR] = (HOUR_WORDS "he "),
		[GZS_ROLE_MINUTE] = "minute min mn mi mm minuut minuto 分 ",
		[GZS_ROLE_SECOND] = "second sec ss sekunde seconde segundo 秒 ",
	};
	if (role == GZS_ROLE_YEAR_DAY && says_only(name, "day ", "of year ", NULL) &&
	    gzs_words_have(text_of(name), "year "))
		return true;
	const char *allowed = role == GZS_ROLE_HOUR       ? "utc gmt local lst of day ending beginning "
			      : role == GZS_ROLE_YEAR_DAY ? "day date "
							  : "utc gmt local lst obs ";
	return says_only(name, words[role], allowed, NULL);
}

bool gzs_name_is_meridiem(const char *name)
{
	return gzs_words_have(text_of(name), "am pm ampm meridiem ") && !strpbrk(name, "0123456789");
}

enum gzs_time_unit gzs_name_time_unit(const char *name)
{
	static const char *const words[] = {"", "s sec secs seconds ", "ms millis milliseconds ",
					    "us \xc2\xb5s micros microseconds ", "ns nanos nanoseconds "};
	for (enum gzs_time_unit unit = GZS_UNIT_S; unit <= GZS_UNIT_NS; unit++)
		if (gzs_words_have(text_of(name), words[unit]))
			return unit;
	return GZS_UNIT_UNKNOWN;
}
