#include "convert/arrow_schema.h"

#include "convert/flatbuffer.h"

/* The fields of the tables in Schema.fbs. */
enum { SCHEMA_ENDIANNESS, SCHEMA_COLUMNS, SCHEMA_METADATA, SCHEMA_FIELDS };
enum {
	COLUMN_NAME,
	COLUMN_NULLABLE,
	COLUMN_KIND,
	COLUMN_TYPE,
	COLUMN_DICTIONARY,
	COLUMN_CHILDREN,
	COLUMN_METADATA,
	COLUMN_FIELDS
};
enum { DICTIONARY_ID, DICTIONARY_INDEX_TYPE, DICTIONARY_IS_ORDERED, DICTIONARY_FIELDS };
enum { PAIR_KEY, PAIR_VALUE, PAIR_FIELDS };

enum { HALF, SINGLE, DOUBLE };
enum { DATE_IN_DAYS, DATE_IN_MILLISECONDS };
enum { SECOND, MILLISECOND, MICROSECOND, NANOSECOND };

static const struct gzs_ipc_type types[] = {
	{"n", GZS_IPC_NULL, 0, {0}, false},
	{"b", GZS_IPC_BOOL, 1, {0}, false},
	{"c", GZS_IPC_INT, 8, {8, true}, false},
	{"C", GZS_IPC_INT, 8, {8, false}, false},
	{"s", GZS_IPC_INT, 16, {16, true}, false},
	{"S", GZS_IPC_INT, 16, {16, false}, false},
	{"i", GZS_IPC_INT, 32, {32, true}, false},
	{"I", GZS_IPC_INT, 32, {32, false}, false},
	{"l", GZS_IPC_INT, 64, {64, true}, false},
	{"L", GZS_IPC_INT, 64, {64, false}, false},
	{"e", GZS_IPC_FLOAT, 16, {HALF}, false},
	{"f", GZS_IPC_FLOAT, 32, {SINGLE}, false},
	{"g", GZS_IPC_FLOAT, 64, {DOUBLE}, false},
	{"u", GZS_IPC_UTF8, 32, {0}, true},
	{"U", GZS_IPC_LARGE_UTF8, 64, {0}, true},
	{"z", GZS_IPC_BINARY, 32, {0}, true},
	{"Z", GZS_IPC_LARGE_BINARY, 64, {0}, true},
	{"tdD", GZS_IPC_DATE, 32, {DATE_IN_DAYS}, false},
	{"tdm", GZS_IPC_DATE, 64, {DATE_IN_MILLISECONDS}, false},
	{"tts", GZS_IPC_TIME, 32, {SECOND, 32}, false},
	{"ttm", GZS_IPC_TIME, 32, {MILLISECOND, 32}, false},
	{"ttu", GZS_IPC_TIME, 64, {MICROSECOND, 64}, false},
	{"ttn", GZS_IPC_TIME, 64, {NANOSECOND, 64}, false},
	{"tss", GZS_IPC_TIMESTAMP, 64, {SECOND}, false},
	{"tsm", GZS_IPC_TIMESTAMP, 64, {MILLISECOND}, false},
	{"tsu", GZS_IPC_TIMESTAMP, 64, {MICROSECOND}, false},
	{"tsn", GZS_IPC_TIMESTAMP, 64, {NANOSECOND}, false},
	{"tDs", GZS_IPC_DURATION, 64, {SECOND}, false},
	{"tDm", GZS_IPC_DURATION, 64, {MILLISECOND}, false},
	{"tDu", GZS_IPC_DURATION, 64, {MICROSECOND}, false},
	{"tDn", GZS_IPC_DURATION, 64, {NANOSECOND}, false},
};

const struct gzs_ipc_type *gzs_ipc_type_of(const struct ArrowSchema *column)
{
	size_t bytes = strcspn(column->format, ":");
	for (size_t i = 0; i < GZS_COUNT_OF(types); i++)
		if (strlen(types[i].format) == bytes && memcmp(types[i].format, column->format, bytes) == 0)
			return &types[i];
	return NULL;
}

bool gzs_ipc_can_write(const struct ArrowSchema *table)
{
	bool can = strcmp(table->format, "+s") == 0;
	for (int64_t i = 0; can && i < table->n_children; i++) {
		const struct ArrowSchema *column = table->children[i], *values = column->dictionary;
		can = gzs_ipc_type_of(column) && (!values || (gzs_ipc_type_of(values) && !values->dictionary));
	}
	return can;
}

static void put_type(struct gzs_buffer *out, size_t link, const struct ArrowSchema *column)
{
	const struct gzs_ipc_type *type = gzs_ipc_type_of(column);
	const char *colon = strchr(column->format, ':');
	/* A reader ignores the fields that a type does not have. */
	size_t table = gzs_flat_table(out, link, GZS_COUNT_OF(type->fields));
	gzs_flat_set(out, table, 0, type->fields[0]);
	if (type->kind != GZS_IPC_TIMESTAMP)
		gzs_flat_set(out, table, 1, type->fields[1]);
	else if (colon && colon[1])
		gzs_flat_string(out, gzs_flat_link(out, table, 1), colon + 1, strlen(colon + 1));
}

static size_t take_size(const char **metadata)
{
	int32_t size;
	memcpy(&size, *metadata, sizeof size);
	*metadata += sizeof size;
	return (size_t)size;
}

/* In the C interface, metadata is a count of pairs, and then each key and value after its size. */
static void put_metadata(struct gzs_buffer *out, size_t table, unsigned field, const char *metadata)
{
	if (!metadata)
		return;
	size_t count = take_size(&metadata);
	size_t links = gzs_flat_links(out, gzs_flat_link(out, table, field), count);
	for (size_t i = 0; i < count; i++) {
		size_t pair = gzs_flat_table(out, links + i * GZS_FLAT_LINK_BYTES, PAIR_FIELDS);
		for (unsigned part = PAIR_KEY; part <= PAIR_VALUE; part++) {
			size_t bytes = take_size(&metadata);
			gzs_flat_string(out, gzs_flat_link(out, pair, part), metadata, bytes);
			metadata += bytes;
		}
	}
}

static void put_column(struct gzs_buffer *out, size_t link, const struct ArrowSchema *column, size_t index)
{
	const struct ArrowSchema *values = column->dictionary ? column->dictionary : column;
	const char *name = column->name ? column->name : "";
	size_t table = gzs_flat_table(out, link, COLUMN_FIELDS);
	gzs_flat_string(out, gzs_flat_link(out, table, COLUMN_NAME), name, strlen(name));
	gzs_flat_set(out, table, COLUMN_NULLABLE, (column->flags & ARROW_FLAG_NULLABLE) != 0);
	gzs_flat_set(out, table, COLUMN_KIND, gzs_ipc_type_of(values)->kind);
	put_type(out, gzs_flat_link(out, table, COLUMN_TYPE), values);
	if (column->dictionary) {
		size_t encoding = gzs_flat_table(out, gzs_flat_link(out, table, COLUMN_DICTIONARY), DICTIONARY_FIELDS);
		gzs_flat_set(out, encoding, DICTIONARY_ID, index);
		put_type(out, gzs_flat_link(out, encoding, DICTIONARY_INDEX_TYPE), column);
		gzs_flat_set(out, encoding, DICTIONARY_IS_ORDERED,
			     (column->flags & ARROW_FLAG_DICTIONARY_ORDERED) != 0);
	}
	/* Readers want the list, even if it is empty. */
	gzs_flat_links(out, gzs_flat_link(out, table, COLUMN_CHILDREN), 0);
	put_metadata(out, table, COLUMN_METADATA, column->metadata);
}

void gzs_ipc_put_schema(struct gzs_buffer *out, size_t link, const struct ArrowSchema *table)
{
	size_t schema = gzs_flat_table(out, link, SCHEMA_FIELDS);
	size_t count = (size_t)table->n_children;
	/* Values are written as they lie in memory, and a reader swaps them if it must. */
	gzs_flat_set(out, schema, SCHEMA_ENDIANNESS, GZS_BIG_ENDIAN);
	size_t links = gzs_flat_links(out, gzs_flat_link(out, schema, SCHEMA_COLUMNS), count);
	for (size_t i = 0; i < count; i++)
		put_column(out, links + i * GZS_FLAT_LINK_BYTES, table->children[i], i);
	put_metadata(out, schema, SCHEMA_METADATA, table->metadata);
}
