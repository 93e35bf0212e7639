/* Calls the support routines on seeded random and edge operands, in every rounding mode, and prints the results and
   the exceptions. Only whether a result is a NaN is printed of it, as the standards leave the rest open. */

#include <fenv.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

typedef __int128 ti;
typedef unsigned __int128 uti;
typedef int64_t di;
typedef uint64_t udi;
typedef int32_t si;
typedef uint32_t usi;
typedef float sf;
typedef double df;
typedef _Float128 tf;

enum { ROUNDS = 1500 };

static udi random_word(void) {
    static udi state = 1;
    state = state * 6364136223846793005 + 1442695040888963407;
    return (state ^ state >> 31) * 0x9e3779b97f4a7c15;
}

static int below(int limit) { return (random_word() >> 32) % limit; }

/* Long runs of zeros and ones find the carries and the ties. */
static uti any_uti(void) {
    uti noise = (uti)random_word() << 64 | random_word(), run = ~(uti)0 >> below(128) << below(128);
    const uti choices[] = {0, 1, -1, noise, noise >> below(128), noise & run, noise | run, run, ~run, (uti)1 << below(128)};
    return choices[below(10)];
}

static ti any_ti(void) { return below(2) ? any_uti() : -any_uti(); }
static udi any_udi(void) { return any_uti() >> 64 * below(2); }
static di any_di(void) { return any_udi(); }
static usi any_usi(void) { return any_udi() >> 32 * below(2); }
static si any_si(void) { return any_usi(); }

static uti any_real(int exponent_bits, int fraction_bits, int stores_leading_one) {
    int top = (1 << exponent_bits) - 1, bias = top / 2;
    const int choices[] = {0, 1, top, top - 1, bias, bias, bias - 10 + below(150), bias - below(160), below(top), bias - 1022};
    uti exponent = choices[below(10)] & top, head = (uti)below(2) << exponent_bits | exponent;
    if (stores_leading_one) head = head << 1 | (exponent != 0);
    return head << fraction_bits | any_uti() >> (128 - fraction_bits);
}

static void put_bits(uti bits) { printf(" %lx:%lx", (udi)(bits >> 64), (udi)bits); }

#define FORMAT(type, exponent_bits, fraction_bits, stores_leading_one)                                                 \
    static type any_##type(void) {                                                                                     \
        uti bits = any_real(exponent_bits, fraction_bits, stores_leading_one);                                         \
        type value;                                                                                                    \
        memcpy(&value, &bits, sizeof value);                                                                           \
        return value;                                                                                                  \
    }                                                                                                                  \
    static void put_##type(type value) {                                                                               \
        uti bits = 0;                                                                                                  \
        memcpy(&bits, &value, (1 + exponent_bits + fraction_bits + stores_leading_one) / 8);                           \
        uti size = bits << (128 - exponent_bits - fraction_bits - stores_leading_one);                                 \
        size > ~(uti)0 << (128 - exponent_bits - stores_leading_one) ? printf(" nan") : put_bits(bits);                \
    }

FORMAT(sf, 8, 23, 0)
FORMAT(df, 11, 52, 0)
FORMAT(tf, 15, 112, 0)
#ifdef __FLT16_MAX__
typedef _Float16 hf;
FORMAT(hf, 5, 10, 0)
#endif
#ifdef __x86_64__
typedef long double xf;
FORMAT(xf, 15, 63, 1)
#endif

#define put_ti put_bits
#define put_uti put_bits
#define put_di put_bits
#define put_udi put_bits
#define put_si put_bits
#define put_usi put_bits

/* `checks_flags` is false where libgcc's exceptions are those of its intermediate steps. */
static int checks_flags;

#define REPORT(name, result, call, operands)                                                                           \
    do {                                                                                                               \
        feclearexcept(FE_ALL_EXCEPT);                                                                                  \
        result value = call;                                                                                           \
        int flags = checks_flags ? fetestexcept(FE_ALL_EXCEPT) : 0;                                                    \
        printf("%s", #name), operands, printf(" ->"), put_##result(value), printf(" %x %x\n", flags, fegetround());    \
    } while (0)

#define UNARY_IF(name, result, type, condition)                                                                        \
    {                                                                                                                  \
        result name(type);                                                                                             \
        type a = any_##type();                                                                                         \
        if (condition) REPORT(name, result, name(a), put_##type(a));                                                   \
    }

#define BINARY_IF(name, result, left, right, condition)                                                                \
    {                                                                                                                  \
        result name(left, right);                                                                                      \
        left a = any_##left();                                                                                         \
        right b = any_##right();                                                                                       \
        if (condition) REPORT(name, result, name(a, b), (put_##left(a), put_##right(b)));                              \
    }

#define UNARY(name, result, type) UNARY_IF(name, result, type, 1)
#define BINARY(name, result, type) BINARY_IF(name, result, type, type, 1)

#define TRAPPING(type)                                                                                                 \
    BINARY_IF(__addv##type##3, type, type, type, !__builtin_add_overflow_p(a, b, a))                                   \
    BINARY_IF(__subv##type##3, type, type, type, !__builtin_sub_overflow_p(a, b, a))                                   \
    BINARY_IF(__mulv##type##3, type, type, type, !__builtin_mul_overflow_p(a, b, a))                                   \
    UNARY_IF(__negv##type##2, type, type, !__builtin_sub_overflow_p(0, a, a))                                          \
    UNARY_IF(__absv##type##2, type, type, !__builtin_sub_overflow_p(0, a, a))

#define COUNTS(type)                                                                                                   \
    UNARY_IF(__clz##type##2, si, type, a) UNARY_IF(__ctz##type##2, si, type, a) UNARY(__ffs##type##2, si, type)        \
    UNARY(__clrsb##type##2, si, type) UNARY(__popcount##type##2, si, type) UNARY(__parity##type##2, si, type)

static void integers(void) {
    BINARY_IF(__divti3, ti, ti, ti, b) BINARY_IF(__modti3, ti, ti, ti, b)
    BINARY_IF(__udivti3, uti, uti, uti, b) BINARY_IF(__umodti3, uti, uti, uti, b)
    BINARY(__multi3, ti, ti) BINARY(__cmpti2, si, ti) BINARY(__ucmpti2, si, uti) UNARY(__negti2, ti, ti)
    BINARY_IF(__ashlti3, ti, ti, si, (b &= 127, 1)) BINARY_IF(__ashrti3, ti, ti, si, (b &= 127, 1))
    BINARY_IF(__lshrti3, ti, ti, si, (b &= 127, 1))
    UNARY(__bswapsi2, si, si) UNARY(__bswapdi2, di, di)
    COUNTS(di) COUNTS(ti) TRAPPING(si) TRAPPING(di) TRAPPING(ti)
}

#define RESIZE(narrow, wide) UNARY(__extend##narrow##wide##2, wide, narrow) UNARY(__trunc##wide##narrow##2, narrow, wide)

#define CONVERT(integer, real, is_defined)                                                                             \
    UNARY(__float##integer##real, real, integer) UNARY(__floatun##integer##real, real, u##integer)                     \
    UNARY_IF(__fix##real##integer, integer, real, is_defined || (a > -0x1p127 && a < 0x1p127))                         \
    UNARY_IF(__fixuns##real##integer, u##integer, real, is_defined || (a >= 0 && a < 0x1p128))

static void soft_float(void) {
    BINARY(__addtf3, tf, tf) BINARY(__subtf3, tf, tf) BINARY(__multf3, tf, tf) BINARY(__divtf3, tf, tf)
    BINARY(__eqtf2, si, tf) BINARY(__netf2, si, tf) BINARY(__lttf2, si, tf) BINARY(__letf2, si, tf)
    BINARY(__gttf2, si, tf) BINARY(__getf2, si, tf) BINARY(__unordtf2, si, tf) UNARY(__negtf2, tf, tf)
    RESIZE(sf, tf) RESIZE(df, tf) CONVERT(si, tf, 1) CONVERT(di, tf, 1) CONVERT(ti, tf, 1)
#ifdef __FLT16_MAX__
    RESIZE(hf, tf) CONVERT(ti, hf, 1)
#endif
#ifdef __x86_64__
    RESIZE(xf, tf) RESIZE(hf, sf) RESIZE(hf, df) RESIZE(hf, xf)
#endif
}

#define COMPLEX(name, real)                                                                                            \
    {                                                                                                                  \
        __typeof__((real)0 * (_Complex int)0) name(real, real, real, real);                                              \
        real a = any_##real(), b = any_##real(), c = any_##real(), d = any_##real();                                   \
        REPORT(name, real, __real__ name(a, b, c, d), (put_##real(a), put_##real(b), put_##real(c), put_##real(d)));   \
        REPORT(name, real, __imag__ name(a, b, c, d), (put_##real(a), put_##real(b), put_##real(c), put_##real(d)));   \
    }

#define HARD_FLOAT(real, complex)                                                                                      \
    COMPLEX(__mul##complex##3, real) COMPLEX(__div##complex##3, real)                                                  \
    BINARY_IF(__powi##real##2, real, real, si, (b %= 40, 1))

static void hard_float(void) {
    CONVERT(ti, sf, 0) CONVERT(ti, df, 0) HARD_FLOAT(sf, sc) HARD_FLOAT(df, dc) HARD_FLOAT(tf, tc)
#ifdef __x86_64__
    CONVERT(ti, xf, 0) HARD_FLOAT(xf, xc)
#endif
}

static void processor(void) {
#ifdef __x86_64__
    extern usi __cpu_model[4], __cpu_features2[3];
    printf("%x %x %x %x\n", __cpu_model[0], __cpu_model[3], __cpu_features2[0], __cpu_features2[1]);
    /* GCC 12 leaves a processor that is newer than itself unnamed, and so do we. */
    printf("%x %x %x\n", __cpu_features2[2], __cpu_model[1], __cpu_model[2]);
#endif
}

int main(void) {
    const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    processor();
    for (int round = 0; round < ROUNDS; round++) {
        checks_flags = 0, fesetround(FE_TONEAREST);
        integers(), hard_float();
        checks_flags = 1, fesetround(modes[round % 4]);
        soft_float();
    }
}
