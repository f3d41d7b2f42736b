/*
 * What the encoder and the decoder of lines blocks share. The text is a run of records. Each record is a template,
 * which is a list of parts, and each part is a fixed text that may be followed by a slot. A slot takes the next cell
 * of a column. Columns that are used together form a group, which is coded as a table.
 */
#ifndef GZS_BLOCK_LINES_FORMAT_H
#define GZS_BLOCK_LINES_FORMAT_H

#include "base/cursor.h"
#include "cells/cells.h"

/* Of a block's records, of their slots together, and of the parts of its templates together. */
#define GZS_LINES_MAX_ITEMS ((size_t)1 << 23)
/* Of templates, and of distinct parts. */
#define GZS_LINES_MAX_SYMBOLS ((size_t)1 << 17)
#define GZS_LINES_MAX_COLUMNS 4096

/* What follows the text of a part. The numbers are stored in streams. */
enum gzs_lines_slot {
	GZS_LINES_NO_SLOT = 0,
	GZS_LINES_XOR = 1,         /* NMEA's checksum */
	GZS_LINES_SUM = 2,         /* FIX's checksum */
	GZS_LINES_FIRST_COLUMN = 3 /* this plus n is column n */
};

/* All of a payload but the cells. */
struct gzs_lines_outline {
	size_t part_count;
	struct gzs_span *texts; /* of each part */
	uint32_t *slots;        /* of each part */

	size_t template_count;
	uint32_t *lengths; /* of each template, in parts */
	uint32_t *series;  /* of each template; 0 if its records belong to the series of the record before */
	size_t listed;     /* the sum of the lengths */
	uint32_t *parts;   /* of one template after another */

	size_t record_count;
	uint32_t *templates; /* of each record */

	size_t column_count;
	uint32_t *groups; /* of each column, numbered in the order in which they first come */
};

/*
 * The level for a column of this many rows. A block may have hundreds of short columns, and the default level's search
 * takes as long on one of those as on a long one, to save a few bytes. On long ones it saves 0.3% over level 4.
 */
GZS_INLINE int gzs_lines_level(int level, size_t rows)
{
	return level <= GZS_LEVEL_DEFAULT ? GZS_MIN(level, rows < 1024 ? 3 : 4) : level;
}

enum gzs_status gzs_lines_outline_write(struct gzs_work *work, int level, const struct gzs_lines_outline *outline,
					struct gzs_buffer *out);

/* Reads into the arena, and checks that every number is in its range. */
enum gzs_status gzs_lines_outline_read(struct gzs_work *work, struct gzs_cursor *in, size_t raw_bytes,
				       struct gzs_lines_outline *outline);

/* An XOR follows at most this much of its record, which keeps decoding linear. */
#define GZS_LINES_MAX_XOR_BYTES 255
#define GZS_LINES_XOR_BYTES 2
#define GZS_LINES_SUM_BYTES 3

/* Prints the XOR of `record`, the text before the slot, less its first and last bytes: the '$' and the '*'. */
void gzs_lines_print_xor(struct gzs_span record, uint8_t text[GZS_LINES_XOR_BYTES]);

/* Prints the sum of `since`, the text after the last such slot, from its first "8=" on and less the final "10=". */
void gzs_lines_print_sum(struct gzs_span since, uint8_t text[GZS_LINES_SUM_BYTES]);

#endif
