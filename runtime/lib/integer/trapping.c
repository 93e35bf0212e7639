/* The arithmetic of -ftrapv, which ends the program at an overflow. */

#include "../support.h"

#define CHECKED(name, type, operation)                                                                                 \
    ROUTINE type name(type a, type b) {                                                                                \
        type result;                                                                                                   \
        if (operation(a, b, &result)) abort();                                                                         \
        return result;                                                                                                 \
    }

#define TRAPPING_ROUTINES(mode, type)                                                                                  \
    CHECKED(__addv##mode##3, type, __builtin_add_overflow)                                                             \
    CHECKED(__subv##mode##3, type, __builtin_sub_overflow)                                                             \
    CHECKED(__mulv##mode##3, type, __builtin_mul_overflow)                                                             \
    ROUTINE type __negv##mode##2(type a) { return __subv##mode##3(0, a); }                                             \
    ROUTINE type __absv##mode##2(type a) { return a < 0 ? __subv##mode##3(0, a) : a; }

TRAPPING_ROUTINES(si, int32_t)
TRAPPING_ROUTINES(di, int64_t)
TRAPPING_ROUTINES(ti, int128)
