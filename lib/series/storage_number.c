/* Netdata's storage number: a sign, 24 bits of digits and a power of 10 or 100. Each step rounds as Netdata's does. */
#include "series/page.h"

#include "base/float_mode.h"

#include <math.h>

#define NEGATIVE 0x80000000U
#define MULTIPLY 0x40000000U
#define BASE_100 0x04000000U
#define EXPONENT_SHIFT 27
#define MAX_EXPONENT 7U
#define MAX_DIGITS 0xffffff
/* Netdata scales up to here, a little past a tenth of MAX_DIGITS. */
#define ENOUGH_DIGITS 1677726

static uint32_t pack(double value)
{
	if (!isfinite(value))
		return GZS_NETDATA_EMPTY;
	if (!isnormal(value))
		return GZS_NETDATA_ORDINARY;
	double size = fabs(value);
	bool huge = size / 1e7 > MAX_DIGITS;
	uint32_t word = GZS_NETDATA_ORDINARY | (value < 0 ? NEGATIVE : 0) | (huge ? BASE_100 : 0);
	uint32_t exponent = 0;
	if (size > MAX_DIGITS) {
		for (; exponent < MAX_EXPONENT && size > MAX_DIGITS; exponent++)
			size /= huge ? 100 : 10;
		word |= MULTIPLY;
		size = GZS_MIN(size, MAX_DIGITS);
	} else {
		for (; exponent < MAX_EXPONENT && size < ENOUGH_DIGITS; exponent++)
			size *= 10;
		if (size > MAX_DIGITS) {
			size /= 10;
			exponent--;
		}
	}
	return word | exponent << EXPONENT_SHIFT | (uint32_t)rint(size);
}

static double unpack(uint32_t word)
{
	if (word == GZS_NETDATA_EMPTY)
		return NAN;
	double scale = 1;
	for (uint32_t exponent = word >> EXPONENT_SHIFT & MAX_EXPONENT; exponent; exponent--)
		scale *= word & BASE_100 ? 100 : 10;
	double size = (word & MULTIPLY ? scale : 1 / scale) * (word & MAX_DIGITS);
	return word & NEGATIVE ? -size : size;
}

/* Here and below, `volatile` keeps the compiler from moving the arithmetic out from between the changes of mode. */
uint32_t gzs_netdata_pack(double value)
{
	struct gzs_float_mode callers;
	volatile double in = value;
	gzs_float_mode_enter(&callers);
	volatile uint32_t out = pack(in);
	gzs_float_mode_leave(&callers);
	return out;
}

double gzs_netdata_unpack(uint32_t word)
{
	struct gzs_float_mode callers;
	volatile uint32_t in = word;
	gzs_float_mode_enter(&callers);
	volatile double out = unpack(in);
	gzs_float_mode_leave(&callers);
	return out;
}
