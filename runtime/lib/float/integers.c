/* Conversions between integers and floating point, where one of the two is wider than the hardware takes. */

#include "real.h"

static struct real from_integer(bool is_negative, uint128 size) { return normalized(is_negative, size, 127); }

/* Rounds towards zero. A number out of range raises the invalid exception and gives the nearest limit. */
static uint128 to_integer(struct real x, int bits, bool is_signed) {
    uint128 largest = ~(uint128)0 >> (128 - bits + is_signed);
    uint128 limit = !x.is_negative ? largest : is_signed ? largest + 1 : 0;
    if (x.kind == ZERO) return 0;
    bool is_huge = x.kind != FINITE || x.exponent >= bits;
    uint128 size = is_huge || x.exponent < 0 ? 0 : x.significand >> (127 - x.exponent);
    if (is_huge || size > limit) {
        raise_invalid();
        size = limit;
    } else if (x.exponent < 0 || size << (127 - x.exponent) != x.significand) {
        raise_inexact();
    }
    return x.is_negative ? -size : size;
}

#define BOTH_WAYS(mode, real, signed_type, unsigned_type)                                                              \
    ROUTINE real __float##mode##real(signed_type x) { return to_##real(from_integer(x < 0, magnitude(x))); }           \
    ROUTINE real __floatun##mode##real(unsigned_type x) { return to_##real(from_integer(false, x)); }                  \
    ROUTINE signed_type __fix##real##mode(real x) {                                                                    \
        return (signed_type)to_integer(from_##real(x), 8 * sizeof(signed_type), true);                                 \
    }                                                                                                                  \
    ROUTINE unsigned_type __fixuns##real##mode(real x) {                                                               \
        return (unsigned_type)to_integer(from_##real(x), 8 * sizeof(unsigned_type), false);                            \
    }

BOTH_WAYS(si, tf, int32_t, uint32_t)
BOTH_WAYS(di, tf, int64_t, uint64_t)
BOTH_WAYS(ti, tf, int128, uint128)
BOTH_WAYS(ti, sf, int128, uint128)
BOTH_WAYS(ti, df, int128, uint128)
ROUTINE uint64_t __fixunssfdi(sf x) { return (uint64_t)x; }
ROUTINE uint64_t __fixunsdfdi(df x) { return (uint64_t)x; }

#ifdef __FLT16_MAX__
BOTH_WAYS(ti, hf, int128, uint128)
#endif

#ifdef HAS_EXTENDED_FORMAT
BOTH_WAYS(ti, xf, int128, uint128)
ROUTINE uint64_t __fixunsxfdi(xf x) { return (uint64_t)x; }
#endif
