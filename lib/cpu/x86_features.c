/* Asks the CPU about each feature in the very string that the compiler was given, so that none can be forgotten. */
#include "cpu/cpu.h"

#if defined(__x86_64__)

#include "base/bytes.h"

#include <cpuid.h>
#include <pthread.h>
#include <string.h>

/* The registers of CPUID that hold the flags. */
enum flags { BASIC_ECX, STRUCTURED_EBX, STRUCTURED_ECX, EXTENDED_ECX, FLAG_REGISTERS };

#define OSXSAVE_BIT 27
#define AVX_BIT 28
#define AVX512F_BIT 16
/* The registers that the system must save, as bits of XCR0. */
#define AVX_STATE 0x06U
#define AVX512_STATE 0xe6U

static const struct {
	const char *name;
	enum flags flags;
	unsigned bit;
} features[] = {
	{"sse3", BASIC_ECX, 0},
	{"ssse3", BASIC_ECX, 9},
	{"fma", BASIC_ECX, 12},
	{"sse4.1", BASIC_ECX, 19},
	{"sse4.2", BASIC_ECX, 20},
	{"popcnt", BASIC_ECX, 23},
	{"avx", BASIC_ECX, AVX_BIT},
	{"bmi", STRUCTURED_EBX, 3},
	{"avx2", STRUCTURED_EBX, 5},
	{"bmi2", STRUCTURED_EBX, 8},
	{"lzcnt", EXTENDED_ECX, 5},
	{"f16c", BASIC_ECX, 29},
	{"avx512f", STRUCTURED_EBX, AVX512F_BIT},
	{"avx512dq", STRUCTURED_EBX, 17},
	{"avx512cd", STRUCTURED_EBX, 28},
	{"avx512bw", STRUCTURED_EBX, 30},
	{"avx512vl", STRUCTURED_EBX, 31},
	{"avx512vbmi", STRUCTURED_ECX, 1},
	{"avx512vbmi2", STRUCTURED_ECX, 6},
	{"avx512bitalg", STRUCTURED_ECX, 12},
};

/* AVX is of no use unless the system saves the wide registers when it switches threads. */
static bool system_saves(uint32_t basic_ecx, uint32_t state)
{
	uint32_t low = 0, high;
	if (basic_ecx >> OSXSAVE_BIT & 1)
		__asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
	return (low & state) == state;
}

static uint32_t flags[FLAG_REGISTERS];

static void read_flags(void)
{
	unsigned eax, ebx, ecx, edx;
	flags[BASIC_ECX] = __get_cpuid(1, &eax, &ebx, &ecx, &edx) ? ecx : 0;
	const bool structured = __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx);
	flags[STRUCTURED_EBX] = structured ? ebx : 0;
	flags[STRUCTURED_ECX] = structured ? ecx : 0;
	flags[EXTENDED_ECX] = __get_cpuid(0x80000001, &eax, &ebx, &ecx, &edx) ? ecx : 0;
	if (!system_saves(flags[BASIC_ECX], AVX_STATE))
		flags[BASIC_ECX] &= ~(UINT32_C(1) << AVX_BIT);
	if (!system_saves(flags[BASIC_ECX], AVX512_STATE))
		flags[STRUCTURED_EBX] &= ~(UINT32_C(1) << AVX512F_BIT);
}

static bool has_feature(const char *name, size_t length)
{
	for (size_t i = 0; i < GZS_COUNT_OF(features); i++)
		if (strlen(features[i].name) == length && memcmp(features[i].name, name, length) == 0)
			return flags[features[i].flags] >> features[i].bit & 1;
	return false;
}

bool gzs_x86_has(const char *names)
{
	/* In a virtual machine each question costs microseconds, so they are asked once. */
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, read_flags);
	for (size_t length; *names; names += length + (names[length] == ',')) {
		length = strcspn(names, ",");
		if (!has_feature(names, length))
			return false;
	}
	return true;
}

#endif
