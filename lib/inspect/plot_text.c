/* A plot for the terminal. Each character is a cell of 2 by 4 dots. */
#include "inspect/plot.h"
#include "inspect/print.h"

#include <stdlib.h>

#define MAX_LINES 16
#define MIN_LINES 6

struct canvas {
	struct gzs_axis across, up;
	double origin;
	int width, lines;
	int pen_x, pen_y;
	uint8_t cells[MAX_LINES][GZS_PLOT_MAX_WIDTH]; /* bit 2 * row + column, from the top left */
};

static int dot_x(const struct canvas *canvas, double x)
{
	return (int)(gzs_axis_share(&canvas->across, x) * (2 * canvas->width - 1) + 0.5);
}

static int dot_y(const struct canvas *canvas, double y)
{
	return (int)((1 - gzs_axis_share(&canvas->up, y)) * (4 * canvas->lines - 1) + 0.5);
}

static void draw_to(void *context, struct gzs_point to, bool joined)
{
	struct canvas *canvas = context;
	int x = dot_x(canvas, canvas->origin + to.x), y = dot_y(canvas, to.y);
	int back_x = joined ? canvas->pen_x - x : 0, back_y = joined ? canvas->pen_y - y : 0;
	int steps = GZS_MAX(GZS_MAX(abs(back_x), abs(back_y)), 1);
	for (int i = 0; i < steps; i++) {
		int at_x = (2 * (x * steps + back_x * i) + steps) / (2 * steps);
		int at_y = (2 * (y * steps + back_y * i) + steps) / (2 * steps);
		canvas->cells[at_y / 4][at_x / 2] |= (uint8_t)(1 << (at_y % 4 * 2 + at_x % 2));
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
		gzs_print(out, "\xe2%c%c", 0xa0 | pattern >> 6, 0x80 | (pattern & 0x3f));
	else
		gzs_print(out, "%c", " '-'-:-|_::|.|||"[rows]);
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
			print_cell(canvas->cells[line][i], braille, out);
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

void gzs_plot_print_text(const struct gzs_plot *plot, size_t width, bool braille, struct gzs_buffer *out)
{
	struct canvas canvas = {.origin = plot->origin, .lines = GZS_MAX(MAX_LINES / (int)plot->count, MIN_LINES)};
	size_t most_ticks = (size_t)canvas.lines / 3 + 2;
	struct gzs_buffer caption = {0};
	int margin = 0;
	for (size_t i = 0; i < plot->count; i++) {
		gzs_panel_describe(plot->panels[i], most_ticks, &canvas.up, &caption);
		margin = GZS_MAX(margin, (int)gzs_axis_label_width(&canvas.up));
	}
	canvas.width = (int)GZS_MIN(GZS_MAX(width, GZS_PLOT_MIN_WIDTH), GZS_PLOT_MAX_WIDTH) - margin - 2;
	const char *along = gzs_plot_axis(plot, (size_t)canvas.width, &canvas.across);

	gzs_print_text(out, GZS_FOR_TERMINAL, plot->title.data, plot->title.size);
	gzs_print(out, "\n");
	for (size_t i = 0; i < plot->count; i++) {
		caption.size = 0;
		gzs_panel_describe(plot->panels[i], most_ticks, &canvas.up, &caption);
		gzs_print(out, "\n%*s", margin + 2, "");
		gzs_print_text(out, GZS_FOR_TERMINAL, caption.data, caption.size);
		gzs_print(out, "\n");
		memset(canvas.cells, 0, sizeof canvas.cells);
		gzs_envelope_draw(&plot->panels[i]->envelope, draw_to, &canvas);
		print_panel(&canvas, margin, braille, out);
	}
	print_axis(&canvas, margin, braille, out);
	if (*along)
		gzs_print(out, "%*s\n", margin + 2 + (canvas.width + (int)strlen(along)) / 2, along);
	out->failed |= caption.failed;
	gzs_buffer_free(&caption);
}
