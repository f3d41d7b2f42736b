/*
 * Writes FlatBuffers, in which Arrow's IPC format has its metadata.
 *
 * A reference may only point forward, so a parent is written before its children. A `link` is the position of a
 * reference that is not yet filled in: the function that appends the child does that. Positions count from the start of
 * `out`. Check gzs_buffer_status once, at the end.
 */
#ifndef GZS_CONVERT_FLATBUFFER_H
#define GZS_CONVERT_FLATBUFFER_H

#include "base/buffer.h"

#define GZS_FLAT_LINK_BYTES 4

/* Empties `out`, and returns the link to the root table. */
size_t gzs_flat_begin(struct gzs_buffer *out);
/* Appends zeros up to a multiple of 8 bytes. */
void gzs_flat_end(struct gzs_buffer *out);

/* Appends a table whose `fields` are all absent, and returns its position. */
size_t gzs_flat_table(struct gzs_buffer *out, size_t link, unsigned fields);
/* Sets a field, numbered from 0, to a scalar of any width. */
void gzs_flat_set(struct gzs_buffer *out, size_t table, unsigned field, uint64_t value);
/* Makes a field a reference, and returns its link. */
size_t gzs_flat_link(struct gzs_buffer *out, size_t table, unsigned field);

void gzs_flat_string(struct gzs_buffer *out, size_t link, const char *text, size_t bytes);
/* Appends a vector of references, and returns the link of the first. */
size_t gzs_flat_links(struct gzs_buffer *out, size_t link, size_t count);
/* Appends a vector of structs, which are aligned to 8 bytes. `structs` has their bytes. */
void gzs_flat_structs(struct gzs_buffer *out, size_t link, const struct gzs_buffer *structs, size_t struct_bytes);

#endif
