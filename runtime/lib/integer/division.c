/* Division of 128-bit integers. */

#include "long_division.h"

static uint128 divide(uint128 dividend, uint128 divisor) {
    uint64_t high = high_word(dividend), low = (uint64_t)dividend, word = (uint64_t)divisor;
    if (high_word(divisor)) {
        int shift = __builtin_clzll(high_word(divisor));
        uint128 remainder = dividend >> (64 - shift);
        return next_digit(&remainder, low << shift, divisor << shift);
    }
    if (high == 0) return low / word;
    if (high < word) return divide_by_word(dividend, word);
    return join_words(high / word, divide_by_word(join_words(high % word, low), word));
}

static uint128 divide_signed(int128 dividend, int128 divisor) {
    uint128 quotient = divide(magnitude(dividend), magnitude(divisor));
    return (dividend ^ divisor) < 0 ? -quotient : quotient;
}

ROUTINE uint128 __udivti3(uint128 a, uint128 b) { return divide(a, b); }
ROUTINE uint128 __umodti3(uint128 a, uint128 b) { return a - divide(a, b) * b; }
ROUTINE int128 __divti3(int128 a, int128 b) { return divide_signed(a, b); }
ROUTINE int128 __modti3(int128 a, int128 b) { return a - divide_signed(a, b) * b; }

ROUTINE uint128 __udivmodti4(uint128 a, uint128 b, uint128 *remainder) {
    uint128 quotient = divide(a, b);
    if (remainder) *remainder = a - quotient * b;
    return quotient;
}

ROUTINE int128 __divmodti4(int128 a, int128 b, int128 *remainder) {
    uint128 quotient = divide_signed(a, b);
    *remainder = a - quotient * b;
    return quotient;
}
