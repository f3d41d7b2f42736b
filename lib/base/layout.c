#include "base/layout.h"

#include <stdio.h>

/* A run in a stream is one byte: the type and these flags. */
enum { RUN_TYPE = 15, RUN_BIG_ENDIAN = 16, RUN_COUNTED = 32, RUN_MORE = 64 };

/* The number of i24 among the types. In memory it is a packed i32. */
#define TYPE_I24 14

static const char *const type_names[RUN_TYPE + 1] = {"u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64",
						     NULL, "f16", "f32", "f64", NULL, NULL,  "i24"};
static const char *const kind_names[GZS_LAYOUT_RECORDS] = {"auto", "bytes", "text"};

const char *gzs_type_name(enum gzs_type type)
{
	return type_names[type];
}

void gzs_layout_reset(struct gzs_layout *layout, enum gzs_layout_kind kind)
{
	layout->kind = kind;
	layout->record_bytes = layout->field_count = layout->run_count = 0;
}

static bool are_alike(struct gzs_field_run a, struct gzs_field_run b)
{
	return a.type == b.type && a.big_endian == b.big_endian && a.packed == b.packed;
}

bool gzs_layout_add_field(struct gzs_layout *layout, struct gzs_field field, size_t count)
{
	if (count == 0 || count > GZS_LAYOUT_MAX_FIELDS - layout->field_count)
		return false;
	struct gzs_field_run run = {(uint8_t)field.type, field.big_endian && gzs_field_bytes(field) > 1, field.packed,
				    (uint16_t)count};
	struct gzs_field_run *last = layout->run_count ? &layout->runs[layout->run_count - 1] : NULL;
	if (last && are_alike(*last, run))
		last->count = (uint16_t)(last->count + count);
	else if (layout->run_count < GZS_LAYOUT_MAX_RUNS)
		layout->runs[layout->run_count++] = run;
	else
		return false;
	layout->kind = GZS_LAYOUT_RECORDS;
	layout->field_count += count;
	layout->record_bytes += count * gzs_field_bytes(field);
	return true;
}

bool gzs_layout_add(struct gzs_layout *layout, enum gzs_type type, bool big_endian, size_t count)
{
	return gzs_layout_add_field(layout, (struct gzs_field){.type = type, .big_endian = big_endian}, count);
}

/* As gzs_layout_add, for an index of type_names. */
static bool add_numbered(struct gzs_layout *layout, unsigned number, bool big_endian, size_t count)
{
	bool packed = number == TYPE_I24;
	return gzs_layout_add_field(layout, (struct gzs_field){packed ? GZS_I32 : number, big_endian, 0, packed},
				    count);
}

static unsigned number_of(struct gzs_field_run run)
{
	return run.packed ? TYPE_I24 : run.type;
}

bool gzs_layout_has_packed(const struct gzs_layout *layout)
{
	for (size_t i = 0; i < layout->run_count; i++)
		if (layout->runs[i].packed)
			return true;
	return false;
}

bool gzs_layout_equal(const struct gzs_layout *a, const struct gzs_layout *b)
{
	bool equal = a->kind == b->kind && a->run_count == b->run_count;
	for (size_t i = 0; equal && i < a->run_count; i++)
		equal = are_alike(a->runs[i], b->runs[i]) && a->runs[i].count == b->runs[i].count;
	return equal;
}

struct gzs_field gzs_layout_field(const struct gzs_layout *layout, size_t index)
{
	size_t offset = 0;
	const struct gzs_field_run *run = layout->runs;
	for (; index >= run->count; run++) {
		index -= run->count;
		offset += (size_t)run->count * gzs_field_bytes(gzs_run_field(*run, 0));
	}
	return gzs_run_field(*run, offset + index * gzs_field_bytes(gzs_run_field(*run, 0)));
}

size_t gzs_layout_time_field(const struct gzs_layout *layout)
{
	size_t index = 0;
	for (size_t i = 0; i < layout->run_count && layout->runs[i].type != GZS_I64; i++)
		index += layout->runs[i].count;
	return index;
}

static bool skip(const char **text, const char *word)
{
	bool found = word && strncmp(*text, word, strlen(word)) == 0;
	if (found)
		*text += strlen(word);
	return found;
}

/* The number after a '*', or 1. A number past the limit stays past it. */
static size_t parse_repeat(const char **text)
{
	if (!skip(text, "*"))
		return 1;
	size_t count = 0;
	for (; **text >= '0' && **text <= '9'; ++*text)
		count = GZS_MIN(count * 10 + (size_t)(**text - '0'), GZS_LAYOUT_MAX_FIELDS + 1);
	return count;
}

static const char *parse_fields(const char **text, struct gzs_layout *layout)
{
	bool is_point = skip(text, "tv");
	unsigned type = is_point ? GZS_F64 : 0;
	while (!is_point && type <= RUN_TYPE && !skip(text, type_names[type]))
		type++;
	bool big_endian = skip(text, "be");
	size_t count = parse_repeat(text);
	if (type > RUN_TYPE || (**text && **text != ','))
		return "a layout is auto, text, bytes, tv, or a list such as i64,f32be,i16*12";
	if (count == 0)
		return "a field is repeated 1 or more times";
	bool fits = is_point || add_numbered(layout, type, big_endian, count);
	for (size_t i = 0; is_point && fits && i < count; i++)
		fits = gzs_layout_add(layout, GZS_I64, big_endian, 1) && gzs_layout_add(layout, GZS_F64, big_endian, 1);
	return fits ? NULL : "a record has at most 16384 fields, in at most 256 runs of one type";
}

const char *gzs_layout_parse(const char *text, struct gzs_layout *layout)
{
	for (unsigned kind = 0; kind < GZS_LAYOUT_RECORDS; kind++) {
		gzs_layout_reset(layout, kind);
		if (strcmp(text, kind_names[kind]) == 0)
			return NULL;
	}
	const char *problem;
	do
		problem = parse_fields(&text, layout);
	while (!problem && skip(&text, ","));
	return problem;
}

void gzs_layout_print(const struct gzs_layout *layout, struct gzs_buffer *out)
{
	if (layout->kind != GZS_LAYOUT_RECORDS)
		gzs_buffer_put(out, kind_names[layout->kind], strlen(kind_names[layout->kind]));
	for (size_t i = 0; i < layout->run_count; i++) {
		struct gzs_field_run run = layout->runs[i];
		char text[sizeof ",f64be*65535"];
		snprintf(text, sizeof text, "%s%.3s%s*%u", i ? "," : "", type_names[number_of(run)],
			 run.big_endian ? "be" : "", run.count);
		gzs_buffer_put(out, text, run.count > 1 ? strlen(text) : strcspn(text, "*"));
	}
}

void gzs_layout_write(const struct gzs_layout *layout, struct gzs_buffer *out)
{
	for (size_t i = 0; i < layout->run_count; i++) {
		struct gzs_field_run run = layout->runs[i];
		gzs_buffer_put_byte(out, number_of(run) | (run.big_endian ? RUN_BIG_ENDIAN : 0U) |
						 (run.count > 1 ? RUN_COUNTED : 0U) |
						 (i + 1 < layout->run_count ? RUN_MORE : 0U));
		if (run.count > 1)
			gzs_buffer_put_varint(out, run.count - 1U);
	}
}

enum gzs_status gzs_layout_read(struct gzs_cursor *in, struct gzs_layout *layout)
{
	gzs_layout_reset(layout, GZS_LAYOUT_RECORDS);
	for (size_t runs = 0; runs < GZS_LAYOUT_MAX_RUNS; runs++) {
		unsigned byte = gzs_cursor_byte(in);
		if (byte >= 2 * RUN_MORE || !type_names[byte & RUN_TYPE])
			return GZS_NEWER;
		size_t count = 1 + (byte & RUN_COUNTED ? gzs_cursor_count(in, GZS_LAYOUT_MAX_FIELDS) : 0);
		if (!add_numbered(layout, byte & RUN_TYPE, byte & RUN_BIG_ENDIAN, count))
			break;
		if (!(byte & RUN_MORE))
			return gzs_cursor_status(in);
	}
	return GZS_CORRUPT;
}
