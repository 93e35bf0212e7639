/* `__builtin_powi`, by repeated squaring. */

#include "real.h"

#define POWER(real)                                                                                                    \
    ROUTINE real __powi##real##2(real base, int exponent) {                                                            \
        real result = 1;                                                                                               \
        for (unsigned rest = (unsigned)magnitude(exponent); rest != 0; rest >>= 1) {                                   \
            if (rest & 1) result *= base;                                                                              \
            if (rest > 1) base *= base;                                                                                \
        }                                                                                                              \
        return exponent < 0 ? 1 / result : result;                                                                     \
    }

POWER(sf)
POWER(df)
POWER(tf)
#ifdef HAS_EXTENDED_FORMAT
POWER(xf)
#endif
