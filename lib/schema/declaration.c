#include "schema/declaration.h"

static const char hex[] = "0123456789ABCDEF";

bool gzs_format_type(const char *format, enum gzs_type *type)
{
	static const struct {
		const char *format;
		enum gzs_type type;
	} types[] = {{"c", GZS_I8},    {"C", GZS_U8},     {"s", GZS_I16},    {"S", GZS_U16},    {"i", GZS_I32},
		     {"I", GZS_U32},   {"l", GZS_I64},    {"L", GZS_U64},    {"e", GZS_F16},    {"f", GZS_F32},
		     {"g", GZS_F64},   {"tdD", GZS_I32},  {"tdm", GZS_I64},  {"tts", GZS_I32},  {"ttm", GZS_I32},
		     {"ttu", GZS_I64}, {"ttn", GZS_I64},  {"tDs", GZS_I64},  {"tDm", GZS_I64},  {"tDu", GZS_I64},
		     {"tDn", GZS_I64}, {"tss:", GZS_I64}, {"tsm:", GZS_I64}, {"tsu:", GZS_I64}, {"tsn:", GZS_I64}};
	/* A timestamp's zone follows the colon. */
	for (size_t i = 0; i < GZS_COUNT_OF(types); i++) {
		if (!strncmp(format, types[i].format, 4)) {
			*type = types[i].type;
			return true;
		}
	}
	return false;
}

unsigned gzs_format_scale(const char *format)
{
	return format[2] == 'm' ? 3 : format[2] == 'u' ? 6 : format[2] == 'n' ? 9 : 0;
}

static void put_item(struct gzs_buffer *out, const char *label, struct gzs_span text)
{
	gzs_buffer_put(out, label, strlen(label));
	for (size_t i = 0; i < text.bytes; i++) {
		const uint8_t byte = text.at[i];
		if (byte >= ' ' && byte != 0x7f && !strchr("%,;", byte))
			gzs_buffer_put_byte(out, byte);
		else
			gzs_buffer_put(out, (char[]){'%', hex[byte >> 4], hex[byte & 15]}, 3);
	}
}

void gzs_declaration_write(const struct gzs_declaration *declaration, struct gzs_buffer *out)
{
	put_item(out, "", gzs_span_of(declaration->name));
	put_item(out, ",", gzs_span_of(declaration->format));
	if (declaration->index)
		put_item(out, declaration->is_ordered ? ",o=" : ",i=", gzs_span_of((char[]){declaration->index, 0}));
	for (size_t i = 0; i < declaration->category_count; i++)
		put_item(out, ",c=", declaration->categories[i]);
	for (size_t i = 0; i < declaration->metadata_count; i++)
		put_item(out, i % 2 ? ",v=" : ",k=", declaration->metadata[i]);
	gzs_buffer_put_byte(out, ';');
}

static struct gzs_span take_until(struct gzs_span *text, uint8_t mark)
{
	const uint8_t *end = text->bytes ? memchr(text->at, mark, text->bytes) : NULL;
	const struct gzs_span part = {text->at, end ? (size_t)(end - text->at) : text->bytes};
	*text = gzs_span_after(*text, part.bytes + (end != NULL));
	return part;
}

/* Unescapes the next item to `*room`, with a NUL after it, and moves that on. */
static struct gzs_span take_item(struct gzs_span *entry, uint8_t **room)
{
	const struct gzs_span item = take_until(entry, ',');
	struct gzs_span plain = {*room, 0};
	for (size_t i = 0; i < item.bytes; i++) {
		const bool escapes = item.at[i] == '%' && i + 2 < item.bytes;
		const char *high = escapes ? memchr(hex, item.at[i + 1], 16) : NULL;
		const char *low = high ? memchr(hex, item.at[i + 2], 16) : NULL;
		(*room)[plain.bytes++] = low ? (uint8_t)((high - hex) << 4 | (low - hex)) : item.at[i];
		i += low ? 2 : 0;
	}
	(*room)[plain.bytes] = '\0';
	*room += plain.bytes + 1;
	return plain;
}

enum gzs_status gzs_declaration_read(struct gzs_arena *arena, struct gzs_span *text,
				     struct gzs_declaration *declaration)
{
	struct gzs_span entry = take_until(text, ';');
	size_t items = 0;
	for (size_t i = 0; i < entry.bytes; i++)
		items += entry.at[i] == ',';
	uint8_t *room = gzs_arena_take(arena, entry.bytes + 2, 1);
	struct gzs_span *spans = gzs_arena_take(arena, 2 * items, sizeof *spans);
	if (!room || !spans)
		return GZS_NO_MEMORY;
	*declaration = (struct gzs_declaration){.categories = spans, .metadata = spans + items};
	declaration->name = (const char *)take_item(&entry, &room).at;
	declaration->format = (const char *)take_item(&entry, &room).at;
	while (entry.bytes) {
		const struct gzs_span item = take_item(&entry, &room);
		const int label = item.bytes >= 2 && item.at[1] == '=' ? *item.at : 0;
		if ((label == 'i' || label == 'o') && item.bytes == 3 && item.at[2] && strchr("cCsSiIlL", item.at[2])) {
			declaration->index = (char)item.at[2];
			declaration->is_ordered = label == 'o';
		} else if (label == 'c') {
			spans[declaration->category_count++] = gzs_span_after(item, 2);
		} else if (label == "kv"[declaration->metadata_count % 2]) {
			spans[items + declaration->metadata_count++] = gzs_span_after(item, 2);
		}
	}
	declaration->metadata_count -= declaration->metadata_count % 2;
	return GZS_OK;
}
