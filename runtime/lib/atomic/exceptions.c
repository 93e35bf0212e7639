/* After a compound assignment to an atomic floating-point object, GCC's code raises the exceptions of the attempt that
   succeeded. */

#include "../float/real.h"

/* The bits of <fenv.h>. */
#if defined __x86_64__
enum { INVALID = 1, DIVISION_BY_ZERO = 4, OVERFLOW = 8, UNDERFLOW = 16, INEXACT = 32 };
#elif defined __aarch64__
enum { INVALID = 1, DIVISION_BY_ZERO = 2, OVERFLOW = 4, UNDERFLOW = 8, INEXACT = 16 };
#else
enum { INVALID = 16, DIVISION_BY_ZERO = 8, OVERFLOW = 4, UNDERFLOW = 2, INEXACT = 1 };
#endif

ROUTINE void __atomic_feraiseexcept(int exceptions) {
    if (exceptions & INVALID) raise_invalid();
    if (exceptions & DIVISION_BY_ZERO) raise_division_by_zero();
    if (exceptions & OVERFLOW) hardware_product(__FLT_MAX__, 2);
    if (exceptions & UNDERFLOW) raise_underflow();
    if (exceptions & INEXACT) raise_inexact();
}
