/* Conversions between floating-point formats, where one of the two is binary128 or binary16. */

#include "real.h"

#define BOTH_WAYS(narrow, wide)                                                                                        \
    ROUTINE wide __extend##narrow##wide##2(narrow x) { return to_##wide(from_##narrow(x)); }                           \
    ROUTINE narrow __trunc##wide##narrow##2(wide x) { return to_##narrow(from_##wide(x)); }

BOTH_WAYS(sf, tf)
BOTH_WAYS(df, tf)

#ifdef __FLT16_MAX__
BOTH_WAYS(hf, sf)
BOTH_WAYS(hf, df)
BOTH_WAYS(hf, tf)
ROUTINE long __eqhf2(hf a, hf b) { return (float)a != (float)b; }
ROUTINE long __nehf2(hf a, hf b) { return (float)a != (float)b; }
#endif

#ifdef HAS_EXTENDED_FORMAT
BOTH_WAYS(xf, tf)
BOTH_WAYS(hf, xf)
#endif
