/* For madvise, where there is one. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include "base/pages.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

#define HUGE_PAGE_BYTES ((size_t)2 << 20)
/* At most 512 MiB of huge pages is kept, and 64 MiB where addresses are scarce. */
#define HUGE_SPARES (sizeof(void *) > 4 ? 128 : 16)
/* As many as one scan of a small table takes. */
#define SMALL_SPARES 4

/* Without a lock, so that a fork cannot leave one held. */
static _Atomic(void *) huge_spares[HUGE_SPARES];
static _Atomic(void *) small_spares[SMALL_SPARES];

static void *take_spare(_Atomic(void *) *spares, size_t count)
{
	void *piece = NULL;
	for (size_t i = 0; !piece && i < count; i++)
		piece = atomic_load(&spares[i]) ? atomic_exchange(&spares[i], NULL) : NULL;
	return piece;
}

static bool keep_spare(_Atomic(void *) *spares, size_t count, void *piece)
{
	for (size_t i = 0; i < count; i++) {
		void *none = NULL;
		if (atomic_compare_exchange_strong(&spares[i], &none, piece))
			return true;
	}
	return false;
}

static void *allocate_huge(size_t bytes)
{
	void *memory;
	if (posix_memalign(&memory, HUGE_PAGE_BYTES, bytes) != 0)
		return NULL;
#ifdef MADV_HUGEPAGE
	madvise(memory, bytes, MADV_HUGEPAGE);
#endif
	return memory;
}

void *gzs_pages_take(bool huge)
{
	void *piece = huge ? take_spare(huge_spares, HUGE_SPARES) : take_spare(small_spares, SMALL_SPARES);
	if (piece || !huge)
		return piece ? piece : malloc(GZS_PAGES_BYTES);
	return allocate_huge(GZS_PAGES_BYTES);
}

void gzs_pages_give_back(void *piece, bool huge)
{
	bool is_kept = !huge && keep_spare(small_spares, SMALL_SPARES, piece);
#ifdef MADV_FREE
	if (huge && madvise(piece, GZS_PAGES_BYTES, MADV_FREE) == 0)
		is_kept = keep_spare(huge_spares, HUGE_SPARES, piece);
#endif
	if (!is_kept)
		free(piece);
}

uint8_t *gzs_pages_room(struct gzs_buffer *buffer, size_t bytes)
{
	gzs_buffer_clear(buffer);
	/* Under a limit on memory, none is spent on speed. */
	if (!buffer->budget && bytes > buffer->capacity && bytes >= GZS_PAGES_WORTH_BYTES && bytes < SIZE_MAX / 2) {
		const size_t odd = bytes % HUGE_PAGE_BYTES;
		const size_t capacity = odd < GZS_PAGES_WORTH_BYTES ? bytes : bytes - odd + HUGE_PAGE_BYTES;
		gzs_buffer_free(buffer);
		buffer->data = allocate_huge(capacity);
		buffer->capacity = buffer->data ? capacity : 0;
	}
	return gzs_buffer_reserve(buffer, bytes);
}
