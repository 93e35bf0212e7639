/* Steps of schoolbook division (Knuth, The Art of Computer Programming, 4.3.1). Each guesses a digit from the
   divisor's upper half, and lowers the guess until the lower half fits as well. */

#pragma once

#include "../support.h"

/* Divides `*remainder`, followed by the 32-bit digit `next`, by a larger divisor whose top bit is set. */
INLINE uint64_t next_half_digit(uint64_t *remainder, uint32_t next, uint64_t divisor) {
    uint64_t high = divisor >> 32, low = (uint32_t)divisor;
    uint64_t digit = *remainder >> 32 >= high ? UINT32_MAX : *remainder / high;
    uint64_t rest = *remainder - digit * high;
    for (; rest >> 32 == 0 && digit * low > (rest << 32 | next); rest += high) digit--;
    *remainder = (rest << 32 | next) - digit * low;
    return digit;
}

/* The quotient must fit in one word. */
static inline uint64_t divide_by_word(uint128 dividend, uint64_t divisor) {
#ifdef __x86_64__
    uint64_t low = (uint64_t)dividend, high = high_word(dividend);
    __asm__("divq %2" : "+a"(low), "+d"(high) : "r"(divisor));
    return low;
#else
    int shift = __builtin_clzll(divisor);
    dividend <<= shift;
    uint64_t remainder = high_word(dividend);
    uint64_t upper = next_half_digit(&remainder, (uint32_t)(dividend >> 32), divisor << shift);
    return upper << 32 | next_half_digit(&remainder, (uint32_t)dividend, divisor << shift);
#endif
}

/* Divides `*remainder`, followed by the 64-bit digit `next`, by a larger divisor whose top bit is set. */
static inline uint64_t next_digit(uint128 *remainder, uint64_t next, uint128 divisor) {
    uint64_t high = high_word(divisor), low = (uint64_t)divisor;
    uint64_t digit = high_word(*remainder) >= high ? UINT64_MAX : divide_by_word(*remainder, high);
    uint128 rest = *remainder - (uint128)digit * high, owed = (uint128)digit * low;
    for (; high_word(rest) == 0 && owed > (rest << 64 | next); rest += high, owed -= low) digit--;
    *remainder = (rest << 64 | next) - owed;
    return digit;
}
