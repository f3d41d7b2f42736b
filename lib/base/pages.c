/* For madvise, where there is one. */
#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#include "base/pages.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

#define HUGE_PAGE_BYTES ((size_t)2 << 20)
/* At most 512 MiB is kept, and 64 MiB where addresses are scarce. */
#define SPARE_PIECES (sizeof(void *) > 4 ? 128 : 16)

/* Without a lock, so that a fork cannot leave one held. */
static _Atomic(void *) spares[SPARE_PIECES];

void *gzs_pages_take(void)
{
	void *piece = NULL;
	for (size_t i = 0; !piece && i < SPARE_PIECES; i++)
		piece = atomic_load(&spares[i]) ? atomic_exchange(&spares[i], NULL) : NULL;
	if (piece || posix_memalign(&piece, HUGE_PAGE_BYTES, GZS_PAGES_BYTES) != 0)
		return piece;
#ifdef MADV_HUGEPAGE
	madvise(piece, GZS_PAGES_BYTES, MADV_HUGEPAGE);
#endif
	return piece;
}

void gzs_pages_give_back(void *piece)
{
#ifdef MADV_FREE
	const size_t places = madvise(piece, GZS_PAGES_BYTES, MADV_FREE) == 0 ? SPARE_PIECES : 0;
	for (size_t i = 0; i < places; i++) {
		void *none = NULL;
		if (atomic_compare_exchange_strong(&spares[i], &none, piece))
			return;
	}
#endif
	free(piece);
}
