/* The fields as an ArrowSchema. Each part owns its memory, since a consumer may move it out of its parent. */
#include "scan/arrow/fields.h"

#include <stdlib.h>

const char *gzs_arrow_field_format(const struct gzs_arrow_field *field)
{
	static const char *const numbers[] = {"C", "S", "I", "L", "c", "s", "i", "l", NULL, "e", "f", "g"};
	static const char *const times[][4] = {{"ttu", "ttu", "ttu", "ttn"},
					       {"tss:", "tsm:", "tsu:", "tsn:"},
					       {"tss:UTC", "tsm:UTC", "tsu:UTC", "tsn:UTC"}};
	if (field->declared.format)
		return field->declared.format;
	if (field->as.kind == GZS_CELL_TIME)
		return times[field->has_date ? 1 + field->has_zone : 0][field->as.scale / 3];
	return field->as.kind == GZS_CELL_TEXT ? "u" : numbers[field->as.type];
}

static void release(struct ArrowSchema *schema)
{
	for (int64_t i = 0; i < schema->n_children; i++)
		if (schema->children[i]->release)
			schema->children[i]->release(schema->children[i]);
	if (schema->dictionary && schema->dictionary->release)
		schema->dictionary->release(schema->dictionary);
	free(schema->private_data);
	schema->release = NULL;
}

static char *put_text(char *to, const void *text, size_t bytes, const char **start)
{
	*start = memcpy(to, text, bytes);
	return to + bytes;
}

/* With `parts` zeroed structs after it: its children, or one for its dictionary. */
static enum gzs_status make(struct ArrowSchema *out, const char *name, const char *format,
			    const struct gzs_span *metadata, size_t metadata_count, size_t parts)
{
	size_t bytes = parts * (sizeof *out + sizeof(void *)) + strlen(name) + strlen(format) + 2 + sizeof(int32_t);
	for (size_t i = 0; i < metadata_count; i++)
		bytes += sizeof(int32_t) + metadata[i].bytes;
	struct ArrowSchema *children = calloc(bytes, 1);
	if (!children)
		return GZS_NO_MEMORY;
	*out = (struct ArrowSchema){.flags = ARROW_FLAG_NULLABLE,
				    .children = (struct ArrowSchema **)(void *)(children + parts),
				    .release = release,
				    .private_data = children};
	for (size_t i = 0; i < parts; i++)
		out->children[i] = &children[i];
	const char *unused;
	char *to = (char *)(out->children + parts);
	if (metadata_count)
		to = put_text(to, &(int32_t){(int32_t)(metadata_count / 2)}, sizeof(int32_t), &out->metadata);
	for (size_t i = 0; i < metadata_count; i++) {
		to = put_text(to, &(int32_t){(int32_t)metadata[i].bytes}, sizeof(int32_t), &unused);
		to = put_text(to, metadata[i].at, metadata[i].bytes, &unused);
	}
	put_text(put_text(to, name, strlen(name) + 1, &out->name), format, strlen(format) + 1, &out->format);
	return GZS_OK;
}

static enum gzs_status make_field(const struct gzs_arrow_field *field, struct ArrowSchema *out)
{
	const struct gzs_declaration *declared = &field->declared;
	const struct gzs_span unit[] = {gzs_span_of("unit"), gzs_span_of(field->unit ? field->unit : "")};
	const struct gzs_span *metadata = declared->format ? declared->metadata : unit;
	const size_t metadata_count = declared->format ? declared->metadata_count : field->unit ? 2 : 0;
	if (!declared->index)
		return make(out, field->name, gzs_arrow_field_format(field), metadata, metadata_count, 0);
	GZS_TRY(make(out, field->name, (char[]){declared->index, '\0'}, metadata, metadata_count, 1));
	out->flags |= declared->is_ordered ? ARROW_FLAG_DICTIONARY_ORDERED : 0;
	out->dictionary = *out->children;
	out->children = NULL;
	return make(out->dictionary, "", gzs_arrow_field_format(field), NULL, 0, 0);
}

enum gzs_status gzs_arrow_export_schema(const struct gzs_arrow_fields *fields, struct ArrowSchema *out)
{
	size_t count;
	const struct gzs_arrow_field *list = gzs_arrow_fields_of(fields, &count);
	GZS_TRY(make(out, "", "+s", fields->declared.metadata, fields->declared.metadata_count, count));
	out->flags = 0;
	out->n_children = (int64_t)count;
	for (size_t i = 0; i < count; i++) {
		if (make_field(&list[i], out->children[i]) != GZS_OK) {
			release(out);
			return GZS_NO_MEMORY;
		}
	}
	return GZS_OK;
}
