#include "text/words.h"

static bool is_in_word(unsigned byte)
{
	return gzs_is_letter(byte) || byte >= 0x80;
}

bool gzs_words_next(struct gzs_span *text, struct gzs_span *word)
{
	while (text->bytes && !is_in_word(*text->at))
		*text = gzs_span_after(*text, 1);
	size_t bytes = text->bytes > 0;
	while (bytes < text->bytes && is_in_word(text->at[bytes]) &&
	       !(text->at[bytes] - (unsigned)'A' < 26 && text->at[bytes - 1] - (unsigned)'a' < 26))
		bytes++;
	*word = (struct gzs_span){text->at, bytes};
	if (bytes)
		*text = gzs_span_after(*text, bytes);
	return bytes;
}

bool gzs_word_is_in(struct gzs_span word, const char *list)
{
	if (!word.bytes || *word.at <= ' ')
		return false;
	for (const char *at = list; (at = strchr(at, (int)gzs_to_lower(*word.at))); at++) {
		size_t same = 1;
		if (at != list && at[-1] != ' ')
			continue;
		while (same < word.bytes && at[same] != ' ' && (uint8_t)at[same] == gzs_to_lower(word.at[same]))
			same++;
		if (same == word.bytes && at[same] == ' ')
			return true;
	}
	return false;
}

bool gzs_words_have(struct gzs_span text, const char *list)
{
	for (struct gzs_span word; gzs_words_next(&text, &word);)
		if (gzs_word_is_in(word, list))
			return true;
	return false;
}

bool gzs_words_say_total(struct gzs_span label)
{
	static const char totals[] =
		"total totals subtotal sum summary average averages avg mean median min max minimum maximum count std "
		"stdev stddev overall summe gesamt gesamtsumme insgesamt mittel mittelwert durchschnitt totaal som "
		"gemiddelde totale somme moyenne suma promedio soma razem totalt summa yhteensä Итого Всего 合計 合计 "
		"総計 总计 計 平均 합계 ";
	return label.bytes <= 40 && gzs_words_have(label, totals);
}

bool gzs_words_are_total(struct gzs_span label)
{
	size_t totals = 0;
	for (struct gzs_span word; gzs_words_next(&label, &word);) {
		if (gzs_word_is_in(word, "total totals summe gesamt gesamtsumme insgesamt totaal totale Итого 合計 "
					 "合计 総計 总计 합계 "))
			totals++;
		else if (!gzs_word_is_in(word, "grand général general "))
			return false;
	}
	return totals;
}
