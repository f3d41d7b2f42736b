/* A plot for the terminal. Each character is a cell of 2 by 4 dots, or the mark of the series that crosses it. */
#include "inspect/plot.h"
#include "query/print.h"

#include <stdlib.h>

#define USUAL_LINES 16
#define MIN_LINES 6
/* Several lines in a panel need more height to stay apart. */
#define MAX_LINES 24
#define MIN_SHARED_LINES 10

static const char marks[GZS_PLOT_MAX_SERIES + 1] = "*o+x#@=%&~$^";
/* Of a terminal: the six hues, and then their bright forms. */
static const uint8_t colours[GZS_PLOT_MAX_SERIES] = {34, 33, 32, 31, 35, 36, 94, 93, 92, 91, 95, 96};

struct canvas {
	struct gzs_axis across, up;
	double origin;
	int width, lines;
	int pen_x, pen_y;
	int series_count;
	uint8_t series; /* that the pen draws */
	bool braille;   /* for the frame and the dots */
	bool has_marks; /* in place of dots */
	bool has_colours;
	uint8_t owners[MAX_LINES][GZS_PLOT_MAX_WIDTH]; /* the series that a cell shows */
	uint8_t cells[MAX_LINES][GZS_PLOT_MAX_WIDTH];  /* bit 2 * row + column, from the top left */
};

static int dot_x(const struct canvas *canvas, double x)
{
	return (int)(gzs_axis_share(&canvas->across, x) * (2 * canvas->width - 1) + 0.5);
}

static int dot_y(const struct canvas *canvas, double y)
{
	return (int)((1 - gzs_axis_share(&canvas->up, y)) * (4 * canvas->lines - 1) + 0.5);
}

static int turn(const struct canvas *canvas, int series, int column)
{
	return (series + column) % canvas->series_count;
}

static void draw_to(void *context, struct gzs_plot_point to, bool joined)
{
	struct canvas *canvas = context;
	int x = dot_x(canvas, canvas->origin + to.x), y = dot_y(canvas, to.y);
	int back_x = joined ? canvas->pen_x - x : 0, back_y = joined ? canvas->pen_y - y : 0;
	int steps = GZS_MAX(GZS_MAX(abs(back_x), abs(back_y)), 1);
	for (int i = 0; i < steps; i++) {
		int at_x = (2 * (x * steps + back_x * i) + steps) / (2 * steps);
		int at_y = (2 * (y * steps + back_y * i) + steps) / (2 * steps);
		uint8_t *cell = &canvas->cells[at_y / 4][at_x / 2];
		/* Lines that run together take turns, column by column, so that none hides another. */
		uint8_t *owner = &canvas->owners[at_y / 4][at_x / 2];
		if (!*cell || turn(canvas, canvas->series, at_x / 2) < turn(canvas, *owner, at_x / 2))
			*owner = canvas->series;
		*cell |= (uint8_t)(1 << (at_y % 4 * 2 + at_x % 2));
	}
	canvas->pen_x = x;
	canvas->pen_y = y;
}

static void print_cell(unsigned cell, bool braille, struct gzs_buffer *out)
{
	/* Braille numbers its dots down the columns, and the lowest two last. */
	static const uint8_t braille_bits[] = {0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80};
	unsigned pattern = 0, rows = 0;
	for (unsigned bit = 0; bit < 8; bit++) {
		pattern |= (cell >> bit & 1) * braille_bits[bit];
		rows |= (cell >> bit & 1) << bit / 2;
	}
	if (braille && cell)
		gzs_buffer_put(out, (uint8_t[]){0xe2, (uint8_t)(0xa0 | pattern >> 6), 0x80 | (pattern & 0x3f)}, 3);
	else
		gzs_buffer_put(out, &" '-'-:-|_::|.|||"[rows], 1);
}

static void print_dots(const struct canvas *canvas, unsigned cell, size_t series, struct gzs_buffer *out)
{
	if (cell && canvas->has_colours)
		gzs_print(out, "\033[%dm", colours[series]);
	if (cell && canvas->has_marks)
		gzs_buffer_put(out, &marks[series], 1);
	else
		print_cell(cell, canvas->braille, out);
	if (cell && canvas->has_colours)
		gzs_print(out, "\033[m");
}

static void print_legend(const struct canvas *canvas, const struct gzs_plot *plot, size_t width, struct gzs_buffer *out)
{
	size_t used = gzs_label_width(plot->legend.data, plot->legend.size) + 1;
	gzs_print_text(out, GZS_FOR_TERMINAL, plot->legend.data, plot->legend.size);
	gzs_print(out, ":");
	for (size_t i = 0; i < plot->series_count; i++) {
		const size_t more = gzs_label_width(plot->labels[i].data, plot->labels[i].size) + 4;
		gzs_print(out, used + more > width ? "\n  " : "  ");
		used = used + more > width ? more : used + more;
		print_dots(canvas, UINT8_MAX, i, out);
		gzs_print(out, " ");
		gzs_print_text(out, GZS_FOR_TERMINAL, plot->labels[i].data, plot->labels[i].size);
	}
	gzs_print(out, "\n");
}

static void print_panel(const struct canvas *canvas, int margin, bool braille, struct gzs_buffer *out)
{
	for (int line = 0; line < canvas->lines; line++) {
		const char *label = "";
		for (size_t i = 0; i < canvas->up.count; i++)
			if (dot_y(canvas, canvas->up.ticks[i].at) / 4 == line)
				label = canvas->up.ticks[i].label;
		gzs_print(out, "%*s %s", margin, label,
			  braille  ? (*label ? u8"\u2524" : u8"\u2502")
			  : *label ? "+"
				   : "|");
		int end = canvas->width;
		while (end > 0 && !canvas->cells[line][end - 1])
			end--;
		for (int i = 0; i < end; i++)
			print_dots(canvas, canvas->cells[line][i], canvas->owners[line][i], out);
		gzs_print(out, "\n");
	}
}

static void print_axis(const struct canvas *canvas, int margin, bool braille, struct gzs_buffer *out)
{
	const struct gzs_axis *axis = &canvas->across;
	gzs_print(out, "%*s %s", margin, "", braille ? u8"\u2514" : "+");
	for (int i = 0; i < canvas->width; i++) {
		bool marked = false;
		for (size_t tick = 0; tick < axis->count; tick++)
			marked |= dot_x(canvas, axis->ticks[tick].at) / 2 == i;
		gzs_print(out, "%s", braille ? (marked ? u8"\u252c" : u8"\u2500") : marked ? "+" : "-");
	}
	gzs_print(out, "\n");
	int written = 0;
	for (size_t i = 0; i < axis->count; i++) {
		int length = (int)strlen(axis->ticks[i].label);
		int centred = dot_x(canvas, axis->ticks[i].at) / 2 - length / 2;
		int start = GZS_MAX(margin + 2 + GZS_MIN(centred, canvas->width - length), 0);
		if (written && start <= written)
			continue;
		gzs_print(out, "%*s%s", start - written, "", axis->ticks[i].label);
		written = start + length;
	}
	gzs_print(out, "\n");
}

void gzs_plot_print_text(const struct gzs_plot *plot, struct gzs_terminal terminal, struct gzs_buffer *out)
{
	const bool braille = terminal.braille, is_shared = plot->series_count > 1;
	const size_t width = GZS_MIN(GZS_MAX(terminal.width, GZS_PLOT_MIN_WIDTH), GZS_PLOT_MAX_WIDTH);
	struct canvas canvas = {.origin = plot->origin,
				.lines = is_shared ? GZS_MAX(MAX_LINES - 4 * ((int)plot->count - 1), MIN_SHARED_LINES)
						   : GZS_MAX(USUAL_LINES / (int)plot->count, MIN_LINES),
				.series_count = (int)plot->series_count,
				.braille = braille,
				/* Many terminals show a hue and its bright form alike. */
				.has_marks = is_shared && !(braille && terminal.colour && plot->series_count <= 6),
				.has_colours = is_shared && terminal.colour};
	size_t most_ticks = (size_t)canvas.lines / 3 + 2;
	struct gzs_buffer caption = {0};
	int margin = 0;
	for (size_t i = 0; i < plot->count; i++) {
		gzs_panel_describe(plot, i, most_ticks, &canvas.up, &caption);
		margin = GZS_MAX(margin, (int)gzs_axis_label_width(&canvas.up));
	}
	canvas.width = (int)width - margin - 2;
	const char *along = gzs_plot_axis(plot, (size_t)canvas.width, &canvas.across);

	gzs_print_text(out, GZS_FOR_TERMINAL, plot->title.data, plot->title.size);
	gzs_print(out, "\n");
	if (plot->legend.size)
		print_legend(&canvas, plot, width, out);
	for (size_t i = 0; i < plot->count; i++) {
		caption.size = 0;
		gzs_panel_describe(plot, i, most_ticks, &canvas.up, &caption);
		gzs_print(out, "\n%*s", margin + 2, "");
		gzs_print_text(out, GZS_FOR_TERMINAL, caption.data, caption.size);
		gzs_print(out, "\n");
		memset(canvas.cells, 0, sizeof canvas.cells);
		for (canvas.series = 0; canvas.series < plot->series_count; canvas.series++)
			gzs_envelope_draw(plot->panels[i].lines[canvas.series], draw_to, &canvas);
		print_panel(&canvas, margin, braille, out);
	}
	print_axis(&canvas, margin, braille, out);
	if (*along)
		gzs_print(out, "%*s\n", margin + 2 + (canvas.width + (int)strlen(along)) / 2, along);
	out->failed |= caption.failed;
	gzs_buffer_free(&caption);
}
