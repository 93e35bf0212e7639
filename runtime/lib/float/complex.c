/* Complex multiplication and division in each format. */

#include "../support.h"

#define PASTE(first, second, third) first##second##third
#define NAME(prefix, mode, suffix) PASTE(prefix, mode, suffix)

/* With one rounding, where every CPU of the architecture can do that. */
INLINE double multiply_add(double a, double b, double c) {
#if defined __aarch64__
    __asm__("fmadd %d0, %d1, %d2, %d0" : "+w"(c) : "w"(a), "w"(b));
#elif defined __riscv
    __asm__("fmadd.d %0, %1, %2, %0" : "+f"(c) : "f"(a), "f"(b));
#else
    c += a * b;
#endif
    return c;
}

#define MULTIPLY_ADD(a, b, c) _Generic(c, double: multiply_add(a, b, c), default: (a) * (b) + (c))

#ifdef __FLT16_MAX__
#define MODE hc
#define REAL _Float16
#define WIDER float
#include "complex_format.h"
#endif

#define MODE sc
#define REAL float
#define WIDER double
#include "complex_format.h"

#define MODE dc
#define REAL double
#define LIMITS __DBL_
#include "complex_format.h"

#if __LDBL_MANT_DIG__ == 64
#define MODE xc
#define REAL long double
#define LIMITS __LDBL_
#include "complex_format.h"
#endif

#define MODE tc
#define REAL _Float128
#define LIMITS __FLT128_
#include "complex_format.h"
