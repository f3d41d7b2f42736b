/* The reports of gz-stat(1) on streams. */
#ifndef GZS_INSPECT_DESCRIBE_H
#define GZS_INSPECT_DESCRIBE_H

#include "inspect/plot.h"
#include "query/job.h"
#include "query/print.h"

enum gzs_describe_kind { GZS_DESCRIBE_SUMMARY, GZS_DESCRIBE_BLOCKS, GZS_DESCRIBE_MAP };

struct gzs_describe_options {
	enum gzs_describe_kind kind;
	enum gzs_medium medium; /* the terminal or JSON */
	bool statistics;
};

/* Where the input is damaged, this reports on what came before the damage, and then fails. */
enum gzs_status gzs_describe(struct gzs_job *job, const struct gzs_describe_options *options);

struct gzs_draw_options {
	const char *columns; /* names or numbers between commas; NULL for the first few that hold values */
	bool svg;
	bool braille;
	bool colour; /* by the escape sequences of a terminal */
	enum gzs_plot_scale scale;
	size_t width; /* in characters */
};

enum gzs_status gzs_draw(struct gzs_job *job, const struct gzs_draw_options *options);

#endif
