/* Atomic operations on an object of any size: by an instruction if there is one for that size and alignment, and
   otherwise under a lock that the object's address chooses. */

#include "atomic.h"

void load(size_t size, void *object, void *result, int order) EXPORTED(load);
void store(size_t size, void *object, const void *value, int order) EXPORTED(store);
void exchange(size_t size, void *object, const void *value, void *result, int order) EXPORTED(exchange);
bool is_lock_free(size_t size, const void *object) EXPORTED(is_lock_free);

/* One to a cache line. */
struct lock {
    _Alignas(64) uint32_t is_held;
};

static struct lock locks[64];

static struct lock *acquire(const void *object) {
    struct lock *lock = &locks[(uintptr_t)object / 16 % (sizeof locks / sizeof *locks)];
    while (__atomic_exchange_n(&lock->is_held, true, ORDER))
        while (__atomic_load_n(&lock->is_held, __ATOMIC_RELAXED)) continue;
    return lock;
}

static void release(struct lock *lock) { __atomic_store_n(&lock->is_held, false, ORDER); }

/* Each of these swaps 16 bytes if they are as expected, and gives what they were. */
#if defined __x86_64__
#define HAS_PAIR_INSTRUCTION
static uint128 swap_pair(uint128 *object, uint128 expected, uint128 desired) {
    uint64_t low = (uint64_t)expected, high = high_word(expected);
    __asm__ volatile("lock cmpxchg16b %0"
                     : "+m"(*object), "+a"(low), "+d"(high)
                     : "b"((uint64_t)desired), "c"(high_word(desired))
                     : "memory");
    return join_words(high, low);
}
#elif defined __aarch64__
#define HAS_PAIR_INSTRUCTION
uint128 __aarch64_cas16_acq_rel(uint128 expected, uint128 desired, uint128 *object);
static uint128 swap_pair(uint128 *object, uint128 expected, uint128 desired) {
    return __aarch64_cas16_acq_rel(expected, desired, object);
}
#endif

union value {
    uint8_t byte;
    uint16_t half;
    uint32_t single;
    uint64_t word;
    uint128 pair;
};

static bool is_natural(size_t size, const void *object, size_t largest) {
    return size - 1 < largest && ((size | (uintptr_t)object) & (size - 1)) == 0;
}

static bool has_instruction(size_t size, const void *object) {
#ifdef HAS_PAIR_INSTRUCTION
    return is_natural(size, object, 16);
#else
    return is_natural(size, object, 8);
#endif
}

static bool swap_by_instruction(size_t size, void *object, union value *seen, union value desired) {
    switch (size) {
    case 1: return __atomic_compare_exchange_n((uint8_t *)object, &seen->byte, desired.byte, false, ORDER, ORDER);
    case 2: return __atomic_compare_exchange_n((uint16_t *)object, &seen->half, desired.half, false, ORDER, ORDER);
    case 4: return __atomic_compare_exchange_n((uint32_t *)object, &seen->single, desired.single, false, ORDER, ORDER);
#ifdef HAS_PAIR_INSTRUCTION
    case 16: {
        uint128 expected = seen->pair;
        seen->pair = swap_pair(object, expected, desired.pair);
        return seen->pair == expected;
    }
#endif
    default: return __atomic_compare_exchange_n((uint64_t *)object, &seen->word, desired.word, false, ORDER, ORDER);
    }
}

static union value value_at(const void *place, size_t size) {
    union value value = {.pair = 0};
    __builtin_memcpy(&value, place, size);
    return value;
}

bool compare_exchange(size_t size, void *object, void *expected, const void *desired, int, int) {
    if (has_instruction(size, object)) {
        union value seen = value_at(expected, size);
        bool is_equal = swap_by_instruction(size, object, &seen, value_at(desired, size));
        if (!is_equal) __builtin_memcpy(expected, &seen, size);
        return is_equal;
    }
    struct lock *lock = acquire(object);
    bool is_equal = __builtin_memcmp(object, expected, size) == 0;
    __builtin_memcpy(is_equal ? object : expected, is_equal ? desired : object, size);
    release(lock);
    return is_equal;
}

void load(size_t size, void *object, void *result, int) {
    if (has_instruction(size, object)) {
        union value seen = {.pair = 0};
        swap_by_instruction(size, object, &seen, seen);
        __builtin_memcpy(result, &seen, size);
        return;
    }
    struct lock *lock = acquire(object);
    __builtin_memcpy(result, object, size);
    release(lock);
}

/* `result` may be `value` itself, or null. */
static void replace(size_t size, unsigned char *object, const unsigned char *value, unsigned char *result) {
    if (has_instruction(size, object)) {
        union value seen = {.pair = 0};
        while (!swap_by_instruction(size, object, &seen, value_at(value, size))) continue;
        if (result) __builtin_memcpy(result, &seen, size);
        return;
    }
    struct lock *lock = acquire(object);
    for (size_t i = 0; i < size; i++) {
        unsigned char old = object[i];
        object[i] = value[i];
        if (result) result[i] = old;
    }
    release(lock);
}

void store(size_t size, void *object, const void *value, int) { replace(size, object, value, NULL); }
void exchange(size_t size, void *object, const void *value, void *result, int) { replace(size, object, value, result); }

/* A pair does not count, as with GCC: loading one writes to it. */
bool is_lock_free(size_t size, const void *object) { return size == 0 || is_natural(size, object, 8); }
