#include "codec/transform/runs.h"

#include "codec/transform/span.h"
#include "cpu/cpu.h"

GZS_INLINE void collapse(unsigned width, const void *words, size_t count, const uint64_t *changes, uint32_t *lengths,
			 void *heads)
{
	size_t run = 0;
	size_t start = 0;
	for (size_t base = 0; base < count - 1; base += 64) {
		for (uint64_t bits = changes[base / 64]; bits; bits &= bits - 1) {
			size_t end = base + (size_t)__builtin_ctzll(bits) + 1;
			gzs_word_set(heads, width, run, gzs_word_get(words, width, start));
			lengths[run++] = (uint32_t)(end - start);
			start = end;
		}
	}
	gzs_word_set(heads, width, run, gzs_word_get(words, width, start));
	lengths[run] = (uint32_t)(count - start);
}

void gzs_runs_forward(unsigned width, const void *words, size_t count, const uint64_t *changes, uint32_t *lengths,
		      void *heads)
{
	GZS_BY_WIDTH(width, collapse, words, count, changes, lengths, heads);
}

void gzs_runs_write(struct gzs_buffer *out, size_t run_count)
{
	gzs_buffer_put_byte(out, GZS_STEP_RUNS);
	gzs_buffer_put_varint(out, run_count);
}

GZS_INLINE void fill_runs(unsigned width, uint8_t *to, size_t room, const uint32_t *lengths, const void *heads,
			  size_t run_count)
{
	for (size_t i = 0; i < run_count; i++) {
		size_t length = lengths[i];
		gzs_span_fill(width, to, gzs_word_get(heads, width, i), length, room);
		to += length * width;
		room -= length;
	}
}

GZS_INLINE bool expand_loop(unsigned width, void *words, size_t count, const uint32_t *lengths, const void *heads,
			    size_t run_count)
{
	if (gzs_span_total(lengths, run_count) != count)
		return false;
	GZS_BY_WIDTH(width, fill_runs, words, count, lengths, heads, run_count);
	return true;
}
GZS_KERNEL(bool, expand,
	   (unsigned width, void *words, size_t count, const uint32_t *lengths, const void *heads, size_t run_count),
	   (width, words, count, lengths, heads, run_count))

enum gzs_status gzs_runs_read(struct gzs_recipe_reader *reader, unsigned width, void *words, size_t count)
{
	size_t run_count = gzs_cursor_count(reader->in, count);
	const uint32_t *lengths;
	void *heads;
	GZS_TRY(gzs_read_counts(reader, run_count, &lengths));
	GZS_TRY(gzs_read_scratch(reader, width, run_count, &heads));
	return expand(reader->work->kernels, width, words, count, lengths, heads, run_count) ? GZS_OK : GZS_CORRUPT;
}
