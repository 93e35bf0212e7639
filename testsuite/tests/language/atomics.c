/* Operators on atomic objects, and the builtins that the front end rewrites. */
#include <assert.h>

struct pair { short a, b; };

int main(void) {
    _Atomic unsigned char byte = 250;
    assert((byte += 10) == 4 && byte-- == 4 && (byte *= 1.5) == 4 && (byte <<= 7) == 0);
    _Atomic double real = 1;
    assert((real /= 4) == 0.25 && real++ == 0.25 && real == 1.25);
    _Atomic _Bool flag = 1;
    assert(++flag == 1 && --flag == 0 && --flag == 1);
    int array[3];
    int *_Atomic pointer = array;
    assert((pointer += 2) == array + 2);
    _Atomic struct pair shared;
    shared = (struct pair){1, 2};
    struct pair copy = shared;
    assert(copy.a == 1 && copy.b == 2);

    short word = 6;
    assert(__sync_val_compare_and_swap(&word, 5, 0) == 6 && __sync_bool_compare_and_swap(&word, 6, -3));
    assert(__sync_nand_and_fetch(&word, 7) == ~5 && __atomic_sub_fetch(&word, 1, __ATOMIC_RELAXED) == -7);
    char lock = 0;
    assert(!__atomic_test_and_set(&lock, __ATOMIC_ACQUIRE) && __atomic_test_and_set(&lock, __ATOMIC_ACQUIRE));
    return 0;
}
