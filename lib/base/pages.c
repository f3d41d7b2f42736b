/* For madvise, where there is one. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include "base/pages.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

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

/* NULL also under a limit on addresses, such as `ulimit -v`: aligning takes up to a huge page more of them. */
static void *allocate_huge(size_t bytes)
{
	struct rlimit limit;
	void *memory;
	if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY ||
	    posix_memalign(&memory, HUGE_PAGE_BYTES, bytes) != 0)
		return NULL;
#ifdef MADV_HUGEPAGE
	madvise(memory, bytes, MADV_HUGEPAGE);
#endif
	return memory;
}

void *gzs_pages_take(bool huge)
{
	void *piece = huge ? take_spare(huge_spares, HUGE_SPARES) : take_spare(small_spares, SMALL_SPARES);
	if (!piece && huge)
		piece = allocate_huge(GZS_PAGES_BYTES);
	return piece ? piece : malloc(GZS_PAGES_BYTES);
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

uint8_t *gzs_pages_reserve(struct gzs_buffer *buffer, size_t bytes)
{
	/* Under a limit on memory, none is spent on speed. */
	if (buffer->budget || buffer->failed || bytes <= buffer->capacity - buffer->size ||
	    bytes >= SIZE_MAX / 4 - GZS_MIN(buffer->size, SIZE_MAX / 4))
		return gzs_buffer_reserve(buffer, bytes);
	/* What the buffer holds is copied, so it grows by half at least. */
	size_t capacity = buffer->size + GZS_MAX(bytes, buffer->size / 2);
	const size_t odd = capacity % HUGE_PAGE_BYTES;
	capacity += odd < GZS_PAGES_WORTH_BYTES ? 0 : HUGE_PAGE_BYTES - odd;
	uint8_t *data = capacity >= HUGE_PAGE_BYTES ? allocate_huge(capacity) : NULL;
	if (data) {
		if (buffer->size)
			memcpy(data, buffer->data, buffer->size);
		free(buffer->data);
		buffer->data = data;
		buffer->capacity = capacity;
	}
	return gzs_buffer_reserve(buffer, bytes);
}
