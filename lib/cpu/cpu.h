/* The choice between portable C, which defines every result, and the AVX2 kernels. */
#ifndef GZS_CPU_CPU_H
#define GZS_CPU_CPU_H

#include "base/bytes.h"

struct gzs_kernels {
	bool vector;
};

extern const struct gzs_kernels gzs_kernels_portable;

/* The best kernels that this CPU can run, unless GZS_CPU is "portable". */
const struct gzs_kernels *gzs_kernels_select(void);

#if defined(__x86_64__)
#define GZS_HAVE_AVX2 1
#define GZS_AVX2 __attribute__((target("avx2,bmi,bmi2,fma,popcnt,lzcnt")))
/* The expression `fast` with vector kernels, else `portable`. Other machines never see `fast`. */
#define GZS_PICK(vector, fast, portable) ((vector) ? (fast) : (portable))
#else
#define GZS_HAVE_AVX2 0
#define GZS_AVX2
#define GZS_PICK(vector, fast, portable) ((void)(vector), (portable))
#endif

/* Before a loop whose output is its input or lies apart from it: lets the compiler vectorise without a test. */
#if defined(__clang__)
#define GZS_INDEPENDENT
#else
#define GZS_INDEPENDENT _Pragma("GCC ivdep")
#endif

/* Calls an inline function with a constant 4 or 8 as its first argument, so that each width gets its own loop. */
#define GZS_BY_WIDTH(width, function, ...) ((width) == 8 ? function(8, __VA_ARGS__) : function(4, __VA_ARGS__))

#define GZS_UNWRAP(...) __VA_ARGS__

/*
 * For loops that the compiler vectorises: builds the GZS_INLINE function NAME_loop once for each instruction set,
 * as the static function NAME(const struct gzs_kernels *kernels, PARAMETERS). GZS_KERNEL_VOID is for one that returns
 * nothing.
 */
#define GZS_KERNEL_AS(keyword, type, name, parameters, arguments)                                  \
	GZS_AVX2 __attribute__((unused)) static type name##_vector parameters                      \
	{                                                                                          \
		keyword name##_loop arguments;                                                     \
	}                                                                                          \
	static type name(const struct gzs_kernels *kernels, GZS_UNWRAP parameters)                 \
	{                                                                                          \
		keyword GZS_PICK(kernels->vector, name##_vector arguments, name##_loop arguments); \
	}
#define GZS_KERNEL(type, name, parameters, arguments) GZS_KERNEL_AS(return, type, name, parameters, arguments)
#define GZS_KERNEL_VOID(name, parameters, arguments) GZS_KERNEL_AS(, void, name, parameters, arguments)

#endif
