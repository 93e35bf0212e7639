/* The `__sync` builtins on one and two bytes, which GCC's code calls because the CPU's atomics are whole words. */

#include "../support.h"

#define FORWARD(name, size, type)                                                                                      \
    ROUTINE type name##_##size(type *object, type value) __asm__("__sync_" #name "_" #size);                           \
    type name##_##size(type *object, type value) { return __sync_##name(object, value); }

#define FORWARD_SWAP(name, size, type, result)                                                                         \
    ROUTINE result name##_##size(type *object, type old, type new) __asm__("__sync_" #name "_" #size);                 \
    result name##_##size(type *object, type old, type new) { return __sync_##name(object, old, new); }

#define OPERATION(name, size, type) FORWARD(fetch_and_##name, size, type) FORWARD(name##_and_fetch, size, type)

#define SIZE(size, type)                                                                                               \
    OPERATION(add, size, type) OPERATION(sub, size, type) OPERATION(and, size, type)                                   \
    OPERATION(or, size, type) OPERATION(xor, size, type) OPERATION(nand, size, type)                                   \
    FORWARD_SWAP(val_compare_and_swap, size, type, type) FORWARD_SWAP(bool_compare_and_swap, size, type, bool)

SIZE(1, uint8_t)
SIZE(2, uint16_t)
