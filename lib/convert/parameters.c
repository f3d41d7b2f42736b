/* The keys of gz-conv -p. */
#include "convert/convert.h"
#include "convert/csv_text.h"

/* The place of `word` among `words` from 1, or 0. */
static unsigned choose(const char *word, const char *const *words)
{
	for (unsigned i = 0; words[i]; i++)
		if (!strcmp(word, words[i]))
			return i + 1;
	return 0;
}

#define CHOOSE(word, ...) choose(word, (const char *const[]){__VA_ARGS__, NULL})

static bool set_integer(struct gzs_setting *setting, const char *text, int64_t least)
{
	setting->given = true;
	return gzs_csv_integer(gzs_span_of(text), &setting->value) && setting->value >= least;
}

static bool set_start(struct gzs_parameters *parameters, const char *text)
{
	struct gzs_time_bound bound;
	parameters->start_is_date = !set_integer(&parameters->start, text, INT64_MIN);
	if (!parameters->start_is_date)
		return true;
	if (!gzs_time_bound_parse(text, &bound) || bound.kind != GZS_BOUND_DATE || bound.at.nanos)
		return false;
	parameters->start.value = bound.at.seconds;
	return true;
}

unsigned gzs_parameters_next_chunk(const char **list)
{
	size_t bytes = strcspn(*list, ", ");
	int64_t size;
	bool valid = gzs_csv_integer((struct gzs_span){(const uint8_t *)*list, bytes}, &size);
	*list += bytes + ((*list)[bytes] != 0);
	return valid && size > 0 && size <= UINT16_MAX ? (unsigned)size : 0;
}

static bool are_chunk_sizes(const char *list)
{
	do {
		if (!gzs_parameters_next_chunk(&list))
			return false;
	} while (*list);
	return true;
}

static const char *unless(bool good, const char *message)
{
	return good ? NULL : message;
}

static const char *set_choice(struct gzs_parameters *parameters, const char *key, const char *value)
{
	if (!strcmp(key, "unit")) {
		parameters->unit = gzs_time_unit_parse(value);
		return unless(parameters->unit, "-p unit= takes s, ms, us or ns");
	}
	if (!strcmp(key, "width")) {
		unsigned place = CHOOSE(value + (*value == 'f'), "16", "32", "64");
		parameters->width = 8U << place;
		return unless(place, "-p width= takes 64, 32 or 16");
	}
	if (!strcmp(key, "writer")) {
		parameters->writer = (enum gzs_writer_style)CHOOSE(value, "rust", "java", "v2", "v3");
		return unless(parameters->writer, "-p writer= takes rust or java for Pixie, v2 or v3 for Prometheus");
	}
	if (!strcmp(key, "shape")) {
		parameters->shape = (enum gzs_table_shape)CHOOSE(value, "wide", "long");
		return unless(parameters->shape, "-p shape= takes wide or long");
	}
	if (!strcmp(key, "time")) {
		parameters->time = (enum gzs_time_style)CHOOSE(value, "iso", "epoch");
		return unless(parameters->time, "-p time= takes iso or epoch");
	}
	if (!strcmp(key, "codec")) {
		parameters->codec = (enum gzs_pixie_codec)CHOOSE(value, "15", "16", "auto");
		return unless(parameters->codec, "-p codec= takes 15, 16 or auto");
	}
	if (!strcmp(key, "digits")) {
		parameters->shortest = !strcmp(value, "shortest");
		return unless(CHOOSE(value, "double", "shortest"), "-p digits= takes double or shortest");
	}
	return "the keys of -p are bits, chunks, codec, columns, count, digits, measurement, missing, name, series, "
	       "shape, start, "
	       "step, step-word, time, unit, width and writer";
}

const char *gzs_parameters_set(struct gzs_parameters *parameters, const char *assignment)
{
	char key[16] = "";
	const char *value = strchr(assignment, '=');
	if (!value || !value[1])
		return "-p takes KEY=VALUE";
	memcpy(key, assignment, GZS_MIN((size_t)(value - assignment), sizeof key - 1));
	value++;
	if (!strcmp(key, "count"))
		return unless(set_integer(&parameters->count, value, 0), "-p count= takes a number of points");
	if (!strcmp(key, "bits"))
		return unless(set_integer(&parameters->bits, value, 0), "-p bits= takes a length in bits");
	if (!strcmp(key, "step"))
		return unless(set_integer(&parameters->step, value, 1), "-p step= takes a whole number above 0");
	if (!strcmp(key, "start"))
		return unless(set_start(parameters, value), "-p start= takes a whole number or an ISO date");
	if (!strcmp(key, "missing")) {
		parameters->has_missing = true;
		return unless(gzs_csv_double(gzs_span_of(value), &parameters->missing), "-p missing= takes a number");
	}
	if (!strcmp(key, "chunks")) {
		parameters->chunks = value;
		return unless(are_chunk_sizes(value), "-p chunks= takes numbers from 1 to 65535, parted by commas");
	}
	const char **texts[] = {&parameters->columns, &parameters->series, &parameters->name, &parameters->step_word,
				&parameters->measurement};
	unsigned place = CHOOSE(key, "columns", "series", "name", "step-word", "measurement");
	if (!place)
		return set_choice(parameters, key, value);
	*texts[place - 1] = value;
	return NULL;
}
