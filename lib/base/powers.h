/* The powers of ten that are exact as doubles. */
#ifndef GZS_BASE_POWERS_H
#define GZS_BASE_POWERS_H

/* The last power of ten that binary64 holds exactly. */
#define GZS_DECIMAL_MAX_EXPONENT 22

extern const double gzs_decimal_scales[GZS_DECIMAL_MAX_EXPONENT + 1];

#endif
