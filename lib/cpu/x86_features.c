/* Asks the CPU about each feature in the very string that the compiler was given, so that none can be forgotten. */
#include "cpu/cpu.h"

#if defined(__x86_64__)

#include "base/bytes.h"

#include <cpuid.h>
#include <string.h>

/* The registers of CPUID that hold the flags. */
enum flags { BASIC_ECX, STRUCTURED_EBX, EXTENDED_ECX, FLAG_REGISTERS };

#define OSXSAVE_BIT 27
#define AVX_BIT 28
#define XMM_AND_YMM_STATE 6U

static const struct {
	const char *name;
	enum flags flags;
	unsigned bit;
} features[] = {
	{"sse3", BASIC_ECX, 0},      {"ssse3", BASIC_ECX, 9},    {"fma", BASIC_ECX, 12},
	{"sse4.1", BASIC_ECX, 19},   {"sse4.2", BASIC_ECX, 20},  {"popcnt", BASIC_ECX, 23},
	{"avx", BASIC_ECX, AVX_BIT}, {"bmi", STRUCTURED_EBX, 3}, {"avx2", STRUCTURED_EBX, 5},
	{"bmi2", STRUCTURED_EBX, 8}, {"lzcnt", EXTENDED_ECX, 5},
};

/* AVX is of no use unless the system saves the wide registers when it switches threads. */
static bool system_saves_ymm(uint32_t basic_ecx)
{
	uint32_t low = 0, high;
	if (basic_ecx >> OSXSAVE_BIT & 1)
		__asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
	return (low & XMM_AND_YMM_STATE) == XMM_AND_YMM_STATE;
}

static void read_flags(uint32_t flags[FLAG_REGISTERS])
{
	unsigned eax, ebx, ecx, edx;
	flags[BASIC_ECX] = __get_cpuid(1, &eax, &ebx, &ecx, &edx) ? ecx : 0;
	flags[STRUCTURED_EBX] = __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) ? ebx : 0;
	flags[EXTENDED_ECX] = __get_cpuid(0x80000001, &eax, &ebx, &ecx, &edx) ? ecx : 0;
	if (!system_saves_ymm(flags[BASIC_ECX]))
		flags[BASIC_ECX] &= ~(UINT32_C(1) << AVX_BIT);
}

static bool has_feature(const uint32_t flags[FLAG_REGISTERS], const char *name, size_t length)
{
	for (size_t i = 0; i < GZS_COUNT_OF(features); i++)
		if (strlen(features[i].name) == length && memcmp(features[i].name, name, length) == 0)
			return flags[features[i].flags] >> features[i].bit & 1;
	return false;
}

bool gzs_x86_has(const char *names)
{
	uint32_t flags[FLAG_REGISTERS];
	read_flags(flags);
	for (size_t length; *names; names += length + (names[length] == ',')) {
		length = strcspn(names, ",");
		if (!has_feature(flags, names, length))
			return false;
	}
	return true;
}

#endif
