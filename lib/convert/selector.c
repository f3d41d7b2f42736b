#include "convert/selector.h"

#include <stdlib.h>

static const struct gzs_span metric_label = {(const uint8_t *)"__name__", 8};

static bool is_name_byte(unsigned byte, bool first, bool metric)
{
	return gzs_is_letter(byte) || byte == '_' || (metric && byte == ':') || (!first && gzs_is_digit(byte));
}

static size_t name_bytes(struct gzs_span text, bool metric)
{
	size_t at = 0;
	while (at < text.bytes && is_name_byte(text.at[at], !at, metric))
		at++;
	return at;
}

static bool is_plain_name(struct gzs_span name, bool metric)
{
	return name.bytes && name_bytes(name, metric) == name.bytes;
}

/* Each take_ function moves `text` past what it names, or returns false. */
static bool take_byte(struct gzs_span *text, uint8_t byte)
{
	if (!text->bytes || *text->at != byte)
		return false;
	*text = gzs_span_after(*text, 1);
	return true;
}

static bool take_name(struct gzs_span *text, bool metric, struct gzs_span *name)
{
	*name = (struct gzs_span){text->at, name_bytes(*text, metric)};
	*text = gzs_span_after(*text, name->bytes);
	return name->bytes > 0;
}

/* `inside` keeps its escapes. */
static bool take_quoted(struct gzs_span *text, struct gzs_span *inside)
{
	size_t at = 0;
	if (!take_byte(text, '"'))
		return false;
	for (; at < text->bytes && text->at[at] != '"' && text->at[at] != '\n'; at++)
		at += text->at[at] == '\\' && at + 1 < text->bytes && text->at[at + 1] != '\n';
	*inside = (struct gzs_span){text->at, at};
	*text = gzs_span_after(*text, at);
	return take_byte(text, '"');
}

/* name="value", "name"="value", or a lone "name", which is the metric. */
static bool take_label(struct gzs_span *text, struct gzs_label *label)
{
	bool quoted = !take_name(text, false, &label->name);
	if (quoted && (!take_quoted(text, &label->name) || !label->name.bytes))
		return false;
	if (take_byte(text, '='))
		return take_quoted(text, &label->value);
	*label = (struct gzs_label){metric_label, label->name};
	return quoted;
}

/* Returns the selector's length, or 0. If there are `labels`, each is appended to them. */
static size_t parse(struct gzs_span text, struct gzs_buffer *labels)
{
	struct gzs_span rest = text;
	struct gzs_label label = {.name = metric_label};
	if (take_name(&rest, true, &label.value) && labels)
		gzs_buffer_put(labels, &label, sizeof label);
	for (bool open = take_byte(&rest, '{'); open && !take_byte(&rest, '}');) {
		if (!take_label(&rest, &label) || !(take_byte(&rest, ',') || (rest.bytes && *rest.at == '}')))
			return 0;
		if (labels)
			gzs_buffer_put(labels, &label, sizeof label);
	}
	return text.bytes - rest.bytes;
}

size_t gzs_selector_bytes(struct gzs_span text)
{
	return parse(text, NULL);
}

void gzs_selector_put(struct gzs_buffer *out, struct gzs_span selector)
{
	bool comma = selector.bytes > 2 && !memcmp(selector.at + selector.bytes - 2, ",}", 2);
	gzs_buffer_put(out, selector.at, selector.bytes - (comma ? 2 : 0));
	gzs_buffer_put(out, "}", comma);
}

static int compare_labels(const void *first, const void *second)
{
	struct gzs_span a = ((const struct gzs_label *)first)->name;
	struct gzs_span b = ((const struct gzs_label *)second)->name;
	return a.bytes == b.bytes ? memcmp(a.at, b.at, a.bytes) : (a.bytes > b.bytes) - (a.bytes < b.bytes);
}

/* Prometheus keeps the backslash of an escape that it does not know, so \t and \\t are the same text. */
static void put_key_part(struct gzs_buffer *key, struct gzs_span text)
{
	for (size_t i = 0; i < text.bytes; i++) {
		gzs_buffer_put_byte(key, text.at[i]);
		if (text.at[i] == '\\') {
			bool known = text.at[i + 1] == '\\' || text.at[i + 1] == '"' || text.at[i + 1] == 'n';
			gzs_buffer_put_byte(key, known ? text.at[++i] : '\\');
		}
	}
	gzs_buffer_put_byte(key, '\n');
}

enum gzs_status gzs_selector_key(struct gzs_span selector, struct gzs_buffer *key)
{
	struct gzs_buffer list = {0};
	parse(selector, &list);
	struct gzs_label *labels = (struct gzs_label *)(void *)list.data;
	size_t count = list.size / sizeof *labels;
	if (count)
		qsort(labels, count, sizeof *labels, compare_labels);
	gzs_buffer_clear(key);
	for (size_t i = 0; i < count; i++) {
		if (labels[i].value.bytes) {
			put_key_part(key, labels[i].name);
			put_key_part(key, labels[i].value);
		}
	}
	key->failed |= list.failed;
	gzs_buffer_free(&list);
	return gzs_buffer_status(key);
}

static void put_quoted(struct gzs_buffer *out, struct gzs_span text)
{
	gzs_buffer_put_byte(out, '"');
	for (size_t i = 0; i < text.bytes; i++) {
		gzs_buffer_put(out, "\\", text.at[i] == '\\' || text.at[i] == '"' || text.at[i] == '\n');
		gzs_buffer_put_byte(out, text.at[i] == '\n' ? 'n' : text.at[i]);
	}
	gzs_buffer_put_byte(out, '"');
}

/* Starts a label at the end of a selector, whose closing brace the caller puts back. */
static void open_label(struct gzs_buffer *out)
{
	bool has_braces = out->size > 1 && out->data[out->size - 1] == '}';
	out->size -= has_braces;
	if (!has_braces || out->data[out->size - 1] != '{')
		gzs_buffer_put_byte(out, has_braces ? ',' : '{');
}

static void close_label(struct gzs_buffer *out, struct gzs_span value)
{
	put_quoted(out, value);
	gzs_buffer_put_byte(out, '}');
}

void gzs_selector_from_labels(struct gzs_buffer *out, const struct gzs_label *labels, size_t count)
{
	size_t metric = 0;
	while (metric < count && !(gzs_span_equal(labels[metric].name, metric_label) && labels[metric].value.bytes))
		metric++;
	if (metric < count && is_plain_name(labels[metric].value, true)) {
		gzs_buffer_put(out, labels[metric].value.at, labels[metric].value.bytes);
	} else if (metric < count) {
		open_label(out);
		close_label(out, labels[metric].value);
	}
	for (size_t i = 0; i < count; i++) {
		if (i == metric)
			continue;
		open_label(out);
		if (is_plain_name(labels[i].name, false))
			gzs_buffer_put(out, labels[i].name.at, labels[i].name.bytes);
		else
			put_quoted(out, labels[i].name);
		gzs_buffer_put_byte(out, '=');
		close_label(out, labels[i].value);
	}
}

/* Prometheus keeps labels that begin with two underscores for itself. */
void gzs_selector_put_name(struct gzs_buffer *out, const char *name, bool metric)
{
	gzs_buffer_put(out, "x", !metric && !strncmp(name, "__", 2));
	gzs_buffer_put(out, "_", !*name || gzs_is_digit((uint8_t)*name));
	for (const uint8_t *at = (const uint8_t *)name; *at; at++)
		if (at == (const uint8_t *)name || *at >> 6 != 2)
			gzs_buffer_put_byte(out, is_name_byte(*at, false, metric) ? *at : '_');
}

void gzs_selector_add_label(struct gzs_buffer *out, const char *name, struct gzs_span value)
{
	open_label(out);
	gzs_selector_put_name(out, name, false);
	gzs_buffer_put_byte(out, '=');
	close_label(out, value);
}

bool gzs_selector_put_metric(struct gzs_buffer *out, const char *name)
{
	struct gzs_span text = {(const uint8_t *)name, strlen(name)};
	bool changed = !is_plain_name(text, true);
	gzs_selector_put_name(out, name, true);
	if (changed)
		gzs_selector_add_label(out, "name", text);
	return changed;
}
