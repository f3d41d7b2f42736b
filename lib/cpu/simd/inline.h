/* How kernels and their parts are declared. V_TARGET is the attribute of the instruction set. */
#ifndef GZS_CPU_SIMD_INLINE_H
#define GZS_CPU_SIMD_INLINE_H

#include "cpu/cpu.h"

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define V_SANITIZED
#endif
#endif
/* With a check on every access, an unrolled copy of each loop for every constant argument takes minutes to compile. */
#if defined(V_SANITIZED) || defined(__SANITIZE_ADDRESS__)
#define V_INLINE V_TARGET __attribute__((unused)) static inline
#define V_UNROLL(times)
#else
#define V_INLINE V_TARGET GZS_INLINE
#define V_PRAGMA(words) _Pragma(#words)
#define V_UNROLL(times) V_PRAGMA(GCC unroll times)
#endif
#define V_KERNEL V_TARGET static

#endif
