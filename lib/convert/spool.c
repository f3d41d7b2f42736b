#include "convert/spool.h"

#include <stdlib.h>

/* Most tables fit in this, and so never touch the disk. */
#define MEMORY_MAX_BYTES ((size_t)16 << 20)

/* Only this process reads the bytes again, so structs go in as they are. */
struct gzs_spool {
	struct gzs_buffer memory;              /* the first bytes */
	const struct gzs_temporary *temporary; /* NULL if there can be no file, so that all stays in memory */
	void *file;                            /* the rest */
	size_t waiting;                        /* batches, or pieces */
	size_t offset;                         /* of reading, in `memory` */
	struct gzs_buffer scratch;
	struct gzs_batch batch;
};

struct batch_head {
	size_t rows, columns;
	uint64_t first_row;
	bool has_time, has_nanos, has_positions;
};

struct array_head {
	size_t null_count, misfit_count, string_count;
};

static void put(struct gzs_spool *spool, const void *data, size_t bytes)
{
	if (!spool->file && spool->temporary && spool->memory.size + bytes > MEMORY_MAX_BYTES &&
	    !(spool->file = spool->temporary->open()))
		spool->temporary = NULL;
	if (!spool->file)
		gzs_buffer_put(&spool->memory, data, bytes);
	else if (bytes)
		spool->temporary->write(spool->file, data, bytes);
}

/* The pieces are those that were put, so none lies across the end of `memory`. */
static void get(struct gzs_spool *spool, void *data, size_t bytes)
{
	if (!bytes)
		return;
	if (spool->offset < spool->memory.size)
		memcpy(data, spool->memory.data + spool->offset, bytes);
	else
		spool->temporary->read(spool->file, data, bytes);
	spool->offset += spool->offset < spool->memory.size ? bytes : 0;
}

static void put_array(struct gzs_spool *spool, const struct gzs_array *array, size_t rows)
{
	struct array_head head = {.null_count = array->null_count, .string_count = array->dictionary.count};
	const struct gzs_misfit *misfits = gzs_array_misfits(array, &head.misfit_count);
	put(spool, &head, sizeof head);
	put(spool, array->values, rows * gzs_array_width(array->as));
	put(spool, array->validity, head.null_count ? (rows + 7) / 8 : 0);
	for (size_t i = 0; i < head.misfit_count; i++) {
		put(spool, &misfits[i], sizeof *misfits);
		put(spool, misfits[i].cell.text, misfits[i].cell.text_bytes);
	}
	for (size_t i = 0; i < head.string_count; i++) {
		struct gzs_span string = gzs_dictionary_at(&array->dictionary, i);
		put(spool, &string.bytes, sizeof string.bytes);
		put(spool, string.at, string.bytes);
	}
}

static enum gzs_status make_spool(const struct gzs_convert *convert, struct gzs_spool **spool)
{
	if (!*spool && (*spool = calloc(1, sizeof **spool)))
		(*spool)->temporary = convert->options.temporary;
	return *spool ? GZS_OK : GZS_NO_MEMORY;
}

enum gzs_status gzs_spool_put(struct gzs_convert *convert, struct gzs_spool **spool, const struct gzs_batch *batch)
{
	GZS_TRY(make_spool(convert, spool));
	struct gzs_spool *self = *spool;
	size_t columns = batch->schema->column_count;
	struct batch_head head;
	memset(&head, 0, sizeof head);
	head.rows = batch->rows;
	head.columns = columns;
	head.first_row = batch->first_row;
	head.has_time = gzs_is_timed(batch->schema);
	head.has_nanos = batch->nanos != NULL;
	head.has_positions = batch->positions != NULL;
	put(self, &head, sizeof head);
	for (size_t i = 0; i < columns; i++)
		put(self, &batch->arrays[i].as, sizeof batch->arrays[i].as);
	for (size_t i = 0; i < columns + head.has_time; i++)
		put_array(self, i < columns ? &batch->arrays[i] : &batch->time, head.rows);
	put(self, batch->nanos, head.has_nanos ? head.rows * sizeof *batch->nanos : 0);
	put(self, batch->positions, head.has_positions ? head.rows * sizeof *batch->positions : 0);
	self->waiting++;
	return gzs_buffer_status(&self->memory);
}

/* Reads bytes into the batch's arena. NULL without memory. */
static void *get_new(struct gzs_spool *spool, size_t bytes)
{
	void *data = gzs_arena_take(&spool->batch.arena, bytes, 1);
	if (data)
		get(spool, data, bytes);
	return data;
}

static enum gzs_status get_array(struct gzs_spool *spool, struct gzs_array *array, size_t rows)
{
	struct array_head head;
	get(spool, &head, sizeof head);
	get(spool, array->values, rows * gzs_array_width(array->as));
	array->null_count = head.null_count;
	if (head.null_count && !(array->validity = get_new(spool, (rows + 7) / 8)))
		return GZS_NO_MEMORY;
	for (size_t i = 0; i < head.misfit_count; i++) {
		struct gzs_misfit misfit;
		get(spool, &misfit, sizeof misfit);
		if (!(misfit.cell.text = get_new(spool, misfit.cell.text_bytes)))
			return GZS_NO_MEMORY;
		gzs_buffer_put(&array->misfits, &misfit, sizeof misfit);
	}
	for (size_t i = 0; i < head.string_count; i++) {
		size_t bytes;
		uint32_t code;
		get(spool, &bytes, sizeof bytes);
		gzs_buffer_clear(&spool->scratch);
		uint8_t *string = gzs_buffer_reserve(&spool->scratch, bytes + 1);
		if (!string)
			return GZS_NO_MEMORY;
		get(spool, string, bytes);
		GZS_TRY(gzs_dictionary_add(&array->dictionary, (struct gzs_span){string, bytes}, &code));
	}
	return gzs_buffer_status(&array->misfits);
}

static enum gzs_status get_batch(struct gzs_spool *spool, const struct gzs_schema *schema)
{
	struct gzs_batch *batch = &spool->batch;
	struct batch_head head;
	get(spool, &head, sizeof head);
	size_t columns = head.columns;
	gzs_buffer_clear(&spool->scratch);
	struct gzs_array_type *types =
		(void *)gzs_buffer_reserve(&spool->scratch, (schema->column_count + 1) * sizeof *types);
	if (!types)
		return GZS_NO_MEMORY;
	memset(types, 0, schema->column_count * sizeof *types);
	for (size_t i = 0; i < columns; i++)
		get(spool, &types[i], sizeof *types);
	GZS_TRY(gzs_batch_begin(batch, schema, types, head.has_time, head.rows));
	batch->rows = head.rows;
	batch->first_row = head.first_row;
	for (size_t i = 0; i < columns + head.has_time; i++)
		GZS_TRY(get_array(spool, i < columns ? &batch->arrays[i] : &batch->time, head.rows));
	for (size_t i = columns; i < schema->column_count; i++)
		GZS_TRY(gzs_make_null_array(batch, &schema->columns[i], &batch->arrays[i]));
	if (head.has_nanos && !(batch->nanos = get_new(spool, head.rows * sizeof *batch->nanos)))
		return GZS_NO_MEMORY;
	if (head.has_positions && !(batch->positions = get_new(spool, head.rows * sizeof *batch->positions)))
		return GZS_NO_MEMORY;
	return GZS_OK;
}

enum gzs_status gzs_spool_next(struct gzs_spool *spool, const struct gzs_schema *schema, struct gzs_batch **batch)
{
	*batch = NULL;
	if (!spool || !spool->waiting)
		return GZS_OK;
	spool->waiting--;
	GZS_TRY(get_batch(spool, schema));
	*batch = &spool->batch;
	return GZS_OK;
}

enum gzs_status gzs_spool_put_bytes(struct gzs_convert *convert, struct gzs_spool **spool,
				    const struct gzs_buffer *piece)
{
	GZS_TRY(make_spool(convert, spool));
	put(*spool, &piece->size, sizeof piece->size);
	put(*spool, piece->data, piece->size);
	(*spool)->waiting++;
	return gzs_buffer_status(&(*spool)->memory);
}

bool gzs_spool_next_bytes(struct gzs_spool *spool, struct gzs_buffer *out)
{
	size_t bytes = 0;
	if (!spool || !spool->waiting)
		return false;
	spool->waiting--;
	get(spool, &bytes, sizeof bytes);
	uint8_t *room = gzs_buffer_reserve(out, bytes + 1);
	if (room) {
		get(spool, room, bytes);
		out->size += bytes;
	}
	return true;
}

void gzs_spool_free(struct gzs_spool *spool)
{
	if (!spool)
		return;
	if (spool->file)
		spool->temporary->close(spool->file);
	gzs_buffer_free(&spool->memory);
	gzs_buffer_free(&spool->scratch);
	gzs_batch_free(&spool->batch);
	free(spool);
}
