/* Atomic objects that are wider than a word stay whole while threads fight over them. */
/* { dg-options "-latomic" } */

#include <pthread.h>
#include <stdatomic.h>

enum { THREADS = 4, STEPS = 5000 };
struct triple { long a, b, c; };

static _Atomic unsigned __int128 wide;
static _Atomic struct triple triple;
static const unsigned __int128 step = ((unsigned __int128)1 << 64) - 1;

static void *run(void *argument) {
    for (int i = 0; i < STEPS; i++) {
        atomic_fetch_add(&wide, step);
        struct triple old = triple;
        while (!atomic_compare_exchange_weak(&triple, &old, ((struct triple){old.a + 1, old.b + 2, old.c + 3}))) continue;
    }
    return argument;
}

int main(void) {
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) pthread_create(&threads[i], NULL, run, NULL);
    for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
    struct triple last = atomic_exchange(&triple, ((struct triple){1, 2, 3})), now = triple;
    return wide != step * THREADS * STEPS || last.c != 3 * THREADS * STEPS || now.b != 2 || atomic_is_lock_free(&triple);
}
