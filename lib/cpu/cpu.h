/* The choice between portable C, which defines every result, and the AVX2 kernels. */
#ifndef GZS_CPU_CPU_H
#define GZS_CPU_CPU_H

#include "base/bytes.h"

/* True if the CPU has AVX2, BMI1, BMI2 and FMA, and GZS_CPU is not "portable". */
bool gzs_cpu_has_avx2(void);

#if defined(__x86_64__)
#define GZS_HAVE_AVX2 1
#define GZS_AVX2 __attribute__((target("avx2,bmi,bmi2,fma,popcnt,lzcnt")))
/* The expression `vector` where `avx2` is true, else `portable`. Other machines never see `vector`. */
#define GZS_PICK(avx2, vector, portable) ((avx2) ? (vector) : (portable))
#else
#define GZS_HAVE_AVX2 0
#define GZS_AVX2
#define GZS_PICK(avx2, vector, portable) ((void)(avx2), (portable))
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
 * as the static function NAME(bool avx2, PARAMETERS). GZS_KERNEL_VOID is for one that returns nothing.
 */
#define GZS_KERNEL_AS(keyword, type, name, parameters, arguments)                       \
	GZS_AVX2 __attribute__((unused)) static type name##_vector parameters           \
	{                                                                               \
		keyword name##_loop arguments;                                          \
	}                                                                               \
	static type name(bool avx2, GZS_UNWRAP parameters)                              \
	{                                                                               \
		keyword GZS_PICK(avx2, name##_vector arguments, name##_loop arguments); \
	}
#define GZS_KERNEL(type, name, parameters, arguments) GZS_KERNEL_AS(return, type, name, parameters, arguments)
#define GZS_KERNEL_VOID(name, parameters, arguments) GZS_KERNEL_AS(, void, name, parameters, arguments)

#endif
