/* Floating point in software. A number of any format is unpacked into a `struct real`, worked on there, and rounded
   once as it is packed.

   The rounding mode and the exception flags are the hardware's. They are reached by doing a small `float` operation
   that has the same outcome, which works on every CPU and traps where the program has asked for that. */

#pragma once

#include "../support.h"

enum kind { ZERO, FINITE, INFINITE, NOT_A_NUMBER };

struct real {
    /* Of a finite number: its top bit is set, and its lowest stands for all that were shifted out.
       Of a NaN: the payload, starting with the quiet bit. */
    uint128 significand;
    /* The power of two of the significand's top bit. */
    int exponent;
    enum kind kind;
    bool is_negative;
};

#define TOP_BIT ((uint128)1 << 127)

/* IEEE 754 leaves these to the CPU. */
#if defined __x86_64__
enum { DEFAULT_NAN_IS_NEGATIVE = true, NAN_KEEPS_PAYLOAD = true, TINY_BEFORE_ROUNDING = false };
#elif defined __aarch64__
enum { DEFAULT_NAN_IS_NEGATIVE = false, NAN_KEEPS_PAYLOAD = true, TINY_BEFORE_ROUNDING = true };
#else
enum { DEFAULT_NAN_IS_NEGATIVE = false, NAN_KEEPS_PAYLOAD = false, TINY_BEFORE_ROUNDING = false };
#endif

INLINE float hardware_product(float left, float right) {
    volatile float operand = left, result = operand * right;
    return result;
}

INLINE float hardware_sum(float left, float right) {
    volatile float operand = left, result = operand + right;
    return result;
}

INLINE void raise_invalid(void) { hardware_product(0, __builtin_inff()); }
INLINE void raise_inexact(void) { hardware_sum(1, __FLT_MIN__); }
INLINE void raise_underflow(void) { hardware_product(__FLT_MIN__, __FLT_MIN__); }

INLINE void raise_division_by_zero(void) {
    volatile float zero = 0, result = 1 / zero;
    (void)result;
}

INLINE uint128 shift_right_sticky(uint128 value, int count) {
    if (count >= 128) return value != 0;
    return value >> count | (value >> count << count != value);
}

/* `significand` times two to the power of `exponent - 127`. */
INLINE struct real normalized(bool is_negative, uint128 significand, int exponent) {
    if (significand == 0) return (struct real){.kind = ZERO, .is_negative = is_negative};
    int shift = leading_zeros(significand);
    return (struct real){significand << shift, exponent - shift, FINITE, is_negative};
}

/* Reads a format with fields of these widths. A signalling NaN raises its exception and becomes quiet. */
INLINE struct real unpack(uint128 bits, int exponent_bits, int fraction_bits) {
    int all_ones = (1 << exponent_bits) - 1, bias = all_ones / 2, biased = (int)(bits >> fraction_bits) & all_ones;
    bool is_negative = bits >> (exponent_bits + fraction_bits) & 1;
    uint128 fraction = bits << (128 - fraction_bits);
    if (biased == 0) return normalized(is_negative, fraction, -bias);
    if (biased != all_ones) return (struct real){TOP_BIT | fraction >> 1, biased - bias, FINITE, is_negative};
    if (fraction != 0 && fraction < TOP_BIT) raise_invalid();
    return (struct real){TOP_BIT | fraction, 0, fraction ? NOT_A_NUMBER : INFINITE, is_negative};
}

/* Drops the lowest `count` bits in the current rounding mode, and raises the inexact exception if it is due. */
INLINE uint128 round_off(uint128 significand, int count, bool is_negative) {
    uint128 kept = significand >> count, dropped = significand << (128 - count);
    if (dropped == 0) return kept;
    float sign = is_negative ? -1 : 1, whole = sign * (kept & 1 ? 0x800001 : 0x800000);
    float part = dropped < TOP_BIT ? 0.25f : dropped == TOP_BIT ? 0.5f : 0.75f;
    return kept + (hardware_sum(whole, sign * part) != whole);
}

/* The bits of a finite number that is not zero, without its sign. */
INLINE uint128 pack_magnitude(struct real x, int exponent_bits, int fraction_bits) {
    int all_ones = (1 << exponent_bits) - 1, biased = x.exponent + all_ones / 2, excess = 127 - fraction_bits;
    uint128 infinity = (uint128)all_ones << fraction_bits;
    if (biased < 1) {
        bool is_tiny = TINY_BEFORE_ROUNDING || biased < 0 ||
                       round_off(x.significand, excess, x.is_negative) >> fraction_bits == 1;
        x.significand = shift_right_sticky(x.significand, 1 - biased);
        if (is_tiny && x.significand << (128 - excess) != 0) raise_underflow();
        /* An exact tiny result sets no flag, but traps if that was asked for. */
        else if (is_tiny) hardware_product(__FLT_MIN__, 0.5f);
        biased = 1;
    }
    /* The leading one, and any carry from rounding, add themselves to the exponent field. */
    uint128 bits = ((uint128)(biased - 1) << fraction_bits) + round_off(x.significand, excess, x.is_negative);
    if (bits < infinity) return bits;
    return infinity - !__builtin_isinf(hardware_product(x.is_negative ? -2 : 2, __FLT_MAX__));
}

INLINE uint128 pack(struct real x, int exponent_bits, int fraction_bits) {
    uint128 sign = (uint128)x.is_negative << (exponent_bits + fraction_bits);
    uint128 infinity = (uint128)((1 << exponent_bits) - 1) << fraction_bits;
    if (x.kind == FINITE) return sign | pack_magnitude(x, exponent_bits, fraction_bits);
    if (x.kind != NOT_A_NUMBER) return x.kind == ZERO ? sign : sign | infinity;
    if (!NAN_KEEPS_PAYLOAD) sign = 0, x.significand = TOP_BIT;
    return sign | infinity | x.significand >> (128 - fraction_bits);
}

/* Defines `from_MODE` and `to_MODE` for an IEEE interchange format. */
#define INTERCHANGE_FORMAT(mode, type, word, exponent_bits, fraction_bits)                                             \
    typedef type mode;                                                                                                 \
    union mode##_bits {                                                                                                \
        type value;                                                                                                    \
        word bits;                                                                                                     \
    };                                                                                                                 \
    static inline struct real from_##mode(type x) {                                                                    \
        return unpack((union mode##_bits){x}.bits, exponent_bits, fraction_bits);                                      \
    }                                                                                                                  \
    static inline type to_##mode(struct real x) {                                                                      \
        return (union mode##_bits){.bits = (word)pack(x, exponent_bits, fraction_bits)}.value;                         \
    }

INTERCHANGE_FORMAT(sf, float, uint32_t, 8, 23)
INTERCHANGE_FORMAT(df, double, uint64_t, 11, 52)
INTERCHANGE_FORMAT(tf, _Float128, uint128, 15, 112)
#ifdef __FLT16_MAX__
INTERCHANGE_FORMAT(hf, _Float16, uint16_t, 5, 10)
#endif

/* The x87's format stores the leading one, which the others imply. */
#if __LDBL_MANT_DIG__ == 64
#define HAS_EXTENDED_FORMAT
typedef long double xf;
union xf_bits {
    xf value;
    struct {
        uint64_t significand;
        uint16_t sign_and_exponent;
    };
};

static inline struct real from_xf(xf value) {
    union xf_bits x = {value};
    return unpack((uint128)x.sign_and_exponent << 63 | (x.significand & INT64_MAX), 15, 63);
}

static inline xf to_xf(struct real x) {
    uint128 bits = pack(x, 15, 63);
    uint16_t top = (uint16_t)(bits >> 63);
    uint64_t leading_one = (uint64_t)((top & 0x7fff) != 0) << 63;
    return (union xf_bits){.significand = leading_one | ((uint64_t)bits & INT64_MAX), .sign_and_exponent = top}.value;
}
#endif
