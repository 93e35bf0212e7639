/* Counting and reversing bits. A builtin would call these very routines where the CPU has no instruction for it. */

#include "../support.h"

INLINE int count_ones(uint64_t x) {
    x -= x >> 1 & 0x5555555555555555;
    x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
    x = (x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f;
    return (int)(x * 0x0101010101010101 >> 56);
}

INLINE int zeros_above(uint64_t x) {
    x |= x >> 1, x |= x >> 2, x |= x >> 4, x |= x >> 8, x |= x >> 16, x |= x >> 32;
    return count_ones(~x);
}

INLINE int zeros_below(uint64_t x) { return count_ones(~x & (x - 1)); }

INLINE uint64_t reverse_bytes(uint64_t x) {
    x = (x & 0x00ff00ff00ff00ff) << 8 | (x >> 8 & 0x00ff00ff00ff00ff);
    x = (x & 0x0000ffff0000ffff) << 16 | (x >> 16 & 0x0000ffff0000ffff);
    return x << 32 | x >> 32;
}

ROUTINE int __popcountdi2(uint64_t x) { return count_ones(x); }
ROUTINE int __clzdi2(uint64_t x) { return zeros_above(x); }
ROUTINE int __ctzdi2(uint64_t x) { return zeros_below(x); }
ROUTINE int __paritydi2(uint64_t x) { return __popcountdi2(x) & 1; }
ROUTINE int __ffsdi2(uint64_t x) { return x ? __ctzdi2(x) + 1 : 0; }
ROUTINE int __clrsbdi2(int64_t x) { return __clzdi2(x < 0 ? ~x : x) - 1; }
ROUTINE uint64_t __bswapdi2(uint64_t x) { return reverse_bytes(x); }
ROUTINE uint32_t __bswapsi2(uint32_t x) { return (uint32_t)(reverse_bytes(x) >> 32); }

ROUTINE int __popcountti2(uint128 x) { return __popcountdi2(high_word(x)) + __popcountdi2((uint64_t)x); }
ROUTINE int __clzti2(uint128 x) { return high_word(x) ? __clzdi2(high_word(x)) : 64 + __clzdi2((uint64_t)x); }
ROUTINE int __ctzti2(uint128 x) { return (uint64_t)x ? __ctzdi2((uint64_t)x) : 64 + __ctzdi2(high_word(x)); }
ROUTINE int __parityti2(uint128 x) { return __paritydi2(high_word(x) ^ (uint64_t)x); }
ROUTINE int __ffsti2(uint128 x) { return x ? __ctzti2(x) + 1 : 0; }
ROUTINE int __clrsbti2(int128 x) { return __clzti2(x < 0 ? ~x : x) - 1; }
