/* What every file of the support library shares. The library needs no header of the C library. */

#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef __int128 int128;
typedef unsigned __int128 uint128;

/* A routine under libgcc's name. It is weak because one object holds several, and a program may bring its own
   version of just one. */
#define ROUTINE __attribute__((weak))

#define INLINE static inline __attribute__((always_inline))

_Noreturn void abort(void) __attribute__((visibility("default")));

INLINE uint64_t high_word(uint128 value) { return (uint64_t)(value >> 64); }

INLINE uint128 join_words(uint64_t high, uint64_t low) { return (uint128)high << 64 | low; }

/* The value must not be zero. */
INLINE int leading_zeros(uint128 value) {
    return high_word(value) ? __builtin_clzll(high_word(value)) : 64 + __builtin_clzll((uint64_t)value);
}

INLINE uint128 magnitude(int128 value) { return value < 0 ? -(uint128)value : (uint128)value; }
