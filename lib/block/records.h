/* Blocks of binary records: a lead, whole records as one column for each field, and the start of one more record. */
#ifndef GZS_BLOCK_RECORDS_H
#define GZS_BLOCK_RECORDS_H

#include "block/block.h"
#include "block/links.h"

/* How the whole records are held. The numbers are stored in streams. */
enum gzs_records_form { GZS_RECORDS_COLUMNS = 0, GZS_RECORDS_STORED = 1, GZS_RECORDS_ZSTD = 2 };

struct gzs_records_column {
	struct gzs_field field;
	const char *name;      /* from a .npy header in this block's lead, else NULL */
	const uint8_t *stored; /* NULL unless the form is columns */
	size_t stored_bytes;   /* in the other forms, the field's share of the whole */
};

/* An opened payload. It points into the payload and the work's arena. */
struct gzs_records {
	struct gzs_layout layout;
	enum gzs_records_form form;
	size_t count; /* of whole records */
	const uint8_t *lead;
	size_t lead_bytes; /* the rest of a record if the head has GZS_BEGINS_IN_ROW, else a file's header */
	const uint8_t *tail;
	size_t tail_bytes;
	struct gzs_records_column *columns; /* one for each field of the layout */
	const uint8_t *body;
	size_t body_bytes;
	/* In the columns form. A column that leans on others has those decoded first, and they are kept. */
	struct gzs_links links;
	uint8_t **decoded;
	size_t decoded_count;
};

/* Opens a block of kind GZS_BLOCK_RECORDS without decoding a column. The caller releases the arena. */
enum gzs_status gzs_records_open(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				 size_t payload_bytes, struct gzs_records *records);

/*
 * Decodes one field to records->count aligned words in the machine's byte order, and appends its recipe to the
 * work's trace, if there is one. The zstd form is unpacked into the arena once, and is the stored form from then on.
 * That, and the columns that others lean on, stay in the arena: do not release it between calls.
 */
enum gzs_status gzs_records_read_column(struct gzs_work *work, struct gzs_records *records, size_t index, void *values);

/* As gzs_block_encode and gzs_block_decode, which call these. */
enum gzs_status gzs_records_encode(struct gzs_work *work, const struct gzs_block_options *options,
				   const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				   struct gzs_buffer *out);
enum gzs_status gzs_records_decode(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				   size_t payload_bytes, uint8_t *raw);
/* For the payload of a planar plan. */
enum gzs_status gzs_records_decode_planar(struct gzs_work *work, const struct gzs_block_head *head,
					  const uint8_t *payload, size_t payload_bytes, uint8_t *raw);

#endif
