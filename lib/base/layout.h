/* How input is laid out: the LAYOUT of the command line, and the fields of a binary record. */
#ifndef GZS_BASE_LAYOUT_H
#define GZS_BASE_LAYOUT_H

#include "base/buffer.h"
#include "base/cursor.h"
#include "base/type.h"

#define GZS_LAYOUT_MAX_RUNS 256
#define GZS_LAYOUT_MAX_FIELDS 16384
/* Of a layout in a stream: a byte and a varint for each run. */
#define GZS_LAYOUT_MAX_BYTES (GZS_LAYOUT_MAX_RUNS * 3)

enum gzs_layout_kind { GZS_LAYOUT_AUTO, GZS_LAYOUT_BYTES, GZS_LAYOUT_TEXT, GZS_LAYOUT_RECORDS };

/* Neighbouring fields of one type and byte order. */
struct gzs_field_run {
	uint8_t type;
	bool big_endian;
	bool packed; /* i24: an i32 that takes only three bytes of the record */
	uint16_t count;
};

/* A zeroed struct is "auto". The rest is for records only. */
struct gzs_layout {
	enum gzs_layout_kind kind;
	size_t record_bytes;
	size_t field_count;
	size_t run_count;
	struct gzs_field_run runs[GZS_LAYOUT_MAX_RUNS];
};

struct gzs_field {
	enum gzs_type type;
	bool big_endian;
	size_t offset; /* in the record */
	bool packed;   /* as in a run */
};

/* The bytes that one field takes in a record. In a column, it takes the width of its type. */
GZS_INLINE unsigned gzs_field_bytes(struct gzs_field field)
{
	return field.packed ? 3 : gzs_type_width(field.type);
}

/* A field of the run, at `offset`. */
GZS_INLINE struct gzs_field gzs_run_field(struct gzs_field_run run, size_t offset)
{
	return (struct gzs_field){run.type, run.big_endian, offset, run.packed};
}

/* Returns NULL, or what is wrong with `text`. */
const char *gzs_layout_parse(const char *text, struct gzs_layout *layout);
/* Appends text that parses to the same layout, as "i64,f64" or "i16be*12", without a NUL. */
void gzs_layout_print(const struct gzs_layout *layout, struct gzs_buffer *out);
/* "f64", "u8" ... */
const char *gzs_type_name(enum gzs_type type);

/* Makes `layout` one of `kind` without fields. */
void gzs_layout_reset(struct gzs_layout *layout, enum gzs_layout_kind kind);
/* Appends `count` fields and makes the layout one of records. False, with nothing changed, past a limit. */
bool gzs_layout_add(struct gzs_layout *layout, enum gzs_type type, bool big_endian, size_t count);
/* As gzs_layout_add, for copies of a field, which may be packed. Its offset is ignored. */
bool gzs_layout_add_field(struct gzs_layout *layout, struct gzs_field field, size_t count);
/* Whether a field is packed, which release 1.0 cannot read. */
bool gzs_layout_has_packed(const struct gzs_layout *layout);
bool gzs_layout_equal(const struct gzs_layout *a, const struct gzs_layout *b);
struct gzs_field gzs_layout_field(const struct gzs_layout *layout, size_t index);
/* The index of the first i64 field, or field_count if there is none. */
size_t gzs_layout_time_field(const struct gzs_layout *layout);

/* The fields of a layout of records, as a stream holds them. */
void gzs_layout_write(const struct gzs_layout *layout, struct gzs_buffer *out);
enum gzs_status gzs_layout_read(struct gzs_cursor *in, struct gzs_layout *layout);

/* Three bytes as the bits of an i32. */
GZS_INLINE uint32_t gzs_load_i24(const uint8_t *at, bool big_endian)
{
	uint32_t bits =
		(uint32_t)at[big_endian ? 2 : 0] | (uint32_t)at[1] << 8 | (uint32_t)at[big_endian ? 0 : 2] << 16;
	return (bits ^ 0x800000) - 0x800000;
}

/* The bits of `field` in the record at `record`. */
GZS_INLINE uint64_t gzs_field_load(struct gzs_field field, const uint8_t *record)
{
	const uint8_t *at = record + field.offset;
	unsigned width = gzs_type_width(field.type);
	if (field.packed)
		return gzs_load_i24(at, field.big_endian);
	uint64_t bits = *at;
	if (width == 8)
		bits = gzs_load_le64(at);
	else if (width == 4)
		bits = gzs_load_le32(at);
	else if (width == 2)
		bits = gzs_load_le16(at);
	return field.big_endian ? __builtin_bswap64(bits) >> (64 - 8 * width) : bits;
}

#endif
