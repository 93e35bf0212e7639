/* Operations on 128-bit integers that xgcc does in line, and that objects from other compilers may call. */

#include "../support.h"

ROUTINE uint128 __multi3(uint128 a, uint128 b) { return a * b; }
ROUTINE uint128 __negti2(uint128 a) { return -a; }
ROUTINE uint128 __ashlti3(uint128 a, int count) { return a << count; }
ROUTINE uint128 __lshrti3(uint128 a, int count) { return a >> count; }
ROUTINE int128 __ashrti3(int128 a, int count) { return a >> count; }

/* 0 for less, 1 for equal and 2 for greater. */
ROUTINE long __cmpti2(int128 a, int128 b) { return (a >= b) + (a > b); }
ROUTINE long __ucmpti2(uint128 a, uint128 b) { return (a >= b) + (a > b); }
