/* The name of a series in Prometheus: metric{label="value",...}, in the spelling of OpenMetrics. */
#ifndef GZS_CONVERT_SELECTOR_H
#define GZS_CONVERT_SELECTOR_H

#include "base/buffer.h"
#include "text/ascii.h"

struct gzs_label {
	struct gzs_span name, value;
};

/* The length of the selector that `text` starts with, or 0. */
size_t gzs_selector_bytes(struct gzs_span text);
/* Appends a valid selector as it is, but for a comma before its closing brace, which older readers refuse. */
void gzs_selector_put(struct gzs_buffer *out, struct gzs_span selector);
/*
 * Replaces `key` by bytes that are equal for two valid selectors exactly if they name one series: the order of labels,
 * their quoting and those with an empty value make no difference.
 */
enum gzs_status gzs_selector_key(struct gzs_span selector, struct gzs_buffer *key);

/* Fills an empty buffer with the selector of these labels. __name__ is the metric, and unusual names are quoted. */
void gzs_selector_from_labels(struct gzs_buffer *out, const struct gzs_label *labels, size_t count);

/* The rest composes a selector that every version of Prometheus takes, in a buffer that holds nothing else. */

/* Appends a name, with one _ for each character that it may not have. */
void gzs_selector_put_name(struct gzs_buffer *out, const char *name, bool metric);
/* Begins a selector. A name that cannot be a metric's is kept whole in the label "name", and then this returns true. */
bool gzs_selector_put_metric(struct gzs_buffer *out, const char *name);
void gzs_selector_add_label(struct gzs_buffer *out, const char *name, struct gzs_span value);

#endif
