/* One block: raw bytes to a head and a payload, and back. Raw bytes and payloads need neither alignment nor slack. */
#ifndef GZS_BLOCK_BLOCK_H
#define GZS_BLOCK_BLOCK_H

#include "base/layout.h"
#include "base/work.h"
#include "block/table/table.h"
#include "container/container.h"
#include "text/line_time.h"

/* Of a block's raw bytes. */
#define GZS_BLOCK_MAX_BYTES ((size_t)64 << 20)
/* A payload is never longer than its raw bytes and this. It is longer at all only to keep a layout. */
#define GZS_BLOCK_MAX_OVERHEAD 1024

/* The numbers are stored in streams. */
enum gzs_block_kind {
	GZS_BLOCK_STORED = 0,
	GZS_BLOCK_ZSTD = 1,
	GZS_BLOCK_RECORDS = 2,
	GZS_BLOCK_TABLE = 3,
	GZS_BLOCK_LINES = 4,
	GZS_BLOCK_SPANS = 5
};

/* The low two bits of a head's flags say what its time range is; the others mark rows that blocks share. */
enum gzs_block_flag {
	GZS_TIME_NONE = 0,
	GZS_TIME_NUMBER = 1,  /* exact, in the time column's own unit */
	GZS_TIME_SECONDS = 2, /* exact, of times in text: seconds from 1970, both ends rounded down */
	GZS_TIME_GUESSED = 3, /* as seconds, but resting on a guess: never a reason to skip the block */
	GZS_TIME_MASK = 3,
	GZS_BEGINS_IN_ROW = 4,
	GZS_ENDS_IN_ROW = 8
};

/*
 * What the stream keeps in a block's header. Of records, `rows` counts those whose last byte is in the block, and the
 * time range covers those that lie in it whole. Stored and zstd blocks have no rows and no flags.
 */
struct gzs_block_head {
	unsigned kind;
	unsigned flags;
	size_t raw_bytes;
	size_t rows;
	int64_t time_min;
	int64_t time_max;
};

/* Zeroed but for `level`, these are the defaults. */
struct gzs_block_options {
	int level;
	enum gzs_codec codec;
	struct gzs_layout layout;
	size_t block_bytes;    /* 0 for the level's own; at most GZS_BLOCK_MAX_BYTES */
	uint64_t window_nanos; /* 0 unless times end blocks */
	struct gzs_meaning meaning;
	bool compatible; /* write only what release 1.0 can decode */
};

/* Returns NULL, or a whole message for a usage error: a codec that cannot take the layout. */
const char *gzs_block_options_check(const struct gzs_block_options *options);

/* Why a block may do better as spans. For the first three only its content can tell; for the others a header has. */
enum gzs_suspicion {
	GZS_SUSPECT_NOTHING,
	GZS_SUSPECT_MESSAGES, /* no layout suits it well */
	GZS_SUSPECT_BURSTS,   /* it is one of the arrays in a block of spans */
	GZS_SUSPECT_ANYTHING, /* it is part of a file with a header of unknown format */
	GZS_SUSPECT_SIGNALS,
	GZS_SUSPECT_MEMBERS /* of a tar archive */
};

/* What the splitter decided about one block. It holds no pointer, so another thread can take a copy. */
struct gzs_block_plan {
	size_t bytes;
	struct gzs_layout layout; /* never auto */
	size_t lead_bytes;        /* before the first whole record: a file's header, or the rest of a record */
	bool begins_in_row;
	bool completes_row;            /* the lead ends a record that an earlier block began */
	bool doubtful;                 /* the layout is a weak guess, so libzstd should have a try too */
	struct gzs_table_plan table;   /* for text, in place of the four above */
	struct gzs_line_syntax syntax; /* of text in a line format, which has a lead and no `table` */
	bool ends_in_row;              /* with a syntax: the last line goes on in the next block */
	bool patient;                  /* the input is an instrument's file: see gzs_column_options */
	bool planar;                   /* within spans only: the records lie field by field, with no lead and no tail */
	enum gzs_suspicion suspicion;
	struct gzs_signals signals; /* for that suspicion: the data records, which start after the lead */
};

/* What the library knows about one kind of block. Callers ask this, and do not test a kind's number. */
struct gzs_block_type {
	const char *name;
	bool in_1_0;   /* release 1.0 can decode it */
	bool has_rows; /* otherwise its head has no rows and no flags */
	/*
	 * Appends a payload and fills in `head`, which has its kind and raw_bytes set. Appends nothing to pass on a
	 * plan that is not for this kind, or on bytes that it would code badly. The caller releases the arena.
	 */
	enum gzs_status (*encode)(struct gzs_work *work, const struct gzs_block_options *options,
				  const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				  struct gzs_buffer *out);
	/* As gzs_block_decode, but the caller releases the arena. */
	enum gzs_status (*decode)(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				  size_t payload_bytes, uint8_t *raw);
};

/* NULL for a kind that this release does not know. */
const struct gzs_block_type *gzs_block_type(unsigned kind);

/* Sets `head` and appends the payload of the plan's bytes, which start at `raw`. */
enum gzs_status gzs_block_encode(struct gzs_work *work, const struct gzs_block_options *options,
				 const struct gzs_block_plan *plan, const uint8_t *raw, struct gzs_block_head *head,
				 struct gzs_buffer *out);

/* Writes head->raw_bytes to `raw`. Head and payload are untrusted, but for raw_bytes <= GZS_BLOCK_MAX_BYTES. */
enum gzs_status gzs_block_decode(struct gzs_work *work, const struct gzs_block_head *head, const uint8_t *payload,
				 size_t payload_bytes, uint8_t *raw);

#endif
