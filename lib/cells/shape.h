/* How a number is printed, apart from its value. */
#ifndef GZS_CELLS_SHAPE_H
#define GZS_CELLS_SHAPE_H

#include "base/buffer.h"
#include "base/cursor.h"
#include "text/ascii.h"
#include "text/double.h"

/* Of one printed number or time. */
#define GZS_CELL_MAX_BYTES 63
/* What printing one may write to. */
#define GZS_CELL_ROOM 128
#define GZS_AFFIX_MAX_BYTES 15
#define GZS_GROUP_MAX_BYTES 3
/* A precision of this plus n rounds a float to n places after the point, as %.nf does. */
#define GZS_PRECISION_PLACES (GZS_DIGITS_MAX + 1)

/* The numbers are stored in streams. */
enum gzs_shape_flag {
	GZS_SHAPE_COMMA = 1,         /* 1,5 */
	GZS_SHAPE_PLUS = 2,          /* +1 */
	GZS_SHAPE_EXPONENT_PLUS = 4, /* 1e+5 */
	GZS_SHAPE_BARE = 8,          /* .5 */
	GZS_SHAPE_MARK = 16,         /* 5. */
	GZS_SHAPE_LEFT = 32,         /* the padding is on the right */
	GZS_SHAPE_FRACTION = 64,     /* 0.15E+01 */
	GZS_SHAPE_UNSIGNED = 128     /* a scaled value has no sign bit */
};

/* Zeroed, it prints the fewest characters without an exponent. Unused bytes are zero, so memcmp compares two. */
struct gzs_shape {
	uint8_t flags;
	uint8_t decimals; /* at least */
	uint8_t width;    /* at least, with spaces */
	uint8_t prefix_bytes;
	uint8_t suffix_bytes;
	uint8_t precision;       /* the digits that a float is rounded to; 0 for the shortest that read back */
	uint8_t zeros;           /* whole digits at least */
	uint8_t letter;          /* before the exponent; 0 never to have one */
	uint8_t exponent_digits; /* at least */
	uint8_t below;           /* numbers from 10^-below up to but not 10^above have no exponent */
	uint8_t above;
	uint8_t group_bytes;
	uint8_t prefix[GZS_AFFIX_MAX_BYTES + 1];
	uint8_t suffix[GZS_AFFIX_MAX_BYTES + 1];
	uint8_t group[GZS_GROUP_MAX_BYTES + 1];
};

/* A finite f64 at a shape's precision, which is not 0. */
GZS_INLINE struct gzs_scientific gzs_precision_round(unsigned precision, uint64_t bits)
{
	return precision < GZS_PRECISION_PLACES ? gzs_f64_round(bits, precision)
						: gzs_f64_round_places(bits, precision - GZS_PRECISION_PLACES);
}

void gzs_shape_write(const struct gzs_shape *shape, struct gzs_buffer *out);
enum gzs_status gzs_shape_read(struct gzs_cursor *in, struct gzs_shape *shape);

/* Significant digits as characters, with no zero at either end. Zero has none, and its `power` is 0. */
struct gzs_figures {
	char digits[32];
	int count;
	int power; /* of ten, of the first digit */
	bool negative;
};

void gzs_figures_set(struct gzs_figures *figures, bool negative, struct gzs_scientific number);

/* Returns the length of the text, or 0 if it would be longer than GZS_CELL_MAX_BYTES. */
size_t gzs_shape_print(const struct gzs_shape *shape, const struct gzs_figures *figures, uint8_t text[GZS_CELL_ROOM]);

#endif
