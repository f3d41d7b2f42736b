/* A plot as an SVG picture. Lengths are in pixels. */
#include "inspect/plot.h"
#include "query/print.h"

#define WIDTH 1000
#define RIGHT (WIDTH - 40)
#define TITLE_HEIGHT 36
#define CAPTION_HEIGHT 30
#define AXIS_HEIGHT 48
#define CHARACTER_WIDTH 8
/* Between the frame and the extremes, so that the frame hides neither. */
#define INSET 5
#define MOST_TICKS 6
#define LEGEND_HEIGHT 20
#define SWATCH_WIDTH 20
/* The line's coordinates count these parts of a pixel, which keeps them whole numbers. */
#define PARTS 4

/* Neighbours differ in lightness as well as in hue, which helps where colours are not seen. */
static const char colours[GZS_PLOT_MAX_SERIES][7] = {"1f5fa8", "f08a00", "1a9850", "d7263d", "7b3fa0", "000000",
						     "3cc4e6", "8c5a2b", "f27fc0", "a8b400", "8a8a8a", "00796b"};

struct picture {
	struct gzs_buffer *out;
	struct gzs_axis across, up;
	double origin;
	int left, top, height; /* of the panel */
	int pen_x, pen_y;
};

static double place_x(const struct picture *picture, double x)
{
	return picture->left + gzs_axis_share(&picture->across, x) * (RIGHT - picture->left);
}

static double place_y(const struct picture *picture, double y)
{
	return picture->top + INSET + (1 - gzs_axis_share(&picture->up, y)) * (picture->height - 2 * INSET);
}

static void draw_to(void *context, struct gzs_plot_point to, bool joined)
{
	struct picture *picture = context;
	int x = (int)(PARTS * place_x(picture, picture->origin + to.x)), y = (int)(PARTS * place_y(picture, to.y));
	/* A start is given a little length, so that a lone point shows as a dot. */
	if (!joined)
		gzs_print(picture->out, "\nM%d %dh1h-1", x, y);
	else if (x != picture->pen_x || y != picture->pen_y)
		gzs_print(picture->out, "l%d %d", x - picture->pen_x, y - picture->pen_y);
	picture->pen_x = x;
	picture->pen_y = y;
}

static void print_label(struct gzs_buffer *out, int x, int y, const char *style, const void *text, size_t bytes)
{
	gzs_print(out, "<text x=\"%d\" y=\"%d\" %s>", x, y, style);
	gzs_print_text(out, GZS_FOR_SVG, text, bytes);
	gzs_print(out, "</text>\n");
}

static void print_grid(const struct picture *picture)
{
	struct gzs_buffer *out = picture->out;
	gzs_print(out, "<path stroke=\"#e4e4e4\" d=\"");
	for (size_t i = 0; i < picture->across.count; i++)
		gzs_print(out, "M%d.5 %dv%d", (int)place_x(picture, picture->across.ticks[i].at), picture->top,
			  picture->height);
	for (size_t i = 0; i < picture->up.count; i++)
		gzs_print(out, "M%d %d.5H%d", picture->left, (int)place_y(picture, picture->up.ticks[i].at), RIGHT);
	gzs_print(out, "\"/>\n<rect x=\"%d.5\" y=\"%d.5\" width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#999\"/>\n",
		  picture->left - 1, picture->top, RIGHT - picture->left + 1, picture->height);
	for (size_t i = 0; i < picture->up.count; i++) {
		const struct gzs_tick *tick = &picture->up.ticks[i];
		print_label(out, picture->left - 8, (int)place_y(picture, tick->at) + 4, "text-anchor=\"end\"",
			    tick->label, strlen(tick->label));
	}
}

static void print_panel(struct picture *picture, const struct gzs_plot *plot, size_t panel, struct gzs_buffer *caption)
{
	caption->size = 0;
	gzs_panel_describe(plot, panel, MOST_TICKS, &picture->up, caption);
	print_label(picture->out, picture->left, picture->top - 7, "font-size=\"13\"", caption->data, caption->size);
	print_grid(picture);
	for (size_t i = 0; i < plot->series_count; i++) {
		gzs_print(picture->out,
			  "<path transform=\"scale(0.25)\" fill=\"none\" stroke=\"#%s\" stroke-width=\"5\" "
			  "stroke-linecap=\"round\" stroke-linejoin=\"round\" d=\"",
			  colours[i]);
		gzs_envelope_draw(plot->panels[panel].lines[i], draw_to, picture);
		gzs_print(picture->out, "\"/>\n");
	}
}

/* Returns its height. With no buffer it only measures. */
static int print_legend(const struct gzs_plot *plot, int left, struct gzs_buffer *out)
{
	int x = left, y = TITLE_HEIGHT + LEGEND_HEIGHT - 6;
	if (!plot->legend.size)
		return 0;
	if (out)
		print_label(out, x, y, "font-weight=\"bold\"", plot->legend.data, plot->legend.size);
	x += (int)GZS_MIN(gzs_label_width(plot->legend.data, plot->legend.size) + 2, WIDTH) * CHARACTER_WIDTH;
	for (size_t i = 0; i < plot->series_count; i++) {
		const struct gzs_buffer *label = &plot->labels[i];
		const int width = SWATCH_WIDTH +
				  (int)GZS_MIN(gzs_label_width(label->data, label->size) + 3, WIDTH) * CHARACTER_WIDTH;
		if (x + width > WIDTH && x > left) {
			x = left;
			y += LEGEND_HEIGHT;
		}
		if (out) {
			gzs_print(out, "<path stroke=\"#%s\" stroke-width=\"4\" d=\"M%d %dh%d\"/>\n", colours[i], x,
				  y - 4, SWATCH_WIDTH);
			print_label(out, x + SWATCH_WIDTH + 6, y, "", label->data, label->size);
		}
		x += width;
	}
	return y + 6 - TITLE_HEIGHT;
}

void gzs_plot_print_svg(const struct gzs_plot *plot, struct gzs_buffer *out)
{
	struct picture picture = {.out = out, .origin = plot->origin, .left = 60};
	struct gzs_buffer caption = {0};
	for (size_t i = 0; i < plot->count; i++) {
		gzs_panel_describe(plot, i, MOST_TICKS, &picture.up, &caption);
		picture.left = GZS_MAX(picture.left, (int)gzs_axis_label_width(&picture.up) * CHARACTER_WIDTH + 20);
	}
	const char *along = gzs_plot_axis(plot, (size_t)(RIGHT - picture.left) / CHARACTER_WIDTH, &picture.across);
	picture.height = GZS_MAX((plot->series_count > 1 ? 560 : 400) / (int)GZS_MAX(plot->count, 1), 130);
	const int top = TITLE_HEIGHT + print_legend(plot, picture.left, NULL);
	int bottom = top + (int)plot->count * (CAPTION_HEIGHT + picture.height);

	gzs_print(out,
		  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
		  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" "
		  "font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n"
		  "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
		  WIDTH, bottom + AXIS_HEIGHT, WIDTH, bottom + AXIS_HEIGHT);
	print_label(out, picture.left, TITLE_HEIGHT - 8, "font-size=\"16\" font-weight=\"bold\"", plot->title.data,
		    plot->title.size);
	print_legend(plot, picture.left, out);
	for (size_t i = 0; i < plot->count; i++) {
		picture.top = top + CAPTION_HEIGHT + (int)i * (CAPTION_HEIGHT + picture.height);
		print_panel(&picture, plot, i, &caption);
	}
	for (size_t i = 0; i < picture.across.count; i++) {
		const struct gzs_tick *tick = &picture.across.ticks[i];
		int half = (int)strlen(tick->label) * CHARACTER_WIDTH / 2;
		int x = GZS_MAX(GZS_MIN((int)place_x(&picture, tick->at), WIDTH - half), half);
		print_label(out, x, bottom + 18, "text-anchor=\"middle\"", tick->label, strlen(tick->label));
	}
	print_label(out, (picture.left + RIGHT) / 2, bottom + 38, "text-anchor=\"middle\"", along, strlen(along));
	gzs_print(out, "</svg>\n");
	out->failed |= caption.failed;
	gzs_buffer_free(&caption);
}
