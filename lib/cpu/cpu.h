/* The choice of an instruction set. Portable C defines every result, and each set gives the same bytes. */
#ifndef GZS_CPU_CPU_H
#define GZS_CPU_CPU_H

#include "cpu/kernels.h"

/* The table that has no kernels. */
extern const struct gzs_kernels gzs_kernels_portable;

/* The tables that this CPU can run, the best first and the portable one last. NULL past the last. */
const struct gzs_kernels *gzs_kernels_usable(size_t index);

/* The usable table that GZS_CPU names, or else the best. The first call decides for the whole process. */
const struct gzs_kernels *gzs_kernels_select(void);

/* GZS_AVX512, GZS_AVX2 and GZS_128 go before a function that may use those instructions. */
#if defined(__x86_64__)
/* All that each set is compiled for, with the older features that the compiler takes the newer ones to imply. */
#define GZS_128_FEATURES "sse3,ssse3,sse4.1,sse4.2,popcnt"
#define GZS_AVX2_FEATURES "sse3,ssse3,sse4.1,sse4.2,popcnt,avx,avx2,bmi,bmi2,fma,lzcnt"
/* VBMI2 leaves out the first CPUs with AVX-512, which lower their clock for it. */
#define GZS_AVX512_FEATURES                                                                                    \
	"sse3,ssse3,sse4.1,sse4.2,popcnt,avx,avx2,bmi,bmi2,fma,lzcnt,f16c,avx512f,avx512cd,avx512dq,avx512bw," \
	"avx512vl,"                                                                                            \
	"avx512vbmi,avx512vbmi2,avx512bitalg"
#define GZS_AVX512 __attribute__((target(GZS_AVX512_FEATURES)))
#define GZS_AVX2 __attribute__((target(GZS_AVX2_FEATURES)))
#define GZS_128 __attribute__((target(GZS_128_FEATURES)))
/* Whether this CPU has every feature in such a list. A name that x86_features.c does not know counts as missing. */
bool gzs_x86_has(const char *names);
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
 * nothing. Outside x86-64 the plain build already has the best instructions.
 *
 * Most such loops gain nothing from AVX-512, and run their AVX2 build there. Those that do are a GZS_WIDE_KERNEL.
 */
#if defined(__x86_64__)
#define GZS_BUILD_AS(attribute, keyword, type, name, suffix, parameters, arguments) \
	attribute static type name##suffix parameters                               \
	{                                                                           \
		keyword name##_loop arguments;                                      \
	}
#define GZS_BUILDS_AS(widest, keyword, type, name, parameters, arguments)                           \
	GZS_BUILD_AS(GZS_AVX2, keyword, type, name, _256, parameters, arguments)                    \
	GZS_BUILD_AS(GZS_128, keyword, type, name, _128, parameters, arguments)                     \
	GZS_BUILD_AS(__attribute__((noinline)), keyword, type, name, _plain, parameters, arguments) \
	static inline type name(const struct gzs_kernels *kernels, GZS_UNWRAP parameters)           \
	{                                                                                           \
		keyword kernels->set == GZS_SET_AVX512 ? name##widest arguments                     \
		: kernels->set == GZS_SET_AVX2         ? name##_256 arguments                       \
		: kernels->set == GZS_SET_128          ? name##_128 arguments                       \
						       : name##_plain arguments;                             \
	}
#define GZS_KERNEL_AS(keyword, type, name, parameters, arguments) \
	GZS_BUILDS_AS(_256, keyword, type, name, parameters, arguments)
#define GZS_WIDE_KERNEL_AS(keyword, type, name, parameters, arguments)             \
	GZS_BUILD_AS(GZS_AVX512, keyword, type, name, _512, parameters, arguments) \
	GZS_BUILDS_AS(_512, keyword, type, name, parameters, arguments)
#else
#define GZS_KERNEL_AS(keyword, type, name, parameters, arguments)                  \
	static type name(const struct gzs_kernels *kernels, GZS_UNWRAP parameters) \
	{                                                                          \
		(void)kernels;                                                     \
		keyword name##_loop arguments;                                     \
	}
#define GZS_WIDE_KERNEL_AS GZS_KERNEL_AS
#endif
#define GZS_KERNEL(type, name, parameters, arguments) GZS_KERNEL_AS(return, type, name, parameters, arguments)
#define GZS_KERNEL_VOID(name, parameters, arguments) GZS_KERNEL_AS(, void, name, parameters, arguments)
#define GZS_WIDE_KERNEL(type, name, parameters, arguments) GZS_WIDE_KERNEL_AS(return, type, name, parameters, arguments)
#define GZS_WIDE_KERNEL_VOID(name, parameters, arguments) GZS_WIDE_KERNEL_AS(, void, name, parameters, arguments)

#endif
