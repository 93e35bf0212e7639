/* Atomic operations whose names hold the object's size. xgcc calls those of 16 bytes, and GCC on RISC-V also those
   of one and two. */

#include "atomic.h"

#define UPDATE(size, type, name, result, new_value)                                                                    \
    type name##_##size(type *object, type value, int order) EXPORTED(name##_##size);                                   \
    type name##_##size(type *object, type value, int) {                                                                \
        type old = load_##size(object, ORDER), new;                                                                    \
        do new = (type)(new_value);                                                                                    \
        while (!compare_exchange_##size(object, &old, new, ORDER, ORDER));                                             \
        return result;                                                                                                 \
    }

#define OPERATION(size, type, name, new_value)                                                                         \
    UPDATE(size, type, fetch_##name, old, new_value)                                                                   \
    type name##_fetch_##size(type *object, type value, int order) EXPORTED(name##_fetch_##size);                       \
    type name##_fetch_##size(type *object, type value, int order) {                                                    \
        type old = fetch_##name##_##size(object, value, order);                                                        \
        return (type)(new_value);                                                                                      \
    }

#define SIZE(size, type)                                                                                               \
    bool compare_exchange_##size(type *object, type *expected, type desired, int success, int failure)                 \
        EXPORTED(compare_exchange_##size);                                                                             \
    type load_##size(type *object, int order) EXPORTED(load_##size);                                                   \
    void store_##size(type *object, type value, int order) EXPORTED(store_##size);                                     \
                                                                                                                       \
    bool compare_exchange_##size(type *object, type *expected, type desired, int success, int failure) {               \
        return compare_exchange(size, object, expected, &desired, success, failure);                                   \
    }                                                                                                                  \
    type load_##size(type *object, int order) {                                                                        \
        type seen = 0;                                                                                                 \
        compare_exchange_##size(object, &seen, 0, order, order);                                                       \
        return seen;                                                                                                   \
    }                                                                                                                  \
    UPDATE(size, type, exchange, old, value)                                                                           \
    void store_##size(type *object, type value, int order) { exchange_##size(object, value, order); }                  \
    OPERATION(size, type, add, old + value)                                                                            \
    OPERATION(size, type, sub, old - value)                                                                            \
    OPERATION(size, type, and, old & value)                                                                            \
    OPERATION(size, type, or, old | value)                                                                             \
    OPERATION(size, type, xor, old ^ value)                                                                            \
    OPERATION(size, type, nand, ~(old & value))

SIZE(16, uint128)
#ifdef __riscv
SIZE(1, uint8_t)
SIZE(2, uint16_t)
#endif
