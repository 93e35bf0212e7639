/* Arithmetic and comparison in binary128. */

#include "../integer/long_division.h"
#include "real.h"

INLINE struct real invalid(void) {
    raise_invalid();
    return (struct real){TOP_BIT, 0, NOT_A_NUMBER, DEFAULT_NAN_IS_NEGATIVE};
}

/* For numbers of any kind but NaN. */
INLINE bool is_smaller(struct real a, struct real b) {
    if (a.kind != FINITE || b.kind != FINITE) return a.kind < b.kind;
    return a.exponent != b.exponent ? a.exponent < b.exponent : a.significand < b.significand;
}

INLINE struct real sum(struct real a, struct real b) {
    if (a.kind == NOT_A_NUMBER || b.kind == NOT_A_NUMBER) return a.kind == NOT_A_NUMBER ? a : b;
    bool subtracts = a.is_negative != b.is_negative;
    if (is_smaller(a, b)) {
        struct real larger = b;
        b = a, a = larger;
    }
    if (subtracts && !is_smaller(b, a)) {
        if (a.kind == INFINITE) return invalid();
        return (struct real){.kind = ZERO, .is_negative = __builtin_signbit(hardware_sum(1, -1))};
    }
    if (a.kind != FINITE || b.kind != FINITE) return a;
    uint128 left = a.significand >> 1, right = shift_right_sticky(b.significand, 1 + a.exponent - b.exponent);
    return normalized(a.is_negative, subtracts ? left - right : left + right, a.exponent + 1);
}

/* The upper half of a product, whose lowest bit stands for the lower half. */
INLINE uint128 upper_product(uint128 a, uint128 b) {
    uint128 lowest = (uint128)(uint64_t)a * (uint64_t)b;
    uint128 first = (uint128)high_word(a) * (uint64_t)b + high_word(lowest);
    uint128 second = (uint128)(uint64_t)a * high_word(b) + (uint64_t)first;
    uint128 upper = (uint128)high_word(a) * high_word(b) + high_word(first) + high_word(second);
    return upper | ((uint64_t)(lowest | second) != 0);
}

INLINE struct real product(struct real a, struct real b) {
    bool is_negative = a.is_negative != b.is_negative;
    if (a.kind == FINITE && b.kind == FINITE)
        return normalized(is_negative, upper_product(a.significand, b.significand), a.exponent + b.exponent + 1);
    if (a.kind == NOT_A_NUMBER || b.kind == NOT_A_NUMBER) return a.kind == NOT_A_NUMBER ? a : b;
    bool has_zero = a.kind == ZERO || b.kind == ZERO, has_infinity = a.kind == INFINITE || b.kind == INFINITE;
    if (has_zero && has_infinity) return invalid();
    return (struct real){.kind = has_zero ? ZERO : INFINITE, .is_negative = is_negative};
}

INLINE struct real quotient(struct real a, struct real b) {
    bool is_negative = a.is_negative != b.is_negative;
    if (a.kind == FINITE && b.kind == FINITE) {
        uint128 remainder = a.significand >> 1;
        uint64_t high = next_digit(&remainder, 0, b.significand), low = next_digit(&remainder, 0, b.significand);
        return normalized(is_negative, join_words(high, low | (remainder != 0)), a.exponent - b.exponent);
    }
    if (a.kind == NOT_A_NUMBER || b.kind == NOT_A_NUMBER) return a.kind == NOT_A_NUMBER ? a : b;
    if (a.kind == b.kind) return invalid();
    if (a.kind == FINITE && b.kind == ZERO) raise_division_by_zero();
    return (struct real){.kind = a.kind < b.kind ? ZERO : INFINITE, .is_negative = is_negative};
}

static tf add(tf left, tf right, bool negates_right) {
    struct real b = from_tf(right);
    b.is_negative ^= negates_right && b.kind != NOT_A_NUMBER;
    return to_tf(sum(from_tf(left), b));
}

ROUTINE tf __addtf3(tf a, tf b) { return add(a, b, false); }
ROUTINE tf __subtf3(tf a, tf b) { return add(a, b, true); }
ROUTINE tf __multf3(tf a, tf b) { return to_tf(product(from_tf(a), from_tf(b))); }
ROUTINE tf __divtf3(tf a, tf b) { return to_tf(quotient(from_tf(a), from_tf(b))); }
ROUTINE tf __negtf2(tf a) { return -a; }

enum order { LESS = -1, EQUAL, GREATER, UNORDERED };

static enum order compare(tf left, tf right) {
    struct real a = from_tf(left), b = from_tf(right);
    if (a.kind == NOT_A_NUMBER || b.kind == NOT_A_NUMBER) return UNORDERED;
    if (a.kind == ZERO && b.kind == ZERO) return EQUAL;
    int by_size = a.is_negative != b.is_negative ? GREATER : is_smaller(b, a) - is_smaller(a, b);
    return a.is_negative ? -by_size : by_size;
}

static long compare_signalling(tf a, tf b, long if_unordered) {
    enum order order = compare(a, b);
    if (order != UNORDERED) return order;
    raise_invalid();
    return if_unordered;
}

/* Each result stands to zero as `a` stands to `b`, and makes the routine's own comparison false for a NaN. */
ROUTINE long __lttf2(tf a, tf b) { return compare_signalling(a, b, 2); }
ROUTINE long __letf2(tf a, tf b) { return compare_signalling(a, b, 2); }
ROUTINE long __gttf2(tf a, tf b) { return compare_signalling(a, b, -2); }
ROUTINE long __getf2(tf a, tf b) { return compare_signalling(a, b, -2); }
ROUTINE long __eqtf2(tf a, tf b) { return compare(a, b) != EQUAL; }
ROUTINE long __netf2(tf a, tf b) { return compare(a, b) != EQUAL; }
ROUTINE long __unordtf2(tf a, tf b) { return compare(a, b) == UNORDERED; }
