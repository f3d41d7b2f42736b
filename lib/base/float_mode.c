#include "base/float_mode.h"

#include <stdint.h>

#if defined(__x86_64__) || defined(__i386__)

#define SSE_DEFAULT 0x1f80U
#define SSE_EXCEPTION_FLAGS 0x3fU
/* Of the x87's control word, the rounding and the masks of traps. Its precision does not touch float or double. */
#define X87_MODE 0xc3fU
#define X87_DEFAULT 0x3fU

/* On x86 fegetenv and fesetenv take hundreds of cycles, too many for a call that codes one value. */
static bool known_default(void)
{
	uint32_t sse;
	uint16_t x87;
	__asm__ volatile("stmxcsr %0\n\tfnstcw %1" : "=m"(sse), "=m"(x87));
	return (sse & ~SSE_EXCEPTION_FLAGS) == SSE_DEFAULT && (x87 & X87_MODE) == X87_DEFAULT;
}

#else

static bool known_default(void)
{
	return false;
}

#endif

void gzs_float_mode_enter(struct gzs_float_mode *callers)
{
	callers->saved = !known_default() && fegetenv(&callers->environment) == 0;
	if (callers->saved)
		fesetenv(FE_DFL_ENV);
}

void gzs_float_mode_leave(const struct gzs_float_mode *callers)
{
	if (callers->saved)
		fesetenv(&callers->environment);
}
